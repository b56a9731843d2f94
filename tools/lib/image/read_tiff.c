/* Opens a TIFF in memory and takes its metadata; tiff_pixels.c takes the picture. */
#include "tools/lib/image/internal.h"
#include "tools/lib/image/tiff_internal.h"

#include <errno.h>
#include <string.h>

typedef struct tiff_source {
    reader *in;
    uint64_t position;
    bool decoding;     /* libtiff reports errors in tags that it can do without */
    bool lacks_pieces; /* it makes up empty ones, which would pass for those of a sparse file */
    char last_error[IMAGE_TEXT_SIZE];
} tiff_source;

static tmsize_t on_read(thandle_t handle, void *bytes, tmsize_t size)
{
    tiff_source *source = handle;
    if (size < 0 || source->position >= source->in->size)
        return 0;
    size_t count = source->in->size - (size_t)source->position;
    count = count < (size_t)size ? count : (size_t)size;
    memcpy(bytes, source->in->data + source->position, count);
    source->position += count;
    return (tmsize_t)count;
}

static toff_t on_size(thandle_t handle)
{
    return ((tiff_source *)handle)->in->size;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int whence)
{
    tiff_source *source = handle;
    toff_t base = whence == SEEK_CUR ? source->position : whence == SEEK_END ? on_size(handle) : 0;
    return source->position = base + offset;
}

static int on_close(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* Spares a copy of each strip, and lets libtiff see that one lies outside the file. */
static int on_map(thandle_t handle, void **data, toff_t *size)
{
    *data = (void *)((tiff_source *)handle)->in->data;
    *size = on_size(handle);
    return 1;
}

CLI_PRINTF(4, 0)
static int on_error(TIFF *tiff, void *handle, const char *module, const char *format,
                    va_list arguments)
{
    (void)tiff, (void)module;
    tiff_source *source = handle;
    vsnprintf(source->last_error, sizeof source->last_error, format, arguments);
    const char *text = source->last_error;
    if (!source->decoding)
        return 1;
    if (strstr(text, "SOF type 0xc3"))
        report_error(source->in->report, "TIFF compressed as lossless JPEG is not supported");
    else if (strcasestr(text, "support") || strstr(text, "not implemented"))
        report_error(source->in->report, "this form of TIFF is not supported, or it is damaged: %s",
                     text);
    else
        report_error(source->in->report, "damaged TIFF: %s", text);
    return 1;
}

/* What the decoders say of odd files whose pixels are sound. */
static bool is_harmless(const char *warning)
{
    static const char *const parts[] = {"old-style",          "subsampling", "progressive mode",
                                        "strip size exceeds", "EOI code",    "JFIF revision",
                                        "SOS parameters"};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        if (strcasestr(warning, parts[k]))
            return true;
    return false;
}

/* Most warnings are about private tags. The decoders warn of damage, and go on. */
CLI_PRINTF(4, 0)
static int on_warning(TIFF *tiff, void *handle, const char *module, const char *format,
                      va_list arguments)
{
    char text[IMAGE_TEXT_SIZE];
    tiff_source *source = handle;
    (void)tiff;
    vsnprintf(text, sizeof text, format, arguments);
    source->lacks_pieces |= module && strcmp(module, "TIFFFetchStripThing") == 0;
    if (source->decoding && !is_harmless(text))
        report_error(source->in->report, "damaged TIFF: %s", text);
    return 1;
}

/* libtiff 4.5 goes on without a tag that it has no memory for, and may then crash on closing. */
static bool close_tiff(TIFF *tiff, image_report *report)
{
    if (errno == ENOMEM)
        return report_out_of_memory(report);
    TIFFClose(tiff);
    return true;
}

/* At the directory with this offset, or at the first for 0. Reports its errors. */
static TIFF *open_tiff(tiff_source *source, uint64_t directory)
{
    image_report *report = source->in->report;
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TIFF *tiff = NULL;
    if (options) {
        TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, source);
        TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, source);
        /* Opened to read, it never calls the function given for writing. */
        tiff = TIFFClientOpenExt("TIFF", "r", source, on_read, on_read, on_seek, on_close, on_size,
                                 on_map, NULL, options);
        TIFFOpenOptionsFree(options);
    }
    bool ok = tiff;
    if (ok && directory && directory != TIFFCurrentDirOffset(tiff)) {
        source->lacks_pieces = false;
        ok = TIFFSetSubDirectory(tiff, directory);
    }
    if (ok && errno != ENOMEM)
        return tiff;
    if (!tiff || close_tiff(tiff, report))
        report_error(report, "the TIFF is damaged or cut short: %s", source->last_error);
    return NULL;
}

static void take_chromaticities(TIFF *tiff, gft_colour *colour)
{
    const float *white, *primaries;
    uint32_t fixed[8];
    if (!TIFFGetField(tiff, TIFFTAG_WHITEPOINT, &white) ||
        !TIFFGetField(tiff, TIFFTAG_PRIMARYCHROMATICITIES, &primaries))
        return;
    for (int i = 0; i < 8; i++) {
        double value = i < 2 ? white[i] : primaries[i - 2];
        if (!(value >= 0 && value <= 1))
            return;
        fixed[i] = (uint32_t)lround(100000 * value);
    }
    memcpy(colour->chromaticities, fixed, sizeof fixed);
}

static bool take_metadata(reader *in, TIFF *tiff)
{
    uint32_t size;
    const void *profile;
    take_chromaticities(tiff, &in->image->colour);
    if (tiff_has_slices(tiff))
        report_warning(in->report, "the TIFF has several slices; only the first is used");
    return !TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile) || size == 0 ||
           reader_copy_profile(in, profile, size);
}

static bool find_picture(reader *in, tiff_page *picture)
{
    tiff_source source = {.in = in};
    TIFF *tiff = open_tiff(&source, 0);
    if (!tiff)
        return false;
    tiff_contents contents = tiff_survey(tiff);
    *picture = contents.picture;
    if (!close_tiff(tiff, in->report))
        return false;
    if (picture->is_reduced && contents.is_incomplete)
        return report_error(in->report, "the TIFF is damaged or cut short after its thumbnail");
    if (picture->is_reduced)
        report_warning(in->report, "the TIFF holds only a reduced picture or a mask");
    else if (contents.has_mask)
        report_warning(in->report, "its transparency mask is dropped");
    if (contents.has_more_pages || contents.is_incomplete)
        report_warning(in->report, "the TIFF has several pages; only the first is used");
    return true;
}

bool read_tiff(reader *in)
{
    tiff_source source = {.in = in};
    tiff_page picture = {0};
    TIFF *tiff = find_picture(in, &picture) ? open_tiff(&source, picture.offset) : NULL;
    if (!tiff)
        return false;
    in->orientation = picture.orientation;
    bool ok = source.lacks_pieces
                  ? report_error(in->report, "damaged TIFF: it lists too few strips or tiles")
                  : take_metadata(in, tiff);
    source.decoding = true;
    ok = ok && tiff_read_pixels(in, tiff);
    TIFFClose(tiff);
    return ok || report_error(in->report, "damaged TIFF");
}
