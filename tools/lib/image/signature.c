#include "tools/lib/image/signature.h"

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

#define AT(offset, bytes) offset, bytes, sizeof(bytes) - 1

static const signature signatures[] = {
    {"PNG", SIGNATURE_PNG, AT(0, "\x89PNG")},
    {"JPEG-LS", SIGNATURE_UNSUPPORTED, AT(0, "\xFF\xD8\xFF\xF7")},
    {"JPEG", SIGNATURE_JPEG, AT(0, "\xFF\xD8\xFF")},
    {"DICOM", SIGNATURE_UNSUPPORTED, AT(128, "DICM")},
    {"Canon raw", SIGNATURE_UNSUPPORTED, AT(0, "II*\0\x10\0\0\0CR")},
    {"TIFF", SIGNATURE_TIFF, AT(0, "II*\0")},
    {"TIFF", SIGNATURE_TIFF, AT(0, "MM\0*")},
    {"TIFF", SIGNATURE_TIFF, AT(0, "II+\0")},
    {"TIFF", SIGNATURE_TIFF, AT(0, "MM\0+")},
    {"GIF", SIGNATURE_UNSUPPORTED, AT(0, "GIF8")},
    {"WebP", SIGNATURE_UNSUPPORTED, AT(8, "WEBP")},
    {"AVIF", SIGNATURE_UNSUPPORTED, AT(4, "ftypavi")},
    {"HEIF (HEIC)", SIGNATURE_UNSUPPORTED, AT(4, "ftyphe")},
    {"HEIF (HEIC)", SIGNATURE_UNSUPPORTED, AT(4, "ftypmif1")},
    {"JPEG XL", SIGNATURE_UNSUPPORTED, AT(0, "\xFF\x0A")},
    {"JPEG XL", SIGNATURE_UNSUPPORTED, AT(4, "JXL \r\n")},
    {"JPEG 2000", SIGNATURE_UNSUPPORTED, AT(4, "jP  \r\n")},
    {"JPEG 2000", SIGNATURE_UNSUPPORTED, AT(0, "\xFF\x4F\xFF\x51")},
    {"OpenEXR", SIGNATURE_UNSUPPORTED, AT(0, "\x76\x2F\x31\x01")},
    {"Radiance HDR", SIGNATURE_UNSUPPORTED, AT(0, "#?RADIANCE")},
    {"PFM", SIGNATURE_UNSUPPORTED, AT(0, "PF\n")},
    {"PFM", SIGNATURE_UNSUPPORTED, AT(0, "Pf\n")},
    {"Photoshop", SIGNATURE_UNSUPPORTED, AT(0, "8BPS")},
    {"QOI", SIGNATURE_UNSUPPORTED, AT(0, "qoif")},
    {"FITS", SIGNATURE_UNSUPPORTED, AT(0, "SIMPLE  =")},
    {"ICO", SIGNATURE_UNSUPPORTED, AT(0, "\0\0\1\0")},
    {"Y4M", SIGNATURE_UNSUPPORTED, AT(0, "YUV4MPEG2")},
    {"SVG", SIGNATURE_NOT_AN_IMAGE, AT(0, "<svg")},
    {"SVG or other XML", SIGNATURE_NOT_AN_IMAGE, AT(0, "<?xml")},
    {"PDF", SIGNATURE_NOT_AN_IMAGE, AT(0, "%PDF-")},
    {"NumPy", SIGNATURE_NOT_AN_IMAGE, AT(0, "\x93NUMPY")},
    {"ZIP", SIGNATURE_NOT_AN_IMAGE, AT(0, "PK\3\4")},
    {"gzip", SIGNATURE_NOT_AN_IMAGE, AT(0, "\x1F\x8B")},
    {"Git LFS pointer", SIGNATURE_NOT_AN_IMAGE, AT(0, "version https://git-lfs")},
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
