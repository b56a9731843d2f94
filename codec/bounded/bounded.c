/* Codes a chunk within a bound: each sample is predicted, and its error quantised. */
#include "codec/entropy/range.h"
#include "codec/stack/chunk.h"

#include <stdlib.h>

enum {
    LENGTHS = 27,
    RATE = 5
};

static int32_t limit(int64_t value, int32_t low, int32_t high)
{
    return (int32_t)(value < low ? low : value > high ? high : value);
}

static int length_of(uint32_t number)
{
    return number ? 32 - __builtin_clz(number) : 0;
}

static int32_t predict(const gft_chunk *chunk, const int32_t *at, int x, int y)
{
    if (!x || !y)
        return x ? at[-1] : y ? at[-chunk->width] : chunk->low;
    int32_t left = at[-1], up = at[-chunk->width];
    return limit((int64_t)left + up - at[-chunk->width - 1], left < up ? left : up,
                 left < up ? up : left);
}

static uint32_t code_number(gft_range *range, uint16_t *odds, uint32_t number)
{
    int length = 0;
    while (length < LENGTHS - 2 &&
           gft_code_bit(range, range->writing, odds + length, RATE, length_of(number) > length))
        length++;
    if (length < 2)
        return (uint32_t)length;
    uint32_t top = 1U << (length - 1);
    return top + gft_code_raw(range, range->writing, length - 1, number - top);
}

static gft_status code(const gft_chunk *chunk, const gft_chunk_coding *coding, gft_range *range)
{
    uint16_t odds[LENGTHS][LENGTHS];
    for (int i = 0; i < LENGTHS * LENGTHS; i++)
        odds[i / LENGTHS][i % LENGTHS] = 1 << 15;
    int64_t bound = coding->max_error, step = 2 * bound + 1;
    uint32_t scale = 0;
    int32_t *at = chunk->samples;
    for (int row = 0; row < chunk->planes * chunk->height; row++) {
        if (coding->cancel && *coding->cancel)
            return GFT_CANCELLED;
        for (int x = 0; x < chunk->width; x++, at++) {
            int32_t mean = predict(chunk, at, x, row % chunk->height);
            if (chunk->missing && chunk->missing[at - chunk->samples]) {
                *at = mean;
                continue;
            }
            int64_t error = range->writing ? (int64_t)*at - mean : 0;
            int64_t size = (llabs(error) + bound) / step;
            uint32_t number = (uint32_t)(2 * size - (size && error > 0));
            number = code_number(range, odds[length_of(scale)], number);
            scale = (3 * scale + number) / 4;
            size = (number + 1) / 2;
            *at = limit(mean + (number & 1 ? size : -size) * step, chunk->low, chunk->high);
        }
    }
    return GFT_OK;
}

gft_status gft_bounded_encode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              gft_payload *payload)
{
    gft_bytes bytes = {0};
    gft_range range = gft_range_writer(&bytes);
    gft_status status = code(chunk, coding, &range);
    gft_range_finish(&range, 1);
    if (status == GFT_OK && bytes.failed)
        status = GFT_OUT_OF_MEMORY;
    if (status != GFT_OK) {
        free(bytes.output);
        return status;
    }
    *payload = (gft_payload){bytes.output, bytes.position};
    return GFT_OK;
}

gft_status gft_bounded_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                              const uint8_t *data, size_t size)
{
    gft_bytes bytes = {0};
    gft_range range = gft_range_reader(&bytes, data, size);
    return code(chunk, coding, &range);
}
