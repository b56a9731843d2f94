/* The luma residuals that a stream codes, for gft-design and gft-train --samples. */
#ifndef GFT_TOOLS_ENCODE_DUMP_H
#define GFT_TOOLS_ENCODE_DUMP_H

#include "codec/gftbase.h"

/* A size is 4 << its index here. */
#define DUMP_SIZE_NAMES "4|8|16|32"

typedef struct dump_request {
    const char *records, *blocks, *labels; /* paths, or NULL */
    int size_index;                        /* of `blocks`; -1 until dump_prepare chooses */
} dump_request;

/* Before encoding: settles the size, and checks the outputs. Both report their errors. */
bool dump_prepare(dump_request *request, const gft_model *model);
bool dump_write(const dump_request *request, const gft_image *image, const gft_model *model,
                const gft_encoded *encoded);

#endif
