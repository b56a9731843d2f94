#include "learn/design/budget.h"

#include "codec/base/bits.h"

#include <math.h>
#include <string.h>

enum {
    ROTATION_MULTIPLIES = 4,
    ROTATION_NUMBERS = 4
};

/* The tables of a target that moves to another family. */
#define SIDES "\"widths\":[8,16,32,64],\"heights\":[8,16,32,64]"
#define ALL_SIDES "\"widths\":[4,8,16,32,64],\"heights\":[4,8,16,32,64]"
#define DENSE(w, h, outputs)                                                                       \
    "{\"name\":\"dense" #w "x" #h "\",\"size\":[" #w "," #h "],\"outputs\":" #outputs "}"
#define LINE(way, n, scale, outputs)                                                               \
    "{\"name\":\"" #way #n "\",\"direction\":\"" #way "\",\"size\":" #n ",\"scale\":" #scale       \
    ",\"outputs\":" #outputs "}"
#define LINES(n, scale, outputs) LINE(across, n, scale, outputs) "," LINE(down, n, scale, outputs)
// clang-format off
static const char *const LAYOUTS[] = {
    [GFT_DENSE] = "[" DENSE(4, 4, 16) "," DENSE(4, 8, 20) "," DENSE(8, 4, 20) ","
        DENSE(8, 8, 32) "]",
    [GFT_SECONDARY] =
        "[{\"name\":\"secondary8x8\",\"size\":[8,8],\"outputs\":16,\"blocks\":{" SIDES "}},"
        "{\"name\":\"secondary4x4\",\"size\":[4,4],\"blocks\":{" ALL_SIDES "}}]",
    [GFT_SEPARABLE] = "[" LINES(4, 128, 4) "," LINES(8, 128, 8) "," LINES(16, 256, 16) ","
        LINES(32, 256, 16) "]"};
// clang-format on

/* Of the blocks that reach this rule; 0 if none does. */
static int least_area(const gft_design_target *target, const gft_kernel_table *table, int rule)
{
    int least = 0;
    for (int height = table->height; height <= GFT_BLOCK_SIDE; height++)
        for (int width = table->width, found; width <= GFT_BLOCK_SIDE; width++)
            if ((least == 0 || width * height < least) &&
                gft_target_find_shape(target, width, height, &found) == table - target->tables &&
                found == rule)
                least = width * height;
    return least;
}

gft_budget gft_kernel_table_expense(const gft_design_target *target, const gft_kernel_table *table)
{
    const int rotations = table->layers * (table->inputs / 2);
    const bool givens = target->family == GFT_GIVENS;
    const int numbers =
        givens ? ROTATION_NUMBERS * rotations + table->outputs : table->outputs * table->inputs;
    gft_budget expense = {0, (double)gft_kernel_table_item_size(target, table) * table->sets *
                                 table->kernels * numbers};
    /* The second pass of a square block sees only the columns that the first kept. */
    if (target->family == GFT_SEPARABLE)
        expense.multiplies = table->outputs * (1 + (double)table->outputs / table->inputs);
    for (int r = 0; target->family != GFT_SEPARABLE && r < table->rule_count; r++) {
        const int area = least_area(target, table, r);
        const int keep = gft_max(table->rules[r].keep[0], table->rules[r].keep[1]);
        const double count = givens ? ROTATION_MULTIPLIES * rotations : keep * table->inputs;
        expense.multiplies = fmax(expense.multiplies, area ? count / area : 0);
    }
    return expense;
}

gft_budget gft_target_expense(const gft_design_target *target)
{
    gft_budget total = {0, 0};
    for (int t = 0; t < target->table_count; t++) {
        const gft_kernel_table *table = &target->tables[t];
        const gft_budget expense = gft_kernel_table_expense(target, table);
        total.multiplies = fmax(total.multiplies, expense.multiplies);
        total.bytes += expense.bytes;
        /* An oblong block takes the cheaper order of its two passes. */
        for (const gft_kernel_table *other = target->tables;
             target->family == GFT_SEPARABLE && other < table; other++)
            total.multiplies =
                fmax(total.multiplies,
                     fmin(table->outputs * (1 + (double)other->outputs / table->inputs),
                          other->outputs * (1 + (double)table->outputs / other->inputs)));
    }
    return total;
}

/* Takes `item` over. */
static bool put(cJSON *object, const char *key, cJSON *item)
{
    cJSON_DeleteItemFromObjectCaseSensitive(object, key);
    if (cJSON_AddItemToObject(object, key, item))
        return true;
    cJSON_Delete(item);
    return false;
}

static bool put_number(cJSON *object, const char *key, double value)
{
    return put(object, key, cJSON_CreateNumber(value));
}

/* Each label keeps its first set in the first table. */
static bool put_sets(cJSON *json, const gft_design_target *target)
{
    cJSON *rules = cJSON_CreateArray();
    bool ok = put(json, "set_of_label", rules);
    int sets = 1;
    for (int label = target->least_label; ok && label <= target->most_label; label++) {
        const gft_offer *offer = &target->tables[0].offers[label - target->least_label];
        if (offer->count == 0)
            continue;
        cJSON *rule = cJSON_CreateObject();
        ok = cJSON_AddItemToArray(rules, rule) && put_number(rule, "labels", label) &&
             put_number(rule, "set", offer->sets[0]);
        sets = gft_max(sets, offer->sets[0] + 1);
    }
    return ok && put_number(json, "sets", sets) &&
           put_number(json, "kernels", target->tables[0].kernels);
}

static bool put_family(cJSON *json, const gft_design_target *target, gft_family family)
{
    static const char *const names[] = {"dense", "secondary", "separable", "givens"};
    static const char *const layout_keys[] = {"primaries",   "primary_of_set",  "size",    "inputs",
                                              "input_order", "input_of_kernel", "outputs", "blocks",
                                              "direction",   "layers",          "scale",   "bits"};
    const gft_family matrices = target->primary_count ? GFT_SECONDARY : GFT_DENSE;
    const gft_family own = target->family == GFT_GIVENS ? matrices : target->family;
    const gft_family rotated = own == GFT_SEPARABLE ? GFT_SECONDARY : own;
    const gft_family layout = family == GFT_GIVENS ? rotated : family;
    bool ok = put(json, "family", cJSON_CreateString(names[family])) &&
              put(json, "derived", cJSON_CreateTrue());
    if (layout != own) {
        for (size_t i = 0; i < sizeof layout_keys / sizeof *layout_keys; i++)
            cJSON_DeleteItemFromObjectCaseSensitive(json, layout_keys[i]);
        ok = ok && put_sets(json, target) && put(json, "tables", cJSON_Parse(LAYOUTS[layout]));
    }
    if (layout == GFT_SECONDARY && !cJSON_HasObjectItem(json, "primaries"))
        ok = ok && put(json, "primaries", cJSON_CreateString("dct2"));
    return ok;
}

/* `size` bounds outputs, or layers of rotations. */
typedef struct limits {
    double multiplies;
    int size, kernels;
} limits;

static cJSON *editable(cJSON *list, int index)
{
    return cJSON_IsArray(list) ? cJSON_GetArrayItem(list, index) : list;
}

static int bounded(double wanted, int least, int most)
{
    return (int)fmin(most, fmax(least, floor(wanted + 1e-9)));
}

static bool limit_rules(cJSON *json, const gft_design_target *target, const gft_kernel_table *table,
                        limits most)
{
    const gft_fields fields = {.object = json, .defaults = target->json};
    const cJSON *own = gft_field(&fields, "blocks");
    cJSON *rules = own ? cJSON_Duplicate(own, true) : cJSON_CreateObject();
    bool ok = put(json, "blocks", rules);
    int outputs = 1;
    for (int r = 0; ok && r < table->rule_count; r++) {
        const int area = gft_max(table->nodes, least_area(target, table, r));
        int keep[GFT_MAX_PRIMARIES];
        for (int p = 0; p < GFT_MAX_PRIMARIES; p++) {
            keep[p] = bounded(fmin(most.size, most.multiplies * area / table->inputs),
                              target->least_coded, table->rules[r].keep[p]);
            outputs = gft_max(outputs, keep[p]);
        }
        ok = put(editable(rules, r), "keep",
                 cJSON_CreateIntArray(keep, gft_max(1, target->primary_count)));
    }
    return ok && put_number(json, "outputs", outputs);
}

static bool limit_table(cJSON *json, const gft_design_target *target, const gft_kernel_table *table,
                        limits most)
{
    const double each_layer = gft_kernel_table_expense(target, table).multiplies / table->layers;
    if (!put_number(json, "kernels", gft_min(table->kernels, most.kernels)))
        return false;
    if (target->family == GFT_GIVENS)
        return put_number(json, "layers",
                          bounded(fmin(most.size, most.multiplies / each_layer), 1, table->layers));
    if (target->family == GFT_SEPARABLE)
        return put_number(json, "outputs",
                          bounded(fmin(most.size, most.multiplies / 2), 2, table->outputs));
    return limit_rules(json, target, table, most);
}

static gft_design_target *limit(const gft_design_target *target, limits most, gft_fault *fault)
{
    cJSON *json = cJSON_Duplicate(target->json, true);
    bool ok = json && put(json, "derived", cJSON_CreateTrue());
    for (int t = 0; ok && t < target->table_count; t++)
        ok = limit_table(editable(cJSON_GetObjectItemCaseSensitive(json, "tables"), t), target,
                         &target->tables[t], most);
    if (!ok)
        cJSON_Delete(json);
    return gft_target_adopt(ok ? json : NULL, fault);
}

static bool fits(gft_budget expense, gft_budget budget)
{
    return expense.multiplies <= budget.multiplies && expense.bytes <= budget.bytes;
}

/* Sizes fall to a quarter before a set loses a kernel. */
static gft_design_target *shrink(const gft_design_target *target, gft_budget budget,
                                 gft_fault *fault)
{
    gft_budget least = gft_target_expense(target);
    const double multiplies = least.multiplies > budget.multiplies ? budget.multiplies : INFINITY;
    int full = 0, kernels = 0;
    for (const gft_kernel_table *t = target->tables; t < target->tables + target->table_count;
         t++) {
        full = gft_max(full, target->family == GFT_GIVENS ? t->layers : t->outputs);
        kernels = gft_max(kernels, t->kernels);
    }
    for (; kernels > 0; kernels--)
        for (int size = full; size > (kernels > 1 ? (full - 1) / 4 : 0); size--) {
            gft_design_target *smaller = limit(target, (limits){multiplies, size, kernels}, fault);
            if (!smaller || fits(least = gft_target_expense(smaller), budget))
                return smaller;
            gft_target_free(smaller);
        }
    if (least.multiplies > budget.multiplies)
        gft_fault_set(fault, GFT_DESIGN_OVER_BUDGET,
                      "the budget of %g multiplies a sample is impossible: %s needs at least %g",
                      budget.multiplies, target->name, least.multiplies);
    gft_fault_set(fault, GFT_DESIGN_OVER_BUDGET,
                  "the budget of %.0f bytes is impossible: %s needs at least %.0f", budget.bytes,
                  target->name, least.bytes);
    return NULL;
}

gft_design_target *gft_target_derive(const gft_design_target *target, gft_family family,
                                     gft_budget budget, gft_fault *fault)
{
    cJSON *json = cJSON_Duplicate(target->json, true);
    if (json && family != target->family && !put_family(json, target, family)) {
        cJSON_Delete(json);
        json = NULL;
    }
    gft_design_target *full = gft_target_adopt(json, fault);
    if (!full || fits(gft_target_expense(full), budget))
        return full;
    gft_design_target *smaller = shrink(full, budget, fault);
    gft_target_free(full);
    return smaller;
}
