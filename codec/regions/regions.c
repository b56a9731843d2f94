#include "codec/regions/regions.h"

void gft_regions_reset(gft_regions *regions, const gft_dsp *dsp)
{
    memset(regions, 0, sizeof *regions);
    gft_label_odds_start(&regions->labels, dsp);
}

static int kind_of(const gft_cell *cell)
{
    return gft_cell_has_regions(cell) ? 1 + cell->busy[0] : 0;
}

gft_counter *gft_regions_flag(gft_regions *regions, const gft_square *square)
{
    const gft_cell *left = gft_row_cell(square->row, square->layer, square->x - 1, square->y);
    const gft_cell *above = gft_row_cell(square->row, square->layer, square->x, square->y - 1);
    const int size = gft_square_size(square);
    const bool finer = left->size[1] < size || above->size[0] < size;
    return &regions->flags[square->layer][size - 2][kind_of(left)][kind_of(above)][finer];
}

bool gft_code_regions_flag(gft_regions *regions, gft_range *range, const gft_square *square)
{
    const gft_cell *own = gft_row_cell(square->row, square->layer, square->x, square->y);
    return gft_ask(&(gft_answers){.range = range}, gft_regions_flag(regions, square),
                   gft_cell_has_regions(own) && own->size[0] == gft_square_size(square));
}

void gft_code_regions(gft_regions *regions, gft_range *range, const gft_square *square)
{
    gft_answers answers = {.range = range};
    gft_palette palette = {0};
    gft_canvas canvas;
    uint8_t labels[GFT_MAX_PIXELS];
    gft_canvas_open(&canvas, square);
    if (range->writing)
        gft_canvas_read(&canvas, &palette, labels);
    gft_code_palette(&answers, &regions->palettes[square->layer], &canvas, &palette);
    if (palette.count > 1)
        gft_code_labels(&answers, &regions->labels, &canvas, &palette, labels);
    /* A writer too: its cells may still count tones that no sample took. */
    gft_canvas_store(&canvas, &palette, labels);
}
