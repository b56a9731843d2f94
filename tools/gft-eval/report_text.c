#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"

#include <ctype.h>

bool eval_write_deltas(evaluation *eval, FILE *out)
{
    const char *title = metric_title(eval, eval->metric),
               *method = gft_bd_method_name(eval->method);
    bool ok = true;
    if (eval->image_count > 1 && compares_each_image(eval)) {
        fprintf(out, "\nBD-rate of each %s, in %s\n", image_noun(eval),
                eval->of_planes ? "each metric" : title);
        ok = listing_print(tabulate_images(eval), out);
    }
    if (ok && !eval->psnr_only && compares_each_image(eval)) {
        fputs("\nMean BD-rate in each metric\n", out);
        ok = listing_print(tabulate_metrics(eval), out);
    }
    if (ok && eval->comparison_count > 0) {
        fprintf(out, "\nMean BD-rate in %s, by %s (below zero, the %s needs fewer bits)\n", title,
                method, eval->codecs[0].kind == CODEC_MODEL ? "model" : "codec");
        ok = listing_print(tabulate_summary(eval), out);
    }
    return ok;
}

/* Versions come from other programs and from files, and must not steer the terminal. */
static void print_plainly(FILE *out, const char *before, const char *text, const char *after)
{
    fputs(before, out);
    for (; *text; text++)
        fputc(iscntrl((unsigned char)*text) ? '?' : *text, out);
    fputs(after, out);
}

bool eval_write_text(evaluation *eval, FILE *out)
{
    for (const eval_codec *codec = eval->codecs; codec < eval->codecs + eval->codec_count;
         codec++) {
        print_plainly(out, "", codec->name, *codec->version ? ": " : "");
        print_plainly(out, "", codec->version, "\n");
        print_plainly(out, "    ", codec->description, "\n");
    }
    fprintf(out, "\nMean curves over %zu %s%s%s, with %s\n", eval->averaged_count,
            eval->grey ? "grey " : "", image_noun(eval), eval->averaged_count == 1 ? "" : "s",
            describe_peaks(eval));
    return listing_print(tabulate_mean_curves(eval), out) && eval_write_deltas(eval, out);
}

static void write_csv_row(const evaluation *eval, const scored_image *image, const char *codec_name,
                          const rd_point *point, FILE *out)
{
    csv_text(image->path, out);
    fprintf(out, ",%u,%u,", image->width, image->height);
    csv_text(codec_name, out);
    for (int i = 0; i < field_count(eval); i++) {
        fputc(',', out);
        if (!isnan(point->of[field_at(i)]))
            fprintf(out, "%.10g", point->of[field_at(i)]);
    }
    fputc('\n', out);
}

bool eval_write_csv(evaluation *eval, FILE *out)
{
    fputs("image,width,height,codec", out);
    for (int i = 0; i < field_count(eval); i++)
        fprintf(out, ",%s", field_key(eval, field_at(i)));
    fputc('\n', out);
    for (size_t i = 0; i < eval->image_count; i++) {
        for (size_t c = 0; c < eval->codec_count; c++) {
            const eval_codec *codec = &eval->codecs[c];
            const rd_point *curve = codec_curve(codec, i);
            for (size_t p = 0; p < codec->point_count && curve_is_known(curve + p); p++)
                write_csv_row(eval, &eval->images[i], codec->name, &curve[p], out);
        }
    }
    return true;
}
