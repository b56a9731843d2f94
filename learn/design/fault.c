#include "learn/design/fault.h"

#include <stdarg.h>
#include <stdio.h>

void gft_fault_set(gft_fault *fault, gft_design_status status, const char *format, ...)
{
    if (fault->status != GFT_DESIGN_OK)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    fault->status = status;
}
