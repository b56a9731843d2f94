#include "tools/lib/image/tiff_internal.h"

#include <math.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

bool tiff_piece_is_empty(TIFF *tiff, uint32_t piece)
{
    return TIFFGetStrileByteCount(tiff, piece) == 0 && TIFFGetStrileOffset(tiff, piece) == 0;
}

/* libtiff gives a count with the text if it does not know the tag. */
static double no_data_value(TIFF *tiff)
{
    const TIFFField *field = TIFFFindField(tiff, TAG_GDAL_NO_DATA, TIFF_ASCII);
    const char *text = NULL;
    char copy[64];
    uint32_t count = sizeof copy;
    if (field && !TIFFFieldPassCount(field))
        TIFFGetField(tiff, TAG_GDAL_NO_DATA, &text);
    else if (field && TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        TIFFGetField(tiff, TAG_GDAL_NO_DATA, &count, &text);
    snprintf(copy, sizeof copy, "%.*s", (int)fmin(count, sizeof copy - 1), text ? text : "");
    return strtod(copy, NULL);
}

double tiff_empty_value(TIFF *tiff)
{
    const double value = no_data_value(tiff);
    const uint16_t format = tiff_short(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    if (format == SAMPLEFORMAT_IEEEFP)
        return value;
    const double levels = ldexp(1, tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1));
    const double least = format == SAMPLEFORMAT_INT ? -levels / 2 : 0;
    return isnan(value) ? 0 : fmin(fmax(round(value), least), least + levels - 1);
}

static uint32_t piece_count(TIFF *tiff)
{
    return TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
}

bool tiff_lists_all_pieces(tiff_source *source)
{
    return !source->lacks_pieces ||
           report_error(source->report, "damaged TIFF: it lists too few strips or tiles");
}

bool tiff_check_places(tiff_source *source, TIFF *tiff)
{
    const uint64_t end = source->bytes->size;
    for (uint32_t i = 0, count = piece_count(tiff); i < count; i++) {
        uint64_t offset = TIFFGetStrileOffset(tiff, i), size = TIFFGetStrileByteCount(tiff, i);
        if (!tiff_piece_is_empty(tiff, i) && (size == 0 || offset > end || size > end - offset))
            return report_error(source->report, "the file is cut short");
    }
    return true;
}

/* libtiff stops without a word once it has its rows, so damage that lengthens a piece escapes the
 * Adler-32. A piece may be padded; the search for its end gives up at twice its size. */
bool tiff_check_sum(tiff_source *source, TIFF *tiff, uint32_t piece)
{
    const uint16_t compression = tiff_short(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    if ((compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE) ||
        tiff_short(tiff, TIFFTAG_FILLORDER, 0) == FILLORDER_LSB2MSB ||
        tiff_piece_is_empty(tiff, piece))
        return true;
    const uint64_t full_size = TIFFIsTiled(tiff) ? TIFFTileSize64(tiff) : TIFFStripSize64(tiff);
    const uint64_t offset = TIFFGetStrileOffset(tiff, piece);
    const uint64_t size = TIFFGetStrileByteCount(tiff, piece);
    uint8_t stored[1 << 14], discarded[1 << 14];
    z_stream stream = {0};
    int status = inflateInit(&stream);
    while (status == Z_OK && stream.total_out / 2 <= full_size) {
        if (stream.avail_in == 0) {
            const uint64_t left = size - stream.total_in;
            stream.next_in = stored;
            stream.avail_in = (uInt)(left < sizeof stored ? left : sizeof stored);
            if (!tiff_read_bytes(source, offset + stream.total_in, stored, stream.avail_in))
                stream.avail_in = 0;
        }
        stream.next_out = discarded;
        stream.avail_out = sizeof discarded;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    bool ok = status == Z_OK || status == Z_STREAM_END;
    if (status == Z_MEM_ERROR)
        report_out_of_memory(source->report);
    else if (!ok)
        report_error(source->report, "damaged TIFF: %s",
                     stream.msg ? stream.msg : "its compressed data end early");
    inflateEnd(&stream);
    return ok;
}

bool tiff_check_sums(tiff_source *source, TIFF *tiff)
{
    /* Pieces may share their bytes, and must not multiply the work. */
    uint64_t unchecked = source->bytes->size;
    for (uint32_t i = 0, count = piece_count(tiff); i < count; i++) {
        const uint64_t size = TIFFGetStrileByteCount(tiff, i);
        if (size > unchecked)
            continue;
        unchecked -= size;
        if (!tiff_check_sum(source, tiff, i))
            return false;
    }
    return true;
}
