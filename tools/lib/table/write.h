/* Writes matrices so that they read back exactly. */
#ifndef GFT_TOOLS_TABLE_WRITE_H
#define GFT_TOOLS_TABLE_WRITE_H

#include "tools/lib/table/table.h"

#include <stdio.h>

#define TABLE_FORMATS "auto|csv|tsv|npy|mtx"

typedef enum table_format {
    TABLE_BY_NAME,
    TABLE_CSV,
    TABLE_TSV,
    TABLE_NPY,
    TABLE_MTX
} table_format;

/* The format that a path's ending names, in any case. "-" is CSV; TABLE_BY_NAME means unknown. */
table_format table_format_of(const char *path);

/* Reports its errors. Only .npy keeps a table of one dimension as such; names are not written. */
bool table_write(const char *path, table_format format, const table *matrix);

/* One CSV cell. An apostrophe goes before a name that a spreadsheet would run as a formula. */
void table_write_name(FILE *file, const char *name);

#endif
