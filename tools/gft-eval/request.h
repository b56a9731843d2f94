/* The command line of gft-eval. */
#ifndef GFT_TOOLS_EVAL_REQUEST_H
#define GFT_TOOLS_EVAL_REQUEST_H

#include "tools/gft-eval/peers.h"
#include "tools/gft-eval/study.h"

typedef struct eval_request {
    cli_call call;
    bool bd;
    cli_texts models, anchors;
    const char *steps, *against;
    cli_texts encoders, decoders, settings, versions, feeds, measures; /* each item is NAME=VALUE */
    bool metric_given;
    tuning tune; /* TUNING_COUNT follows the metric */
    double peak; /* 0 for white */
    bool peak_is_range;
    clip_shape raw; /* zeros where no option speaks */
    const char *html, *csv, *svg, *compressai;
    int crops;
} eval_request;

/* Fills the request, and the study's options. Exits on a wrong call. */
void eval_parse(int argc, char **argv, eval_request *request, study *run);

/* The NAME of an item NAME=VALUE. Exits if it has none. */
const char *eval_name_in(study *run, const char *option, const char *item);

/* Exits if it is none. */
frame_format eval_frame_format(const char *option, const char *text);

#endif
