/* Pieces of a self-contained HTML page. Write errors show in ferror(out). */
#ifndef GFT_TOOLS_REPORT_HTML_H
#define GFT_TOOLS_REPORT_HTML_H

#include "codec/gft.h"

#include <stdbool.h>
#include <stdio.h>

/* The head, with the style sheet, and the first heading. */
void html_begin(FILE *out, const char *title);

/* Adds the script that sorts tables. */
void html_end(FILE *out);

/* Any bytes as text, safe in an element or a quoted attribute, in HTML and in SVG. */
void html_text(FILE *out, const char *text);

/* <tag>text</tag> */
void html_element(FILE *out, const char *tag, const char *text);

/* The picture as a PNG inside the page. Reports its errors. */
bool html_image(FILE *out, const gft_image *image, const char *description);

#endif
