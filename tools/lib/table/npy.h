/* NumPy arrays. Programs read them with table_read. */
#ifndef GFT_TOOLS_NPY_H
#define GFT_TOOLS_NPY_H

#include "tools/lib/table/npy_header.h"
#include "tools/lib/table/table.h"

#include <stdio.h>

typedef enum npy_type {
    NPY_INT32,
    NPY_FLOAT32,
    NPY_FLOAT64,
    NPY_INT8,
    NPY_INT16
} npy_type;

/* One value of a file with this header. */
double npy_item(const npy_header *header, const uint8_t *bytes);

/* Up to eight dimensions, in C order. Write errors are left to output_close. */
void npy_write(FILE *file, npy_type type, const void *data, const size_t *shape, size_t dimensions);

#endif
