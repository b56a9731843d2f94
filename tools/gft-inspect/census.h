/* A stream's header, blocks and bits, found by decoding it. */
#ifndef GFT_TOOLS_INSPECT_CENSUS_H
#define GFT_TOOLS_INSPECT_CENSUS_H

#include "codec/inspect.h"
#include "tools/lib/cli/input.h"

typedef struct placed_block {
    int x, y;
    uint8_t width, height, layer, set_index, class_index;
    bool transposed;
    bool regions; /* then it has no set and no class */
} placed_block;

typedef struct size_tally {
    gft_name name;
    size_t blocks, of_class[GFT_MAX_CLASSES];
    size_t pixels;     /* inside the picture */
    size_t transposed; /* blocks that their class took transposed */
    size_t empty;      /* blocks that are prediction alone */
} size_tally;

typedef struct census {
    const char *name;
    size_t bytes;
    gft_header header;

    /* The rest is set by census_decode. */
    gft_image picture;
    double bits[GFT_LAYERS][GFT_BITS_KINDS];
    size_tally sizes[GFT_FREE_SET]; /* indexed as a model's sets are */
    size_tally regions[GFT_LAYERS]; /* blocks of them: their number and pixels */
    placed_block *blocks;
    size_t block_count, block_capacity;
    bool out_of_memory;
} census;

/* The header must have been read. Call census_free whatever it returns. */
gft_status census_decode(census *stream, const input_bytes *bytes, const gft_model *model,
                         gft_decode_options options);
void census_free(census *stream);

static inline bool census_is_decoded(const census *stream)
{
    return stream->picture.samples;
}

typedef struct bit_share {
    const char *layer, *part;
    double bits;
} bit_share;

enum {
    MAX_BIT_SHARES = GFT_LAYERS * GFT_BITS_KINDS + 3
};

/* The parts that take any bits; together they are the whole file. Returns their number. */
int census_shares(const census *stream, bit_share shares[MAX_BIT_SHARES]);

#endif
