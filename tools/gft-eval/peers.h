/* The other codecs and metrics that gft-eval knows by name. */
#ifndef GFT_TOOLS_EVAL_PEERS_H
#define GFT_TOOLS_EVAL_PEERS_H

#include "tools/gft-eval/clip.h"

/* What an encoder is told to aim at. */
typedef enum tuning {
    TUNE_NONE,
    TUNE_PSNR,
    TUNE_PSNR_Y,
    TUNE_SSIM,
    TUNE_PERCEPTUAL,
    TUNE_SSIMULACRA2,
    TUNING_COUNT
} tuning;

#define TUNING_NAMES "none|psnr|psnr-y|ssim|perceptual|ssimulacra2"
#define PEER_NAMES "jpeg, webp[:METHOD], avif[:SPEED], jxl[:EFFORT], jpeg2000, vvenc[:PRESET]"

typedef struct peer {
    const char *name;
    const char *package; /* NULL for the one that is linked in */
    const char *settings;
    double least, most; /* of a setting */

    /* The encoder's command is `encoder`, `speed_flag` and a speed, a tuning, and the arguments. */
    const char *encoder, *speed_flag, *speed;
    const char *presets; /* "first|second", or NULL if a speed is a number */
    /* NULL if there is no such switch. Of "first|second", the first that the encoder takes. */
    const char *tunings[TUNING_COUNT];
    const char *arguments, *grey_arguments;
    const char *decode;
    const char *clip_arguments, *clip_decode; /* NULL if it takes no clips */
    const char *identify, *version_marker;    /* the marker picks a line; NULL is the first */
    const char *colour_caution;
    frame_format feed;
    int least_speed, most_speed;
    bool whole_settings, setting_is_ratio, eight_bits_only;
} peer;

/* NULL if there is none. The name ends at a ':'. */
const peer *peer_find(const char *name);

/* The command of a metric, or NULL. */
const char *peer_metric_command(const char *name);

#endif
