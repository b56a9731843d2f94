/* What a block gains when its picture is one of a series: a plane of a stack. */
#ifndef GFT_BLOCK_SERIES_H
#define GFT_BLOCK_SERIES_H

#include "codec/block/coder.h"

enum {
    GFT_SLOPE_ROWS = GFT_SIZES + 5 * GFT_SLOPES
};

struct gft_series {
    /* The row's second plane holds a guide, from which blocks are predicted as chroma is from luma.
     * No model was trained for that, so the logits of these slopes are learned as they come. */
    bool guided;
    gft_table slopes;
    int16_t logits[GFT_SLOPE_ROWS][GFT_SLOPES + 1];
    /* NULL, or the cells of a like picture under this superblock, GFT_CELLS a line. */
    const gft_cell *like;
};

/* The series must not move afterwards. */
void gft_series_reset(gft_series *series);

/* These three follow gft_site_locate, gft_site_choice and gft_code_choice. */
void gft_series_locate(gft_site *site, const gft_series *series, const gft_row *row);
void gft_series_weigh(gft_choice *choice, const gft_coder *coder, const gft_site *site, int kind);
void gft_series_learn_slope(const gft_choice *choice, int symbol);

#endif
