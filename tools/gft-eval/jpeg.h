/* The JPEG peer's encoder: `cjpeg -optimize -quality Q`, with -baseline for small pictures. */
#ifndef GFT_TOOLS_EVAL_JPEG_H
#define GFT_TOOLS_EVAL_JPEG_H

#include "codec/gft.h"
#include "tools/gft-eval/command.h"

#include <stdio.h>

const char *jpeg_peer_version(void);

/* Takes 8-bit grey or RGB. Prints nothing and is thread-safe. */
bool jpeg_peer_encode(const gft_image *image, int quality, FILE *file,
                      char error[COMMAND_MAX_MESSAGE]);

#endif
