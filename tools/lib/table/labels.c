/* Finds the header and the row names, and refuses numbers that may be either labels or data. */
#include "tools/lib/table/internal.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Shorter runs of 1, 2, 3... are taken for data. */
enum {
    SUSPICIOUS_HEADER = 3,
    SUSPICIOUS_INDEX = 5
};

bool table_refuse_labels(const table_reader *reader, bool down, const char *why)
{
    const char *advice = !reader->options.has_flags ? "remove it or give it names"
                         : down                     ? "say which with --row-names yes or no"
                                                    : "say which with --header yes or no";
    return cli_error(reader->name, "the first %s %s, so it may be labels or data; %s",
                     down ? "column" : "row", why, advice);
}

/* Whether the cells from this one on count 0, 1, 2... or 1, 2, 3..., to the end of the row or down
 * the column. */
static bool counts_up(const sheet *file, const sheet_row *row, size_t column, bool down)
{
    size_t from = strcmp(text_at(row, column), "1") == 0;
    size_t length = down ? (size_t)(file->end - row) : row->width - column;
    for (size_t k = 0; k < length; k++) {
        char expected[24];
        snprintf(expected, sizeof expected, "%zu", from + k);
        if (strcmp(down ? text_at(row + k, column) : text_at(row, column + k), expected) != 0)
            return false;
    }
    return true;
}

/* Below and right of this cell. Among fractions, whole numbers stand out. */
static bool has_fractions(const sheet *file, const sheet_row *row, size_t left)
{
    for (; row < file->end; row++)
        for (size_t column = left; column < row->width; column++)
            if (kind_at(row, column) & CELL_MARKED)
                return true;
    return false;
}

/* Whether a row, right of its corner, holds rising whole numbers that also start the rows below it.
 * Without that rise, any symmetric matrix with a faulty first cell would do. */
static bool labels_both_ways(const sheet *file, const sheet_row *row)
{
    size_t corner = file->left, size = (size_t)(file->end - row);
    bool same = row->width == corner + size;
    for (size_t k = 1; same && k < size; k++) {
        const char *label = text_at(row, corner + k);
        same = kind_at(row, corner + k) == CELL_NUMBER &&
               strcmp(label, text_at(row + k, corner)) == 0 &&
               (k == 1 || cell_value(label, '.') > cell_value(text_at(row, corner + k - 1), '.'));
    }
    return same && has_fractions(file, row + 1, corner + 1);
}

/* Whether a row names the first column that the caller asks for. */
static bool names_wanted_column(const table_options *options, const sheet_row *row)
{
    const char *wanted = options->columns;
    for (size_t column = 0; column < row->width; column++)
        if ((options->is_key_name && options->is_key_name(text_at(row, column))) ||
            (wanted && strncasecmp(text_at(row, column), wanted, strcspn(wanted, ",")) == 0))
            return true;
    return false;
}

/* The nearest title that spans the data. R leaves out the cell above its row names. */
static void find_named_header(sheet *file)
{
    bool has_words = sheet_column_is_words(file, 0);
    bool has_index = counts_up(file, file->top, 0, true);
    for (const sheet_row *row = file->rows; row < file->top; row++) {
        size_t width = row->width;
        bool is_short = width + 1 == file->right && (has_words || (width > 1 && has_index));
        bool spans = width == file->right || (width > file->right && width <= file->top->length);
        if (!is_short && !spans)
            continue;
        file->header = row;
        file->header_shift = is_short;
        if (names_wanted_column(&file->reader->options, row))
            break;
    }
    if (file->header && file->header->width > file->right)
        file->right = file->header->width;
}

/* Whether a first row of numbers is a header, as pandas writes for columns without names.
 * TABLE_AUTO means that only the user can say. */
static int is_numeric_header(const sheet *file)
{
    const sheet_row *row = file->top;
    bool square = file->reader->options.square;
    unsigned first = kind_at(row, file->left);
    bool has_corner = first == CELL_EMPTY || first == CELL_TEXT;
    size_t start = file->left + has_corner, below = sheet_height(file) - 1;
    if (below == 0 || row->width < start + 2)
        return TABLE_NO;
    if (square && has_corner && labels_both_ways(file, row))
        return TABLE_YES;
    if (!counts_up(file, row, start, false))
        return TABLE_NO;
    bool has_index = counts_up(file, row + 1, file->left, true);
    if (first == CELL_EMPTY)
        return has_index || kind_at(row + 1, file->left) == CELL_TEXT ? TABLE_YES : TABLE_NO;
    bool stands_out = has_fractions(file, row, file->left);
    size_t labels = row->width - start;
    if (square)
        return labels == below && (stands_out || (has_corner && has_index)) ? TABLE_YES : TABLE_NO;
    return stands_out && labels >= SUSPICIOUS_HEADER ? TABLE_AUTO : TABLE_NO;
}

static bool is_index_name(const char *name)
{
    static const char *const names[] = {"id", "index", "row", "no", "no.", "#", "Unnamed: 0"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (strcasecmp(name, names[k]) == 0)
            return true;
    return false;
}

/* The same question of the first column. */
static int is_row_names(const sheet *file)
{
    const table_options *options = &file->reader->options;
    size_t left = file->left, rows = sheet_height(file);
    const char *name = sheet_column_name(file, left);
    if (options->columns || left + 1 == file->right)
        return TABLE_NO;
    if (sheet_column_is_words(file, left) ||
        (file->header && (!*name || (options->square && labels_both_ways(file, file->header)))))
        return TABLE_YES;
    if (!counts_up(file, file->top, left, true))
        return TABLE_NO;
    if (is_index_name(name))
        return TABLE_YES;
    bool stands_out = has_fractions(file, file->top, left);
    bool leaves_square = rows > 1 && file->right - left == rows + 1;
    if (options->square)
        return leaves_square && (file->header || stands_out) ? TABLE_YES : TABLE_NO;
    return stands_out && rows >= SUSPICIOUS_INDEX ? TABLE_AUTO : TABLE_NO;
}

bool sheet_find_labels(sheet *file)
{
    const table_reader *reader = file->reader;
    const table_options *options = &reader->options;
    for (const sheet_row *row = file->top; row < file->end; row++)
        if (row->width > file->right)
            file->right = row->width;
    while (file->left + 1 < file->right && sheet_column_is_blank(file, file->left))
        file->left++;
    if (options->header != TABLE_NO)
        find_named_header(file);
    if (options->is_key_name)
        return true;

    if (!file->header) {
        int header = options->header ? options->header : is_numeric_header(file);
        if (header == TABLE_AUTO)
            return table_refuse_labels(reader, false, "counts up in whole numbers");
        if (header == TABLE_YES) {
            file->header = file->top++;
            file->header_shift = file->header->width + 1 == file->right;
        }
    }
    if (file->top == file->end)
        return cli_error(reader->name, "holds no rows of numbers below its header");

    int row_names = options->row_names ? options->row_names : is_row_names(file);
    if (row_names == TABLE_AUTO)
        return table_refuse_labels(reader, true, "counts up in whole numbers");
    file->has_row_names = row_names == TABLE_YES;
    file->left += file->has_row_names;
    return true;
}
