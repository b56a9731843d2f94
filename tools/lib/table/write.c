#include "tools/lib/table/write.h"

#include "tools/lib/cli/output.h"
#include "tools/lib/table/internal.h"
#include "tools/lib/table/npy.h"

#include <string.h>
#include <strings.h>

table_format table_format_of(const char *path)
{
    static const char *const endings[] = {"", ".csv", ".tsv", ".npy", ".mtx"};
    const char *ending = strrchr(path, '.');
    for (int format = TABLE_CSV; ending && format <= TABLE_MTX; format++)
        if (strcasecmp(ending, endings[format]) == 0)
            return (table_format)format;
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0 ? TABLE_CSV : TABLE_BY_NAME;
}

static void write_number(FILE *file, double value, char after)
{
    if (value == 0)
        putc('0', file);
    else
        fprintf(file, "%.17g", value);
    putc(after, file);
}

static void write_delimited(FILE *file, const table *matrix, char delimiter)
{
    for (size_t i = 0; i < matrix->rows * matrix->columns; i++)
        write_number(file, matrix->values[i], (char)((i + 1) % matrix->columns ? delimiter : '\n'));
}

/* The number of entries in one triangle that are not zero, or 0 if the matrix is not symmetric. */
static size_t count_triangle(const table *matrix)
{
    size_t n = matrix->rows;
    size_t count = 0;
    for (size_t j = 0; j < n && matrix->columns == n; j++) {
        for (size_t i = j; i < n; i++) {
            if (matrix->values[i * n + j] != matrix->values[j * n + i])
                return 0;
            count += matrix->values[i * n + j] != 0;
        }
    }
    return count;
}

static void write_market(FILE *file, const table *matrix)
{
    size_t entries = count_triangle(matrix);
    fprintf(file, "%%%%MatrixMarket matrix %s\n%zu %zu",
            entries ? "coordinate real symmetric" : "array real general", matrix->rows,
            matrix->columns);
    if (entries)
        fprintf(file, " %zu", entries);
    putc('\n', file);
    for (size_t j = 0; j < matrix->columns; j++) {
        for (size_t i = entries ? j : 0; i < matrix->rows; i++) {
            double value = matrix->values[i * matrix->columns + j];
            if (entries && value == 0)
                continue;
            if (entries)
                fprintf(file, "%zu %zu ", i + 1, j + 1);
            write_number(file, value, '\n');
        }
    }
}

bool table_write(const char *path, table_format format, const table *matrix)
{
    FILE *file = output_open(path);
    if (!file)
        return false;
    const size_t shape[] = {matrix->rows, matrix->columns};
    if (format == TABLE_BY_NAME)
        format = table_format_of(path);
    if (format == TABLE_NPY)
        npy_write(file, NPY_FLOAT64, matrix->values, shape, matrix->dimensions == 1 ? 1 : 2);
    else if (format == TABLE_MTX)
        write_market(file, matrix);
    else
        write_delimited(file, matrix, format == TABLE_TSV ? '\t' : ',');
    return output_close(file);
}

void table_write_name(FILE *file, const char *name)
{
    bool quoted = strpbrk(name, ",;\t\"\r\n");
    const char *start = name + strspn(name, " ");
    if (quoted)
        putc('"', file);
    if (*start && strchr("=+-@\t\r", *start) && !(cell_kind(name) & CELL_POINT))
        putc('\'', file);
    for (; *name; name++) {
        if (*name == '"')
            putc('"', file);
        putc(*name, file);
    }
    if (quoted)
        putc('"', file);
}
