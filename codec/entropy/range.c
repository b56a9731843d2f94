#include "codec/entropy/range.h"

#include "codec/base/memory.h"

#include <math.h>

gft_range gft_range_writer(gft_bytes *bytes)
{
    *bytes = (gft_bytes){0};
    return (gft_range){0, UINT64_MAX, bytes, true};
}

gft_range gft_range_reader(gft_bytes *bytes, const uint8_t *data, size_t size)
{
    *bytes = (gft_bytes){.input = data, .size = size};
    uint64_t high = gft_bytes_get(bytes);
    return (gft_range){high << 32 | gft_bytes_get(bytes), UINT64_MAX, bytes, false};
}

void gft_bytes_put(gft_bytes *bytes, uint32_t word)
{
    if (!bytes->failed && bytes->position + 4 > bytes->size) {
        size_t size = bytes->size + bytes->size / 2 + 4096;
        uint8_t *grown = gft_resize(bytes->output, size, 1);
        bytes->failed = !grown;
        if (grown) {
            bytes->output = grown;
            bytes->size = size;
        }
    }
    for (int shift = 24; shift >= 0 && !bytes->failed; shift -= 8)
        bytes->output[bytes->position++] = (uint8_t)(word >> shift);
}

void gft_bytes_carry(gft_bytes *bytes)
{
    for (size_t i = bytes->position; i > 0; i--)
        if (++bytes->output[i - 1] != 0)
            break;
}

void gft_range_finish(gft_range *range, size_t least)
{
    gft_bytes *bytes = range->bytes;
    /* The interval holds a multiple of 2^32; take the roundest. */
    uint64_t mask = UINT64_MAX;
    while ((-range->value & mask) >= range->range)
        mask >>= 8;
    if (__builtin_add_overflow(range->value, -range->value & mask, &range->value))
        gft_bytes_carry(bytes);
    gft_bytes_put(bytes, (uint32_t)(range->value >> 32));
    while (!bytes->failed && bytes->position < least)
        gft_bytes_put(bytes, 0);
    while (bytes->position > least && bytes->output[bytes->position - 1] == 0)
        bytes->position--;
}

double gft_range_bits(const gft_range *range)
{
    return 8.0 * (double)range->bytes->position + (range->writing ? 64 : 0) -
           log2((double)range->range);
}

int gft_code_weighted(gft_range *range, const int32_t *weights, int32_t total, int symbol)
{
    uint64_t unit = range->range / (uint64_t)total;
    uint64_t start = 0;
    if (range->writing) {
        for (int i = 0; i < symbol; i++)
            start += (uint64_t)weights[i];
        start *= unit;
    } else {
        const uint64_t last = unit * (uint64_t)total - 1;
        const uint64_t target = range->value < last ? range->value : last;
        for (symbol = 0; start + unit * (uint64_t)weights[symbol] <= target; symbol++)
            start += unit * (uint64_t)weights[symbol];
    }
    gft_range_narrow(range, range->writing, start, unit * (uint64_t)weights[symbol]);
    return symbol;
}
