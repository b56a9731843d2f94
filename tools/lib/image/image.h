/* Image files: PNG, JPEG, PNM, PAM and TIFF in; PNG, PNM, PAM, TIFF and .npy out. */
#ifndef GFT_TOOLS_IMAGE_H
#define GFT_TOOLS_IMAGE_H

#include "codec/gft.h"
#include "tools/lib/cli/options.h"

#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct image_limits {
    uint64_t max_pixels;
    uint64_t max_metadata; /* bytes of ICC profile */
} image_limits;

image_limits image_default_limits(void);

/* Rows of a cli_option table that raise the limits. */
#define IMAGE_LIMIT_OPTIONS(limits)                                                                \
    {"max-pixels", 0,                                                                              \
     CLI_UINT64,   &(limits)->max_pixels,                                                          \
     "N",          .help = "refuse a picture of more pixels (default 268435456)",                  \
     .min = 1,     .max = INFINITY},                                                               \
    {                                                                                              \
        "max-metadata", 0, CLI_UINT64, &(limits)->max_metadata, "BYTES",                           \
            .help = "refuse a larger colour profile (default 16777216)", .max = INFINITY           \
    }

/* Formats of the errors, whose arguments are uint64_t. */
#define IMAGE_OVER_PIXEL_LIMIT                                                                     \
    "%" PRIu64 "x%" PRIu64 " is over the limit of %" PRIu64 " pixels; --max-pixels raises it"
#define IMAGE_OVER_METADATA_LIMIT                                                                  \
    "its colour profile is over the limit of %" PRIu64 " bytes; --max-metadata raises it"

enum {
    IMAGE_TEXT_SIZE = 512
};

/* Single lines without the file's name; empty when there is nothing to say. */
typedef struct image_report {
    char error[IMAGE_TEXT_SIZE];
    char warning[IMAGE_TEXT_SIZE];
    bool out_of_memory; /* the error is no fault of the file */
    bool has_loss;      /* the warning says that pages or channels are left out */
} image_report;

/* Prints the error of a call that failed, or else its warning. Returns `ok`. */
bool image_report_print(const image_report *report, const char *name, bool ok);

/* ---- Reading ----
 * The format is told by content. The picture is upright, with palettes and transparent colours
 * expanded. NULL limits mean the defaults. Free the image with gft_image_free; a failure leaves
 * it zeroed. */

/* These two print nothing and are thread-safe. The path may be a pipe or "-". */
bool image_read(const char *path, const image_limits *limits, gft_image *image,
                image_report *report);
bool image_parse(const void *data, size_t size, const image_limits *limits, gft_image *image,
                 image_report *report);

/* Prints the error or the warning, and protects the file from outputs. */
bool image_load(const char *path, const image_limits *limits, gft_image *image);

/* ---- Writing ---- */

typedef enum image_format {
    IMAGE_PNG, /* scales samples to 8 or 16 bits where PNG lacks their range */
    IMAGE_PPM, /* repeats grey in three channels; drops alpha */
    IMAGE_PGM, /* refuses colour; drops alpha */
    IMAGE_PNM, /* PGM or PPM, as the image needs */
    IMAGE_PAM,
    IMAGE_TIFF, /* uncompressed; scales a range that is not of whole bits */
    IMAGE_NPY   /* height x width, and x channels if there are several */
} image_format;

/* Extensions, in the order of image_format, of those that image_read takes back. */
#define IMAGE_FORMAT_NAMES "png|ppm|pgm|pnm|pam|tif"

/* By the extension, in either case; .tiff is .tif. False if it is none of the above. */
bool image_format_of(const char *path, image_format *format);

/* Prints nothing and is thread-safe. The caller still checks ferror and fclose. */
bool image_write(FILE *file, image_format format, const gft_image *image, image_report *report);

/* Writes through output_open and output_close, and prints the error or the warning. */
bool image_save(const char *path, image_format format, const gft_image *image);

#endif
