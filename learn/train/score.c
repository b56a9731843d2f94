#include "learn/train/request.h"

#include "codec/encoder/target.h"
#include "learn/gftbd.h"

#include <math.h>
#include <stdlib.h>

enum {
    POINTS = 5,
    SIDE = 1024 /* a larger image is cropped */
};

/* gft-eval's defaults, so that the two agree. */
static const double usual_steps[POINTS] = {8, 14, 24, 42, 64};

typedef struct scoring {
    const gft_recipe *recipe;
    const gft_corpus *images;
    const gft_model *models[2];  /* the reference, then the new one */
    double (*curves)[2][POINTS]; /* two for each image: bytes, then PSNRs */
    gft_request *request;
} scoring;

static bool was_seen(const scoring *s, size_t index)
{
    return gft_model_has_seen(s->models[0], s->images->fingerprints[index]) ||
           gft_model_has_seen(s->models[1], s->images->fingerprints[index]);
}

static double step_of(const gft_recipe *recipe, int point, double used)
{
    if (recipe->follow_range)
        return usual_steps[point] * used;
    /* A narrow range is widened, so that the curves overlap. */
    const double ratio = fmax(recipe->steps[1] / recipe->steps[0], 4);
    return gft_training_step(recipe, 0.5, used) * pow(ratio, (point - 2) / 4.5);
}

static void curve_job(void *context, size_t job, int worker)
{
    (void)worker;
    scoring *s = context;
    gft_image crop = {0};
    double used = 1;
    gft_status status = GFT_OK;
    if (!was_seen(s, job / 2))
        status = gft_load_crop(s->images, job / 2, SIDE, GFT_AUGMENT_NONE, job / 2, &crop, &used);
    for (int point = 0; point < POINTS && crop.samples && status == GFT_OK; point++) {
        gft_encode_options options = gft_encode_defaults();
        gft_encoded encoded;
        options.target = GFT_TARGET_STEP;
        options.value = fmin(fmax(step_of(s->recipe, point, used), GFT_MIN_STEP), GFT_MAX_STEP);
        options.threads = 1;
        options.cancel = s->recipe->run->cancel;
        status = gft_encode(&crop, s->models[job % 2], &options, &encoded);
        s->curves[job][0][point] = (double)encoded.size;
        s->curves[job][1][point] = encoded.psnr;
        gft_encoded_free(&encoded);
    }
    if (status != GFT_OK)
        gft_fail(&s->request->fault, GFT_SUBJECT_RUN, status);
    gft_image_free(&crop);
    gft_run_advance(&s->request->run, 1);
}

bool gft_score_holdout(const gft_recipe *recipe, const gft_corpus *images, const gft_model *model,
                       gft_request *request)
{
    const gft_model *reference = recipe->base ? recipe->base : gft_model_builtin();
    scoring s = {recipe,
                 images,
                 {reference, model},
                 gft_alloc(2 * images->count, sizeof *s.curves),
                 request};
    double *rates = gft_alloc(images->count, sizeof *rates);
    gft_begin_stage(request, GFT_TRAIN_SCORING, 2 * (double)images->count);
    const bool ok = s.curves && rates ? gft_run_jobs(recipe->run, GFT_ALL_THREADS,
                                                     2 * images->count, curve_job, &s)
                                      : gft_fail_memory(&request->fault);
    gft_train_report *report = request->report;
    report->seen = report->scored = 0;
    for (size_t i = 0; i < images->count && ok; i++) {
        gft_curve anchor = {s.curves[2 * i][0], s.curves[2 * i][1], POINTS};
        gft_curve test = {s.curves[2 * i + 1][0], s.curves[2 * i + 1][1], POINTS};
        gft_bd_result result;
        if (was_seen(&s, i))
            report->seen++;
        else if (gft_bd_compare(anchor, test, GFT_BD_PCHIP, &result) == GFT_LEARN_OK)
            rates[report->scored++] = result.rate;
    }
    const gft_mean_estimate estimate = gft_student_mean(rates, report->scored);
    report->bd_rate = estimate.mean;
    report->bd_rate_low = estimate.low;
    report->bd_rate_high = estimate.high;
    free(rates);
    free(s.curves);
    return ok;
}
