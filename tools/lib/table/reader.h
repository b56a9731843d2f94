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

/* Resolves options.columns among `count` columns, whose names may be NULL. Returns the indices,
 * to free, and their number; or NULL. */
size_t *table_choose_columns(const table_reader *reader, const char *const *names, size_t count,
                             size_t *chosen);

bool npy_parse(const table_reader *reader, const uint8_t *data, size_t size);
bool market_parse(const table_reader *reader, const char *text);

/* Overwrites the text. */
bool delimited_parse(const table_reader *reader, char *text);

/* Returns text to free: UTF-8 (or the file's own code page) with plain spaces and minus signs, and
 * '\n' after every line. */
char *text_decode(const char *name, const uint8_t *data, size_t size);

#endif
