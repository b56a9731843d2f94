/* Tells comments from rows that only start like them. */
#include "tools/lib/table/internal.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    SAMPLE_ROWS = 5
};

/* A spreadsheet saves a comment in quotes if it holds the delimiter. */
static const char *marker_of(const char *line)
{
    line += strspn(line, " \t");
    return line + (strncmp(line, "\"# ", 3) == 0);
}

bool comment_starts(const char *line)
{
    const char *start = marker_of(line);
    return (*start == '#' && !cell_is_error(start)) || *start == '%' ||
           strncmp(start, "//", 2) == 0 || strncmp(start, "sep=", 4) == 0;
}

comment_mark comment_mark_of(const char *line, char delimiter)
{
    if (!comment_starts(line))
        return (comment_mark){0};
    const char *marker = marker_of(line);
    return (comment_mark){
        .is_comment = true,
        .may_be_name = *marker == '#' || *marker == '%',
        .is_apart = marker[1] == ' ' && !memchr(line, '"', (size_t)(marker - line)),
        .is_prose = memmem(line, strcspn(line, "\n"), (char[]){delimiter, ' '}, 2) != NULL};
}

/* A remark after the last number of a line. */
static char *find_remark(char *line, char *end)
{
    char *mark = memchr(line, '#', (size_t)(end - line));
    if (!mark || mark == line || !isblank((unsigned char)mark[-1]) ||
        !isblank((unsigned char)mark[1]))
        return end;
    return memchr(line, '"', (size_t)(mark - line)) && memchr(mark, '"', (size_t)(end - mark))
               ? end
               : mark;
}

void text_blank_remarks(char *text, bool uncomment)
{
    for (char *line = text, *end = NULL; *line; line = end + 1) {
        end = strchr(line, '\n');
        char *start = line + strspn(line, " \t");
        if (!comment_starts(start)) {
            uncomment = uncomment && start == end;
            start = find_remark(start, end);
            memset(start, ' ', (size_t)(end - start));
        } else if (uncomment && *start == '#' && isdigit((unsigned char)end[1])) {
            *start = ' ';
        }
    }
}

/* A row is measured without its first cell, which may be a name. */
typedef struct shape {
    size_t width, numbers;
    bool is_named;
} shape;

/* As if the row began at column `first`. */
static shape shape_of(const sheet_row *row, size_t first)
{
    shape found = {.width = row->width - first,
                   .numbers = row->count.numbers,
                   .is_named = row->mark.is_comment || !(kind_at(row, 0) & CELL_NUMBER)};
    for (size_t column = 0; column <= first; column++)
        found.numbers -= (kind_at(row, column) & CELL_NUMBER) != 0;
    return found;
}

/* That of a row of data a little way down, past any title that holds numbers. */
static shape usual_shape(const sheet *file, bool of_comments)
{
    shape usual = {0};
    int seen = 0;
    for (const sheet_row *row = file->top; row < file->end && seen < SAMPLE_ROWS; row++) {
        shape found = shape_of(row, 0);
        if (row->mark.is_comment != of_comments || found.numbers == 0)
            continue;
        seen++;
        if (found.numbers >= usual.numbers)
            usual = found;
    }
    return usual;
}

/* Between blanks, a mark that stands apart is a cell of its own. */
static bool is_full(const sheet *file, const sheet_row *row, shape usual)
{
    shape found = shape_of(row, row->mark.is_apart && file->delimiter == ' ');
    return found.width == usual.width && 2 * found.numbers > usual.numbers;
}

/* Names on the line just above a full row. */
static bool is_header(const sheet *file, const sheet_row *row, shape usual)
{
    const sheet_row *next = row + 1;
    return row->mark.may_be_name && !row->mark.is_prose && file->delimiter != ' ' &&
           row->width == usual.width && shape_of(row, 0).numbers == 0 && next < file->end &&
           next->line == row->line + 1 && !next->mark.is_comment && is_full(file, next, usual);
}

typedef struct line_set {
    size_t first, count;
} line_set;

static void add_line(line_set *set, size_t number)
{
    if (set->count++ == 0)
        set->first = number;
}

static void warn_of(const table_reader *reader, line_set set, const char *fate)
{
    char others[48] = "";
    if (set.count > 1)
        snprintf(others, sizeof others, " (like %zu more)", set.count - 1);
    if (set.count > 0)
        cli_warning(reader->name, "line %zu%s starts like a comment, but is a full row; %s",
                    set.first, others, fate);
}

void sheet_drop_comments(sheet *file)
{
    shape usual = usual_shape(file, false);
    if (!usual.width)
        usual = usual_shape(file, true);
    line_set kept = {0}, dropped = {0};
    bool only_titles = true; /* so far */
    sheet_row *end = file->top;
    for (const sheet_row *row = file->top; row < file->end; row++) {
        bool stays = !row->mark.is_comment || (only_titles && is_header(file, row, usual));
        if (!stays && is_full(file, row, usual)) {
            stays = row->mark.may_be_name && !row->mark.is_apart && usual.is_named;
            add_line(stays ? &kept : &dropped, row->line);
        }
        if (!row->mark.is_comment && row->width > (usual.width + 1) / 2)
            only_titles = false;
        if (stays)
            *end++ = *row;
    }
    file->end = end;
    warn_of(file->reader, kept, "it is read, as no space follows its first character");
    warn_of(file->reader, dropped,
            usual.is_named ? "it is left out, unless you put its name in quotes"
                           : "it is left out");
}
