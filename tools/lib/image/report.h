/* Fills in and prints an image_report. */
#ifndef GFT_TOOLS_IMAGE_REPORT_H
#define GFT_TOOLS_IMAGE_REPORT_H

#include "tools/lib/cli/message.h"
#include "tools/lib/image/image.h"

/* The first error is the one kept. Warnings share one line, for as long as they fit. */
bool report_error(image_report *report, const char *format, ...) CLI_PRINTF(2, 3);
void report_warning(image_report *report, const char *format, ...) CLI_PRINTF(2, 3);

static inline bool report_out_of_memory(image_report *report)
{
    report->out_of_memory = true;
    report->error[0] = '\0';
    report_error(report, "%s", gft_status_text(GFT_OUT_OF_MEMORY));
    return false;
}

/* Prints the error of a call that failed, or else its warning. Returns `ok`. */
bool report_print(const image_report *report, const char *name, bool ok);

#endif
