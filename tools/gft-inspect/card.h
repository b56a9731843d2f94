/* The picture of one class: its graph on the pixel grid, its first basis images, its spectrum. */
#ifndef GFT_TOOLS_INSPECT_CARD_H
#define GFT_TOOLS_INSPECT_CARD_H

#include "tools/gft-inspect/facts.h"
#include "tools/lib/report/canvas.h"

enum {
    CARD_PANEL = 284,
    CARD_GAP = 12,
    CARD_SPECTRUM = 40,
    CARD_WIDTH = 2 * CARD_PANEL + CARD_GAP,
    CARD_HEIGHT = CARD_PANEL + CARD_GAP + CARD_SPECTRUM
};

enum {
    CARD_POSITIVE = 0x0b62a4,
    CARD_NEGATIVE = 0xe2571e
};

/* Draws with the top left corner at x, y. Reports lack of memory. */
bool card_draw(gft_image *canvas, int x, int y, const gft_set *set, const class_facts *facts);

/* Which classes of a set to draw. */
typedef struct card_choice {
    int most;
    bool by_gain; /* over the DCT; otherwise by use */
} card_choice;

/* Fills `order` with the chosen classes, the highest first, and returns their number. */
int card_order(const set_facts *facts, card_choice choice,
               const class_facts *order[GFT_MAX_CLASSES]);

#endif
