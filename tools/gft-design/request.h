/* The command line of gft-design. */
#ifndef GFT_TOOLS_DESIGN_REQUEST_H
#define GFT_TOOLS_DESIGN_REQUEST_H

#include "tools/lib/cli/options.h"

#include <stdint.h>

typedef struct design_request {
    cli_call call;
    const char *target, *output, *from, *score, *header, *html, *labels, *prior;
    const char *transform, *fit, *family; /* NULL if not given */
    double rho, step;                     /* NaN if not given */
    double max_multiplies, holdout;
    uint64_t max_bytes, seed;
    int effort, max_memory;
    bool print_target, sweep, has_max_multiplies, has_max_bytes;
} design_request;

/* Exits with status 2 on a wrong call. */
void design_request_parse(design_request *request, int argc, char **argv);

/* The library's options, to release with free. Reports its errors. */
char *design_request_options(const design_request *request);

#endif
