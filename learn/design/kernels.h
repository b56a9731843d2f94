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

/* Sets a kernel's outputs x nodes rows to its integers over their scale. Either result may be NULL.
 * False if memory runs out. */
bool gft_kernels_rows(const gft_kernels *kernels, int number, float *rows,
                      gft_precision *precision);

/* A table's largest error, with its kernel's norm. False if memory runs out. */
bool gft_kernels_worst(const gft_kernels *kernels, const gft_kernel_table *table,
                       gft_precision *worst);

/* ---- givens.c: a kernel as layers of integer rotations ---- */

/* The inputs a and b become (cosine a + sine b) / scale and (cosine b - sine a) / scale. */
typedef struct gft_integer_rotation {
    int16_t a, b, cosine, sine;
} gft_integer_rotation;

static inline int gft_rotation_count(const gft_kernel_table *table)
{
    return table->layers * (table->inputs / 2);
}

/* Chooses layers of disjoint rotations that nearly diagonalise a covariance of the inputs, which
 * it overwrites. `order` takes the input at which each output ends up. */
void gft_round_rotations(const gft_kernel_table *table, double *covariance,
                         gft_integer_rotation *rotations, int16_t *order);

/* The inputs x inputs matrix of the rotations. Returns the largest sum of magnitudes that one of
 * them accumulates, for inputs of magnitude 1. */
double gft_rotations_multiply(const gft_kernel_table *table, const gft_integer_rotation *rotations,
                              double *matrix);

#endif
