/* One image or clip through one contender at one setting. Trials print nothing, and may run at once
 * if their workers differ. */
#ifndef GFT_TOOLS_EVAL_TRIAL_H
#define GFT_TOOLS_EVAL_TRIAL_H

#include "tools/gft-eval/command.h"
#include "tools/gft-eval/study.h"

#include <limits.h>

typedef struct trial {
    const study *run;
    const contender *who;
    const scored_image *about;
    const gft_image *source; /* NULL for a clip */
    double setting;
    int worker;

    size_t bytes;
    double encode_seconds, decode_seconds; /* of CPU time */
    gft_image decoded;           /* a picture, with the source's size, channels and depth */
    char decoded_path[PATH_MAX]; /* or a clip, until the worker's next trial */
    clip_shape decoded_shape;    /* if that is raw */
    char error[COMMAND_MAX_MESSAGE];
} trial;

/* Sets the error, and returns false. */
bool trial_fail(trial *task, const char *format, ...) CLI_PRINTF(2, 3);

/* Names one of the worker's files. The scratch folder must exist. */
void trial_path(const trial *task, const char *role, const char *extension, char path[PATH_MAX]);

/* These write in the form that the extension names. A picture gets 8 bits, or 16 if it has more and
 * `narrow` is false: few programs scale any other range rightly. */
bool trial_write_picture(trial *task, const gft_image *picture, bool narrow, const char *path);
bool trial_write_clip(trial *task, clip_reader *from, const clip_shape *shape, const char *path);

/* Opens a file of the worker's, or closes it and checks that all was written. */
FILE *trial_create(trial *task, const char *path);
bool trial_close(trial *task, FILE *file, const char *path, bool ok);

/* Each fails with a message that says whose frames are at fault. Call clip_close either way. */
bool trial_open_source(trial *task, clip_reader *reader);
bool trial_open_decoded(trial *task, clip_reader *reader);

#endif
