#include "tools/lib/report/listing.h"

#include "codec/gftbase.h"
#include "tools/lib/report/html.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Keeps a column of names from pushing the numbers off the screen. */
enum {
    WIDEST_PADDING = 60
};

CLI_PRINTF(3, 0)
static void add_cell(listing *table, listing_cell cell, const char *format, va_list arguments)
{
    if (table->count == table->capacity) {
        size_t capacity = 2 * table->capacity + 64;
        listing_cell *cells = gft_resize(table->cells, capacity, sizeof *cells);
        table->cells = cells ? cells : table->cells;
        table->capacity = cells ? capacity : table->capacity;
    }
    if (table->count < table->capacity && vasprintf(&cell.text, format, arguments) >= 0)
        table->cells[table->count++] = cell;
    else
        table->out_of_memory = true;
}

void listing_heading(listing *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_cell(table, (listing_cell){0}, format, arguments);
    va_end(arguments);
    table->columns++;
}

void listing_headings(listing *table, const char *headings)
{
    do {
        size_t size = strcspn(headings, "|");
        listing_heading(table, "%.*s", (int)size, headings);
        headings += size;
    } while (*headings++);
}

void listing_text(listing *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_cell(table, (listing_cell){0}, format, arguments);
    va_end(arguments);
}

void listing_number(listing *table, double value, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_cell(table, (listing_cell){NULL, true, value}, isnan(value) ? "n/a" : format, arguments);
    va_end(arguments);
}

static bool is_numeric(const listing *table, size_t column)
{
    return table->count > table->columns && table->cells[table->columns + column].is_number;
}

static bool release(listing table)
{
    for (size_t i = 0; i < table.count; i++)
        free(table.cells[i].text);
    free(table.cells);
    return !table.out_of_memory || cli_out_of_memory(NULL);
}

typedef struct fragment {
    const char *start;
    size_t size;
} fragment;

/* Lines 0 and 1 are the headings' upper and lower halves; the rows follow. */
static fragment fragment_at(const listing *table, size_t line, size_t column)
{
    const char *text = table->cells[(line > 0 ? line - 1 : 0) * table->columns + column].text;
    const char *split = line < 2 ? strchr(text, '\n') : NULL;
    if (line == 0)
        return (fragment){text, split ? (size_t)(split - text) : 0};
    text = split ? split + 1 : text;
    return (fragment){text, strlen(text)};
}

static int characters_in(fragment text)
{
    int count = 0;
    for (size_t i = 0; i < text.size; i++)
        count += ((unsigned char)text.start[i] & 0xC0) != 0x80;
    return count;
}

static void print_line(const listing *table, size_t line, const int *widths, FILE *out)
{
    int blanks = 0;
    bool printed = false;
    for (size_t column = 0; column < table->columns; column++) {
        fragment text = fragment_at(table, line, column);
        int used = characters_in(text), padding = widths[column] > used ? widths[column] - used : 0;
        bool right = is_numeric(table, column);
        blanks += right ? padding : 0;
        if (text.size > 0) {
            fprintf(out, "%*s", blanks, "");
            blanks = 0;
            printed = true;
        }
        for (size_t i = 0; i < text.size; i++)
            fputc((unsigned char)text.start[i] < ' ' ? '?' : text.start[i], out);
        blanks += 2 + (right ? 0 : padding);
    }
    if (printed)
        fputc('\n', out);
}

bool listing_print(listing table, FILE *out)
{
    int *widths = gft_alloc(table.columns, sizeof *widths);
    table.out_of_memory |= !widths;
    size_t lines = table.out_of_memory ? 0 : table.count / table.columns + 1;
    for (size_t line = 0; line < lines; line++) {
        for (size_t column = 0; column < table.columns; column++) {
            int width = characters_in(fragment_at(&table, line, column));
            if (width > widths[column])
                widths[column] = width < WIDEST_PADDING ? width : WIDEST_PADDING;
        }
    }
    for (size_t line = 0; line < lines; line++)
        print_line(&table, line, widths, out);
    free(widths);
    return release(table);
}

static void write_cell(const listing_cell *cell, FILE *out)
{
    /* 1e999 is how JavaScript's Number reads an infinity. */
    if (!cell->is_number)
        fputs("<td>", out);
    else if (isinf(cell->value))
        fprintf(out, "<td class=\"n\" data-v=\"%s1e999\">", cell->value < 0 ? "-" : "");
    else
        fprintf(out, "<td class=\"n\" data-v=\"%.9g\">", cell->value);
    html_text(out, cell->text);
    fputs("</td>", out);
}

bool listing_html(listing table, FILE *out)
{
    if (table.out_of_memory)
        return release(table);
    fputs("<div class=\"scroll\"><table>\n<thead><tr>", out);
    for (size_t column = 0; column < table.columns; column++) {
        fprintf(out, "<th%s><button>", is_numeric(&table, column) ? " class=\"n\"" : "");
        html_text(out, table.cells[column].text);
        fputs("</button></th>", out);
    }
    fputs("</tr></thead>\n<tbody>\n", out);
    for (size_t row = table.columns; row < table.count; row += table.columns) {
        fputs("<tr>", out);
        for (size_t column = 0; column < table.columns; column++)
            write_cell(&table.cells[row + column], out);
        fputs("</tr>\n", out);
    }
    fputs("</tbody></table></div>\n", out);
    return release(table);
}

/* A spreadsheet runs a cell that starts like a formula even inside quotes, but not after '. */
void csv_text(const char *text, FILE *out)
{
    bool is_formula = *text && (strchr("=+-@", text[strspn(text, " ")]) || strchr("\t\r\n", *text));
    bool quoted = strpbrk(text, ",;\t\"\r\n");
    fprintf(out, "%s%s", quoted ? "\"" : "", is_formula ? "'" : "");
    for (; *text; text++)
        fprintf(out, "%s%c", *text == '"' ? "\"" : "", *text);
    fputs(quoted ? "\"" : "", out);
}

bool listing_csv(listing table, FILE *out)
{
    for (size_t i = 0; !table.out_of_memory && i < table.count; i++) {
        const listing_cell *cell = &table.cells[i];
        if (!cell->is_number)
            csv_text(cell->text, out);
        else if (!isnan(cell->value))
            fprintf(out, "%.10g", cell->value);
        fputc((i + 1) % table.columns ? ',' : '\n', out);
    }
    return release(table);
}

static void write_latex_cell(const listing_cell *cell, FILE *out)
{
    for (const char *c = cell->text; *c; c++) {
        if (strchr("#$%&_{}", *c))
            fprintf(out, "\\%c", *c);
        else if (strchr("\\^~", *c))
            fprintf(out, "\\char%d{}", *c);
        else if (strchr("<>|", *c) || (cell->is_number && strchr("+-", *c)))
            fprintf(out, "$%c$", *c);
        else if (strchr("[*", *c)) /* at the start of a row, \\ would take it */
            fprintf(out, "{%c}", *c);
        else
            fputc((unsigned char)*c < ' ' ? ' ' : *c, out);
    }
}

bool listing_latex(listing table, FILE *out)
{
    if (table.out_of_memory || table.columns == 0)
        return release(table);
    fputs("\\begin{tabular}{", out);
    for (size_t column = 0; column < table.columns; column++)
        fputc(is_numeric(&table, column) ? 'r' : 'l', out);
    fputs("}\n\\hline\n", out);
    for (size_t i = 0; i < table.count; i++) {
        write_latex_cell(&table.cells[i], out);
        fputs((i + 1) % table.columns ? " & " : " \\\\\n", out);
        if (i + 1 == table.columns || i + 1 == table.count)
            fputs("\\hline\n", out);
    }
    fputs("\\end{tabular}\n", out);
    return release(table);
}
