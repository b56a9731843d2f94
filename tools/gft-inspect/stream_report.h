/* The forms in which a stream is shown. Each reports its errors. Text and JSON can do with the
 * header alone. */
#ifndef GFT_TOOLS_INSPECT_STREAM_REPORT_H
#define GFT_TOOLS_INSPECT_STREAM_REPORT_H

#include "tools/gft-inspect/census.h"
#include "tools/lib/report/lettering.h"

#include <stdio.h>

bool stream_write_text(const census *stream, FILE *out);
bool stream_write_json(const census *stream, FILE *out);
bool stream_write_html(const census *stream, const char *path);

/* One PNG for each layer. */
bool stream_write_maps(const census *stream, const char *folder);

/* A layer's blocks over the picture, each tinted and numbered by its class. Free the map with
 * gft_image_free. */
bool stream_draw_map(const census *stream, int layer, lettering *font, gft_image *map);

#endif
