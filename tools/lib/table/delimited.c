#include "tools/lib/table/delimited.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/columns.h"
#include "tools/lib/table/layout.h"
#include "tools/lib/table/number.h"
#include "tools/lib/table/strays.h"
#include "tools/lib/table/summary.h"
#include "tools/lib/table/triangle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct sheet {
    const table_reader *reader;
    grid cells;
    layout data;
    size_t *columns; /* of the grid, for each column of the result */
    size_t column_count;
    bool has_units; /* false spares a slow search */
    char mark;      /* the decimal one */
} sheet;

static bool choose_named_columns(sheet *file)
{
    size_t left = file->data.left;
    size_t count = file->data.right - left;
    const char **names = gft_alloc(count, sizeof *names);
    if (!names)
        return cli_out_of_memory(file->reader->name);
    for (size_t j = 0; j < count; j++)
        names[j] = layout_name(&file->cells, &file->data, left + j);
    file->columns = table_choose_columns(file->reader, file->data.has_header ? names : NULL, count,
                                         &file->column_count);
    for (size_t j = 0; file->columns && j < file->column_count; j++)
        file->columns[j] += left;
    free((void *)names);
    return file->columns;
}

/* Why a column cannot be data, or NULL. Words may be the species of each flower. */
static const char *fault_of_column(const sheet *file, size_t column)
{
    const table_options *options = &file->reader->options;
    const layout *data = &file->data;
    const char *name = layout_name(&file->cells, data, column);
    size_t rows = data->bottom - data->top;
    if (options->is_key_name || rows < 2 || (options->square && rows == data->right - data->left))
        return NULL;
    if (!*name)
        return layout_is_blank(&file->cells, data, column) ? "is empty" : NULL;
    if (options->transposed && column > data->left + 1 && summary_is_name(name))
        return "sums up the others";
    bool starts_as_number = strchr("0123456789+-.(", *grid_text(&file->cells, data->top, column));
    return !starts_as_number && layout_is_words(&file->cells, data, column) ? "holds words" : NULL;
}

static bool choose_numeric_columns(sheet *file)
{
    const layout *data = &file->data;
    file->columns = gft_alloc(data->right, sizeof *file->columns);
    if (!file->columns)
        return cli_out_of_memory(file->reader->name);
    for (size_t column = data->left; column < data->right; column++) {
        const char *name = layout_name(&file->cells, data, column);
        const char *fault = fault_of_column(file, column);
        if (!fault)
            file->columns[file->column_count++] = column;
        else if (*name)
            cli_warning(file->reader->name, "left out the column '%s', which %s", name, fault);
        else
            cli_warning(file->reader->name, "left out column %zu, which %s", column + 1, fault);
    }
    return true;
}

/* The first number that reads only one way settles the mark. "1.234" alone reads with a point, and
 * "1,234" with a comma between semicolons. */
static bool choose_mark(sheet *file)
{
    const table_options *options = &file->reader->options;
    const char *doubtful = NULL;
    file->mark = options->decimal == TABLE_COMMA ? ',' : '.';
    for (size_t row = file->data.top; !options->decimal && row < file->data.bottom; row++) {
        for (size_t j = 0; j < file->column_count; j++) {
            unsigned kind = grid_kind(&file->cells, row, file->columns[j]);
            const char *text = grid_text(&file->cells, row, file->columns[j]);
            if (!(kind & CELL_MARKED))
                continue;
            if ((kind & CELL_NUMBER) != CELL_NUMBER) {
                file->mark = kind & CELL_COMMA ? ',' : '.';
                return true;
            }
            if (!doubtful && strchr(text, ','))
                doubtful = text;
        }
    }
    if (doubtful && file->cells.delimiter != ';')
        return cli_error(file->reader->name, "the comma in '%s' may mark decimals or thousands; %s",
                         doubtful,
                         options->has_flags ? "say which with --decimal comma or point"
                                            : "write the numbers with points");
    if (doubtful)
        file->mark = ',';
    return true;
}

/* A NULL cause means that the cell is no number. */
static bool refuse_cell(const sheet *file, size_t row, size_t j, const char *cause)
{
    const table_reader *reader = file->reader;
    const char *text = grid_text(&file->cells, row, file->columns[j]);
    unsigned kind = grid_kind(&file->cells, row, file->columns[j]);
    size_t line = file->cells.rows[row].line;
    size_t place = row - file->data.top + 1;
    size_t column = file->columns[j] - file->data.left + 1;
    bool may_be_header = place == 1 && !file->data.has_header && reader->options.has_flags &&
                         (cause || kind == CELL_TEXT || (kind == CELL_EMPTY && column == 1));
    const char *hint = may_be_header ? "; if that row is a header, pass --header yes" : "";
    if (kind == CELL_EMPTY)
        return cli_error(reader->name, "row %zu, column %zu is empty (line %zu)%s", place, column,
                         line, hint);
    if (!cause && kind & CELL_NUMBER && !(kind & (file->mark == '.' ? CELL_POINT : CELL_COMMA)))
        cause = file->mark == '.' ? "does not fit the table's decimal point"
                                  : "does not fit the table's decimal comma";
    return cli_error(reader->name, "row %zu, column %zu (line %zu): '%.40s' %s%s", place, column,
                     line, text, cause ? cause : "is not a finite number", hint);
}

static bool convert_cells(const sheet *file)
{
    unsigned wanted = file->mark == '.' ? CELL_POINT : CELL_COMMA;
    const table *result = file->reader->result;
    bool is_square = file->reader->options.square && result->rows == result->columns;
    triangle form =
        is_square ? triangle_find(&file->cells, &file->data, file->columns) : TRIANGLE_NONE;
    for (size_t at = 0; at < result->rows * result->columns; at++) {
        size_t row = at / result->columns, j = at % result->columns;
        triangle_locate(form, &row, &j);
        row += file->data.top;
        if (!(grid_kind(&file->cells, row, file->columns[j]) & wanted))
            return refuse_cell(file, row, j, NULL);
        result->values[at] = cell_value(grid_text(&file->cells, row, file->columns[j]), file->mark);
        if (!isfinite(result->values[at]))
            return refuse_cell(file, row, j, NULL);
    }
    return true;
}

/* Beside 5%, a plain 7 may mean 7% or 700%. A matrix may well have ones on its diagonal. */
static bool check_units(const sheet *file)
{
    const table *result = file->reader->result;
    bool down = !file->reader->options.transposed;
    size_t variables = down ? result->columns : result->rows,
           samples = down ? result->rows : result->columns;
    for (size_t v = 0; file->has_units && !file->reader->options.square && v < variables; v++) {
        const char *usual = NULL;
        bool has_plain = false;
        for (size_t k = samples; k-- > 0;) {
            size_t i = down ? k : v, j = down ? v : k, row = file->data.top + i;
            const char *unit = cell_unit(grid_text(&file->cells, row, file->columns[j]));
            bool differs = unit && usual && unit != usual;
            usual = unit ? unit : usual;
            has_plain = has_plain || (!unit && result->values[i * result->columns + j] != 0);
            if (differs || (has_plain && usual && *usual == '%'))
                return refuse_cell(file, row, j, "is not in the unit of the values after it");
        }
    }
    return true;
}

static bool check_labels(const table_reader *reader, bool down)
{
    const char *what =
        down ? "the first column is unlike the others" : "the first row is unlike the others";
    const char *flag = down ? "--row-names" : "--header";
    const strays_verdict verdict = strays_find_labels(reader->result, down);
    if (verdict == STRAYS_POSSIBLE)
        cli_warning(reader->name, "%s, but is read as a sample; if it holds labels, pass %s yes",
                    what, flag);
    return verdict != STRAYS_LIKELY || table_refuse_labels(reader, what, flag);
}

/* Only where options can settle a doubt, and where the rows or the columns are samples. */
static bool check_strays(const sheet *file)
{
    const table_reader *reader = file->reader;
    const table_options *options = &reader->options;
    table *result = reader->result;
    if (!options->has_flags || options->square)
        return true;
    if (options->transposed)
        return options->row_names || file->data.has_row_names || check_labels(reader, true);
    if (strays_has_total(result)) {
        cli_warning(reader->name, "left out the last row, which is the sum of the others");
        result->shape[0] = --result->rows;
    }
    return options->header || file->data.has_header || check_labels(reader, false);
}

static bool convert_loosely(const sheet *file)
{
    table *result = file->reader->result;
    unsigned wanted = file->mark == '.' ? CELL_POINT : CELL_COMMA;
    result->texts = (char **)gft_alloc(result->rows * result->columns, sizeof *result->texts);
    bool ok = result->texts;
    for (size_t i = 0; ok && i < result->rows * result->columns; i++) {
        size_t row = file->data.top + i / result->columns,
               column = file->columns[i % result->columns];
        const char *text = grid_text(&file->cells, row, column);
        result->values[i] =
            grid_kind(&file->cells, row, column) & wanted ? cell_value(text, file->mark) : NAN;
        result->texts[i] = strdup(text);
        ok = result->texts[i];
    }
    return ok || cli_out_of_memory(file->reader->name);
}

static bool copy_names(const sheet *file)
{
    table *result = file->reader->result;
    if (!file->data.has_header)
        return true;
    result->names = gft_alloc(result->columns, sizeof *result->names);
    bool ok = result->names;
    for (size_t j = 0; ok && j < result->columns; j++) {
        result->names[j] = strdup(layout_name(&file->cells, &file->data, file->columns[j]));
        ok = result->names[j];
    }
    return ok || cli_out_of_memory(file->reader->name);
}

/* Checked first, since sparse rows would make the later steps quadratic in the file's size. */
static bool check_size(const sheet *file)
{
    return table_check_size(file->reader, file->data.bottom - file->data.top, file->data.right);
}

bool delimited_parse(const table_reader *reader, char *text)
{
    sheet file = {.reader = reader, .has_units = cell_unit(text)};
    bool by_name = reader->options.columns, loose = reader->options.is_key_name;
    bool ok = grid_cut(reader, text, by_name || loose, &file.cells) &&
              layout_find(reader, &file.cells, &file.data) && check_size(&file) &&
              (by_name ? choose_named_columns(&file) : choose_numeric_columns(&file)) &&
              choose_mark(&file) &&
              table_allocate(reader, file.data.bottom - file.data.top, file.column_count) &&
              (loose ? convert_loosely(&file)
                     : convert_cells(&file) && check_units(&file) && check_strays(&file)) &&
              copy_names(&file);
    grid_free(&file.cells);
    free(file.columns);
    return ok;
}
