#include "codec/base/fields.h"

#include <string.h>

const uint8_t gft_stream_magic[4] = {0x89, 'G', 'F', 'T'};

uint8_t gft_byte_field(gft_cursor *at, uint32_t value)
{
    if (at->input) {
        at->bad |= at->position >= at->size;
        return at->bad ? 0 : at->input[at->position++];
    }
    if (at->output)
        at->output[at->position] = (uint8_t)value;
    at->position++;
    return (uint8_t)value;
}

uint32_t gft_word_field(gft_cursor *at, uint32_t value)
{
    uint32_t word = 0;
    for (int shift = 0; shift < 32; shift += 8)
        word |= (uint32_t)gft_byte_field(at, value >> shift & 255) << shift;
    return word;
}

uint64_t gft_long_field(gft_cursor *at, uint64_t value, uint64_t low, uint64_t high)
{
    uint64_t number = 0;
    uint8_t byte = 128;
    for (int shift = 0; byte >= 128 && shift < 56; shift += 7) {
        uint64_t rest = value >> shift;
        byte = gft_byte_field(at, (uint32_t)(rest & 127) | (rest > 127 ? 128 : 0));
        number |= (uint64_t)(byte & 127) << shift;
    }
    at->bad |= byte >= 128 || number < low || number > high;
    return at->bad ? low : number;
}

int gft_number_field(gft_cursor *at, int value, int low, int high)
{
    return (int)gft_long_field(at, (uint64_t)value, (uint64_t)low, (uint64_t)high);
}

const uint8_t *gft_run_field(gft_cursor *at, const uint8_t *run, size_t size)
{
    if (at->input) {
        at->bad |= size > at->size - at->position;
        if (at->bad)
            return NULL;
        run = at->input + at->position;
    } else if (at->output && size) {
        memcpy(at->output + at->position, run, size);
    }
    at->position += size;
    return run;
}

int gft_colour_flags(const gft_colour *colour)
{
    int flags = (colour->icc_size ? GFT_HAS_ICC : 0) | (colour->gamma ? GFT_HAS_GAMMA : 0) |
                (colour->srgb ? GFT_HAS_SRGB : 0);
    for (int i = 0; i < 8; i++)
        flags |= colour->chromaticities[i] ? GFT_HAS_CHROMATICITIES : 0;
    return flags;
}

void gft_colour_fields(gft_cursor *at, gft_colour *colour, int flags)
{
    if (flags & GFT_HAS_GAMMA)
        colour->gamma = (uint32_t)gft_long_field(at, colour->gamma, 1, UINT32_MAX);
    for (int i = 0; i < 8 && flags & GFT_HAS_CHROMATICITIES; i++)
        colour->chromaticities[i] =
            (uint32_t)gft_long_field(at, colour->chromaticities[i], 0, UINT32_MAX);
    if (flags & GFT_HAS_SRGB)
        colour->srgb = (uint32_t)gft_long_field(at, colour->srgb, 1, 4);
    if (flags & GFT_HAS_ICC) {
        colour->icc_size = (size_t)gft_long_field(at, colour->icc_size, 1, UINT32_MAX);
        colour->icc = (uint8_t *)gft_run_field(at, colour->icc, colour->icc_size);
    }
}
