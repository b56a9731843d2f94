#include "codec/picture/colour.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"

#include <math.h>

/* Leaves room for samples that overshoot white fourfold. */
static int pixel_shift(int max_value)
{
    return 29 - gft_bit_length((uint64_t)max_value);
}

static double scale_per_step(int max_value)
{
    return ldexp(GFT_UNIT_IN_STEPS * max_value / (255.0 * GFT_UNIT), pixel_shift(max_value));
}

int gft_scale_of_step(double step, int max_value)
{
    return gft_clamp((int)lrint(step * scale_per_step(max_value)), 1, GFT_MAX_SCALE);
}

double gft_header_step(const gft_header *header)
{
    return header->scale / scale_per_step(header->max_value);
}

gft_mix gft_channel_mix(const gft_header *header, int channel)
{
    gft_mix mix = {.gains = {header->scale},
                   .max_value = header->max_value,
                   .planes = gft_header_planes(header),
                   .shift = pixel_shift(header->max_value)};
    mix.offset = (header->max_value + 1) << (mix.shift - 1);
    for (int plane = 0; plane < mix.planes && mix.planes > 1; plane++)
        mix.gains[plane] = (header->scale * header->matrix[channel][plane] + 64) >> 7;
    return mix;
}

void gft_put_pixels(gft_image *image, int left, int right, int y, const int32_t *const *planes,
                    const gft_mix *mixes, const gft_dsp *dsp, int32_t *scratch)
{
    const int width = (int)image->width, channels = (int)image->channels, colours = mixes->planes;
    /* The fast kernel stops two pixels short, so that it spoils nothing beyond the line. */
    const int done = channels == 3 && image->max_value == UINT8_MAX
                         ? gft_max(gft_min(right, width - 2) - left, 0) / 16 * 16
                         : 0;
    const int count = right - left - done;
    const ptrdiff_t first = ((ptrdiff_t)y * width + left) * channels;
    if (done > 0)
        dsp->mix_bytes((uint8_t *)image->samples + first, planes, mixes, done);
    gft_image copy = *image; /* which the bytes written cannot alias */
    const int32_t *rest[GFT_PLANES];
    for (int plane = 0; plane < colours; plane++)
        rest[plane] = planes[plane] + done;
    for (int channel = 0; channel < colours && count > 0; channel++) {
        dsp->mix(scratch, rest, &mixes[channel], gft_round_up(count, 16));
        ptrdiff_t at = first + done * channels + channel;
        for (int x = 0; x < count; x++, at += channels)
            gft_image_set(&copy, (size_t)at, (uint32_t)scratch[x]);
    }
}

bool gft_source_open(gft_source *source, const gft_image *image, const gft_header *header)
{
    *source = (gft_source){.image = image, .planes = gft_header_planes(header)};
    double m[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, determinant = 0;
    for (int channel = 0; channel < source->planes; channel++) {
        gft_mix mix = gft_channel_mix(header, channel);
        for (int plane = 0; plane < source->planes; plane++)
            m[channel][plane] = ldexp(mix.gains[plane], -mix.shift);
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            source->inverse[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                                    m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    for (int j = 0; j < 3; j++)
        determinant += m[0][j] * source->inverse[j][0];
    if (determinant == 0)
        return false;
    for (int plane = 0; plane < source->planes; plane++)
        for (int channel = 0; channel < source->planes; channel++) {
            source->inverse[plane][channel] /= determinant;
            source->offset[plane] -= source->inverse[plane][channel] * header->max_value / 2;
        }
    return true;
}

enum {
    RUN = 32 /* a fixed length lets the compiler use vectors */
};

/* The value is rounded to 2^-12 on the way, and then to nearest. It is under 2^30 in magnitude. */
static inline int32_t to_sample(double value)
{
    return (int32_t)(value + 0x1p40 + 0.5 - (0x1p40 - 0x1p30)) - (1 << 30);
}

static void read_run(double channels[GFT_PLANES][RUN], const gft_image *image, int colours, int x,
                     int y)
{
    const size_t first = (size_t)gft_min(y, (int)image->height - 1) * image->width;
    int32_t whole[GFT_PLANES][RUN];
    if (image->channels == 3 && !gft_image_is_wide(image) && x + RUN <= (int)image->width) {
        const uint8_t *pixels = (const uint8_t *)image->samples + 3 * (first + (size_t)x);
#pragma GCC unroll 96
        for (int i = 0; i < 3 * RUN; i++)
            whole[i % 3][i / 3] = pixels[i];
    } else if (image->channels == 1 && !gft_image_is_wide(image) && x + RUN <= (int)image->width) {
        const uint8_t *pixels = (const uint8_t *)image->samples + first + x;
        for (int i = 0; i < RUN; i++) {
            whole[0][i] = pixels[i];
            whole[1][i] = whole[2][i] = 0;
        }
    } else {
        for (int i = 0; i < RUN; i++) {
            const size_t at =
                (first + (size_t)gft_min(x + i, (int)image->width - 1)) * image->channels;
            for (int c = 0; c < GFT_PLANES; c++)
                whole[c][i] = c < colours ? (int32_t)gft_image_get(image, at + (size_t)c) : 0;
        }
    }
    for (int c = 0; c < GFT_PLANES; c++)
        for (int i = 0; i < RUN; i++)
            channels[c][i] = whole[c][i];
}

static void read_samples(int32_t *line, const gft_source *source, int x, int y, int count)
{
    const int32_t *from = source->samples + gft_min(y, source->height - 1) * source->width;
    for (int i = 0; i < count; i++)
        line[i] = from[gft_min(x - source->left + i, source->width - 1)];
}

void gft_source_read(const gft_source *source, int x, int y, int width, int height,
                     int32_t *const *planes, ptrdiff_t stride)
{
    const gft_source s = *source;
    if (s.samples) {
        for (int line = 0; line < height; line++)
            read_samples(planes[0] + line * stride, source, x, y + line, width);
        return;
    }
    for (int line = 0; line < height; line++)
        for (int start = 0; start < width; start += RUN) {
            double channels[GFT_PLANES][RUN];
            read_run(channels, s.image, s.planes, x + start, y + line);
            for (int p = 0; p < s.planes; p++) {
                const double *weights = s.inverse[p];
                int32_t samples[RUN];
                for (int i = 0; i < RUN; i++)
                    samples[i] = gft_limit(to_sample(weights[0] * channels[0][i] +
                                                     weights[1] * channels[1][i] +
                                                     weights[2] * channels[2][i] + s.offset[p]),
                                           GFT_SAMPLE_LIMIT);
                memcpy(planes[p] + line * stride + start, samples,
                       (size_t)gft_min(RUN, width - start) * sizeof *samples);
            }
        }
}
