#include "codec/base/image.h"
#include "codec/base/memory.h"
#include "learn/measure/internal.h"

#include <math.h>
#include <stdlib.h>

enum {
    WINDOW = GFT_SSIM_MIN_SIDE,
    RADIUS = WINDOW / 2,
    SCALES = 5
};

/* Local means of a, b, a^2 + b^2 and ab. They lie side by side so that they filter as a vector. */
enum {
    MEAN_A,
    MEAN_B,
    SQUARES,
    PRODUCT,
    MOMENTS
};

typedef struct moments {
    double of[MOMENTS];
} moments;

/* A float holds a mean of 256 16-bit samples exactly, which is all that four halvings need. */
typedef struct plane_pair {
    float *a, *b;
    size_t width, height;
    double peak;
    double taps[WINDOW];
    moments *rows; /* a ring of WINDOW rows filtered across, then one row of input */
} plane_pair;

typedef struct similarity {
    double whole, contrast_structure;
} similarity;

static void gaussian_taps(double taps[WINDOW])
{
    const double sigma = 1.5;
    double sum = 0;
    for (int i = 0; i < WINDOW; i++) {
        taps[i] = exp(-(i - RADIUS) * (i - RADIUS) / (2 * sigma * sigma));
        sum += taps[i];
    }
    for (int i = 0; i < WINDOW; i++)
        taps[i] /= sum;
}

static inline moments filter(const double taps[WINDOW], const moments *const lines[WINDOW],
                             size_t x)
{
    moments sum;
    for (int m = 0; m < MOMENTS; m++)
        sum.of[m] = taps[RADIUS] * lines[RADIUS][x].of[m];
#pragma GCC unroll 5
    for (int i = 0; i < RADIUS; i++)
#pragma GCC unroll 4
        for (int m = 0; m < MOMENTS; m++)
            sum.of[m] += taps[i] * (lines[i][x].of[m] + lines[WINDOW - 1 - i][x].of[m]);
    return sum;
}

static moments *ring_row(const plane_pair *pair, size_t y)
{
    return pair->rows + y % WINDOW * pair->width;
}

static void filter_across(const plane_pair *pair, size_t y)
{
    moments *input = pair->rows + WINDOW * pair->width, *output = ring_row(pair, y);
    for (size_t x = 0; x < pair->width; x++) {
        double a = pair->a[y * pair->width + x], b = pair->b[y * pair->width + x];
        input[x] = (moments){{a, b, a * a + b * b, a * b}};
    }
    const moments *shifted[WINDOW];
    for (int i = 0; i < WINDOW; i++)
        shifted[i] = input + i;
    for (size_t x = 0; x + WINDOW <= pair->width; x++)
        output[x] = filter(pair->taps, shifted, x);
}

/* Adds the windows whose top row is `top`. */
static void add_windows(const plane_pair *pair, size_t top, similarity *sum)
{
    const double c1 = pow(0.01 * pair->peak, 2), c2 = pow(0.03 * pair->peak, 2);
    const moments *lines[WINDOW];
    for (size_t i = 0; i < WINDOW; i++)
        lines[i] = ring_row(pair, top + i);
    for (size_t x = 0; x + WINDOW <= pair->width; x++) {
        moments local = filter(pair->taps, lines, x);
        double a = local.of[MEAN_A], b = local.of[MEAN_B];
        double product = a * b, squares = a * a + b * b;
        double contrast_structure =
            (2 * (local.of[PRODUCT] - product) + c2) / (local.of[SQUARES] - squares + c2);
        sum->contrast_structure += contrast_structure;
        sum->whole += contrast_structure * ((2 * product + c1) / (squares + c1));
    }
}

static similarity mean_similarity(const plane_pair *pair)
{
    similarity sum = {0};
    for (size_t y = 0; y < pair->height; y++) {
        filter_across(pair, y);
        if (y + 1 >= WINDOW)
            add_windows(pair, y + 1 - WINDOW, &sum);
    }
    double windows = (double)(pair->width - WINDOW + 1) * (double)(pair->height - WINDOW + 1);
    return (similarity){sum.whole / windows, sum.contrast_structure / windows};
}

/* In place. An odd last row or column is paired with itself. */
static void halve(float *plane, size_t width, size_t height)
{
    float *output = plane;
    for (size_t y = 0; y < height; y += 2) {
        const float *upper = plane + y * width, *lower = y + 1 < height ? upper + width : upper;
        for (size_t x = 0; x < width; x += 2) {
            size_t right = x + 1 < width ? x + 1 : x;
            *output++ = (upper[x] + upper[right] + lower[x] + lower[right]) / 4;
        }
    }
}

static double across_scales(plane_pair pair, similarity finest)
{
    static const double exponents[SCALES] = {0.0448, 0.2856, 0.3001, 0.2363, 0.1333};
    double product = pow(fmax(finest.contrast_structure, 0), exponents[0]);
    for (int scale = 1; scale < SCALES; scale++) {
        halve(pair.a, pair.width, pair.height);
        halve(pair.b, pair.width, pair.height);
        pair.width = (pair.width + 1) / 2;
        pair.height = (pair.height + 1) / 2;
        similarity here = mean_similarity(&pair);
        double term = scale == SCALES - 1 ? here.whole : here.contrast_structure;
        product *= pow(fmax(term, 0), exponents[scale]);
    }
    return product;
}

static void copy_channel(const gft_image *image, uint32_t channel, float *plane)
{
    for (size_t i = 0; i < (size_t)image->width * image->height; i++)
        plane[i] = (float)gft_image_get(image, i * image->channels + channel);
}

bool gft_ssim(const gft_image *a, const gft_image *b, double peak, double *ssim, double *ms_ssim)
{
    uint32_t side = a->width < a->height ? a->width : a->height;
    *ssim = side >= GFT_SSIM_MIN_SIDE ? 0 : NAN;
    *ms_ssim = side >= GFT_MS_SSIM_MIN_SIDE ? 0 : NAN;
    if (side < GFT_SSIM_MIN_SIDE)
        return true;

    plane_pair pair = {.width = a->width, .height = a->height, .peak = peak};
    gaussian_taps(pair.taps);
    pair.a = gft_alloc(pair.width * pair.height, sizeof *pair.a);
    pair.b = gft_alloc(pair.width * pair.height, sizeof *pair.b);
    pair.rows = gft_alloc((WINDOW + 1) * pair.width, sizeof *pair.rows);
    bool ok = pair.a && pair.b && pair.rows;
    for (uint32_t channel = 0; ok && channel < gft_image_colours(a); channel++) {
        copy_channel(a, channel, pair.a);
        copy_channel(b, channel, pair.b);
        similarity finest = mean_similarity(&pair);
        *ssim += finest.whole;
        if (side >= GFT_MS_SSIM_MIN_SIDE)
            *ms_ssim += across_scales(pair, finest);
    }
    *ssim /= gft_image_colours(a);
    *ms_ssim /= gft_image_colours(a);
    free(pair.a);
    free(pair.b);
    free(pair.rows);
    return ok;
}
