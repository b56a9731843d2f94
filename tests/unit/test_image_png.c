#include "tests/support/picture_files.h"
#include "tests/support/scenes.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    AFTER_HEADER = 33,
    END_CHUNK_SIZE = 12
};

static const char plain[] = "2x1x1/255: 5 200";

static void insert_chunk(file_bytes *file, size_t at, const char *name, const void *data,
                         size_t size)
{
    uint8_t chunk[512];
    set_big_endian(chunk, (uint32_t)size);
    memcpy(mempcpy(chunk + 4, name, 4), data, size);
    set_big_endian(chunk + 8 + size, (uint32_t)crc32(0, chunk + 4, (uInt)size + 4));
    splice_in(file, at, chunk, size + 12);
}

/* One row of bytes, whatever the height claims. */
static file_bytes make_png(uint32_t width, uint32_t height, uint8_t depth, uint8_t type,
                           const char *row, size_t row_size)
{
    file_bytes file = {"\x89PNG\r\n\x1A\n", 8};
    uint8_t header[13] = {[8] = depth, type}, filtered[16] = {0}, packed[64];
    uLongf size = sizeof packed;
    set_big_endian(header, width);
    set_big_endian(header + 4, height);
    memcpy(filtered + 1, row, row_size);
    assert_int_equal(compress(packed, &size, filtered, row_size + 1), Z_OK);
    insert_chunk(&file, file.size, "IHDR", header, sizeof header);
    insert_chunk(&file, file.size, "IDAT", packed, size);
    insert_chunk(&file, file.size, "IEND", "", 0);
    return file;
}

static file_bytes plain_png_with(const char *name, const void *data, size_t size)
{
    file_bytes file = make_png(2, 1, 8, 0, "\5\xC8", 2);
    insert_chunk(&file, AFTER_HEADER, name, data, size);
    return file;
}

TEST(transparent_colours_become_alpha)
{
    file_bytes file = plain_png_with("tRNS", "\0\5", 2);
    assert_picture(assert_read(&file, NULL), "2x1x2/255: 5 0 200 255");
    file = make_png(2, 1, 16, 2, "\0\1\0\2\0\3\1\1\0\2\0\3", 12);
    insert_chunk(&file, AFTER_HEADER, "tRNS", "\0\1\0\2\0\3", 6);
    assert_picture(assert_read(&file, NULL), "2x1x4/65535: 1 2 3 0 257 2 3 65535");
}

TEST(a_grey_palette_gives_a_grey_image)
{
    file_bytes file = make_png(2, 1, 1, 3, "\x80", 1);
    insert_chunk(&file, AFTER_HEADER, "tRNS", "\x40", 1);
    insert_chunk(&file, AFTER_HEADER, "PLTE", "\7\7\7\xFE\xFE\xFE", 6);
    assert_picture(assert_read(&file, NULL), "2x1x2/255: 254 255 7 64");
}

TEST(a_bad_ancillary_chunk_is_a_warning)
{
    file_bytes file = plain_png_with("gAMA", "\0\1\0\0", 4);
    file.data[AFTER_HEADER + 8] ^= 1;
    gft_image image = assert_read(&file, "CRC");
    assert_int_equal(image.colour.gamma, 0);
    assert_picture(image, plain);
    file = plain_png_with("cHRM", "short", 5);
    assert_picture(assert_read(&file, "cHRM"), plain);
    file = plain_png_with("iCCP", "name\0\0not deflate", 17);
    assert_picture(assert_read(&file, "colour profile"), plain);
    file = plain_png_with("NEWS", "", 0);
    assert_refused(file.data, file.size, NULL, "critical");
}

TEST(an_animation_gives_its_first_frame)
{
    file_bytes file = plain_png_with("acTL", "\0\0\0\2\0\0\0\0", 8);
    assert_picture(assert_read(&file, "first frame"), plain);
}

TEST(exif_orientation_is_applied)
{
    uint8_t exif[EXIF_SIZE];
    make_exif(exif, 'M', 8);
    file_bytes file = plain_png_with("eXIf", exif, sizeof exif);
    assert_picture(assert_read(&file, NULL), "1x2x1/255: 200 5");
}

TEST(only_a_cut_after_the_picture_is_forgiven)
{
    file_bytes file = plain_png_with("tEXt", "a\0b", 3);
    file.size -= END_CHUNK_SIZE;
    assert_cuts_refused(&file, file.size);
    assert_picture(assert_read(&file, "cut short"), plain);
}

TEST(a_small_file_cannot_claim_a_huge_picture)
{
    file_bytes file = make_png(16000, 16000, 16, 6, "", 0);
    assert_refused(file.data, file.size, NULL, "cut short");
    file = make_png(INT32_MAX, INT32_MAX, 8, 2, "", 0);
    assert_refused(file.data, file.size, NULL, "--max-pixels");
}

static file_bytes written_with(gft_colour colour)
{
    file_bytes file;
    image_report report;
    gft_image image = {2, 1, 1, 255, (uint8_t[]){5, 200}, colour};
    FILE *stream = fmemopen(file.data, sizeof file.data, "wb");
    assert_true(image_write(stream, IMAGE_PNG, &image, &report));
    file.size = (size_t)ftell(stream);
    assert_int_equal(fclose(stream), 0);
    return file;
}

TEST(colour_descriptions_come_back_unchanged)
{
    uint8_t profile[PROFILE_SIZE];
    const gft_colour colour = {NULL, 0, 55555, {1, 2, 3, 4, 5, 6, 7, 8}, 3};
    file_bytes file = written_with(colour);
    gft_image image = assert_read(&file, NULL);
    assert_int_equal(image.colour.gamma, colour.gamma);
    assert_int_equal(image.colour.srgb, colour.srgb);
    assert_memory_equal(image.colour.chromaticities, colour.chromaticities,
                        sizeof colour.chromaticities);
    assert_picture(image, plain);

    make_profile(profile, "GRAY");
    file = written_with((gft_colour){.icc = profile, .icc_size = sizeof profile});
    assert_profile_kept(&file);
}

TEST(a_profile_for_other_colours_is_dropped)
{
    uint8_t profile[PROFILE_SIZE];
    make_profile(profile, "RGB ");
    file_bytes file = written_with((gft_colour){.icc = profile, .icc_size = sizeof profile});
    gft_image image = assert_read(&file, "another colour space");
    assert_null(image.colour.icc);
    assert_picture(image, plain);
}

/* Returns the file's size over the samples'. Frees the image. */
static double assert_written_exactly(gft_image image)
{
    char *data;
    size_t size, raw = gft_image_sample_count(&image) * (gft_image_is_wide(&image) ? 2 : 1);
    image_report report;
    gft_image back;
    FILE *stream = open_memstream(&data, &size);
    assert_true(image_write(stream, IMAGE_PNG, &image, &report));
    assert_int_equal(fclose(stream), 0);
    assert_true(image_parse(data, size, NULL, &back, &report));
    assert_string_equal(report.warning, "");
    assert_int_equal(gft_image_fingerprint(&back), gft_image_fingerprint(&image));
    gft_image_free(&image);
    gft_image_free(&back);
    free(data);
    return (double)size / (double)raw;
}

TEST(pictures_of_many_pieces_come_back_exactly)
{
    /* Grain, then flat lines, then noise: each is compressed in its own way. */
    gft_image image = make_scene(SCENE_NOISE, 301, 1200, 3, 255);
    uint8_t *samples = image.samples;
    const size_t third = gft_image_sample_count(&image) / 3;
    for (size_t i = 0; i < third; i++)
        samples[i] = (uint8_t)__builtin_ctz(samples[i] | (unsigned)samples[i + 1] << 8 | 1U << 16);
    memset(samples + third, 9, third);
    assert_true(assert_written_exactly(image) < 0.6);
    assert_true(assert_written_exactly(make_scene(SCENE_FLAT, 90001, 2, 4, 255)) < 0.02);
    for (uint32_t channels = 1; channels <= 4; channels++)
        assert_written_exactly(make_scene(SCENE_MIXED, 131, 67, channels, 65535));
    for (uint32_t max_value = 1; max_value < 256; max_value = max_value * (max_value + 2))
        assert_written_exactly(make_scene(SCENE_MIXED, 131, 67, 1, max_value));
}

TEST(orientation_is_found_where_imagemagick_keeps_it)
{
    static const char text[] =
        "\nexif\n      32\n45786966000049492a000800000001001201\n0300010000000800000000000000\n";
    static const struct {
        const char *name, *start;
        size_t size;
        bool packed;
    } forms[] = {{"tEXt", "Raw profile type exif", 22, false},
                 {"zTXt", "Raw profile type APP1\0", 23, true},
                 {"iTXt", "Raw profile type exif\0\0\0en\0", 28, false},
                 {"iTXt", "Raw profile type exif\0\1\0\0", 26, true}};
    for (size_t k = 0; k < 2 * COUNT_OF(forms); k++) {
        uint8_t chunk[256];
        uint8_t *rest = mempcpy(chunk, forms[k / 2].start, forms[k / 2].size);
        uLongf size = forms[k / 2].packed ? 200 : sizeof text - 1;
        memcpy(rest, text, sizeof text);
        if (forms[k / 2].packed)
            assert_int_equal(compress(rest, &size, (const uint8_t *)text, sizeof text - 1), Z_OK);
        file_bytes file = make_png(2, 1, 8, 0, "\5\xC8", 2);
        insert_chunk(&file, k % 2 ? AFTER_HEADER : file.size - END_CHUNK_SIZE, forms[k / 2].name,
                     chunk, forms[k / 2].size + size);
        assert_picture(assert_read(&file, NULL), "1x2x1/255: 200 5");
    }
    file_bytes file = plain_png_with("orNT", "\10", 1);
    assert_picture(assert_read(&file, NULL), "1x2x1/255: 200 5");
}

TEST(an_index_past_the_palette_is_refused)
{
    for (uint8_t depth = 2; depth <= 8; depth *= 2) {
        file_bytes file = make_png(1, 1, depth, 3, (char[]){(char)(2 << (8 - depth))}, 1);
        insert_chunk(&file, AFTER_HEADER, "PLTE", "abcdef", 6);
        assert_refused(file.data, file.size, NULL, "index 2, in a palette of 2");
    }
}

/* The checksum lies in a chunk of its own in the second file, so that it is read after the rows. */
TEST(a_wrong_adler_32_is_refused)
{
    uint8_t packed[32];
    uLongf size = sizeof packed;
    assert_int_equal(compress(packed, &size, (const uint8_t *)"\0\5\xC8", 3), Z_OK);
    packed[size - 1] ^= 1;
    for (size_t apart = 0; apart <= 4; apart += 4) {
        file_bytes file = make_png(2, 1, 8, 0, "", 0);
        file.size = AFTER_HEADER;
        insert_chunk(&file, file.size, "IDAT", packed, size - apart);
        insert_chunk(&file, file.size, "IDAT", packed + size - apart, apart);
        insert_chunk(&file, file.size, "IEND", "", 0);
        assert_refused(file.data, file.size, NULL, "damaged PNG");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transparent_colours_become_alpha),
        cmocka_unit_test(a_grey_palette_gives_a_grey_image),
        cmocka_unit_test(a_bad_ancillary_chunk_is_a_warning),
        cmocka_unit_test(an_animation_gives_its_first_frame),
        cmocka_unit_test(exif_orientation_is_applied),
        cmocka_unit_test(only_a_cut_after_the_picture_is_forgiven),
        cmocka_unit_test(a_small_file_cannot_claim_a_huge_picture),
        cmocka_unit_test(colour_descriptions_come_back_unchanged),
        cmocka_unit_test(a_profile_for_other_colours_is_dropped),
        cmocka_unit_test(pictures_of_many_pieces_come_back_exactly),
        cmocka_unit_test(orientation_is_found_where_imagemagick_keeps_it),
        cmocka_unit_test(an_index_past_the_palette_is_refused),
        cmocka_unit_test(a_wrong_adler_32_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
