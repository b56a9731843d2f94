#include "tools/lib/table/table.h"

#include "codec/gftbase.h"

#include <stdlib.h>

static void free_names(table *result)
{
    for (size_t j = 0; result->names && j < result->columns; j++)
        free(result->names[j]);
    free((void *)result->names);
    result->names = NULL;
}

void table_free(table *result)
{
    free_names(result);
    for (size_t i = 0; result->texts && i < result->rows * result->columns; i++)
        free(result->texts[i]);
    free((void *)result->texts);
    free(result->values);
    *result = (table){0};
}

bool table_make(size_t rows, size_t columns, table *result)
{
    double *values = gft_alloc(rows * columns, sizeof *values);
    *result = (table){rows, columns, values, NULL, 2, {rows, columns}, NULL};
    return values;
}

bool table_transpose(table *result)
{
    table turned;
    if (!table_make(result->columns, result->rows, &turned))
        return false;
    for (size_t i = 0; i < result->rows; i++)
        for (size_t j = 0; j < result->columns; j++)
            turned.values[j * result->rows + i] = result->values[i * result->columns + j];
    table_free(result);
    *result = turned;
    return true;
}
