#include "tools/lib/image/tiff_internal.h"

#define ZLIB_CONST
#include <zlib.h>

bool tiff_piece_is_empty(TIFF *tiff, uint32_t piece)
{
    return TIFFGetStrileByteCount(tiff, piece) == 0 && TIFFGetStrileOffset(tiff, piece) == 0;
}

/* libtiff stops without a word once it has its rows, so damage that lengthens a piece escapes the
 * Adler-32. A piece may be padded; the search for its end gives up at twice its size. */
static bool check_deflate(reader *in, const uint8_t *data, uInt size, uint64_t full_size)
{
    uint8_t discarded[1 << 14];
    z_stream stream = {.next_in = data, .avail_in = size};
    int status = inflateInit(&stream);
    while (status == Z_OK && stream.total_out / 2 <= full_size) {
        stream.next_out = discarded;
        stream.avail_out = sizeof discarded;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    bool ok = status == Z_OK || status == Z_STREAM_END;
    if (status == Z_MEM_ERROR)
        report_out_of_memory(in->report);
    else if (!ok)
        report_error(in->report, "damaged TIFF: %s",
                     stream.msg ? stream.msg : "its compressed data end early");
    inflateEnd(&stream);
    return ok;
}

bool tiff_check_pieces(reader *in, TIFF *tiff)
{
    bool tiled = TIFFIsTiled(tiff);
    uint16_t compression = tiff_short(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    bool deflated =
        (compression == COMPRESSION_ADOBE_DEFLATE || compression == COMPRESSION_DEFLATE) &&
        tiff_short(tiff, TIFFTAG_FILLORDER, 0) != FILLORDER_LSB2MSB;
    uint32_t count = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    uint64_t full_size = tiled ? TIFFTileSize64(tiff) : TIFFStripSize64(tiff);
    uint64_t unchecked =
        in->size; /* pieces may share their bytes, and must not multiply the work */
    for (uint32_t i = 0; i < count; i++) {
        uint64_t offset = TIFFGetStrileOffset(tiff, i), size = TIFFGetStrileByteCount(tiff, i);
        if (tiff_piece_is_empty(tiff, i))
            continue;
        if (size == 0 || offset > in->size || size > in->size - offset)
            return reader_cut_short(in);
        if (!deflated || size > unchecked || size > UINT32_MAX)
            continue;
        unchecked -= size;
        if (!check_deflate(in, in->data + offset, (uInt)size, full_size))
            return false;
    }
    return true;
}
