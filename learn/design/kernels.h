/* The arrays behind gft_kernels, and what follows from their integers. */
#ifndef GFT_DESIGN_KERNELS_H
#define GFT_DESIGN_KERNELS_H

#include "learn/design/report.h"

typedef enum gft_part {
    GFT_MATRICES,   /* or rotations */
    GFT_ORDERS,     /* of rotations' outputs */
    GFT_LAPLACIANS, /* of trained kernels */
    GFT_PARTS
} gft_part;

typedef struct gft_array {
    char name[GFT_MAX_NAME + 16];
    gft_array_type type;
    size_t dimensions, shape[GFT_ARRAY_MAX_DIMENSIONS];
    size_t each; /* numbers for one kernel */
    void *data;  /* NULL if the kernels lack this part */
} gft_array;

/* How a kernel was trained. */
typedef struct gft_history {
    size_t blocks;
    double rho, pull;
} gft_history;

struct gft_kernels {
    gft_design_target *target;
    gft_design_report *report; /* NULL until they are trained or scored */
    char *target_text, *report_text;
    gft_array arrays[GFT_MAX_TABLES][GFT_PARTS];
    gft_history *histories; /* of trained kernels */
};

/* Zeros. It takes the target over, and NULL as a fault that is already set. */
gft_kernels *gft_kernels_make(gft_design_target *target, bool trained, gft_fault *fault);

static inline const gft_array *gft_kernels_array(const gft_kernels *kernels,
                                                 const gft_kernel_table *table, gft_part part)
{
    return &kernels->arrays[table - kernels->target->tables][part];
}

/* One kernel's integers. */
void gft_array_read(const gft_array *array, int index, int16_t *values);
void gft_array_write(const gft_array *array, int index, const int16_t *values);

bool gft_kernels_fill(gft_kernels *kernels, const char *name, const double *values,
                      size_t dimensions, const size_t *shape, gft_fault *fault);

/* Sets a kernel's outputs x nodes rows to its integers over their scale. `precision` may be NULL.
 * False if memory runs out. */
bool gft_kernels_rows(const gft_kernels *kernels, int number, float *rows,
                      gft_precision *precision);

#endif
