/* Fetches into the cache what a block will soon need. A model is larger than the cache, and a
 * block's steps depend on each other, so each would otherwise wait for memory in turn. */
#include "codec/block/coder.h"

GFT_INLINE void prefetch_row(const gft_table *table, int group, int row)
{
    gft_prefetch(table->logits + (ptrdiff_t)(table->first_row[group] + row) * table->width,
                 table->width * (int)sizeof *table->logits);
}

/* The block to the right is written later; cache lines begin at every 16th column. */
void gft_prefetch_room(const gft_site *site, const gft_row *row)
{
    const gft_area a = site->area;
    if (a.x % 16)
        return;
    for (int plane = site->layer; plane < site->layer + site->planes; plane++) {
        const int32_t *line = gft_row_sample(row, plane, a.x, a.y);
        for (int y = 0; y < a.height; y++, line += row->stride) {
            __builtin_prefetch(line + 16);
            __builtin_prefetch(line + a.width);
        }
    }
    for (int y = a.y; y < a.y + a.height; y += 4)
        __builtin_prefetch(gft_row_cell(row, site->layer, a.x + a.width + 4, y));
}

/* The groups are those of context.c. */
void gft_prefetch_site(const gft_site *site)
{
    const gft_table *tables = site->set->tables, *classes = &tables[GFT_TABLE_CLASS];
    const gft_cell *left = &site->left, *above = &site->above;
    prefetch_row(classes, 1, left->id);
    prefetch_row(classes, 2, above->id);
    for (int plane = 0; plane < site->planes; plane++) {
        prefetch_row(&tables[GFT_TABLE_LAST + plane], 1, gft_busy_level(left->busy[plane]));
        prefetch_row(&tables[GFT_TABLE_LAST + plane], 2, gft_busy_level(above->busy[plane]));
    }
    for (int plane = 0; plane < 2 && site->layer == GFT_CHROMA; plane++) {
        prefetch_row(&tables[GFT_TABLE_LAST + plane], 4, site->luma_busy);
        prefetch_row(&tables[GFT_TABLE_SLOPE + plane], 0, site->luma_busy);
        prefetch_row(&tables[GFT_TABLE_SLOPE + plane], 1, left->slope[plane]);
        prefetch_row(&tables[GFT_TABLE_SLOPE + plane], 2, above->slope[plane]);
    }
}

void gft_prefetch_rows(const gft_table *table, const gft_context *context)
{
#pragma GCC unroll 8
    for (int group = 0; group < GFT_MAX_GROUPS; group++)
        if (group < table->groups)
            prefetch_row(table, group, context->row[group]);
}

void gft_prefetch_class(const gft_set *set, int class_index)
{
    gft_prefetch(gft_class_coefficients(set, class_index), 4 * GFT_CACHE_LINE);
    gft_prefetch(set->mixers + (ptrdiff_t)class_index * GFT_ZONES, 4 * GFT_CACHE_LINE);
    prefetch_row(&set->tables[GFT_TABLE_LAST], 0, class_index);
}

void gft_prefetch_predictor(const gft_set *set, int class_index)
{
    gft_prefetch(set->analysis + (ptrdiff_t)class_index * set->rank * set->inputs,
                 12 * GFT_CACHE_LINE);
}

/* A secondary set's positions are in about the order of its graph's vectors. */
gft_prefetches gft_class_prefetches(const gft_set *set, int class_index, int plane)
{
    const int entries = set->rank * set->pixels;
    return (gft_prefetches){set->synthesis + (ptrdiff_t)class_index * entries,
                            gft_class_basis(set, class_index), plane ? 0 : entries,
                            set->separable ? 0 : set->nodes};
}
