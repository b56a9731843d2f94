/* Checked reading and writing of the members of a JSON object. */
#ifndef GFT_DESIGN_FIELDS_H
#define GFT_DESIGN_FIELDS_H

#include "learn/route/run.h"

#include <cjson/cJSON.h>

typedef struct gft_fields {
    const cJSON *object;
    const cJSON *defaults; /* asked for what the object lacks, or NULL */
    const char *subject;   /* starts each message */
    gft_subject about;
    gft_fault *fault;
} gft_fields;

/* A JSON object to delete, or NULL after a fault that gives the line. */
cJSON *gft_fields_parse(const gft_fields *fields, const char *text);

/* NULL if the member is absent or null. */
const cJSON *gft_field(const gft_fields *fields, const char *key);

void gft_fields_complain(const gft_fields *fields, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Faults with: SUBJECT: "KEY" must be ... */
#define GFT_MUST_BE(...) (gft_fields_complain(__VA_ARGS__), false)

/* Refuses a key that is not among the words, which '|' separates. */
bool gft_fields_known(const gft_fields *fields, const char *words);

bool gft_is_whole(const cJSON *item, int least, int most);

/* An absent member leaves `value` as it is, but that must then be in range. */
bool gft_field_int(const gft_fields *fields, const char *key, int least, int most, int *value);
bool gft_field_real(const gft_fields *fields, const char *key, double least, double most,
                    double *value);
bool gft_field_flag(const gft_fields *fields, const char *key, bool *value);
/* The index of the member among the words. */
bool gft_field_word(const gft_fields *fields, const char *key, const char *words, int *value);

/* A list's length and items; anything else counts as a list of itself, and NULL as empty. */
int gft_list_size(const cJSON *list);
const cJSON *gft_list_item(const cJSON *list, int index);

/* A place to write. No step needs checking: `failed` tells at the end whether any lacked memory. */
typedef struct gft_json {
    cJSON *item;
    bool *failed;
} gft_json;

/* Each appends to a list if `key` is NULL, and otherwise drops any member of that name first. The
 * first takes `item` over. NaN becomes null. */
gft_json gft_json_put(gft_json parent, const char *key, cJSON *item);
void gft_json_number(gft_json parent, const char *key, double value);
void gft_json_text(gft_json parent, const char *key, const char *value);

#endif
