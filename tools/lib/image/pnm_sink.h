/* Writes a PNM or PAM file from strips of lines that come in any order and from any thread, so
 * that the picture is never whole in memory. */
#ifndef GFT_TOOLS_IMAGE_PNM_SINK_H
#define GFT_TOOLS_IMAGE_PNM_SINK_H

#include "tools/lib/image/image.h"

#include <stdatomic.h>
#include <sys/types.h>

typedef struct pnm_sink {
    const char *path;
    FILE *file;
    image_report report;
    uint32_t channels;
    off_t start; /* of the samples */
    atomic_int error;
} pnm_sink;

/* `shape` needs no samples, and the path must satisfy output_is_staged. Open and close report
 * their errors, and close any warning. */
bool pnm_sink_open(pnm_sink *sink, const char *path, image_format format, const gft_image *shape);
void pnm_sink_take(void *context, const gft_image *lines, uint32_t top);
bool pnm_sink_close(pnm_sink *sink);

#endif
