/* A symmetric matrix of which a text holds one triangle, with the diagonal. */
#ifndef GFT_TOOLS_TABLE_TRIANGLE_H
#define GFT_TOOLS_TABLE_TRIANGLE_H

#include "tools/lib/table/layout.h"

typedef enum triangle {
    TRIANGLE_NONE,
    TRIANGLE_LOWER,
    TRIANGLE_UPPER,
    TRIANGLE_UPPER_AT_LEFT /* each row starts at its diagonal, as blanks between cells leave it */
} triangle;

/* `columns` gives the grid's column for each of the matrix's, which must be square. */
triangle triangle_find(const grid *cells, const layout *data, const size_t *columns);

/* Turns a place in the matrix into the place in the text that holds its value. */
void triangle_locate(triangle form, size_t *row, size_t *column);

#endif
