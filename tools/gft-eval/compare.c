#include "tools/gft-eval/compare.h"

typedef struct workspace {
    double *points[2]; /* rates, then qualities */
    double *rates, *qualities;
} workspace;

static bool is_complete(const study *run, size_t image, bool exact_allowed)
{
    for (size_t c = 0; c < run->contender_count; c++) {
        const contender *who = &run->contenders[c];
        const rd_point *curve = contender_curve(who, image);
        if (who->kind == CONTENDER_STORED_MEAN)
            continue;
        if (!curve_is_known(curve))
            return false;
        for (size_t p = 0; !exact_allowed && p < who->point_count; p++)
            if (isinf(curve[p].of[GFT_METRIC_PSNR]))
                return false;
    }
    return true;
}

/* Mean curves can be compared only if they cover the same images. One exact picture would make a
 * mean PSNR infinite, so such images stay out unless there are no others. */
static void choose_averaged(study *run)
{
    for (int pass = 0; pass < 2 && run->averaged_count == 0; pass++) {
        for (size_t i = 0; i < run->image_count; i++) {
            run->images[i].averaged = is_complete(run, i, pass == 1);
            run->averaged_count += run->images[i].averaged;
        }
    }
    if (run->averaged_count < run->image_count)
        study_warn(run, NULL,
                   "the mean curves cover %zu of %zu images; the others lack a curve or were coded "
                   "exactly",
                   run->averaged_count, run->image_count);
}

static void average(const study *run, const contender *who)
{
    for (size_t p = 0; p < who->point_count; p++) {
        for (int field = 0; field < FIELD_COUNT; field++) {
            double sum = 0;
            for (size_t i = 0; i < run->image_count; i++)
                sum += run->images[i].averaged ? contender_curve(who, i)[p].of[field] : 0;
            if (field != FIELD_SETTING)
                who->mean[p].of[field] =
                    run->averaged_count ? sum / (double)run->averaged_count : NAN;
        }
    }
}

/* An exact picture has no place on a decibel axis, so its point is passed over. */
static gft_curve gather(const rd_point *points, size_t count, gft_metric which, double *room)
{
    gft_curve curve = {room, room + count, 0};
    for (size_t p = 0; p < count; p++) {
        double quality = gft_metric_decibels(which, points[p].of[which]);
        room[curve.count] = points[p].of[FIELD_BPP];
        room[count + curve.count] = quality;
        curve.count += isfinite(quality) != 0;
    }
    return curve;
}

static gft_bd_result compare_curves(const study *run, const comparison *pair, gft_metric which,
                                    const rd_point *const curves[2], const workspace *room)
{
    const size_t counts[2] = {pair->anchor->point_count, pair->test->point_count};
    gft_curve usable[2];
    for (gft_bd_side side = GFT_BD_ANCHOR; side <= GFT_BD_TEST; side++) {
        usable[side] = gather(curves[side], counts[side], which, room->points[side]);
        if (usable[side].count > 0)
            continue;
        gft_bd_result none = {NAN, NAN, NAN, NAN, 0, "", side, {0}};
        snprintf(none.remark, sizeof none.remark,
                 isnan(curves[side]->of[which]) ? "there is no %s"
                                                : "every picture is exact, so %s tells nothing",
                 metric_title(which));
        return none;
    }
    gft_bd_result result;
    gft_bd_compare(usable[GFT_BD_ANCHOR], usable[GFT_BD_TEST], run->method, &result);
    return result;
}

static bool summarise(const study *run, comparison *pair, gft_metric which, const workspace *room)
{
    for (size_t i = 0; i < run->image_count; i++) {
        const rd_point *curves[2] = {contender_curve(pair->anchor, i),
                                     contender_curve(pair->test, i)};
        gft_bd_result result = compare_curves(run, pair, which, curves, room);
        room->rates[i] = result.rate;
        room->qualities[i] = result.quality;
        if (which == run->metric)
            pair->per_image[i] = result;
    }
    const rd_point *means[2] = {pair->anchor->mean, pair->test->mean};
    bd_summary *summary = &pair->in[which];
    summary->of_means = compare_curves(run, pair, which, means, room);
    return gft_bootstrap_mean(room->rates, run->image_count, &summary->rate) == GFT_LEARN_OK &&
           gft_bootstrap_mean(room->qualities, run->image_count, &summary->quality) == GFT_LEARN_OK;
}

static void pass_on_remark(study *run, const comparison *pair, const char *subject,
                           const gft_bd_result *result)
{
    if (!result->remark[0])
        return;
    const char *culprit = result->about == GFT_BD_TEST ? pair->test->name : pair->anchor->name;
    bool one_sided = result->about != GFT_BD_BOTH;
    study_warn(run, subject, "%s%s against %s: %s%s%s%s",
               isnan(result->rate) ? "no BD-rate for " : "", pair->test->name, pair->anchor->name,
               one_sided ? "with " : "", one_sided ? culprit : "", one_sided ? ", " : "",
               result->remark);
}

static bool add_comparison(study *run, const contender *test, const contender *anchor,
                           const workspace *room)
{
    comparison *pair = &run->comparisons[run->comparison_count++];
    *pair = (comparison){.test = test, .anchor = anchor};
    pair->per_image = study_alloc(run, run->image_count, sizeof *pair->per_image);
    if (!pair->per_image)
        return false;
    for (gft_metric which = 0; which < METRIC_COUNT; which++)
        if (!summarise(run, pair, which, room))
            return cli_out_of_memory(NULL);
    /* A missing curve has had its warning. */
    for (size_t i = 0; i < run->image_count; i++)
        if (curve_is_known(contender_curve(anchor, i)))
            pass_on_remark(run, pair, run->images[i].path, &pair->per_image[i]);
    if (run->image_count > 1 || anchor->kind == CONTENDER_STORED_MEAN)
        pass_on_remark(run, pair, "mean curves", &pair->in[run->metric].of_means);
    return true;
}

bool compare_all(study *run)
{
    size_t count = run->contender_count, models = 0, most_points = 0;
    choose_averaged(run);
    for (size_t c = 0; c < count; c++) {
        const contender *who = &run->contenders[c];
        if (who->kind != CONTENDER_STORED_MEAN)
            average(run, who);
        models += who->kind == CONTENDER_MODEL;
        most_points = who->point_count > most_points ? who->point_count : most_points;
    }
    workspace room = {{study_alloc(run, most_points, 2 * sizeof(double)),
                       study_alloc(run, most_points, 2 * sizeof(double))},
                      study_alloc(run, run->image_count, sizeof(double)),
                      study_alloc(run, run->image_count, sizeof(double))};
    run->comparisons = study_alloc(run, models * count, sizeof *run->comparisons);
    bool ok = !run->out_of_memory;
    for (size_t test = 0; test < models; test++)
        for (size_t anchor = test == 0 ? 1 : models; ok && anchor < count; anchor++)
            ok = add_comparison(run, &run->contenders[test], &run->contenders[anchor], &room);
    return ok && !run->out_of_memory;
}
