/* Joins an encoder to gft-design: it writes the encoder's residual blocks to a record file (.gftr),
 * and loads the tables that were designed from them. Copy this header into the encoder: it is C99
 * and C++, and needs no library.
 *
 *     #include "gftresiduals.h"
 *     int16_t table[4 * 2 * 16 * 48];
 *     int loaded = gft_tables_load(folder, "lfnst8x8", table, 4 * 2 * 16 * 48);
 *
 *     FILE *file = gft_residuals_open("picture.gftr");
 *     gft_residuals_write(file, residual, stride, width, height, label, plane, step);
 *     if (gft_residuals_close(file) != 0)
 *         perror("picture.gftr");
 *
 * A file is the eight bytes of GFT_RESIDUALS_MAGIC and then records, all little-endian: uint16
 * width and height, int16 label, uint16 plane, float32 step, int16 samples in raster order, and the
 * uint32 Adler-32 of those bytes. Files that start with "GFTRES1\n" lack that check. Give each
 * picture or sequence its own file, since gft-design keeps back whole files. */
#ifndef GFTRESIDUALS_H
#define GFTRESIDUALS_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define GFT_RESIDUALS_MAGIC "GFTRES2\n"
#define GFT_RESIDUALS_MAGIC_SIZE 8
#define GFT_RESIDUALS_RECORD_SIZE(width, height) (16 + 2 * (size_t)(width) * (size_t)(height))

/* ---- Residuals ---- */

/* Continues an Adler-32, which starts at 1, over up to 2^28 bytes. */
static inline uint32_t gft_residuals_check(uint32_t check, const unsigned char *bytes, size_t size)
{
    uint64_t low = check & 65535, high = check >> 16;
    for (size_t i = 0; i < size; i++) {
        low += bytes[i];
        high += low;
    }
    return (uint32_t)(high % 65521 << 16 | low % 65521);
}

static inline unsigned char *gft_residuals_put(unsigned char *to, uint32_t low_16_bits)
{
    to[0] = (unsigned char)(low_16_bits & 255);
    to[1] = (unsigned char)(low_16_bits >> 8 & 255);
    return to + 2;
}

/* Puts one record into GFT_RESIDUALS_RECORD_SIZE(width, height) bytes. `stride` counts samples.
 * `label` picks the set of kernels, plane 0 is luma, and `step` is the quantiser step of an
 * orthonormal transform, in the samples' units. */
static inline void gft_residuals_pack(unsigned char *to, const int16_t *samples, ptrdiff_t stride,
                                      int width, int height, int label, int plane, double step)
{
    const unsigned char *const start = to;
    const float single = (float)step;
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    to = gft_residuals_put(to, (uint32_t)width);
    to = gft_residuals_put(to, (uint32_t)height);
    to = gft_residuals_put(to, (uint32_t)label);
    to = gft_residuals_put(to, (uint32_t)plane);
    to = gft_residuals_put(to, bits);
    to = gft_residuals_put(to, bits >> 16);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            to = gft_residuals_put(to, (uint32_t)samples[y * stride + x]);
    bits = gft_residuals_check(1, start, (size_t)(to - start));
    gft_residuals_put(gft_residuals_put(to, bits), bits >> 16);
}

/* NULL, with errno set, on failure. The calls below accept that NULL, and fail. */
static inline FILE *gft_residuals_open(const char *path)
{
    FILE *file = fopen(path, "wb");
    if (file)
        fwrite(GFT_RESIDUALS_MAGIC, 1, GFT_RESIDUALS_MAGIC_SIZE, file);
    return file;
}

/* Returns 0, or -1 on failure. A record is one fwrite, so threads may share a file. */
static inline int gft_residuals_write(FILE *file, const int16_t *samples, ptrdiff_t stride,
                                      int width, int height, int label, int plane, double step)
{
    if (!file || width < 1 || width > 65535 || height < 1 || height > 65535)
        return -1;
    const size_t size = GFT_RESIDUALS_RECORD_SIZE(width, height);
    unsigned char *record = (unsigned char *)malloc(size);
    if (!record)
        return -1;
    gft_residuals_pack(record, samples, stride, width, height, label, plane, step);
    const size_t written = fwrite(record, 1, size, file);
    free(record);
    return written == size ? 0 : -1;
}

/* Returns 0, or -1 if the file did not open or did not take every byte. */
static inline int gft_residuals_close(FILE *file)
{
    if (!file)
        return -1;
    const int failed = ferror(file);
    return fclose(file) != 0 || failed ? -1 : 0;
}

/* The label of a block of VVC or ECM: its intra mode, 0 to 66, after the specification's wide-angle
 * mapping. Encoders have functions of that name which number the result otherwise. */
static inline int gft_residuals_vvc_label(int mode, int width, int height)
{
    const int longer = width > height ? width : height, shorter = width + height - longer;
    int octaves = 0;
    while (longer >> (octaves + 1) >= shorter && longer >> (octaves + 1) > 0)
        octaves++;
    const int replaced = octaves > 1 ? 6 + 2 * octaves : 6;
    if (mode >= 2 && width > height && mode < 2 + replaced)
        return mode + 65;
    return height > width && mode > 66 - replaced ? mode - 67 : mode;
}

/* ---- Tables ---- */

/* Reads a .npy file's header. Returns the size of its integers, or 0 if they are not in C order and
 * of one or two bytes. */
static inline int gft_tables_width(FILE *file)
{
    unsigned char start[10];
    char header[1024];
    if (fread(start, 1, sizeof start, file) != sizeof start || memcmp(start, "\223NUMPY\1", 7) != 0)
        return 0;
    const size_t size = start[8] + (size_t)256 * start[9];
    if (size >= sizeof header || fread(header, 1, size, file) != size)
        return 0;
    header[size] = 0;
    return strstr(header, "True") ? 0 : strstr(header, "i1'") ? 1 : strstr(header, "<i2'") ? 2 : 0;
}

/* Fills `values` from FOLDER/NAME.npy, in the order set, kernel, output, input, and returns 1. With
 * a NULL or empty folder it returns 0: the encoder keeps its own table. It returns -1 unless the
 * file holds exactly `count` int8 or int16 numbers. */
static inline int gft_tables_load(const char *folder, const char *name, int16_t *values,
                                  size_t count)
{
    char path[4096];
    if (!folder || !*folder)
        return 0;
    const int length = snprintf(path, sizeof path, "%s/%s.npy", folder, name);
    FILE *file = length < (int)sizeof path ? fopen(path, "rb") : NULL;
    if (!file)
        return -1;
    const int width = gft_tables_width(file);
    unsigned char bytes[2];
    size_t done = 0;
    for (; width && done < count && fread(bytes, (size_t)width, 1, file) == 1; done++) {
        const int top = (bytes[width - 1] ^ 128) - 128;
        values[done] = (int16_t)(width == 1 ? top : 256 * top + bytes[0]);
    }
    const int whole = width && done == count && getc(file) == EOF;
    fclose(file);
    return whole ? 1 : -1;
}

#endif
