/* Lists of columns, such as "bpp,psnr" or "1-4,7". */
#ifndef GFT_TOOLS_TABLE_COLUMNS_H
#define GFT_TOOLS_TABLE_COLUMNS_H

#include "tools/lib/table/reader.h"

/* Resolves options.columns among `count` columns, whose names may be NULL. Returns the indices,
 * to free, and their number; or NULL. */
size_t *table_choose_columns(const table_reader *reader, const char *const *names, size_t count,
                             size_t *chosen);

#endif
