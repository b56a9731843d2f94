/* Rows that sum up the others, such as "Grand Total", "Mean" and "SD". */
#ifndef GFT_TOOLS_TABLE_SUMMARY_H
#define GFT_TOOLS_TABLE_SUMMARY_H

#include "tools/lib/table/grid.h"

/* Whether a name can only be that of a total or a statistic. */
bool summary_is_name(const char *name);

/* Takes such rows out of those from `top` to `bottom`, with a warning. Returns the new bottom. */
size_t summary_remove(const table_reader *reader, grid *cells, size_t top, size_t bottom);

#endif
