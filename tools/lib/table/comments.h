/* Tells comments from rows that only start like them. Lines keep their numbers. */
#ifndef GFT_TOOLS_TABLE_COMMENTS_H
#define GFT_TOOLS_TABLE_COMMENTS_H

#include "tools/lib/table/reader.h"

/* Whether a line starts as comments do. */
bool comment_starts(const char *line);

/* Blanks the remarks at the ends of lines. With `uncomment`, the comment just above the first row
 * becomes a row: NumPy writes its header there. */
void comments_prepare(char *text, bool uncomment);

/* Blanks the lines that are comments. Warns of those that are full rows, whether kept or not. */
void comments_remove(const table_reader *reader, char *text, char delimiter);

#endif
