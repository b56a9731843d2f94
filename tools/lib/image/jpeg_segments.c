#include "tools/lib/image/internal.h"

#include <libexif/exif-utils.h>
#include <string.h>

enum {
    MARKER_SCAN = 0xDA,
    MARKER_MPF = 0xE2,
    /* CIPA DC-007, the Multi-Picture Format: a TIFF directory that lists the pictures. */
    FIELD_SIZE = 12,
    TAG_ENTRIES = 0xB002,
    ENTRY_SIZE = 16,
    CLASS_THUMBNAIL = 1
};

typedef struct segment {
    int marker;
    size_t start, end; /* of its content */
} segment;

/* Start from an end of 2. False at the first scan, and at damage, which libjpeg reports. */
static bool next_segment(const uint8_t *data, size_t size, segment *s)
{
    size_t at = s->end;
    while (at + 1 < size && data[at] == 0xFF && data[at + 1] == 0xFF)
        at++;
    if (at + 4 > size || data[at] != 0xFF)
        return false;
    *s = (segment){data[at + 1], at + 4,
                   at + 2 + exif_get_short(data + at + 2, EXIF_BYTE_ORDER_MOTOROLA)};
    return s->marker != MARKER_SCAN && s->start <= s->end && s->end <= size;
}

const char *jpeg_unsupported_process(const uint8_t *data, size_t size)
{
    for (segment s = {.end = 2}; next_segment(data, size, &s);) {
        if (s.marker == 0xC3 || s.marker == 0xCB)
            return "lossless JPEG";
        if (s.marker == 0xF7)
            return "JPEG-LS";
        if (s.marker && strchr("\xC5\xC6\xC7\xCD\xCE\xCF\xDE", s.marker))
            return "hierarchical JPEG";
    }
    return NULL;
}

/* A faulty list counts as one of more pictures. */
static bool lists_more_pictures(const uint8_t *tiff, size_t size)
{
    ExifByteOrder order = *tiff == 'I' ? EXIF_BYTE_ORDER_INTEL : EXIF_BYTE_ORDER_MOTOROLA;
    uint64_t at = exif_get_long(tiff + 4, order) + 2ULL;
    size_t fields = at <= size ? exif_get_short(tiff + at - 2, order) : 0;
    for (; fields > 0 && at + FIELD_SIZE <= size; fields--, at += FIELD_SIZE) {
        if (exif_get_short(tiff + at, order) != TAG_ENTRIES)
            continue;
        uint64_t entry = exif_get_long(tiff + at + 8, order);
        uint64_t end = entry + exif_get_long(tiff + at + 4, order);
        for (entry += ENTRY_SIZE; entry + ENTRY_SIZE <= end; entry += ENTRY_SIZE)
            if (end > size || (exif_get_long(tiff + entry, order) >> 16 & 0xFF) != CLASS_THUMBNAIL)
                return true;
        return false;
    }
    return true;
}

bool jpeg_has_more_pictures(const uint8_t *data, size_t size, size_t end)
{
    static const char mpf[4] = "MPF";
    /* Editors keep the list while they drop the pictures. */
    const uint8_t *next = memmem(data + end, size - end, "\xFF\xD8\xFF", 3);
    for (segment s = {.end = 2}; next && next_segment(data, size, &s);)
        if (s.marker == MARKER_MPF && s.end - s.start >= sizeof mpf + 8 &&
            memcmp(data + s.start, mpf, sizeof mpf) == 0)
            return lists_more_pictures(data + s.start + sizeof mpf, s.end - s.start - sizeof mpf);
    return next == data + end;
}
