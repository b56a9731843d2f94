/* What a target's kernels cost, and the search for a target that fits a budget. */
#include "codec/base/bits.h"
#include "learn/design/target.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    ROTATION_MULTIPLIES = 4,
    ROTATION_NUMBERS = 4
};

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

/* The tables that a target takes when it moves to another family. */
typedef struct standard_table {
    const char *name;
    gft_family family;
    gft_direction direction;
    int width, height, outputs;
    int scale; /* 0 for the default */
} standard_table;

// clang-format off
static const standard_table STANDARD_TABLES[] = {
    {.family = GFT_DENSE, .name = "dense4x4", .width = 4, .height = 4, .outputs = 16},
    {.family = GFT_DENSE, .name = "dense4x8", .width = 4, .height = 8, .outputs = 20},
    {.family = GFT_DENSE, .name = "dense8x4", .width = 8, .height = 4, .outputs = 20},
    {.family = GFT_DENSE, .name = "dense8x8", .width = 8, .height = 8, .outputs = 32},
    {.family = GFT_SECONDARY, .name = "secondary8x8", .width = 8, .height = 8, .outputs = 16},
    {.family = GFT_SECONDARY, .name = "secondary4x4", .width = 4, .height = 4, .outputs = 16},
    {.family = GFT_SEPARABLE, .name = "across4", .direction = GFT_ACROSS, .width = 4, .height = 1,
     .outputs = 4, .scale = 128},
    {.family = GFT_SEPARABLE, .name = "down4", .direction = GFT_DOWN, .width = 4, .height = 1,
     .outputs = 4, .scale = 128},
    {.family = GFT_SEPARABLE, .name = "across8", .direction = GFT_ACROSS, .width = 8, .height = 1,
     .outputs = 8, .scale = 128},
    {.family = GFT_SEPARABLE, .name = "down8", .direction = GFT_DOWN, .width = 8, .height = 1,
     .outputs = 8, .scale = 128},
    {.family = GFT_SEPARABLE, .name = "across16", .direction = GFT_ACROSS, .width = 16, .height = 1,
     .outputs = 16, .scale = 256},
    {.family = GFT_SEPARABLE, .name = "down16", .direction = GFT_DOWN, .width = 16, .height = 1,
     .outputs = 16, .scale = 256},
    {.family = GFT_SEPARABLE, .name = "across32", .direction = GFT_ACROSS, .width = 32, .height = 1,
     .outputs = 16, .scale = 256},
    {.family = GFT_SEPARABLE, .name = "down32", .direction = GFT_DOWN, .width = 32, .height = 1,
     .outputs = 16, .scale = 256},
};
// clang-format on

/* A secondary table also serves every larger power of two. */
static uint64_t served_sides(const standard_table *standard, int side)
{
    uint64_t sides = UINT64_C(1) << (side - 1);
    while (standard->family == GFT_SECONDARY && (side *= 2) <= GFT_BLOCK_SIDE)
        sides |= UINT64_C(1) << (side - 1);
    return sides;
}

/* Each label keeps the first set that the source's first table offers it. */
static void make_table(gft_kernel_table *table, const standard_table *standard,
                       const gft_design_target *source)
{
    const int nodes = standard->width * standard->height;
    *table = (gft_kernel_table){.width = standard->width,
                                .height = standard->height,
                                .nodes = nodes,
                                .inputs = nodes,
                                .sets = 1,
                                .kernels = source->tables[0].kernels,
                                .direction = standard->direction,
                                .rule_count = 1};
    snprintf(table->name, sizeof table->name, "%s", standard->name);
    gft_kernel_table_defaults(table);
    table->outputs = standard->outputs;
    if (standard->scale)
        table->scale = standard->scale;
    table->rules[0] = (gft_shape_rule){.widths = served_sides(standard, table->width),
                                       .heights = served_sides(standard, table->height),
                                       .keep = {table->outputs, table->outputs}};
    for (int node = 0; node < nodes; node++)
        table->regions[0][node] = (uint8_t)node;
    for (int i = 0; i <= source->most_label - source->least_label; i++) {
        const gft_offer *offer = &source->tables[0].offers[i];
        if (offer->count == 0)
            continue;
        table->offers[i] = (gft_offer){.count = 1,
                                       .sets = {offer->sets[0]},
                                       .least_side = offer->least_side,
                                       .least_coded = offer->least_coded};
        table->sets = gft_max(table->sets, offer->sets[0] + 1);
    }
}

/* Rotations are laid out as the matrices that they stand for. */
static gft_family layout_of(const gft_design_target *source, gft_family family)
{
    if (family != GFT_GIVENS)
        return family;
    return source->primary_count || source->family == GFT_SEPARABLE ? GFT_SECONDARY : GFT_DENSE;
}

static void lay_out(gft_design_target *target, const gft_design_target *source, gft_family layout)
{
    memset(target->primaries, 0, sizeof target->primaries); /* the DCT-2 */
    target->primary_count = layout == GFT_SECONDARY;
    target->table_count = 0;
    for (size_t i = 0; i < sizeof STANDARD_TABLES / sizeof *STANDARD_TABLES; i++)
        if (STANDARD_TABLES[i].family == layout)
            make_table(&target->tables[target->table_count++], &STANDARD_TABLES[i], source);
}

/* `size` bounds outputs, or layers of rotations. */
typedef struct limits {
    double multiplies;
    int size, kernels;
} limits;

static int bounded(double wanted, int least, int most)
{
    return (int)fmin(most, fmax(least, floor(wanted + 1e-9)));
}

static void limit_rules(gft_kernel_table *to, const gft_design_target *full,
                        const gft_kernel_table *table, limits most)
{
    to->outputs = 1;
    for (int r = 0; r < table->rule_count; r++) {
        const int area = gft_max(table->nodes, least_area(full, table, r));
        int *keep = to->rules[r].keep;
        for (int p = 0; p < GFT_MAX_PRIMARIES; p++) {
            const int kept = bounded(fmin(most.size, most.multiplies * area / table->inputs),
                                     full->least_coded, table->rules[r].keep[p]);
            keep[p] = p == 0 || p < full->primary_count ? kept : keep[0];
            to->outputs = gft_max(to->outputs, kept);
        }
    }
}

static void limit_table(gft_kernel_table *to, const gft_design_target *full,
                        const gft_kernel_table *table, limits most)
{
    to->kernels = gft_min(table->kernels, most.kernels);
    if (full->family == GFT_GIVENS) {
        const double each_layer = gft_kernel_table_expense(full, table).multiplies / table->layers;
        to->layers = bounded(fmin(most.size, most.multiplies / each_layer), 1, table->layers);
    } else if (full->family == GFT_SEPARABLE) {
        to->outputs = bounded(fmin(most.size, most.multiplies / 2), 2, table->outputs);
        to->rules[0].keep[0] = to->rules[0].keep[1] = to->outputs;
    } else {
        limit_rules(to, full, table, most);
    }
}

static bool fits(gft_budget expense, gft_budget budget)
{
    return expense.multiplies <= budget.multiplies && expense.bytes <= budget.bytes;
}

/* `target` starts as a copy of `full`. Sizes fall to a quarter before a set loses a kernel. */
static bool shrink(gft_design_target *target, const gft_design_target *full, gft_budget budget,
                   gft_fault *fault)
{
    gft_budget least = gft_target_expense(full);
    limits most = {.multiplies =
                       least.multiplies > budget.multiplies ? budget.multiplies : INFINITY};
    int largest = 0;
    for (const gft_kernel_table *t = full->tables; t < full->tables + full->table_count; t++) {
        largest = gft_max(largest, full->family == GFT_GIVENS ? t->layers : t->outputs);
        most.kernels = gft_max(most.kernels, t->kernels);
    }
    for (; most.kernels > 0; most.kernels--)
        for (most.size = largest; most.size > (most.kernels > 1 ? (largest - 1) / 4 : 0);
             most.size--) {
            for (int t = 0; t < full->table_count; t++)
                limit_table(&target->tables[t], full, &full->tables[t], most);
            least = gft_target_expense(target);
            if (fits(least, budget))
                return true;
        }
    if (least.multiplies > budget.multiplies)
        return GFT_REFUSE(
            fault, GFT_SUBJECT_BUDGET,
            "the budget of %g multiplies a sample is impossible: %s needs at least %g",
            budget.multiplies, full->name, least.multiplies);
    return GFT_REFUSE(fault, GFT_SUBJECT_BUDGET,
                      "the budget of %.0f bytes is impossible: %s needs at least %.0f",
                      budget.bytes, full->name, least.bytes);
}

gft_design_target *gft_target_derive(const gft_design_target *source, gft_family family,
                                     gft_budget budget, gft_fault *fault)
{
    gft_design_target *target = gft_target_copy(source, fault);
    if (!target)
        return NULL;
    const gft_family layout = layout_of(source, family);
    gft_target_changes changes = {.family = family != source->family,
                                  .layout = layout != layout_of(source, source->family)};
    target->family = family;
    if (changes.layout)
        lay_out(target, source, layout);
    /* A rotation's cosine of 1 has to fit, whatever the norm of the rows that it stands for. */
    for (int t = 0; changes.family && family == GFT_GIVENS && t < target->table_count; t++)
        target->tables[t].scale =
            fmin(target->tables[t].scale, ldexp(1, target->tables[t].bits - 1));
    changes.sizes = !fits(gft_target_expense(target), budget);
    bool ok = gft_target_check_scales(target, fault);
    if (ok && changes.sizes) {
        gft_design_target *full = gft_target_copy(target, fault);
        ok = full && shrink(target, full, budget, fault);
        gft_target_free(full);
    }
    target->derived |= changes.family || changes.sizes;
    gft_target_number_kernels(target);
    if (ok && (gft_target_write(target, source, changes) || gft_fail_memory(fault)))
        return target;
    gft_target_free(target);
    return NULL;
}
