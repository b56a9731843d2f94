/* The readers of CSV, .npy and Matrix Market. The input's length picks a third set of options. */
#include "tools/lib/table/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_CELLS = 1 << 16
};

static void check(const uint8_t *data, size_t size, const table_options *options)
{
    table result;
    if (!table_parse("input", data, size, options, &result)) {
        if (result.values || result.names)
            abort();
        return;
    }
    if (result.rows == 0 || result.columns == 0 || result.rows * result.columns > MAX_CELLS)
        abort();
    for (size_t i = 0; i < result.rows * result.columns; i++)
        if (!isfinite(result.values[i]))
            abort();
    for (size_t j = 0; result.names && j < result.columns; j++)
        if (strlen(result.names[j]) > 2 * size)
            abort();
    table_free(&result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const columns[] = {NULL, NULL, NULL, "bpp,psnr", "2-3,1"};
    check(data, size, &(table_options){.has_flags = true, .max_cells = MAX_CELLS});
    check(data, size, &(table_options){.square = true, .max_cells = MAX_CELLS});
    check(data, size,
          &(table_options){.columns = columns[size % 5],
                           .square = size % 2,
                           .transposed = size % 4 == 2,
                           .header = (int)(size % 3),
                           .row_names = (int)(size % 7 % 3),
                           .decimal = (int)(size % 11 % 3),
                           .delimiter = size % 13 < 6 ? (int)(size % 13) : 0,
                           .has_flags = true,
                           .max_cells = MAX_CELLS});
    return 0;
}
