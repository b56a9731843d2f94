/* Chooses the tones of a block of regions. */
#ifndef GFT_ENCODER_TONES_H
#define GFT_ENCODER_TONES_H

#include "codec/regions/palette.h"

enum {
    GFT_MAX_CLUSTERS = 48
};

/* Samples of like tone. */
typedef struct gft_cluster {
    float mean[2]; /* in a tone's units */
    float count;
    float outline; /* about how many of them their neighbours would not give away */
} gft_cluster;

typedef struct gft_clusters {
    int count;
    bool exact; /* the samples of each have one tone */
    gft_cluster items[GFT_MAX_CLUSTERS];
} gft_clusters;

/* `source` has the block's samples for each plane of its layer, in lines of GFT_MAX_SIZE. */
void gft_find_clusters(gft_clusters *clusters, const gft_canvas *canvas,
                       const int32_t *const *source);

/* Merges while the error that adds is under `lambda` for each bit that it seems to save, and until
 * a palette can hold them. */
void gft_merge_clusters(gft_clusters *clusters, float lambda, float outline_bits);

/* A tone for each cluster: near its mean, and cheap to send. */
void gft_choose_tones(gft_palette *palette, const gft_clusters *clusters, const gft_canvas *canvas,
                      const gft_palette_odds *odds, float lambda);

#endif
