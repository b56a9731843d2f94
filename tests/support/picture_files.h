/* Checks on image files that tests build in memory. */
#ifndef GFT_TESTS_PICTURE_FILES_H
#define GFT_TESTS_PICTURE_FILES_H

#include "codec/base/image.h"
#include "tests/support/unit.h"
#include "tools/lib/image/image.h"

enum {
    PROFILE_SIZE = 200,
    EXIF_SIZE = 26
};

typedef struct file_bytes {
    uint8_t data[1 << 14];
    size_t size;
} file_bytes;

void splice_in(file_bytes *file, size_t at, const void *data, size_t size);
void set_big_endian(uint8_t *bytes, uint32_t value);

/* An ICC profile with a sound header. `space` is "RGB " or "GRAY". */
void make_profile(uint8_t profile[PROFILE_SIZE], const char *space);

/* EXIF data that hold only an orientation. `order` is 'I' or 'M'. */
void make_exif(uint8_t exif[EXIF_SIZE], char order, int orientation);

/* A JPEG of mid-grey. Its one Huffman code is a 0, so `data`, its first byte of pixels, must be 0.
 */
file_bytes make_flat_jpeg(uint8_t width, uint8_t height, uint8_t data);

/* `warning` is a part of the warning to expect, or NULL for none. Free the result. */
gft_image assert_read(const file_bytes *file, const char *warning);
void assert_refused(const void *data, size_t size, const image_limits *limits, const char *error);

/* Every start of the file that is shorter than `whole` is refused. */
void assert_cuts_refused(const file_bytes *file, size_t whole);

/* The limit is exact, and the profile of make_profile comes back unchanged. */
void assert_profile_kept(const file_bytes *file);

/* `expected` reads "WIDTHxHEIGHTxCHANNELS/MAX: SAMPLE SAMPLE...". Frees the image. */
void assert_picture(gft_image image, const char *expected);

#endif
