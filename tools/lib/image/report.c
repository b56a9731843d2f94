#include "tools/lib/image/internal.h"

#include <stdarg.h>
#include <string.h>

bool report_error(image_report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!report->error[0])
        vsnprintf(report->error, sizeof report->error, format, arguments);
    va_end(arguments);
    return false;
}

void report_warning(image_report *report, const char *format, ...)
{
    char text[IMAGE_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t used = strlen(report->warning);
    const char *joint = used ? "; " : "";
    if (used + strlen(joint) + strlen(text) < sizeof text && !strstr(report->warning, text))
        stpcpy(stpcpy(report->warning + used, joint), text);
}

void report_loss(image_report *report, const char *text)
{
    report->has_loss = true;
    report_warning(report, "%s", text);
}

bool image_report_print(const image_report *report, const char *name, bool ok)
{
    if (!ok)
        cli_error(name, "%s", report->error);
    else if (report->has_loss)
        cli_loss(name, "%s", report->warning);
    else if (report->warning[0])
        cli_warning(name, "%s", report->warning);
    return ok;
}
