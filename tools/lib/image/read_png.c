/* libpng decodes the pixels. The colour chunks bypass it, since it would derive one from another
 * and they must come back as they were. */
#include "codec/gftbase.h"
#include "tools/lib/image/orientation.h"
#include "tools/lib/image/reader.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    DEFLATE_BEST_RATIO = 1032,
    PROFILE_HEADER = 40, /* starts with the profile's size and ends with "acsp" */
    SRGB_INTENTS = 4
};

typedef struct png_reader {
    reader *in;
    size_t position;
    size_t warned_at; /* the position at the last warning */
    bool has_pixels;  /* after them, an error is only a warning */
} png_reader;

static void on_warning(png_structp png, png_const_charp text)
{
    png_reader *state = png_get_error_ptr(png);
    state->warned_at = state->position;
    report_warning(state->in->report, "PNG: %s", text);
}

static void on_error(png_structp png, png_const_charp text)
{
    png_reader *state = png_get_error_ptr(png);
    if (state->has_pixels)
        report_warning(state->in->report, "the PNG is damaged after its picture: %s", text);
    else
        report_error(state->in->report, "damaged PNG: %s", text);
    png_longjmp(png, 1);
}

static void on_read(png_structp png, png_bytep bytes, size_t size)
{
    png_reader *state = png_get_io_ptr(png);
    if (size > state->in->size - state->position)
        png_error(png, "the file is cut short");
    memcpy(bytes, state->in->data + state->position, size);
    state->position += size;
}

/* Returns how many bytes the start of a zlib stream gave. */
static size_t inflate_start(const uint8_t *packed, size_t packed_size, uint8_t *bytes, size_t size,
                            bool *ended)
{
    uLongf count = size;
    *ended = uncompress(bytes, &count, packed, packed_size) == Z_OK;
    return count;
}

/* These return false for a faulty chunk. An error that ends the reading goes to the report. */

static bool take_profile(reader *in, const uint8_t *data, size_t size)
{
    gft_colour *colour = &in->image->colour;
    const uint8_t *name_end = size > 0 ? memchr(data, 0, size - 1) : NULL;
    if (!name_end || name_end[1] != 0 || colour->icc)
        return false;
    const uint8_t *packed = name_end + 2;
    size_t packed_size = size - (size_t)(packed - data);
    uint8_t header[PROFILE_HEADER];
    bool ended;
    if (inflate_start(packed, packed_size, header, sizeof header, &ended) != sizeof header ||
        memcmp(header + PROFILE_HEADER - 4, "acsp", 4) != 0)
        return false;
    size_t claimed = png_get_uint_32(header);
    if (claimed / DEFLATE_BEST_RATIO > packed_size || !reader_check_profile_size(in, claimed))
        return false;
    uint8_t *profile = gft_alloc(claimed, 1);
    if (!profile)
        return report_out_of_memory(in->report);
    if (inflate_start(packed, packed_size, profile, claimed, &ended) != claimed || !ended) {
        free(profile);
        return false;
    }
    colour->icc = profile;
    colour->icc_size = claimed;
    return true;
}

static bool take_numbers(uint32_t *numbers, size_t count, const uint8_t *data, size_t size)
{
    if (size != 4 * count)
        return false;
    for (size_t i = 0; i < count; i++)
        if (png_get_uint_32(data + 4 * i) > PNG_UINT_31_MAX)
            return false;
    for (size_t i = 0; i < count; i++)
        numbers[i] = png_get_uint_32(data + 4 * i);
    return true;
}

static bool take_chunk(reader *in, const char *name, const uint8_t *data, size_t size)
{
    gft_colour *colour = &in->image->colour;
    if (strcmp(name, "iCCP") == 0)
        return take_profile(in, data, size);
    if (strcmp(name, "gAMA") == 0)
        return take_numbers(&colour->gamma, 1, data, size);
    if (strcmp(name, "cHRM") == 0)
        return take_numbers(colour->chromaticities, 8, data, size);
    if (strcmp(name, "eXIf") == 0)
        return size > 0 && orientation_from_exif(in, data, size);
    if (strcmp(name, "sRGB") == 0) {
        colour->srgb = size == 1 && data[0] < SRGB_INTENTS ? 1U + data[0] : 0;
        return colour->srgb != 0;
    }
    if (strcmp(name, "acTL") == 0) {
        in->report->warning[0] = '\0'; /* this one matters more */
        report_warning(in->report, "the PNG is animated; only its first frame is used");
    } else if (strcmp(name, "cICP") == 0) {
        report_warning(in->report, "its cICP colour description is dropped");
    }
    return true;
}

/* Returns 1 if the chunk is dealt with. libpng warns of a bad CRC and then still passes it. */
static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    png_reader *state = png_get_user_chunk_ptr(png);
    const char *name = (const char *)chunk->name;
    bool is_critical = name[0] < 'a';
    if (!is_critical && state->warned_at != state->position &&
        !take_chunk(state->in, name, chunk->data, chunk->size))
        report_warning(state->in->report, "the faulty %s chunk%s is ignored", name,
                       strcmp(name, "iCCP") == 0 ? " (the colour profile)" : "");
    if (state->in->report->error[0])
        png_longjmp(png, 1);
    return !is_critical;
}

static bool palette_is_grey(png_structp png, png_infop info)
{
    png_colorp palette = NULL;
    int count = 0;
    png_get_PLTE(png, info, &palette, &count);
    for (int i = 0; i < count; i++)
        if (palette[i].red != palette[i].green || palette[i].red != palette[i].blue)
            return false;
    return true;
}

/* Asks for one sample to a byte or a native word, and returns the value of white. */
static uint32_t choose_layout(png_structp png, png_infop info, const gft_colour *colour)
{
    int depth = png_get_bit_depth(png, info);
    bool has_palette = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    if (has_palette || png_get_valid(png, info, PNG_INFO_tRNS)) {
        png_set_expand(png);
        depth = depth < 8 ? 8 : depth;
    }
    /* A palette's profile is for RGB, and would not fit a grey image. */
    if (has_palette && !colour->icc && palette_is_grey(png, info))
        png_set_rgb_to_gray_fixed(png, PNG_ERROR_ACTION_NONE, -1, -1);
    png_set_packing(png);
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
        png_set_swap(png);
    return (1U << depth) - 1;
}

static bool read_pixels(png_reader *state, png_structp png, png_infop info)
{
    reader *in = state->in;
    uint32_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if (!reader_check_size(in, width, height))
        return false;
    if (png_get_rowbytes(png, info) > (uint64_t)in->size * DEFLATE_BEST_RATIO / height)
        return reader_cut_short(in);
    uint32_t max_value = choose_layout(png, info, &in->image->colour);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (!reader_allocate(in, width, height, png_get_channels(png, info), max_value))
        return false;
    size_t row_bytes = png_get_rowbytes(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < height; y++)
            png_read_row(png, (uint8_t *)in->image->samples + y * row_bytes, NULL);
    return true;
}

static void read_chunks(png_reader *state, png_structp png, png_infop info)
{
    if (setjmp(png_jmpbuf(png)))
        return;
    png_set_read_fn(png, state, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_chunk_malloc_max(png, state->in->size);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* all but tRNS */
    png_set_read_user_chunk_fn(png, state, on_chunk);
    png_read_info(png, info);
    state->has_pixels = read_pixels(state, png, info);
    if (state->has_pixels)
        png_read_end(png, info);
}

bool read_png(reader *in)
{
    png_reader state = {.in = in};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &state, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    if (info)
        read_chunks(&state, png, info);
    else
        report_out_of_memory(in->report);
    png_destroy_read_struct(&png, &info, NULL);
    return state.has_pixels;
}
