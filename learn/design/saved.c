/* Tables are read as the target that they were saved with lays them out, which may since have been
 * corrected or edited. */
#include "learn/design/target.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static __attribute__((format(printf, 2, 3))) void note(gft_design_target *saved, const char *format,
                                                       ...)
{
    static const char more[] = "; and more";
    char text[2 * GFT_MAX_NAME + 64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const size_t used = strlen(saved->differences), room = sizeof saved->differences - used;
    if (strstr(saved->differences, more))
        return;
    if (2 + strlen(text) + sizeof more > room)
        snprintf(saved->differences + used, room, "%s", more);
    else
        snprintf(saved->differences + used, room, "%s%s", used ? "; " : "", text);
}

static const gft_kernel_table *find_table(const gft_design_target *target, const char *name)
{
    for (int t = 0; t < target->table_count; t++)
        if (strcmp(target->tables[t].name, name) == 0)
            return &target->tables[t];
    return NULL;
}

static bool has_same_inputs(const gft_design_target *saved, const gft_kernel_table *table,
                            const gft_design_target *current, const gft_kernel_table *now)
{
    for (int k = 0; k < table->sets * table->kernels; k++) {
        const gft_place old = gft_target_place(saved, table->first + k);
        const gft_place new = gft_target_place(current, now->first + k);
        if (memcmp(old.inputs, new.inputs, (size_t)table->inputs) != 0 ||
            !old.primary != !new.primary ||
            (old.primary && !gft_plain_is_same(old.primary, new.primary)))
            return false;
    }
    return true;
}

static void compare_table(gft_design_target *saved, const gft_design_target *current,
                          const gft_kernel_table *now)
{
    const gft_kernel_table *table = find_table(saved, now->name);
    if (!table) {
        note(saved, "they lack %s", now->name);
        return;
    }
    if (fabs(table->scale / now->scale - 1) > 1e-4)
        note(saved, "%s has scale %.4g, not %.4g", now->name, table->scale, now->scale);
    else if (table->bits > now->bits)
        note(saved, "%s has %d bits, not %d", now->name, table->bits, now->bits);
    if (saved->family != current->family || table->width != now->width ||
        table->height != now->height || table->sets != now->sets ||
        table->kernels != now->kernels || table->inputs != now->inputs ||
        table->outputs != now->outputs ||
        (saved->family == GFT_GIVENS && table->layers != now->layers))
        note(saved, "%s has another shape", now->name);
    else if (!has_same_inputs(saved, table, current, now))
        note(saved, "%s has other inputs, or another input_order", now->name);
}

/* Labels beyond the saved ones get no kernel. */
static void take_rivals(gft_design_target *saved, const gft_design_target *current)
{
    for (int t = 0; t < saved->table_count; t++)
        for (int i = saved->most_label - saved->least_label + 1; i < GFT_MAX_LABELS; i++)
            saved->tables[t].offers[i] = (gft_offer){0};
    memcpy(saved->name, current->name, sizeof saved->name);
    saved->most_label = current->most_label;
    saved->luma_only = current->luma_only;
    saved->whole_diagonals = current->whole_diagonals;
    saved->rivals = current->rivals;
}

gft_design_target *gft_target_of_saved(const char *text, const gft_design_target *current,
                                       gft_fault *fault)
{
    gft_design_target *saved = gft_target_parse(text, fault);
    if (!saved)
        return NULL;
    /* A family or a budget changes the layout on purpose. */
    for (int t = 0; !saved->derived && t < current->table_count; t++)
        compare_table(saved, current, &current->tables[t]);
    if (!saved->derived && !saved->differences[0]) {
        gft_target_free(saved);
        return gft_target_copy(current, fault);
    }
    if (saved->least_label == current->least_label &&
        (strcmp(saved->name, current->name) == 0 || find_table(current, saved->tables[0].name))) {
        take_rivals(saved, current);
        return saved;
    }
    gft_fault_raise(fault, GFT_BAD_ARGUMENT, GFT_SUBJECT_BASE,
                    "the kernels are for a target %s that differs from this %s in its name or "
                    "labels, and in its tables",
                    saved->name, current->name);
    gft_target_free(saved);
    return NULL;
}
