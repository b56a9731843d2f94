#include "tools/lib/image/tiff_internal.h"

#include <errno.h>
#include <string.h>

bool tiff_read_bytes(tiff_source *source, uint64_t offset, void *bytes, size_t size)
{
    const int error = seekable_read(source->bytes, offset, bytes, size);
    return error == 0 || report_error(source->report, "cannot read: %s", strerror(error));
}

static tmsize_t on_read(thandle_t handle, void *bytes, tmsize_t size)
{
    tiff_source *source = handle;
    if (size < 0 || source->position >= source->bytes->size)
        return 0;
    uint64_t count = source->bytes->size - source->position;
    count = count < (uint64_t)size ? count : (uint64_t)size;
    if (!tiff_read_bytes(source, source->position, bytes, (size_t)count))
        return 0;
    source->position += count;
    return (tmsize_t)count;
}

static toff_t on_size(thandle_t handle)
{
    return ((tiff_source *)handle)->bytes->size;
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
    *data = ((tiff_source *)handle)->bytes->data;
    *size = on_size(handle);
    return *data != NULL;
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
        report_error(source->report, "TIFF compressed as lossless JPEG is not supported");
    else if (strcasestr(text, "support") || strstr(text, "not implemented"))
        report_error(source->report, "this form of TIFF is not supported, or it is damaged: %s",
                     text);
    else
        report_error(source->report, "damaged TIFF: %s", text);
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
        report_error(source->report, "damaged TIFF: %s", text);
    return 1;
}

/* libtiff 4.5 goes on without a tag that it has no memory for, and may then crash on closing. */
bool tiff_close(TIFF *tiff, image_report *report)
{
    if (errno == ENOMEM)
        return report_out_of_memory(report);
    TIFFClose(tiff);
    return true;
}

TIFF *tiff_open(tiff_source *source, uint64_t directory)
{
    image_report *report = source->report;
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
    if (!tiff || tiff_close(tiff, report))
        report_error(report, "the TIFF is damaged or cut short: %s", source->last_error);
    return NULL;
}
