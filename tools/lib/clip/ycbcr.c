#include "codec/gftbase.h"
#include "tools/lib/clip/clip.h"

#include <math.h>
#include <stdlib.h>

enum {
    LOBES = 3,
    MAX_TAPS = 4 * LOBES
};

static const double TO_YCBCR[3][3] = {{0.299, 0.587, 0.114},
                                      {-0.299 / 1.772, -0.587 / 1.772, 0.5},
                                      {0.5, -0.587 / 1.402, -0.114 / 1.402}};
static const double TO_RGB[3][3] = {
    {1, 0, 1.402}, {1, -0.114 * 1.772 / 0.587, -0.299 * 1.402 / 0.587}, {1, 1.772, 0}};

/* Luma from 0 to 1, or chroma about 0. */
typedef struct real_plane {
    float *at;
    size_t width, height;
} real_plane;

clip_shape ycbcr_shape(const gft_image *picture, frame_format format)
{
    uint32_t across = format.chroma == 420 || format.chroma == 422, down = format.chroma == 420;
    return (clip_shape){picture->width + (picture->width & across),
                        picture->height + (picture->height & down),
                        format,
                        {0, 0},
                        .full_range = true};
}

static real_plane plane_like(const gft_image *image)
{
    return (real_plane){gft_alloc((size_t)image->width * image->height, sizeof(float)),
                        image->width, image->height};
}

static double lanczos(double x)
{
    if (fabs(x) >= LOBES)
        return 0;
    return x == 0 ? 1 : LOBES * sin(M_PI * x) * sin(M_PI * x / LOBES) / (M_PI * M_PI * x * x);
}

/* Gives the rows a length from half theirs to twice it, and makes them columns. */
static void resample_and_transpose(real_plane *plane, size_t length)
{
    real_plane transposed = {plane->at ? gft_alloc(length * plane->height, sizeof(float)) : NULL,
                             plane->height, length};
    double ratio = (double)plane->width / (double)length, reach = fmax(ratio, 1);
    for (size_t x = 0; transposed.at && x < length; x++) {
        double centre = ((double)x + 0.5) * ratio - 0.5, first = ceil(centre - LOBES * reach);
        double weights[MAX_TAPS], total = 0;
        size_t places[MAX_TAPS];
        for (int t = 0; t < MAX_TAPS; t++) {
            weights[t] = lanczos((first + t - centre) / reach);
            places[t] = (size_t)fmin(fmax(first + t, 0), (double)plane->width - 1);
            total += weights[t];
        }
        for (size_t y = 0; y < plane->height; y++) {
            double sum = 0;
            for (int t = 0; t < MAX_TAPS; t++)
                sum += weights[t] * plane->at[y * plane->width + places[t]];
            transposed.at[x * transposed.width + y] = (float)(sum / total);
        }
    }
    free(plane->at);
    *plane = transposed;
}

static bool resize(real_plane *plane, const gft_image *like)
{
    if (plane->width != like->width || plane->height != like->height) {
        resample_and_transpose(plane, like->width);
        resample_and_transpose(plane, like->height);
    }
    return plane->at;
}

static void put(gft_image *image, size_t index, double share)
{
    double level = round(share * (image->max_value + 1.0));
    gft_image_set(image, index, (uint32_t)fmin(fmax(level, 0), image->max_value));
}

static double share_at(const gft_image *image, size_t index)
{
    return gft_image_get(image, index) / (image->max_value + 1.0);
}

/* Past the picture's edge, the edge repeats. */
static double component_at(const gft_image *picture, size_t x, size_t y, uint32_t plane)
{
    x = x < picture->width ? x : picture->width - 1;
    y = y < picture->height ? y : picture->height - 1;
    size_t first = (y * picture->width + x) * picture->channels;
    if (picture->channels == 1)
        return plane == 0 ? share_at(picture, first) : 0;
    double sum = 0;
    for (size_t c = 0; c < 3; c++)
        sum += TO_YCBCR[plane][c] * share_at(picture, first + c);
    return sum;
}

bool ycbcr_from_picture(const gft_image *picture, clip_frame *frame)
{
    bool ok = true;
    for (uint32_t p = 0; ok && p < frame->count; p++) {
        real_plane plane = plane_like(&frame->planes[0]);
        for (size_t i = 0; plane.at && i < plane.width * plane.height; i++)
            plane.at[i] = (float)component_at(picture, i % plane.width, i / plane.width, p);
        ok = resize(&plane, &frame->planes[p]);
        for (size_t i = 0; ok && i < plane.width * plane.height; i++)
            put(&frame->planes[p], i, plane.at[i] + (p > 0 ? 0.5 : 0));
        free(plane.at);
    }
    return ok;
}

bool ycbcr_to_picture(const clip_frame *frame, gft_image *picture)
{
    real_plane full[3] = {{0}};
    size_t count = picture->channels == 3 && frame->count == 3 ? 3 : 1;
    bool ok = true;
    for (size_t p = 0; ok && p < count; p++) {
        full[p] = plane_like(&frame->planes[p]);
        for (size_t i = 0; full[p].at && i < full[p].width * full[p].height; i++)
            full[p].at[i] = (float)(share_at(&frame->planes[p], i) - (p > 0 ? 0.5 : 0));
        ok = resize(&full[p], &frame->planes[0]);
    }
    for (size_t i = 0; ok && i < gft_image_sample_count(picture); i++) {
        size_t pixel = i / picture->channels;
        size_t at = pixel / picture->width * full[0].width + pixel % picture->width;
        double sum = 0;
        for (size_t p = 0; p < count; p++)
            sum += TO_RGB[i % picture->channels][p] * full[p].at[at];
        put(picture, i, sum);
    }
    for (size_t p = 0; p < count; p++)
        free(full[p].at);
    return ok;
}
