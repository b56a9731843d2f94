#include "learn/design/fields.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

cJSON *gft_fields_parse(const gft_fields *fields, const char *text)
{
    const char *end = text;
    cJSON *root = cJSON_ParseWithOpts(text, &end, true);
    if (cJSON_IsObject(root))
        return root;
    size_t line = 1;
    for (const char *at = text; !root && at < end; at++)
        line += *at == '\n';
    cJSON_Delete(root);
    gft_fault_raise(fields->fault, GFT_BAD_ARGUMENT, fields->about,
                    "%s: not a JSON object: see line %zu", fields->subject, line);
    return NULL;
}

const cJSON *gft_field(const gft_fields *fields, const char *key)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(fields->object, key);
    if (!item)
        item = cJSON_GetObjectItemCaseSensitive(fields->defaults, key);
    return cJSON_IsNull(item) ? NULL : item;
}

void gft_fields_complain(const gft_fields *fields, const char *key, const char *format, ...)
{
    char wanted[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(wanted, sizeof wanted, format, arguments);
    va_end(arguments);
    gft_fault_raise(fields->fault, GFT_BAD_ARGUMENT, fields->about, "%s: \"%s\" must be %s",
                    fields->subject, key, wanted);
}

static int find_word(const char *words, const char *word)
{
    for (int index = 0; word && *words; index++) {
        const size_t length = strcspn(words, "|");
        if (strlen(word) == length && strncmp(words, word, length) == 0)
            return index;
        words += length + (words[length] == '|');
    }
    return -1;
}

bool gft_fields_known(const gft_fields *fields, const char *words)
{
    if (!cJSON_IsObject(fields->object))
        return GFT_REFUSE(fields->fault, fields->about, "%s: expected an object with the keys %s",
                          fields->subject, words);
    for (const cJSON *item = fields->object->child; item; item = item->next)
        if (find_word(words, item->string) < 0)
            return GFT_REFUSE(fields->fault, fields->about, "%s: the key \"%.64s\" is unknown",
                              fields->subject, item->string);
    return true;
}

bool gft_is_whole(const cJSON *item, int least, int most)
{
    return item && cJSON_IsNumber(item) && item->valuedouble >= least &&
           item->valuedouble <= most && item->valuedouble == floor(item->valuedouble);
}

bool gft_field_int(const gft_fields *fields, const char *key, int least, int most, int *value)
{
    const cJSON *item = gft_field(fields, key);
    if (item ? !gft_is_whole(item, least, most) : *value < least || *value > most)
        return GFT_MUST_BE(fields, key, "a whole number from %d to %d", least, most);
    *value = item ? item->valueint : *value;
    return true;
}

bool gft_field_real(const gft_fields *fields, const char *key, double least, double most,
                    double *value)
{
    const cJSON *item = gft_field(fields, key);
    *value = item ? cJSON_GetNumberValue(item) : *value;
    return (*value >= least && *value <= most) ||
           GFT_MUST_BE(fields, key, "a number from %g to %g", least, most);
}

bool gft_field_flag(const gft_fields *fields, const char *key, bool *value)
{
    const cJSON *item = gft_field(fields, key);
    *value = item ? cJSON_IsTrue(item) : *value;
    return !item || cJSON_IsBool(item) || GFT_MUST_BE(fields, key, "true or false");
}

bool gft_field_word(const gft_fields *fields, const char *key, const char *words, int *value)
{
    const cJSON *item = gft_field(fields, key);
    *value = item ? find_word(words, cJSON_GetStringValue(item)) : *value;
    return *value >= 0 || GFT_MUST_BE(fields, key, "one of %s", words);
}

int gft_list_size(const cJSON *list)
{
    return cJSON_IsArray(list) ? cJSON_GetArraySize(list) : list != NULL;
}

const cJSON *gft_list_item(const cJSON *list, int index)
{
    if (cJSON_IsArray(list))
        return cJSON_GetArrayItem(list, index);
    return index == 0 ? list : NULL;
}

gft_json gft_json_put(gft_json parent, const char *key, cJSON *item)
{
    if (key)
        cJSON_DeleteItemFromObjectCaseSensitive(parent.item, key);
    if (key ? cJSON_AddItemToObject(parent.item, key, item)
            : cJSON_AddItemToArray(parent.item, item))
        return (gft_json){item, parent.failed};
    cJSON_Delete(item);
    *parent.failed = true;
    return (gft_json){NULL, parent.failed};
}

void gft_json_number(gft_json parent, const char *key, double value)
{
    gft_json_put(parent, key, cJSON_CreateNumber(value));
}

void gft_json_text(gft_json parent, const char *key, const char *value)
{
    gft_json_put(parent, key, cJSON_CreateString(value));
}
