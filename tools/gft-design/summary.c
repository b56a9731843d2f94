#include "tools/gft-design/summary.h"

#include <math.h>

void design_summary_lines(const cJSON *report, FILE *out)
{
    const cJSON *blocks = cJSON_GetObjectItem(report, "blocks");
    const cJSON *from = cJSON_GetObjectItem(report, "from");
    fprintf(out, "Estimated cost against the fixed transforms alone: %+.3f%%",
            report_number(report, "gain"));
    if (!isnan(report_number(report, "gain_error")))
        fprintf(out, " (standard error %.3f)", report_number(report, "gain_error"));
    fprintf(out, ", on %s.\n", report_text(report, "measured_on"));
    if (from)
        fprintf(out, "The --from kernels, on the same blocks: %+.3f%%.\n",
                report_number(from, "gain"));
    if (!isnan(report_number(report, "training_gain")))
        fprintf(out, "Trained as %s, by %s, with the prior %s: %+.3f%% on the training blocks.\n",
                report_text(report, "transform"), report_text(report, "fit"),
                report_text(report, "prior"), report_number(report, "training_gain"));
    fprintf(out, "Blocks: %.0f read, %.0f skipped, %.0f to train, %.0f to tune, %.0f to measure.\n",
            report_number(blocks, "read"), report_number(blocks, "skipped"),
            report_number(blocks, "training"), report_number(blocks, "tuning"),
            report_number(blocks, "measured"));
    fprintf(out, "The %s kernels take %.3g multiplies a sample and %.0f bytes.\n",
            report_text(report, "family"), report_number(report, "multiplies"),
            report_number(report, "bytes"));
}

static void add_cell(listing *list, const cJSON *object, const char *key)
{
    listing_number(list, report_number(object, key), "%.7g",
                   round(100 * report_number(object, key)) / 100);
}

listing design_summary_tables(const cJSON *report)
{
    listing list = {0};
    const cJSON *entry, *kernel;
    listing_headings(&list, "Table|Kernels|Outputs|Inputs|Multiplies\na sample|Bytes|"
                            "Round-trip\nerror|Accumulator\nbits|Saving\nwhere chosen");
    cJSON_ArrayForEach(entry, cJSON_GetObjectItem(report, "tables"))
    {
        const cJSON *kernels = cJSON_GetObjectItem(entry, "kernels");
        const double error = 100 * report_number(entry, "reconstruction_error");
        double gain = 0;
        cJSON_ArrayForEach(kernel, kernels) gain += report_number(kernel, "gain");
        listing_text(&list, "%s", report_text(entry, "name"));
        listing_number(&list, cJSON_GetArraySize(kernels), "%d", cJSON_GetArraySize(kernels));
        add_cell(&list, entry, "outputs");
        add_cell(&list, entry, "inputs");
        add_cell(&list, entry, "multiplies");
        add_cell(&list, entry, "bytes");
        listing_number(&list, error, "%.2f%%", error);
        add_cell(&list, entry, "accumulator_bits");
        listing_number(&list, gain, "%+.3f%%", gain);
    }
    return list;
}

listing design_summary_sweep(const cJSON *report)
{
    listing list = {0};
    const cJSON *point;
    listing_headings(&list, "Family|Multiplies\na sample|Bytes|Gain");
    cJSON_ArrayForEach(point, cJSON_GetObjectItem(report, "sweep"))
    {
        listing_text(&list, "%s", report_text(point, "family"));
        add_cell(&list, point, "multiplies");
        add_cell(&list, point, "bytes");
        listing_number(&list, report_number(point, "gain"), "%+.3f%%",
                       report_number(point, "gain"));
    }
    return list;
}
