#include "tools/lib/table/summary.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/table/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LEAST_ROWS = 2, /* that remain */
    MAX_WORD = 32,
    MAX_LISTED = 8
};

typedef enum name_kind {
    NAME_OTHER,
    NAME_QUANTILE, /* counts only below another statistic */
    NAME_EXTREME,  /* may also be a person's name */
    NAME_SHORT,    /* may also be the code of a state or a country */
    NAME_STATISTIC,
    NAME_TOTAL
} name_kind;

static const char *const WORDS[] = {
    [NAME_QUANTILE] = " 25% 50% 75% q1 q3 ",
    [NAME_EXTREME] = " min max ",
    [NAME_SHORT] = " n sd se cv all var sem std avg iqr ",
    [NAME_STATISTIC] =
        (" sum sums mean means average averages median overall count minimum maximum "
         "range variance stdev stddev stdevp stdevs standarddeviation stddeviation "
         "stderr stderror standarderror grandmean overallmean skewness kurtosis "
         "summe mittelwert durchschnitt somme moyenne suma promedio "),
    [NAME_TOTAL] = " total totals subtotal grandtotal totale totaal gesamt gesamtergebnis ",
};

/* Case, punctuation and a remark in brackets do not count. Excel names a group's sum "East Total".
 */
static name_kind kind_of(const char *name)
{
    char word[MAX_WORD + 3] = " ";
    size_t length = 1;
    for (const char *at = name; *at && (at == name || !strchr("([", *at)) && length <= MAX_WORD;
         at++)
        if (!strchr(" .:_-*()", *at))
            word[length++] = (char)tolower((unsigned char)*at);
    word[length] = ' ';
    for (int kind = NAME_QUANTILE; kind <= NAME_TOTAL; kind++)
        if (strstr(WORDS[kind], word))
            return (name_kind)kind;
    const char *last = strrchr(name, ' ');
    return last && strcasecmp(last, " total") == 0 ? NAME_TOTAL : NAME_OTHER;
}

bool summary_is_name(const char *name)
{
    return kind_of(name) >= NAME_STATISTIC;
}

/* The first cell that is not empty; every row has one. */
static size_t name_column(const grid *cells, size_t row)
{
    size_t column = 0;
    while (grid_kind(cells, row, column) == CELL_EMPTY)
        column++;
    return column;
}

static const char *name_of(const grid *cells, size_t row)
{
    return grid_text(cells, row, name_column(cells, row));
}

/* As "SD" is like "NY", and "n" like "a". */
static bool is_code_like(const char *name, const char *other)
{
    while (isalpha((unsigned char)*name) && isalpha((unsigned char)*other) &&
           !isupper((unsigned char)*name) == !isupper((unsigned char)*other))
        name++, other++;
    return !*name && !*other;
}

/* A least or a greatest value is one of those above it. */
static bool repeats_a_value(const grid *cells, size_t top, size_t row)
{
    size_t column = cells->rows[row].width - 1;
    for (size_t above = top; above < row; above++)
        if (strcmp(grid_text(cells, above, column), grid_text(cells, row, column)) == 0)
            return true;
    return false;
}

/* In a square, a variable may have any name. */
static bool belongs_to_square(const grid *cells, size_t top, size_t row)
{
    for (size_t header = top - (top > 0); header <= top; header++)
        for (size_t column = 1; column < cells->rows[header].width; column++)
            if (strcmp(grid_text(cells, header, column), name_of(cells, row)) == 0)
                return true;
    return row - top + 2 <= cells->rows[row].width - name_column(cells, row);
}

/* Where the summaries at the end of the table start. */
static size_t find_footer(const grid *cells, size_t top, size_t bottom, bool square)
{
    size_t start = bottom;
    bool has_statistic = false;
    for (size_t row = bottom; row-- > top + LEAST_ROWS;) {
        const char *name = name_of(cells, row);
        name_kind kind = kind_of(name);
        if (kind == NAME_OTHER || (square && belongs_to_square(cells, top, row)))
            break;
        bool is_doubtful =
            kind == NAME_QUANTILE ||
            (kind == NAME_SHORT && is_code_like(name, name_of(cells, top))) ||
            (kind == NAME_EXTREME && !has_statistic && !repeats_a_value(cells, top, row));
        has_statistic = has_statistic || (kind != NAME_TOTAL && kind != NAME_QUANTILE);
        start = is_doubtful ? start : row;
    }
    return start;
}

static bool is_total(const grid *cells, size_t row)
{
    return grid_kind(cells, row, name_column(cells, row)) == CELL_TEXT &&
           kind_of(name_of(cells, row)) == NAME_TOTAL;
}

size_t summary_remove(const table_reader *reader, grid *cells, size_t top, size_t bottom)
{
    size_t footer = find_footer(cells, top, bottom, reader->options.square), totals = 0;
    for (size_t row = top; row < footer && !reader->options.square; row++)
        totals += is_total(cells, row);
    bool has_subtotals =
        totals > 0 && 2 * totals <= footer - top && footer - top - totals >= LEAST_ROWS;
    char names[MAX_LISTED * (MAX_WORD + 4) + 1] = "";
    size_t kept = top;
    for (size_t row = top, used = 0; row < bottom; row++) {
        if (row < footer && !(has_subtotals && is_total(cells, row)))
            cells->rows[kept++] = cells->rows[row];
        else if (row - kept < MAX_LISTED)
            used += (size_t)snprintf(names + used, sizeof names - used, "%s'%.*s'",
                                     used ? ", " : "", MAX_WORD, name_of(cells, row));
    }
    if (bottom - kept == 1)
        cli_warning(reader->name, "left out the row named %s", names);
    else if (kept < bottom)
        cli_warning(reader->name, "left out %zu rows, named %s%s", bottom - kept, names,
                    bottom - kept > MAX_LISTED ? "..." : "");
    cells->row_count = kept;
    return kept;
}
