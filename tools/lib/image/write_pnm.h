/* PNM and PAM. Write errors stay in the FILE, for whoever closes it. */
#ifndef GFT_TOOLS_IMAGE_WRITE_PNM_H
#define GFT_TOOLS_IMAGE_WRITE_PNM_H

#include "codec/gftbase.h"
#include "tools/lib/image/image.h"

bool write_pnm(FILE *file, image_format format, const gft_image *image, image_report *report);

/* Returns how many channels the file will hold, or 0 if the format cannot take the image. */
uint32_t write_pnm_header(FILE *file, image_format format, const gft_image *image,
                          image_report *report);

static inline size_t pnm_row_bytes(const gft_image *image, uint32_t channels)
{
    return (size_t)image->width * channels * (gft_image_is_wide(image) ? 2 : 1);
}

static inline bool pnm_needs_packing(const gft_image *image, uint32_t channels)
{
    return channels != image->channels || gft_image_is_wide(image);
}

#endif
