#include "codec/encoder/target.h"

#include "codec/encoder/stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PSNR_TOLERANCE 0.045

enum {
    BRACKET_TRIES = 12,
    MOST_TRIES = 200, /* small images are coded in a moment, and jump the most */
    TRY_PIXELS = 1 << 23
};

/* Quality 100 is near-lossless at the image's own depth, and the others
 * are in 8-bit units of the range in use. */
double gft_step_of_quality(double quality, double max_value, double used)
{
    const double qualities[] = {0, 50, 75, 90, 100};
    const double finest = fmax(fmin(1, 255.0 / max_value), GFT_MIN_STEP);
    double steps[] = {160, 26, 12, 5, 0};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        steps[i] = fmax(steps[i] * used, finest);
    int knot = 0;
    while (quality > qualities[knot + 1])
        knot++;
    double share = (quality - qualities[knot]) / (qualities[knot + 1] - qualities[knot]);
    return steps[knot] * pow(steps[knot + 1] / steps[knot], share);
}

/* Steps are searched by their logarithm. A miss is in octaves of the step, at the usual slope, and
 * is positive when the step is too fine. */
typedef struct bracket {
    double fine, coarse, fine_miss, coarse_miss; /* a miss is 0 until it is known */
} bracket;

/* Of the bytes that a target rate allows. */
static double share_of(const gft_step_search *s, const gft_encoded *encoded)
{
    return 8 * (double)encoded->size / s->pixels / s->value;
}

static double miss_of(const gft_step_search *s, const gft_encoded *encoded, bool *met)
{
    if (s->target == GFT_TARGET_PSNR) {
        *met = encoded->psnr >= s->value - PSNR_TOLERANCE &&
               encoded->psnr <= s->value + PSNR_TOLERANCE;
        return fmin(encoded->psnr - s->value, 10) / 4.5;
    }
    const double share = share_of(s, encoded);
    *met = share <= 1 && share >= 0.99;
    return log2(share / 0.995) / 1.1;
}

double gft_usual_step(gft_target target, double value)
{
    return exp2(target == GFT_TARGET_PSNR ? 3 + (42 - value) / 5
                                          : 4 - log2(value) - fmax(value - 3, 0) / 3);
}

/* Interpolates within a bracket, and otherwise strides out, further each time. */
static double next_guess(bracket *s, double at, double miss, int tries)
{
    *(miss > 0 ? &s->fine : &s->coarse) = at;
    *(miss > 0 ? &s->fine_miss : &s->coarse_miss) = miss;
    if (s->fine_miss == 0 || s->coarse_miss == 0)
        return at + miss * (tries < 2 ? 1 : 1 << (tries < 12 ? tries - 1 : 11));
    double share = s->fine_miss / (s->fine_miss - s->coarse_miss), edge = tries < 5 ? 0.02 : 0.3;
    return s->fine + (s->coarse - s->fine) * fmin(fmax(share, edge), 1 - edge);
}

/* Leaves the other in `spare`. Of two of one size, the better picture is kept. */
static void keep_smaller(gft_encoded *kept, gft_encoded *spare)
{
    const gft_encoded old = *kept;
    if (!old.data || spare->size < old.size ||
        (spare->size == old.size && spare->psnr > old.psnr)) {
        *kept = *spare;
        *spare = old;
    }
}

gft_status gft_search_step(const gft_step_search *search, gft_encoded *encoded)
{
    const double finest = log2(GFT_MIN_STEP), coarsest = log2(GFT_MAX_STEP);
    bracket known = {0};
    const int most = BRACKET_TRIES + (int)fmin(8 + TRY_PIXELS / search->pixels, MOST_TRIES);

    double at = log2(search->first_step), lambda_scale = 1, least = INFINITY;
    gft_encoded above = {0}; /* the smallest stream so far that passes a target PSNR */

    for (int tries = 0; tries < most; tries++) {
        at = fmin(fmax(at, finest), coarsest);

        gft_encoded result;
        gft_status status = search->encode(search->context, exp2(at), lambda_scale, &result);
        bool met = false;
        double miss = status == GFT_OK ? miss_of(search, &result, &met) : 0;
        if (status != GFT_OK || met) {
            free(above.data);
            *encoded = result;
            return status;
        }
        if (fabs(miss) < least) {
            least = fabs(miss);
            *encoded = result;
            encoded->data = NULL;
        }
        if (search->target == GFT_TARGET_PSNR && result.psnr >= search->value)
            keep_smaller(&above, &result);
        free(result.data);
        if ((at == finest && miss < 0) || (at == coarsest && miss > 0))
            break;
        if (tries < BRACKET_TRIES) {
            at = next_guess(&known, at, miss, tries);
        } else {
            /* The measure jumps across the target, so try other choices at steps close by. */
            lambda_scale = exp2((fmod(tries * 0.6180339887, 1) - 0.5) / (2 << tries / 8 % 4));
            at += fmin(fmax(miss / 2, -0.1), 0.1);
        }
    }
    if (above.data)
        *encoded = above;
    return above.data ? GFT_OK : GFT_TARGET_MISSED;
}

/* The tries at a picture. Size and quality need not both fall as the step grows: a picture of few
 * colours has much the same size at every step, and may be smallest where it is exact. So its
 * answer is the best of all the tries, and not the one that came nearest to the target. */
typedef struct picture_search {
    gft_step_search steps;
    gft_encoding attempt;
    gft_encoded best; /* of those that pass the PSNR or keep within the rate; no data if none */
} picture_search;

static bool is_best(const picture_search *p, const gft_encoded *result)
{
    const gft_encoded *best = &p->best;
    const bool by_psnr = p->steps.target == GFT_TARGET_PSNR;
    if (by_psnr ? result->psnr < p->steps.value - PSNR_TOLERANCE : share_of(&p->steps, result) > 1)
        return false;
    if (!best->data)
        return true;
    const bool by_size = by_psnr ? result->size != best->size : result->psnr == best->psnr;
    return by_size ? result->size < best->size : result->psnr > best->psnr;
}

static gft_status encode_picture(void *context, double step, double lambda_scale,
                                 gft_encoded *result)
{
    picture_search *p = context;
    p->attempt.step = step;
    p->attempt.lambda_scale = lambda_scale;
    const gft_status status = gft_encode_measured(&p->attempt, result);
    if (status != GFT_OK || !is_best(p, result))
        return status;
    uint8_t *copy = realloc(p->best.data, result->size);
    if (!copy) {
        gft_encoded_free(result);
        return GFT_OUT_OF_MEMORY;
    }
    p->best = *result;
    p->best.data = memcpy(copy, result->data, result->size);
    return GFT_OK;
}

/* Tries steps ever further from the best one's: finer until they take twice its bytes or are exact,
 * or coarser while they lose no quality. */
static gft_status look_further(picture_search *p, double ratio)
{
    gft_encoded tried = p->best;
    while (ratio < 1 ? tried.size < 2 * p->best.size && isfinite(tried.psnr)
                     : tried.psnr >= p->best.psnr) {
        const double step = tried.step * ratio;
        if (step < GFT_MIN_STEP || step > GFT_MAX_STEP)
            break;
        const gft_status status = encode_picture(p, step, 1, &tried);
        if (status != GFT_OK)
            return status;
        free(tried.data);
    }
    return GFT_OK;
}

gft_status gft_encode_to_target(const gft_encoding *encoding, gft_target target, double value,
                                gft_encoded *encoded)
{
    picture_search p = {
        .steps = {.target = target,
                  .value = value,
                  .pixels = (double)encoding->image->width * encoding->image->height,
                  .first_step = gft_usual_step(target, value),
                  .encode = encode_picture,
                  .context = &p},
        .attempt = *encoding};
    gft_status status = gft_search_step(&p.steps, encoded);
    if (status == GFT_TARGET_MISSED && encoding->regions) {
        /* Transforms alone reach the rates that regions jump over. */
        gft_encoded plain = {0};
        p.attempt.regions = false;
        status = gft_search_step(&p.steps, &plain);
        p.attempt.regions = true;
        if (status != GFT_TARGET_MISSED)
            *encoded = plain;
    }
    /* In other pictures a better try wins by a few bytes, which are not worth the tolerance. */
    if (status == GFT_OK && (encoding->regions || isinf(encoded->psnr)) &&
        !gft_model_format(encoding->model->version)->frozen_search) {
        gft_encoded_free(encoded);
        if (encoding->regions)
            status = look_further(&p, 0.5);
        if (status == GFT_OK)
            status = look_further(&p, 1.25);
        if (status == GFT_OK) {
            *encoded = p.best;
            return GFT_OK;
        }
    }
    free(p.best.data);
    return status;
}
