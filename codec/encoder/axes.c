/* The colour matrix of a stream. */
#include "codec/encoder/stream.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"

#include <math.h>

enum {
    MOST_SAMPLES = 1 << 15,
    DISTANCE = 3, /* between the pixels of a difference: nearer ones show little chroma */
    SWEEPS = 6
};

/* Grey, red against blue, and green against both; one axis a column. */
static const double opponent[3][3] = {{0.57735026919, 0.70710678119, -0.40824829046},
                                      {0.57735026919, 0, 0.81649658093},
                                      {0.57735026919, -0.70710678119, -0.40824829046}};

/* In the opponent axes. A difference counts by its length, not its square, as bits roughly do. */
static void measure(double moments[3][3], const gft_image *image)
{
    const size_t width = image->width, pixels = width * image->height;
    const size_t offset = DISTANCE * (width + 1), stride = pixels / MOST_SAMPLES | 1;
    for (size_t at = 0; at + offset < pixels; at += stride) {
        double change[3] = {0}, length = 0;
        for (size_t channel = 0; channel < 3; channel++) {
            double difference = (double)gft_image_get(image, at * image->channels + channel) -
                                gft_image_get(image, (at + offset) * image->channels + channel);
            difference *= 255.0 / image->max_value;
            for (int axis = 0; axis < 3; axis++)
                change[axis] += opponent[channel][axis] * difference;
            length += difference * difference;
        }
        double weight = 1 / (sqrt(length) + 8);
        for (int i = 0; i < 9; i++)
            moments[i / 3][i % 3] += weight * change[i / 3] * change[i % 3];
    }
}

static void rotate_pair(double *first, double *second, double cosine, double sine)
{
    double rotated = cosine * *first + sine * *second;
    *second = cosine * *second - sine * *first;
    *first = rotated;
}

/* A Jacobi rotation that leaves the larger variance on axis i. */
static void rotate(double moments[3][3], double axes[3][3], int i, int j)
{
    double angle = atan2(2 * moments[i][j], moments[i][i] - moments[j][j]) / 2;
    double cosine = cos(angle), sine = sin(angle);
    for (int k = 0; k < 3; k++) {
        rotate_pair(&moments[k][i], &moments[k][j], cosine, sine);
        rotate_pair(&axes[k][i], &axes[k][j], cosine, sine);
    }
    for (int k = 0; k < 3; k++)
        rotate_pair(&moments[i][k], &moments[j][k], cosine, sine);
}

void gft_choose_axes(int8_t matrix[GFT_PLANES][GFT_PLANES], const gft_image *image)
{
    /* A trace of variance keeps the opponent axes where the image has no preference. */
    double moments[3][3] = {{3e-3, 0, 0}, {0, 2e-3, 0}, {0, 0, 1e-3}}, axes[3][3];
    memcpy(axes, opponent, sizeof axes);
    measure(moments, image);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        rotate(moments, axes, 0, 1);
        rotate(moments, axes, 0, 2);
        rotate(moments, axes, 1, 2);
    }
    for (int i = 0; i < 9; i++)
        matrix[i / 3][i % 3] =
            (int8_t)gft_limit((int)lrint(axes[i / 3][i % 3] * GFT_MATRIX_ONE), INT8_MAX);
}
