/* Pictures as frames, for codecs that read only those: full-range BT.601, with chroma centred and
 * resampled by a Lanczos filter of three lobes. A change of depth is a shift, as in video codecs.
 */
#ifndef GFT_TOOLS_EVAL_YCBCR_H
#define GFT_TOOLS_EVAL_YCBCR_H

#include "tools/gft-eval/clip.h"

/* A side that the format halves is made even, since encoders refuse others. */
clip_shape ycbcr_shape(const gft_image *picture, frame_format format);

/* Each fills what the caller allocated, and is false when out of memory. The picture has 1 or 3
 * channels, and lies at the frame's top left. */
bool ycbcr_from_picture(const gft_image *picture, frame *planes);
bool ycbcr_to_picture(const frame *planes, gft_image *picture);

#endif
