/* gft-eval: rate-distortion curves and BD-rates from real files. */
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/request.h"
#include "tools/gft-eval/results.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/output.h"

#include <string.h>

/* Outputs are opened before the coding starts, so that a refusal costs no time. */
typedef struct report_files {
    FILE *html, *svg, *csv;
    FILE **compressai; /* for each codec that runs */
} report_files;

static bool open_if_named(const char *path, FILE **file)
{
    *file = path ? output_open(path) : NULL;
    return *file || !path;
}

static const char *compressai_path(evaluation *eval, const char *folder, const char *name)
{
    char plain[200];
    snprintf(plain, sizeof plain, "%s", name);
    for (char *c = strpbrk(plain, "/:"); c; c = strpbrk(c, "/:"))
        *c = '_';
    return evaluation_text(eval, "%s/%s.json", folder, plain);
}

static bool open_reports(evaluation *eval, const eval_request *request, report_files *files)
{
    files->compressai = (FILE **)evaluation_alloc(eval, eval->codec_count, sizeof(FILE *));
    bool ok = files->compressai && open_if_named(request->html, &files->html) &&
              open_if_named(request->svg, &files->svg) &&
              open_if_named(request->csv, &files->csv) &&
              (!request->compressai || output_folder(request->compressai));
    for (size_t c = 0; ok && request->compressai && c < eval->codec_count; c++)
        if (codec_runs(&eval->codecs[c]))
            ok = open_if_named(compressai_path(eval, request->compressai, eval->codecs[c].name),
                               &files->compressai[c]);
    return ok;
}

static bool write_page(evaluation *eval, size_t crop_count, FILE *file)
{
    crop_set crops;
    bool ok = crops_make(eval, crop_count, &crops) && eval_write_html(eval, &crops, file);
    crops_free(eval, &crops);
    return ok;
}

static bool write_reports(evaluation *eval, const eval_request *request, const report_files *files)
{
    bool ok = !files->html ||
              (write_page(eval, (size_t)request->crops, files->html) && output_close(files->html));
    ok = ok && (!files->svg || (eval_write_svg(eval, files->svg) && output_close(files->svg)));
    ok = ok && (!files->csv || (eval_write_csv(eval, files->csv) && output_close(files->csv)));
    for (size_t c = 0; ok && c < eval->codec_count; c++) {
        FILE *file = files->compressai[c];
        ok = !file || (eval_write_compressai(&eval->codecs[c], file) && output_close(file));
    }
    return ok && (request->call.json ? eval_write_json : eval_write_text)(eval, output_results());
}

static bool survey(evaluation *eval, const eval_request *request)
{
    const cli_call *call = &request->call;
    if (!eval->stacks &&
        !scored_clips_survey(eval, call->operands, call->operand_count, &request->raw))
        return false;
    if (!eval->video &&
        (eval->frames || request->raw.width || request->raw.format.depth || request->raw.rate[0]))
        cli_usage_error("--size, --format, --fps and --frames are for files named .y4m or .yuv");
    if (!eval->video && !(eval->stacks ? scored_stacks_survey : pixels_survey)(eval, call->operands,
                                                                               call->operand_count))
        return false;
    evaluation_label_images(eval);
    for (scored_image *image = eval->images; image < eval->images + eval->image_count; image++) {
        image->peak = request->peak_is_range && !eval->stacks ? image->used.span : image->peak;
        image->peak = request->peak > 0 ? request->peak : image->peak;
    }
    eval->of_planes = eval->video;
    if (eval->video && !request->metric_given)
        eval->metric = GFT_METRIC_PSNR_YCBCR;
    return true;
}

/* A word that is no file, or the path of a scored model, names a codec of this run. */
static bool names_codec(const eval_request *request, const char *anchor)
{
    struct stat status;
    for (size_t m = 0; m < request->models.count; m++)
        if (strcmp(request->models.items[m], anchor) == 0)
            return true;
    return strcmp(anchor, "-") != 0 && !strpbrk(anchor, "/.") &&
           (stat(anchor, &status) != 0 || S_ISDIR(status.st_mode));
}

static bool add_anchors(evaluation *eval, const eval_request *request)
{
    const char *chosen = NULL;
    for (size_t i = 0; i < request->anchors.count; i++) {
        const char *anchor = request->anchors.items[i];
        result_file file;
        if (!names_codec(request, anchor)) {
            if (!results_read(eval, anchor, &file) || !stored_add(eval, &file))
                return false;
        } else if (chosen) {
            cli_usage_error("--anchor: name one codec, and not both %s and %s", chosen, anchor);
        } else {
            chosen = anchor;
        }
    }
    eval->anchor = chosen ? evaluation_anchor(eval, chosen) : NULL;
    return true;
}

static bool evaluate(evaluation *eval, const eval_request *request)
{
    report_files files = {0};
    bool ok =
        survey(eval, request) && codecs_from_request(eval, request) && add_anchors(eval, request);
    if (ok && eval->codec_count == 0)
        return cli_error(NULL, "no codec is left to score");
    if (ok)
        eval->codecs[0].is_test = true;
    if (!ok || !open_reports(eval, request, &files))
        return false;
    caveats_warn(eval);
    return !eval->out_of_memory && (!eval->stacks || blas_reserve(eval->threads)) &&
           measure_all(eval) && compare_all(eval) && write_reports(eval, request, &files);
}

int main(int argc, char **argv)
{
    eval_request request;
    evaluation eval;
    blas_use_one_thread();
    eval_parse(argc, argv, &request, &eval);
    bool ok = !eval.out_of_memory && (request.bd ? bd_files_compare : evaluate)(&eval, &request);
    evaluation_free(&eval);
    return cli_finish(ok);
}
