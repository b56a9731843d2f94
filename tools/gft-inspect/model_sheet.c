#include "tools/gft-inspect/model_report.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/image.h"
#include "tools/lib/report/lettering.h"

#include <limits.h>

enum {
    MARGIN = 36,
    HEADING = 124,
    CAPTION = 36,
    COLUMN = FIGURE_WIDTH + MARGIN,
    ROW = CAPTION + FIGURE_HEIGHT + MARGIN,
    INK = 0x1c2430,
    FAINT_INK = 0x5b6675
};

void sheet_draw_key(gft_image *sheet, pen *at, uint32_t colour, const char *text)
{
    const spot line[2] = {{at->x + 4, at->baseline - 7}, {at->x + 32, at->baseline - 7}};
    canvas_stroke(sheet, line, 2, 6, (paint){colour, 1});
    at->x += 44;
    lettering_print(sheet, at, "%s    ", text);
}

static void draw_heading(gft_image *sheet, lettering *font, const set_facts *facts,
                         class_choice choice)
{
    const gft_set *set = facts->set;
    pen at = {font, MARGIN, MARGIN + 24, 32, INK};
    lettering_print(sheet, &at, "%s", facts->name);
    at = (pen){font, at.x + 20, at.baseline, 22, FAINT_INK};
    if (choice.most < set->classes)
        lettering_print(sheet, &at, "top %d by %s, of ", choice.most,
                        choice.by_gain ? "gain" : "use");
    lettering_print(sheet, &at, "%d%s class%s of %dx%d blocks: graph, basis and log spectrum",
                    set->classes, facts_kind(set), set->classes == 1 ? "" : "es", set->height,
                    set->width);
    at = (pen){font, MARGIN, at.baseline + 38, 20, FAINT_INK};
    sheet_draw_key(sheet, &at, FIGURE_POSITIVE, "positive weight");
    sheet_draw_key(sheet, &at, FIGURE_NEGATIVE, "negative weight");
    if (set->secondary)
        lettering_print(sheet, &at, "graphs are on the picture of the lowest 8x8 frequencies");
}

static bool draw_class(gft_image *sheet, pen at, const gft_set *set, const class_facts *facts)
{
    int left = at.x, top = at.baseline + 12;
    lettering_print(sheet, &at, "class %d", facts->index);
    at = (pen){at.font, at.x + 16, at.baseline, 20, FAINT_INK};
    lettering_print(sheet, &at, "%.1f%% of blocks, %+.2f dB over the DCT",
                    100 * facts->notes->share, facts->notes->gain - facts->notes->dct_gain);
    return class_figure_draw(sheet, left, top, set, facts);
}

static bool write_sheet(const set_facts *facts, class_choice choice, lettering *font,
                        const char *folder)
{
    const class_facts *order[GFT_MAX_CLASSES];
    int count = choose_classes(facts, choice, order);
    int columns = count <= 4 ? 2 : count <= 15 ? 3 : count <= 40 ? 4 : 8;
    int rows = (count + columns - 1) / columns;
    gft_image sheet;
    if (!canvas_create(&sheet, MARGIN + columns * COLUMN, HEADING + rows * ROW))
        return false;
    draw_heading(&sheet, font, facts, choice);
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        pen at = {font, MARGIN + i % columns * COLUMN, HEADING + i / columns * ROW + 24, 22, INK};
        ok = draw_class(&sheet, at, facts->set, order[i]);
    }
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s.png", folder, facts->name);
    ok = ok && image_save(path, IMAGE_PNG, &sheet);
    gft_image_free(&sheet);
    return ok;
}

bool model_write_sheets(const model_facts *facts, class_choice choice, const char *folder)
{
    lettering *font = lettering_open();
    bool ok = output_folder(folder);
    for (int s = 0; ok && s < facts->set_count; s++)
        ok = write_sheet(&facts->sets[s], choice, font, folder);
    lettering_close(font);
    return ok;
}
