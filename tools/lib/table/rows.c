/* Finds the rows of data: below titles, above notes, and without summaries such as "Mean". */
#include "tools/lib/table/internal.h"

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
static name_kind name_kind_of(const char *name)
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

bool is_summary_name(const char *name)
{
    return name_kind_of(name) >= NAME_STATISTIC;
}

/* The first cell that is not empty; every row has one. */
static size_t name_column(const sheet_row *row)
{
    size_t column = 0;
    while (kind_at(row, column) == CELL_EMPTY)
        column++;
    return column;
}

static const char *name_of(const sheet_row *row)
{
    return text_at(row, name_column(row));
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
static bool repeats_a_value(const sheet *file, const sheet_row *row)
{
    for (const sheet_row *above = file->top; above < row; above++)
        if (strcmp(text_at(above, row->width - 1), text_at(row, row->width - 1)) == 0)
            return true;
    return false;
}

/* In a square, a variable may have any name. */
static bool belongs_to_square(const sheet *file, const sheet_row *row)
{
    const char *name = name_of(row);
    for (const sheet_row *names = file->top - (file->top > file->rows); names <= file->top; names++)
        for (size_t column = 1; column < names->width; column++)
            if (strcmp(text_at(names, column), name) == 0)
                return true;
    return (size_t)(row - file->top) + 2 <= row->width - name_column(row);
}

/* Where the summaries at the end of the table start. */
static const sheet_row *find_footer(const sheet *file)
{
    const sheet_row *start = file->end;
    bool has_statistic = false;
    for (const sheet_row *row = file->end - 1; row - file->top >= LEAST_ROWS; row--) {
        name_kind kind = name_kind_of(name_of(row));
        if (kind == NAME_OTHER || (file->reader->options.square && belongs_to_square(file, row)))
            break;
        bool is_doubtful = kind == NAME_QUANTILE ||
                           (kind == NAME_SHORT && is_code_like(name_of(row), name_of(file->top))) ||
                           (kind == NAME_EXTREME && !has_statistic && !repeats_a_value(file, row));
        has_statistic = has_statistic || (kind != NAME_TOTAL && kind != NAME_QUANTILE);
        start = is_doubtful ? start : row;
    }
    return start;
}

static bool is_total(const sheet_row *row)
{
    return kind_at(row, name_column(row)) == CELL_TEXT && name_kind_of(name_of(row)) == NAME_TOTAL;
}

static void drop_summaries(sheet *file)
{
    const sheet_row *footer = find_footer(file);
    size_t body = (size_t)(footer - file->top), totals = 0;
    for (const sheet_row *row = file->top; row < footer && !file->reader->options.square; row++)
        totals += is_total(row);
    bool has_subtotals = totals > 0 && 2 * totals <= body && body - totals >= LEAST_ROWS;

    char names[MAX_LISTED * (MAX_WORD + 4) + 1] = "";
    size_t used = 0, dropped = 0;
    for (sheet_row *row = file->top; row < file->end; row++) {
        if (row < footer && !(has_subtotals && is_total(row)))
            *(row - dropped) = *row;
        else if (dropped++ < MAX_LISTED)
            used += (size_t)snprintf(names + used, sizeof names - used, "%s'%.*s'",
                                     used ? ", " : "", MAX_WORD, name_of(row));
    }
    file->end -= dropped;
    if (dropped == 1)
        cli_warning(file->reader->name, "left out the row named %s", names);
    else if (dropped)
        cli_warning(file->reader->name, "left out %zu rows, named %s%s", dropped, names,
                    dropped > MAX_LISTED ? "..." : "");
}

/* The width that most rows with numbers have, by majority vote; a tie goes to the later rows. */
static size_t usual_width(const sheet *file)
{
    size_t width = 0, lead = 0;
    for (const sheet_row *row = file->rows; row < file->end; row++) {
        if (tally_is_words(row->count))
            continue;
        if (row->width == width)
            lead++;
        else if (lead > 1)
            lead--;
        else {
            width = row->width;
            lead = 1;
        }
    }
    return width;
}

/* A header is one too. Words where the next row has numbers, or too few cells, mark a title such as
 * "Table 1". */
static bool is_title(const sheet *file, const sheet_row *row, size_t width)
{
    const sheet_row *next = row + 1, *last = file->end - 1;
    if (tally_is_words(row->count))
        return true;
    if (kind_at(row, 0) != CELL_TEXT || row == last)
        return false;
    /* A triangle's first row is as short as a title. */
    if (file->reader->options.square && row->count.numbers == 1 && next->count.numbers == 2 &&
        next->width == row->width + 1)
        return false;
    bool rows_have_names = kind_at(last, 0) == CELL_TEXT;
    return tally_is_words(next->count) ||
           (row->width != width && (!rows_have_names || (row->length == 2 && width > 3))) ||
           (file->delimiter == ' ' && row->count.words >= row->count.numbers &&
            row->count.words > last->count.words);
}

/* Words below the table, as opposed to a row of data gone wrong. */
static bool is_note(const sheet *file, const sheet_row *row, size_t width)
{
    bool rows_have_names = kind_at(&file->rows[(row - file->rows) / 2], 0) == CELL_TEXT;
    return width > 1 && tally_is_words(row->count) &&
           (row->length == 1 || (row->width != width && !rows_have_names));
}

bool sheet_find_rows(sheet *file)
{
    size_t width = usual_width(file);
    while (file->top < file->end && is_title(file, file->top, width))
        file->top++;
    while (file->top < file->end && is_note(file, file->end - 1, width))
        file->end--;
    if (file->top == file->end)
        return cli_error(file->reader->name, "holds no rows of numbers");
    drop_summaries(file);
    return true;
}
