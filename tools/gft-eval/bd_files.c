#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/request.h"
#include "tools/gft-eval/results.h"
#include "tools/lib/cli/output.h"

#include <string.h>

/* Some codecs of one file. */
typedef struct side {
    const result_file *file;
    const result_codec *codecs;
    size_t count;
} side;

static bool side_has(side s, int which)
{
    for (size_t c = 0; c < s.count; c++)
        for (size_t i = 0; i < s.codecs[c].curve_count; i++)
            for (size_t p = 0; p < s.codecs[c].curves[i].count; p++)
                if (!isnan(s.codecs[c].curves[i].points[p].of[which]))
                    return true;
    return false;
}

static bool both_have(const side sides[2], int which)
{
    return side_has(sides[GFT_BD_ANCHOR], which) && side_has(sides[GFT_BD_TEST], which);
}

static bool choose_metric(evaluation *eval, const eval_request *request, const side sides[2])
{
    static const int preferred[] = {GFT_METRIC_PSNR, GFT_METRIC_PSNR_YCBCR, GFT_METRIC_PSNR_Y,
                                    GFT_METRIC_MS_SSIM, GFT_METRIC_SSIM};
    for (int s = GFT_BD_ANCHOR; request->metric_given && s <= GFT_BD_TEST; s++)
        if (!side_has(sides[s], eval->metric))
            cli_usage_error("--metric: %s holds no %s", sides[s].file->path,
                            metric_title(eval, eval->metric));
    for (size_t i = 0; i < sizeof preferred / sizeof *preferred && !both_have(sides, eval->metric);
         i++)
        eval->metric = preferred[i];
    return both_have(sides, eval->metric) ||
           cli_error(NULL, "%s and %s share no metric; give their columns of quality one name",
                     sides[0].file->path, sides[1].file->path);
}

static void unscale(const result_file *file)
{
    for (const result_codec *codec = file->codecs; codec < file->codecs + file->count; codec++)
        for (size_t i = 0; i < codec->curve_count; i++)
            for (size_t p = 0; p < codec->curves[i].count; p++)
                codec->curves[i].points[p].of[FIELD_BPP] /= file->scale;
}

/* Rates without a unit can only be in the one that the other file wrote. */
static bool match_units(evaluation *eval, const result_file *anchor, const result_file *test)
{
    static const char *const names[] = {"bpp", "bytes or bits", "bits a second"};
    if (anchor->unit == test->unit)
        return true;
    if (anchor->unit != RATE_UNNAMED && test->unit != RATE_UNNAMED)
        return cli_error(NULL, "the rates of %s are in %s, and those of %s in %s", anchor->path,
                         names[anchor->unit], test->path, names[test->unit]);
    const result_file *named = test->unit == RATE_UNNAMED ? anchor : test;
    unscale(named);
    evaluation_warn(eval, (named == test ? anchor : test)->path,
                    "its rates name no clear unit, and are taken to be in that of %s", named->path);
    return true;
}

static bool is_one_curve(side s)
{
    return s.count == 1 && s.codecs->curve_count == 1;
}

/* The images are the first anchor's, unless that is one curve for them all. */
static bool list_images(evaluation *eval, const side sides[2])
{
    const result_codec *anchor = sides[GFT_BD_ANCHOR].codecs;
    if (anchor->curve_count == 1 && !anchor->curves->image)
        anchor = sides[GFT_BD_TEST].codecs;
    for (const result_curve *curve = anchor->curves; curve < anchor->curves + anchor->curve_count;
         curve++) {
        scored_image *image = evaluation_add_image(eval);
        if (!image)
            return false;
        image->path = curve->image ? curve->image : "all";
    }
    evaluation_label_images(eval);
    return true;
}

/* Lone curves are compared whatever their names. */
static bool add_codec(evaluation *eval, const result_file *file, const result_codec *listed,
                      bool is_test)
{
    bool is_lone = listed->curve_count == 1 && eval->image_count == 1;
    bool is_mean = !is_lone && listed->curve_count == 1 && !listed->curves->image;
    eval_codec *codec =
        results_to_eval_codec(eval, file, listed, is_mean ? CODEC_STORED_MEAN : CODEC_STORED);
    if (!codec)
        return false;
    codec->is_test = is_test;
    size_t found = 0, wanted = is_mean ? 1 : eval->image_count;
    for (size_t i = 0; i < wanted; i++) {
        const result_curve *curve =
            is_lone || is_mean ? listed->curves : results_find(listed, eval->images[i].path, false);
        if (curve && curve->fault)
            return cli_error(file->path, "%s", curve->fault);
        if (curve)
            memcpy(is_mean ? codec->mean : codec_curve(codec, i), curve->points,
                   curve->count * sizeof *curve->points);
        found += curve != NULL;
    }
    if (found == 0)
        return cli_error(file->path, "%s shares no image's name with the anchor", codec->name);
    if (found < wanted || found < listed->curve_count)
        evaluation_warn(eval, file->path,
                        "%s has %zu images and the anchor %zu, and they share %zu", codec->name,
                        listed->curve_count, wanted, found);
    return true;
}

static void print_pair(const evaluation *eval, const gft_bd_result results_in[MAX_METRICS],
                       FILE *out)
{
    const gft_bd_result *result = &results_in[eval->metric];
    const char *title = metric_title(eval, eval->metric),
               *unit = metric_is_external(eval->metric) ? "" : " dB";
    fprintf(out, "BD-rate  %+.4f%% (%s, from %.2f to %.2f%s)\n", result->rate,
            gft_bd_method_name(eval->method), result->low, result->high, unit);
    if (!isnan(result->quality))
        fprintf(out, "BD-%s  %+.4f%s\n", title, result->quality, unit);
    for (int place = 0; place < metric_count(eval); place++) {
        int which = metric_at(place);
        if (which != eval->metric && !isnan(results_in[which].rate))
            fprintf(out, "BD-rate in %-10s  %+.4f%%\n", metric_title(eval, which),
                    results_in[which].rate);
    }
}

static cJSON *start_json(const evaluation *eval)
{
    cJSON *root = json_new();
    json_text(root, "method", gft_bd_method_name(eval->method));
    json_text(root, "metric", field_key(eval, eval->metric));
    return root;
}

static bool compare_pair(evaluation *eval, const side sides[2], bool json)
{
    gft_bd_result all[MAX_METRICS], *result = &all[eval->metric];
    if (!compare_lone_curves(eval, &eval->codecs[0], &eval->codecs[1], all))
        return false;
    const char *test = sides[GFT_BD_TEST].file->path, *anchor = sides[GFT_BD_ANCHOR].file->path;
    if (isnan(result->rate) && result->about != GFT_BD_BOTH)
        return cli_error(sides[result->about].file->path, "%s", result->remark);
    if (isnan(result->rate))
        return cli_error(NULL, "%s against %s: %s", test, anchor, result->remark);
    if (result->remark[0])
        cli_warning(NULL, "%s against %s: %s", test, anchor, result->remark);
    if (!json) {
        print_pair(eval, all, output_results());
        return true;
    }
    cJSON *root = start_json(eval);
    eval_json_deltas(root, result);
    cJSON *metrics = json_object(root, "metrics");
    for (int which = 0; which < metric_count(eval); which++)
        eval_json_deltas(json_object(metrics, field_key(eval, which)), &all[which]);
    return json_print(root, output_results());
}

static bool compare_many(evaluation *eval, bool json)
{
    eval->of_planes = true;
    if (!compare_all(eval))
        return false;
    const bd_summary *first = &eval->comparisons->in[eval->metric];
    gft_bd_result leading = first->of_means;
    if (comparison_is_per_image(eval->comparisons))
        leading = (gft_bd_result){first->rate.mean, first->quality.mean, .overlap = NAN};
    if (isnan(leading.rate))
        return cli_error(NULL, "%s has no BD-rate against %s", eval->comparisons->test->name,
                         eval->comparisons->anchor->name);
    if (!json)
        return eval_write_deltas(eval, output_results());
    cJSON *root = start_json(eval);
    eval_json_deltas(root, &leading);
    cJSON *comparisons = json_array(root, "comparisons"), *warnings = json_array(root, "warnings");
    for (size_t c = 0; c < eval->comparison_count; c++)
        eval_json_comparison(json_object(comparisons, NULL), eval, &eval->comparisons[c]);
    for (size_t n = 0; n < eval->note_count; n++)
        json_text(warnings, NULL, eval->notes[n]);
    return json_print(root, output_results());
}

static void put_first(const result_file *file, const char *name)
{
    for (size_t c = 0; c < file->count; c++) {
        const result_codec chosen = file->codecs[c];
        if (strcmp(chosen.name, name) == 0) {
            memmove(file->codecs + 1, file->codecs, c * sizeof chosen);
            file->codecs[0] = chosen;
            return;
        }
    }
    cli_usage_error("--anchor: %s has no codec named %s", file->path, name);
}

bool bd_files_compare(evaluation *eval, const eval_request *request)
{
    result_file files[2];
    side sides[2] = {{0}};
    for (size_t f = 0; f < request->call.operand_count && f < 2; f++) {
        if (!results_read(eval, request->call.operands[f], &files[f]))
            return false;
        sides[f] = (side){&files[f], files[f].codecs, files[f].count};
    }
    if (!sides[GFT_BD_TEST].file) {
        if (sides[GFT_BD_ANCHOR].count < 2)
            cli_usage_error(
                "--bd takes two tables, the anchor's and the test's, or one of several codecs");
        if (request->anchors.count)
            put_first(files, request->anchors.items[request->anchors.count - 1]);
        sides[GFT_BD_TEST] = (side){files, files->codecs + 1, files->count - 1};
        sides[GFT_BD_ANCHOR].count = 1;
    }
    bool ok = match_units(eval, sides[GFT_BD_ANCHOR].file, sides[GFT_BD_TEST].file) &&
              choose_metric(eval, request, sides) && list_images(eval, sides);
    for (int s = GFT_BD_TEST; s >= GFT_BD_ANCHOR; s--)
        for (size_t c = 0; ok && c < sides[s].count; c++)
            ok = add_codec(eval, sides[s].file, &sides[s].codecs[c], s == GFT_BD_TEST);
    if (ok && is_one_curve(sides[GFT_BD_ANCHOR]) && is_one_curve(sides[GFT_BD_TEST]))
        return compare_pair(eval, sides, request->call.json);
    return ok && compare_many(eval, request->call.json);
}
