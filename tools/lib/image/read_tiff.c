/* Opens a TIFF in memory and takes its metadata; tiff_pixels.c takes the picture. */
#include "tools/lib/image/reader.h"
#include "tools/lib/image/tiff_pixels.h"

#include <errno.h>
#include <string.h>

typedef struct tiff_source {
    reader *in;
    uint64_t position;
    bool decoding; /* libtiff reports errors in tags that it can do without */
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
    if (source->decoding)
        report_error(source->in->report, "damaged or unsupported TIFF: %s", source->last_error);
    return 1;
}

/* Most warnings are about private tags. The JPEG and fax decoders also warn when data run out. */
CLI_PRINTF(4, 0)
static int on_warning(TIFF *tiff, void *handle, const char *module, const char *format,
                      va_list arguments)
{
    char text[IMAGE_TEXT_SIZE];
    tiff_source *source = handle;
    (void)tiff, (void)module;
    vsnprintf(text, sizeof text, format, arguments);
    if (source->decoding && strcasestr(text, "premature"))
        report_error(source->in->report, "damaged TIFF: %s", text);
    return 1;
}

static TIFF *open_tiff(tiff_source *source)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, source);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, source);
    /* Opened to read, it never calls the function given for writing. */
    TIFF *tiff = TIFFClientOpenExt("TIFF", "r", source, on_read, on_read, on_seek, on_close,
                                   on_size, on_map, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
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
    in->orientation = tiff_short(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    take_chromaticities(tiff, &in->image->colour);
    if (!TIFFLastDirectory(tiff))
        report_warning(in->report, "the TIFF has several pages; only the first is used");
    return !TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile) || size == 0 ||
           reader_copy_profile(in, profile, size);
}

bool read_tiff(reader *in)
{
    tiff_source source = {.in = in};
    TIFF *tiff = open_tiff(&source);
    if (!tiff)
        return report_error(in->report, "the TIFF is damaged or cut short: %s", source.last_error);
    /* libtiff 4.5 goes on without a tag that it has no memory for, and may then crash on closing.
     */
    if (errno == ENOMEM)
        return report_out_of_memory(in->report);
    bool ok = take_metadata(in, tiff);
    source.decoding = true;
    ok = ok && tiff_read_pixels(in, tiff);
    TIFFClose(tiff);
    return ok || report_error(in->report, "damaged TIFF");
}
