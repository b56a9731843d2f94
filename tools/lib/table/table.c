#include "tools/lib/table/table.h"

#include "codec/gftbase.h"

#include <stdlib.h>

static void free_strings(char **strings, size_t count)
{
    for (size_t k = 0; strings && k < count; k++)
        free(strings[k]);
    free((void *)strings);
}

void table_free(table *result)
{
    free_strings(result->names, result->columns);
    free_strings(result->texts, result->rows * result->columns);
    free(result->values);
    *result = (table){0};
}

bool table_make(size_t rows, size_t columns, table *result)
{
    double *values = gft_alloc(rows * columns, sizeof *values);
    *result = (table){.rows = rows,
                      .columns = columns,
                      .values = values,
                      .dimensions = 2,
                      .shape = {rows, columns}};
    return values;
}

bool table_transpose(table *result)
{
    table transposed;
    if (!table_make(result->columns, result->rows, &transposed))
        return false;
    for (size_t i = 0; i < result->rows; i++)
        for (size_t j = 0; j < result->columns; j++)
            transposed.values[j * result->rows + i] = result->values[i * result->columns + j];
    table_free(result);
    *result = transposed;
    return true;
}
