#include "codec/picture/colour.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"

#include <math.h>

/* With trellis coding, this unit gives about the distortion of a plain quantiser of the step. */
static const double unit_in_steps = 0.625;

/* Leaves room for samples that overshoot white fourfold. */
static int pixel_shift(int max_value)
{
    return 29 - gft_bit_length((uint64_t)max_value);
}

static double scale_per_step(int max_value)
{
    return ldexp(unit_in_steps * max_value / (255.0 * GFT_UNIT), pixel_shift(max_value));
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

/* Truncation rounds down once the value is made positive. */
static inline int32_t to_sample(double value)
{
    const double raised = value + 0x1p40 + 0.5;
    return gft_limit((int32_t)((int64_t)raised - (1LL << 40)), GFT_SAMPLE_LIMIT);
}

void gft_source_read(const gft_source *source, int x, int y, int width, int height,
                     int32_t *const *planes, ptrdiff_t stride)
{
    const gft_source s = *source;
    const gft_image image = *s.image;
    for (int line = 0; line < height; line++) {
        size_t first = (size_t)gft_min(y + line, (int)image.height - 1) * image.width;
        for (int i = 0; i < width; i++) {
            size_t at = (first + (size_t)gft_min(x + i, (int)image.width - 1)) * image.channels;
            double red = gft_image_get(&image, at);
            if (s.planes == 1) {
                planes[0][line * stride + i] = to_sample(s.inverse[0][0] * red + s.offset[0]);
                continue;
            }
            double green = gft_image_get(&image, at + 1), blue = gft_image_get(&image, at + 2);
#pragma GCC unroll 3
            for (int p = 0; p < GFT_PLANES; p++)
                planes[p][line * stride + i] =
                    to_sample(s.inverse[p][0] * red + s.inverse[p][1] * green +
                              s.inverse[p][2] * blue + s.offset[p]);
        }
    }
}
