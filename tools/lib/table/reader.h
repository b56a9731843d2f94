/* What the readers of the three formats share. Each reports its own errors. */
#ifndef GFT_TOOLS_TABLE_READER_H
#define GFT_TOOLS_TABLE_READER_H

#include "tools/lib/table/table.h"

typedef struct table_reader {
    const char *name;
    table_options options;
    table *result;
} table_reader;

bool table_check_size(const table_reader *reader, size_t rows, size_t columns);

/* Makes the result a table of zeros. */
bool table_allocate(const table_reader *reader, size_t rows, size_t columns);

/* Reports numbers that could be labels, and the option that settles it. Returns false. */
bool table_refuse_labels(const table_reader *reader, const char *what, const char *flag);

#endif
