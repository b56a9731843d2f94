/* From a file's bytes to plain text. */
#ifndef GFT_TOOLS_TABLE_TEXT_H
#define GFT_TOOLS_TABLE_TEXT_H

#include <stddef.h>
#include <stdint.h>

/* Returns text to free: UTF-8 (or the file's own code page) with plain spaces and minus signs, and
 * '\n' after every line. */
char *text_decode(const char *name, const uint8_t *data, size_t size);

#endif
