#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    ZLIB_LEVEL = 2,
    PIECE = 1 << 18,          /* filtered bytes */
    ROOM = PIECE + PIECE / 4, /* more than deflate makes of any piece */
    RUN = 64,                 /* a fixed length lets the compiler use vectors */
    WIDEST_PIXEL = 8,
    PAETH = 4
};

struct png_pixels {
    const gft_image *image;
    int depth;
    size_t row_size, pixel_size;
    size_t next_row, unread; /* the latter of `filtered` */
    bool started, ended;
    uLong checksum;
    z_stream zlib;
    uint8_t *above, *row, *filtered; /* zeros come before the first two */
    uint8_t plain[PIECE], packed[ROOM], rows[];
};

png_pixels *png_pixels_open(const gft_image *image, int depth)
{
    const size_t samples = (size_t)image->width * image->channels;
    const size_t room = WIDEST_PIXEL + samples * (depth > 8 ? 2 : 1) + RUN;
    png_pixels *p = gft_alloc(1, sizeof *p + 3 * room);
    if (!p || deflateInit2(&p->zlib, ZLIB_LEVEL, Z_DEFLATED, -MAX_WBITS, 8, Z_FILTERED) != Z_OK) {
        free(p);
        return NULL;
    }
    p->image = image;
    p->depth = depth;
    p->row_size = (samples * (size_t)depth + 7) / 8;
    p->pixel_size = (image->channels * (size_t)depth + 7) / 8;
    p->checksum = adler32(0, NULL, 0);
    p->above = p->rows + WIDEST_PIXEL;
    p->row = p->above + room;
    p->filtered = p->row + room;
    return p;
}

void png_pixels_close(png_pixels *pixels)
{
    if (pixels)
        deflateEnd(&pixels->zlib);
    free(pixels);
}

/* From a sample a byte to several, in place. */
static void pack_bits(uint8_t *row, size_t samples, size_t depth)
{
    for (size_t at = 0; at * 8 < samples * depth; at++) {
        unsigned byte = 0;
        for (size_t i = at * 8 / depth; i < (at + 1) * 8 / depth; i++)
            byte = byte << depth | (i < samples ? row[i] : 0U);
        row[at] = (uint8_t)byte;
    }
}

static int16_t distance(int16_t a)
{
    return (int16_t)(a > (int16_t)-a ? a : -a);
}

static void paeth_run(uint8_t *restrict out, const uint8_t *row, const uint8_t *above, size_t back)
{
    const uint8_t *lefts = row - back, *corners = above - back;
    for (int i = 0; i < RUN; i++) {
        const int16_t left = lefts[i], up = above[i], corner = corners[i];
        const int16_t to_left = distance((int16_t)(up - corner));
        const int16_t to_up = distance((int16_t)(left - corner));
        const int16_t to_corner = distance((int16_t)(left + up - 2 * corner));
        const int16_t other = (int16_t)(to_up <= to_corner ? up : corner);
        const int16_t to_other = (int16_t)(to_up <= to_corner ? to_up : to_corner);
        out[i] = (uint8_t)(row[i] - (to_left <= to_other ? left : other));
    }
}

static void filter_next_row(png_pixels *p)
{
    uint8_t *row = p->above;
    p->above = p->row;
    p->row = row;
    pack_row(p->image, p->next_row++, p->image->channels, (1U << p->depth) - 1, row);
    if (p->depth < 8) {
        pack_bits(row, p->image->width, (size_t)p->depth);
        p->filtered[0] = 0; /* no filter: differences of several samples at once mean little */
        memcpy(p->filtered + 1, row, p->row_size);
    } else {
        p->filtered[0] = PAETH;
        for (size_t at = 0; at < p->row_size; at += RUN)
            paeth_run(p->filtered + 1 + at, row + at, p->above + at, p->pixel_size);
    }
    p->unread = 1 + p->row_size;
}

static size_t fill_piece(png_pixels *p)
{
    size_t count = 0;
    while (count < PIECE && (p->unread || p->next_row < p->image->height)) {
        if (!p->unread)
            filter_next_row(p);
        const size_t taken = p->unread < PIECE - count ? p->unread : PIECE - count;
        memcpy(p->plain + count, p->filtered + 1 + p->row_size - p->unread, taken);
        count += taken;
        p->unread -= taken;
    }
    return count;
}

size_t png_pixels_next(png_pixels *p, const uint8_t **piece)
{
    static const uint8_t zlib_header[] = {0x78, 0x01}, last_block[] = {0x03, 0x00};
    if (p->ended)
        return 0;
    uint8_t *out = p->started ? p->packed : mempcpy(p->packed, zlib_header, sizeof zlib_header);
    p->started = true;
    const size_t count = fill_piece(p);
    p->checksum = adler32(p->checksum, p->plain, (uInt)count);
    const size_t size = huffman_block_write(out, p->plain, count);
    out += size;
    if (size == 0) {
        p->zlib.next_in = p->plain;
        p->zlib.avail_in = (uInt)count;
        p->zlib.next_out = out;
        p->zlib.avail_out = ROOM - RUN;
        deflate(&p->zlib, Z_FULL_FLUSH); /* with this much room, it takes all and cannot fail */
        out = p->zlib.next_out;
    }
    p->ended = !p->unread && p->next_row == p->image->height;
    if (p->ended) {
        out = mempcpy(out, last_block, sizeof last_block);
        for (int shift = 24; shift >= 0; shift -= 8)
            *out++ = (uint8_t)(p->checksum >> shift);
    }
    *piece = p->packed;
    return (size_t)(out - p->packed);
}
