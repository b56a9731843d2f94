/* Finds the data in a grid: below its titles and header, and right of its row names. */
#ifndef GFT_TOOLS_TABLE_LAYOUT_H
#define GFT_TOOLS_TABLE_LAYOUT_H

#include "tools/lib/table/grid.h"

typedef struct layout {
    size_t top, bottom; /* the rows of data; bottom is past the last */
    size_t left, right; /* the same for columns */
    bool has_header, has_row_names;
    size_t header;       /* its row */
    size_t header_shift; /* 1 where the header has no cell above the row names */
} layout;

/* Reports a table without numbers, and one that could be read in two ways. Takes rows of totals
 * out of the grid. */
bool layout_find(const table_reader *reader, grid *cells, layout *found);

/* "" for a column without a name. */
const char *layout_name(const grid *cells, const layout *found, size_t column);

/* Whether the column has nothing in its data. */
bool layout_is_blank(const grid *cells, const layout *found, size_t column);

/* Whether the column has a word in its data, and nothing like a number. */
bool layout_is_words(const grid *cells, const layout *found, size_t column);

#endif
