/* Tells a table's format, and hands it to that format's reader. */
#include "tools/lib/cli/input.h"
#include "tools/lib/table/internal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool table_check_size(const table_reader *reader, size_t rows, size_t columns)
{
    const table_options *options = &reader->options;
    return rows <= options->max_cells / columns ||
           cli_error(reader->name, "a table of %zu x %zu is over the limit of %zu numbers%s", rows,
                     columns, options->max_cells,
                     options->has_limit_flag ? "; --max-cells raises it" : "");
}

bool table_allocate(const table_reader *reader, size_t rows, size_t columns)
{
    if (rows == 0 || columns == 0)
        return cli_error(reader->name, "holds no numbers");
    if (!table_check_size(reader, rows, columns))
        return false;
    return table_make(rows, columns, reader->result) || cli_out_of_memory(reader->name);
}

/* Delimited text chooses its columns earlier, while it may still hold words. */
static bool keep_columns(const table_reader *reader)
{
    if (!reader->options.columns)
        return true;
    table whole = *reader->result;
    size_t count = 0;
    size_t *chosen = table_choose_columns(reader, NULL, whole.columns, &count);
    *reader->result = (table){0};
    bool ok = chosen && table_allocate(reader, whole.rows, count);
    for (size_t i = 0; ok && i < whole.rows; i++)
        for (size_t j = 0; j < count; j++)
            reader->result->values[i * count + j] = whole.values[i * whole.columns + chosen[j]];
    free(chosen);
    table_free(&whole);
    return ok;
}

static bool check_finite(const table_reader *reader)
{
    const table *result = reader->result;
    for (size_t i = 0; i < result->rows * result->columns; i++)
        if (!isfinite(result->values[i]))
            return cli_error(reader->name, "row %zu, column %zu is %s", i / result->columns + 1,
                             i % result->columns + 1,
                             isnan(result->values[i]) ? "NaN" : "infinite");
    return true;
}

static bool starts_with(const uint8_t *data, size_t size, const char *magic)
{
    return size >= strlen(magic) && memcmp(data, magic, strlen(magic)) == 0;
}

static bool parse_any(const table_reader *reader, const uint8_t *data, size_t size)
{
    if (starts_with(data, size, "\x93NUMPY"))
        return npy_parse(reader, data, size) && keep_columns(reader);
    if (starts_with(data, size, "PK\3\4"))
        return cli_error(reader->name, "is a zip archive, such as .npz or .xlsx; save the table as "
                                       "CSV or .npy");
    if (starts_with(data, size, "\x1f\x8b"))
        return cli_error(reader->name, "is compressed; unpack it with gunzip");
    char *text = text_decode(reader->name, data, size);
    if (!text)
        return false;
    const char *start = text + strspn(text, " \t\n");
    bool ok = *start == '%' && strncasecmp(start + strspn(start, "%"), "MatrixMarket", 12) == 0
                  ? market_parse(reader, start) && keep_columns(reader)
                  : delimited_parse(reader, text);
    free(text);
    return ok;
}

bool table_parse(const char *name, const uint8_t *data, size_t size, const table_options *options,
                 table *result)
{
    table_reader reader = {.name = name, .result = result};
    if (options)
        reader.options = *options;
    if (!reader.options.max_cells)
        reader.options.max_cells = (size_t)1 << 30;
    *result = (table){0};
    bool ok = parse_any(&reader, data, size) && (result->texts || check_finite(&reader));
    if (!ok)
        table_free(result);
    return ok;
}

bool table_read(const char *path, const table_options *options, table *result)
{
    input_bytes bytes = {0};
    *result = (table){0};
    if (!input_read(path, &bytes))
        return false;
    bool ok = table_parse(input_name(path), bytes.data, bytes.size, options, result);
    free(bytes.data);
    return ok;
}
