/* What sets one format apart from another. Other code asks for a feature, never for a version.
 *
 * A new version is a new entry in formats.c. What format 1 alone needs is in codec/format1/. */
#ifndef GFT_MODEL_FORMAT_H
#define GFT_MODEL_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

enum {
    GFT_MODEL_VERSION = 2, /* the latest of each, for pictures */
    GFT_STREAM_VERSION = 2
};

typedef struct gft_format {
    uint32_t model_version;
    int stream_version;

    /* What a model holds. Formats of one model version agree on these. */
    bool halves;         /* a square may be cut in two */
    bool transposes;     /* a class of squares also serves its transpose */
    bool directions;     /* neighbours see a class's direction, and not its index */
    bool shape_contexts; /* tables have groups for the blocks' shapes; hints have three more */
    bool final_rotation; /* the stored basis is the graph's, rotated: see gft_final_rotation */
    bool secondary;      /* a large block's graph is on its DCT; else it is dense or separable */
    bool free_shape;     /* a model may hold blocks of any shape, for other codecs */
    bool stores_edges;   /* a Laplacian is stored by its entries, and not by its eigenvalues */
    bool diffusion;      /* the last filter is one diffusion for all planes, and not linear */
    int filter_taps, filter_one; /* its weights for each class, and their unit */

    bool regions;       /* a stream may have blocks of flat regions */
    bool frozen_search; /* the encoder keeps format 1's rules, so that its bytes stay as released */
} gft_format;

/* NULL for an unknown version. Of the formats that share a model version, this is the oldest. */
const gft_format *gft_model_format(uint32_t model_version);
const gft_format *gft_stream_format(int stream_version);

#endif
