#include "tools/gft-eval/metrics.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/tables.h"
#include "tools/lib/report/chart.h"
#include "tools/lib/report/html.h"

/* More charts than this would make the page slow to open. */
enum {
    MAX_IMAGE_CHARTS = 100
};

static const size_t WHOLE_SET = SIZE_MAX;

static chart_series curve_series(study *run, const contender *who, size_t image, int which)
{
    const rd_point *curve = image == WHOLE_SET ? who->mean : contender_curve(who, image);
    chart_series series = {who->name, study_alloc(run, who->point_count, sizeof(chart_point)), 0};
    for (; series.points && series.count < who->point_count; series.count++) {
        const double *values = curve[series.count].of;
        series.points[series.count] = (chart_point){
            values[FIELD_BPP],
            metric_is_outside(which) ? values[which] : metric_scaled(run, which, values[which]),
            study_text(run, "%s: %.4f bpp, %s %.5g", who->name, values[FIELD_BPP],
                       metric_title(run, which), values[which])};
    }
    return series;
}

static chart curve_chart(study *run, size_t image, int which)
{
    const char *name = metric_title(run, which);
    chart_series *series = study_alloc(run, run->contender_count, sizeof *series);
    chart plot = {.x_label = "bits per pixel", .series = series};
    plot.title = image != WHOLE_SET
                     ? run->images[image].label
                     : study_text(run, "%s, mean of %zu image%s", name, run->averaged_count,
                                  run->averaged_count == 1 ? "" : "s");
    plot.y_label = metric_is_psnr(which) ? study_text(run, "%s (dB)", name)
                                         : study_text(run, "\u221210 log (1 \u2212 %s)", name);
    plot.y_label = metric_is_outside(which) ? name : plot.y_label;
    for (; series && plot.count < run->contender_count; plot.count++)
        series[plot.count] = curve_series(run, &run->contenders[plot.count], image, which);
    return plot;
}

bool eval_write_svg(study *run, FILE *out)
{
    chart plot = curve_chart(run, WHOLE_SET, run->metric);
    chart_lines(out, &plot);
    return !run->out_of_memory;
}

static void draw_curves(study *run, size_t image, int which, FILE *out)
{
    chart plot = curve_chart(run, image, which);
    if (chart_has_points(&plot))
        chart_lines(out, &plot);
}

static void draw_spread(study *run, FILE *out)
{
    chart_series *series = study_alloc(run, run->comparison_count, sizeof *series);
    chart plot = {"BD-rate of each image, and their mean", "BD-rate (%)", "", series, 0, false};
    for (size_t c = 0; series && c < run->comparison_count; c++) {
        const comparison *pair = &run->comparisons[c];
        chart_point *points = study_alloc(run, run->image_count, sizeof *points);
        if (!points || pair->in[run->metric].rate.count == 0)
            continue;
        for (size_t i = 0; i < run->image_count; i++) {
            double rate = pair->in[run->metric].per_image[i].rate;
            points[i] =
                (chart_point){rate, 0, study_text(run, "%s: %+.2f%%", run->images[i].label, rate)};
        }
        series[plot.count++] =
            (chart_series){study_text(run, "%s against %s", pair->test->name, pair->anchor->name),
                           points, run->image_count};
    }
    if (plot.count > 0)
        chart_strips(out, &plot);
}

static bool write_overview(study *run, FILE *out)
{
    fprintf(out,
            "<p>%zu %simage%s. A BD-rate is the change in file size at equal %s, here by %s and "
            "averaged over the images; below zero, the first codec named needs fewer bits. The "
            "interval comes "
            "from resampling the images.</p>\n",
            run->image_count, run->grey ? "grey " : "", run->image_count == 1 ? "" : "s",
            metric_title(run, run->metric), gft_bd_method_name(run->method));
    bool ok = run->comparison_count == 0 || listing_html(tabulate_summary(run), out);
    if (run->note_count > 0) {
        fprintf(out, "<details%s><summary>Warnings (%zu)</summary><ul>\n",
                run->note_count <= 5 ? " open" : "", run->note_count);
        for (size_t n = 0; n < run->note_count; n++)
            html_element(out, "li", run->notes[n]);
        fputs("</ul></details>\n", out);
    }
    fputs("<div class=\"charts\">\n", out);
    draw_curves(run, WHOLE_SET, run->metric, out);
    draw_spread(run, out);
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

static bool write_crops(const study *run, const gallery *crops, FILE *out)
{
    if (crops->count > 0)
        fputs(
            "<h2>At equal size</h2>\n<p>Each codec's setting is the one found nearest to one file "
            "size. Bytes and PSNR are those of the whole image.</p>\n",
            out);
    bool ok = true;
    for (const crop_row *row = crops->rows; ok && row < crops->rows + crops->count; row++) {
        html_element(out, "h3", run->images[row->image].label);
        fputs("<div class=\"tiles pixels\">\n", out);
        ok = write_crop(&row->original, "original", out);
        for (size_t c = 0; ok && c < run->contender_count; c++)
            ok = write_crop(&row->coded[c], run->contenders[c].name, out);
        fputs("</div>\n", out);
    }
    return ok;
}

static bool write_images(study *run, FILE *out)
{
    fputs("<h2>Each image</h2>\n", out);
    bool ok = !study_compares_images(run) || listing_html(tabulate_images(run), out);
    size_t count = run->image_count < MAX_IMAGE_CHARTS ? run->image_count : MAX_IMAGE_CHARTS;
    fprintf(out, "<details><summary>Curves of %zu of %zu images</summary><div class=\"charts\">\n",
            count, run->image_count);
    for (size_t i = 0; i < count; i++)
        draw_curves(run, i, run->metric, out);
    fputs("</div></details>\n", out);
    return ok;
}

static bool write_metrics(study *run, FILE *out)
{
    fprintf(
        out,
        "<h2>Every metric</h2>\n<p>PSNR comes from the mean squared error over all channels, with "
        "%s. Y, Cb and Cr are %s, and PSNR-YCbCr weighs their "
        "PSNRs 6:1:1. SSIM and MS-SSIM use an 11&times;11 Gaussian window and are %s. "
        "A mean curve averages rate and quality at each setting.</p>\n",
        study_peaks(run), run->video ? "the clips' own planes" : "BT.601",
        run->video ? "those of luma" : "averaged over the channels");
    bool ok = !study_compares_images(run) || listing_html(tabulate_metrics(run), out);
    fputs("<div class=\"charts\">\n", out);
    for (int which = 0; which < metric_count(run); which++)
        if (which != run->metric)
            draw_curves(run, WHOLE_SET, which, out);
    fputs("</div>\n", out);
    return ok;
}

static bool write_codecs(const study *run, FILE *out)
{
    fputs("<h2>Codecs and times</h2>\n<p>Times are the mean CPU time for an image. Those of other "
          "programs include starting, and reading and writing files.</p>\n",
          out);
    return listing_html(tabulate_codecs(run), out) && listing_html(tabulate_mean_curves(run), out);
}

bool eval_write_html(study *run, const gallery *crops, FILE *out)
{
    html_begin(out, "Rate and distortion");
    bool ok = write_overview(run, out) && write_crops(run, crops, out) && write_images(run, out) &&
              write_metrics(run, out) && write_codecs(run, out);
    html_end(out);
    return ok && !run->out_of_memory;
}
