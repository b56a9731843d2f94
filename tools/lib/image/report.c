#include "tools/lib/image/report.h"

#include <stdarg.h>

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
    va_list arguments;
    va_start(arguments, format);
    if (!report->warning[0])
        vsnprintf(report->warning, sizeof report->warning, format, arguments);
    va_end(arguments);
}

bool report_print(const image_report *report, const char *name, bool ok)
{
    if (!ok)
        cli_error(name, "%s", report->error);
    else if (report->warning[0])
        cli_warning(name, "%s", report->warning);
    return ok;
}
