#include "codec/gftbase.h"
#include "tools/lib/image/tiff_internal.h"

#include <stdlib.h>

enum {
    MAX_USED_SAMPLES = 5, /* four inks and alpha */
    MAX_SAMPLES = 64,
    PHOTOMETRIC_LINEAR_RAW = 34892, /* from DNG */
    SMALL_TILE_PIXELS = 1 << 24     /* a tile up to this size may be of any shape */
};

/* A piece is a strip or a tile. */
typedef struct tiff_layout {
    TIFF *tiff;
    uint32_t width, height, piece_width, piece_height;
    uint32_t bits, samples, colours; /* colours: the samples before the extra ones */
    uint32_t alpha_sample;
    uint32_t photometric;
    uint32_t stored_max, sign_bit;
    uint32_t empty; /* the stored sample that an empty piece stands for */
    bool has_alpha, premultiplied, planar;
    const uint16_t *palette[3];
    uint32_t palette_shift, max_value, channels;
    size_t row_bytes, piece_bytes;
} tiff_layout;

/* Palettes are 16 bits wide, but most hold 8-bit colours: repeated, shifted or, wrongly, as is. */
static bool describe_palette(tiff_layout *t)
{
    const uint16_t **map = t->palette;
    if (!TIFFGetField(t->tiff, TIFFTAG_COLORMAP, &map[0], &map[1], &map[2]))
        return false;
    bool low = true, high = true, grey = true;
    for (size_t i = 0; i <= t->stored_max; i++) {
        for (int c = 0; c < 3; c++) {
            low &= map[c][i] <= UINT8_MAX;
            high &= map[c][i] % 257 == 0 || map[c][i] % 256 == 0;
            grey &= map[c][i] == map[0][i];
        }
    }
    t->palette_shift = high ? 8 : 0;
    t->max_value = low || high ? UINT8_MAX : UINT16_MAX;
    t->channels = grey ? 1 : 3;
    return true;
}

static void describe_alpha(reader *in, tiff_layout *t)
{
    uint16_t count = 0;
    const uint16_t *kinds = NULL;
    TIFFGetField(t->tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    for (uint32_t k = 0; k < count && !t->has_alpha; k++) {
        t->alpha_sample = t->samples - count + k;
        t->has_alpha = kinds[k] != EXTRASAMPLE_UNSPECIFIED && t->alpha_sample >= t->colours &&
                       t->alpha_sample < t->samples;
        t->premultiplied = t->has_alpha && kinds[k] == EXTRASAMPLE_ASSOCALPHA;
    }
    t->channels += t->has_alpha;
    if (t->samples > t->colours + t->has_alpha)
        report_loss(in->report,
                    "its extra channels that are not marked as alpha are dropped without --stack");
}

static bool has_process_inks(const tiff_layout *t)
{
    uint16_t extras = 0;
    const uint16_t *kinds;
    TIFFGetField(t->tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    return tiff_short(t->tiff, TIFFTAG_INKSET, INKSET_CMYK) == INKSET_CMYK &&
           t->samples >= 4U + extras;
}

static bool describe_colours(reader *in, tiff_layout *t)
{
    if (t->photometric == PHOTOMETRIC_CFA || t->photometric == PHOTOMETRIC_LINEAR_RAW) {
        report_warning(in->report, "its raw sensor data are used as stored, and not developed");
        t->photometric = t->samples < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB;
    }
    return t->photometric != PHOTOMETRIC_SEPARATED || has_process_inks(t) ||
           report_error(in->report, "TIFF with inks other than CMYK is not supported");
}

static bool describe_samples(reader *in, tiff_layout *t)
{
    uint16_t format = tiff_short(t->tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    uint16_t compression = tiff_short(t->tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    t->bits = tiff_short(t->tiff, TIFFTAG_BITSPERSAMPLE, 1);
    t->samples = tiff_short(t->tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    t->planar = tiff_short(t->tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE;
    t->photometric = tiff_short(t->tiff, TIFFTAG_PHOTOMETRIC,
                                t->samples < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
    if (format == SAMPLEFORMAT_IEEEFP)
        return report_error(in->report, "floating-point TIFF is read only with --stack");
    if (format > SAMPLEFORMAT_VOID)
        return report_error(in->report, "TIFF of complex numbers is not supported");
    if (t->samples > MAX_SAMPLES)
        return report_error(in->report, "TIFF with %u samples a pixel is read only with --stack",
                            t->samples);
    if (t->bits < 1 || t->bits > 16)
        return report_error(in->report, "%u-bit TIFF with %u samples a pixel is not supported",
                            t->bits, t->samples);
    if (!TIFFIsCODECConfigured(compression))
        return report_error(in->report, "TIFF compression %u is not supported", compression);
    t->max_value = t->stored_max = (1U << t->bits) - 1;
    t->empty = (uint32_t)(int32_t)tiff_empty_value(t->tiff) & t->stored_max;
    t->sign_bit = format == SAMPLEFORMAT_INT ? 1U << (t->bits - 1) : 0;
    if (t->sign_bit)
        report_warning(in->report, "its signed samples are raised by %u without --stack",
                       t->sign_bit);
    if (t->photometric == PHOTOMETRIC_YCBCR && t->bits != 8)
        return report_error(in->report, "%u-bit YCbCr TIFF is not supported", t->bits);
    if (t->photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG && !t->planar &&
        TIFFSetField(t->tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
        t->photometric = PHOTOMETRIC_RGB;
    return describe_colours(in, t);
}

static bool describe_pieces(reader *in, tiff_layout *t)
{
    bool tiled = TIFFIsTiled(t->tiff);
    TIFFGetField(t->tiff, TIFFTAG_IMAGEWIDTH, &t->width);
    TIFFGetField(t->tiff, TIFFTAG_IMAGELENGTH, &t->height);
    if (!reader_check_size(in, t->width, t->height))
        return false;
    t->piece_width = t->width;
    t->piece_height = t->height;
    TIFFGetField(t->tiff, TIFFTAG_TILEWIDTH, &t->piece_width);
    TIFFGetField(t->tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &t->piece_height);
    if (!tiled && t->piece_height > t->height)
        t->piece_height = t->height;
    uint64_t pixels = (uint64_t)t->piece_width * t->piece_height;
    if (pixels == 0 || (pixels > SMALL_TILE_PIXELS && pixels / 4 > (uint64_t)t->width * t->height))
        return report_error(in->report, "damaged TIFF: its tiles do not fit its picture");
    t->row_bytes = ((size_t)t->piece_width * (t->planar ? 1 : t->samples) * t->bits + 7) / 8;
    t->piece_bytes = t->row_bytes * t->piece_height;
    return true;
}

static void store_pixel(const tiff_layout *t, uint32_t *stored, gft_image *image, size_t pixel)
{
    uint32_t colours = gft_image_colours(image), alpha = stored[t->colours];
    if (t->premultiplied && alpha > 0 && t->photometric != PHOTOMETRIC_PALETTE)
        for (uint32_t c = 0; c < t->colours; c++)
            stored[c] =
                stored[c] < alpha ? (stored[c] * t->stored_max + alpha / 2) / alpha : t->stored_max;
    for (uint32_t c = 0; c < colours; c++) {
        uint32_t value = stored[c];
        if (t->photometric == PHOTOMETRIC_PALETTE)
            value = (uint32_t)t->palette[c][stored[0]] >> t->palette_shift;
        else if (t->photometric == PHOTOMETRIC_MINISWHITE)
            value = t->stored_max - value;
        else if (t->photometric == PHOTOMETRIC_SEPARATED)
            value = light_from_ink(value, stored[3], t->stored_max);
        gft_image_set(image, pixel * image->channels + c, value);
    }
    if (t->has_alpha)
        gft_image_set(image, pixel * image->channels + colours,
                      (alpha * t->max_value + t->stored_max / 2) / t->stored_max);
}

static uint16_t plane_count(const tiff_layout *t)
{
    return t->planar ? (uint16_t)(t->colours + t->has_alpha) : 1;
}

/* Which of a pixel's samples is the colour, or the alpha, with this index. */
static uint32_t sample_of(const tiff_layout *t, uint32_t index)
{
    return index < t->colours ? index : t->alpha_sample;
}

/* `plane` becomes NULL for an empty piece, so that its size costs no memory. */
static bool read_plane(const tiff_layout *t, uint32_t left, uint32_t top, uint16_t sample,
                       size_t needed, uint8_t **plane)
{
    bool tiled = TIFFIsTiled(t->tiff);
    uint32_t piece = tiled ? TIFFComputeTile(t->tiff, left, top, 0, sample)
                           : TIFFComputeStrip(t->tiff, top, sample);
    if (tiff_piece_is_empty(t->tiff, piece))
        *plane = NULL;
    return !*plane || (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                          t->tiff, piece, *plane, (tmsize_t)t->piece_bytes) >= (tmsize_t)needed;
}

static bool read_piece(const tiff_layout *t, uint32_t left, uint32_t top, uint8_t *room,
                       gft_image *image)
{
    size_t rows = t->height - top < t->piece_height ? t->height - top : t->piece_height;
    size_t columns = t->width - left < t->piece_width ? t->width - left : t->piece_width;
    uint8_t *planes[MAX_USED_SAMPLES] = {0};
    for (uint32_t p = 0; p < plane_count(t); p++) {
        planes[p] = room + p * t->piece_bytes;
        if (!read_plane(t, left, top, (uint16_t)sample_of(t, p), rows * t->row_bytes, &planes[p]))
            return false;
    }
    for (size_t y = 0; y < rows; y++) {
        for (size_t x = 0; x < columns; x++) {
            uint32_t stored[MAX_USED_SAMPLES] = {0};
            for (uint32_t s = 0; s < t->colours + t->has_alpha; s++) {
                const uint8_t *plane = planes[t->planar ? s : 0];
                size_t index = t->planar ? x : x * t->samples + sample_of(t, s);
                stored[s] = t->sign_bit ^
                            (plane ? tiff_stored_sample(plane + y * t->row_bytes, index, t->bits)
                                   : t->empty);
            }
            store_pixel(t, stored, image, (top + y) * t->width + left + x);
        }
    }
    return true;
}

static bool read_pieces(reader *in, const tiff_layout *t)
{
    uint8_t *planes = gft_alloc(plane_count(t), t->piece_bytes);
    bool ok = planes ? reader_allocate(in, t->width, t->height, t->channels, t->max_value)
                     : report_out_of_memory(in->report);
    for (uint64_t top = 0; ok && top < t->height; top += t->piece_height)
        for (uint64_t left = 0; ok && left < t->width; left += t->piece_width)
            ok = read_piece(t, (uint32_t)left, (uint32_t)top, planes, in->image) &&
                 !in->report->error[0];
    free(planes);
    return ok;
}

/* For YCbCr, L*a*b* and the like, which libtiff turns into 8-bit RGB. */
static bool read_converted(reader *in, const tiff_layout *t)
{
    char reason[1024];
    TIFFRGBAImage converter;
    if (!TIFFRGBAImageBegin(&converter, t->tiff, 1, reason)) {
        in->report->error[0] = '\0'; /* it may have called the form damage */
        return report_error(in->report, "this form of TIFF is not supported: %s", reason);
    }
    converter.req_orientation = converter.orientation; /* which leaves the rows as stored */
    if (t->photometric != PHOTOMETRIC_YCBCR)
        report_warning(in->report, "its colours are only roughly converted to RGB");
    size_t count = (size_t)t->width * t->height;
    uint32_t *packed = gft_alloc(count, sizeof *packed);
    bool ok = packed ? TIFFRGBAImageGet(&converter, packed, t->width, t->height) &&
                           reader_allocate(in, t->width, t->height, 3, UINT8_MAX)
                     : report_out_of_memory(in->report);
    for (size_t i = 0; ok && i < 3 * count; i++)
        gft_image_set(in->image, i, packed[i / 3] >> 8 * (i % 3) & UINT8_MAX);
    TIFFRGBAImageEnd(&converter);
    free(packed);
    return ok;
}

bool tiff_read_pixels(reader *in, tiff_source *source, TIFF *tiff)
{
    static const uint32_t colours[] = {[PHOTOMETRIC_MINISWHITE] = 1,
                                       [PHOTOMETRIC_MINISBLACK] = 1,
                                       [PHOTOMETRIC_RGB] = 3,
                                       [PHOTOMETRIC_PALETTE] = 1,
                                       [PHOTOMETRIC_SEPARATED] = 4};
    tiff_layout t = {.tiff = tiff};
    if (!describe_samples(in, &t) || !describe_pieces(in, &t) || !tiff_check_places(source, tiff) ||
        !tiff_check_sums(source, tiff))
        return false;
    t.colours = t.photometric <= PHOTOMETRIC_SEPARATED ? colours[t.photometric] : 0;
    if (t.colours == 0)
        return read_converted(in, &t);
    t.channels = t.colours == 1 ? 1 : 3;
    if (t.samples < t.colours || (t.photometric == PHOTOMETRIC_PALETTE && !describe_palette(&t)))
        return report_error(in->report, "damaged TIFF: its palette or a colour is missing");
    if (t.photometric == PHOTOMETRIC_PALETTE && in->image->colour.icc)
        t.channels = 3; /* the profile is for RGB */
    describe_alpha(in, &t);
    return read_pieces(in, &t);
}
