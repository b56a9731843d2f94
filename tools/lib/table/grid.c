#include "tools/lib/table/grid.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/comments.h"
#include "tools/lib/table/number.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* In the order of TABLE_DELIMITERS, which is also that of preference. */
static const char DELIMITERS[] = "\t;|, ";

enum {
    HARD_DELIMITERS = 4,
    ONLY_TABS = 1 << 0,
    ONLY_COMMAS = 1 << 3,
    SAMPLE_LINES = 100
};

/* "1,5 2,5": every comma lies between digits, and so does a blank. */
static bool has_spaced_decimals(const char *line, const char *end)
{
    bool spaced = false;
    int commas = 0;
    for (const char *at = line; at < end; at++) {
        bool after_digit = at > line && isdigit((unsigned char)at[-1]);
        if (*at == ',' && (++commas > 1 || !after_digit || !isdigit((unsigned char)at[1])))
            return false;
        if (*at == ' ' && after_digit) {
            const char *next = at + strspn(at, " ");
            spaced = spaced || (commas && (isdigit((unsigned char)*next) || *next == '-'));
            commas = 0;
        }
    }
    return spaced;
}

/* A line of numbers alone in which a space, too, parts two of them, and not as in "1 234". */
static bool has_spaced_numbers(const char *line, const char *end)
{
    if (line + strspn(line, "0123456789+-.eE \t") < end)
        return false;
    for (const char *at = line + 1; at < end; at++) {
        if (*at != ' ' || isblank((unsigned char)at[-1]))
            continue;
        const char *next = at + strspn(at, " ");
        if (!isspace((unsigned char)*next) && (next > at + 1 || strspn(next, "0123456789") != 3))
            return true;
    }
    return false;
}

/* A bit for each hard delimiter outside quotes. A tab beside another delimiter is padding. */
static unsigned delimiters_in(const char *line, const char *end)
{
    unsigned found = 0;
    bool quoted = false;
    for (const char *at = line + strspn(line, " \t"); at < end; at++) {
        quoted ^= *at == '"';
        const char *which =
            *at < '-' || *at > '9' ? memchr(DELIMITERS, *at, HARD_DELIMITERS) : NULL;
        if (!which || quoted)
            continue;
        if (*at != '\t' || !(strchr(",;|\t", at[-1]) || strchr(",;|\n", at[strspn(at, " \t")])))
            found |= 1U << (which - DELIMITERS);
    }
    bool spaced = (found == ONLY_TABS && has_spaced_numbers(line, end)) ||
                  (found == ONLY_COMMAS && has_spaced_decimals(line, end));
    return spaced ? 0 : found;
}

/* The first delimiter that most lines with digits hold, or 0 if there are no such lines. */
static char guess_delimiter(const char *text, bool decimal_comma, bool of_comments)
{
    int votes[HARD_DELIMITERS] = {0};
    int lines = 0;
    /* Decimal commas can stand between commas only in quotes. */
    bool may_be_comma = !decimal_comma || strchr(text, '"');
    for (const char *end = NULL; *text && lines < SAMPLE_LINES; text = end + 1) {
        end = strchr(text, '\n');
        if (text[strcspn(text, "0123456789\n")] == '\n' || comment_starts(text) != of_comments)
            continue;
        unsigned found = delimiters_in(text, end);
        for (int k = 0; k < HARD_DELIMITERS; k++)
            votes[k] += (int)(found >> k & 1);
        lines++;
    }
    for (int k = 0; k < HARD_DELIMITERS; k++)
        if (votes[k] > 0 && 2 * votes[k] >= lines && (may_be_comma || DELIMITERS[k] != ','))
            return DELIMITERS[k];
    return lines ? ' ' : 0;
}

static char choose_delimiter(const table_options *options, const char *text)
{
    if (options->delimiter)
        return DELIMITERS[options->delimiter - 1];
    bool decimal_comma = options->decimal == TABLE_COMMA;
    char found = guess_delimiter(text, decimal_comma, false);
    if (!found)
        found = guess_delimiter(text, decimal_comma, true);
    return (char)(found ? found : ' ');
}

/* Leaves one space between the cells of a line, and none around them. */
static void squeeze_blanks(char *text)
{
    char *to = text;
    bool quoted = false;
    for (const char *from = text; *from; from++) {
        quoted = (quoted ^ (*from == '"')) && *from != '\n';
        if (quoted || !isblank((unsigned char)*from))
            *to++ = *from;
        else if (to > text && to[-1] != '\n' && !isspace((unsigned char)from[1]))
            *to++ = ' ';
    }
    *to = 0;
}

typedef struct cutter {
    grid *cells;
    char *next;    /* in the storage */
    grid_row row;  /* the one being read */
    size_t breaks; /* line ends inside its cells */
} cutter;

static void on_cell(void *data, size_t size, void *context)
{
    cutter *state = context;
    grid *cells = state->cells;
    const char *text = size ? data : "";
    for (size_t i = 0; i < size; i++)
        state->breaks += text[i] == '\n';
    for (; size && isspace((unsigned char)*text); size--)
        text++;
    while (size && isspace((unsigned char)text[size - 1]))
        size--;
    char *copy = state->next + 1;
    memcpy(copy, text, size);
    copy[size] = 0;
    copy[-1] = (char)cell_kind(copy);
    state->next += size + 2;
    cells->cells[cells->cell_count++] = copy;
    if (size)
        state->row.width = cells->cell_count - state->row.first;
}

static void on_row(int end, void *context)
{
    cutter *state = context;
    grid *cells = state->cells;
    (void)end;
    state->row.length = cells->cell_count - state->row.first;
    if (state->row.width)
        cells->rows[cells->row_count++] = state->row;
    state->row =
        (grid_row){.first = cells->cell_count, .line = state->row.line + state->breaks + 1};
    state->breaks = 0;
}

/* Every cell ends at a delimiter or at a line's end, which bounds all three arrays. */
static bool reserve(grid *cells, const char *text, size_t size)
{
    size_t lines = 1;
    size_t delimiters = 0;
    for (size_t i = 0; i < size; i++) {
        lines += text[i] == '\n';
        delimiters += text[i] == cells->delimiter;
    }
    cells->rows = gft_alloc(lines, sizeof *cells->rows);
    cells->cells = gft_alloc(lines + delimiters, sizeof *cells->cells);
    cells->storage = gft_alloc(size + 2 * (lines + delimiters), 1);
    return cells->rows && cells->cells && cells->storage;
}

bool grid_cut(const table_reader *reader, char *text, bool uncomment, grid *cells)
{
    comments_prepare(text, uncomment);
    *cells = (grid){.delimiter = choose_delimiter(&reader->options, text)};
    comments_remove(reader, text, cells->delimiter);
    if (cells->delimiter == ' ')
        squeeze_blanks(text);
    size_t size = strlen(text);
    struct csv_parser parser;
    if (!reserve(cells, text, size) || csv_init(&parser, CSV_REPALL_NL))
        return cli_out_of_memory(reader->name);
    csv_set_delim(&parser, (unsigned char)cells->delimiter);
    csv_set_blk_size(&parser, size / 16 + 128);
    cutter state = {.cells = cells, .next = cells->storage, .row.line = 1};
    bool ok = csv_parse(&parser, text, size, on_cell, on_row, &state) == size ||
              cli_out_of_memory(reader->name);
    /* The text ends with a line's end, so only an open quote leaves a cell to finish. */
    size_t finished = cells->cell_count;
    csv_fini(&parser, on_cell, NULL, &state);
    csv_free(&parser);
    return ok &&
           (finished == cells->cell_count ||
            cli_error(reader->name, "line %zu opens a quote that never closes", state.row.line));
}

void grid_free(grid *cells)
{
    free(cells->rows);
    free((void *)cells->cells);
    free(cells->storage);
}

const char *grid_text(const grid *cells, size_t row, size_t column)
{
    return column < cells->rows[row].width ? cells->cells[cells->rows[row].first + column] : "";
}

unsigned grid_kind(const grid *cells, size_t row, size_t column)
{
    return column < cells->rows[row].width ? (unsigned)grid_text(cells, row, column)[-1]
                                           : CELL_EMPTY;
}
