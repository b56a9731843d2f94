/* NIST's Matrix Market exchange format, for real matrices. */
#ifndef GFT_TOOLS_TABLE_MARKET_H
#define GFT_TOOLS_TABLE_MARKET_H

#include "tools/lib/table/reader.h"

bool market_parse(const table_reader *reader, const char *text);

#endif
