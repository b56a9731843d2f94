#include "tools/gft-study/study.h"

static const gft_mean_estimate NO_ESTIMATE = {0, NAN, NAN, NAN};

static const eval_codec *builtin_of(const study *s)
{
    return &s->eval.codecs[s->model_count];
}

static gft_mean_estimate bd_rate(study *s, const eval_codec *test, const eval_codec *anchor)
{
    bd_summary summary;
    return test != anchor && compare_two(&s->eval, test, anchor, &summary) ? summary.student_rate
                                                                           : NO_ESTIMATE;
}

/* At the middle step, and the quality that the built-in model has there. */
static double pays_after(study *s, const finding *found)
{
    const eval_codec *builtin = builtin_of(s);
    bd_summary summary;
    if (!compare_two(&s->eval, found->codec, builtin, &summary) || !(summary.rate.mean < 0))
        return NAN;
    double saved = 0;
    for (size_t i = 0; i < s->eval.image_count; i++) {
        const double bytes = codec_curve(builtin, i)[builtin->point_count / 2].of[FIELD_BYTES];
        saved -= isnan(summary.per_image[i].rate) ? 0 : bytes * summary.per_image[i].rate / 100;
    }
    return saved > 0 ? ceil(found->model->bytes * (double)summary.rate.count / saved) : NAN;
}

bool study_has_controls(const study *s)
{
    for (size_t m = 0; m < s->model_count; m++)
        if (s->models[m].control != MODEL_DCT)
            return true;
    return false;
}

static const char *title_of(const study *s, const eval_codec *codec)
{
    if (codec == builtin_of(s))
        return s->eval.stacks ? "graphs sent in each file" : "the built-in model";
    return codec == &s->eval.codecs[MODEL_DCT]   ? "the DCT"
           : codec == &s->eval.codecs[MODEL_KLT] ? "the KLT"
                                                 : codec->name;
}

static void say(study *s, const char *sentence)
{
    s->verdict = evaluation_text(&s->eval, "%s%s%s", s->verdict, *s->verdict ? "\n" : "", sentence);
}

/* A sentence without its full stop. */
static const char *judge(study *s, const char *who, const eval_codec *anchor,
                         gft_mean_estimate rate)
{
    evaluation *eval = &s->eval;
    const char *against = title_of(s, anchor);
    const int digits = fmin(fabs(rate.low), fabs(rate.high)) < 0.1 ? 2 : 1;
    if (rate.high < 0)
        return evaluation_text(eval, "Against %s, %s saved %.*f%% (95%% interval %.*f to %.*f)",
                               against, who, digits, -rate.mean, digits, -rate.high, digits,
                               -rate.low);
    if (rate.low > 0)
        return evaluation_text(eval, "Against %s, %s cost %.*f%% more (95%% interval %.*f to %.*f)",
                               against, who, digits, rate.mean, digits, rate.low, digits,
                               rate.high);
    const char *figure =
        rate.count == 0 ? "none of them has a BD-rate"
        : rate.count == 1
            ? evaluation_text(eval, "one alone has a BD-rate, of %+.1f%%", rate.mean)
            : evaluation_text(eval, "the size changed by %+.*f%% (95%% interval %+.*f to %+.*f)",
                              digits, rate.mean, digits, rate.low, digits, rate.high);
    return evaluation_text(eval, "The %ss cannot tell %s from %s: %s", image_noun(eval), who,
                           against, figure);
}

static void judge_graphs(study *s, const eval_codec *anchor)
{
    const gft_mean_estimate rate = bd_rate(s, &s->eval.codecs[MODEL_GFT], anchor);
    say(s, evaluation_text(&s->eval, "%s.", judge(s, "the graphs", anchor, rate)));
}

/* The built-in model need not be sent or stored, so it is the one to beat. */
static void judge_model(study *s, const finding *found)
{
    evaluation *eval = &s->eval;
    const char *file = evaluation_text(eval, "%s.gftm", found->codec->name);
    const char *size = evaluation_text(eval, "%.2g MB", found->model->bytes / 1e6);
    const char *judged = judge(s, file, builtin_of(s), found->builtin);
    const double round = pow(10, fmax(floor(log10(found->pays_after)) - 1, 0));
    if (isnan(found->pays_after))
        say(s, evaluation_text(eval, "%s. Its %s %s.", judged, size,
                               found->builtin.low > 0 ? "never pay" : "are not shown to pay"));
    else
        say(s, evaluation_text(eval, "%s. Its %s %s after about %.0f such %ss.", judged, size,
                               found->builtin.high < 0 ? "pay" : "might pay",
                               round * ceil(found->pays_after / round), image_noun(eval)));
}

static void name_best(study *s)
{
    const finding *best = NULL;
    for (const finding *found = s->findings; found < s->findings + s->model_count; found++)
        if (found->anchor.count && (!best || found->anchor.mean < best->anchor.mean))
            best = found;
    if (best && best != &s->findings[MODEL_GFT] && best->anchor.mean < 0)
        say(s, evaluation_text(&s->eval, "%s. It is the best of %zu models, which flatters it.",
                               judge(s, best->codec->name, s->eval.anchor, best->anchor),
                               s->model_count));
}

static void give_verdict(study *s)
{
    const eval_codec *codecs = s->eval.codecs;
    s->verdict = "";
    judge_graphs(s, &codecs[MODEL_DCT]);
    judge_graphs(s, &codecs[MODEL_KLT]);
    if (s->eval.anchor > &codecs[MODEL_KLT] && s->eval.anchor != builtin_of(s))
        judge_graphs(s, s->eval.anchor);
    judge_model(s, &s->findings[MODEL_GFT]);
    if (s->sweep_count || s->request.added.count)
        name_best(s);
    else if (s->model_count > MODEL_KLT + 1)
        judge_model(s, &s->findings[MODEL_KLT + 1]);
}

bool study_conclude(study *s)
{
    evaluation *eval = &s->eval;
    finding *findings = evaluation_alloc(eval, eval->codec_count, sizeof *findings);
    if (!findings || !compare_all(eval))
        return false;
    for (size_t c = 0; c < eval->codec_count; c++) {
        finding *found = &findings[c];
        found->codec = &eval->codecs[c];
        found->model = c < s->model_count ? &s->models[c] : NULL;
        found->anchor = bd_rate(s, found->codec, eval->anchor);
        found->builtin = bd_rate(s, found->codec, builtin_of(s));
        found->control = found->model
                             ? bd_rate(s, found->codec, &eval->codecs[found->model->control])
                             : NO_ESTIMATE;
        found->pays_after = found->model ? pays_after(s, found) : NAN;
    }
    s->findings = findings;
    if (s->models[MODEL_GFT].too_few_pixels)
        evaluation_warn(eval, NULL,
                        "there are few images for so many classes; fewer --classes or --augment "
                        "all may give better models");
    give_verdict(s);
    return !eval->out_of_memory;
}
