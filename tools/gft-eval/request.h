/* The command line of gft-eval. */
#ifndef GFT_TOOLS_EVAL_REQUEST_H
#define GFT_TOOLS_EVAL_REQUEST_H

#include "tools/gft-eval/study.h"

typedef struct eval_request {
    cli_call call;
    bool bd;
    cli_texts models, anchors;
    const char *steps, *against;
    cli_texts encoders, decoders, settings, versions; /* each item is NAME=VALUE */
    const char *html, *csv, *svg, *compressai;
    int crops;
} eval_request;

/* Fills the request, and the study's options. Exits on a wrong call. */
void eval_parse(int argc, char **argv, eval_request *request, study *run);

#endif
