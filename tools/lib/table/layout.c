#include "tools/lib/table/layout.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/table/number.h"
#include "tools/lib/table/summary.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Shorter runs of 1, 2, 3... are taken for data. */
enum {
    SUSPICIOUS_HEADER = 3,
    SUSPICIOUS_INDEX = 5
};

static const char *const INDEX_NAMES[] = {"id",  "index", "row",        "no",
                                          "no.", "#",     "Unnamed: 0", NULL};

typedef struct tally {
    size_t numbers, words, broken;
} tally;

static tally count_cells(const grid *cells, size_t top, size_t bottom, size_t left, size_t right)
{
    tally count = {0};
    for (size_t row = top; row < bottom; row++) {
        for (size_t column = left; column < right && column < cells->rows[row].width; column++) {
            unsigned kind = grid_kind(cells, row, column);
            count.numbers += (kind & CELL_NUMBER) != 0;
            count.words += kind == CELL_TEXT;
            count.broken += kind == CELL_BROKEN;
        }
    }
    return count;
}

static tally count_row(const grid *cells, size_t row)
{
    return count_cells(cells, row, row + 1, 0, SIZE_MAX);
}

static bool lacks_data(tally count)
{
    return count.numbers == 0 && count.words > count.broken;
}

/* The width that most rows with numbers have, by majority vote; a tie goes to the later rows. */
static size_t usual_width(const grid *cells)
{
    size_t width = 0;
    size_t lead = 0;
    for (size_t row = 0; row < cells->row_count; row++) {
        if (lacks_data(count_row(cells, row)))
            continue;
        if (cells->rows[row].width == width)
            lead++;
        else if (lead > 1)
            lead--;
        else {
            width = cells->rows[row].width;
            lead = 1;
        }
    }
    return width;
}

/* Words where the next row has numbers, or too few cells, mark a title such as "Table 1". */
static bool is_title(const grid *cells, size_t row, size_t width)
{
    tally count = count_row(cells, row);
    if (lacks_data(count))
        return true;
    if (grid_kind(cells, row, 0) != CELL_TEXT || row + 1 == cells->row_count)
        return false;
    bool above_header = lacks_data(count_row(cells, row + 1));
    bool rows_have_names = grid_kind(cells, cells->row_count - 1, 0) == CELL_TEXT;
    return above_header ||
           (cells->rows[row].width != width &&
            (!rows_have_names || (cells->rows[row].length == 2 && width > 3))) ||
           (cells->delimiter == ' ' && count.words >= count.numbers &&
            count.words > count_row(cells, cells->row_count - 1).words);
}

/* Whether cells count 0, 1, 2... or 1, 2, 3..., along a row or down a column. */
static bool counts_up(const grid *cells, size_t row, size_t column, size_t length, bool down)
{
    size_t from = strcmp(grid_text(cells, row, column), "1") == 0;
    for (size_t k = 0; k < length; k++) {
        char expected[24];
        snprintf(expected, sizeof expected, "%zu", from + k);
        if (strcmp(grid_text(cells, down ? row + k : row, down ? column : column + k), expected) !=
            0)
            return false;
    }
    return length > 0;
}

static bool has_fractions(const grid *cells, const layout *found)
{
    for (size_t row = found->top; row < found->bottom; row++)
        for (size_t column = found->left; column < cells->rows[row].width; column++)
            if (grid_kind(cells, row, column) & CELL_MARKED)
                return true;
    return false;
}

const char *layout_name(const grid *cells, const layout *found, size_t column)
{
    return found->has_header && column >= found->header_shift
               ? grid_text(cells, found->header, column - found->header_shift)
               : "";
}

bool layout_is_words(const grid *cells, const layout *found, size_t column)
{
    for (size_t row = found->top; row < found->bottom; row++)
        if (grid_kind(cells, row, column) & CELL_NUMBER)
            return false;
    tally count = count_cells(cells, found->top, found->bottom, column, column + 1);
    return count.words > count.broken;
}

/* Whether a row names the first column that the caller asks for. */
static bool names_wanted_column(const table_reader *reader, const grid *cells, size_t row)
{
    const char *wanted = reader->options.columns;
    for (size_t column = 0; reader->options.is_key_name && column < cells->rows[row].width;
         column++)
        if (reader->options.is_key_name(grid_text(cells, row, column)))
            return true;
    for (size_t column = 0; wanted && column < cells->rows[row].width; column++)
        if (strncasecmp(grid_text(cells, row, column), wanted, strcspn(wanted, ",")) == 0)
            return true;
    return false;
}

/* The nearest row above the data that spans them. R leaves out the cell above its row names. */
static void find_named_header(const table_reader *reader, const grid *cells, layout *found)
{
    bool has_words = layout_is_words(cells, found, 0);
    bool has_index = counts_up(cells, found->top, 0, found->bottom - found->top, true);
    for (size_t row = 0; row < found->top; row++) {
        size_t width = cells->rows[row].width;
        bool is_short = width + 1 == found->right && (has_words || (width > 1 && has_index));
        if (!is_short && (width < found->right ||
                          (width > found->right && width > cells->rows[found->top].length)))
            continue;
        found->has_header = true;
        found->header = row;
        found->header_shift = is_short;
        if (names_wanted_column(reader, cells, row))
            break;
    }
    if (found->has_header && cells->rows[found->header].width > found->right)
        found->right = cells->rows[found->header].width;
}

/* Whether a row, from this column on, holds rising whole numbers that also start the rows below it.
 * Without that rise, any symmetric matrix with a faulty first cell would do. */
static bool labels_both_ways(const grid *cells, size_t row, size_t column, size_t bottom)
{
    bool same = cells->rows[row].width - column == bottom - row - 1;
    for (size_t k = 0; same && row + 1 + k < bottom; k++) {
        const char *label = grid_text(cells, row, column + k);
        same = grid_kind(cells, row, column + k) == CELL_NUMBER &&
               strcmp(label, grid_text(cells, row + 1 + k, column - 1)) == 0 &&
               (k == 0 ||
                cell_value(label, '.') > cell_value(grid_text(cells, row, column + k - 1), '.'));
    }
    return same &&
           has_fractions(cells, &(layout){.top = row + 1, .bottom = bottom, .left = column});
}

/* Whether a first row of numbers is a header, as pandas writes for columns without names. */
static int weigh_numeric_header(const table_reader *reader, const grid *cells, const layout *found)
{
    unsigned first = grid_kind(cells, found->top, found->left);
    size_t corner = first == CELL_EMPTY || first == CELL_TEXT;
    size_t start = found->left + corner;
    size_t width = cells->rows[found->top].width;
    size_t below = found->bottom - found->top - 1;
    if (below == 0 || width < start + 2)
        return TABLE_NO;
    bool has_index = counts_up(cells, found->top + 1, found->left, below, true);
    bool has_names = grid_kind(cells, found->top + 1, found->left) == CELL_TEXT;
    if (reader->options.square && corner &&
        labels_both_ways(cells, found->top, start, found->bottom))
        return TABLE_YES;
    if (!counts_up(cells, found->top, start, width - start, false))
        return TABLE_NO;
    if (first == CELL_EMPTY)
        return has_index || has_names ? TABLE_YES : TABLE_NO;
    bool stands_out = has_fractions(cells, found);
    if (reader->options.square)
        return below == width - start && (stands_out || (corner && has_index)) ? TABLE_YES
                                                                               : TABLE_NO;
    return stands_out && width - start >= SUSPICIOUS_HEADER ? TABLE_AUTO : TABLE_NO;
}

static bool find_numeric_header(const table_reader *reader, const grid *cells, layout *found)
{
    int answer = reader->options.header ? reader->options.header
                                        : weigh_numeric_header(reader, cells, found);
    if (answer == TABLE_AUTO)
        return table_refuse_labels(reader, "the first row counts up in whole numbers", "--header");
    if (answer == TABLE_YES) {
        found->has_header = true;
        found->header = found->top++;
        found->header_shift = cells->rows[found->header].width + 1 == found->right;
    }
    return true;
}

static bool is_one_of(const char *text, const char *const *words)
{
    while (*words && strcasecmp(text, *words) != 0)
        words++;
    return *words;
}

static bool find_row_names(const table_reader *reader, const grid *cells, layout *found)
{
    const table_options *options = &reader->options;
    size_t left = found->left;
    size_t rows = found->bottom - found->top;
    bool named = options->row_names == TABLE_YES;
    if (options->row_names == TABLE_AUTO && !options->columns && left + 1 < found->right) {
        const char *name = layout_name(cells, found, left);
        bool counts = counts_up(cells, found->top, left, rows, true);
        named = layout_is_words(cells, found, left) || (found->has_header && !*name) ||
                (options->square && found->has_header &&
                 labels_both_ways(cells, found->header, left + 1, found->bottom)) ||
                (counts && is_one_of(name, INDEX_NAMES)) ||
                (counts && options->square && rows > 1 && found->right - left == rows + 1 &&
                 (found->has_header || has_fractions(cells, found)));
        if (!named && counts && !options->square && rows >= SUSPICIOUS_INDEX &&
            has_fractions(cells, found))
            return table_refuse_labels(reader, "the first column counts up in whole numbers",
                                       "--row-names");
    }
    found->has_row_names = named;
    found->left += named;
    return true;
}

bool layout_is_blank(const grid *cells, const layout *found, size_t column)
{
    tally count = count_cells(cells, found->top, found->bottom, column, column + 1);
    return count.numbers + count.words + count.broken == 0;
}

static void widen(const grid *cells, layout *found)
{
    for (size_t row = found->top; row < found->bottom; row++)
        if (cells->rows[row].width > found->right)
            found->right = cells->rows[row].width;
}

/* A note below the table, as opposed to a row of data gone wrong. */
static bool is_footer(const grid *cells, size_t row, size_t width)
{
    bool rows_have_names = grid_kind(cells, row / 2, 0) == CELL_TEXT;
    return width > 1 && lacks_data(count_row(cells, row)) &&
           (cells->rows[row].length == 1 || (cells->rows[row].width != width && !rows_have_names));
}

/* A triangle's first row is as short as a title. */
static bool starts_triangle(const table_reader *reader, const grid *cells, size_t row)
{
    size_t width = cells->rows[row].width;
    return reader->options.square && row + 1 < cells->row_count &&
           count_row(cells, row).numbers == 1 && count_row(cells, row + 1).numbers == 2 &&
           cells->rows[row + 1].width == width + 1;
}

bool layout_find(const table_reader *reader, grid *cells, layout *found)
{
    size_t width = usual_width(cells);
    *found = (layout){.bottom = cells->row_count};
    while (found->bottom > 0 && is_footer(cells, found->bottom - 1, width))
        found->bottom--;
    while (found->top < found->bottom && is_title(cells, found->top, width) &&
           !starts_triangle(reader, cells, found->top))
        found->top++;
    if (found->top == found->bottom)
        return cli_error(reader->name, "holds no rows of numbers");
    found->bottom = summary_remove(reader, cells, found->top, found->bottom);
    widen(cells, found);
    while (found->left + 1 < found->right && layout_is_blank(cells, found, found->left))
        found->left++;
    if (reader->options.header != TABLE_NO) {
        find_named_header(reader, cells, found);
        if (!found->has_header && !reader->options.is_key_name &&
            !find_numeric_header(reader, cells, found))
            return false;
    }
    if (found->top == found->bottom)
        return cli_error(reader->name, "holds no rows of numbers below its header");
    return reader->options.is_key_name || find_row_names(reader, cells, found);
}
