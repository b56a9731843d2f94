#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <string.h>

void pack_row(const gft_image *image, size_t y, uint32_t channels, uint32_t max_value, uint8_t *row)
{
    if (channels == image->channels && max_value == image->max_value && max_value <= UINT8_MAX) {
        const size_t size = (size_t)image->width * channels;
        memcpy(row, (const uint8_t *)image->samples + y * size, size);
        return;
    }
    bool repeats_grey = channels > image->channels;
    for (size_t pixel = y * image->width; pixel < (y + 1) * image->width; pixel++) {
        for (uint32_t c = 0; c < channels; c++) {
            uint32_t value = gft_image_get(image, pixel * image->channels + (repeats_grey ? 0 : c));
            if (max_value != image->max_value)
                value = (value * max_value + image->max_value / 2) / image->max_value;
            if (max_value > UINT8_MAX)
                *row++ = (uint8_t)(value >> 8);
            *row++ = (uint8_t)value;
        }
    }
}
