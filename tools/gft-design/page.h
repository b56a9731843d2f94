/* The HTML page of a design. */
#ifndef GFT_TOOLS_DESIGN_PAGE_H
#define GFT_TOOLS_DESIGN_PAGE_H

#include "learn/gftdesign.h"

#include <cjson/cJSON.h>
#include <stdbool.h>

/* Reports its errors. */
bool design_page_write(const gft_kernels *kernels, const cJSON *report, const char *path);

#endif
