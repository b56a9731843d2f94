/* The y4m and raw YUV files that are scored. */
#ifndef GFT_TOOLS_EVAL_FOOTAGE_H
#define GFT_TOOLS_EVAL_FOOTAGE_H

#include "tools/gft-eval/study.h"

/* If the operands name clips, sets run->video and fills run->images. `given` holds what the options
 * say of raw files, and zeros where they are silent. Reports its errors, and exits on a wrong call.
 */
bool footage_survey(study *run, char *const *operands, size_t count, const clip_shape *given);

/* Opens a scored clip at its first frame. Call clip_close either way. */
bool footage_open(const study *run, const scored_image *clip, clip_reader *reader);

/* clip_next, for a frame that the survey saw. */
bool footage_next(clip_reader *reader);

#endif
