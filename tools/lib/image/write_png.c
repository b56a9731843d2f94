#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef struct png_writer {
    FILE *file;
    const gft_image *image;
    png_pixels *pixels;
    uint8_t *profile_chunk;
    size_t profile_chunk_size;
} png_writer;

static void on_error(png_structp png, png_const_charp text)
{
    image_report *report = png_get_error_ptr(png);
    if (errno == ENOMEM)
        report_out_of_memory(report);
    report_error(report, "cannot write a PNG: %s", text);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp text)
{
    report_warning(png_get_error_ptr(png), "PNG: %s", text);
}

static bool pack_profile(png_writer *out)
{
    static const char prefix[] = "ICC profile\0"; /* a name, and 0 for deflate */
    const gft_colour *colour = &out->image->colour;
    uLongf size = compressBound(colour->icc_size);
    out->profile_chunk = gft_alloc(sizeof prefix + size, 1);
    if (!out->profile_chunk || compress(mempcpy(out->profile_chunk, prefix, sizeof prefix), &size,
                                        colour->icc, colour->icc_size) != Z_OK)
        return false;
    out->profile_chunk_size = sizeof prefix + size;
    return true;
}

/* Writes nothing if all are zero, which means unknown. */
static void write_numbers(png_structp png, const char *name, const uint32_t *numbers, size_t count)
{
    png_byte bytes[8 * 4];
    uint32_t any = 0;
    for (size_t i = 0; i < count; i++) {
        png_save_uint_32(bytes + 4 * i, numbers[i]);
        any |= numbers[i];
    }
    if (any)
        png_write_chunk(png, (png_const_bytep)name, bytes, 4 * count);
}

/* As raw chunks, since libpng would adjust each to the others. PNG allows iCCP or sRGB. */
static void write_colour(const png_writer *out, png_structp png)
{
    const gft_colour *colour = &out->image->colour;
    png_byte intent = (png_byte)(colour->srgb - 1);
    write_numbers(png, "gAMA", &colour->gamma, 1);
    write_numbers(png, "cHRM", colour->chromaticities, 8);
    if (colour->icc)
        png_write_chunk(png, (png_const_bytep) "iCCP", out->profile_chunk, out->profile_chunk_size);
    else if (colour->srgb)
        png_write_chunk(png, (png_const_bytep) "sRGB", &intent, 1);
}

static int png_depth(const gft_image *image)
{
    for (int depth = 1; depth < 8 && image->channels == 1; depth *= 2)
        if (image->max_value == (1U << depth) - 1)
            return depth;
    return gft_image_is_wide(image) ? 16 : 8;
}

static void write_chunks(const png_writer *out, png_structp png, png_infop info)
{
    static const int types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GA, PNG_COLOR_TYPE_RGB,
                                PNG_COLOR_TYPE_RGBA};
    const gft_image *image = out->image;
    int depth = png_depth(image);
    png_init_io(png, out->file);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_IHDR(png, info, image->width, image->height, depth, types[image->channels - 1],
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    write_colour(out, png);
    const uint8_t *piece;
    for (size_t size; (size = png_pixels_next(out->pixels, &piece)) > 0;)
        png_write_chunk(png, (png_const_bytep) "IDAT", piece, size);
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
}

static bool write_or_escape(const png_writer *out, png_structp png, png_infop info)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    write_chunks(out, png, info);
    return true;
}

bool write_png(FILE *file, const gft_image *image, image_report *report)
{
    png_writer out = {file, image, .pixels = png_pixels_open(image, png_depth(image))};
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, report, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool ok = out.pixels && info && (!image->colour.icc || pack_profile(&out))
                  ? write_or_escape(&out, png, info)
                  : report_out_of_memory(report);
    png_destroy_write_struct(&png, &info);
    png_pixels_close(out.pixels);
    free(out.profile_chunk);
    return ok;
}
