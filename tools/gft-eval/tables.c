#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"

typedef struct metric_list {
    int at[MAX_METRICS], count;
} metric_list;

/* Those that some curve has. The chroma planes would crowd a table of pictures' curves. */
static metric_list shown_metrics(const evaluation *eval, bool with_chroma)
{
    metric_list list = {0};
    for (int place = 0; place < metric_count(eval); place++) {
        int which = metric_at(place);
        bool is_chroma = which == GFT_METRIC_PSNR_CB || which == GFT_METRIC_PSNR_CR;
        if (which == eval->metric || (metric_is_known(eval, which) && (with_chroma || !is_chroma)))
            list.at[list.count++] = which;
    }
    return list;
}

static void add_titles(listing *table, const evaluation *eval, const metric_list *metrics)
{
    for (int i = 0; i < metrics->count; i++)
        listing_heading(table, "%s", metric_title(eval, metrics->at[i]));
}

static void add_pair_headings(listing *table, const evaluation *eval)
{
    listing_headings(table,
                     eval->codecs[0].kind == CODEC_MODEL ? "model|against" : "codec|against");
}

bool compares_each_image(const evaluation *eval)
{
    for (size_t c = 0; c < eval->comparison_count; c++)
        if (comparison_is_per_image(&eval->comparisons[c]))
            return true;
    return false;
}

static void add_percent(listing *table, double value)
{
    listing_number(table, value, "%+.2f%%", value);
}

listing tabulate_codecs(const evaluation *eval)
{
    listing table = {0};
    listing_headings(&table, "codec|version|commands");
    for (size_t c = 0; c < eval->codec_count; c++) {
        listing_text(&table, "%s", eval->codecs[c].name);
        listing_text(&table, "%s", eval->codecs[c].version);
        listing_text(&table, "%s", eval->codecs[c].description);
    }
    return table;
}

static void add_point(listing *table, const char *name, const double *values,
                      const metric_list *metrics)
{
    listing_text(table, "%s", name);
    listing_number(table, values[FIELD_SETTING], "%g", values[FIELD_SETTING]);
    listing_number(table, values[FIELD_BPP], "%.4f", values[FIELD_BPP]);
    for (const int *which = metrics->at; which < metrics->at + metrics->count; which++)
        listing_number(table, values[*which], "%.*f", metric_is_psnr(*which) ? 3 : 5,
                       values[*which]);
    for (int field = FIELD_ENCODE_SECONDS; field <= FIELD_DECODE_SECONDS; field++)
        listing_number(table, values[field], "%.1f", 1000 * values[field]);
}

listing tabulate_mean_curves(const evaluation *eval)
{
    listing table = {0};
    metric_list metrics = shown_metrics(eval, eval->of_planes);
    listing_headings(&table, eval->stacks ? "codec|setting|bits a\nsample" : "codec|setting|bpp");
    add_titles(&table, eval, &metrics);
    listing_headings(&table, "encode\nms|decode\nms");
    for (size_t c = 0; c < eval->codec_count; c++)
        for (size_t p = 0; p < eval->codecs[c].point_count; p++)
            add_point(&table, eval->codecs[c].name, eval->codecs[c].mean[p].of, &metrics);
    return table;
}

listing tabulate_summary(const evaluation *eval)
{
    listing table = {0};
    add_pair_headings(&table, eval);
    listing_headings(&table, "BD-rate|95% interval");
    listing_heading(&table, "BD-%s", metric_title(eval, eval->metric));
    listing_headings(&table, "images|BD-rate of\nmean curves");
    for (size_t c = 0; c < eval->comparison_count; c++) {
        const comparison *pair = &eval->comparisons[c];
        const bd_summary *summary = &pair->in[eval->metric];
        double images = comparison_is_per_image(pair) ? (double)summary->rate.count : NAN;
        listing_text(&table, "%s", pair->test->name);
        listing_text(&table, "%s", pair->anchor->name);
        add_percent(&table, summary->rate.mean);
        listing_number(&table, summary->rate.low, "%+.2f to %+.2f", summary->rate.low,
                       summary->rate.high);
        listing_number(&table, summary->quality.mean, "%+.3f%s", summary->quality.mean,
                       metric_is_external(eval->metric) ? "" : " dB");
        listing_number(&table, images, "%.0f", images);
        add_percent(&table, summary->of_means.rate);
    }
    return table;
}

listing tabulate_metrics(const evaluation *eval)
{
    listing table = {0};
    metric_list metrics = shown_metrics(eval, true);
    add_pair_headings(&table, eval);
    add_titles(&table, eval, &metrics);
    for (size_t c = 0; c < eval->comparison_count; c++) {
        const comparison *pair = &eval->comparisons[c];
        if (!comparison_is_per_image(pair))
            continue;
        listing_text(&table, "%s", pair->test->name);
        listing_text(&table, "%s", pair->anchor->name);
        for (int i = 0; i < metrics.count; i++) {
            gft_mean_estimate rate = pair->in[metrics.at[i]].rate;
            if (rate.count == eval->image_count)
                add_percent(&table, rate.mean);
            else
                listing_number(&table, rate.mean, "%+.2f%% (%zu of %zu)", rate.mean, rate.count,
                               eval->image_count);
        }
    }
    return table;
}

static listing tabulate_planes(const evaluation *eval)
{
    listing table = {0};
    metric_list metrics = shown_metrics(eval, true);
    const comparison *end = eval->comparisons + eval->comparison_count;
    listing_heading(&table, "image");
    add_pair_headings(&table, eval);
    add_titles(&table, eval, &metrics);
    for (const comparison *pair = eval->comparisons; pair < end; pair++) {
        for (size_t i = 0; i < eval->image_count && comparison_is_per_image(pair); i++) {
            listing_text(&table, "%s", eval->images[i].label);
            listing_text(&table, "%s", pair->test->name);
            listing_text(&table, "%s", pair->anchor->name);
            for (int m = 0; m < metrics.count; m++)
                add_percent(&table, pair->in[metrics.at[m]].per_image[i].rate);
        }
    }
    return table;
}

const char *describe_peaks(evaluation *eval)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < eval->image_count; i++) {
        least = fmin(least, eval->images[i].peak);
        most = fmax(most, eval->images[i].peak);
    }
    return least == most ? evaluation_text(eval, "a peak of %g", most)
                         : evaluation_text(eval, "peaks from %g to %g", least, most);
}

listing tabulate_images(const evaluation *eval)
{
    if (eval->of_planes)
        return tabulate_planes(eval);
    listing table = {0};
    const comparison *end = eval->comparisons + eval->comparison_count;
    listing_heading(&table, "image");
    for (const comparison *pair = eval->comparisons; pair < end; pair++)
        if (comparison_is_per_image(pair))
            listing_heading(&table, "%s\nvs %s", pair->test->name, pair->anchor->name);
    for (size_t i = 0; i < eval->image_count; i++) {
        listing_text(&table, "%s", eval->images[i].label);
        for (const comparison *pair = eval->comparisons; pair < end; pair++)
            if (comparison_is_per_image(pair))
                add_percent(&table, pair->in[eval->metric].per_image[i].rate);
    }
    return table;
}
