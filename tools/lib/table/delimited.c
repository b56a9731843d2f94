/* CSV and its kin: narrows the sheet to its data, and turns those cells into a table. */
#include "codec/gftbase.h"
#include "tools/lib/table/internal.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The first number that reads only one way settles the mark. "1.234" alone reads with a point, and
 * "1,234" with a comma between semicolons. Returns 0 if nothing settles it. */
static char find_decimal_mark(const sheet *file)
{
    const table_options *options = &file->reader->options;
    if (options->decimal)
        return options->decimal == TABLE_COMMA ? ',' : '.';
    const char *doubtful = NULL;
    for (const sheet_row *row = file->top; row < file->end; row++) {
        for (size_t j = 0; j < file->column_count; j++) {
            unsigned kind = kind_at(row, file->columns[j]);
            if (!(kind & CELL_MARKED))
                continue;
            if ((kind & CELL_NUMBER) != CELL_NUMBER)
                return kind & CELL_COMMA ? ',' : '.';
            if (!doubtful && strchr(text_at(row, file->columns[j]), ','))
                doubtful = text_at(row, file->columns[j]);
        }
    }
    if (!doubtful || file->delimiter == ';')
        return doubtful ? ',' : '.';
    cli_error(file->reader->name, "the comma in '%s' may mark decimals or thousands; %s", doubtful,
              options->has_flags ? "say which with --decimal comma or point"
                                 : "write the numbers with points");
    return 0;
}

/* The part of a symmetric matrix that a text holds. A triangle has its diagonal. */
typedef enum triangle {
    WHOLE_MATRIX,
    LOWER,
    UPPER,
    UPPER_AT_LEFT /* each row starts at its diagonal, as blanks between cells leave it */
} triangle;

enum {
    LEAST_SURE_SIZE = 3 /* with fewer rows, one missing value would look like a triangle */
};

static bool is_filler(const char *text)
{
    return !text[strspn(text, "-.")] || strcasecmp(text, "NaN") == 0 || strcmp(text, "NA") == 0;
}

static bool holds_only(const sheet *file, triangle part)
{
    size_t n = file->column_count;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const char *text = text_at(file->top + i, file->columns[j]);
            bool is_outside = part == LOWER ? j > i : part == UPPER ? j < i : i + j >= n;
            if (is_outside && *text && (n < LEAST_SURE_SIZE || !is_filler(text)))
                return false;
        }
    }
    return part != UPPER_AT_LEFT || n >= LEAST_SURE_SIZE;
}

static triangle find_triangle(const sheet *file)
{
    bool is_square = file->reader->options.square && sheet_height(file) == file->column_count;
    for (int part = LOWER; is_square && part <= UPPER_AT_LEFT; part++)
        if (holds_only(file, (triangle)part))
            return (triangle)part;
    return WHOLE_MATRIX;
}

/* Turns a place in the matrix into the place in the text that holds its value. */
static void locate(triangle part, size_t *i, size_t *j)
{
    size_t low = *i < *j ? *i : *j, high = *i + *j - low;
    if (part == WHOLE_MATRIX)
        return;
    *i = part == LOWER ? high : low;
    *j = part == LOWER ? low : part == UPPER ? high : high - low;
}

/* Names a cell by its place in the result. `like_label` is for one that a header might hold. */
static bool refuse_cell(const sheet *file, size_t i, size_t j, const char *cause, bool like_label)
{
    const table_reader *reader = file->reader;
    const sheet_row *row = file->top + i;
    const char *text = text_at(row, file->columns[j]);
    size_t column = file->columns[j] - file->left + 1;
    bool may_be_header = i == 0 && !file->header && reader->options.has_flags &&
                         (like_label || (!*text && column == 1));
    const char *hint = may_be_header ? "; if that row is a header, pass --header yes" : "";
    if (!*text)
        return cli_error(reader->name, "row %zu, column %zu is empty (line %zu)%s", i + 1, column,
                         row->line, hint);
    return cli_error(reader->name, "row %zu, column %zu (line %zu): '%.40s' %s%s", i + 1, column,
                     row->line, text, cause, hint);
}

static bool convert_cells(const sheet *file, char mark)
{
    const table *result = file->reader->result;
    bool loose = file->reader->options.is_key_name;
    unsigned wanted = mark == '.' ? CELL_POINT : CELL_COMMA;
    triangle part = loose ? WHOLE_MATRIX : find_triangle(file);
    for (size_t at = 0; at < result->rows * result->columns; at++) {
        size_t i = at / result->columns, j = at % result->columns;
        locate(part, &i, &j);
        const sheet_row *row = file->top + i;
        unsigned kind = kind_at(row, file->columns[j]);
        result->values[at] = kind & wanted ? cell_value(text_at(row, file->columns[j]), mark) : NAN;
        if (loose || isfinite(result->values[at]))
            continue;
        const char *cause = kind & wanted || !(kind & CELL_NUMBER) ? "is not a finite number"
                            : mark == '.' ? "does not fit the table's decimal point"
                                          : "does not fit the table's decimal comma";
        return refuse_cell(file, i, j, cause, kind == CELL_TEXT);
    }
    return true;
}

/* Beside 5%, a plain 7 may mean 7% or 700%. */
static bool check_units(const sheet *file)
{
    const table *result = file->reader->result;
    bool down = !file->reader->options.transposed;
    size_t variables = down ? result->columns : result->rows,
           samples = down ? result->rows : result->columns;
    for (size_t v = 0; v < variables; v++) {
        const char *usual = NULL;
        bool has_plain = false;
        for (size_t k = samples; k-- > 0;) {
            size_t i = down ? k : v, j = down ? v : k;
            const char *unit = cell_unit(text_at(file->top + i, file->columns[j]));
            bool differs = unit && usual && unit != usual;
            usual = unit ? unit : usual;
            has_plain = has_plain || (!unit && result->values[i * result->columns + j] != 0);
            if (differs || (has_plain && usual && *usual == '%'))
                return refuse_cell(file, i, j, "is not in the unit of the values after it", true);
        }
    }
    return true;
}

static bool copy_texts(const sheet *file)
{
    table *result = file->reader->result;
    size_t columns = result->columns;
    result->texts = (char **)gft_alloc(result->rows * columns, sizeof *result->texts);
    bool ok = result->texts;
    for (size_t at = 0; ok && at < result->rows * columns; at++) {
        result->texts[at] = strdup(text_at(file->top + at / columns, file->columns[at % columns]));
        ok = result->texts[at];
    }
    return ok || cli_out_of_memory(file->reader->name);
}

static bool copy_names(const sheet *file)
{
    table *result = file->reader->result;
    result->names = (char **)gft_alloc(result->columns, sizeof *result->names);
    bool ok = result->names;
    for (size_t j = 0; ok && j < result->columns; j++) {
        result->names[j] = strdup(sheet_column_name(file, file->columns[j]));
        ok = result->names[j];
    }
    return ok || cli_out_of_memory(file->reader->name);
}

static bool make_table(const sheet *file, bool has_units)
{
    const table_reader *reader = file->reader;
    char mark = find_decimal_mark(file);
    if (!mark || !table_allocate(reader, sheet_height(file), file->column_count) ||
        !convert_cells(file, mark) || (file->header && !copy_names(file)))
        return false;
    if (reader->options.is_key_name)
        return copy_texts(file);
    /* A square holds no samples, and may well have ones on its diagonal among percentages. */
    return reader->options.square ||
           ((!has_units || check_units(file)) && sheet_check_samples(file));
}

bool delimited_parse(const table_reader *reader, char *text)
{
    const table_options *options = &reader->options;
    bool has_units = cell_unit(text); /* false spares a slow search */
    text_blank_remarks(text, options->columns || options->is_key_name);
    sheet file = {.reader = reader, .delimiter = text_find_delimiter(options, text)};
    bool ok = sheet_cut(&file, text);
    if (ok)
        sheet_drop_comments(&file);
    ok = ok && sheet_find_rows(&file) && sheet_find_labels(&file) && sheet_choose_columns(&file) &&
         make_table(&file, has_units);
    sheet_free(&file);
    return ok;
}
