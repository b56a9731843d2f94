#include "tools/gft-eval/evaluation.h"

#include <string.h>

typedef struct workspace {
    double *points[2]; /* rates, then qualities */
    double *rates, *qualities;
} workspace;

static bool is_complete(const evaluation *eval, size_t image, bool exact_allowed)
{
    for (size_t c = 0; c < eval->codec_count; c++) {
        const eval_codec *codec = &eval->codecs[c];
        const rd_point *curve = codec_curve(codec, image);
        if (codec->kind == CODEC_STORED_MEAN)
            continue;
        for (size_t p = 0; p < codec->point_count; p++)
            if (!curve_is_known(curve + p) ||
                (!exact_allowed && isinf(curve[p].of[GFT_METRIC_PSNR])))
                return false;
    }
    return true;
}

/* Mean curves can be compared only if they cover the same images. One exact picture would make a
 * mean PSNR infinite, so such images stay out unless there are no others. */
static void choose_averaged(evaluation *eval)
{
    for (int pass = 0; pass < 2 && eval->averaged_count == 0; pass++) {
        for (size_t i = 0; i < eval->image_count; i++) {
            eval->images[i].averaged = is_complete(eval, i, pass == 1);
            eval->averaged_count += eval->images[i].averaged;
        }
    }
    if (eval->averaged_count < eval->image_count)
        evaluation_warn(
            eval, NULL,
            "the mean curves cover %zu of %zu images; the others lack a curve or were coded "
            "exactly",
            eval->averaged_count, eval->image_count);
}

static void average(const evaluation *eval, const eval_codec *codec)
{
    for (size_t p = 0; p < codec->point_count; p++) {
        for (int field = 0; field < FIELD_COUNT; field++) {
            double sum = 0;
            for (size_t i = 0; i < eval->image_count; i++)
                sum += eval->images[i].averaged ? codec_curve(codec, i)[p].of[field] : 0;
            if (field != FIELD_SETTING)
                codec->mean[p].of[field] =
                    eval->averaged_count ? sum / (double)eval->averaged_count : NAN;
        }
    }
}

/* An exact picture has no place on a decibel axis, so its point is passed over. */
static gft_curve gather(const evaluation *eval, const rd_point *points, size_t count, int which,
                        double *room)
{
    gft_curve curve = {room, room + count, 0};
    for (size_t p = 0; p < count; p++) {
        double quality = metric_scaled(eval, which, points[p].of[which]);
        room[curve.count] = points[p].of[FIELD_BPP];
        room[count + curve.count] = quality;
        curve.count += isfinite(quality) != 0;
    }
    return curve;
}

static bool is_dominated(const double *rates, const double *qualities, size_t count, size_t point)
{
    for (size_t p = 0; p < count; p++)
        if (rates[p] <= rates[point] && qualities[p] > qualities[point])
            return true;
    return false;
}

/* Leaves out each point that another beats in both respects. Returns whether there was one. */
static bool keep_pareto_front(gft_curve *curve)
{
    double *rates = (double *)curve->rates, *qualities = (double *)curve->qualities;
    const size_t before = curve->count;
    for (size_t p = before; p-- > 0;)
        if (is_dominated(rates, qualities, curve->count, p)) {
            rates[p] = rates[--curve->count];
            qualities[p] = qualities[curve->count];
        }
    return curve->count < before;
}

/* Codecs differ by less than bits and bytes do. */
static void doubt_units(const comparison *pair, gft_bd_result *result)
{
    const double ratio = 1 + result->rate / 100;
    if ((codec_runs(pair->test) && codec_runs(pair->anchor)) || !(fmax(ratio, 1 / ratio) > 6))
        return;
    const bool unknown = pair->test->unit_unknown || pair->anchor->unit_unknown;
    const size_t kept = strnlen(result->remark, 120);
    snprintf(result->remark + kept, sizeof result->remark - kept,
             "%sthe rates differ by a factor of %.3g, so %s", kept ? "; " : "",
             fmax(ratio, 1 / ratio),
             unknown ? "their units must differ; name them, as in 'kbps' or 'Size (bytes)'"
                     : "check their units, and the frames that they count");
    result->about = GFT_BD_BOTH;
    if (unknown)
        result->rate = result->quality = NAN;
}

static gft_bd_result compare_curves(const evaluation *eval, const comparison *pair, int which,
                                    const rd_point *const curves[2], const workspace *room)
{
    const size_t counts[2] = {pair->anchor->point_count, pair->test->point_count};
    gft_curve usable[2];
    for (gft_bd_side side = GFT_BD_ANCHOR; side <= GFT_BD_TEST; side++) {
        usable[side] = gather(eval, curves[side], counts[side], which, room->points[side]);
        if (usable[side].count > 0)
            continue;
        gft_bd_result none = {NAN, NAN, NAN, NAN, 0, "", side, {0}};
        snprintf(none.remark, sizeof none.remark,
                 isnan(curves[side]->of[which]) ? "there is no %s"
                                                : "every picture is exact, so %s tells nothing",
                 metric_title(eval, which));
        return none;
    }
    /* In a table such a point may be a slip, but one that was just measured is only a poor setting.
     */
    const bool anchor_cut =
        pair->anchor->kind < CODEC_STORED && keep_pareto_front(&usable[GFT_BD_ANCHOR]);
    const bool test_cut =
        pair->test->kind < CODEC_STORED && keep_pareto_front(&usable[GFT_BD_TEST]);
    gft_bd_result result;
    gft_bd_compare(usable[GFT_BD_ANCHOR], usable[GFT_BD_TEST], eval->method, &result);
    if (anchor_cut || test_cut) {
        char earlier[sizeof result.remark];
        memcpy(earlier, result.remark, sizeof earlier);
        if (!earlier[0])
            result.about = !test_cut ? GFT_BD_ANCHOR : anchor_cut ? GFT_BD_BOTH : GFT_BD_TEST;
        snprintf(result.remark, sizeof result.remark,
                 "%.160s%sa curve is not monotonic, so the points that others beat are left out",
                 earlier, earlier[0] ? "; " : "");
    }
    doubt_units(pair, &result);
    return result;
}

static bool summarise(evaluation *eval, comparison *pair, int which, const workspace *room)
{
    bd_summary *summary = &pair->in[which];
    summary->per_image = evaluation_alloc(eval, eval->image_count, sizeof *summary->per_image);
    if (!summary->per_image)
        return false;
    for (size_t i = 0; i < eval->image_count; i++) {
        const rd_point *curves[2] = {codec_curve(pair->anchor, i), codec_curve(pair->test, i)};
        gft_bd_result result = compare_curves(eval, pair, which, curves, room);
        room->rates[i] = result.rate;
        room->qualities[i] = result.quality;
        summary->per_image[i] = result;
    }
    const rd_point *means[2] = {pair->anchor->mean, pair->test->mean};
    summary->of_means = compare_curves(eval, pair, which, means, room);
    summary->student_rate = gft_student_mean(room->rates, eval->image_count);
    return gft_bootstrap_mean(room->rates, eval->image_count, &summary->rate) == GFT_LEARN_OK &&
           gft_bootstrap_mean(room->qualities, eval->image_count, &summary->quality) ==
               GFT_LEARN_OK;
}

static void pass_on_remark(evaluation *eval, const comparison *pair, const char *subject,
                           const gft_bd_result *result)
{
    if (!result->remark[0])
        return;
    const char *culprit = result->about == GFT_BD_TEST ? pair->test->name : pair->anchor->name;
    bool one_sided = result->about != GFT_BD_BOTH;
    evaluation_warn(eval, subject, "%s%s against %s: %s%s%s%s",
                    isnan(result->rate) ? "no BD-rate for " : "", pair->test->name,
                    pair->anchor->name, one_sided ? "with " : "", one_sided ? culprit : "",
                    one_sided ? ", " : "", result->remark);
}

static bool add_comparison(evaluation *eval, const eval_codec *test, const eval_codec *anchor,
                           const workspace *room)
{
    comparison *pair = &eval->comparisons[eval->comparison_count++];
    *pair = (comparison){.test = test, .anchor = anchor};
    for (int which = 0; which < metric_count(eval); which++)
        if (!summarise(eval, pair, which, room))
            return !eval->out_of_memory && cli_out_of_memory(NULL);
    /* A missing curve has had its warning. */
    const gft_bd_result *results = pair->in[eval->metric].per_image;
    for (size_t i = 0; results && i < eval->image_count; i++)
        if (curve_is_known(codec_curve(anchor, i)) && curve_is_known(codec_curve(test, i)))
            pass_on_remark(eval, pair, eval->images[i].path, &results[i]);
    if (eval->image_count > 1 || !comparison_is_per_image(pair))
        pass_on_remark(eval, pair, "mean curves", &pair->in[eval->metric].of_means);
    return true;
}

/* More bits make better pictures, so the curves show which way a metric runs. */
static bool falls_with_rate(const evaluation *eval, int which)
{
    double votes = 0;
    for (const eval_codec *codec = eval->codecs; codec < eval->codecs + eval->codec_count;
         codec++) {
        for (size_t p = 1; p < (eval->image_count + 1) * codec->point_count; p++) {
            const double *before = codec->mean[p - 1].of, *after = codec->mean[p].of;
            double slope = (after[which] - before[which]) * (after[FIELD_BPP] - before[FIELD_BPP]);
            votes += p % codec->point_count ? (slope < 0) - (slope > 0) : 0;
        }
    }
    return votes > 0;
}

static bool prepare(evaluation *eval, workspace *room)
{
    size_t most_points = 0;
    for (size_t c = 0; c < eval->codec_count; c++)
        if (eval->codecs[c].point_count > most_points)
            most_points = eval->codecs[c].point_count;
    for (int m = 0; m < eval->external_count; m++)
        eval->external[m].is_distance = falls_with_rate(eval, BUILT_IN_METRICS + m);
    *room = (workspace){{evaluation_alloc(eval, most_points, 2 * sizeof(double)),
                         evaluation_alloc(eval, most_points, 2 * sizeof(double))},
                        evaluation_alloc(eval, eval->image_count, sizeof(double)),
                        evaluation_alloc(eval, eval->image_count, sizeof(double))};
    return !eval->out_of_memory;
}

bool compare_lone_curves(evaluation *eval, const eval_codec *test, const eval_codec *anchor,
                         gft_bd_result deltas[MAX_METRICS])
{
    const rd_point *curves[2] = {anchor->points, test->points};
    const comparison pair = {.test = test, .anchor = anchor};
    workspace room;
    bool ok = prepare(eval, &room);
    for (int which = 0; ok && which < metric_count(eval); which++)
        deltas[which] = compare_curves(eval, &pair, which, curves, &room);
    return ok;
}

bool compare_two(evaluation *eval, const eval_codec *test, const eval_codec *anchor,
                 bd_summary *summary)
{
    comparison pair = {.test = test, .anchor = anchor};
    workspace room;
    bool ok = prepare(eval, &room) && summarise(eval, &pair, eval->metric, &room);
    *summary = pair.in[eval->metric];
    return ok || (!eval->out_of_memory && cli_out_of_memory(NULL));
}

static bool is_compared(const evaluation *eval, const eval_codec *test, const eval_codec *anchor)
{
    if (test == anchor || eval->anchor)
        return test != anchor && anchor == eval->anchor;
    return test->is_test &&
           (!anchor->is_test || (test == eval->codecs && test->kind == CODEC_MODEL));
}

bool compare_all(evaluation *eval)
{
    const eval_codec *end = eval->codecs + eval->codec_count;
    size_t count = 0;
    choose_averaged(eval);
    for (const eval_codec *codec = eval->codecs; codec < end; codec++) {
        if (codec->kind != CODEC_STORED_MEAN)
            average(eval, codec);
        for (const eval_codec *anchor = eval->codecs; anchor < end; anchor++)
            count += is_compared(eval, codec, anchor);
    }
    workspace room;
    eval->comparisons = evaluation_alloc(eval, count, sizeof *eval->comparisons);
    bool ok = prepare(eval, &room);
    for (const eval_codec *test = eval->codecs; test < end; test++)
        for (const eval_codec *anchor = eval->codecs; ok && anchor < end; anchor++)
            ok = !is_compared(eval, test, anchor) || add_comparison(eval, test, anchor, &room);
    return ok && !eval->out_of_memory;
}
