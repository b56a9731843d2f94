#include "tools/lib/cli/json.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/utf8.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_bool memory_ran_out;

static void *noted(void *block)
{
    if (!block)
        memory_ran_out = true;
    return block;
}

static void *allocate(size_t size)
{
    return noted(gft_alloc(size, 1));
}

cJSON *json_new(void)
{
    cJSON_InitHooks(&(cJSON_Hooks){allocate, free});
    return cJSON_CreateObject();
}

static cJSON *attach(cJSON *parent, const char *key, cJSON *item)
{
    char *valid_key = key ? noted(utf8_repaired(key)) : NULL;
    bool attached =
        key ? cJSON_AddItemToObject(parent, valid_key, item) : cJSON_AddItemToArray(parent, item);
    free(valid_key);
    if (!attached)
        cJSON_Delete(item);
    return attached ? item : NULL;
}

cJSON *json_object(cJSON *parent, const char *key)
{
    return attach(parent, key, cJSON_CreateObject());
}

cJSON *json_array(cJSON *parent, const char *key)
{
    return attach(parent, key, cJSON_CreateArray());
}

void json_bool(cJSON *parent, const char *key, bool value)
{
    attach(parent, key, cJSON_CreateBool(value));
}

void json_count(cJSON *parent, const char *key, uint64_t value)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, value);
    attach(parent, key, cJSON_CreateRaw(digits));
}

/* cJSON's own printer accepts digits that are off by one unit in the last place. */
void json_number(cJSON *parent, const char *key, double value)
{
    char digits[32];
    if (!isfinite(value)) {
        json_text(parent, key, isnan(value) ? NULL : value > 0 ? "inf" : "-inf");
        return;
    }
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value)
            break;
    }
    attach(parent, key, cJSON_CreateRaw(digits));
}

void json_text(cJSON *parent, const char *key, const char *text)
{
    char *valid = text ? noted(utf8_repaired(text)) : NULL;
    attach(parent, key, valid ? cJSON_CreateString(valid) : cJSON_CreateNull());
    free(valid);
}

bool json_print(cJSON *root, FILE *file)
{
    char *text = memory_ran_out ? NULL : cJSON_Print(root);
    bool ok = text || cli_out_of_memory(NULL);
    if (ok)
        fprintf(file, "%s\n", text);
    free(text);
    cJSON_Delete(root);
    return ok;
}
