#include "learn/design/target.h"

#include "codec/base/memory.h"

#include <cjson/cJSON.h>
#include <math.h>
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

/* The largest entry of the DCT as a kernel. Rotations, and kernels that follow a primary transform,
 * have to pass an input on unchanged. */
static double plain_peak(const gft_design_target *target, const gft_kernel_table *table)
{
    if (target->family == GFT_GIVENS || target->primary_count > 0)
        return 1;
    return sqrt((table->width > 2 ? 2.0 : 1) * (table->height > 2 ? 2 : 1) / table->nodes);
}

bool gft_target_check_scales(const gft_design_target *target, gft_fault *fault)
{
    for (int t = 0; t < target->table_count; t++) {
        const gft_kernel_table *table = &target->tables[t];
        const double most = ldexp(1, table->bits - 1) / plain_peak(target, table);
        if (table->scale > most + 1e-6)
            return GFT_REFUSE(fault, GFT_SUBJECT_TARGET,
                              "target %s, table %s: \"scale\" must be at most %g, since %d "
                              "\"bits\" cannot hold rows of norm %g",
                              target->name, table->name, most, table->bits, table->scale);
    }
    return true;
}

static bool is_same_line(gft_line a, gft_line b)
{
    return a.first == b.first && a.last == b.last;
}

bool gft_plain_is_same(const gft_plain *plain, const gft_plain *other)
{
    for (int length = 1; length <= GFT_BLOCK_SIDE; length++)
        if (!is_same_line(plain->across[length], other->across[length]) ||
            !is_same_line(plain->down[length], other->down[length]))
            return false;
    return true;
}

bool gft_target_is_comparable(const gft_design_target *target, const gft_design_target *other)
{
    const gft_rivals *ours = &target->rivals, *theirs = &other->rivals;
    bool same =
        strcmp(target->name, other->name) == 0 && target->luma_only == other->luma_only &&
        target->least_label == other->least_label && target->most_label == other->most_label &&
        target->whole_diagonals == other->whole_diagonals && ours->count == theirs->count &&
        ours->chroma == theirs->chroma && memcmp(ours->luma, theirs->luma, sizeof ours->luma) == 0;
    for (int f = 0; same && f < ours->count; f++)
        same = gft_plain_is_same(&ours->fixed[f], &theirs->fixed[f]);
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
