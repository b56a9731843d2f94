/* One image through one contender at one setting. */
#ifndef GFT_TOOLS_EVAL_TRIAL_H
#define GFT_TOOLS_EVAL_TRIAL_H

#include "tools/gft-eval/command.h"
#include "tools/gft-eval/study.h"

typedef struct trial {
    size_t bytes;
    double encode_seconds, decode_seconds; /* of CPU time */
    gft_image decoded;                     /* with the source's size, channels and depth */
    char error[COMMAND_MAX_MESSAGE];
} trial;

/* Prints nothing. Trials may run at once if their workers differ. On success the caller frees
 * result->decoded. */
bool trial_run(const study *run, const contender *who, const gft_image *source, double setting,
               int worker, trial *result);

#endif
