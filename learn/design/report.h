/* What a design or a scoring found. docs/reference/design.md lists the fields. Gains are in
 * percent. */
#ifndef GFT_DESIGN_REPORT_H
#define GFT_DESIGN_REPORT_H

#include "learn/design/options.h"

enum {
    GFT_SWEEP_SIZES = 3,
    GFT_MAX_POINTS = (GFT_GIVENS + 1) * GFT_SWEEP_SIZES,
    GFT_MAX_WARNING = 4 * GFT_MAX_SETS + GFT_MAX_DIFFERENCES,
    GFT_MAX_WARNINGS = GFT_MAX_TABLES + 8
};

/* A larger error fails a design. Rounding alone gives a fifth of it at a scale of 128. */
#define GFT_MOST_ERROR 0.04

typedef struct gft_precision {
    double error; /* the root mean square of |KK'y - y| / |y|, over the outputs */
    int accumulator_bits;
    double norm; /* the rows' root mean square, over the scale */
} gft_precision;

/* What one set of kernels costs and saves. */
typedef struct gft_point {
    gft_family family;
    gft_budget expense;
    double gain;
} gft_point;

typedef struct gft_kernel_report {
    double blocks, wins, gain; /* `wins` is in percent of the blocks on offer */
    gft_precision precision;
    bool has_graph; /* and so the rest */
    size_t edges;
    double rho, pull;
} gft_kernel_report;

typedef struct gft_table_report {
    gft_budget expense;
    gft_precision precision; /* its kernels' worst */
} gft_table_report;

typedef struct gft_design_report {
    gft_point design;
    double gain_error; /* NaN with too few sources */
    const char *measured_on;
    gft_precision precision; /* the tables' worst */
    bool trained, has_from, has_sweep;
    double training_gain;
    const char *transform, *fit;
    char prior[sizeof(gft_design_options){0}.prior_name];
    gft_point from;
    struct {
        uint64_t read, skipped;
        size_t sampled, training, tuning, measured;
    } blocks;
    gft_point sweep[GFT_MAX_POINTS];
    int sweep_count, warning_count;
    char warnings[GFT_MAX_WARNINGS][GFT_MAX_WARNING];
    gft_table_report tables[GFT_MAX_TABLES];
    gft_kernel_report kernels[]; /* by their number in the target */
} gft_design_report;

void gft_design_report_warn(gft_design_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For a later scoring of the same kernels. */
void gft_design_report_keep_training(gft_design_report *report, const gft_design_report *training);

/* JSON, to release with cJSON_free. NULL if memory runs out. */
char *gft_design_report_print(const gft_design_report *report, const gft_design_target *target);

#endif
