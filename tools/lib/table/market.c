/* NIST's Matrix Market exchange format, for real matrices. */
#include "tools/lib/table/internal.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct market {
    const table_reader *reader;
    const char *at;
    size_t line;
    bool sparse, pattern;
    int mirror; /* the factor on the entry across the diagonal; 0 for a general matrix */
} market;

/* Moves past blanks and comments. False at the end of the text. */
static bool skip(market *file)
{
    for (;; file->at++) {
        if (*file->at == '%')
            file->at += strcspn(file->at, "\n");
        if (!isspace((unsigned char)*file->at))
            return *file->at != 0;
        file->line += *file->at == '\n';
    }
}

static bool read_real(market *file, double *value)
{
    if (!skip(file))
        return cli_error(file->reader->name, "the Matrix Market file is cut short");
    char *end = NULL;
    *value = strtod(file->at, &end);
    if (end == file->at || !isspace((unsigned char)*end))
        return cli_error(file->reader->name, "line %zu holds something that is not a number",
                         file->line);
    file->at = end;
    return true;
}

static bool read_whole(market *file, size_t least, size_t most, size_t *whole)
{
    double value = 0;
    if (!read_real(file, &value))
        return false;
    if (!(value >= (double)least && value <= (double)most) || value != floor(value))
        return cli_error(file->reader->name, "line %zu: %g is not a whole number from %zu to %zu",
                         file->line, value, least, most);
    *whole = (size_t)value;
    return true;
}

static bool is(const char *word, const char *other)
{
    return strcasecmp(word, other) == 0;
}

static bool read_banner(market *file)
{
    char line[128];
    char word[4][32] = {{0}};
    snprintf(line, sizeof line, "%.*s", (int)strcspn(file->at, "\n"), file->at);
    int words = sscanf(line, "%*s %31s %31s %31s %31s", word[0], word[1], word[2], word[3]);
    if (is(word[2], "complex"))
        return cli_error(file->reader->name, "holds complex numbers, not real numbers");
    file->sparse = is(word[1], "coordinate");
    file->pattern = file->sparse && is(word[2], "pattern");
    file->mirror = is(word[3], "symmetric") - is(word[3], "skew-symmetric");
    bool real = is(word[2], "real") || is(word[2], "double") || strcasestr(word[2], "integer");
    return (words == 4 && is(word[0], "matrix") && (file->sparse || is(word[1], "array")) &&
            (real || file->pattern) && (file->mirror || is(word[3], "general"))) ||
           cli_error(file->reader->name, "the Matrix Market banner is not that of a real matrix");
}

/* Repeated entries of a general matrix add up, as in SciPy and MATLAB. */
static bool read_entry(market *file, size_t row, size_t column)
{
    table *result = file->reader->result;
    double *entry = &result->values[row * result->columns + column];
    double value = 1;
    if (!file->pattern && !read_real(file, &value))
        return false;
    if (file->mirror && *entry != 0)
        return cli_error(
            file->reader->name,
            "line %zu repeats row %zu, column %zu; a symmetric file holds one triangle", file->line,
            row + 1, column + 1);
    *entry += value;
    if (file->mirror && row != column)
        result->values[column * result->columns + row] = file->mirror * value;
    return true;
}

static bool read_sparse(market *file, size_t rows, size_t columns)
{
    size_t entries = 0;
    bool ok = read_whole(file, 0, UINT32_MAX, &entries);
    for (size_t k = 0; ok && k < entries; k++) {
        size_t row = 1;
        size_t column = 1;
        ok = read_whole(file, 1, rows, &row) && read_whole(file, 1, columns, &column) &&
             read_entry(file, row - 1, column - 1);
    }
    return ok;
}

static bool read_dense(market *file, size_t rows, size_t columns)
{
    for (size_t column = 0; column < columns; column++)
        for (size_t row = file->mirror ? column + (file->mirror < 0) : 0; row < rows; row++)
            if (!read_entry(file, row, column))
                return false;
    return true;
}

bool market_parse(const table_reader *reader, const char *text)
{
    market file = {.reader = reader, .at = text, .line = 1};
    size_t rows = 0;
    size_t columns = 0;
    if (!read_banner(&file) || !read_whole(&file, 0, UINT32_MAX, &rows) ||
        !read_whole(&file, 0, UINT32_MAX, &columns))
        return false;
    if (file.mirror && rows != columns)
        return cli_error(reader->name, "is marked symmetric but is %zu x %zu", rows, columns);
    if (!table_allocate(reader, rows, columns) ||
        !(file.sparse ? read_sparse : read_dense)(&file, rows, columns))
        return false;
    return !skip(&file) ||
           cli_error(reader->name, "line %zu is past the last entry that it declares", file.line);
}
