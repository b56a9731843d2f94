#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/html.h"

/* More charts than this would make the page slow to open. */
enum {
    MAX_IMAGE_CHARTS = 100
};

static const size_t WHOLE_SET = SIZE_MAX;

static chart_series curve_series(evaluation *eval, const eval_codec *codec, size_t image, int which)
{
    const rd_point *curve = image == WHOLE_SET ? codec->mean : codec_curve(codec, image);
    chart_series series = {codec->name,
                           evaluation_alloc(eval, codec->point_count, sizeof(chart_point)), 0};
    for (; series.points && series.count < codec->point_count; series.count++) {
        const double *values = curve[series.count].of;
        series.points[series.count] = (chart_point){
            values[FIELD_BPP],
            metric_is_external(which) ? values[which] : metric_scaled(eval, which, values[which]),
            evaluation_text(eval, "%s: %.4f bpp, %s %.5g", codec->name, values[FIELD_BPP],
                            metric_title(eval, which), values[which]),
            0};
    }
    return series;
}

static chart curve_chart(evaluation *eval, size_t image, int which)
{
    const char *name = metric_title(eval, which);
    chart_series *series = evaluation_alloc(eval, eval->codec_count, sizeof *series);
    chart plot = {.x_label = eval->stacks ? "bits per sample" : "bits per pixel", .series = series};
    plot.title = image != WHOLE_SET
                     ? eval->images[image].label
                     : evaluation_text(eval, "%s, mean of %zu %s%s", name, eval->averaged_count,
                                       image_noun(eval), eval->averaged_count == 1 ? "" : "s");
    plot.y_label = metric_is_psnr(which)
                       ? evaluation_text(eval, "%s (dB)", name)
                       : evaluation_text(eval, "\u221210 log (1 \u2212 %s)", name);
    plot.y_label = metric_is_external(which) ? name : plot.y_label;
    for (; series && plot.count < eval->codec_count; plot.count++)
        series[plot.count] = curve_series(eval, &eval->codecs[plot.count], image, which);
    return plot;
}

bool eval_write_svg(evaluation *eval, FILE *out)
{
    chart plot = curve_chart(eval, WHOLE_SET, eval->metric);
    chart_lines(out, &plot);
    return !eval->out_of_memory;
}

static void draw_curves(evaluation *eval, size_t image, int which, FILE *out)
{
    chart plot = curve_chart(eval, image, which);
    if (chart_has_points(&plot))
        chart_lines(out, &plot);
}

bool eval_write_spread(evaluation *eval, FILE *out)
{
    chart_series *series = evaluation_alloc(eval, eval->comparison_count, sizeof *series);
    chart plot = {"BD-rate of each image, and their mean", "BD-rate (%)", "", series, .count = 0};
    for (size_t c = 0; series && c < eval->comparison_count; c++) {
        const comparison *pair = &eval->comparisons[c];
        chart_point *points = evaluation_alloc(eval, eval->image_count, sizeof *points);
        if (!points || pair->in[eval->metric].rate.count == 0)
            continue;
        for (size_t i = 0; i < eval->image_count; i++) {
            double rate = pair->in[eval->metric].per_image[i].rate;
            points[i] = (chart_point){
                rate, 0, evaluation_text(eval, "%s: %+.2f%%", eval->images[i].label, rate), 0};
        }
        series[plot.count++] = (chart_series){
            evaluation_text(eval, "%s against %s", pair->test->name, pair->anchor->name), points,
            eval->image_count};
    }
    if (plot.count > 0)
        chart_strips(out, &plot);
    return !eval->out_of_memory;
}

void eval_write_warnings(const evaluation *eval, FILE *out)
{
    if (eval->note_count > 0) {
        fprintf(out, "<details%s><summary>Warnings (%zu)</summary><ul>\n",
                eval->note_count <= 5 ? " open" : "", eval->note_count);
        for (size_t n = 0; n < eval->note_count; n++)
            html_element(out, "li", eval->notes[n]);
        fputs("</ul></details>\n", out);
    }
}

static bool write_overview(evaluation *eval, FILE *out)
{
    fprintf(out,
            "<p>%zu %simage%s. A BD-rate is the change in file size at equal %s, here by %s and "
            "averaged over the images; below zero, the first codec named needs fewer bits. The "
            "interval comes "
            "from resampling the images.</p>\n",
            eval->image_count, eval->grey ? "grey " : "", eval->image_count == 1 ? "" : "s",
            metric_title(eval, eval->metric), gft_bd_method_name(eval->method));
    bool ok = eval->comparison_count == 0 || listing_html(tabulate_summary(eval), out);
    eval_write_warnings(eval, out);
    fputs("<div class=\"charts\">\n", out);
    draw_curves(eval, WHOLE_SET, eval->metric, out);
    ok = ok && eval_write_spread(eval, out);
    fputs("</div>\n", out);
    return ok;
}

static bool write_crop(const crop *piece, const char *name, FILE *out)
{
    if (!piece->picture.samples)
        return true;
    fputs("<figure>", out);
    bool ok = html_image(out, &piece->picture, name);
    fputs("<figcaption>", out);
    html_element(out, "b", name);
    if (piece->bytes > 0)
        fprintf(out, "at %.3g<br>%zu bytes, %.2f dB", piece->setting, piece->bytes, piece->psnr);
    fputs("</figcaption></figure>\n", out);
    return ok;
}

static bool write_crops(const evaluation *eval, const crop_set *crops, FILE *out)
{
    if (crops->count > 0)
        fputs(
            "<h2>At equal size</h2>\n<p>Each codec's setting is the one found nearest to one file "
            "size. Bytes and PSNR are those of the whole image.</p>\n",
            out);
    bool ok = true;
    for (const crop_row *row = crops->rows; ok && row < crops->rows + crops->count; row++) {
        html_element(out, "h3", eval->images[row->image].label);
        fputs("<div class=\"tiles pixels\">\n", out);
        ok = write_crop(&row->original, "original", out);
        for (size_t c = 0; ok && c < eval->codec_count; c++)
            ok = write_crop(&row->coded[c], eval->codecs[c].name, out);
        fputs("</div>\n", out);
    }
    return ok;
}

static bool write_images(evaluation *eval, FILE *out)
{
    fputs("<h2>Each image</h2>\n", out);
    bool ok = !compares_each_image(eval) || listing_html(tabulate_images(eval), out);
    size_t count = eval->image_count < MAX_IMAGE_CHARTS ? eval->image_count : MAX_IMAGE_CHARTS;
    fprintf(out, "<details><summary>Curves of %zu of %zu images</summary><div class=\"charts\">\n",
            count, eval->image_count);
    for (size_t i = 0; i < count; i++)
        draw_curves(eval, i, eval->metric, out);
    fputs("</div></details>\n", out);
    return ok;
}

static bool write_metrics(evaluation *eval, FILE *out)
{
    fprintf(
        out,
        "<h2>Every metric</h2>\n<p>PSNR comes from the mean squared error over all channels, with "
        "%s. Y, Cb and Cr are %s, and PSNR-YCbCr weighs their "
        "PSNRs 6:1:1. SSIM and MS-SSIM use an 11&times;11 Gaussian window and are %s. "
        "A mean curve averages rate and quality at each setting.</p>\n",
        describe_peaks(eval), eval->video ? "the clips' own planes" : "BT.601",
        eval->video ? "those of luma" : "averaged over the channels");
    bool ok = !compares_each_image(eval) || listing_html(tabulate_metrics(eval), out);
    fputs("<div class=\"charts\">\n", out);
    for (int which = 0; which < metric_count(eval); which++)
        if (which != eval->metric)
            draw_curves(eval, WHOLE_SET, which, out);
    fputs("</div>\n", out);
    return ok;
}

static bool write_codecs(const evaluation *eval, FILE *out)
{
    fputs("<h2>Codecs and times</h2>\n<p>Times are the mean CPU time for an image. Those of other "
          "programs include starting, and reading and writing files.</p>\n",
          out);
    return listing_html(tabulate_codecs(eval), out) &&
           listing_html(tabulate_mean_curves(eval), out);
}

bool eval_write_html(evaluation *eval, const crop_set *crops, FILE *out)
{
    html_begin(out, "Rate and distortion");
    bool ok = write_overview(eval, out) && write_crops(eval, crops, out) &&
              write_images(eval, out) && (eval->psnr_only || write_metrics(eval, out)) &&
              write_codecs(eval, out);
    html_end(out);
    return ok && !eval->out_of_memory;
}
