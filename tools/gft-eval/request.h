/* The command line of gft-eval, and what follows from it. */
#ifndef GFT_TOOLS_EVAL_REQUEST_H
#define GFT_TOOLS_EVAL_REQUEST_H

#include "tools/gft-eval/evaluation.h"
#include "tools/lib/clip/clip.h"

/* ---- peers.c ----
 * The other codecs and metrics that gft-eval knows by name. */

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

typedef struct peer_codec {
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
    const char *decode, *grey_decode;
    const char *clip_arguments, *clip_decode; /* NULL if it takes no clips */
    const char *identify, *version_marker;    /* the marker picks a line; NULL is the first */
    const char *colour_caution;
    frame_format feed;
    int least_speed, most_speed;
    bool whole_settings, setting_is_ratio, eight_bits_only;
} peer_codec;

/* NULL if there is none. The name ends at a ':'. */
const peer_codec *peer_find(const char *name, bool for_stacks);

/* The command of a metric, or NULL. */
const char *peer_metric_command(const char *name);

/* ---- request.c ---- */

typedef struct eval_request {
    cli_call call;
    bool bd;
    cli_texts models, anchors;
    const char *steps, *against, *across;
    cli_texts encoders, decoders, settings, versions, feeds, measures; /* each item is NAME=VALUE */
    bool metric_given;
    tuning tune; /* TUNING_COUNT follows the metric */
    double peak; /* 0 for white */
    bool peak_is_range;
    clip_shape raw; /* zeros where no option speaks */
    const char *html, *csv, *svg, *compressai;
    int crops;
} eval_request;

/* Fills the request, and the evaluation's options. Exits on a wrong call. */
void eval_parse(int argc, char **argv, eval_request *request, evaluation *eval);

/* The NAME of an item NAME=VALUE. Exits if it has none. */
const char *eval_name_in(evaluation *eval, const char *option, const char *item);

/* A copy of the text up to the next comma. Moves past it, or to NULL after the last. */
const char *eval_next_item(evaluation *eval, const char **list);

/* Exits if it is none. */
frame_format eval_frame_format(const char *option, const char *text);

/* ---- codecs.c ----
 * Turns the command line's models, peers and added codecs into codecs. */

/* Reports its errors, and exits on a wrong call. */
bool codecs_from_request(evaluation *eval, const eval_request *request);

/* ---- bd_files.c ----
 * All of --bd: the deltas between results that were measured elsewhere. */

/* Prints them. Reports its errors, and exits on a wrong call. */
bool bd_files_compare(evaluation *eval, const eval_request *request);

#endif
