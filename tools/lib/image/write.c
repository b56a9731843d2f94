#include "tools/lib/cli/output.h"
#include "tools/lib/image/internal.h"

#include <string.h>
#include <strings.h>

bool image_format_of(const char *path, image_format *format)
{
    const char *dot = strrchr(path, '.'), *name = IMAGE_FORMAT_NAMES;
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

bool image_write(FILE *file, image_format format, const gft_image *image, image_report *report)
{
    *report = (image_report){0};
    return format == IMAGE_PNG ? write_png(file, image, report)
                               : write_pnm(file, format, image, report);
}

bool image_save(const char *path, image_format format, const gft_image *image)
{
    image_report report;
    FILE *file = output_open(path);
    if (!file)
        return false;
    bool written = image_write(file, format, image, &report);
    return output_close(file) && report_print(&report, output_name(path), written);
}
