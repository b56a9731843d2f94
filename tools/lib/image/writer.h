/* The writers of each format. Write errors stay in the FILE, for whoever closes it. */
#ifndef GFT_TOOLS_IMAGE_WRITER_H
#define GFT_TOOLS_IMAGE_WRITER_H

#include "tools/lib/image/reader.h"

bool write_png(FILE *file, const gft_image *image, image_report *report);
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

/* One row as both formats store it: a byte a sample, or two with the high one first. Samples are
 * scaled to `max_value`. More channels than the image has repeat its grey; fewer drop its alpha. */
void writer_pack_row(const gft_image *image, size_t y, uint32_t channels, uint32_t max_value,
                     uint8_t *row);

#endif
