/* Writes a stack as .npy or TIFF from windows that come in any order. Each function reports its
 * errors. */
#ifndef GFT_TOOLS_STACK_SINK_H
#define GFT_TOOLS_STACK_SINK_H

#include "tools/lib/stack/stack.h"

typedef struct stack_sink {
    const char *path;
    image_format format; /* IMAGE_NPY or IMAGE_TIFF */
    FILE *output;
    bool is_direct; /* the windows go straight into the output, and not to a copy first */
    stack_file planes;
    gft_stack stack; /* to decode into; the sink must stay where it is meanwhile */
} stack_sink;

/* Opens the output through output_open. A failure leaves nothing to close. */
bool stack_sink_open(stack_sink *sink, const char *path, image_format format,
                     const gft_stack_shape *shape);

/* Reports a window that could not be written. Otherwise, if `is_whole`, completes the output. */
bool stack_sink_close(stack_sink *sink, bool is_whole);

#endif
