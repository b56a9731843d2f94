#include "tools/lib/table/triangle.h"

#include <string.h>
#include <strings.h>

/* With fewer rows, one missing value would look the same. */
enum {
    LEAST_SURE_SIZE = 3
};

static bool is_filler(const char *text)
{
    return !text[strspn(text, "-.")] || strcasecmp(text, "NaN") == 0 || strcmp(text, "NA") == 0;
}

static bool is_left_out(triangle form, size_t n, size_t row, size_t column)
{
    return form == TRIANGLE_LOWER   ? column > row
           : form == TRIANGLE_UPPER ? column < row
                                    : row + column >= n;
}

static bool has_form(const grid *cells, const layout *data, const size_t *columns, triangle form)
{
    size_t n = data->bottom - data->top;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const char *text = grid_text(cells, data->top + i, columns[j]);
            if (is_left_out(form, n, i, j) && *text && (n < LEAST_SURE_SIZE || !is_filler(text)))
                return false;
        }
    }
    return form != TRIANGLE_UPPER_AT_LEFT || n >= LEAST_SURE_SIZE;
}

triangle triangle_find(const grid *cells, const layout *data, const size_t *columns)
{
    for (int form = TRIANGLE_LOWER; form <= TRIANGLE_UPPER_AT_LEFT; form++)
        if (has_form(cells, data, columns, (triangle)form))
            return (triangle)form;
    return TRIANGLE_NONE;
}

void triangle_locate(triangle form, size_t *row, size_t *column)
{
    size_t low = *row < *column ? *row : *column, high = *row + *column - low;
    if (form == TRIANGLE_NONE)
        return;
    *row = form == TRIANGLE_LOWER ? high : low;
    *column = form == TRIANGLE_LOWER ? low : form == TRIANGLE_UPPER ? high : high - low;
}
