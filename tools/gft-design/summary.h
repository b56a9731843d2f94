/* The library's report, as sentences and tables for the terminal and for the page. */
#ifndef GFT_TOOLS_DESIGN_SUMMARY_H
#define GFT_TOOLS_DESIGN_SUMMARY_H

#include "tools/lib/report/listing.h"

#include <cjson/cJSON.h>

/* NaN and "" stand for a missing member. */
static inline double report_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItem(object, key));
}

static inline const char *report_text(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(object, key));
    return text ? text : "";
}

/* Lines that are safe in HTML too. */
void design_summary_lines(const cJSON *report, FILE *out);

listing design_summary_tables(const cJSON *report);
listing design_summary_sweep(const cJSON *report);

#endif
