#include "tests/support/picture_files.h"

#include <stdlib.h>
#include <string.h>

void splice_in(file_bytes *file, size_t at, const void *data, size_t size)
{
    assert_true(at <= file->size && file->size + size <= sizeof file->data);
    memmove(file->data + at + size, file->data + at, file->size - at);
    memcpy(file->data + at, data, size);
    file->size += size;
}

void set_big_endian(uint8_t *bytes, uint32_t value)
{
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> (24 - 8 * i));
}

void make_profile(uint8_t profile[PROFILE_SIZE], const char *space)
{
    static const uint8_t magic[] = {'a', 'c', 's', 'p'};
    for (int i = 0; i < PROFILE_SIZE; i++)
        profile[i] = i < 132 ? 0 : (uint8_t)(7 * i);
    set_big_endian(profile, PROFILE_SIZE);
    memcpy(profile + 16, space, 4);
    memcpy(profile + 36, magic, sizeof magic);
}

void make_exif(uint8_t exif[EXIF_SIZE], char order, int orientation)
{
    static const uint8_t intel[EXIF_SIZE] = "II*\0\10\0\0\0\1\0\x12\1\3\0\1\0\0\0";
    static const uint8_t motorola[EXIF_SIZE] = "MM\0*\0\0\0\10\0\1\1\x12\0\3\0\0\0\1";
    memcpy(exif, order == 'I' ? intel : motorola, EXIF_SIZE);
    exif[order == 'I' ? 18 : 19] = (uint8_t)orientation;
}

file_bytes make_flat_jpeg(uint8_t width, uint8_t height, uint8_t data)
{
    const uint8_t quantiser[5 + 64] = {0xFF, 0xDB, 0, 67};
    const uint8_t codes[4 + 2 * 18] = {0xFF, 0xC4, 0, 38, 0, 1, [22] = 0x10, 1};
    const uint8_t frame[] = {0xFF, 0xC0, 0, 11, 8, 0, height, 0, width, 1, 1, 0x11, 0};
    const uint8_t scan[] = {0xFF, 0xDA, 0, 8, 1, 1, 0, 0, 63, 0, data};
    file_bytes file = {"\xFF\xD8", 2};
    splice_in(&file, file.size, quantiser, sizeof quantiser);
    splice_in(&file, file.size, codes, sizeof codes);
    splice_in(&file, file.size, frame, sizeof frame);
    splice_in(&file, file.size, scan, sizeof scan);
    file.size += ((width + 7U) / 8 * ((height + 7U) / 8) - 1) / 4; /* two bits a block */
    splice_in(&file, file.size, "\xFF\xD9", 2);
    return file;
}

gft_image assert_read(const file_bytes *file, const char *warning)
{
    gft_image image;
    image_report report;
    bool ok = image_parse(file->data, file->size, NULL, &image, &report);
    assert_string_equal(report.error, "");
    assert_true(ok);
    if (warning)
        assert_contains(report.warning, warning);
    else
        assert_string_equal(report.warning, "");
    return image;
}

void assert_refused(const void *data, size_t size, const image_limits *limits, const char *error)
{
    gft_image image;
    image_report report;
    uint8_t *exact = malloc(size + !size); /* so that ASan sees a read past the end */
    assert_non_null(exact);
    bool ok = image_parse(exact ? memcpy(exact, data, size) : data, size, limits, &image, &report);
    free(exact);
    assert_false(ok);
    assert_null(image.samples);
    assert_string_not_equal(report.error, "");
    assert_contains(report.error, error);
}

void assert_cuts_refused(const file_bytes *file, size_t whole)
{
    for (size_t size = 0; size < whole; size++)
        assert_refused(file->data, size, NULL, "");
}

void assert_profile_kept(const file_bytes *file)
{
    uint8_t profile[PROFILE_SIZE];
    gft_image image;
    image_report report;
    image_limits limits = image_default_limits();
    limits.max_metadata = PROFILE_SIZE;
    assert_true(image_parse(file->data, file->size, &limits, &image, &report));
    make_profile(profile, gft_image_colours(&image) == 1 ? "GRAY" : "RGB ");
    assert_int_equal(image.colour.icc_size, PROFILE_SIZE);
    assert_memory_equal(image.colour.icc, profile, PROFILE_SIZE);
    gft_image_free(&image);
    limits.max_metadata--;
    assert_refused(file->data, file->size, &limits, "--max-metadata");
}

void assert_picture(gft_image image, const char *expected)
{
    char text[1024];
    size_t length = (size_t)snprintf(text, sizeof text, "%ux%ux%u/%u:", image.width, image.height,
                                     image.channels, image.max_value);
    for (size_t i = 0; i < gft_image_sample_count(&image) && length < sizeof text; i++)
        length +=
            (size_t)snprintf(text + length, sizeof text - length, " %u", gft_image_get(&image, i));
    gft_image_free(&image);
    assert_string_equal(text, expected);
}
