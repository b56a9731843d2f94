/* The report, as sentences and tables. */
#include "tools/gft-design/design.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

void design_summary_warn(const gft_design_report *report)
{
    static char printed[GFT_MAX_WARNINGS][GFT_MAX_WARNING];
    for (int i = 0; i < report->warning_count; i++) {
        bool is_new = true;
        for (int j = 0; j < GFT_MAX_WARNINGS; j++)
            is_new = is_new && strcmp(report->warnings[i], printed[j]) != 0;
        if (is_new)
            cli_warning(NULL, "%s", report->warnings[i]);
    }
    memcpy(printed, report->warnings, sizeof printed);
}

void design_summary_lines(const gft_design_report *report, FILE *out)
{
    fprintf(out, "Estimated cost against the fixed transforms alone: %+.3f%%", report->design.gain);
    if (!isnan(report->gain_error))
        fprintf(out, " (standard error %.3f)", report->gain_error);
    fprintf(out, ", on %s.\n", report->measured_on);
    if (report->has_from)
        fprintf(out, "The --from kernels, on the same blocks: %+.3f%%.\n", report->from.gain);
    if (report->trained)
        fprintf(out, "Trained as %s, by %s, with the prior %s: %+.3f%% on the training blocks.\n",
                report->transform, report->fit, report->prior, report->training_gain);
    fprintf(out,
            "Blocks: %" PRIu64 " read, %" PRIu64
            " skipped, %zu to train, %zu to tune, %zu to measure.\n",
            report->blocks.read, report->blocks.skipped, report->blocks.training,
            report->blocks.tuning, report->blocks.measured);
    fprintf(out, "The %s kernels take %.3g multiplies a sample and %.0f bytes.\n",
            gft_family_name(report->design.family), report->design.expense.multiplies,
            report->design.expense.bytes);
}

static void add_cell(listing *list, double value)
{
    listing_number(list, value, "%.7g", round(100 * value) / 100);
}

listing design_summary_tables(const gft_kernels *kernels)
{
    listing list = {0};
    listing_headings(&list, "Table|Kernels|Outputs|Inputs|Multiplies\na sample|Bytes|"
                            "Round-trip\nerror|Accumulator\nbits|Saving\nwhere chosen");
    for (int t = 0; t < kernels->target->table_count; t++) {
        const gft_kernel_table *table = &kernels->target->tables[t];
        const gft_table_report *found = &kernels->report->tables[t];
        const int count = table->sets * table->kernels;
        const double error = 100 * found->precision.error;
        double gain = 0;
        for (int k = 0; k < count; k++)
            gain += kernels->report->kernels[table->first + k].gain;
        listing_text(&list, "%s", table->name);
        add_cell(&list, count);
        add_cell(&list, table->outputs);
        add_cell(&list, table->inputs);
        add_cell(&list, found->expense.multiplies);
        add_cell(&list, found->expense.bytes);
        listing_number(&list, error, "%.2f%%", error);
        add_cell(&list, found->precision.accumulator_bits);
        listing_number(&list, gain, "%+.3f%%", gain);
    }
    return list;
}

listing design_summary_sweep(const gft_design_report *report)
{
    listing list = {0};
    listing_headings(&list, "Family|Multiplies\na sample|Bytes|Gain");
    for (int i = 0; i < report->sweep_count; i++) {
        const gft_point *point = &report->sweep[i];
        listing_text(&list, "%s", gft_family_name(point->family));
        add_cell(&list, point->expense.multiplies);
        add_cell(&list, point->expense.bytes);
        listing_number(&list, point->gain, "%+.3f%%", point->gain);
    }
    return list;
}
