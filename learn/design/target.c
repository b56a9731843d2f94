#include "learn/design/target.h"

#include "codec/base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A table may take any of these from the target. */
#define SHARED_KEYS                                                                                \
    "about|sets|kernels|set_of_label|primary_of_set|size|inputs|input_order|input_of_kernel|"      \
    "outputs|blocks|direction|layers|scale|bits"
#define TABLE_KEYS "name|" SHARED_KEYS
#define TARGET_KEYS                                                                                \
    "name|derived|family|labels|transposed|luma_only|least_coded|input_bits|fixed|primaries|"      \
    "tables|" SHARED_KEYS

/* Names become file names and C identifiers. */
static bool read_name(const gft_fields *fields, const char *extra, char name[GFT_MAX_NAME])
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(fields->object, "name"));
    bool ok = text && *text && strlen(text) < GFT_MAX_NAME;
    for (const char *at = text; ok && *at; at++)
        ok = ((*at | 32) >= 'a' && (*at | 32) <= 'z') ||
             (at > text && ((*at >= '0' && *at <= '9') || strchr(extra, *at)));
    if (!ok)
        return GFT_MUST_BE(fields, "name", "a letter and up to %d letters, digits or any of %s",
                           GFT_MAX_NAME - 2, extra);
    memcpy(name, text, strlen(text) + 1);
    return true;
}

/* A number, or [first, last]. */
static bool read_range(const cJSON *item, int least, int most, int *first, int *last)
{
    const int size = gft_list_size(item);
    if (size < 1 || size > 2 || !gft_is_whole(gft_list_item(item, 0), least, most))
        return false;
    *first = gft_list_item(item, 0)->valueint;
    if (!gft_is_whole(gft_list_item(item, size - 1), *first, most))
        return false;
    *last = gft_list_item(item, size - 1)->valueint;
    return true;
}

static bool read_labels(const gft_fields *fields, gft_design_target *target)
{
    const cJSON *labels = gft_field(fields, "labels");
    const cJSON *transposed = gft_field(fields, "transposed");
    if (labels &&
        (!read_range(labels, INT16_MIN, INT16_MAX, &target->least_label, &target->most_label) ||
         target->most_label - target->least_label >= GFT_MAX_LABELS))
        return GFT_MUST_BE(fields, "labels", "[least, most], of up to %d labels", GFT_MAX_LABELS);
    for (int i = 0, first, last; i < gft_list_size(transposed); i++) {
        if (!read_range(gft_list_item(transposed, i), target->least_label, target->most_label,
                        &first, &last))
            return GFT_MUST_BE(fields, "transposed", "a list of labels and [first, last] pairs");
        for (int label = first; label <= last; label++)
            target->transposed[label - target->least_label] = true;
    }
    return true;
}

static bool read_offer(const gft_fields *rule, const gft_design_target *target,
                       gft_kernel_table *table)
{
    const cJSON *sets = gft_field(rule, "set");
    const int most = target->family == GFT_SEPARABLE ? 1 : GFT_MAX_OFFERED;
    const int count = gft_list_size(sets);
    int first, last, step = 0;
    if (!gft_fields_known(rule, "labels|set|step") || !gft_field_int(rule, "step", -1, 1, &step))
        return false;
    if (!read_range(gft_field(rule, "labels"), target->least_label, target->most_label, &first,
                    &last))
        return GFT_MUST_BE(rule, "labels", "a label or [first, last], from %d to %d",
                           target->least_label, target->most_label);
    if (count < 1 || count > most)
        return GFT_MUST_BE(rule, "set", "a set, or a list of up to %d", most);
    for (int label = first; label <= last; label++) {
        gft_offer *offer = &table->offers[label - target->least_label];
        const int shift = step * (label - first);
        for (offer->count = 0; offer->count < count; offer->count++) {
            const cJSON *set = gft_list_item(sets, offer->count);
            if (!gft_is_whole(set, -shift, table->sets - 1 - shift))
                return GFT_MUST_BE(rule, "set", "from 0 to %d, for label %d too", table->sets - 1,
                                   label);
            offer->sets[offer->count] = (uint8_t)(set->valueint + shift);
        }
    }
    return true;
}

static bool read_sets(const gft_fields *fields, const gft_design_target *target,
                      gft_kernel_table *table)
{
    const cJSON *rules = gft_field(fields, "set_of_label");
    const cJSON *primaries = gft_field(fields, "primary_of_set");
    table->sets = table->kernels = 1;
    if (!gft_field_int(fields, "sets", 1, GFT_MAX_SETS, &table->sets) ||
        !gft_field_int(fields, "kernels", 1, GFT_MAX_KERNELS, &table->kernels))
        return false;
    for (int label = 0; !rules && label < GFT_MAX_LABELS; label++)
        table->offers[label].count = 1;
    for (int i = 0; i < gft_list_size(rules); i++) {
        gft_fields rule = *fields;
        rule.object = gft_list_item(rules, i);
        rule.defaults = NULL;
        if (!read_offer(&rule, target, table))
            return false;
    }
    for (int set = 0; primaries && set < table->sets; set++) {
        const cJSON *primary = gft_list_item(primaries, set);
        if (!gft_is_whole(primary, 0, target->primary_count - 1))
            return GFT_MUST_BE(fields, "primary_of_set", "an index in \"primaries\" for each set");
        table->primary_of_set[set] = (uint8_t)primary->valueint;
    }
    return true;
}

/* `rows` gives how many nodes each row has, from the left; NULL is all. Returns their number. */
static int read_region(const cJSON *rows, const gft_kernel_table *table, bool zigzag,
                       uint8_t *nodes)
{
    int lengths[GFT_BLOCK_SIDE];
    int count = 0;
    if (rows && (!cJSON_IsArray(rows) || gft_list_size(rows) > table->height))
        return 0;
    for (int y = 0; y < table->height; y++) {
        const cJSON *length = gft_list_item(rows, y);
        if (length && !gft_is_whole(length, 0, table->width))
            return 0;
        lengths[y] = length ? length->valueint : rows ? 0 : table->width;
    }
    for (int line = 0; line < table->width + table->height; line++)
        for (int step = 0; step < table->width + table->height; step++) {
            const int x = zigzag && line % 2 ? line - step : step;
            const int y = zigzag ? line - x : line;
            if (x >= 0 && y >= 0 && y < table->height && x < lengths[y])
                nodes[count++] = (uint8_t)(y * table->width + x);
        }
    return count;
}

static bool read_inputs(const gft_fields *fields, const gft_design_target *target,
                        gft_kernel_table *table)
{
    const cJSON *regions = gft_field(fields, "inputs");
    const cJSON *chosen = gft_field(fields, "input_of_kernel");
    const int count = regions ? gft_list_size(regions) : 1;
    int zigzag = 0;
    if (!gft_field_word(fields, "input_order", "raster|zigzag", &zigzag))
        return false;
    bool ok = count >= 1 && count <= GFT_MAX_REGIONS && (!regions || target->primary_count > 0);
    for (int i = 0; i < count && ok; i++) {
        const int inputs = read_region(gft_list_item(regions, i), table, zigzag, table->regions[i]);
        ok = inputs > 1 && (i == 0 || inputs == table->inputs);
        table->inputs = inputs;
    }
    if (!ok)
        return GFT_MUST_BE(fields, "inputs",
                           "up to %d regions of a primary transform, each a list of row lengths "
                           "within \"size\", with the same sum of 2 or more",
                           GFT_MAX_REGIONS);
    for (int i = 0; chosen && i < table->sets * table->kernels; i++) {
        const cJSON *region =
            gft_list_item(gft_list_item(chosen, i / table->kernels), i % table->kernels);
        if (!gft_is_whole(region, 0, count - 1))
            return GFT_MUST_BE(fields, "input_of_kernel",
                               "for each set a list with each kernel's index in \"inputs\"");
        table->region_of_kernel[i / table->kernels][i % table->kernels] = (uint8_t)region->valueint;
    }
    return true;
}

static bool read_sides(const gft_fields *rule, const char *key, int least, int most, uint64_t *mask)
{
    const cJSON *sides = gft_field(rule, key);
    *mask = sides ? 0 : UINT64_C(1) << (least - 1);
    for (int i = 0; i < gft_list_size(sides); i++) {
        if (!gft_is_whole(gft_list_item(sides, i), least, most))
            return GFT_MUST_BE(rule, key, "a list of sides from %d to %d", least, most);
        *mask |= UINT64_C(1) << (gft_list_item(sides, i)->valueint - 1);
    }
    return true;
}

static bool read_rules(const gft_fields *fields, const gft_design_target *target,
                       gft_kernel_table *table)
{
    const cJSON *rules = gft_field(fields, "blocks");
    const bool larger = target->primary_count > 0;
    table->rule_count = rules ? gft_list_size(rules) : 1;
    if (table->rule_count < 1 || table->rule_count > GFT_MAX_RULES ||
        (rules && target->family == GFT_SEPARABLE))
        return GFT_MUST_BE(fields, "blocks",
                           "a list of 1 to %d rules, and not for separable kernels", GFT_MAX_RULES);
    for (int i = 0; i < table->rule_count; i++) {
        gft_shape_rule *to = &table->rules[i];
        gft_fields rule = *fields;
        rule.object = gft_list_item(rules, i);
        rule.defaults = NULL;
        if ((rules && !gft_fields_known(&rule, "widths|heights|keep")) ||
            !read_sides(&rule, "widths", table->width, larger ? GFT_BLOCK_SIDE : table->width,
                        &to->widths) ||
            !read_sides(&rule, "heights", table->height, larger ? GFT_BLOCK_SIDE : table->height,
                        &to->heights))
            return false;
        const cJSON *keeps = gft_field(&rule, "keep");
        for (int primary = 0; primary < GFT_MAX_PRIMARIES; primary++) {
            const cJSON *keep = gft_list_item(keeps, primary < gft_list_size(keeps) ? primary : 0);
            if (keeps && !gft_is_whole(keep, 1, table->outputs))
                return GFT_MUST_BE(&rule, "keep", "from 1 to %d, or such a number for each primary",
                                   table->outputs);
            to->keep[primary] = keeps ? keep->valueint : table->outputs;
        }
    }
    return true;
}

static bool read_size(const gft_fields *fields, const gft_design_target *target,
                      gft_kernel_table *table)
{
    const cJSON *size = gft_field(fields, "size");
    const bool line = target->family == GFT_SEPARABLE;
    bool ok = gft_list_size(size) == (line ? 1 : 2);
    for (int i = 0; ok && i < gft_list_size(size); i++)
        ok = gft_is_whole(gft_list_item(size, i), 1, line ? GFT_BLOCK_SIDE : GFT_BLOCK_SIDE / 2);
    if (ok) {
        table->width = gft_list_item(size, 0)->valueint;
        table->height = line ? 1 : gft_list_item(size, 1)->valueint;
        table->nodes = table->width * table->height;
    }
    return (ok && table->nodes > 1 && table->nodes <= GFT_MAX_NODES) ||
           GFT_MUST_BE(fields, "size",
                       line ? "a length from 2 to 64"
                            : "[width, height], each up to 32, of 2 to 256 samples");
}

static bool read_table(gft_fields fields, gft_design_target *target, gft_kernel_table *table)
{
    char subject[2 * GFT_MAX_NAME + 32];
    snprintf(subject, sizeof subject, "target %s, table %d", target->name, target->table_count + 1);
    fields.subject = subject;
    if (!gft_fields_known(&fields, TABLE_KEYS) || !read_name(&fields, "_", table->name))
        return false;
    snprintf(subject, sizeof subject, "target %s, table %s", target->name, table->name);
    for (const gft_kernel_table *other = target->tables; other < table; other++)
        if (strcmp(other->name, table->name) == 0)
            return GFT_MUST_BE(&fields, "name", "unlike every other table's");
    if (!read_size(&fields, target, table) || !read_sets(&fields, target, table) ||
        !read_inputs(&fields, target, table))
        return false;
    int direction = GFT_BOTH_WAYS;
    table->outputs = table->inputs;
    table->layers = 32 - __builtin_clz((unsigned)table->inputs - 1);
    table->bits = 8;
    table->scale = 128;
    if (!gft_field_int(&fields, "outputs", 1, table->inputs, &table->outputs) ||
        !gft_field_int(&fields, "layers", 1, GFT_MAX_LAYERS, &table->layers) ||
        !gft_field_int(&fields, "bits", 4, 16, &table->bits) ||
        !gft_field_real(&fields, "scale", 4, 32768, &table->scale) ||
        !gft_field_word(&fields, "direction", "both|across|down", &direction))
        return false;
    if (target->family == GFT_GIVENS && table->scale > 1 << (table->bits - 1))
        return GFT_MUST_BE(&fields, "scale", "at most %d for rotations", 1 << (table->bits - 1));
    table->direction = (gft_direction)direction;
    table->first = target->kernel_count;
    target->kernel_count += table->sets * table->kernels;
    return read_rules(&fields, target, table);
}

static bool read_target(gft_fields fields, gft_design_target *target)
{
    char subject[GFT_MAX_NAME + 8];
    const cJSON *tables = gft_field(&fields, "tables");
    int family = -1;
    if (!gft_fields_known(&fields, TARGET_KEYS) || !read_name(&fields, "_-.", target->name))
        return false;
    snprintf(subject, sizeof subject, "target %s", target->name);
    fields.subject = subject;
    target->least_coded = 1;
    target->input_bits = 16;
    if (!gft_field_word(&fields, "family", GFT_FAMILIES, &family) ||
        !gft_field_int(&fields, "least_coded", 1, 4, &target->least_coded) ||
        !gft_field_int(&fields, "input_bits", 1, 32, &target->input_bits) ||
        !gft_field_flag(&fields, "luma_only", &target->luma_only) ||
        !read_labels(&fields, target) ||
        !gft_plain_read(&fields, "fixed", GFT_MAX_FIXED, target->fixed, &target->fixed_count))
        return false;
    target->family = (gft_family)family;
    const bool has_primaries = gft_field(&fields, "primaries") != NULL;
    if (has_primaries && (family == GFT_DENSE || family == GFT_SEPARABLE))
        return GFT_MUST_BE(&fields, "primaries", "absent from a dense or separable target");
    if ((has_primaries || family == GFT_SECONDARY) &&
        !gft_plain_read(&fields, "primaries", GFT_MAX_PRIMARIES, target->primaries,
                        &target->primary_count))
        return false;
    if (gft_list_size(tables) < 1 || gft_list_size(tables) > GFT_MAX_TABLES)
        return GFT_MUST_BE(&fields, "tables", "a list of 1 to %d tables", GFT_MAX_TABLES);
    fields.defaults = target->json;
    for (; target->table_count < gft_list_size(tables); target->table_count++) {
        fields.object = gft_list_item(tables, target->table_count);
        if (!read_table(fields, target, &target->tables[target->table_count]))
            return false;
    }
    return true;
}

static gft_fields root_fields(const cJSON *json, gft_fault *fault)
{
    return (gft_fields){json, NULL, "target", GFT_DESIGN_BAD_TARGET, fault};
}

gft_design_target *gft_target_adopt(cJSON *json, gft_fault *fault)
{
    gft_design_target *target =
        json ? gft_alloc(1, sizeof *target + GFT_MAX_TABLES * sizeof *target->tables) : NULL;
    if (!target) {
        cJSON_Delete(json);
        gft_fail_memory(fault);
        return NULL;
    }
    target->json = json;
    if (read_target(root_fields(json, fault), target))
        return target;
    gft_target_free(target);
    return NULL;
}

gft_design_target *gft_target_parse(const char *text, gft_fault *fault)
{
    const gft_fields fields = root_fields(NULL, fault);
    cJSON *json = gft_fields_parse(&fields, text);
    return json ? gft_target_adopt(json, fault) : NULL;
}

void gft_target_free(gft_design_target *target)
{
    if (target)
        cJSON_Delete(target->json);
    free(target);
}

gft_place gft_target_place(const gft_design_target *target, int number)
{
    const gft_kernel_table *table = target->tables;
    while (number >= table->first + table->sets * table->kernels)
        table++;
    const int index = number - table->first;
    const int set = index / table->kernels;
    const int kernel = index % table->kernels;
    return (gft_place){table,
                       set,
                       kernel,
                       index,
                       table->regions[table->region_of_kernel[set][kernel]],
                       target->primary_count ? &target->primaries[table->primary_of_set[set]]
                                             : NULL};
}

int gft_target_find_shape(const gft_design_target *target, int width, int height, int *rule)
{
    for (int t = 0; t < target->table_count; t++)
        for (*rule = 0; *rule < target->tables[t].rule_count; ++*rule) {
            const gft_shape_rule *shapes = &target->tables[t].rules[*rule];
            if (shapes->widths >> (width - 1) & shapes->heights >> (height - 1) & 1)
                return t;
        }
    return -1;
}

int gft_target_find_line(const gft_design_target *target, int length, gft_direction direction)
{
    for (int t = 0; t < target->table_count; t++) {
        const gft_kernel_table *table = &target->tables[t];
        if (table->width == length &&
            (table->direction == GFT_BOTH_WAYS || table->direction == direction))
            return t;
    }
    return -1;
}
