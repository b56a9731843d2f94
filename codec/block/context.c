/* What the neighbours of a block say about it. */
#include "codec/block/series.h"

/* Cells outside the picture are never written, so a position is first moved inside. */
static const gft_cell *cell_within(const gft_row *row, int layer, int x, int y)
{
    return gft_row_cell(row, layer, gft_min(x, row->width - 1), gft_min(y, row->height - 1));
}

static void sample_luma(gft_site *site, const gft_row *row)
{
    const gft_area *area = &site->area;
    int busy = 3, sizes[2] = {GFT_SIZES, GFT_SIZES};
    for (int i = 0; i < 4; i++) {
        const gft_cell *cell =
            cell_within(row, GFT_LUMA, area->x + (1 + i % 2 * 2) * area->width / 4,
                        area->y + (1 + i / 2 * 2) * area->height / 4);
        busy += cell->busy[0];
        sizes[0] = gft_min(sizes[0], cell->size[0]);
        sizes[1] = gft_min(sizes[1], cell->size[1]);
        site->luma_id = cell->id;
    }
    site->luma_busy = gft_busy_level(busy / 4);
    site->luma_sizes[0] = sizes[site->tall];
    site->luma_sizes[1] = sizes[!site->tall];
}

static int transpose_id(int id)
{
    return id ? 1 + gft_transpose_direction(id - 1) : 0;
}

static gft_cell transpose_cell(gft_cell cell)
{
    const uint8_t width = cell.size[0];
    cell.size[0] = cell.size[1];
    cell.size[1] = width;
    cell.id = (uint16_t)transpose_id(cell.id);
    return cell;
}

void gft_site_locate(gft_site *site, const gft_coder *coder, int layer, const gft_area *area)
{
    const int size_index = gft_size_index(gft_max(area->width, area->height));
    site->set = &coder->view->sets[gft_set_index(layer, size_index, area->width != area->height)];
    site->area = *area;
    site->layer = layer;
    site->planes = gft_layer_planes(layer);
    site->tall = area->height > area->width;
    const gft_cell *left = cell_within(coder->row, layer, area->x - 1, area->y + area->height / 2);
    const gft_cell *above = cell_within(coder->row, layer, area->x + area->width / 2, area->y - 1);
    site->left = site->tall ? transpose_cell(*above) : *left;
    site->above = site->tall ? transpose_cell(*left) : *above;
    site->luma_busy = site->luma_sizes[0] = site->luma_sizes[1] = site->luma_id = 0;
    site->guided = layer == GFT_CHROMA;
    site->guide_plane = 0;
    if (layer == GFT_CHROMA)
        sample_luma(site, coder->row);
    else if (coder->series)
        gft_series_locate(site, coder->series, coder->row);
    if (site->tall)
        site->luma_id = transpose_id(site->luma_id);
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
    const gft_border *borders = site->frames[0].borders, *luma = &borders[site->guide_plane];
    int count = gft_round_up(site->set->inputs, 32);
    int64_t energy = dsp->dot(luma->inputs, luma->inputs, count);
    int64_t power = (energy << gft_min(2 * luma->shift, 8)) >> site->set->size_index;
    int trust = (power >= 1 << 17) + (power >= 1 << 22);
    for (int plane = 0; plane < site->planes; plane++) {
        const gft_border *chroma = &borders[site->layer + plane];
        int64_t product = dsp->dot(luma->inputs, chroma->inputs, count);
        int64_t slope = product * (64 << chroma->shift) / ((energy + 1) << luma->shift);
        slope = slope > 64 ? 64 : slope < -64 ? -64 : slope;
        site->slope_guess[plane] = trust * GFT_SLOPES + gft_nearest_slope((int)slope);
    }
}

static int side_of(int neighbour_size, int length, bool beyond)
{
    const int own = 1 + gft_size_index(length);
    return 3 * beyond + (neighbour_size >= own) + (neighbour_size > own);
}

void gft_site_survey(gft_site *site, const gft_coder *coder)
{
    gft_border *borders = site->frames[0].borders;
    int directions[2];
    bool beyond[2];
    gft_border_gather(borders, beyond, coder->dsp, coder->row, site->planes + site->guided,
                      &site->area);
    site->surroundings = 6 * side_of(site->above.size[0], site->set->width, beyond[site->tall]) +
                         side_of(site->left.size[1], site->set->height, beyond[!site->tall]);
    gft_border_directions(&borders[site->layer], site->area.width, site->area.height, directions);
    site->directions[0] = directions[site->tall];
    site->directions[1] = directions[!site->tall];
    site->slope_guess[0] = site->slope_guess[1] = 0;
    if (site->guided)
        guess_slopes(site, coder->dsp);
}

void gft_site_orient(gft_site *site, const gft_coder *coder, bool transposed, bool guided)
{
    const gft_row *row = coder->row;
    const gft_area *area = &site->area;
    gft_frame *frame = &site->frames[transposed];
    const int end = site->planes + (guided || site->layer == GFT_CHROMA);
    for (int plane = guided ? 0 : site->layer; transposed && plane < end; plane++)
        gft_border_transpose(&frame->borders[plane], &site->frames[0].borders[plane], area->width,
                             area->height);
    if (!guided)
        return;
    coder->dsp->load_block(frame->luma, gft_row_sample(row, site->guide_plane, area->x, area->y),
                           row->stride, frame->borders[site->guide_plane].mean,
                           gft_site_extent(site, transposed));
    /* Luma's blocks need not cover what lies outside the picture, so that part guides nothing. */
    const int inside[2] = {row->width - area->x, row->height - area->y}, stride = site->set->width;
    const int width = gft_min(inside[transposed], stride), height = inside[!transposed];
    for (int y = width < stride ? 0 : height; y < site->set->height; y++)
        for (int x = y < height ? width : 0; x < stride; x++)
            frame->luma[y * stride + x] =
                frame->luma[gft_min(y, height - 1) * stride + gft_min(x, width - 1)];
}

static int size_pair(int first, int second)
{
    return first * (GFT_SIZES + 1) + second;
}

static gft_context context_of(const gft_site *site, int kind, const gft_block *block)
{
    const gft_cell *left = &site->left, *above = &site->above;
    const int plane = kind == GFT_TABLE_LAST + 1 || kind == GFT_TABLE_SLOPE + 1;
    const int left_busy = gft_busy_level(left->busy[plane]),
              above_busy = gft_busy_level(above->busy[plane]);
    const int luma_size = gft_min(site->luma_sizes[0], site->luma_sizes[1]) - 1;
    if (kind == GFT_TABLE_SPLIT)
        return (gft_context){{size_pair(left->size[1], above->size[0]), left_busy, above_busy,
                              site->layer == GFT_LUMA
                                  ? size_pair(left->size[0], above->size[1])
                                  : luma_size * GFT_BUSY_LEVELS + site->luma_busy,
                              size_pair(site->luma_sizes[0], site->luma_sizes[1])}};
    if (kind == GFT_TABLE_CLASS)
        return (gft_context){{(left_busy + above_busy + 1) / 2, left->id, above->id,
                              site->directions[0], site->directions[1],
                              site->layer == GFT_LUMA ? site->surroundings : site->luma_id,
                              site->surroundings}};
    if (kind >= GFT_TABLE_SLOPE)
        return (gft_context){{site->luma_busy, left->slope[plane], above->slope[plane],
                              site->slope_guess[plane], block->slope[0]}};
    /* A transposed square has its neighbours the other way round. */
    const bool swap = block->transposed != site->tall;
    return (gft_context){{block->class_index, swap ? above_busy : left_busy,
                          swap ? left_busy : above_busy,
                          gft_strength_of(site->directions[swap]) * GFT_STRENGTHS +
                              gft_strength_of(site->directions[!swap]),
                          site->luma_busy, block->slope[plane],
                          plane ? gft_last_symbol(block->levels[0].count) : 0}};
}

void gft_site_choice(gft_choice *choice, gft_coder *coder, const gft_site *site, int kind,
                     const gft_block *block)
{
    gft_biases *biases = &coder->biases[site->set->index];
    choice->table = &site->set->tables[kind];
    choice->bias = kind == GFT_TABLE_CLASS ? biases->classes : biases->others[kind];
    choice->context = context_of(site, kind, block);
    if (coder->series)
        gft_series_weigh(choice, coder, site, kind);
    else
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
    int busy = site->left.size[0] && site->above.size[0] ? (left + above) / 2 : left + above;
    return (gft_level_source){gft_class_coefficients(set, block->class_index),
                              set->mixers + (ptrdiff_t)block->class_index * GFT_ZONES, set->pixels,
                              (2 + busy % 2) << busy / 2 >> 2,
                              plane ? block->levels[0] : (gft_levels){0}};
}

static uint8_t busy_of(const gft_levels *levels, int doublings)
{
    uint64_t sum = 0;
    for (int i = 0; i < levels->count; i++)
        sum += (uint64_t)gft_min(abs(levels->values[i]), GFT_MAGNITUDE_LIMIT);
    /* A last level is at least 2, and a block has 16 << doublings samples. */
    return sum ? (uint8_t)gft_min(gft_log_steps(sum, 1) + 11 - 2 * doublings, 55) : 0;
}

GFT_INLINE void fill_cells(gft_cell *cells, ptrdiff_t stride, gft_cell cell, int width, int height)
{
    uint64_t whole;
    memcpy(&whole, &cell, sizeof whole);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            memcpy(&cells[y * stride + x], &whole, sizeof whole);
}

static int id_of(const gft_set *set, const gft_block *block)
{
    return set->directional ? 1 + gft_block_direction(set, block)
                            : set->first_id + block->class_index;
}

gft_cell gft_site_cell(const gft_site *site, const gft_block *block)
{
    const gft_area *area = &site->area;
    const int across = gft_size_index(area->width), down = gft_size_index(area->height);
    gft_cell cell = {.id = (uint16_t)id_of(site->set, block),
                     .size = {(uint8_t)(across + 1), (uint8_t)(down + 1)}};
    for (int plane = 0; plane < site->planes; plane++) {
        cell.busy[plane] = busy_of(&block->levels[plane], across + down);
        cell.slope[plane] = (uint8_t)block->slope[plane];
    }
    return cell;
}

void gft_mark_area(const gft_row *row, int layer, const gft_area *area, gft_cell cell)
{
    const int down = gft_size_index(area->height);
    gft_cell *cells = gft_row_cell(row, layer, area->x, area->y);
    const ptrdiff_t stride = row->cell_stride;
    if (area->width == 4)
        fill_cells(cells, stride, cell, 1, 1 << down);
    else if (area->width == 8)
        fill_cells(cells, stride, cell, 2, 1 << down);
    else if (area->width == 16)
        fill_cells(cells, stride, cell, 4, 1 << down);
    else
        fill_cells(cells, stride, cell, 8, 1 << down);
}
