#include "tools/lib/table/comments.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/table/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    SAMPLE_ROWS = 5,
    LONGEST_NUMBER = 64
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

void comments_prepare(char *text, bool uncomment)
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

typedef struct shape {
    size_t width;   /* up to the last cell that is not empty; 0 if a quote stays open */
    size_t numbers; /* after the first cell */
    bool is_named;  /* the first cell is no number */
} shape;

static unsigned kind_between(const char *start, const char *end)
{
    char cell[LONGEST_NUMBER];
    while (start < end && strchr(" \t\"", *start))
        start++;
    while (start < end && strchr(" \t\"", end[-1]))
        end--;
    if (end - start >= LONGEST_NUMBER)
        return CELL_TEXT;
    *(char *)mempcpy(cell, start, (size_t)(end - start)) = 0;
    return cell_kind(cell);
}

static shape shape_of(const char *at, char delimiter)
{
    const char stops[] = {'\n', delimiter, (char)(delimiter == ' ' ? '\t' : 0), 0};
    shape found = {0};
    for (size_t column = 0;; column++, at++) {
        at += strspn(at, delimiter == '\t' ? " " : " \t");
        const char *start = at;
        for (; *at == '"'; at++) {
            at += 1 + strcspn(at + 1, "\"\n");
            if (*at == '\n')
                return (shape){0};
        }
        at += strcspn(at, stops);
        unsigned kind = kind_between(start, at);
        found.width = kind == CELL_EMPTY ? found.width : column + 1;
        found.numbers += column > 0 && kind & CELL_NUMBER;
        found.is_named |= column == 0 && !(kind & CELL_NUMBER);
        if (*at == '\n')
            return found;
    }
}

/* That of a row of data a little way down, past any title that holds numbers. */
static shape usual_shape(const char *text, char delimiter, bool of_comments)
{
    shape usual = {0};
    for (int rows = 0; *text && rows < SAMPLE_ROWS; text = strchr(text, '\n') + 1) {
        shape row = comment_starts(text) == of_comments ? shape_of(text, delimiter) : (shape){0};
        rows += row.numbers > 0;
        if (row.numbers > 0 && row.numbers >= usual.numbers)
            usual = row;
    }
    return usual;
}

static bool is_full(shape row, shape usual)
{
    return row.width == usual.width && 2 * row.numbers > usual.numbers;
}

/* Names just above the first row, where no other header stands. Prose has blanks after its commas.
 */
static bool is_header(const char *line, const char *end, char delimiter, shape usual)
{
    shape row = shape_of(line, delimiter);
    return delimiter != ' ' && row.width > 1 && row.width == usual.width && row.numbers == 0 &&
           !memmem(line, (size_t)(end - line), (char[]){delimiter, ' '}, 2) && end[1] &&
           !comment_starts(end + 1) && is_full(shape_of(end + 1, delimiter), usual);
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

void comments_remove(const table_reader *reader, char *text, char delimiter)
{
    shape usual = usual_shape(text, delimiter, false);
    if (!usual.width)
        usual = usual_shape(text, delimiter, true);
    line_set kept = {0}, dropped = {0};
    bool at_top = true;
    size_t number = 1;
    for (char *line = text, *end = NULL; *line; line = end + 1, number++) {
        end = strchr(line, '\n');
        if (!comment_starts(line)) {
            at_top = at_top && shape_of(line, delimiter).width < (usual.width + 1) / 2 + 1;
            continue;
        }
        const char *marker = marker_of(line);
        bool may_be_name = *marker == '#' || *marker == '%';
        if (may_be_name && at_top && is_header(line, end, delimiter, usual)) {
            *line = (char)(strncmp(line, "# ", 2) == 0 ? ' ' : *line); /* as NumPy writes it */
            continue;
        }
        bool is_apart = marker[1] == ' ' && !memchr(line, '"', (size_t)(marker - line));
        bool is_row = is_full(shape_of(is_apart ? marker + 2 : line, delimiter), usual);
        if (is_row && may_be_name && !is_apart && usual.is_named) {
            add_line(&kept, number);
            continue;
        }
        if (is_row)
            add_line(&dropped, number);
        memset(line, ' ', (size_t)(end - line));
    }
    warn_of(reader, kept, "it is read, as no space follows its first character");
    warn_of(reader, dropped,
            usual.is_named ? "it is left out, unless you put its name in quotes"
                           : "it is left out");
}
