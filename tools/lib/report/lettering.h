/* Text on a canvas, in DejaVu Sans through FreeType. */
#ifndef GFT_TOOLS_REPORT_LETTERING_H
#define GFT_TOOLS_REPORT_LETTERING_H

#include "tools/lib/cli/message.h"
#include "tools/lib/report/canvas.h"

typedef struct lettering lettering;

/* If the font is not installed, it warns and returns NULL, which draws nothing. */
lettering *lettering_open(void);
void lettering_close(lettering *font);

typedef struct pen {
    lettering *font;
    int x, baseline;
    int size; /* in pixels */
    uint32_t rgb;
} pen;

/* Draws a short line of ASCII, and moves the pen past it. */
void lettering_print(gft_image *canvas, pen *at, const char *format, ...) CLI_PRINTF(3, 4);

#endif
