#include "tools/lib/cli/output.h"
#include "tools/lib/image/internal.h"
#include "tools/lib/table/npy_header.h"

#include <string.h>
#include <strings.h>

bool image_format_of(const char *path, image_format *format)
{
    const char *dot = strrchr(path, '.'), *name = IMAGE_FORMAT_NAMES;
    dot = dot && strcasecmp(dot, ".tiff") == 0 ? ".tif" : dot;
    for (int index = 0; dot && *name; index++) {
        size_t length = strcspn(name, "|");
        if (strlen(dot + 1) == length && strncasecmp(dot + 1, name, length) == 0) {
            *format = (image_format)index;
            return true;
        }
        name += length + (name[length] != '\0');
    }
    return false;
}

static bool write_npy(FILE *file, const gft_image *image, image_report *report)
{
    const size_t shape[] = {image->height, image->width, image->channels};
    const bool is_wide = gft_image_is_wide(image);
    if (image->colour.icc)
        report_warning(report, "the colour profile is dropped; PNG keeps it");
    npy_header_write(file, is_wide ? "u2" : "u1", shape, image->channels > 1 ? 3 : 2);
    fwrite(image->samples, is_wide ? 2 : 1, gft_image_sample_count(image), file);
    return true;
}

bool image_write(FILE *file, image_format format, const gft_image *image, image_report *report)
{
    *report = (image_report){0};
    return format == IMAGE_PNG    ? write_png(file, image, report)
           : format == IMAGE_TIFF ? write_tiff(file, image, report)
           : format == IMAGE_NPY  ? write_npy(file, image, report)
                                  : write_pnm(file, format, image, report);
}

bool image_save(const char *path, image_format format, const gft_image *image)
{
    image_report report;
    FILE *file = output_open(path);
    if (!file)
        return false;
    bool written = image_write(file, format, image, &report);
    return output_close(file) && image_report_print(&report, output_name(path), written);
}
