/* Planar YCbCr frames, in y4m files and raw ones. */
#ifndef GFT_TOOLS_CLIP_H
#define GFT_TOOLS_CLIP_H

#include "codec/gft.h"
#include "learn/gftmetrics.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct frame_format {
    uint32_t chroma; /* 400, 420, 422 or 444 */
    uint32_t depth;  /* 8 to 16; deeper samples than 8 take two bytes, the low one first */
} frame_format;

typedef struct clip_shape {
    uint32_t width, height;
    frame_format format;
    uint32_t rate[2];               /* frames a second, as a fraction; zeros if unknown */
    bool full_range, limited_range; /* neither, if the file does not say */
} clip_shape;

typedef enum clip_kind {
    CLIP_NONE,
    CLIP_Y4M,
    CLIP_RAW
} clip_kind;

/* Grey images: Y, Cb and Cr, or Y alone. */
typedef struct clip_frame {
    gft_image planes[3];
    uint32_t count;
} clip_frame;

typedef struct clip_reader {
    FILE *file;
    clip_kind kind;
    clip_shape shape;
    clip_frame frame;
    size_t frames_read;
    char error[200]; /* empty unless something failed */
} clip_reader;

/* ---- clip.c ----
 * Nothing here prints, and all is thread-safe. */

#define FRAME_FORMAT_EXAMPLES "400, 420, 444, 420p10 or yuv420p10le"

/* Takes those, and the names in y4m headers, and others of planar frames such as I420. */
bool frame_format_parse(const char *text, frame_format *format);

/* Sets the width and height from text such as "832x480". */
bool clip_size_parse(const char *text, clip_shape *shape);

uint64_t frame_bytes(const clip_shape *shape);

/* False when out of memory. Call frame_free either way. */
bool frame_alloc(const clip_shape *shape, clip_frame *frame);
void frame_free(clip_frame *frame);

/* By the extension, in either case. */
clip_kind clip_kind_of(const char *path);

/* The frames a second, or `otherwise` if they are unknown. */
double clip_rate(const clip_shape *shape, double otherwise);

/* Keeps three decimals. */
void clip_set_rate(clip_shape *shape, double rate);

/* Takes the file over; NULL means that opening it failed, and errno says why. `raw` is the shape of
 * a file without a header, or NULL for y4m. Call clip_close either way. */
bool clip_open(clip_reader *reader, FILE *file, const clip_shape *raw, uint64_t max_pixels);

/* Fills reader->frame. False at the end of the file, or with an error. */
bool clip_next(clip_reader *reader);
void clip_close(clip_reader *reader);

/* Writes the planes that the shape has, after the file's header if this is the first frame. */
void clip_write(FILE *file, clip_kind kind, const clip_shape *shape, const clip_frame *frame,
                bool first);

/* ---- decoded.c ---- */

/* At which video codecs commonly work on 8-bit frames, and write them. */
#define CLIP_INTERNAL_DEPTH 10

/* The size of a raw file tells whether a decoder deepened 8 bits, or gave 4:0:0 the blank chroma of
 * 4:2:0. False if it did something else to the frames that it was `fed`. */
bool clip_find_raw_shape(const char *path, const clip_shape *fed, size_t frames, clip_shape *shape);

/* gft_measure for planes of two depths. They meet at the greater, so that a decoder's extra bits
 * count. False when out of memory. */
bool clip_measure_plane(const gft_image *source, const gft_image *decoded, double peak,
                        const gft_metric *metrics, size_t count, double *values);

/* ---- name.c ---- */

/* The shape of a raw file, from a name such as Tango2_3840x2160_60fps_10bit_420.yuv. `given` has
 * what --size, --format and --fps say, which comes first, and zeros where they are silent. Reports
 * its errors: a name that leaves the format in doubt is one. */
bool clip_raw_shape(const char *path, const clip_shape *given, clip_shape *shape);

/* ---- ycbcr.c ----
 * Pictures as frames, for codecs that read only those: full-range BT.601, with chroma centred and
 * resampled by a Lanczos filter of three lobes. A change of depth is a shift, as in video codecs.
 */

/* A side that the format halves is made even, since encoders refuse others. */
clip_shape ycbcr_shape(const gft_image *picture, frame_format format);

/* Each fills what the caller allocated, and is false when out of memory. The picture has 1 or 3
 * channels, and lies at the frame's top left. */
bool ycbcr_from_picture(const gft_image *picture, clip_frame *frame);
bool ycbcr_to_picture(const clip_frame *frame, gft_image *picture);

#endif
