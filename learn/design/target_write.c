/* From a derived target's struct to its JSON. What did not change stays as the user wrote it. */
#include "codec/base/bits.h"
#include "learn/design/fields.h"
#include "learn/design/target.h"

static void write_sides(gft_json rule, const char *key, uint64_t sides)
{
    const gft_json list = gft_json_put(rule, key, cJSON_CreateArray());
    for (int side = 1; side <= GFT_BLOCK_SIDE; side++)
        if (sides >> (side - 1) & 1)
            gft_json_number(list, NULL, side);
}

static void write_table(gft_json to, const gft_design_target *target, const gft_kernel_table *table)
{
    gft_json_text(to, "name", table->name);
    if (target->family == GFT_SEPARABLE) {
        gft_json_text(to, "direction", table->direction == GFT_ACROSS ? "across" : "down");
        gft_json_number(to, "size", table->width);
        gft_json_number(to, "scale", table->scale);
    } else {
        gft_json_put(to, "size", cJSON_CreateIntArray((int[]){table->width, table->height}, 2));
    }
    if (target->primary_count == 0 || table->outputs < table->inputs)
        gft_json_number(to, "outputs", table->outputs);
    if (target->primary_count > 0) {
        const gft_json rule = gft_json_put(to, "blocks", cJSON_CreateObject());
        write_sides(rule, "widths", table->rules[0].widths);
        write_sides(rule, "heights", table->rules[0].heights);
    }
}

/* For standard tables, which all have the same sets. */
static void write_layout(gft_json root, const gft_design_target *target, int kernels)
{
    static const char *const old_keys[] = {"primaries",   "primary_of_set",  "size",    "inputs",
                                           "input_order", "input_of_kernel", "outputs", "blocks",
                                           "direction",   "layers",          "scale",   "bits"};
    for (size_t i = 0; i < sizeof old_keys / sizeof *old_keys; i++)
        cJSON_DeleteItemFromObjectCaseSensitive(root.item, old_keys[i]);
    const gft_json rules = gft_json_put(root, "set_of_label", cJSON_CreateArray());
    for (int label = target->least_label; label <= target->most_label; label++) {
        const gft_offer *offer = &target->tables[0].offers[label - target->least_label];
        if (offer->count == 0)
            continue;
        const gft_json rule = gft_json_put(rules, NULL, cJSON_CreateObject());
        gft_json_number(rule, "labels", label);
        gft_json_number(rule, "set", offer->sets[0]);
        if (offer->least_side)
            gft_json_number(rule, "least_side", offer->least_side);
        if (offer->least_coded)
            gft_json_number(rule, "least_coded", offer->least_coded);
    }
    gft_json_number(root, "sets", target->tables[0].sets);
    gft_json_number(root, "kernels", kernels);
    const gft_json tables = gft_json_put(root, "tables", cJSON_CreateArray());
    for (int t = 0; t < target->table_count; t++)
        write_table(gft_json_put(tables, NULL, cJSON_CreateObject()), target, &target->tables[t]);
}

static gft_json entry(gft_json list, int index)
{
    return (gft_json){(cJSON *)gft_list_item(list.item, index), list.failed};
}

static void write_sizes(gft_json to, const gft_design_target *target, const gft_kernel_table *table)
{
    gft_json_number(to, "kernels", table->kernels);
    if (target->family == GFT_GIVENS) {
        gft_json_number(to, "layers", table->layers);
        return;
    }
    if (target->family != GFT_SEPARABLE) {
        const cJSON *old =
            gft_field(&(gft_fields){.object = to.item, .defaults = target->json}, "blocks");
        const gft_json rules =
            gft_json_put(to, "blocks", old ? cJSON_Duplicate(old, true) : cJSON_CreateObject());
        for (int r = 0; r < table->rule_count; r++)
            gft_json_put(
                entry(rules, r), "keep",
                cJSON_CreateIntArray(table->rules[r].keep, gft_max(1, target->primary_count)));
    }
    gft_json_number(to, "outputs", table->outputs);
}

bool gft_target_write(gft_design_target *target, const gft_design_target *source,
                      gft_target_changes changes)
{
    bool failed = false;
    const gft_json root = {target->json, &failed};
    if (changes.family) {
        gft_json_text(root, "family", gft_family_name(target->family));
        gft_json_put(root, "derived", cJSON_CreateTrue());
        if (changes.layout)
            write_layout(root, target, source->tables[0].kernels);
        if (target->primary_count > 0 &&
            !gft_field(&(gft_fields){.object = root.item}, "primaries"))
            gft_json_text(root, "primaries", "dct2");
    }
    const gft_json tables = {cJSON_GetObjectItemCaseSensitive(root.item, "tables"), &failed};
    for (int t = 0; !changes.layout && t < target->table_count; t++)
        if (target->tables[t].scale != source->tables[t].scale)
            gft_json_number(entry(tables, t), "scale", target->tables[t].scale);
    if (changes.sizes) {
        gft_json_put(root, "derived", cJSON_CreateTrue());
        for (int t = 0; t < target->table_count; t++)
            write_sizes(entry(tables, t), target, &target->tables[t]);
    }
    return !failed;
}
