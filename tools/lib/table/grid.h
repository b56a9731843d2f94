/* Delimited text, cut into trimmed cells. Comments and blank rows are left out. */
#ifndef GFT_TOOLS_TABLE_GRID_H
#define GFT_TOOLS_TABLE_GRID_H

#include "tools/lib/table/reader.h"

typedef struct grid_row {
    size_t first;  /* its first cell */
    size_t width;  /* up to its last cell that is not empty */
    size_t length; /* with the empty cells after that */
    size_t line;
} grid_row;

typedef struct grid {
    char delimiter; /* ' ' for any run of blanks */
    grid_row *rows;
    size_t row_count;
    const char **cells; /* each follows a byte that holds its kind */
    size_t cell_count;
    char *storage;
} grid;

/* Overwrites the text and reports its errors. Free the grid either way. `uncomment` is as for
 * comments_prepare. */
bool grid_cut(const table_reader *reader, char *text, bool uncomment, grid *cells);
void grid_free(grid *cells);

/* Cells past the end of a row are empty. */
const char *grid_text(const grid *cells, size_t row, size_t column);
unsigned grid_kind(const grid *cells, size_t row, size_t column);

#endif
