/* Cuts delimited text into rows of classified cells. Blank rows are left out. */
#include "codec/gftbase.h"
#include "tools/lib/table/internal.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static void count_cell(tally *count, unsigned kind)
{
    count->numbers += (kind & CELL_NUMBER) != 0;
    count->words += kind == CELL_TEXT;
    count->broken += kind == CELL_BROKEN;
}

/* The row being read is the one at the sheet's end. */
typedef struct cutter {
    sheet *file;
    const sheet_cell **next_cell;
    char *next_byte;
    bool in_row; /* at a line's end, this means in quotes */
} cutter;

static void on_cell(void *data, size_t size, void *context)
{
    cutter *state = context;
    const char *text = size ? data : "";
    for (; size && isspace((unsigned char)*text); size--)
        text++;
    while (size && isspace((unsigned char)text[size - 1]))
        size--;
    sheet_cell *cell = (sheet_cell *)state->next_byte;
    memcpy(cell->text, text, size);
    cell->text[size] = 0;
    cell->kind = (uint8_t)cell_kind(cell->text);
    state->next_byte = cell->text + size + 1;
    *state->next_cell++ = cell;

    sheet_row *row = state->file->end;
    count_cell(&row->count, cell->kind);
    row->length++;
    if (size)
        row->width = row->length;
}

static void on_row(int terminator, void *context)
{
    cutter *state = context;
    (void)terminator;
    state->file->end += state->file->end->width > 0;
    state->in_row = false;
}

/* Leaves one space between the cells of a line, and none around them. Returns its new end. */
static char *squeeze_blanks(char *line)
{
    char *to = line;
    bool quoted = false;
    for (const char *from = line; *from != '\n'; from++) {
        quoted ^= *from == '"';
        if (quoted || !isblank((unsigned char)*from))
            *to++ = *from;
        else if (to > line && !isspace((unsigned char)from[1]))
            *to++ = ' ';
    }
    *to = '\n';
    return to;
}

static bool cut_lines(sheet *file, struct csv_parser *parser, char *text)
{
    cutter state = {.file = file, .next_cell = file->cells, .next_byte = file->storage};
    size_t number = 1;
    for (char *line = text, *end = NULL; *line; line = end + 1, number++) {
        end = strchr(line, '\n');
        if (!state.in_row) {
            *file->end = (sheet_row){.cells = state.next_cell,
                                     .line = number,
                                     .mark = comment_mark_of(line, file->delimiter)};
            state.in_row = true;
            if (file->delimiter != ' ' && strncmp(line, "# ", 2) == 0)
                line += 2; /* NumPy's mark on a header is no part of the first name */
        }
        size_t size = (size_t)((file->delimiter == ' ' ? squeeze_blanks(line) : end) + 1 - line);
        if (csv_parse(parser, line, size, on_cell, on_row, &state) != size)
            return cli_out_of_memory(file->reader->name);
        /* A quote that a comment leaves open ends with its line, which is then no row. */
        if (state.in_row && file->end->mark.is_comment) {
            file->end->mark.may_be_name = false;
            csv_fini(parser, on_cell, on_row, &state);
        }
    }
    return !state.in_row || cli_error(file->reader->name,
                                      "line %zu opens a quote that never closes", file->end->line);
}

bool sheet_cut(sheet *file, char *text)
{
    /* Every cell ends at a delimiter or at a line's end, which bounds all three arrays. */
    size_t size = 0, lines = 1, delimiters = 0;
    for (; text[size]; size++) {
        lines += text[size] == '\n';
        delimiters += text[size] == file->delimiter || text[size] == '\t';
    }
    file->rows = file->top = file->end = gft_alloc(lines, sizeof *file->rows);
    file->cells = (const sheet_cell **)gft_alloc(lines + delimiters, sizeof(sheet_cell *));
    file->storage = gft_alloc(size + 2 * (lines + delimiters), 1);
    struct csv_parser parser;
    if (!file->rows || !file->cells || !file->storage || csv_init(&parser, CSV_REPALL_NL))
        return cli_out_of_memory(file->reader->name);
    csv_set_delim(&parser, (unsigned char)file->delimiter);
    csv_set_blk_size(&parser, size / 16 + 128);
    bool ok = cut_lines(file, &parser, text);
    csv_free(&parser);
    return ok;
}

void sheet_free(sheet *file)
{
    free(file->rows);
    free((void *)file->cells);
    free(file->storage);
    free(file->columns);
}

/* Stops at the first number, which settles both questions below. */
static tally count_column(const sheet *file, size_t column)
{
    tally count = {0};
    for (const sheet_row *row = file->top; row < file->end && !count.numbers; row++)
        count_cell(&count, kind_at(row, column));
    return count;
}

bool sheet_column_is_blank(const sheet *file, size_t column)
{
    tally count = count_column(file, column);
    return count.numbers + count.words + count.broken == 0;
}

bool sheet_column_is_words(const sheet *file, size_t column)
{
    return tally_is_words(count_column(file, column));
}

const char *sheet_column_name(const sheet *file, size_t column)
{
    return file->header && column >= file->header_shift
               ? text_at(file->header, column - file->header_shift)
               : "";
}
