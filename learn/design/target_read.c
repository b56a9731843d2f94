/* From a target's JSON to its struct. */
#include "learn/design/fields.h"
#include "learn/design/target.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A table may take any of these from the target. */
#define SHARED_KEYS                                                                                \
    "about|sets|kernels|set_of_label|primary_of_set|size|inputs|input_order|input_of_kernel|"      \
    "outputs|blocks|direction|layers|scale|bits"
#define TABLE_KEYS "name|" SHARED_KEYS
#define TARGET_KEYS                                                                                \
    "name|codec|untried|derived|family|labels|wide_angles|transposed|luma_only|least_coded|"       \
    "input_bits|scan|fixed|fixed_of_label|chroma_fixed|mirrored|mixed|primaries|"                  \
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

static bool read_line(const cJSON *item, gft_line *line)
{
    static const struct {
        const char *name;
        gft_line line;
    } named[] = {
        {.name = "dct2", .line = {.first = 0, .last = 0}},
        {.name = "dst7", .line = {.first = 1, .last = 0}},
        {.name = "dct8", .line = {.first = 0, .last = 1}},
        {.name = "dst4", .line = {.first = 2, .last = 0}},
        {.name = "dct4", .line = {.first = 0, .last = 2}},
        {.name = "dst1", .line = {.first = 1, .last = 1}},
        {.name = "dst2", .line = {.first = 2, .last = 2}},
        {.name = "identity", .line = {.first = -1, .last = 0}},
    };
    if (cJSON_IsNumber(item) && fabs(item->valuedouble) <= 100) {
        *line = (gft_line){(float)fmax(item->valuedouble, 0), (float)fmax(-item->valuedouble, 0)};
        return true;
    }
    for (size_t i = 0; cJSON_IsString(item) && i < sizeof named / sizeof *named; i++)
        if (strcmp(item->valuestring, named[i].name) == 0) {
            *line = named[i].line;
            return true;
        }
    return false;
}

/* One line for every length, or an object from lengths to lines, the rest being the DCT-2. */
static bool read_lines(const cJSON *item, gft_line lines[GFT_BLOCK_SIDE + 1])
{
    gft_line every = {0, 0};
    if (!cJSON_IsObject(item) && !read_line(item, &every))
        return false;
    for (int length = 0; length <= GFT_BLOCK_SIDE; length++)
        lines[length] = every;
    for (const cJSON *entry = item->child; entry; entry = entry->next) {
        char *end = NULL;
        const long length = strtol(entry->string, &end, 10);
        if (*end || length < 1 || length > GFT_BLOCK_SIDE || !read_line(entry, &lines[length]))
            return false;
    }
    return true;
}

/* A list of transforms. Absent, it is the DCT-2 alone. */
static bool read_transforms(const gft_fields *fields, const char *key, int most, gft_plain *list,
                            int *count)
{
    const cJSON *items = gft_field(fields, key);
    memset(list, 0, sizeof *list);
    *count = items ? gft_list_size(items) : 1;
    if (*count < 1 || *count > most)
        return GFT_MUST_BE(fields, key, "a list of 1 to %d transforms", most);
    for (int i = 0; items && i < *count; i++) {
        const cJSON *item = gft_list_item(items, i);
        const int parts = gft_list_size(item);
        if (parts < 1 || parts > 2 || !read_lines(gft_list_item(item, 0), list[i].across) ||
            !read_lines(gft_list_item(item, parts - 1), list[i].down))
            return GFT_MUST_BE(fields, key,
                               "a list of transforms, such as \"dct2\", [\"dst7\", \"dct8\"] or "
                               "{\"4\": \"dst7\"}; entry %d is not one",
                               i + 1);
    }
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

/* One of the rules that `fields` lists, with the labels that it is for. */
static bool open_rule(const gft_fields *fields, const cJSON *item, const char *keys,
                      const gft_design_target *target, gft_fields *rule, int labels[2])
{
    *rule = *fields;
    rule->object = item;
    rule->defaults = NULL;
    return gft_fields_known(rule, keys) &&
           (read_range(gft_field(rule, "labels"), target->least_label, target->most_label,
                       &labels[0], &labels[1]) ||
            GFT_MUST_BE(rule, "labels", "a label or [first, last], from %d to %d",
                        target->least_label, target->most_label));
}

static bool read_rival_rule(const gft_fields *fields, const cJSON *item, gft_design_target *target)
{
    gft_fields rule;
    int labels[2];
    uint32_t offered = 0;
    if (!open_rule(fields, item, "labels|fixed", target, &rule, labels))
        return false;
    const cJSON *indices = gft_field(&rule, "fixed");
    for (int i = 0; i == 0 || i < gft_list_size(indices); i++) {
        if (!gft_is_whole(gft_list_item(indices, i), 0, target->rivals.count - 1))
            return GFT_MUST_BE(fields, "fixed_of_label", "rules with indices in \"fixed\"");
        offered |= UINT32_C(1) << gft_list_item(indices, i)->valueint;
    }
    for (int label = labels[0]; label <= labels[1]; label++)
        target->rivals.luma[label - target->least_label] = offered;
    return true;
}

static bool read_rivals(const gft_fields *fields, gft_design_target *target)
{
    gft_rivals *rivals = &target->rivals;
    const cJSON *rules = gft_field(fields, "fixed_of_label");
    int own = 0;
    if (!read_transforms(fields, "fixed", GFT_MAX_FIXED, rivals->fixed, &rivals->count))
        return false;
    rivals->chroma = (UINT32_C(1) << rivals->count) - 1;
    for (int label = 0; label < GFT_MAX_LABELS; label++)
        rivals->luma[label] = rivals->chroma;
    for (int i = 0; i < gft_list_size(rules); i++)
        if (!read_rival_rule(fields, gft_list_item(rules, i), target))
            return false;
    if (!gft_field(fields, "chroma_fixed"))
        return true;
    if (!read_transforms(fields, "chroma_fixed", GFT_MAX_FIXED, rivals->fixed + rivals->count,
                         &own))
        return false;
    rivals->chroma = ((UINT32_C(1) << own) - 1) << rivals->count;
    rivals->count += own;
    return true;
}

static bool read_offer(const gft_fields *fields, const cJSON *item, const gft_design_target *target,
                       gft_kernel_table *table)
{
    gft_fields rule;
    int labels[2], step = 0, least_side = 0, least_coded = 0;
    if (!open_rule(fields, item, "labels|set|step|least_side|least_coded", target, &rule, labels) ||
        !gft_field_int(&rule, "step", -1, 1, &step) ||
        !gft_field_int(&rule, "least_side", 0, GFT_BLOCK_SIDE, &least_side) ||
        !gft_field_int(&rule, "least_coded", 0, 4, &least_coded))
        return false;
    const cJSON *sets = gft_field(&rule, "set");
    const int most = target->family == GFT_SEPARABLE ? 1 : GFT_MAX_OFFERED;
    const int count = gft_list_size(sets);
    if (count < 1 || count > most)
        return GFT_MUST_BE(&rule, "set", "a set, or a list of up to %d", most);
    for (int label = labels[0]; label <= labels[1]; label++) {
        gft_offer *offer = &table->offers[label - target->least_label];
        const int shift = step * (label - labels[0]);
        offer->least_side = (uint8_t)least_side;
        offer->least_coded = (uint8_t)least_coded;
        for (offer->count = 0; offer->count < count; offer->count++) {
            const cJSON *set = gft_list_item(sets, offer->count);
            if (!gft_is_whole(set, -shift, table->sets - 1 - shift))
                return GFT_MUST_BE(&rule, "set", "from 0 to %d, for label %d too", table->sets - 1,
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
    const int most = target->mirrored || target->mixed ? GFT_MAX_PAIRED : GFT_MAX_KERNELS;
    table->sets = table->kernels = 1;
    if (!gft_field_int(fields, "sets", 1, GFT_MAX_SETS, &table->sets) ||
        !gft_field_int(fields, "kernels", 1, most, &table->kernels))
        return false;
    for (int label = 0; !rules && label < GFT_MAX_LABELS; label++)
        table->offers[label].count = 1;
    for (int i = 0; i < gft_list_size(rules); i++)
        if (!read_offer(fields, gft_list_item(rules, i), target, table))
            return false;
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
            if (keeps && !gft_is_whole(keep, primary == 0, table->outputs))
                return GFT_MUST_BE(&rule, "keep",
                                   "from 1 to %d, or such a number for each primary, of which the "
                                   "second may be 0",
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
    gft_kernel_table_defaults(table);
    if (!gft_field_int(&fields, "outputs", 1, table->inputs, &table->outputs) ||
        !gft_field_int(&fields, "layers", 1, GFT_MAX_LAYERS, &table->layers) ||
        !gft_field_int(&fields, "bits", 4, 16, &table->bits) ||
        !gft_field_real(&fields, "scale", 4, 32768, &table->scale) ||
        !gft_field_word(&fields, "direction", "both|across|down", &direction))
        return false;
    table->direction = (gft_direction)direction;
    return read_rules(&fields, target, table);
}

static bool read_target(gft_fields fields, gft_design_target *target)
{
    char subject[GFT_MAX_NAME + 8];
    const cJSON *tables = gft_field(&fields, "tables");
    int family = -1, scan = 0;
    if (!gft_fields_known(&fields, TARGET_KEYS) || !read_name(&fields, "_-.", target->name))
        return false;
    snprintf(subject, sizeof subject, "target %s", target->name);
    fields.subject = subject;
    target->derived = cJSON_HasObjectItem(fields.object, "derived");
    target->least_coded = 1;
    target->input_bits = 16;
    if (!gft_field_word(&fields, "family", GFT_FAMILIES, &family) ||
        !gft_field_int(&fields, "least_coded", 1, 4, &target->least_coded) ||
        !gft_field_int(&fields, "input_bits", 1, 32, &target->input_bits) ||
        !gft_field_flag(&fields, "luma_only", &target->luma_only) ||
        !gft_field_flag(&fields, "untried", &target->untried) ||
        !gft_field_flag(&fields, "wide_angles", &target->wide_angles) ||
        !gft_field_flag(&fields, "mirrored", &target->mirrored) ||
        !gft_field_flag(&fields, "mixed", &target->mixed) ||
        !gft_field_word(&fields, "scan", "groups|diagonals", &scan) ||
        !read_labels(&fields, target) || !read_rivals(&fields, target))
        return false;
    target->whole_diagonals = scan == 1;
    target->family = (gft_family)family;
    const bool has_primaries = gft_field(&fields, "primaries") != NULL;
    if (has_primaries && (family == GFT_DENSE || family == GFT_SEPARABLE))
        return GFT_MUST_BE(&fields, "primaries", "absent from a dense or separable target");
    if ((has_primaries || family == GFT_SECONDARY) &&
        !read_transforms(&fields, "primaries", GFT_MAX_PRIMARIES, target->primaries,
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
    gft_target_number_kernels(target);
    return true;
}

gft_design_target *gft_target_parse(const char *text, gft_fault *fault)
{
    gft_fields fields = {.subject = "target", .about = GFT_SUBJECT_TARGET, .fault = fault};
    gft_design_target *target = gft_target_new(fault);
    if (!target)
        return NULL;
    fields.object = target->json = gft_fields_parse(&fields, text);
    if (target->json && read_target(fields, target))
        return target;
    gft_target_free(target);
    return NULL;
}
