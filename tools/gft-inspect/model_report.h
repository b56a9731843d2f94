/* What is shown of a model. */
#ifndef GFT_TOOLS_INSPECT_MODEL_REPORT_H
#define GFT_TOOLS_INSPECT_MODEL_REPORT_H

#include "tools/gft-inspect/facts.h"
#include "tools/lib/report/lettering.h"
#include "tools/lib/report/listing.h"

#include <stdio.h>

/* ---- class_figure.c ----
 * The picture of one class: its graph on the pixel grid, its first basis images, its spectrum. */

enum {
    FIGURE_PANEL = 284,
    FIGURE_GAP = 12,
    FIGURE_SPECTRUM = 40,
    FIGURE_WIDTH = 2 * FIGURE_PANEL + FIGURE_GAP,
    FIGURE_HEIGHT = FIGURE_PANEL + FIGURE_GAP + FIGURE_SPECTRUM
};

enum {
    FIGURE_POSITIVE = 0x0b62a4,
    FIGURE_NEGATIVE = 0xe2571e
};

/* Draws with the top left corner at x, y. Reports lack of memory. */
bool class_figure_draw(gft_image *canvas, int x, int y, const gft_set *set,
                       const class_facts *facts);

/* Which classes of a set to draw. */
typedef struct class_choice {
    int most;
    bool by_gain; /* over the DCT; otherwise by use */
} class_choice;

/* Fills `order` with the chosen classes, the highest first, and returns their number. */
int choose_classes(const set_facts *facts, class_choice choice,
                   const class_facts *order[GFT_MAX_CLASSES]);

/* ---- model_tables.c ----
 * The tables that a model's printed report and its page share. */

listing tabulate_model(const model_facts *facts);
listing tabulate_sets(const model_facts *facts);
listing tabulate_classes(const set_facts *facts, int bits);

/* ---- model_text.c, model_html.c and model_sheet.c ----
 * The forms in which a model is shown. Each reports its errors. */

bool model_write_text(const model_facts *facts, FILE *out);
bool model_write_json(const model_facts *facts, FILE *out);
bool model_write_html(const model_facts *facts, class_choice choice, const char *path);

/* A sample of a line and its meaning, at the pen. */
void sheet_draw_key(gft_image *sheet, pen *at, uint32_t colour, const char *text);

/* One PNG for each set. */
bool model_write_sheets(const model_facts *facts, class_choice choice, const char *folder);

#endif
