#include "tools/lib/cli/input.h"
#include "tools/lib/image/internal.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct signature {
    const char *name;
    signature_kind kind;
    size_t offset;
    const char *bytes;
    size_t size;
} signature;

#define AT(start, text) .offset = (start), .bytes = (text), .size = sizeof(text) - 1

static const signature signatures[] = {
    {.name = "PNG", .kind = SIGNATURE_PNG, AT(0, "\x89PNG")},
    {.name = "JPEG-LS", .kind = SIGNATURE_UNSUPPORTED, AT(0, "\xFF\xD8\xFF\xF7")},
    {.name = "JPEG", .kind = SIGNATURE_JPEG, AT(0, "\xFF\xD8\xFF")},
    {.name = "DICOM", .kind = SIGNATURE_UNSUPPORTED, AT(128, "DICM")},
    {.name = "Canon raw", .kind = SIGNATURE_UNSUPPORTED, AT(0, "II*\0\x10\0\0\0CR")},
    {.name = "TIFF", .kind = SIGNATURE_TIFF, AT(0, "II*\0")},
    {.name = "TIFF", .kind = SIGNATURE_TIFF, AT(0, "MM\0*")},
    {.name = "TIFF", .kind = SIGNATURE_TIFF, AT(0, "II+\0")},
    {.name = "TIFF", .kind = SIGNATURE_TIFF, AT(0, "MM\0+")},
    {.name = "GIF", .kind = SIGNATURE_UNSUPPORTED, AT(0, "GIF8")},
    {.name = "WebP", .kind = SIGNATURE_UNSUPPORTED, AT(8, "WEBP")},
    {.name = "AVIF", .kind = SIGNATURE_UNSUPPORTED, AT(4, "ftypavi")},
    {.name = "HEIF (HEIC)", .kind = SIGNATURE_UNSUPPORTED, AT(4, "ftyphe")},
    {.name = "HEIF (HEIC)", .kind = SIGNATURE_UNSUPPORTED, AT(4, "ftypmif1")},
    {.name = "JPEG XL", .kind = SIGNATURE_UNSUPPORTED, AT(0, "\xFF\x0A")},
    {.name = "JPEG XL", .kind = SIGNATURE_UNSUPPORTED, AT(4, "JXL \r\n")},
    {.name = "JPEG 2000", .kind = SIGNATURE_UNSUPPORTED, AT(4, "jP  \r\n")},
    {.name = "JPEG 2000", .kind = SIGNATURE_UNSUPPORTED, AT(0, "\xFF\x4F\xFF\x51")},
    {.name = "OpenEXR", .kind = SIGNATURE_UNSUPPORTED, AT(0, "\x76\x2F\x31\x01")},
    {.name = "Radiance HDR", .kind = SIGNATURE_UNSUPPORTED, AT(0, "#?RADIANCE")},
    {.name = "PFM", .kind = SIGNATURE_UNSUPPORTED, AT(0, "PF\n")},
    {.name = "PFM", .kind = SIGNATURE_UNSUPPORTED, AT(0, "Pf\n")},
    {.name = "Photoshop", .kind = SIGNATURE_UNSUPPORTED, AT(0, "8BPS")},
    {.name = "QOI", .kind = SIGNATURE_UNSUPPORTED, AT(0, "qoif")},
    {.name = "FITS", .kind = SIGNATURE_UNSUPPORTED, AT(0, "SIMPLE  =")},
    {.name = "ICO", .kind = SIGNATURE_UNSUPPORTED, AT(0, "\0\0\1\0")},
    {.name = "Y4M", .kind = SIGNATURE_UNSUPPORTED, AT(0, "YUV4MPEG2")},
    {.name = "SVG", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "<svg")},
    {.name = "SVG or other XML", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "<?xml")},
    {.name = "PDF", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "%PDF-")},
    {.name = "NumPy", .kind = SIGNATURE_NPY, AT(0, "\x93NUMPY")},
    {.name = "ZIP", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "PK\3\4")},
    {.name = "gzip", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "\x1F\x8B")},
    {.name = "Git LFS pointer", .kind = SIGNATURE_NOT_AN_IMAGE, AT(0, "version https://git-lfs")},
};

static bool is_pnm(const uint8_t *data, size_t size)
{
    return size >= 3 && data[0] == 'P' && data[1] >= '1' && data[1] <= '7' &&
           (isspace(data[2]) || data[2] == '#');
}

/* Text may start with "BM" too, but lacks the zeros in the size of the second header. */
static bool is_bmp(const uint8_t *data, size_t size)
{
    return size >= 18 && memcmp(data, "BM", 2) == 0 && memcmp(data + 15, "\0\0\0", 3) == 0;
}

signature_kind signature_of(const uint8_t *data, size_t size, const char **name)
{
    *name = "PNM";
    if (is_pnm(data, size))
        return SIGNATURE_PNM;
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++) {
        const signature *s = &signatures[i];
        *name = s->name;
        if (size >= s->offset + s->size && memcmp(data + s->offset, s->bytes, s->size) == 0)
            return s->kind;
    }
    *name = is_bmp(data, size) ? "BMP" : NULL;
    return *name ? SIGNATURE_UNSUPPORTED : SIGNATURE_NOT_AN_IMAGE;
}

signature_kind signature_of_file(const char *path)
{
    const char *name;
    uint8_t start[SIGNATURE_BYTES];
    const ssize_t size = input_peek(path, start, sizeof start);
    return size < 0 ? SIGNATURE_UNSUPPORTED : signature_of(start, (size_t)size, &name);
}

bool signature_name_suggests_image(const char *path)
{
    static const char *const extensions[] = {".png", ".jpg", ".jpeg", ".pbm",  ".pgm", ".ppm",
                                             ".pnm", ".pam", ".tif",  ".tiff", ".gif", ".bmp",
                                             ".tga", ".jxl", ".webp", ".avif", ".heic"};
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < sizeof extensions / sizeof *extensions; i++)
        if (strcasecmp(extension, extensions[i]) == 0)
            return true;
    return false;
}
