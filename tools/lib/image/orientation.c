#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <errno.h>
#include <libexif/exif-data.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXIF_MAX_SIZE = 0xFFFE, /* libexif reads no further */
    STRIP_WIDTH = 64        /* columns copied at a time, so that their source rows stay in cache */
};

static int orientation_entry(ExifData *exif)
{
    const ExifEntry *entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
    ExifByteOrder order = exif_data_get_byte_order(exif);
    if (entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2)
        return exif_get_short(entry->data, order);
    if (entry && entry->format == EXIF_FORMAT_LONG && entry->size >= 4)
        return exif_get_slong(entry->data, order);
    return 0;
}

bool orientation_from_exif(const uint8_t *exif, size_t size, int *orientation, image_report *report)
{
    static const char header[6] = "Exif";
    if (size >= sizeof header && memcmp(exif, header, sizeof header) == 0) {
        exif += sizeof header;
        size -= sizeof header;
    }
    size = size < EXIF_MAX_SIZE ? size : EXIF_MAX_SIZE;
    uint8_t *segment = gft_alloc(sizeof header + size, 1);
    ExifData *parsed = exif_data_new();
    bool ok = segment && parsed;
    if (ok) {
        memcpy(mempcpy(segment, header, sizeof header), exif, size);
        exif_data_unset_option(parsed, EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
        exif_data_load_data(parsed, segment, (unsigned)(sizeof header + size));
        int found = orientation_entry(parsed);
        *orientation = found ? found : *orientation;
        ok = found != 0 || errno != ENOMEM;
    }
    exif_data_unref(parsed);
    free(segment);
    return ok || report_out_of_memory(report);
}

bool orientation_apply(gft_image *image, int orientation)
{
    if (orientation < 2 || orientation > 8)
        return true;
    bool transposed = orientation >= 5;
    bool from_right = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
    bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    size_t width = transposed ? image->height : image->width;
    size_t height = transposed ? image->width : image->height;
    size_t pixel = (size_t)image->channels * (gft_image_is_wide(image) ? 2 : 1);
    const uint8_t *stored = image->samples;
    uint8_t *upright = gft_alloc(width * height, pixel);
    if (!upright)
        return false;
    for (size_t left = 0; left < width; left += STRIP_WIDTH) {
        for (size_t y = 0; y < height; y++) {
            for (size_t x = left; x < width && x < left + STRIP_WIDTH; x++) {
                size_t column = transposed ? y : x, row = transposed ? x : y;
                column = from_right ? image->width - 1 - column : column;
                row = from_bottom ? image->height - 1 - row : row;
                memcpy(upright + (y * width + x) * pixel,
                       stored + (row * image->width + column) * pixel, pixel);
            }
        }
    }
    free(image->samples);
    image->samples = upright;
    image->width = (uint32_t)width;
    image->height = (uint32_t)height;
    return true;
}
