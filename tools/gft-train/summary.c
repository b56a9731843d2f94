#include "tools/gft-train/summary.h"

#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

/* A class with fewer blocks than its side is mostly still its anchor. */
static int starved_classes(const gft_set *set)
{
    int count = 0;
    for (int index = 0; index < set->classes; index++)
        count += set->notes[index].blocks < (float)set->width;
    return count;
}

static const char *reference_name(const train_settings *settings)
{
    return settings->from ? settings->from : "builtin";
}

static void warn(const train_settings *settings, const gft_view *view, const train_summary *summary)
{
    int classes = 0, starved = 0;
    double least_pixels = 0; /* for each luma class to get as many blocks as its graph has nodes */
    for (int index = 0; index < GFT_SETS; index++) {
        const gft_set *set = &view->sets[index];
        if (set->layer != GFT_LUMA)
            continue;
        classes += set->classes;
        starved += starved_classes(set);
        least_pixels += (double)set->classes * set->pixels * set->nodes;
    }
    if (starved > 0 && !settings->from)
        cli_warning(NULL, "%d of the %d classes got too few blocks, and stay near where they began",
                    starved, classes);
    if (settings->samples)
        return;
    if (summary->pixels < least_pixels * (settings->from ? 0.25 : 4))
        cli_warning(NULL, "the corpus is too small for %d classes: add images%s", classes,
                    settings->from ? "" : ", lower --classes, or adapt with --from builtin");
    if (summary->held_back == 0 && settings->holdout != 0)
        cli_warning(NULL,
                    "the corpus is too small to keep images back, so the model is not scored");
    if (summary->score.seen > 0)
        cli_warning(
            NULL,
            "%zu of the images kept back are not scored: this model or %s was trained on them",
            summary->score.seen, reference_name(settings));
}

static bool print_json(const train_settings *settings, const gft_view *view,
                       const train_summary *summary)
{
    cJSON *root = json_new();
    json_text(root, "model", settings->output);
    json_count(root, "bytes", view->size);
    json_number(root, "seconds", summary->seconds);
    if (settings->samples) {
        json_count(root, "samples", summary->samples);
    } else {
        json_count(root, "images", summary->images);
        json_count(root, "skipped", summary->skipped);
        cJSON *held = json_object(root, "holdout");
        json_count(held, "images", summary->held_back);
        json_count(held, "scored", summary->score.images);
        json_text(held, "against", reference_name(settings));
        json_number(held, "bd_rate", summary->score.bd_rate);
    }
    return json_print(root, output_results());
}

static void print_text(const train_settings *settings, const gft_view *view,
                       const train_summary *summary)
{
    FILE *out = output_results();
    size_t count = settings->samples ? summary->samples : summary->images;
    fprintf(out, "%s: %zu bytes, from %zu %s%s", output_name(settings->output), view->size, count,
            settings->samples ? "block" : "image", count == 1 ? "" : "s");
    if (summary->skipped > 0)
        fprintf(out, " (%zu skipped)", summary->skipped);
    fprintf(out, ", in %.0f s\n", summary->seconds);
    if (summary->score.images > 0)
        fprintf(out, "BD-rate against %s, on %zu kept back: %+.1f%% (%s)\n",
                reference_name(settings), summary->score.images, summary->score.bd_rate,
                summary->score.bd_rate < 0 ? "this model helps" : "this model does not help");
}

bool train_deliver(const train_settings *settings, const gft_model *model,
                   const train_summary *summary)
{
    gft_view view;
    gft_model_view(model, &view);
    if (!output_write(settings->output, model, view.size))
        return false;
    warn(settings, &view, summary);
    if (settings->call.json)
        return print_json(settings, &view, summary);
    if (!settings->call.quiet)
        print_text(settings, &view, summary);
    return true;
}
