/* gft-eval: rate-distortion curves and BD-rates from real files. */
#include "tools/gft-eval/bd_files.h"
#include "tools/gft-eval/compare.h"
#include "tools/gft-eval/fairness.h"
#include "tools/gft-eval/footage.h"
#include "tools/gft-eval/measure.h"
#include "tools/gft-eval/pixels.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/results_read.h"
#include "tools/gft-eval/roster.h"
#include "tools/gft-eval/stored.h"
#include "tools/lib/cli/output.h"

#include <string.h>

/* Outputs are opened before the coding starts, so that a refusal costs no time. */
typedef struct report_files {
    FILE *html, *svg, *csv;
    FILE **compressai; /* for each contender that runs */
} report_files;

static bool open_if_named(const char *path, FILE **file)
{
    *file = path ? output_open(path) : NULL;
    return *file || !path;
}

static const char *compressai_path(study *run, const char *folder, const char *name)
{
    char plain[200];
    snprintf(plain, sizeof plain, "%s", name);
    for (char *c = strpbrk(plain, "/:"); c; c = strpbrk(c, "/:"))
        *c = '_';
    return study_text(run, "%s/%s.json", folder, plain);
}

static bool open_reports(study *run, const eval_request *request, report_files *files)
{
    files->compressai = (FILE **)study_alloc(run, run->contender_count, sizeof(FILE *));
    bool ok = files->compressai && open_if_named(request->html, &files->html) &&
              open_if_named(request->svg, &files->svg) &&
              open_if_named(request->csv, &files->csv) &&
              (!request->compressai || output_folder(request->compressai));
    for (size_t c = 0; ok && request->compressai && c < run->contender_count; c++)
        if (contender_runs(&run->contenders[c]))
            ok = open_if_named(compressai_path(run, request->compressai, run->contenders[c].name),
                               &files->compressai[c]);
    return ok;
}

static bool write_page(study *run, size_t crop_count, FILE *file)
{
    gallery crops;
    bool ok = gallery_make(run, crop_count, &crops) && eval_write_html(run, &crops, file);
    gallery_free(run, &crops);
    return ok;
}

static bool write_reports(study *run, const eval_request *request, const report_files *files)
{
    bool ok = !files->html ||
              (write_page(run, (size_t)request->crops, files->html) && output_close(files->html));
    ok = ok && (!files->svg || (eval_write_svg(run, files->svg) && output_close(files->svg)));
    ok = ok && (!files->csv || (eval_write_csv(run, files->csv) && output_close(files->csv)));
    for (size_t c = 0; ok && c < run->contender_count; c++) {
        FILE *file = files->compressai[c];
        ok = !file || (eval_write_compressai(&run->contenders[c], file) && output_close(file));
    }
    return ok && (request->call.json ? eval_write_json : eval_write_text)(run, output_results());
}

static bool survey(study *run, const eval_request *request)
{
    const cli_call *call = &request->call;
    if (!footage_survey(run, call->operands, call->operand_count, &request->raw))
        return false;
    if (!run->video && (run->frames || request->raw.width || request->raw.format.depth))
        cli_usage_error("--size, --format and --frames are for files named .y4m or .yuv");
    if (!run->video && !pixels_survey(run, call->operands, call->operand_count))
        return false;
    study_label_images(run);
    for (scored_image *image = run->images; image < run->images + run->image_count; image++) {
        image->peak = request->peak_is_range ? image->used.span : image->max_value;
        image->peak = request->peak > 0 ? request->peak : image->peak;
    }
    run->of_planes = run->video;
    if (run->video && !request->metric_given)
        run->metric = GFT_METRIC_PSNR_YCBCR;
    return true;
}

static bool evaluate(study *run, const eval_request *request)
{
    report_files files = {0};
    bool ok = survey(run, request) && roster_build(run, request);
    results file;
    for (size_t i = 0; ok && i < request->anchors.count; i++)
        ok = results_read(run, request->anchors.items[i], &file) && stored_add(run, &file);
    if (ok && run->contender_count == 0)
        return cli_error(NULL, "no codec is left to score");
    if (ok)
        run->contenders[0].is_test = true;
    if (!ok || !open_reports(run, request, &files))
        return false;
    fairness_check(run);
    return !run->out_of_memory && measure_all(run) && compare_all(run) &&
           write_reports(run, request, &files);
}

int main(int argc, char **argv)
{
    eval_request request;
    study run;
    eval_parse(argc, argv, &request, &run);
    bool ok = !run.out_of_memory && (request.bd ? bd_files_compare : evaluate)(&run, &request);
    study_free(&run);
    return cli_finish(ok);
}
