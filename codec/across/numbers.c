/* Codes vectors that change slowly along the planes, or that are mostly zeros. */
#include "codec/across/across.h"

enum {
    PREDICTOR_BITS = 3,
    LEAST_PREDICTED = 9, /* numbers in a vector that names a predictor */
    UNARY_LIMIT = 12,
    RATE = 6,
    PLAIN_CONTEXTS = GFT_NUMBER_CONTEXTS - 2 /* the other two send low bits raw */
};

/* The weights of the two numbers before, in 16ths. */
static const int8_t predictors[1 << PREDICTOR_BITS][2] = {{0, 0},  {6, 0},   {8, 4},   {11, 4},
                                                          {16, 0}, {20, -5}, {24, -9}, {30, -14}};

/* Context i is for a mean size of about 2^(i/2) / 16, and starts as a geometric law of that mean.
 */
void gft_number_odds_reset(gft_number_odds *odds)
{
    odds->usual = 32;
    for (int context = 0; context < GFT_NUMBER_CONTEXTS; context++) {
        const int steps = context < PLAIN_CONTEXTS ? context : context - 4;
        const int mean = (2 + steps % 2) << steps / 2;
        for (int bin = 0; bin < GFT_NUMBER_BINS; bin++)
            odds->odds[context][bin] = (uint16_t)((32 << 16) / (33 + mean + (bin ? 0 : mean / 2)));
    }
}

static int predict(const int16_t *numbers, int index, int predictor)
{
    const int8_t *weights = predictors[predictor];
    const int near = index > 0 ? numbers[index - 1] : 0,
              far = index > 1 ? numbers[index - 2] : near;
    return (weights[0] * near + weights[1] * far + 8) >> 4;
}

static int best_predictor(const int16_t *numbers, int count)
{
    int best = 0, least = INT32_MAX;
    for (int predictor = 0; predictor < 1 << PREDICTOR_BITS; predictor++) {
        int bits = 0;
        for (int i = 0; i < count; i++)
            bits +=
                gft_log_steps((uint64_t)abs(numbers[i] - predict(numbers, i, predictor)) + 2, 4);
        best = bits < least ? predictor : best;
        least = gft_min(bits, least);
    }
    return best;
}

/* `expected` is the likely size, times 16. The result is under 2^26 in size. */
static int code_difference(gft_range *range, gft_number_odds *odds, int expected, int difference)
{
    const bool writing = range->writing;
    const int steps = gft_log_steps((uint64_t)expected + 1, 1), size = abs(difference);
    const int shift = steps < PLAIN_CONTEXTS ? 0 : steps / 2 - 5;
    uint16_t *bins = odds->odds[shift ? PLAIN_CONTEXTS + steps % 2 : steps];
    int high = 0;
    while (high < UNARY_LIMIT &&
           gft_code_bit(range, writing, &bins[gft_min(high, GFT_NUMBER_BINS - 1)], RATE,
                        high < size >> shift))
        high++;
    if (high == UNARY_LIMIT)
        high += (int)gft_code_golomb(range, writing, (uint32_t)((size >> shift) - high));
    const int coded = gft_min(high, 1 << (25 - shift)) << shift |
                      (int)gft_code_raw(range, writing, shift, (uint32_t)(size % (1 << shift)));
    return coded && gft_code_raw(range, writing, 1, difference < 0) ? -coded : coded;
}

void gft_code_numbers(gft_range *range, gft_number_odds *odds, int16_t *numbers, int count)
{
    int predictor = 0, last = odds->usual;
    if (count >= LEAST_PREDICTED)
        predictor =
            (int)gft_code_raw(range, range->writing, PREDICTOR_BITS,
                              range->writing ? (uint32_t)best_predictor(numbers, count) : 0);
    for (int i = 0; i < count; i++) {
        const int guess = predict(numbers, i, predictor);
        const int difference =
            code_difference(range, odds, (3 * odds->usual + last) / 4, numbers[i] - guess);
        numbers[i] = (int16_t)gft_limit(guess + difference, GFT_MIX_LIMIT);
        last = 16 * abs(numbers[i] - guess);
        odds->usual += (last - odds->usual) >> 3;
    }
}

void gft_code_mix(gft_range *range, gft_number_odds *odds, int16_t *mix, int count)
{
    const uint32_t first = gft_code_golomb(range, range->writing, (uint32_t)mix[0]);
    mix[0] = (int16_t)gft_min((int)first, GFT_MIX_LIMIT);
    gft_code_numbers(range, odds, mix + 1, count - 1);
}
