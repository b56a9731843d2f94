/* Writes an encoder's residual blocks to a record file (.gftr) for gft-design. Copy this header
 * into the encoder: it is C99 and C++, and needs no library.
 *
 *     #include "gftresiduals.h"
 *     FILE *file = gft_residuals_open("picture.gftr");
 *     gft_residuals_write(file, residual, stride, width, height, mode, plane, step);
 *     if (gft_residuals_close(file) != 0)
 *         perror("picture.gftr");
 *
 * A file is the eight bytes of GFT_RESIDUALS_MAGIC and then records, all little-endian: uint16
 * width and height, int16 label, uint16 plane, float32 step, and int16 samples in raster order.
 * Give each picture or sequence its own file, since gft-design keeps back whole files. */
#ifndef GFTRESIDUALS_H
#define GFTRESIDUALS_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define GFT_RESIDUALS_MAGIC "GFTRES1\n"
#define GFT_RESIDUALS_MAGIC_SIZE 8
#define GFT_RESIDUALS_RECORD_SIZE(width, height) (12 + 2 * (size_t)(width) * (size_t)(height))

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

#endif
