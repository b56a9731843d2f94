/* CSV and its kin: from the cells that hold data to a table. */
#ifndef GFT_TOOLS_TABLE_DELIMITED_H
#define GFT_TOOLS_TABLE_DELIMITED_H

#include "tools/lib/table/reader.h"

/* Overwrites the text. */
bool delimited_parse(const table_reader *reader, char *text);

#endif
