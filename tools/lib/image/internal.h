/* What the files of this folder share. Programs use image.h, corpus.h and pnm_sink.h. */
#ifndef GFT_TOOLS_IMAGE_INTERNAL_H
#define GFT_TOOLS_IMAGE_INTERNAL_H

#include "codec/gft.h"
#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/image.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- report.c ----
 * Fills in and prints an image_report. */

/* The first error is the one kept. Warnings share one line, for as long as they fit. */
bool report_error(image_report *report, const char *format, ...) CLI_PRINTF(2, 3);
void report_warning(image_report *report, const char *format, ...) CLI_PRINTF(2, 3);

/* A warning that pages or channels are left out. */
void report_loss(image_report *report, const char *text);

static inline bool report_out_of_memory(image_report *report)
{
    report->out_of_memory = true;
    report->error[0] = '\0';
    report_error(report, "%s", gft_status_text(GFT_OUT_OF_MEMORY));
    return false;
}

/* ---- path_list.c ----
 * The lines of an @LIST file, as editors and shells save them. */

/* Returns false to stop, having reported why. */
typedef bool path_list_visitor(void *context, const char *path);

/* Visits each path in order, and reports its own errors. A relative path is tried from the working
 * folder and then from the list's. */
bool path_list_read(const char *list_path, path_list_visitor *visit, void *context);

/* ---- signature.c ----
 * Tells picture formats apart, the unsupported ones too. */

enum {
    SIGNATURE_BYTES = 132 /* enough of a file's start to tell */
};

typedef enum signature_kind {
    SIGNATURE_PNG,
    SIGNATURE_JPEG,
    SIGNATURE_PNM,
    SIGNATURE_TIFF,
    SIGNATURE_UNSUPPORTED,
    SIGNATURE_NPY,
    SIGNATURE_NOT_AN_IMAGE
} signature_kind;

/* `name` receives the format's name, or NULL if it is unknown. */
signature_kind signature_of(const uint8_t *data, size_t size, const char **name);

/* A file that cannot be read to tell is SIGNATURE_UNSUPPORTED. */
signature_kind signature_of_file(const char *path);

/* Whether a name ends as those of pictures do. */
bool signature_name_suggests_image(const char *path);

/* ---- orientation.c ----
 * EXIF and TIFF orientations: 1 is upright, and 2 to 8 are the other flips and rotations. */

/* EXIF data start at their TIFF header, or at "Exif" before it. Those without an orientation leave
 * it alone. */
bool orientation_from_exif(const uint8_t *exif, size_t size, int *orientation,
                           image_report *report);

/* Sets the image upright; any other number leaves it alone. False if memory runs out. */
bool orientation_apply(gft_image *image, int orientation);

/* ---- reader.c ----
 * What the readers of each format share. */

typedef struct reader {
    const uint8_t *data;
    size_t size;
    image_limits limits;
    gft_image *image; /* the caller frees it after a failure */
    image_report *report;
    int orientation; /* as in EXIF, 1 to 8, or 0; the caller sets the picture upright */
} reader;

bool reader_cut_short(reader *in);
bool reader_check_size(reader *in, uint64_t width, uint64_t height);
bool reader_check_profile_size(reader *in, uint64_t size);

/* Checks the size, then allocates the samples and keeps any colour description. */
bool reader_allocate(reader *in, uint32_t width, uint32_t height, uint32_t channels,
                     uint32_t max_value);
bool reader_copy_profile(reader *in, const void *profile, size_t size);

/* Inks to light, with no colour management: `ink` and `black` are 0 for none. */
static inline uint32_t light_from_ink(uint32_t ink, uint32_t black, uint32_t max_value)
{
    return ((max_value - ink) * (max_value - black) + max_value / 2) / max_value;
}

/* ---- read_png.c, read_jpeg.c, read_pnm.c and read_tiff.c ---- */

typedef bool reader_function(reader *in);
reader_function read_png, read_jpeg, read_pnm, read_tiff;

/* ---- jpeg_segments.c ----
 * What libjpeg does not tell of the segments before a JPEG's first scan. */

/* A name such as "lossless JPEG", or NULL. */
const char *jpeg_unsupported_process(const uint8_t *data, size_t size);

/* Whether more than thumbnails follow the first picture, which ends at `end`. */
bool jpeg_has_more_pictures(const uint8_t *data, size_t size, size_t end);

/* ---- png_chunks.c ----
 * A PNG's ancillary chunks. They bypass libpng, since it would derive one colour chunk from
 * another, and they must come back as they were. */

enum {
    DEFLATE_BEST_RATIO = 1032
};

/* False for a faulty chunk. An error that ends the reading goes to the report. */
bool png_take_chunk(reader *in, const char *name, const uint8_t *data, size_t size);

/* ---- pack.c ----
 * Samples as PNG and PNM store them. */

/* One row: a byte a sample, or two with the high one first. Samples are
 * scaled to `max_value`. More channels than the image has repeat its grey; fewer drop its alpha. */
void pack_row(const gft_image *image, size_t y, uint32_t channels, uint32_t max_value,
              uint8_t *row);

/* ---- huffman_block.c ----
 * A deflate block of literals alone (RFC 1951). Filtered photographs hold few repeats, so this is
 * as small as what zlib makes of them, in a tenth of the time. */

/* Writes a block that is not the last, and ends on a whole byte as Z_FULL_FLUSH does. `out` has
 * room for count + 8 bytes, and count is under 2^31. Returns the size; or 0 if that would be under
 * a quarter of count or over count, where zlib does better. */
size_t huffman_block_write(uint8_t *out, const uint8_t *bytes, size_t count);

/* ---- png_pixels.c ----
 * Filters and compresses a picture into the zlib stream of a PNG, a piece at a time. */

typedef struct png_pixels png_pixels;

/* NULL if memory runs out. */
png_pixels *png_pixels_open(const gft_image *image, int depth);

/* The size of the next piece, which lasts until the next call; 0 after the last. */
size_t png_pixels_next(png_pixels *p, const uint8_t **piece);

void png_pixels_close(png_pixels *pixels);

/* ---- write_png.c ----
 * Write errors stay in the FILE, for whoever closes it. */

bool write_png(FILE *file, const gft_image *image, image_report *report);

/* ---- write_tiff.c ----
 * Write errors stay in the FILE, for whoever closes it. */

typedef struct tiff_plan {
    uint64_t pages;
    uint32_t width, height, samples, bits;
    char kind; /* 'u', 'i' or 'f' */
    bool is_planar, is_rgb, has_alpha;
    const char *description;        /* or NULL */
    const uint32_t *chromaticities; /* NULL, or eight pairs of a numerator and a denominator */
    const uint8_t *icc;
    size_t icc_size;
} tiff_plan;

/* Writes all but the samples, as BigTIFF if need be, and returns their offset. They follow page by
 * page, in the machine's byte order. */
uint64_t write_tiff_directories(FILE *file, const tiff_plan *plan);

bool write_tiff(FILE *file, const gft_image *image, image_report *report);

/* ---- write_pnm.c ----
 * PNM and PAM. Write errors stay in the FILE, for whoever closes it. */

bool write_pnm(FILE *file, image_format format, const gft_image *image, image_report *report);

/* Returns how many channels the file will hold, or 0 if the format cannot take the image. */
uint32_t write_pnm_header(FILE *file, image_format format, const gft_image *image,
                          image_report *report);

static inline size_t pnm_row_bytes(const gft_image *image, uint32_t channels)
{
    return (size_t)image->width * channels * (gft_image_is_wide(image) ? 2 : 1);
}

static inline bool pnm_needs_packing(const gft_image *image, uint32_t channels)
{
    return channels != image->channels || gft_image_is_wide(image);
}

#endif
