#include "learn/design/target.h"

#include "codec/base/memory.h"

#include <cjson/cJSON.h>
#include <stdlib.h>
#include <string.h>

const char *gft_family_name(gft_family family)
{
    static const char *const names[] = {[GFT_DENSE] = "dense",
                                        [GFT_SECONDARY] = "secondary",
                                        [GFT_SEPARABLE] = "separable",
                                        [GFT_GIVENS] = "givens"};
    return names[family];
}

gft_design_target *gft_target_new(gft_fault *fault)
{
    gft_design_target *target =
        gft_alloc(1, sizeof *target + GFT_MAX_TABLES * sizeof *target->tables);
    if (!target)
        gft_fail_memory(fault);
    return target;
}

gft_design_target *gft_target_copy(const gft_design_target *target, gft_fault *fault)
{
    gft_design_target *copy = gft_target_new(fault);
    if (!copy)
        return NULL;
    memcpy(copy, target, sizeof *copy + (size_t)target->table_count * sizeof *copy->tables);
    copy->json = cJSON_Duplicate(target->json, true);
    if (copy->json)
        return copy;
    free(copy);
    gft_fail_memory(fault);
    return NULL;
}

void gft_target_free(gft_design_target *target)
{
    if (target)
        cJSON_Delete(target->json);
    free(target);
}

void gft_kernel_table_defaults(gft_kernel_table *table)
{
    table->outputs = table->inputs;
    table->layers = 32 - __builtin_clz((unsigned)table->inputs - 1);
    table->bits = 8;
    table->scale = 128;
}

void gft_target_number_kernels(gft_design_target *target)
{
    target->kernel_count = 0;
    for (int t = 0; t < target->table_count; t++) {
        target->tables[t].first = target->kernel_count;
        target->kernel_count += target->tables[t].sets * target->tables[t].kernels;
    }
}

bool gft_target_check_scales(const gft_design_target *target, gft_fault *fault)
{
    for (int t = 0; target->family == GFT_GIVENS && t < target->table_count; t++) {
        const gft_kernel_table *table = &target->tables[t];
        if (table->scale > 1 << (table->bits - 1))
            return GFT_REFUSE(fault, GFT_SUBJECT_TARGET,
                              "target %s, table %s: \"scale\" must be at most %d for rotations",
                              target->name, table->name, 1 << (table->bits - 1));
    }
    return true;
}

static bool is_same_line(gft_line a, gft_line b)
{
    return a.first == b.first && a.last == b.last;
}

bool gft_target_is_comparable(const gft_design_target *target, const gft_design_target *other)
{
    bool same = strcmp(target->name, other->name) == 0 && target->luma_only == other->luma_only &&
                target->least_label == other->least_label &&
                target->most_label == other->most_label &&
                target->fixed_count == other->fixed_count;
    for (int f = 0; same && f < target->fixed_count; f++)
        for (int length = 1; same && length <= GFT_BLOCK_SIDE; length++)
            same = is_same_line(target->fixed[f].across[length], other->fixed[f].across[length]) &&
                   is_same_line(target->fixed[f].down[length], other->fixed[f].down[length]);
    return same;
}

gft_place gft_target_place(const gft_design_target *target, int number)
{
    const gft_kernel_table *table = target->tables;
    while (number >= table->first + table->sets * table->kernels)
        table++;
    const int index = number - table->first;
    const int set = index / table->kernels;
    const int kernel = index % table->kernels;
    return (gft_place){
        .table = table,
        .set = set,
        .kernel = kernel,
        .index = index,
        .inputs = table->regions[table->region_of_kernel[set][kernel]],
        .primary = target->primary_count ? &target->primaries[table->primary_of_set[set]] : NULL};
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
