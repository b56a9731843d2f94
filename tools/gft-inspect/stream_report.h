/* What is shown of a stream. */
#ifndef GFT_TOOLS_INSPECT_STREAM_REPORT_H
#define GFT_TOOLS_INSPECT_STREAM_REPORT_H

#include "codec/inspect.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/report/lettering.h"

#include <stdio.h>

/* ---- stream_stats.c ----
 * A stream's header, blocks and bits, found by decoding it. */

typedef struct placed_block {
    int x, y;
    uint8_t width, height, layer, set_index, class_index;
    bool transposed;
    bool regions; /* then it has no set and no class */
} placed_block;

typedef struct block_counts {
    gft_name name;
    size_t blocks, of_class[GFT_MAX_CLASSES];
    size_t pixels;     /* inside the picture */
    size_t transposed; /* blocks that their class took transposed */
    size_t empty;      /* blocks that are prediction alone */
} block_counts;

typedef struct stream_stats {
    const char *name;
    size_t bytes;
    gft_header header;

    /* The rest is set by stream_stats_decode. */
    gft_image picture;
    double bits[GFT_LAYERS][GFT_BITS_KINDS];
    block_counts sizes[GFT_FREE_SET]; /* indexed as a model's sets are */
    block_counts regions[GFT_LAYERS]; /* blocks of them: their number and pixels */
    placed_block *blocks;
    size_t block_count, block_capacity;
    bool out_of_memory;
} stream_stats;

/* The header must have been read. Call stream_stats_free whatever it returns. */
gft_status stream_stats_decode(stream_stats *stats, const input_bytes *bytes,
                               const gft_model *model, gft_decode_options options);
void stream_stats_free(stream_stats *stats);

static inline bool stream_stats_is_decoded(const stream_stats *stats)
{
    return stats->picture.samples;
}

typedef struct bit_share {
    const char *layer, *part;
    double bits;
} bit_share;

enum {
    MAX_BIT_SHARES = GFT_LAYERS * GFT_BITS_KINDS + 3
};

/* The parts that take any bits; together they are the whole file. Returns their number. */
int stream_stats_shares(const stream_stats *stats, bit_share shares[MAX_BIT_SHARES]);

/* ---- stream_report.c and stream_map.c ----
 * The forms in which a stream is shown. Each reports its errors. Text and JSON can do with the
 * header alone. */

bool stream_write_text(const stream_stats *stats, FILE *out);
bool stream_write_json(const stream_stats *stats, FILE *out);
bool stream_write_html(const stream_stats *stats, const char *path);

/* One PNG for each layer. */
bool stream_write_maps(const stream_stats *stats, const char *folder);

/* A layer's blocks over the picture, each tinted and numbered by its class. Free the map with
 * gft_image_free. */
bool stream_draw_map(const stream_stats *stats, int layer, lettering *font, gft_image *map);

#endif
