#include "tools/gft-train/holdout.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "learn/gftbd.h"
#include "learn/train/schedule.h"
#include "tools/lib/cli/progress.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    POINTS = 4
};

typedef struct scoring {
    const gft_recipe *recipe;
    const gft_corpus *images;
    const gft_model *models[2];  /* the reference, then the new one */
    double (*curves)[2][POINTS]; /* two for each image: bytes, then PSNRs */
    _Atomic gft_status status;
} scoring;

static bool was_seen(const scoring *s, size_t index)
{
    return gft_model_has_seen(s->models[0], s->images->fingerprints[index]) ||
           gft_model_has_seen(s->models[1], s->images->fingerprints[index]);
}

static void curve_job(void *context, size_t job, int worker)
{
    (void)worker;
    scoring *s = context;
    gft_image crop = {0};
    double used = 1;
    gft_status status = s->status;
    if (status == GFT_OK && !was_seen(s, job / 2))
        status = gft_load_crop(s->images, job / 2, GFT_AUGMENT_NONE, job / 2, &crop, &used);
    /* A narrow range is widened, so that the curves overlap. */
    const double middle = gft_training_step(s->recipe, 0.5, used);
    const double ratio = fmax(s->recipe->steps[1] / s->recipe->steps[0], 4);
    for (int point = 0; point < POINTS && crop.samples && status == GFT_OK; point++) {
        gft_encode_options options = gft_encode_defaults();
        gft_encoded encoded;
        options.target = GFT_TARGET_STEP;
        options.value = fmin(fmax(middle * pow(ratio, (point - 1.5) / 3.5), 1.0 / 256), 1024);
        options.threads = 1;
        status = gft_encode(&crop, s->models[job % 2], &options, &encoded);
        s->curves[job][0][point] = (double)encoded.size;
        s->curves[job][1][point] = encoded.psnr;
        gft_encoded_free(&encoded);
    }
    if (status != GFT_OK)
        s->status = status;
    gft_image_free(&crop);
    progress_add(1);
}

gft_status holdout_measure(const gft_recipe *recipe, const gft_corpus *images,
                           const gft_model *model, const gft_model *reference, holdout_score *score)
{
    *score = (holdout_score){0};
    scoring s = {
        recipe, images, {reference, model}, gft_alloc(2 * images->count, sizeof *s.curves), GFT_OK};
    if (!s.curves)
        return GFT_OUT_OF_MEMORY;
    progress_start("scoring", 2 * (double)images->count);
    gft_parallel_for(recipe->threads, 2 * images->count, curve_job, &s);
    progress_end();
    for (size_t i = 0; i < images->count && s.status == GFT_OK; i++) {
        gft_curve anchor = {s.curves[2 * i][0], s.curves[2 * i][1], POINTS};
        gft_curve test = {s.curves[2 * i + 1][0], s.curves[2 * i + 1][1], POINTS};
        gft_bd_result result;
        if (was_seen(&s, i)) {
            score->seen++;
        } else if (gft_bd_compare(anchor, test, GFT_BD_PCHIP, &result) == GFT_LEARN_OK) {
            score->images++;
            score->bd_rate += result.rate;
        }
    }
    score->bd_rate = score->images ? score->bd_rate / (double)score->images : NAN;
    free(s.curves);
    return s.status;
}
