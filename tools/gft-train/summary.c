#include "tools/gft-train/summary.h"

#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <math.h>

static const char *reference_name(const train_settings *settings)
{
    return settings->from ? settings->from : "builtin";
}

static void warn(const train_settings *settings, const gft_train_report *report)
{
    if (report->starved > 0 && !settings->from)
        cli_warning(NULL, "%d of the %d classes got too few blocks, and stay near where they began",
                    report->starved, report->classes);
    if (report->ties >= 0.05)
        cli_warning(
            NULL,
            "tied eigenvalues leave %.0f%% of the graphs' vectors open, and those follow the DCT",
            100 * report->ties);
    if (settings->stack && settings->options.holdout > 0)
        cli_warning("--holdout", "no stack is kept back; gft-study --stack scores a model");
    if (settings->samples || settings->stack)
        return;
    if (report->too_few_pixels)
        cli_warning(NULL, "the corpus is too small for %d classes: add images%s", report->classes,
                    settings->from ? "" : ", lower --classes, or adapt with --from builtin");
    if (report->held_back == 0 && settings->options.holdout != 0)
        cli_warning(NULL,
                    "the corpus is too small to keep images back, so the model is not scored");
    if (report->seen > 0)
        cli_warning(
            NULL,
            "%zu of the images kept back are not scored: this model or %s was trained on them",
            report->seen, reference_name(settings));
}

static bool print_json(const train_settings *settings, size_t size, const train_summary *summary)
{
    cJSON *root = json_new();
    json_text(root, "model", settings->output);
    json_count(root, "bytes", size);
    json_number(root, "seconds", summary->seconds);
    if (settings->samples) {
        json_count(root, "samples", summary->samples);
    } else if (settings->stack) {
        json_count(root, "stacks", summary->report.trained);
        json_count(root, "skipped", summary->report.skipped);
        json_count(root, "classes", (uint64_t)summary->report.classes);
        return json_print(root, output_results());
    } else {
        json_count(root, "images", summary->report.trained);
        json_count(root, "skipped", summary->report.skipped);
        cJSON *held = json_object(root, "holdout");
        json_count(held, "images", summary->report.held_back);
        json_count(held, "scored", summary->report.scored);
        json_text(held, "against", reference_name(settings));
        json_number(held, "bd_rate", summary->report.bd_rate);
        json_number(held, "bd_rate_low", summary->report.bd_rate_low);
        json_number(held, "bd_rate_high", summary->report.bd_rate_high);
    }
    json_number(root, "edges", summary->report.edges);
    json_number(root, "ties", summary->report.ties);
    return json_print(root, output_results());
}

static void print_score(FILE *out, const char *reference, const gft_train_report *report)
{
    const double low = report->bd_rate_low, high = report->bd_rate_high;
    fprintf(out, "BD-rate against %s, on %zu kept back: %+.1f%%", reference, report->scored,
            report->bd_rate);
    if (!isfinite(low) || !isfinite(high))
        fputs(" (too few images for an interval)\n", out);
    else
        fprintf(out, ", 95%% interval %+.1f%% to %+.1f%% (%s)\n", low, high,
                high < 0  ? "this model helps"
                : low > 0 ? "this model does not help"
                          : "these images cannot tell whether it pays");
}

static void print_text(const train_settings *settings, size_t size, const train_summary *summary)
{
    FILE *out = output_results();
    size_t count = settings->samples ? summary->samples : summary->report.trained;
    fprintf(out, "%s: %zu bytes, from %zu %s%s", output_name(settings->output), size, count,
            settings->samples ? "block"
            : settings->stack ? "stack"
                              : "image",
            count == 1 ? "" : "s");
    if (summary->report.skipped > 0)
        fprintf(out, " (%zu skipped)", summary->report.skipped);
    fprintf(out, ", in %.0f s\n", summary->seconds);
    if (summary->report.scored > 0)
        print_score(out, reference_name(settings), &summary->report);
}

bool train_deliver(const train_settings *settings, const gft_model *model,
                   const train_summary *summary)
{
    size_t size;
    const void *bytes = gft_model_bytes(model, &size);
    if (!output_write(settings->output, bytes, size))
        return false;
    warn(settings, &summary->report);
    if (settings->call.json)
        return print_json(settings, size, summary);
    if (!settings->call.quiet)
        print_text(settings, size, summary);
    return true;
}
