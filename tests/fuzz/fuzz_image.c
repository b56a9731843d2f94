/* Every image reader. What one accepts must be a sound image that PAM and PNG can carry. */
#include "codec/base/image.h"
#include "tools/lib/image/image.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static const image_limits limits = {1 << 14, 1 << 12};

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void rewrite(const gft_image *image, image_format format)
{
    char *bytes = NULL;
    size_t size = 0;
    gft_image again;
    image_report report;
    FILE *file = open_memstream(&bytes, &size);
    require(file && image_write(file, format, image, &report) && fclose(file) == 0);
    require(image_parse(bytes, size, &limits, &again, &report));
    require(again.max_value != image->max_value ||
            gft_image_fingerprint(&again) == gft_image_fingerprint(image));
    gft_image_free(&again);
    free(bytes);
}

/* So that changes to a PNG get past its checksums. */
static void mend_png(uint8_t *data, size_t size)
{
    for (size_t at = 8, length; at + 12 <= size && png_sig_cmp(data, 0, 8) == 0;
         at += length + 12) {
        length = png_get_uint_32(data + at);
        if (length <= size - at - 12)
            png_save_uint_32(data + at + 8 + length,
                             (uint32_t)crc32_z(0, data + at + 4, length + 4));
    }
}

static void check(const uint8_t *data, size_t size)
{
    gft_image image;
    image_report report;
    if (!image_parse(data, size, &limits, &image, &report)) {
        require(report.error[0] && !image.samples);
        return;
    }
    rewrite(&image, IMAGE_PAM); /* its reader refuses a sample above max_value */
    rewrite(&image, IMAGE_PNG);
    gft_image_free(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = malloc(size);
    require(copy);
    mend_png(memcpy(copy, data, size), size);
    check(copy, size);
    free(copy);
    return 0;
}
