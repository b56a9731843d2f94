#include "learn/design/report.h"

#include "learn/design/fields.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void gft_design_report_warn(gft_design_report *report, const char *format, ...)
{
    if (report->warning_count == GFT_MAX_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report->warnings[report->warning_count++], GFT_MAX_WARNING, format, arguments);
    va_end(arguments);
}

void gft_design_report_keep_training(gft_design_report *report, const gft_design_report *training)
{
    report->trained = true;
    report->training_gain = training->training_gain;
    report->transform = training->transform;
    report->fit = training->fit;
    memcpy(report->prior, training->prior, sizeof report->prior);
    report->blocks.read += training->blocks.read;
    report->blocks.skipped += training->blocks.skipped;
    report->blocks.sampled += training->blocks.sampled;
    report->blocks.training = training->blocks.training;
    report->blocks.tuning = training->blocks.tuning;
}

static gft_json add_object(gft_json parent, const char *key)
{
    return gft_json_put(parent, key, cJSON_CreateObject());
}

static gft_json add_list(gft_json parent, const char *key)
{
    return gft_json_put(parent, key, cJSON_CreateArray());
}

static void write_expense(gft_json to, gft_budget expense)
{
    gft_json_number(to, "multiplies", expense.multiplies);
    gft_json_number(to, "bytes", expense.bytes);
}

static void write_point(gft_json to, const gft_point *point)
{
    gft_json_text(to, "family", gft_family_name(point->family));
    gft_json_number(to, "gain", point->gain);
    write_expense(to, point->expense);
}

static void write_precision(gft_json to, gft_precision precision)
{
    gft_json_number(to, "reconstruction_error", precision.error);
    gft_json_number(to, "accumulator_bits", precision.accumulator_bits);
}

static void write_kernel(gft_json to, gft_place place, const gft_kernel_report *kernel)
{
    gft_json_number(to, "set", place.set);
    gft_json_number(to, "kernel", place.kernel);
    gft_json_number(to, "blocks", kernel->blocks);
    gft_json_number(to, "wins", kernel->wins);
    gft_json_number(to, "gain", kernel->gain);
    write_precision(to, kernel->precision);
    if (!kernel->has_graph)
        return;
    gft_json_number(to, "edges", (double)kernel->edges);
    gft_json_number(to, "rho", kernel->rho);
    gft_json_number(to, "pull", kernel->pull);
}

static void write_table(gft_json to, const gft_design_report *report,
                        const gft_design_target *target, int index)
{
    const gft_kernel_table *table = &target->tables[index];
    gft_json_text(to, "name", table->name);
    gft_json_number(to, "width", table->width);
    gft_json_number(to, "height", table->height);
    gft_json_number(to, "inputs", table->inputs);
    gft_json_number(to, "outputs", table->outputs);
    gft_json_number(to, "scale", table->scale);
    write_expense(to, report->tables[index].expense);
    write_precision(to, report->tables[index].precision);
    const gft_json list = add_list(to, "kernels");
    for (int k = table->first; k < table->first + table->sets * table->kernels; k++)
        write_kernel(add_object(list, NULL), gft_target_place(target, k), &report->kernels[k]);
}

static void write_blocks(gft_json to, const gft_design_report *report)
{
    gft_json_number(to, "read", (double)report->blocks.read);
    gft_json_number(to, "skipped", (double)report->blocks.skipped);
    gft_json_number(to, "sampled", (double)report->blocks.sampled);
    gft_json_number(to, "training", (double)report->blocks.training);
    gft_json_number(to, "tuning", (double)report->blocks.tuning);
    gft_json_number(to, "measured", (double)report->blocks.measured);
}

char *gft_design_report_print(const gft_design_report *report, const gft_design_target *target)
{
    bool failed = false;
    const gft_json root = {cJSON_CreateObject(), &failed};
    gft_json_text(root, "target", target->name);
    write_point(root, &report->design);
    gft_json_number(root, "gain_error", report->gain_error);
    gft_json_text(root, "measured_on", report->measured_on);
    write_precision(root, report->precision);
    if (report->trained) {
        gft_json_number(root, "training_gain", report->training_gain);
        gft_json_text(root, "transform", report->transform);
        gft_json_text(root, "fit", report->fit);
        gft_json_text(root, "prior", report->prior);
    }
    if (report->has_from)
        write_point(add_object(root, "from"), &report->from);
    write_blocks(add_object(root, "blocks"), report);
    if (report->has_sweep) {
        const gft_json sweep = add_list(root, "sweep");
        for (int i = 0; i < report->sweep_count; i++)
            write_point(add_object(sweep, NULL), &report->sweep[i]);
    }
    const gft_json warnings = add_list(root, "warnings");
    for (int i = 0; i < report->warning_count; i++)
        gft_json_text(warnings, NULL, report->warnings[i]);
    const gft_json tables = add_list(root, "tables");
    for (int t = 0; t < target->table_count; t++)
        write_table(add_object(tables, NULL), report, target, t);
    char *text = failed ? NULL : cJSON_Print(root.item);
    cJSON_Delete(root.item);
    return text;
}
