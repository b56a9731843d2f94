#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <png.h>
#include <string.h>

typedef struct png_reader {
    reader *in;
    size_t position;
    size_t warned_at; /* the position at the last warning */
    bool in_rows;
    bool has_pixels; /* after them, an error is only a warning */
} png_reader;

static void on_warning(png_structp png, png_const_charp text)
{
    png_reader *state = png_get_error_ptr(png);
    /* libpng only warns of a wrong Adler-32, and of more rows than the header states. */
    if (state->in_rows && !strstr(text, "Extra compressed data"))
        png_error(png, text);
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

/* Returns 1 if the chunk is dealt with. libpng warns of a bad CRC and then still passes it. */
static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    png_reader *state = png_get_user_chunk_ptr(png);
    const char *name = (const char *)chunk->name;
    bool is_critical = name[0] < 'a';
    if (!is_critical && state->warned_at != state->position &&
        !png_take_chunk(state->in, name, chunk->data, chunk->size))
        report_warning(state->in->report, "the faulty %s chunk%s is ignored", name,
                       strcmp(name, "iCCP") == 0 ? " (the colour profile)" : "");
    if (state->in->report->error[0])
        png_longjmp(png, 1);
    return !is_critical;
}

typedef struct palette {
    int count;
    uint32_t channels;
    uint8_t pixels[PNG_MAX_PALETTE_LENGTH][4];
} palette;

/* A palette's profile is for RGB, and would not fit a grey image. */
static void take_palette(png_structp png, png_infop info, bool has_profile, palette *colours)
{
    png_colorp rgb = NULL;
    png_bytep alpha = NULL;
    int alphas = 0;
    png_get_PLTE(png, info, &rgb, &colours->count);
    png_get_tRNS(png, info, &alpha, &alphas, NULL);
    bool grey = !has_profile;
    for (int i = 0; i < colours->count; i++)
        grey &= rgb[i].red == rgb[i].green && rgb[i].red == rgb[i].blue;
    colours->channels = (grey ? 1U : 3U) + (alphas > 0);
    for (int i = 0; i < colours->count; i++) {
        memcpy(colours->pixels[i], (uint8_t[]){rgb[i].red, rgb[i].green, rgb[i].blue}, 3);
        colours->pixels[i][grey ? 1 : 3] = i < alphas ? alpha[i] : UINT8_MAX;
    }
}

/* The samples start with one index a pixel. libpng would paint a bad one black, and say nothing. */
static bool expand_palette(reader *in, const palette *colours)
{
    uint8_t *samples = in->image->samples;
    for (size_t i = (size_t)in->image->width * in->image->height; i-- > 0;) {
        if (samples[i] >= colours->count)
            return report_error(in->report,
                                "damaged PNG: a pixel has the index %d, in a palette of %d colours",
                                samples[i], colours->count);
        memcpy(samples + i * colours->channels, colours->pixels[samples[i]], colours->channels);
    }
    return true;
}

/* Asks for one sample to a byte or a native word, and returns the value of white. */
static uint32_t choose_layout(png_structp png, png_infop info, bool has_palette)
{
    int depth = has_palette ? 8 : png_get_bit_depth(png, info);
    if (!has_palette && png_get_valid(png, info, PNG_INFO_tRNS)) {
        png_set_expand(png);
        depth = depth < 8 ? 8 : depth;
    }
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
    palette colours = {0};
    bool has_palette = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    if (has_palette)
        take_palette(png, info, in->image->colour.icc, &colours);
    uint32_t max_value = choose_layout(png, info, has_palette);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    uint32_t channels = has_palette ? colours.channels : png_get_channels(png, info);
    if (!reader_allocate(in, width, height, channels, max_value))
        return false;
    size_t row_bytes = png_get_rowbytes(png, info);
    state->in_rows = true;
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < height; y++)
            png_read_row(png, (uint8_t *)in->image->samples + y * row_bytes, NULL);
    state->in_rows = false;
    return !has_palette || expand_palette(in, &colours);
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
