#include "tools/gft-eval/tables.h"

static bool is_per_image(const comparison *pair)
{
    return pair->anchor->kind != CONTENDER_STORED_MEAN;
}

bool study_compares_images(const study *run)
{
    for (size_t c = 0; c < run->comparison_count; c++)
        if (is_per_image(&run->comparisons[c]))
            return true;
    return false;
}

static void add_percent(listing *table, double value)
{
    listing_number(table, value, "%+.2f%%", value);
}

listing tabulate_codecs(const study *run)
{
    listing table = {0};
    listing_headings(&table, "codec|version|commands");
    for (size_t c = 0; c < run->contender_count; c++) {
        listing_text(&table, "%s", run->contenders[c].name);
        listing_text(&table, "%s", run->contenders[c].version);
        listing_text(&table, "%s", run->contenders[c].description);
    }
    return table;
}

static void add_point(listing *table, const char *name, const double *values)
{
    listing_text(table, "%s", name);
    listing_number(table, values[FIELD_SETTING], "%g", values[FIELD_SETTING]);
    listing_number(table, values[FIELD_BPP], "%.4f", values[FIELD_BPP]);
    for (gft_metric which = 0; which < METRIC_COUNT; which++)
        listing_number(table, values[which], "%.*f", metric_is_psnr(which) ? 3 : 5, values[which]);
    for (int field = FIELD_ENCODE_SECONDS; field <= FIELD_DECODE_SECONDS; field++)
        listing_number(table, values[field], "%.1f", 1000 * values[field]);
}

listing tabulate_mean_curves(const study *run)
{
    listing table = {0};
    listing_headings(&table, "codec|setting|bpp");
    for (gft_metric which = 0; which < METRIC_COUNT; which++)
        listing_heading(&table, "%s", metric_title(which));
    listing_headings(&table, "encode\nms|decode\nms");
    for (size_t c = 0; c < run->contender_count; c++)
        for (size_t p = 0; p < run->contenders[c].point_count; p++)
            add_point(&table, run->contenders[c].name, run->contenders[c].mean[p].of);
    return table;
}

listing tabulate_summary(const study *run)
{
    listing table = {0};
    listing_headings(&table, "model|against|BD-rate|95% interval");
    listing_heading(&table, "BD-%s", metric_title(run->metric));
    listing_headings(&table, "images|BD-rate of\nmean curves");
    for (size_t c = 0; c < run->comparison_count; c++) {
        const comparison *pair = &run->comparisons[c];
        const bd_summary *summary = &pair->in[run->metric];
        double images = is_per_image(pair) ? (double)summary->rate.count : NAN;
        listing_text(&table, "%s", pair->test->name);
        listing_text(&table, "%s", pair->anchor->name);
        add_percent(&table, summary->rate.mean);
        listing_number(&table, summary->rate.low, "%+.2f to %+.2f", summary->rate.low,
                       summary->rate.high);
        listing_number(&table, summary->quality.mean, "%+.3f dB", summary->quality.mean);
        listing_number(&table, images, "%.0f", images);
        add_percent(&table, summary->of_means.rate);
    }
    return table;
}

listing tabulate_metrics(const study *run)
{
    listing table = {0};
    listing_headings(&table, "model|against");
    for (gft_metric which = 0; which < METRIC_COUNT; which++)
        listing_heading(&table, "%s", metric_title(which));
    for (size_t c = 0; c < run->comparison_count; c++) {
        const comparison *pair = &run->comparisons[c];
        if (!is_per_image(pair))
            continue;
        listing_text(&table, "%s", pair->test->name);
        listing_text(&table, "%s", pair->anchor->name);
        for (gft_metric which = 0; which < METRIC_COUNT; which++) {
            gft_mean_estimate rate = pair->in[which].rate;
            if (rate.count == run->image_count)
                add_percent(&table, rate.mean);
            else
                listing_number(&table, rate.mean, "%+.2f%% (%zu of %zu)", rate.mean, rate.count,
                               run->image_count);
        }
    }
    return table;
}

listing tabulate_images(const study *run)
{
    listing table = {0};
    const comparison *end = run->comparisons + run->comparison_count;
    listing_heading(&table, "image");
    for (const comparison *pair = run->comparisons; pair < end; pair++)
        if (is_per_image(pair))
            listing_heading(&table, "%s\nvs %s", pair->test->name, pair->anchor->name);
    for (size_t i = 0; i < run->image_count; i++) {
        listing_text(&table, "%s", run->images[i].label);
        for (const comparison *pair = run->comparisons; pair < end; pair++)
            if (is_per_image(pair))
                add_percent(&table, pair->per_image[i].rate);
    }
    return table;
}
