/* The luma residuals that a stream codes, as samples for gft-train --samples. */
#ifndef GFT_TOOLS_ENCODE_DUMP_H
#define GFT_TOOLS_ENCODE_DUMP_H

#include "codec/gft.h"

#include <stdbool.h>

/* In the order of the codec's size index. */
#define DUMP_SIZE_NAMES "4|8|16|32"

typedef struct dump_request {
    const char *blocks, *labels; /* paths, or NULL */
    int size_index;              /* -1 until dump_prepare chooses */
} dump_request;

/* Before encoding: settles the size, and checks the outputs. Both report their errors, and do
 * nothing unless blocks are asked for. */
bool dump_prepare(dump_request *request, const gft_model *model);
bool dump_write(const dump_request *request, const gft_image *image, const gft_model *model,
                const gft_encoded *encoded);

#endif
