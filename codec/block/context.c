/* What the neighbours of a block say about it. */
#include "codec/block/coder.h"

/* Cells outside the picture are never written, so a position is first moved inside. */
static const gft_cell *cell_within(const gft_row *row, int layer, int x, int y)
{
    return gft_row_cell(row, layer, gft_min(x, row->width - 1), gft_min(y, row->height - 1));
}

static int busy_level(int busy)
{
    return gft_min(busy, GFT_BUSY_LEVELS - 1);
}

static void sample_luma(gft_site *site, const gft_row *row)
{
    int busy = 3, size = GFT_SIZES;
    for (int i = 0; i < 4; i++) {
        const gft_cell *cell =
            cell_within(row, GFT_LUMA, site->x + (1 + i % 2 * 2) * site->size / 4,
                        site->y + (1 + i / 2 * 2) * site->size / 4);
        busy += cell->busy[0];
        size = gft_min(size, cell->size);
        site->luma_id = cell->id;
    }
    site->luma_busy = busy_level(busy / 4);
    site->luma_size = size - 1;
}

void gft_site_locate(gft_site *site, const gft_coder *coder, int layer, int x, int y,
                     int size_index)
{
    site->set = &coder->view->sets[layer * GFT_SIZES + size_index];
    site->layer = layer;
    site->planes = gft_layer_planes(layer);
    site->size_index = size_index;
    site->size = 4 << size_index;
    site->x = x;
    site->y = y;
    site->left = *cell_within(coder->row, layer, x - 1, y + site->size / 2);
    site->above = *cell_within(coder->row, layer, x + site->size / 2, y - 1);
    site->luma_busy = site->luma_size = site->luma_id = 0;
    if (layer == GFT_CHROMA)
        sample_luma(site, coder->row);
}

bool gft_site_can_split(const gft_site *site)
{
    return site->set->first_id > 1;
}

int gft_nearest_slope(int slope_64)
{
    int index = 1, size = abs(slope_64);
    if (size <= gft_slopes[1])
        return 0;
    while (index + 2 < GFT_SLOPES && size > gft_slopes[index] + gft_slopes[index + 2])
        index += 2;
    return index + (slope_64 < 0);
}

/* The slope that fits the borders, in three ranks of how much luma varies there. */
static void guess_slopes(gft_site *site, const gft_dsp *dsp)
{
    const gft_border *luma = &site->borders[0];
    int count = gft_round_up(site->set->inputs, 32);
    int64_t energy = dsp->dot(luma->inputs, luma->inputs, count);
    int64_t power = (energy << gft_min(2 * luma->shift, 8)) >> site->size_index;
    int trust = (power >= 1 << 17) + (power >= 1 << 22);
    for (int plane = 0; plane < 2; plane++) {
        const gft_border *chroma = &site->borders[1 + plane];
        int64_t product = dsp->dot(luma->inputs, chroma->inputs, count);
        int64_t slope = product * (64 << chroma->shift) / ((energy + 1) << luma->shift);
        slope = slope > 64 ? 64 : slope < -64 ? -64 : slope;
        site->slope_guess[plane] = trust * GFT_SLOPES + gft_nearest_slope((int)slope);
    }
}

void gft_site_survey(gft_site *site, const gft_coder *coder)
{
    const gft_row *row = coder->row;
    for (int plane = 0; plane < site->layer + site->planes; plane++)
        gft_border_gather(&site->borders[plane], row, plane, site->x, site->y, site->size);
    gft_border_directions(&site->borders[site->layer], site->size, site->directions);
    site->slope_guess[0] = site->slope_guess[1] = 0;
    if (site->layer == GFT_LUMA)
        return;
    guess_slopes(site, coder->dsp);
    coder->dsp->load_block(site->luma, gft_row_sample(row, 0, site->x, site->y), row->stride,
                           site->borders[0].mean, site->size);
    /* Luma's blocks need not cover what lies outside the picture, so that part guides nothing. */
    int width = gft_min(site->size, row->width - site->x), height = row->height - site->y;
    for (int y = width < site->size ? 0 : height; y < site->size; y++)
        for (int x = y < height ? width : 0; x < site->size; x++)
            site->luma[y * site->size + x] =
                site->luma[gft_min(y, height - 1) * site->size + gft_min(x, width - 1)];
}

static gft_context context_of(const gft_site *site, int kind, const gft_block *block)
{
    const gft_cell *left = &site->left, *above = &site->above;
    const int plane = kind == GFT_TABLE_LAST + 1 || kind == GFT_TABLE_SLOPE + 1;
    const int left_busy = busy_level(left->busy[plane]),
              above_busy = busy_level(above->busy[plane]);
    if (kind == GFT_TABLE_SPLIT)
        return (gft_context){{left->size * (GFT_SIZES + 1) + above->size, left_busy, above_busy,
                              site->luma_size * GFT_BUSY_LEVELS + site->luma_busy}};
    if (kind == GFT_TABLE_CLASS)
        return (gft_context){{(left_busy + above_busy + 1) / 2, left->id, above->id,
                              site->directions[0], site->directions[1], site->luma_id}};
    if (kind >= GFT_TABLE_SLOPE)
        return (gft_context){{site->luma_busy, left->slope[plane], above->slope[plane],
                              site->slope_guess[plane], block->slope[0]}};
    return (gft_context){{block->class_index, left_busy, above_busy,
                          gft_strength_of(site->directions[0]) * GFT_STRENGTHS +
                              gft_strength_of(site->directions[1]),
                          site->luma_busy, block->slope[plane],
                          plane ? gft_last_symbol(block->levels[0].count) : 0}};
}

void gft_site_choice(gft_choice *choice, gft_coder *coder, const gft_site *site, int kind,
                     const gft_block *block)
{
    choice->table = &site->set->tables[kind];
    choice->bias = coder->bias[site->layer * GFT_SIZES + site->size_index][kind];
    choice->context = context_of(site, kind, block);
    gft_choice_weigh(choice, coder->dsp, NULL);
}

void gft_site_hint(gft_choice *hint, const gft_coder *coder, const gft_site *site,
                   const gft_choice *classes, const gft_context *context)
{
    hint->table = &site->set->tables[GFT_TABLE_HINT];
    /* With the bias, a class that one part of the picture did not use would never be tried again.
     */
    hint->bias = NULL;
    hint->context = *context;
    gft_choice_weigh(hint, coder->dsp, classes);
}

gft_level_source gft_site_levels(const gft_site *site, const gft_block *block, int plane)
{
    const gft_set *set = site->set;
    int left = site->left.busy[plane], above = site->above.busy[plane];
    int busy = site->left.size && site->above.size ? (left + above) / 2 : left + above;
    return (gft_level_source){gft_class_coefficients(set, block->class_index),
                              set->mixers + (ptrdiff_t)block->class_index * GFT_ZONES, set->pixels,
                              (2 + busy % 2) << busy / 2 >> 2,
                              plane ? block->levels[0] : (gft_levels){0}};
}

static uint8_t busy_of(const gft_levels *levels, int size_index)
{
    uint64_t sum = 0;
    for (int i = 0; i < levels->count; i++)
        sum += (uint64_t)gft_min(abs(levels->values[i]), GFT_MAGNITUDE_LIMIT);
    /* A last level is at least 2, and a block has 16 << 2 * size_index samples. */
    return sum ? (uint8_t)gft_min(gft_log_steps(sum, 1) + 11 - 4 * size_index, 55) : 0;
}

GFT_INLINE void fill_cells(gft_cell *cells, ptrdiff_t stride, gft_cell cell, int side)
{
    uint64_t whole;
    memcpy(&whole, &cell, sizeof whole);
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            memcpy(&cells[y * stride + x], &whole, sizeof whole);
}

void gft_site_mark(const gft_site *site, const gft_row *row, const gft_block *block)
{
    gft_cell cell = {.id = (uint16_t)(site->set->first_id + block->class_index),
                     .size = (uint8_t)(site->size_index + 1)};
    for (int plane = 0; plane < site->planes; plane++) {
        cell.busy[plane] = busy_of(&block->levels[plane], site->size_index);
        cell.slope[plane] = (uint8_t)block->slope[plane];
    }
    gft_cell *cells = gft_row_cell(row, site->layer, site->x, site->y);
    const ptrdiff_t stride = row->cell_stride;
    if (site->size == 4)
        fill_cells(cells, stride, cell, 1);
    else if (site->size == 8)
        fill_cells(cells, stride, cell, 2);
    else if (site->size == 16)
        fill_cells(cells, stride, cell, 4);
    else
        fill_cells(cells, stride, cell, 8);
}
