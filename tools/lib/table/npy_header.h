/* The header of a NumPy file: a magic string, a version, a length and a Python dictionary. */
#ifndef GFT_TOOLS_NPY_HEADER_H
#define GFT_TOOLS_NPY_HEADER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum {
    NPY_MAX_DIMENSIONS = 8,
    NPY_HEADER_BYTES = 4096 /* enough of a file's start to read its header */
};

typedef struct npy_header {
    char kind; /* b, i, u or f */
    size_t item_size;
    bool swapped, fortran;
    size_t dimensions, shape[NPY_MAX_DIMENSIONS];
    uint64_t start; /* the offset of the values */
} npy_header;

/* `data` holds NPY_HEADER_BYTES, or all of a shorter file. Returns NULL if the header describes
 * real numbers that fill the file exactly, and otherwise what is wrong. */
const char *npy_header_read(const uint8_t *data, uint64_t file_size, npy_header *header);

/* For C order and the machine's byte order; `type` is such as "u2". Returns its size. */
size_t npy_header_write(FILE *file, const char *type, const size_t *shape, size_t dimensions);

#endif
