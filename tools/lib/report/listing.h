/* A table that is built once and shown as aligned text, HTML that sorts, CSV or LaTeX.
 *
 * Start from zero. Add the headings, then cells row by row. No step needs checking. */
#ifndef GFT_TOOLS_REPORT_LISTING_H
#define GFT_TOOLS_REPORT_LISTING_H

#include "tools/lib/cli/message.h"

#include <stdio.h>

typedef struct listing_cell {
    char *text;
    bool is_number;
    double value;
} listing_cell;

typedef struct listing {
    listing_cell *cells;
    size_t columns, count, capacity;
    bool out_of_memory;
} listing;

/* A heading may have two lines. */
void listing_heading(listing *table, const char *format, ...) CLI_PRINTF(2, 3);

/* Several headings, separated by '|'. */
void listing_headings(listing *table, const char *headings);

void listing_text(listing *table, const char *format, ...) CLI_PRINTF(2, 3);

/* The cell sorts by `value`. If that is NaN it shows "n/a" in place of the format. */
void listing_number(listing *table, double value, const char *format, ...) CLI_PRINTF(3, 4);

/* Each frees the table, and reports lack of memory. */
typedef bool listing_writer(listing table, FILE *out);
listing_writer listing_print, listing_html, listing_latex;

/* Numbers come in full, and NaN as an empty cell. */
listing_writer listing_csv;

/* One cell, quoted where it must be. */
void csv_text(const char *text, FILE *out);

#endif
