#include "learn/train/schedule.h"

#include "codec/base/bits.h"
#include "codec/base/hash.h"
#include "codec/base/image.h"
#include "codec/encoder/target.h"

#include <math.h>

enum {
    CROP = 512,
    ROUNDS_A_PASS = 4, /* over a large corpus */
    FEW_VISITS = 12
};

/* The hints learn from what the shortlist lets through, so it is wide for the rest of the effort.
 */
static const gft_effort training_effort = {
    .shortlist = {0.03F, 0.05F}, .finalists = 3, .margin = 5, .tree = {-5, 10}, .split = {25, 6}};

static size_t visits_a_round(const gft_corpus *corpus)
{
    double crops = fmax(ceil(corpus->pixels / (CROP * CROP)), (double)corpus->count);
    return (size_t)fmax(ceil(crops / ROUNDS_A_PASS), fmin(4 * crops, FEW_VISITS));
}

gft_round_plan gft_plan_round(const gft_recipe *recipe, const gft_corpus *corpus, int round)
{
    const int rounds = recipe->rounds, settling = gft_min((rounds + 2) / 6, 10);
    const int last_fit = rounds - settling - 1;
    const int hold = gft_clamp(rounds / 20, 1, 3); /* the rounds that a split takes */
    const double progress = (double)round / rounds;
    const bool young = !recipe->base && progress < 0.65; /* classes may still be born */
    gft_round_plan plan = {.visits = (size_t)(float)visits_a_round(corpus),
                           .effort = training_effort,
                           .memory = fmin(fmax(0.2 + progress, round / (round + 12.0)), 0.9),
                           .pace = round > last_fit ? 1.0 / (1 + round - last_fit) + 0.1 : 1,
                           .fit_classes = round <= last_fit,
                           .begin_splits = young && round >= 2 && round % (2 * hold) == 0,
                           .end_splits = round % (2 * hold) >= hold - 1,
                           .fit_filters = round >= rounds - gft_max(settling, 3)};

    plan.effort.explores = young;
    if (round == last_fit)
        plan.sparse_order = GFT_MAX_PIXELS;
    else if (round >= rounds * 2 / 3 && recipe->solver == GFT_SOLVER_EXACT)
        plan.sparse_order = 64;
    return plan;
}

static uint64_t common_factor(uint64_t a, uint64_t b)
{
    return b ? common_factor(b, a % b) : a;
}

/* A stride near the golden ratio spreads each round over the whole list, whatever its order. */
static size_t image_of(uint64_t visit, uint64_t count, uint64_t seed)
{
    uint64_t stride = (uint64_t)((double)count * 0.6180339887) + 1;
    while (common_factor(stride, count) != 1)
        stride++;
    return (size_t)((visit % count * stride + seed % count) % count);
}

/* Takes a number under `range` from the random bits. */
static uint32_t draw(uint64_t *bits, uint32_t range)
{
    uint32_t value = (uint32_t)(*bits % range);
    *bits = gft_hash(bits, sizeof *bits, 0);
    return value;
}

/* Plain crops keep the image's own grid of superblocks; augmented ones start anywhere. */
static void place(uint32_t side, gft_augment augment, uint64_t *bits, uint32_t *start,
                  uint32_t *length)
{
    uint32_t spare = augment && side >= 4 * GFT_MAX_SIZE ? GFT_MAX_SIZE : 0;
    *length = (uint32_t)gft_min((int)(side - spare), CROP);
    *start = draw(bits, side - *length + 1);
    *start -= augment ? 0 : *start % GFT_MAX_SIZE;
}

static gft_status cut(gft_image *crop, const gft_image *image, gft_augment augment, uint64_t *bits)
{
    uint32_t left, top, width, height, colours = gft_image_colours(image);
    place(image->width, augment, bits, &left, &width);
    place(image->height, augment, bits, &top, &height);
    uint32_t turn = augment == GFT_AUGMENT_ALL ? draw(bits, 8) : 0;
    bool transposed = turn & 4;
    gft_status status = gft_image_alloc(crop, transposed ? height : width,
                                        transposed ? width : height, colours, image->max_value);
    for (size_t y = 0; y < height && status == GFT_OK; y++)
        for (size_t x = 0; x < width; x++) {
            size_t from = (top + (turn & 2 ? height - 1 - y : y)) * image->width + left +
                          (turn & 1 ? width - 1 - x : x);
            size_t to = transposed ? x * height + y : y * width + x;
            for (size_t c = 0; c < colours; c++)
                gft_image_set(crop, to * colours + c,
                              gft_image_get(image, from * image->channels + c));
        }
    return status;
}

gft_status gft_load_crop(const gft_corpus *corpus, size_t index, gft_augment augment, uint64_t bits,
                         gft_image *crop, double *used)
{
    gft_image image;
    *crop = (gft_image){0};
    if (!corpus->load(corpus->context, index, &image))
        return GFT_BAD_ARGUMENT;
    *used = (double)gft_image_range(&image).span / image.max_value;
    gft_status status = cut(crop, &image, augment, &bits);
    gft_image_free(&image);
    return status;
}

double gft_training_step(const gft_recipe *recipe, double share, double used)
{
    double step = recipe->steps[0] * pow(recipe->steps[1] / recipe->steps[0], share);
    /* The range moves as a whole, and never below the finest step that the codec has. */
    return recipe->follow_range ? step * fmax(used, GFT_MIN_STEP / recipe->steps[0]) : step;
}

gft_status gft_load_visit(const gft_recipe *recipe, const gft_corpus *corpus, uint64_t visit,
                          gft_image *crop, double *step)
{
    uint64_t bits = gft_hash(&visit, sizeof visit, recipe->seed);
    size_t index = image_of(visit, corpus->count, recipe->seed);
    /* Each pass moves an image's step on by the golden ratio, so it meets the whole range. */
    uint64_t pass = visit / corpus->count, start = visit % corpus->count + recipe->seed % 1024;
    double share = fmod((double)start * 0.4142135624 + (double)pass * 0.6180339887, 1);
    double used = 1;
    gft_status status = gft_load_crop(corpus, index, recipe->augment, bits, crop, &used);
    *step = gft_training_step(recipe, share, used);
    return status;
}
