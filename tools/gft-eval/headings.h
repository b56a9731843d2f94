/* What the headings of result tables, and the keys of CompressAI's files, mean. */
#ifndef GFT_TOOLS_EVAL_HEADINGS_H
#define GFT_TOOLS_EVAL_HEADINGS_H

#include "tools/gft-eval/results.h"

/* A column's role is a field of a point, or one of these. */
enum {
    ROLE_IMAGE = FIELD_COUNT,
    ROLE_CODEC,
    ROLE_COUNT,
    ROLE_NONE = ROLE_COUNT
};

typedef struct heading {
    int role;
    int rank;       /* of two columns with one role, the lower is taken */
    rate_unit unit; /* of a rate, once multiplied by `scale` */
    double scale;
    bool in_decibels; /* an SSIM */
} heading;

/* Case, blanks and punctuation do not count, nor does a bracket that is not understood. */
heading heading_read(const study *run, const char *text);

/* A cell's value as its field holds it. */
double heading_value(const heading *column, double cell);

bool heading_is_rate(const char *text);

/* Whether the text names a row of totals or means. */
bool heading_is_summary(const char *text);

#endif
