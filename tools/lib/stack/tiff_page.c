#include "tools/lib/stack/tiff_internal.h"

#include <stdlib.h>

enum {
    WHOLE_STRIP_BYTES = 32 << 20, /* a larger strip is decoded a few rows at a time */
    MAX_PIECE_BYTES = 1 << 30,    /* of a tile or a row, which cannot be split */
    SMALL_TILE_PIXELS = 1 << 22   /* a tile up to this size may be of any shape */
};

/* Integers of other depths, such as a camera's 12 bits, take the next type up. */
static bool describe_type(TIFF *tiff, stack_page *page, image_report *report)
{
    const uint16_t format = tiff_short(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    const char kind = format == SAMPLEFORMAT_IEEEFP ? 'f' : format == SAMPLEFORMAT_INT ? 'i' : 'u';
    page->bits = tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    if (format > SAMPLEFORMAT_VOID)
        return report_error(report, "TIFF of complex numbers is not supported");
    return stack_type_of(kind,
                         kind != 'f' && page->bits < 16 ? (page->bits + 7) / 8 * 8 : page->bits,
                         &page->type, report);
}

static bool describe_coding(TIFF *tiff, stack_page *page, image_report *report)
{
    const uint16_t compression = tiff_short(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    uint16_t across = 1, down = 1;
    if (!TIFFIsCODECConfigured(compression))
        return report_error(report, "TIFF compression %u is not supported", compression);
    if (tiff_long(tiff, TIFFTAG_IMAGEDEPTH, 1) > 1)
        return report_error(report, "a TIFF volume in one page is not supported; save it as pages");
    page->is_raw = compression == COMPRESSION_NONE && !page->is_tiled &&
                   tiff_short(tiff, TIFFTAG_FILLORDER, 0) != FILLORDER_LSB2MSB;
    if (tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0) != PHOTOMETRIC_YCBCR ||
        (compression == COMPRESSION_JPEG && !page->is_planar &&
         TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB)))
        return true;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
    return across * down == 1 ||
           report_error(report, "subsampled YCbCr is not a stack; leave out --stack");
}

static bool describe_pieces(TIFF *tiff, stack_page *page, image_report *report)
{
    const uint32_t rows = tiff_long(tiff, TIFFTAG_ROWSPERSTRIP, page->height);
    page->piece_width = page->is_tiled ? tiff_long(tiff, TIFFTAG_TILEWIDTH, 0) : page->width;
    page->piece_height = page->is_tiled        ? tiff_long(tiff, TIFFTAG_TILELENGTH, 0)
                         : rows < page->height ? rows
                                               : page->height;
    const uint64_t pixels = (uint64_t)page->piece_width * page->piece_height;
    if (pixels == 0 ||
        (pixels > SMALL_TILE_PIXELS && pixels / 4 > (uint64_t)page->width * page->height))
        return report_error(report, "damaged TIFF: its tiles do not fit its picture");
    const uint64_t row_bytes =
        ((uint64_t)page->piece_width * (page->is_planar ? 1 : page->samples) * page->bits + 7) / 8;
    page->row_bytes = (size_t)row_bytes;
    return row_bytes <= MAX_PIECE_BYTES / (page->is_tiled ? page->piece_height : 1) ||
           report_error(report, "a tile or a row of over 1 GiB is not supported");
}

bool page_describe(tiff_source *source, TIFF *tiff, stack_page *page)
{
    *page = (stack_page){.width = tiff_long(tiff, TIFFTAG_IMAGEWIDTH, 0),
                         .height = tiff_long(tiff, TIFFTAG_IMAGELENGTH, 0),
                         .samples = tiff_short(tiff, TIFFTAG_SAMPLESPERPIXEL, 1),
                         .is_planar =
                             tiff_short(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE,
                         .is_tiled = TIFFIsTiled(tiff)};
    image_report *report = source->report;
    return describe_type(tiff, page, report) && describe_coding(tiff, page, report) &&
           describe_pieces(tiff, page, report) && tiff_lists_all_pieces(source) &&
           tiff_check_places(source, tiff);
}

static uint32_t least(uint64_t a, uint64_t b)
{
    return (uint32_t)(a < b ? a : b);
}

uint64_t page_raw_start(TIFF *tiff, const stack_page *page)
{
    if (!page->is_raw)
        return 0;
    uint64_t next = TIFFGetStrileOffset(tiff, 0), top = 0;
    for (uint32_t strip = 0, count = TIFFNumberOfStrips(tiff); strip < count; strip++) {
        const uint32_t rows = least(page->height - top, page->piece_height);
        if (TIFFGetStrileOffset(tiff, strip) != next ||
            TIFFGetStrileByteCount(tiff, strip) < rows * page->row_bytes)
            return 0;
        next += rows * page->row_bytes;
        top = (top + rows) % page->height;
    }
    return TIFFGetStrileOffset(tiff, 0);
}

typedef struct unpacker {
    const stack_reader *in;
    tiff_source *source;
    TIFF *tiff;
    const stack_page *page;
    bool takes_whole_pieces;
    uint32_t batch_rows;
    uint8_t *stored; /* a piece, or a batch of its rows */
    uint8_t *plane;  /* a batch of rows of one plane */
} unpacker;

static void widen_row(const stack_page *page, const uint8_t *row, size_t first, size_t step,
                      size_t count, void *samples)
{
    const uint32_t sign =
        page->type == GFT_INT8 || page->type == GFT_INT16 ? 1U << (page->bits - 1) : 0;
    for (size_t x = 0; x < count; x++) {
        const uint32_t value =
            (tiff_stored_sample(row, first + x * step, page->bits) ^ sign) - sign;
        if (page->bits < 8)
            ((uint8_t *)samples)[x] = (uint8_t)value;
        else
            ((uint16_t *)samples)[x] = (uint16_t)value;
    }
}

/* The window is that of the rows' first plane. */
static bool put_rows(const unpacker *u, const uint8_t *rows, gft_window window)
{
    const stack_page *page = u->page;
    const size_t size = gft_sample_size(page->type), step = page->is_planar ? 1 : page->samples;
    int error = 0;
    for (size_t s = 0; !error && s < step; s++, window.plane++) {
        for (size_t y = 0; y < window.height; y++) {
            const uint8_t *row = rows + y * page->row_bytes;
            uint8_t *samples = u->plane + y * window.width * size;
            if (page->bits == 8 * size)
                samples_copy(samples, 1, row + s * size, step, window.width, size);
            else
                widen_row(page, row, s, step, window.width, samples);
        }
        error = stack_put(u->in->file, &window, u->plane);
    }
    return stack_check_errno(-error, u->in->report);
}

static bool read_raw_rows(const unpacker *u, uint32_t strip, uint32_t first, uint32_t count)
{
    const stack_page *page = u->page;
    const uint64_t skipped = (uint64_t)first * page->row_bytes;
    const size_t bytes = count * page->row_bytes, size = page->bits / 8;
    if (TIFFGetStrileByteCount(u->tiff, strip) < skipped + bytes)
        return report_error(u->in->report, "damaged TIFF: a strip is too short for its rows");
    if (!tiff_read_bytes(u->source, TIFFGetStrileOffset(u->tiff, strip) + page->shift + skipped,
                         u->stored, bytes))
        return false;
    if (page->bits % 8 == 0 && TIFFIsByteSwapped(u->tiff))
        samples_swap_bytes(u->stored, bytes / size, size);
    return true;
}

static bool decode_rows(const unpacker *u, uint16_t sample, const gft_window *window)
{
    bool ok = TIFFScanlineSize64(u->tiff) == u->page->row_bytes;
    for (uint32_t y = 0; ok && y < window->height; y++)
        ok = TIFFReadScanline(u->tiff, u->stored + y * u->page->row_bytes, window->top + y,
                              sample) > 0;
    return ok;
}

static bool decode_piece(const unpacker *u, uint32_t piece, uint32_t rows)
{
    const stack_page *page = u->page;
    return (page->is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
               u->tiff, piece, u->stored, (tmsize_t)(page->piece_height * page->row_bytes)) >=
           (tmsize_t)(rows * page->row_bytes);
}

/* The window is that of the piece's first plane. The stack starts as zeros. */
static bool fill_piece(const unpacker *u, gft_window window)
{
    const stack_page *page = u->page;
    const double value = tiff_empty_value(u->tiff);
    const size_t size = gft_sample_size(page->type);
    if (value == 0)
        return true;
    for (size_t x = 0; x < window.width; x++) {
        if (size == 8)
            ((double *)(void *)u->plane)[x] = value;
        else if (size == 4)
            ((float *)(void *)u->plane)[x] = (float)value;
        else if (size == 2)
            ((uint16_t *)(void *)u->plane)[x] = (uint16_t)(int32_t)value;
        else
            u->plane[x] = (uint8_t)(int32_t)value;
    }
    int error = 0;
    for (uint32_t s = 0; s < (page->is_planar ? 1 : page->samples); s++)
        for (uint32_t y = 0; !error && y < window.height; y++)
            error = stack_put(
                u->in->file,
                &(gft_window){window.plane + s, window.left, window.top + y, window.width, 1},
                u->plane);
    return stack_check_errno(-error, u->in->report);
}

static bool unpack_piece(const unpacker *u, uint32_t left, uint32_t top, uint16_t sample)
{
    const stack_page *page = u->page;
    const uint32_t piece = page->is_tiled ? TIFFComputeTile(u->tiff, left, top, 0, sample)
                                          : TIFFComputeStrip(u->tiff, top, sample);
    const uint32_t rows = least(page->height - top, page->piece_height);
    const uint32_t columns = least(page->width - left, page->piece_width);
    if (tiff_piece_is_empty(u->tiff, piece))
        return fill_piece(u, (gft_window){page->first_plane + sample, left, top, columns, rows});
    bool ok = tiff_check_sum(u->source, u->tiff, piece) &&
              (!u->takes_whole_pieces || decode_piece(u, piece, rows));
    for (uint32_t y = 0; ok && y < rows; y += u->batch_rows) {
        const gft_window window = {page->first_plane + sample, left, top + y, columns,
                                   least(rows - y, u->batch_rows)};
        if (!u->takes_whole_pieces)
            ok = page->is_raw ? read_raw_rows(u, piece, y, window.height)
                              : decode_rows(u, sample, &window);
        ok = ok &&
             put_rows(u, u->stored + (u->takes_whole_pieces ? y * page->row_bytes : 0), window);
        const double planes = (page->is_planar ? 1.0 : page->samples) * top / page->height;
        stack_tell_progress(u->in, ((double)window.plane + planes) /
                                       (double)stack_planes(&u->in->file->shape));
    }
    return ok && !u->in->report->error[0];
}

bool page_unpack(const stack_reader *in, tiff_source *source, TIFF *tiff, const stack_page *page)
{
    unpacker u = {in, source, tiff, .page = page};
    u.takes_whole_pieces =
        page->is_tiled ||
        (!page->is_raw && page->piece_height <= WHOLE_STRIP_BYTES / page->row_bytes);
    u.batch_rows = least(STACK_BATCH / page->row_bytes + 1, page->piece_height);
    u.stored = gft_alloc(u.takes_whole_pieces ? page->piece_height : u.batch_rows, page->row_bytes);
    u.plane = gft_alloc(u.batch_rows, page->piece_width * gft_sample_size(page->type));
    bool ok = (u.stored && u.plane) || report_out_of_memory(in->report);
    source->decoding = true;
    for (uint32_t sample = 0; sample < (page->is_planar ? page->samples : 1); sample++)
        for (uint64_t top = 0; ok && top < page->height; top += page->piece_height)
            for (uint64_t left = 0; ok && left < page->width; left += page->piece_width)
                ok = unpack_piece(&u, (uint32_t)left, (uint32_t)top, (uint16_t)sample);
    source->decoding = false;
    free(u.stored);
    free(u.plane);
    return ok || report_error(in->report, "damaged TIFF");
}
