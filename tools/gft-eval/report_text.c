#include "tools/gft-eval/metrics.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/tables.h"

#include <ctype.h>
#include <string.h>

bool eval_write_deltas(study *run, FILE *out)
{
    const char *title = metric_title(run, run->metric), *method = gft_bd_method_name(run->method);
    bool ok = true;
    if (run->image_count > 1 && study_compares_images(run)) {
        fprintf(out, "\nBD-rate of each image, in %s\n", run->of_planes ? "each metric" : title);
        ok = listing_print(tabulate_images(run), out);
    }
    if (ok && study_compares_images(run)) {
        fputs("\nMean BD-rate in each metric\n", out);
        ok = listing_print(tabulate_metrics(run), out);
    }
    if (ok && run->comparison_count > 0) {
        fprintf(out, "\nMean BD-rate in %s, by %s (below zero, the %s needs fewer bits)\n", title,
                method, run->contenders[0].model ? "model" : "codec");
        ok = listing_print(tabulate_summary(run), out);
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

bool eval_write_text(study *run, FILE *out)
{
    for (const contender *who = run->contenders; who < run->contenders + run->contender_count;
         who++) {
        print_plainly(out, "", who->name, *who->version ? ": " : "");
        print_plainly(out, "", who->version, "\n");
        print_plainly(out, "    ", who->description, "\n");
    }
    fprintf(out, "\nMean curves over %zu %s%s%s, with %s\n", run->averaged_count,
            run->grey ? "grey " : "", run->video ? "clip" : "image",
            run->averaged_count == 1 ? "" : "s", study_peaks(run));
    return listing_print(tabulate_mean_curves(run), out) && eval_write_deltas(run, out);
}

/* A spreadsheet runs a cell that starts like a formula even inside quotes, but not after '. */
static void write_csv_text(const char *text, FILE *out)
{
    bool is_formula = *text && (strchr("=+-@", text[strspn(text, " ")]) || strchr("\t\r\n", *text));
    bool quoted = strpbrk(text, ",;\t\"\r\n");
    fprintf(out, "%s%s", quoted ? "\"" : "", is_formula ? "'" : "");
    for (; *text; text++)
        fprintf(out, "%s%c", *text == '"' ? "\"" : "", *text);
    fputs(quoted ? "\"" : "", out);
}

static void write_csv_row(const study *run, const scored_image *image, const char *codec,
                          const rd_point *point, FILE *out)
{
    write_csv_text(image->path, out);
    fprintf(out, ",%u,%u,", image->width, image->height);
    write_csv_text(codec, out);
    for (int i = 0; i < field_count(run); i++) {
        fputc(',', out);
        if (!isnan(point->of[field_at(i)]))
            fprintf(out, "%.10g", point->of[field_at(i)]);
    }
    fputc('\n', out);
}

bool eval_write_csv(study *run, FILE *out)
{
    fputs("image,width,height,codec", out);
    for (int i = 0; i < field_count(run); i++)
        fprintf(out, ",%s", field_key(run, field_at(i)));
    fputc('\n', out);
    for (size_t i = 0; i < run->image_count; i++) {
        for (size_t c = 0; c < run->contender_count; c++) {
            const contender *who = &run->contenders[c];
            const rd_point *curve = contender_curve(who, i);
            for (size_t p = 0; p < who->point_count && curve_is_known(curve + p); p++)
                write_csv_row(run, &run->images[i], who->name, &curve[p], out);
        }
    }
    return true;
}
