/* An uncompressed TIFF whose directories all come first. So it can go down a pipe, each sample's
 * place is known in advance, and gft-decode need not load libtiff, which can do neither. */
#include "tools/lib/image/internal.h"

#include <stdlib.h>
#include <string.h>
#include <tiff.h>

enum {
    STRIP_BYTES = 1 << 18,
    MAX_FIELDS = 20,
    ALIGNMENT = 16
};

typedef struct tiff_writer {
    FILE *file; /* NULL to count bytes */
    const tiff_plan *plan;
    uint64_t written, page;
    uint64_t start;     /* of the samples */
    size_t offset_size; /* 4, or 8 in BigTIFF */
    uint64_t row_bytes, strip_rows, plane_strips, page_planes;
} tiff_writer;

/* `count` numbers that are all `value`, but for those of the strips; or else the bytes given. */
typedef struct tiff_field {
    uint16_t tag, type;
    uint64_t count, value;
    const void *bytes;
} tiff_field;

static void put_bytes(tiff_writer *w, const void *bytes, size_t size)
{
    if (w->file)
        fwrite(bytes, 1, size, w->file);
    w->written += size;
}

static void put(tiff_writer *w, uint64_t value, size_t size)
{
    const size_t skipped = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof value - size : 0;
    put_bytes(w, (const uint8_t *)&value + skipped, size);
}

static void pad_to(tiff_writer *w, uint64_t offset)
{
    while (w->written < offset)
        put(w, 0, 1);
}

static uint64_t field_bytes(const tiff_field *field)
{
    static const uint8_t sizes[] = {[TIFF_ASCII] = 1, [TIFF_UNDEFINED] = 1, [TIFF_SHORT] = 2,
                                    [TIFF_LONG] = 4,  [TIFF_RATIONAL] = 8,  [TIFF_LONG8] = 8};
    return field->count * sizes[field->type];
}

static void put_values(tiff_writer *w, const tiff_field *field)
{
    if (field->bytes) {
        put_bytes(w, field->bytes, (size_t)field_bytes(field));
        return;
    }
    const uint64_t height = w->plan->height;
    for (uint64_t i = 0; i < field->count; i++) {
        const uint64_t plane = w->page * w->page_planes + i / w->plane_strips;
        const uint64_t top = i % w->plane_strips * w->strip_rows;
        uint64_t value = field->value;
        if (field->tag == TIFFTAG_STRIPOFFSETS)
            value = w->start + (plane * height + top) * w->row_bytes;
        if (field->tag == TIFFTAG_STRIPBYTECOUNTS)
            value = (height - top < w->strip_rows ? height - top : w->strip_rows) * w->row_bytes;
        put(w, value, (size_t)(field_bytes(field) / field->count));
    }
}

/* In the order of their tags. */
static size_t list_fields(const tiff_writer *w, tiff_field fields[MAX_FIELDS])
{
    const tiff_plan *p = w->plan;
    const uint16_t offset_type = w->offset_size == 8 ? TIFF_LONG8 : TIFF_LONG;
    const uint64_t strips = w->plane_strips * w->page_planes;
    const char *text = w->page == 0 ? p->description : NULL;
    const uint16_t format = p->kind == 'f'   ? SAMPLEFORMAT_IEEEFP
                            : p->kind == 'i' ? SAMPLEFORMAT_INT
                                             : SAMPLEFORMAT_UINT;
    static const uint32_t one[] = {1, 1};
    const tiff_field all[] = {
        {TIFFTAG_IMAGEWIDTH, TIFF_LONG, 1, .value = p->width},
        {TIFFTAG_IMAGELENGTH, TIFF_LONG, 1, .value = p->height},
        {TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, p->samples, .value = p->bits},
        {TIFFTAG_COMPRESSION, TIFF_SHORT, 1, .value = COMPRESSION_NONE},
        {TIFFTAG_PHOTOMETRIC, TIFF_SHORT, 1,
         .value = p->is_rgb ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK},
        {TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, text ? strlen(text) + 1 : 0, .bytes = text},
        {TIFFTAG_STRIPOFFSETS, offset_type, .count = strips},
        {TIFFTAG_SAMPLESPERPIXEL, TIFF_SHORT, 1, .value = p->samples},
        {TIFFTAG_ROWSPERSTRIP, TIFF_LONG, 1, .value = w->strip_rows},
        {TIFFTAG_STRIPBYTECOUNTS, offset_type, .count = strips},
        {TIFFTAG_XRESOLUTION, TIFF_RATIONAL, 1, .bytes = one},
        {TIFFTAG_YRESOLUTION, TIFF_RATIONAL, 1, .bytes = one},
        {TIFFTAG_PLANARCONFIG, TIFF_SHORT, 1,
         .value = p->is_planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG},
        {TIFFTAG_RESOLUTIONUNIT, TIFF_SHORT, 1, .value = RESUNIT_NONE},
        {TIFFTAG_WHITEPOINT, TIFF_RATIONAL, p->chromaticities ? 2 : 0, .bytes = p->chromaticities},
        {TIFFTAG_PRIMARYCHROMATICITIES, TIFF_RATIONAL, p->chromaticities ? 6 : 0,
         .bytes = p->chromaticities ? p->chromaticities + 4 : NULL},
        {TIFFTAG_EXTRASAMPLES, TIFF_SHORT, p->samples - (p->is_rgb ? 3 : 1),
         .value = p->has_alpha ? EXTRASAMPLE_UNASSALPHA : EXTRASAMPLE_UNSPECIFIED},
        {TIFFTAG_SAMPLEFORMAT, TIFF_SHORT, p->samples, .value = format},
        {TIFFTAG_ICCPROFILE, TIFF_UNDEFINED, p->icc_size, .bytes = p->icc},
    };
    size_t count = 0;
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i].count > 0)
            fields[count++] = all[i];
    return count;
}

/* Values that do not fit in their entries follow the directory, each at an even offset. */
static void put_directory(tiff_writer *w)
{
    tiff_field fields[MAX_FIELDS];
    const size_t count = list_fields(w, fields), wide = w->offset_size;
    put(w, count, wide == 8 ? 8 : 2);
    uint64_t beyond = w->written + count * (4 + 2 * wide) + wide;
    for (const tiff_field *field = fields; field < fields + count; field++) {
        put(w, field->tag, 2);
        put(w, field->type, 2);
        put(w, field->count, wide);
        const uint64_t end = w->written + wide, bytes = field_bytes(field);
        if (bytes <= wide) {
            put_values(w, field);
            pad_to(w, end);
        } else {
            put(w, beyond, wide);
            beyond += bytes + bytes % 2;
        }
    }
    put(w, w->page + 1 < w->plan->pages ? beyond : 0, wide);
    for (const tiff_field *field = fields; field < fields + count; field++) {
        if (field_bytes(field) > wide)
            put_values(w, field);
        pad_to(w, w->written + w->written % 2);
    }
}

/* All pages but the first have directories of one size. */
static uint64_t samples_offset(tiff_writer w)
{
    w.file = NULL;
    put_directory(&w);
    const uint64_t first = w.written;
    w.page = 1;
    put_directory(&w);
    const uint64_t end = 2 * w.offset_size + first + (w.plan->pages - 1) * (w.written - first);
    return (end + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

uint64_t write_tiff_directories(FILE *file, const tiff_plan *plan)
{
    tiff_writer w = {file, plan, .offset_size = 4};
    w.page_planes = plan->is_planar ? plan->samples : 1;
    w.row_bytes = (plan->width * (plan->samples / w.page_planes) * plan->bits + 7) / 8;
    w.strip_rows = STRIP_BYTES / w.row_bytes + 1;
    w.strip_rows = w.strip_rows < plan->height ? w.strip_rows : plan->height;
    w.plane_strips = (plan->height + w.strip_rows - 1) / w.strip_rows;
    if (samples_offset(w) + plan->pages * w.page_planes * plan->height * w.row_bytes > UINT32_MAX)
        w.offset_size = 8;
    w.start = samples_offset(w);

    put(&w, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? TIFF_BIGENDIAN : TIFF_LITTLEENDIAN, 2);
    put(&w, w.offset_size == 8 ? TIFF_VERSION_BIG : TIFF_VERSION_CLASSIC, 2);
    if (w.offset_size == 8) {
        put(&w, w.offset_size, 2);
        put(&w, 0, 2);
    }
    put(&w, 2 * w.offset_size, w.offset_size);
    for (; w.page < plan->pages && !ferror(file); w.page++)
        put_directory(&w);
    if (!ferror(file))
        pad_to(&w, w.start);
    return w.start;
}

/* TIFF has every depth, but no other range. */
static uint32_t depth_of(const gft_image *image)
{
    for (uint32_t bits = 1; bits < 16; bits++)
        if (image->max_value == (1U << bits) - 1)
            return bits;
    return gft_image_is_wide(image) ? 16 : 8;
}

/* Samples of 16 bits are in the machine's order; the others are packed from the top. */
static void pack_tiff_row(const gft_image *image, size_t y, uint32_t bits, uint8_t *row)
{
    const size_t count = (size_t)image->width * image->channels;
    const uint32_t white = (1U << bits) - 1;
    uint32_t pending = 0, held = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t value = gft_image_get(image, y * count + i);
        value = (value * white + image->max_value / 2) / image->max_value;
        if (bits == 16) {
            memcpy(row + 2 * i, &(uint16_t){(uint16_t)value}, 2);
            continue;
        }
        pending = pending << bits | value;
        for (held += bits; held >= 8; held -= 8)
            *row++ = (uint8_t)(pending >> (held - 8));
    }
    if (held > 0)
        *row = (uint8_t)(pending << (8 - held));
}

bool write_tiff(FILE *file, const gft_image *image, image_report *report)
{
    uint32_t fractions[8][2];
    for (size_t i = 0; i < 8; i++)
        memcpy(fractions[i], (uint32_t[]){image->colour.chromaticities[i], 100000},
               sizeof *fractions);
    const tiff_plan plan = {.pages = 1,
                            .width = image->width,
                            .height = image->height,
                            .samples = image->channels,
                            .bits = depth_of(image),
                            .kind = 'u',
                            .is_rgb = gft_image_colours(image) == 3,
                            .has_alpha = gft_image_has_alpha(image),
                            .chromaticities = fractions[0][0] ? (const uint32_t *)fractions : NULL,
                            .icc = image->colour.icc,
                            .icc_size = image->colour.icc_size};
    const size_t row_bytes = ((size_t)image->width * image->channels * plan.bits + 7) / 8;
    write_tiff_directories(file, &plan);
    if (image->max_value == UINT8_MAX || image->max_value == UINT16_MAX) {
        fwrite(image->samples, row_bytes, image->height, file);
        return true;
    }
    uint8_t *row = gft_alloc(row_bytes, 1);
    if (!row)
        return report_out_of_memory(report);
    for (size_t y = 0; y < image->height && !ferror(file); y++) {
        pack_tiff_row(image, y, plan.bits, row);
        fwrite(row, 1, row_bytes, file);
    }
    free(row);
    return true;
}
