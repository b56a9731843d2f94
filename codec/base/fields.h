/* The fields of a stream's headers. One function reads and writes each, so the two cannot differ.
 */
#ifndef GFT_BASE_FIELDS_H
#define GFT_BASE_FIELDS_H

#include "codec/gftbase.h"

/* Every stream starts with these and its version, and ends with a checksum of all before. */
extern const uint8_t gft_stream_magic[4];
enum {
    GFT_CHECKSUM_BYTES = 4
};

/* Reads, writes, or with neither pointer counts. Each function returns the field's value. */
typedef struct gft_cursor {
    const uint8_t *input;
    uint8_t *output;
    size_t size, position;
    bool bad;
} gft_cursor;

uint8_t gft_byte_field(gft_cursor *at, uint32_t value);
uint32_t gft_word_field(gft_cursor *at, uint32_t value);

/* Seven bits a byte, lowest first, up to 56. A bad field reads as `low`, which is always safe. */
uint64_t gft_long_field(gft_cursor *at, uint64_t value, uint64_t low, uint64_t high);
int gft_number_field(gft_cursor *at, int value, int low, int high);

/* What is read is borrowed from the input. */
const uint8_t *gft_run_field(gft_cursor *at, const uint8_t *run, size_t size);

enum {
    GFT_HAS_ICC = 1 << 2,
    GFT_HAS_GAMMA = 1 << 3,
    GFT_HAS_CHROMATICITIES = 1 << 4,
    GFT_HAS_SRGB = 1 << 5
};

int gft_colour_flags(const gft_colour *colour);
void gft_colour_fields(gft_cursor *at, gft_colour *colour, int flags);

#endif
