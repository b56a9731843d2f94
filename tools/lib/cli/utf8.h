/* File names are bytes; JSON and HTML need UTF-8. */
#ifndef GFT_TOOLS_UTF8_H
#define GFT_TOOLS_UTF8_H

/* A copy to free, with U+FFFD for each byte that is not UTF-8. NULL if memory runs out. */
char *utf8_repaired(const char *text);

#endif
