/* The state that codes one band, in either direction, and the steps that code a block. */
#ifndef GFT_BLOCK_CODER_H
#define GFT_BLOCK_CODER_H

#include "codec/block/border.h"
#include "codec/entropy/choice.h"
#include "codec/entropy/levels.h"

/* Chroma's prediction adds slope / 32 times what the same predictor misses in luma. One more
 * entry fills a vector. */
static const int8_t gft_slopes[GFT_SLOPES + 1] = {0,  1,  -1,  2,  -2,  4,  -4, 7,
                                                  -7, 11, -11, 18, -18, 32, -32};

typedef struct gft_observer gft_observer;
typedef struct gft_regions gft_regions;
typedef struct gft_series gft_series;

/* What one set's decisions have learned of the picture. */
typedef struct gft_biases {
    int32_t classes[GFT_MAX_SYMBOLS];
    int32_t others[GFT_TABLE_HINT][48]; /* GFT_ZONES + 1, rounded up to 16 */
} gft_biases;

typedef struct gft_coder {
    const gft_view *view;
    const gft_dsp *dsp;
    const gft_observer *observer; /* or NULL */
    bool wide;                    /* the step is so fine that inverse transforms need 64 bits */
    gft_regions *regions;         /* NULL in a picture without them */
    gft_series *series;           /* NULL, unless the picture is one of a stack's planes */
    gft_row *row;
    gft_range range;
    gft_level_odds odds[GFT_PLANES];
    gft_biases biases[GFT_FREE_SET];
} gft_coder;

/* What a class sees round a block, as the block lies or transposed. */
typedef struct gft_frame {
    gft_border borders[GFT_PLANES]; /* chroma has all three */
    int32_t luma[GFT_MAX_PIXELS];   /* under a chroma block, less its border's mean */
} gft_frame;

/* The place of a block, and all that is known there before its class is. The contexts of a tall
 * block are those of its transpose. */
typedef struct gft_site {
    const gft_set *set;
    gft_area area;
    int layer, planes;
    bool tall;
    bool guided;     /* it has slopes: it is chroma, or in a plane that has a guide */
    int guide_plane; /* of the row */
    gft_cell left, above;
    int luma_busy, luma_sizes[2], luma_id; /* under a chroma block */

    /* Set by gft_site_survey. */
    int directions[2], surroundings;
    int slope_guess[2];
    gft_frame frames[2]; /* see gft_site_orient */
} gft_site;

/* Arrays of two are for the planes of a layer. */
typedef struct gft_block {
    int class_index;
    bool transposed; /* always, in a tall block */
    int slope[2];    /* an index into gft_slopes */
    gft_levels levels[2];
    gft_context hint; /* the encoder's; training fits the hint table to it */
} gft_block;

/* What the encoder chose for one layer of a superblock, by gft_area.order. */
typedef struct gft_plan {
    uint8_t cuts[GFT_CELLS * GFT_CELLS][GFT_SIZES]; /* of squares */
    gft_block blocks[GFT_CELLS * GFT_CELLS];
    int32_t values[2][GFT_MAX_PIXELS];
} gft_plan;

/* Samples less the mean of their border, for each plane of a layer. */
typedef int32_t gft_samples[2][GFT_MAX_PIXELS];

/* ---- syntax.c ---- */

void gft_coder_reset(gft_coder *coder);

/* Writes `plan`, whose blocks are in the row already. If it is NULL, reads them into the row. */
void gft_code_superblock(gft_coder *coder, int layer, int x, const gft_plan *plan);

/* ---- context.c ---- */

void gft_site_locate(gft_site *site, const gft_coder *coder, int layer, const gft_area *area);
void gft_site_survey(gft_site *site, const gft_coder *coder);

/* Readies frames[transposed] of a surveyed site: its borders, and if `guided` its luma. */
void gft_site_orient(gft_site *site, const gft_coder *coder, bool transposed, bool guided);

/* Whether it is a square, and the model has a smaller one in this layer. */
bool gft_site_can_split(const gft_site *site);

/* The odds of a decision, given the earlier ones in `block`. SPLIT needs no survey. */
void gft_site_choice(gft_choice *choice, gft_coder *coder, const gft_site *site, int kind,
                     const gft_block *block);
void gft_site_hint(gft_choice *hint, const gft_coder *coder, const gft_site *site,
                   const gft_choice *classes, const gft_context *context);

gft_level_source gft_site_levels(const gft_site *site, const gft_block *block, int plane);

/* What the cells that a block covers note of it. */
gft_cell gft_site_cell(const gft_site *site, const gft_block *block);
void gft_mark_area(const gft_row *row, int layer, const gft_area *area, gft_cell cell);

/* The index of the slope nearest to slope_64 / 64. */
int gft_nearest_slope(int slope_64);

static inline int gft_busy_level(int busy)
{
    return gft_min(busy, GFT_BUSY_LEVELS - 1);
}

static inline gft_extent gft_site_extent(const gft_site *site, bool transposed)
{
    return (gft_extent){site->area.width, site->area.height, transposed};
}

static inline int gft_class_symbol(const gft_site *site, const gft_block *block)
{
    return site->set->orientations == 2 ? 2 * block->class_index + block->transposed
                                        : block->class_index;
}

static inline void gft_take_class_symbol(gft_block *block, const gft_site *site, int symbol)
{
    const bool told = site->set->orientations == 2;
    block->class_index = symbol >> told;
    block->transposed = told ? symbol & 1 : site->tall;
}

/* In a directional set: the direction of its class's detail, as the block lies. */
static inline int gft_block_direction(const gft_set *set, const gft_block *block)
{
    const int direction = set->directions[block->class_index];
    return block->transposed ? gft_transpose_direction(direction) : direction;
}

static inline int gft_last_symbol(int count)
{
    return count ? 1 + gft_zone_of(count - 1) : 0;
}

/* ---- prefetch.c ---- */

/* A located site's rows of logits, and its room in the row. */
void gft_prefetch_site(const gft_site *site);
void gft_prefetch_room(const gft_site *site, const gft_row *row);
void gft_prefetch_rows(const gft_table *table, const gft_context *context);
/* What coding a class's levels needs, and the start of its predictor. */
void gft_prefetch_class(const gft_set *set, int class_index);
void gft_prefetch_predictor(const gft_set *set, int class_index);
gft_prefetches gft_class_prefetches(const gft_set *set, int class_index, int plane);

/* ---- rebuild.c ---- */

/* From the border of one of the picture's planes. */
void gft_predict_plane(int32_t *samples, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block, int plane);
void gft_predict_guide(int32_t *guide, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block);
void gft_predict_block(gft_samples samples, const gft_dsp *dsp, const gft_site *site,
                       const gft_block *block);

/* Adds the residual to `prediction`, and puts the result and its cells in the row. */
void gft_rebuild_block(gft_samples prediction, const gft_coder *coder, const gft_site *site,
                       const gft_block *block);

/* ---- inverse.c ---- */

void gft_add_residual(int32_t *samples, const gft_coder *coder, const gft_set *set, int class_index,
                      const gft_levels *levels);

#endif
