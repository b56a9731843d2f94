/* The PSNR of a stream. The encoder rebuilds the decoder's picture as it goes, so the stream is
 * decoded only if the last filter's strength was fitted afterwards. */
#include "codec/encoder/stream.h"

#include "codec/picture/colour.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    RUN = 256 /* a fixed length lets the compiler use vectors */
};

typedef struct comparison {
    const gft_image *source;
    atomic_ullong high, low; /* the squared error, in two parts so that no picture overflows it */
} comparison;

static uint64_t squared_byte_error(const uint8_t *a, const uint8_t *b, size_t runs)
{
    uint64_t sum = 0;
    for (size_t run = 0; run < runs; run++, a += RUN, b += RUN) {
        int part = 0;
        for (int i = 0; i < RUN; i++)
            part += (a[i] - b[i]) * (a[i] - b[i]);
        sum += (uint64_t)part;
    }
    return sum;
}

static void compare(void *context, const gft_image *lines, uint32_t top)
{
    comparison *c = context;
    const gft_image *source = c->source;
    const size_t first = (size_t)top * source->width * source->channels;
    const size_t count = gft_image_sample_count(lines), skip = source->channels - lines->channels;
    const size_t runs = gft_image_is_wide(source) || skip ? 0 : count / RUN;
    uint64_t sum =
        runs ? squared_byte_error((uint8_t *)source->samples + first, lines->samples, runs) : 0;
    for (size_t i = runs * RUN; i < count; i++) {
        size_t at = first + i + (skip ? i / lines->channels : 0);
        int64_t error = (int64_t)gft_image_get(source, at) - gft_image_get(lines, i);
        sum += (uint64_t)(error * error);
    }
    atomic_fetch_add(&c->high, sum >> 32);
    atomic_fetch_add(&c->low, sum & UINT32_MAX);
}

static gft_status encode_once(const gft_encoding *encoding, gft_encoded *encoded)
{
    const gft_image *image = encoding->image;
    const gft_decode_options options = {.threads = encoding->threads,
                                        .cpu = encoding->dsp->name,
                                        .max_pixels = UINT64_MAX,
                                        .max_metadata = UINT64_MAX,
                                        .cancel = encoding->cancel};
    comparison c = {.source = image};
    *encoded = (gft_encoded){.step = encoding->step};
    const gft_line_sink sink = {&c, compare};
    gft_encoding watched = *encoding;
    watched.sink = gft_fits_strength(encoding) ? NULL : &sink;
    gft_status status = gft_encode_stream(&watched, &encoded->data, &encoded->size);
    if (status == GFT_OK && !watched.sink)
        status = gft_decode_lines(encoded->data, encoded->size, encoding->model, &options, &sink);
    if (status != GFT_OK) {
        free(encoded->data);
        *encoded = (gft_encoded){0};
        return status;
    }
    double samples = (double)image->width * image->height * gft_image_colours(image);
    double error = ((double)c.high * 0x1p32 + (double)c.low) / samples;
    encoded->psnr =
        error > 0 ? 10 * log10((double)image->max_value * image->max_value / error) : INFINITY;
    return GFT_OK;
}

/* What the search minimises, in bits. But with regions a finer step buys accuracy more cheaply than
 * lambda says, so the error counts for less. */
static double cost_of(const gft_encoding *encoding, const gft_encoded *encoded)
{
    const gft_image *image = encoding->image;
    const double samples = (double)image->width * image->height * gft_image_colours(image);
    const double peak = 255 / (GFT_UNIT_IN_STEPS * encoding->step); /* in quantiser units */
    const double error = samples * peak * peak * pow(10, -encoded->psnr / 10);
    return 8 * (double)encoded->size + 0.6 * error / (GFT_LAMBDA * encoding->lambda_scale);
}

/* What regions cost depends on what earlier ones taught their odds, so a small change in the search
 * moves the result by more than a higher effort gains. Such a picture is therefore coded at the
 * lower efforts too, and none of them can beat the result in both size and PSNR. */
gft_status gft_encode_measured(const gft_encoding *encoding, gft_encoded *encoded)
{
    if (!encoding->regions)
        return encode_once(encoding, encoded);
    gft_encoding attempt = *encoding;
    attempt.effort = gft_effort_with_regions(encoding->effort);
    gft_status status = encode_once(&attempt, encoded);
    while (status == GFT_OK && (attempt.effort = gft_lower_effort_with_regions(attempt.effort))) {
        gft_encoded other;
        status = encode_once(&attempt, &other);
        const bool better =
            status != GFT_OK || cost_of(encoding, &other) < cost_of(encoding, encoded);
        free(better ? encoded->data : other.data);
        if (better)
            *encoded = other;
    }
    return status;
}
