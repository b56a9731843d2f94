/* Numbers as people write them in a cell. */
#ifndef GFT_TOOLS_TABLE_NUMBER_H
#define GFT_TOOLS_TABLE_NUMBER_H

#include <stdbool.h>

/* What a cell may be: one of the first three, or a set of the rest. */
enum {
    CELL_TEXT = 0,
    CELL_EMPTY = 1,
    CELL_BROKEN = 2, /* stands where a number should: NaN, NA, #DIV/0! */
    CELL_POINT = 4,  /* a number if the decimal mark is a point */
    CELL_COMMA = 8,  /* a number if it is a comma */
    CELL_MARKED = 16 /* has a point or a comma, so the two readings differ */
};

enum {
    CELL_NUMBER = CELL_POINT | CELL_COMMA
};

unsigned cell_kind(const char *text);

/* The value of a cell that is a number with this decimal mark. 5% is 0.05. */
double cell_value(const char *text, char mark);

/* The cell's sign of percent or of a currency, at the same address for each sign; or NULL. */
const char *cell_unit(const char *text);

/* Whether the text starts with one of a spreadsheet's error values, such as #N/A. */
bool cell_is_error(const char *text);

#endif
