#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <ctype.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    PROFILE_HEADER = 40, /* starts with the profile's size and ends with "acsp" */
    SRGB_INTENTS = 4,
    MAX_EXIF_TEXT = 3 << 16 /* the digits of all that libexif reads */
};

/* Returns how many bytes the start of a zlib stream gave. */
static size_t inflate_start(const uint8_t *packed, size_t packed_size, uint8_t *bytes, size_t size,
                            bool *ended)
{
    uLongf count = size;
    *ended = uncompress(bytes, &count, packed, packed_size) == Z_OK;
    return count;
}

static bool take_profile(reader *in, const uint8_t *data, size_t size)
{
    gft_colour *colour = &in->image->colour;
    const uint8_t *name_end = size > 0 ? memchr(data, 0, size - 1) : NULL;
    if (!name_end || name_end[1] != 0 || colour->icc)
        return false;
    const uint8_t *packed = name_end + 2;
    size_t packed_size = size - (size_t)(packed - data);
    uint8_t header[PROFILE_HEADER];
    bool ended;
    if (inflate_start(packed, packed_size, header, sizeof header, &ended) != sizeof header ||
        memcmp(header + PROFILE_HEADER - 4, "acsp", 4) != 0)
        return false;
    size_t claimed = png_get_uint_32(header);
    if (claimed / DEFLATE_BEST_RATIO > packed_size || !reader_check_profile_size(in, claimed))
        return false;
    uint8_t *profile = gft_alloc(claimed, 1);
    if (!profile)
        return report_out_of_memory(in->report);
    if (inflate_start(packed, packed_size, profile, claimed, &ended) != claimed || !ended) {
        free(profile);
        return false;
    }
    colour->icc = profile;
    colour->icc_size = claimed;
    return true;
}

static bool take_numbers(uint32_t *numbers, size_t count, const uint8_t *data, size_t size)
{
    if (size != 4 * count)
        return false;
    for (size_t i = 0; i < count; i++)
        if (png_get_uint_32(data + 4 * i) > PNG_UINT_31_MAX)
            return false;
    for (size_t i = 0; i < count; i++)
        numbers[i] = png_get_uint_32(data + 4 * i);
    return true;
}

/* The text is a name, a length, and lines of hexadecimal digits. Overwrites it. */
static bool take_hexadecimal_exif(reader *in, char *text)
{
    uint8_t *bytes = (uint8_t *)text;
    size_t size = 0;
    text += strspn(text, "\n");
    text += strcspn(text, "\n");
    if (strtoul(text, &text, 10) == 0)
        return false;
    for (;; text += 2) {
        text += strspn(text, " \r\n");
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            break;
        bytes[size++] = (uint8_t)strtoul((char[]){text[0], text[1], 0}, NULL, 16);
    }
    return size > 0 &&
           (in->orientation || orientation_from_exif(bytes, size, &in->orientation, in->report));
}

/* Returns what follows the next zero byte, or `end`. */
static const uint8_t *skip_string(const uint8_t *at, const uint8_t *end)
{
    const uint8_t *zero = memchr(at, 0, (size_t)(end - at));
    return zero ? zero + 1 : end;
}

/* ImageMagick and Exiv2 keep EXIF in a chunk of text. `form` is the first letter of its name. */
static bool take_text(reader *in, char form, const uint8_t *data, size_t size)
{
    static const char exif[] = "Raw profile type exif", app1[] = "Raw profile type APP1";
    if (size < sizeof exif + 2 ||
        (memcmp(data, exif, sizeof exif) != 0 && memcmp(data, app1, sizeof app1) != 0))
        return true;
    const uint8_t *at = data + sizeof exif, *end = data + size;
    bool packed = form == 'z' || (form == 'i' && *at), ended;
    at = form == 'i' ? skip_string(skip_string(at + 2, end), end) : at + packed;
    size = (size_t)(end - at);
    uint8_t *text = gft_alloc(MAX_EXIF_TEXT + 1, 1);
    if (!text)
        return report_out_of_memory(in->report);
    if (packed)
        inflate_start(at, size, text, MAX_EXIF_TEXT, &ended);
    else
        memcpy(text, at, size < MAX_EXIF_TEXT ? size : MAX_EXIF_TEXT);
    bool ok = take_hexadecimal_exif(in, (char *)text);
    free(text);
    return ok;
}

bool png_take_chunk(reader *in, const char *name, const uint8_t *data, size_t size)
{
    gft_colour *colour = &in->image->colour;
    if (strcmp(name, "iCCP") == 0)
        return take_profile(in, data, size);
    if (strcmp(name, "gAMA") == 0)
        return take_numbers(&colour->gamma, 1, data, size);
    if (strcmp(name, "cHRM") == 0)
        return take_numbers(colour->chromaticities, 8, data, size);
    if (strcmp(name, "eXIf") == 0)
        return size > 0 && orientation_from_exif(data, size, &in->orientation, in->report);
    if (strcmp(name, "tEXt") == 0 || strcmp(name, "zTXt") == 0 || strcmp(name, "iTXt") == 0)
        return take_text(in, name[0], data, size);
    if (strcmp(name, "orNT") == 0 && size == 1 && !in->orientation) /* ImageMagick's own */
        in->orientation = data[0];
    if (strcmp(name, "sRGB") == 0) {
        colour->srgb = size == 1 && data[0] < SRGB_INTENTS ? 1U + data[0] : 0;
        return colour->srgb != 0;
    }
    if (strcmp(name, "acTL") == 0)
        report_loss(in->report, "the PNG is animated; only its first frame is used");
    if (strcmp(name, "cICP") == 0)
        report_warning(in->report, "its cICP colour description is dropped");
    return true;
}
