#include "tools/lib/clip/clip.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_LINE = 1024
};

static bool take(const char **text, const char *word)
{
    bool found = strncasecmp(*text, word, strlen(word)) == 0;
    *text += found ? strlen(word) : 0;
    return found;
}

/* 0 if there are no digits, or too many. */
static uint32_t take_number(const char **text)
{
    uint64_t value = 0;
    for (; isdigit((unsigned char)**text); ++*text)
        value = value > UINT32_MAX ? value : 10 * value + (uint64_t)(**text - '0');
    return value > UINT32_MAX ? 0 : (uint32_t)value;
}

bool frame_format_parse(const char *text, frame_format *format)
{
    text = strcasecmp(text, "iyuv") == 0 ? "420" : strcasecmp(text, "y800") == 0 ? "400" : text;
    if (!take(&text, "yuvj") && !take(&text, "yuv") && !take(&text, "i"))
        take(&text, "p");
    bool grey = take(&text, "mono") || take(&text, "gray") || take(&text, "grey");
    uint32_t chroma = grey ? 400 : take_number(&text);
    /* Where the chroma samples sit changes no plane's error. */
    if (!take(&text, "jpeg") && !take(&text, "mpeg2") && !take(&text, "paldv"))
        take(&text, "p");
    uint32_t depth = *text ? take_number(&text) : 8;
    take(&text, "le");
    *format = (frame_format){chroma, depth};
    return !*text && depth >= 8 && depth <= 16 &&
           (chroma == 400 || chroma == 420 || chroma == 422 || chroma == 444);
}

bool clip_size_parse(const char *text, clip_shape *shape)
{
    uint32_t width = take_number(&text), height = take(&text, "x") ? take_number(&text) : 0;
    if (*text || width == 0 || height == 0 || width > GFT_MAX_SIDE || height > GFT_MAX_SIDE)
        return false;
    shape->width = width;
    shape->height = height;
    return true;
}

static uint32_t plane_count(const clip_shape *shape)
{
    return shape->format.chroma == 400 ? 1 : 3;
}

static gft_image plane_shape(const clip_shape *shape, uint32_t plane)
{
    uint32_t across = plane > 0 && shape->format.chroma != 444;
    uint32_t down = plane > 0 && shape->format.chroma == 420;
    return (gft_image){.width = (shape->width + across) >> across,
                       .height = (shape->height + down) >> down,
                       .channels = 1,
                       .max_value = (1U << shape->format.depth) - 1};
}

static size_t plane_bytes(const gft_image *plane)
{
    return gft_image_sample_count(plane) << gft_image_is_wide(plane);
}

uint64_t frame_bytes(const clip_shape *shape)
{
    uint64_t bytes = 0;
    for (uint32_t p = 0; p < plane_count(shape); p++) {
        gft_image plane = plane_shape(shape, p);
        bytes += plane_bytes(&plane);
    }
    return bytes;
}

bool frame_alloc(const clip_shape *shape, clip_frame *frame)
{
    *frame = (clip_frame){.count = plane_count(shape)};
    for (uint32_t p = 0; p < frame->count; p++) {
        gft_image plane = plane_shape(shape, p);
        if (gft_image_alloc(&frame->planes[p], plane.width, plane.height, 1, plane.max_value) !=
            GFT_OK)
            return false;
    }
    return true;
}

void frame_free(clip_frame *frame)
{
    for (uint32_t p = 0; p < frame->count; p++)
        gft_image_free(&frame->planes[p]);
}

clip_kind clip_kind_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (dot && strcasecmp(dot, ".y4m") == 0)
        return CLIP_Y4M;
    return dot && strcasecmp(dot, ".yuv") == 0 ? CLIP_RAW : CLIP_NONE;
}

double clip_rate(const clip_shape *shape, double otherwise)
{
    return shape->rate[0] && shape->rate[1] ? (double)shape->rate[0] / shape->rate[1] : otherwise;
}

void clip_set_rate(clip_shape *shape, double rate)
{
    shape->rate[1] = rate == floor(rate) ? 1 : 1000;
    shape->rate[0] = (uint32_t)lround(rate * shape->rate[1]);
}

CLI_PRINTF(2, 3) static bool fail(clip_reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->error, sizeof reader->error, format, arguments);
    va_end(arguments);
    return false;
}

static bool fail_with_errno(clip_reader *reader)
{
    char room[100];
    return fail(reader, "%s", strerror_r(errno, room, sizeof room));
}

/* Whether the next line is whole, and starts with this word. */
static bool read_line(clip_reader *reader, const char *word, char line[MAX_LINE])
{
    return fgets(line, MAX_LINE, reader->file) && strchr(line, '\n') &&
           strncmp(line, word, strlen(word)) == 0 && strchr(" \n", line[strlen(word)]);
}

static bool read_header(clip_reader *reader)
{
    char line[MAX_LINE], *rest = NULL;
    clip_shape *shape = &reader->shape;
    *shape = (clip_shape){.format = {420, 8}};
    if (!read_line(reader, "YUV4MPEG2", line))
        return ferror(reader->file) ? fail_with_errno(reader)
                                    : fail(reader, "it has no y4m header");
    for (char *tag = strtok_r(line, " \n", &rest); tag; tag = strtok_r(NULL, " \n", &rest)) {
        const char *value = tag + 1;
        if (*tag == 'W' || *tag == 'H')
            *(*tag == 'W' ? &shape->width : &shape->height) = take_number(&value);
        if (*tag == 'F') {
            shape->rate[0] = take_number(&value);
            shape->rate[1] = take(&value, ":") ? take_number(&value) : 0;
        }
        if (*tag == 'C' && !frame_format_parse(value, &shape->format))
            return fail(reader, "its format, %.20s, is not 4:0:0, 4:2:0, 4:2:2 or 4:4:4", value);
        shape->full_range |= strcmp(tag, "XCOLORRANGE=FULL") == 0;
        shape->limited_range |= strcmp(tag, "XCOLORRANGE=LIMITED") == 0;
    }
    return true;
}

bool clip_open(clip_reader *reader, FILE *file, const clip_shape *raw, uint64_t max_pixels)
{
    *reader = (clip_reader){.file = file, .kind = raw ? CLIP_RAW : CLIP_Y4M};
    if (!file)
        return fail_with_errno(reader);
    if (raw)
        reader->shape = *raw;
    else if (!read_header(reader))
        return false;
    uint32_t width = reader->shape.width, height = reader->shape.height;
    if (width == 0 || height == 0 || width > GFT_MAX_SIDE || height > GFT_MAX_SIDE)
        return fail(reader, "its width and height must be from 1 to %d", GFT_MAX_SIDE);
    if ((uint64_t)width * height > max_pixels)
        return fail(reader, "%ux%u is over the limit of %llu pixels; --max-pixels raises it", width,
                    height, (unsigned long long)max_pixels);
    return frame_alloc(&reader->shape, &reader->frame) || fail(reader, "out of memory");
}

static bool read_plane(clip_reader *reader, gft_image *plane)
{
    if (fread(plane->samples, plane_bytes(plane), 1, reader->file) != 1)
        return ferror(reader->file)
                   ? fail_with_errno(reader)
                   : fail(reader, "frame %zu is cut short", reader->frames_read + 1);
    uint16_t *samples = plane->samples;
    for (size_t i = 0; gft_image_is_wide(plane) && i < gft_image_sample_count(plane); i++) {
        samples[i] = le16toh(samples[i]);
        if (samples[i] > plane->max_value)
            return fail(reader, "frame %zu holds the sample %u, which does not fit %u bits",
                        reader->frames_read + 1, samples[i], reader->shape.format.depth);
    }
    return true;
}

bool clip_next(clip_reader *reader)
{
    char line[MAX_LINE];
    int first = getc(reader->file);
    if (first == EOF)
        return ferror(reader->file) && fail_with_errno(reader);
    ungetc(first, reader->file);
    if (reader->kind == CLIP_Y4M && !read_line(reader, "FRAME", line))
        return fail(reader, "frame %zu does not start with FRAME", reader->frames_read + 1);
    for (uint32_t p = 0; p < reader->frame.count; p++)
        if (!read_plane(reader, &reader->frame.planes[p]))
            return false;
    reader->frames_read++;
    return true;
}

void clip_close(clip_reader *reader)
{
    if (reader->file)
        fclose(reader->file);
    reader->file = NULL;
    frame_free(&reader->frame);
}

static void write_header(FILE *file, const clip_shape *shape)
{
    frame_format format = shape->format;
    bool timed = clip_rate(shape, 0) > 0;
    fprintf(file, "YUV4MPEG2 W%u H%u F%u:%u Ip A1:1 C", shape->width, shape->height,
            timed ? shape->rate[0] : 1, timed ? shape->rate[1] : 1);
    if (format.chroma == 400)
        fputs("mono", file);
    else
        fprintf(file, "%u%s", format.chroma, format.depth > 8 ? "p" : "");
    if (format.depth > 8)
        fprintf(file, "%u", format.depth);
    else if (format.chroma == 420)
        fputs("jpeg", file);
    fputs(shape->full_range ? " XCOLORRANGE=FULL\n" : "\n", file);
}

static void write_plane(FILE *file, const gft_image *plane)
{
    const uint16_t *samples = plane->samples;
    if (!gft_image_is_wide(plane))
        fwrite(plane->samples, plane_bytes(plane), 1, file);
    for (size_t i = 0; gft_image_is_wide(plane) && i < gft_image_sample_count(plane); i++) {
        putc_unlocked(samples[i] & UINT8_MAX, file);
        putc_unlocked(samples[i] >> 8, file);
    }
}

void clip_write(FILE *file, clip_kind kind, const clip_shape *shape, const clip_frame *frame,
                bool first)
{
    if (kind == CLIP_Y4M && first)
        write_header(file, shape);
    if (kind == CLIP_Y4M)
        fputs("FRAME\n", file);
    for (uint32_t p = 0; p < plane_count(shape); p++)
        write_plane(file, &frame->planes[p]);
}
