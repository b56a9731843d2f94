/* JSON results, built with cJSON; an object belongs to one thread at a time. No step needs
 * checking: a NULL parent is allowed, and json_print fails if any allocation did. */
#ifndef GFT_TOOLS_JSON_H
#define GFT_TOOLS_JSON_H

#include <cjson/cJSON.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* The top object. Release it with json_print or cJSON_Delete. */
cJSON *json_new(void);

/* Each adds a member to an object, or with a NULL key an element to an array. */
cJSON *json_object(cJSON *parent, const char *key);
cJSON *json_array(cJSON *parent, const char *key);
void json_bool(cJSON *parent, const char *key, bool value);
void json_count(cJSON *parent, const char *key, uint64_t value);

/* Reads back as the same double. JSON has no infinities or NaN: they become "inf", "-inf" and
 * null. */
void json_number(cJSON *parent, const char *key, double value);

/* NULL becomes null. Here and in keys, a byte that is not UTF-8 becomes U+FFFD. */
void json_text(cJSON *parent, const char *key, const char *text);

/* Prints the document and a newline, and frees it. Reports lack of memory; write errors are left
 * to output_close or cli_finish. */
bool json_print(cJSON *root, FILE *file);

#endif
