/* Tables of finite numbers, in delimited text, .npy or Matrix Market. Content tells the format. */
#ifndef GFT_TOOLS_TABLE_H
#define GFT_TOOLS_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TABLE_MAX_DIMENSIONS = 4
};

typedef struct table {
    size_t rows, columns; /* both above 0; an array's later dimensions are all columns */
    double *values;       /* row by row */
    char **names;         /* one for each column, or NULL */
    size_t dimensions;    /* 1 to 4 from a .npy file, otherwise 2 */
    size_t shape[TABLE_MAX_DIMENSIONS];
    char **texts;      /* of each cell, row by row, if delimited text was read loosely; else NULL */
    char item_type[4]; /* of a .npy file, as NumPy names it: "i1", "f4"; otherwise "" */
} table;

/* The values of the options below, in the order of these words; 0 is always "auto". */
#define TABLE_ANSWERS "auto|yes|no"
#define TABLE_DECIMALS "auto|point|comma"
#define TABLE_DELIMITERS "auto|tab|semicolon|bar|comma|space"

enum {
    TABLE_AUTO,
    TABLE_YES,
    TABLE_NO
};

enum {
    TABLE_POINT = 1,
    TABLE_COMMA
};

/* All zero, or a NULL pointer, asks for the defaults. */
typedef struct table_options {
    /* Keeps these columns, in this order: names in any case, numbers from 1, or ranges, as in
     * "bpp,psnr" or "1-4". Other columns may hold anything. */
    const char *columns;
    /* If set, the reading is loose: every column stays, a cell that is no number is NaN, and a row
     * of numbers is never a header. The header is the first row with a name that this accepts. */
    bool (*is_key_name)(const char *name);
    bool square;     /* a symmetric matrix is expected, which tells numeric labels from data */
    bool transposed; /* the caller will take the columns for samples */
    int header, row_names, decimal, delimiter;
    bool has_flags;      /* the program takes --header and the like, so messages may name them */
    size_t max_cells;    /* 0 for 2^30 */
    bool has_limit_flag; /* the program takes --max-cells */
} table_options;

/* Reads a file or "-", and reports its errors. A failure leaves nothing to free. */
bool table_read(const char *path, const table_options *options, table *result);

/* The same from memory; `name` is for messages. */
bool table_parse(const char *name, const uint8_t *data, size_t size, const table_options *options,
                 table *result);

/* A table of zeros. False if memory runs out. */
bool table_make(size_t rows, size_t columns, table *result);
void table_free(table *result);

/* Swaps rows and columns, and drops the names. False if memory runs out. */
bool table_transpose(table *result);

#endif
