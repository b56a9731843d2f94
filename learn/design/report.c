#include "learn/design/report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const FAMILIES[] = {"dense", "secondary", "separable", "givens"};

/* No step needs checking: `failed` tells at the end whether any lacked memory. */
typedef struct node {
    cJSON *json;
    bool *failed;
} node;

static node add(node parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent.json, key, item)
            : cJSON_AddItemToArray(parent.json, item))
        return (node){item, parent.failed};
    cJSON_Delete(item);
    *parent.failed = true;
    return (node){NULL, parent.failed};
}

/* NaN becomes null. */
static void number(node parent, const char *key, double value)
{
    add(parent, key, cJSON_CreateNumber(value));
}

static void text(node parent, const char *key, const char *value)
{
    add(parent, key, cJSON_CreateString(value));
}

static void add_point(node to, const gft_point *point)
{
    text(to, "family", FAMILIES[point->family]);
    number(to, "gain", point->gain);
    number(to, "multiplies", point->expense.multiplies);
    number(to, "bytes", point->expense.bytes);
}

static double count_edges(const gft_array *graphs, int index)
{
    const float *laplacian = (const float *)graphs->data + (size_t)index * graphs->each;
    size_t edges = 0;
    for (size_t i = 0; i < graphs->each; i++)
        edges += i / graphs->shape[2] < i % graphs->shape[2] && laplacian[i] != 0;
    return (double)edges;
}

static void add_kernel(node to, const gft_kernels *kernels, const gft_score *score, int k)
{
    const gft_place place = gft_target_place(kernels->target, k);
    const gft_kernel_score *kernel = &score->kernels[k];
    number(to, "set", place.set);
    number(to, "kernel", place.kernel);
    number(to, "blocks", round(kernel->offered));
    number(to, "wins", kernel->offered > 0 ? 100 * kernel->wins / kernel->offered : 0);
    number(to, "gain", kernel->gain);
    number(to, "reconstruction_error", kernel->precision.error);
    number(to, "accumulator_bits", kernel->precision.accumulator_bits);
    if (!kernels->histories)
        return;
    number(to, "edges",
           count_edges(gft_kernels_array(kernels, place.table, GFT_LAPLACIANS), place.index));
    number(to, "rho", kernels->histories[k].rho);
    number(to, "pull", kernels->histories[k].pull);
}

static void add_precision(node to, const gft_score *score, int first, int count)
{
    gft_precision worst = {0, 0};
    for (const gft_kernel_score *k = score->kernels + first; count-- > 0; k++) {
        worst.error = fmax(worst.error, k->precision.error);
        worst.accumulator_bits = (int)fmax(worst.accumulator_bits, k->precision.accumulator_bits);
    }
    number(to, "reconstruction_error", worst.error);
    number(to, "accumulator_bits", worst.accumulator_bits);
}

static void add_table(node to, const gft_kernels *kernels, const gft_score *score,
                      const gft_kernel_table *table)
{
    const gft_budget expense = gft_kernel_table_expense(kernels->target, table);
    text(to, "name", table->name);
    number(to, "width", table->width);
    number(to, "height", table->height);
    number(to, "inputs", table->inputs);
    number(to, "outputs", table->outputs);
    number(to, "scale", table->scale);
    number(to, "multiplies", expense.multiplies);
    number(to, "bytes", expense.bytes);
    add_precision(to, score, table->first, table->sets * table->kernels);
    const node list = add(to, "kernels", cJSON_CreateArray());
    for (int k = 0; k < table->sets * table->kernels; k++)
        add_kernel(add(list, NULL, cJSON_CreateObject()), kernels, score, table->first + k);
}

static void warn_of_empty_sets(node warnings, const gft_findings *found, const gft_kernels *kernels,
                               const gft_kernel_table *table)
{
    char sets[4 * GFT_MAX_SETS + 1] = "", line[sizeof sets + 200];
    int count = 0;
    for (int set = 0; set < table->sets; set++) {
        const int k = table->first + set * table->kernels;
        if (found->trained ? kernels->histories[k].blocks == 0
                           : found->score.kernels[k].offered == 0)
            snprintf(sets + strlen(sets), sizeof sets - strlen(sets), count++ ? ", %d" : "%d", set);
    }
    snprintf(line, sizeof line, "%s %s of %s %s empty: no block %s", count > 1 ? "sets" : "set",
             sets, table->name, count > 1 ? "are" : "is",
             found->trained ? "trained those kernels" : "scored those kernels");
    if (count > 0)
        text(warnings, NULL, line);
}

static void add_method(node root, const gft_findings *found, const gft_run *run)
{
    static const char *const kinds[] = {"gft", "klt", "free"};
    const bool by_cost = run->options.kind == GFT_KIND_GRAPH ? run->options.fit_cost
                                                             : run->options.kind == GFT_KIND_FREE;
    number(root, "training_gain", found->training_gain);
    text(root, "transform", kinds[run->options.kind]);
    text(root, "fit", by_cost ? "cost" : "likelihood");
    text(root, "prior", run->options.prior_name);
}

static void add_blocks(node to, const gft_findings *found, const gft_store *store)
{
    number(to, "read", (double)store->read);
    number(to, "skipped", (double)store->skipped);
    number(to, "sampled", (double)store->count);
    number(to, "training", found->trained ? (double)found->counts[GFT_TRAINING] : 0);
    number(to, "tuning", found->trained ? (double)found->counts[GFT_TUNING] : 0);
    number(to, "measured", (double)found->score.blocks);
}

static const char *measured_on(const gft_findings *found)
{
    if (found->role == GFT_MEASURED)
        return found->whole_files ? "files kept back" : "blocks kept back";
    return found->trained ? "the training blocks" : "all blocks";
}

bool gft_design_report(const gft_findings *found, const gft_store *store, const gft_run *run,
                       gft_kernels *kernels)
{
    const gft_design_target *target = kernels->target;
    bool failed = false;
    const node root = {cJSON_CreateObject(), &failed};
    text(root, "target", target->name);
    add_point(root, &(gft_point){target->family, gft_target_expense(target), found->score.gain});
    number(root, "gain_error", found->score.error);
    text(root, "measured_on", measured_on(found));
    add_precision(root, &found->score, 0, target->kernel_count);
    if (found->trained)
        add_method(root, found, run);
    if (found->has_from)
        add_point(add(root, "from", cJSON_CreateObject()), &found->from);
    add_blocks(add(root, "blocks", cJSON_CreateObject()), found, store);
    if (run->options.sweep) {
        const node sweep = add(root, "sweep", cJSON_CreateArray());
        for (int i = 0; i < found->sweep_count; i++)
            add_point(add(sweep, NULL, cJSON_CreateObject()), &found->sweep[i]);
    }
    const node warnings = add(root, "warnings", cJSON_CreateArray());
    const node tables = add(root, "tables", cJSON_CreateArray());
    for (const gft_kernel_table *t = target->tables; t < target->tables + target->table_count;
         t++) {
        add_table(add(tables, NULL, cJSON_CreateObject()), kernels, &found->score, t);
        warn_of_empty_sets(warnings, found, kernels, t);
    }
    char *printed = failed ? NULL : cJSON_Print(root.json);
    cJSON_Delete(root.json);
    if (!printed)
        return gft_fail_memory(run->fault);
    cJSON_free(kernels->report);
    kernels->report = printed;
    return true;
}
