/* What the files of this folder share. A function that fails has reported why.
 *
 * read.c tells the format. Delimited text is cut once into a sheet of classified cells, and each
 * later step only narrows the part of the sheet that is data:
 *
 *     text.c       bytes to plain text
 *     delimiter.c  what parts the cells
 *     sheet.c      rows of cells, each with its kind from cell.c
 *     comments.c   without comments
 *     rows.c       without titles, notes and summaries
 *     labels.c     without the header and the row names
 *     columns.c    only the columns that are asked for, or that hold numbers
 *     delimited.c  cells to values; runs the steps above
 *     samples.c    labels and totals that only their values give away
 */
#ifndef GFT_TOOLS_TABLE_INTERNAL_H
#define GFT_TOOLS_TABLE_INTERNAL_H

#include "tools/lib/cli/message.h"
#include "tools/lib/table/table.h"

typedef struct table_reader {
    const char *name;
    table_options options;
    table *result;
} table_reader;

bool npy_parse(const table_reader *reader, const uint8_t *data, size_t size);
bool market_parse(const table_reader *reader, const char *text);
bool delimited_parse(const table_reader *reader, char *text); /* overwrites the text */

/* Returns text to free: UTF-8 (or the file's own code page) with plain spaces and minus signs, and
 * '\n' after every line. */
char *text_decode(const char *name, const uint8_t *data, size_t size);

bool table_check_size(const table_reader *reader, size_t rows, size_t columns);

/* Makes the result a table of zeros. */
bool table_allocate(const table_reader *reader, size_t rows, size_t columns);

/* Resolves options.columns among `count` columns, whose names may be NULL. Returns the indices,
 * to free, and their number; or NULL. */
size_t *table_choose_columns(const table_reader *reader, const char *const *names, size_t count,
                             size_t *chosen);

/* Reports a first row, or with `down` a first column, that may be labels. Returns false. */
bool table_refuse_labels(const table_reader *reader, bool down, const char *why);

/* What a cell may be: one of the first three, or a set of the rest. */
enum {
    CELL_TEXT = 0,
    CELL_EMPTY = 1,
    CELL_BROKEN = 2,  /* stands where a number should: NaN, NA, #DIV/0! */
    CELL_POINT = 4,   /* a number if the decimal mark is a point */
    CELL_COMMA = 8,   /* a number if it is a comma */
    CELL_MARKED = 16, /* has a point or a comma, so the two readings differ */
    CELL_NUMBER = CELL_POINT | CELL_COMMA
};

unsigned cell_kind(const char *text);

/* The value of a cell that is a number with this decimal mark. 5% is 0.05. */
double cell_value(const char *text, char mark);

/* The cell's sign of percent or of a currency, at the same address for each sign; or NULL. */
const char *cell_unit(const char *text);

/* Whether the text starts with one of a spreadsheet's error values, such as #N/A. */
bool cell_is_error(const char *text);

typedef struct sheet_cell {
    uint8_t kind;
    char text[]; /* trimmed */
} sheet_cell;

/* The kinds of the cells in a row or a column. */
typedef struct tally {
    size_t numbers, words, broken;
} tally;

static inline bool tally_is_words(tally count)
{
    return count.numbers == 0 && count.words > count.broken;
}

/* How a line starts; all false unless it does so as a comment. */
typedef struct comment_mark {
    bool is_comment;
    bool may_be_name; /* as in "#7" and "% fat" */
    bool is_apart;    /* a space follows the mark */
    bool is_prose;    /* a space follows a delimiter */
} comment_mark;

typedef struct sheet_row {
    const sheet_cell **cells;
    size_t width;  /* up to its last cell that is not empty; above 0 */
    size_t length; /* with the empty cells after that */
    size_t line;
    tally count;
    comment_mark mark;
} sheet_row;

typedef struct sheet {
    const table_reader *reader;
    char delimiter; /* ' ' for any run of blanks */
    sheet_row *rows;
    const sheet_cell **cells;
    char *storage;

    sheet_row *top, *end; /* the rows of data; end is past the last */
    size_t left, right;   /* the same for columns */
    const sheet_row *header;
    size_t header_shift; /* 1 where the header has no cell above the row names */
    bool has_row_names;
    size_t *columns; /* of the sheet, for each column of the result */
    size_t column_count;
} sheet;

/* Cells past the end of a row are empty. */
static inline const char *text_at(const sheet_row *row, size_t column)
{
    return column < row->width ? row->cells[column]->text : "";
}

static inline unsigned kind_at(const sheet_row *row, size_t column)
{
    return column < row->width ? row->cells[column]->kind : CELL_EMPTY;
}

/* Of the rows of data. */
static inline size_t sheet_height(const sheet *file)
{
    return (size_t)(file->end - file->top);
}

/* Of a column's data: whether it has nothing, and whether it has words but no number. */
bool sheet_column_is_blank(const sheet *file, size_t column);
bool sheet_column_is_words(const sheet *file, size_t column);

/* "" for a column without a name. */
const char *sheet_column_name(const sheet *file, size_t column);

/* Whether a name can only be that of a total or a statistic. */
bool is_summary_name(const char *name);

bool comment_starts(const char *line);
comment_mark comment_mark_of(const char *line, char delimiter);

/* The steps, in order. With `uncomment`, the comment just above the first row becomes a row: NumPy
 * writes its header there. */
void text_blank_remarks(char *text, bool uncomment);
char text_find_delimiter(const table_options *options, const char *text);
bool sheet_cut(sheet *file, char *text); /* overwrites the text; free the sheet either way */
void sheet_drop_comments(sheet *file);
bool sheet_find_rows(sheet *file);
bool sheet_find_labels(sheet *file);
bool sheet_choose_columns(sheet *file);
bool sheet_check_samples(const sheet *file); /* once the result has its values */
void sheet_free(sheet *file);

#endif
