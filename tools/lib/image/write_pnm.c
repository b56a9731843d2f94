#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <fcntl.h>
#include <stdlib.h>

/* Only a hint: ext4 writes into reserved room in half the time. */
static void reserve(FILE *file, size_t size)
{
    off_t start = ftello(file);
    if (start >= 0)
        fallocate(fileno(file), FALLOC_FL_KEEP_SIZE, start, (off_t)size);
}

uint32_t write_pnm_header(FILE *file, image_format format, const gft_image *image,
                          image_report *report)
{
    static const char *const tuples[] = {"GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"};
    uint32_t colours = gft_image_colours(image);
    uint32_t channels = format == IMAGE_PAM ? image->channels : format == IMAGE_PPM ? 3 : colours;
    if (format == IMAGE_PGM && colours > 1) {
        report_error(report, "PGM cannot hold this colour picture; use PPM, PAM or PNG");
        return 0;
    }
    if (format != IMAGE_PAM && gft_image_has_alpha(image))
        report_warning(report, "alpha is dropped; PNG and PAM keep it");
    if (image->colour.icc)
        report_warning(report, "the colour profile is dropped; PNG keeps it");
    if (format == IMAGE_PAM)
        fprintf(file, "P7\nWIDTH %u\nHEIGHT %u\nDEPTH %u\nMAXVAL %u\nTUPLTYPE %s\nENDHDR\n",
                image->width, image->height, channels, image->max_value, tuples[channels - 1]);
    else
        fprintf(file, "P%d\n%u %u\n%u\n", channels == 1 ? 5 : 6, image->width, image->height,
                image->max_value);
    reserve(file, pnm_row_bytes(image, channels) * image->height);
    return channels;
}

bool write_pnm(FILE *file, image_format format, const gft_image *image, image_report *report)
{
    uint32_t channels = write_pnm_header(file, format, image, report);
    if (channels == 0)
        return false;
    size_t row_bytes = pnm_row_bytes(image, channels);
    if (!pnm_needs_packing(image, channels)) {
        fwrite(image->samples, row_bytes, image->height, file);
        return true;
    }
    uint8_t *row = gft_alloc(row_bytes, 1);
    if (!row)
        return report_out_of_memory(report);
    for (size_t y = 0; y < image->height && !ferror(file); y++) {
        pack_row(image, y, channels, image->max_value, row);
        fwrite(row, 1, row_bytes, file);
    }
    free(row);
    return true;
}
