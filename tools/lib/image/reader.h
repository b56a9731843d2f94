/* What the readers of each format share. */
#ifndef GFT_TOOLS_IMAGE_READER_H
#define GFT_TOOLS_IMAGE_READER_H

#include "codec/gftbase.h"
#include "tools/lib/image/report.h"

typedef struct reader {
    const uint8_t *data;
    size_t size;
    image_limits limits;
    gft_image *image; /* the caller frees it after a failure */
    image_report *report;
    int orientation; /* as in EXIF, 1 to 8, or 0; the caller turns the picture upright */
} reader;

typedef bool reader_function(reader *in);
reader_function read_png, read_jpeg, read_pnm, read_tiff;

bool reader_cut_short(reader *in);
bool reader_check_size(reader *in, uint64_t width, uint64_t height);
bool reader_check_profile_size(reader *in, uint64_t size);

/* Checks the size, then allocates the samples and keeps any colour description. */
bool reader_allocate(reader *in, uint32_t width, uint32_t height, uint32_t channels,
                     uint32_t max_value);
bool reader_copy_profile(reader *in, const void *profile, size_t size);

/* Inks to light, with no colour management: `ink` and `black` are 0 for none. */
static inline uint32_t light_from_ink(uint32_t ink, uint32_t black, uint32_t max_value)
{
    return ((max_value - ink) * (max_value - black) + max_value / 2) / max_value;
}

#endif
