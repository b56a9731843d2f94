#include "codec/picture/alpha.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"

#include <stdlib.h>

enum {
    EVEN_ODDS = 1 << 15,
    ADAPTATION_RATE = 5,
    FLAT_RATE = 7 /* most of most masks is flat, and a slower rate lets the odds go further */
};

void gft_alpha_reset(gft_alpha *alpha, const gft_header *header)
{
    for (int x = 0; x < header->width + 2; x++)
        alpha->above[x] = header->alpha_levels;
    alpha->repeat_odds[0] = alpha->repeat_odds[1] = EVEN_ODDS;
    for (int context = 0; context < GFT_ALPHA_CONTEXTS; context++)
        for (int length = 0; length < GFT_ALPHA_LENGTHS; length++)
            alpha->length_odds[context][length] = EVEN_ODDS;
    alpha->length_odds[0][0] = 63 << 10;
    alpha->repeated = false;
}

/* The bit length of the error in unary, then its other bits and its sign. */
static int code_error(gft_range *range, uint16_t *odds, int rate, int error)
{
    int length = 0, wanted = gft_bit_length((uint64_t)abs(error));
    while (length < GFT_ALPHA_LENGTHS - 1 &&
           gft_code_bit(range, range->writing, &odds[length], length ? ADAPTATION_RATE : rate,
                        length < wanted))
        length++;
    if (length == 0)
        return 0;
    int least = 1 << (length - 1);
    int bits = (int)gft_code_raw(range, range->writing, length,
                                 (uint32_t)((abs(error) - least) * 2 + (error < 0)));
    return bits % 2 ? -(least + bits / 2) : least + bits / 2;
}

static void code_line(gft_alpha *alpha, gft_range *range, const gft_header *header)
{
    int32_t *line = alpha->line, *above = alpha->above;
    line[0] = above[0] = above[1];
    above[header->width + 1] = above[header->width];
    for (int x = 1; x <= header->width; x++) {
        int left = line[x - 1], up = above[x], corner = above[x - 1];
        int guess = gft_clamp(left + up - corner, gft_min(left, up), gft_max(left, up));
        int context = gft_bit_length(
            (uint32_t)(abs(left - corner) + abs(up - corner) + abs(above[x + 1] - up)));
        int error = code_error(range, alpha->length_odds[context],
                               context ? ADAPTATION_RATE : FLAT_RATE, line[x] - guess);
        line[x] = gft_clamp(guess + error, 0, header->alpha_levels);
    }
}

static int32_t rescale(uint32_t value, int from, int to)
{
    return (int32_t)((value * (uint32_t)to + (uint32_t)from / 2) / (uint32_t)from);
}

void gft_code_alpha(gft_alpha *alpha, gft_range *range, const gft_header *header, gft_image *image,
                    int y)
{
    const size_t width = (size_t)header->width, channels = (size_t)header->channels;
    const size_t first = ((size_t)y * width + 1) * channels - 1;
    for (size_t x = 0; x < width && range->writing; x++)
        alpha->line[x + 1] = rescale(gft_image_get(image, first + x * channels), header->max_value,
                                     header->alpha_levels);
    bool same =
        range->writing && memcmp(alpha->line + 1, alpha->above + 1, width * sizeof(int32_t)) == 0;
    alpha->repeated = gft_code_bit(range, range->writing, &alpha->repeat_odds[alpha->repeated],
                                   ADAPTATION_RATE, same);
    if (!alpha->repeated) {
        code_line(alpha, range, header);
        int32_t *done = alpha->line;
        alpha->line = alpha->above;
        alpha->above = done;
    }
    for (size_t x = 0; x < width && !range->writing && image; x++)
        gft_image_set(image, first + x * channels,
                      (uint32_t)rescale((uint32_t)alpha->above[x + 1], header->alpha_levels,
                                        header->max_value));
}
