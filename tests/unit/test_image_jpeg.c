#include "tests/support/picture_files.h"

#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

/* The picture is 3 by 2 flat blocks, so that JPEG keeps it nearly exact. */
enum {
    BLOCK = 16,
    WIDTH = 3 * BLOCK,
    HEIGHT = 2 * BLOCK,
    AFTER_START = 2
};

typedef struct jpeg_form {
    J_COLOR_SPACE given, stored;
    bool progressive, arithmetic, has_profile;
    int restart_interval;
} jpeg_form;

static const jpeg_form forms[] = {
    {JCS_GRAYSCALE, .stored = JCS_GRAYSCALE},
    {JCS_RGB, JCS_YCbCr, .restart_interval = 2},
    {JCS_RGB, JCS_YCbCr, .progressive = true},
    {JCS_RGB, JCS_YCbCr, .arithmetic = true},
    {JCS_RGB, JCS_RGB, .progressive = true, .arithmetic = true},
    {JCS_CMYK, .stored = JCS_CMYK},
    {JCS_CMYK, .stored = JCS_YCCK},
};

/* Channel 3 is the inverted black ink, and passes 80% of the light. */
static int level(int block, int channel)
{
    return channel == 3 ? 204 : 30 * block + 20 * channel;
}

static void write_rows(j_compress_ptr jpeg)
{
    for (int y = 0; y < HEIGHT; y++) {
        JSAMPLE row[WIDTH * 4], *at = row;
        for (int x = 0; x < WIDTH; x++)
            for (int c = 0; c < jpeg->input_components; c++)
                *at++ = (JSAMPLE)level(1 + 3 * (y / BLOCK) + x / BLOCK, c);
        jpeg_write_scanlines(jpeg, (JSAMPROW[]){row}, 1);
    }
}

static file_bytes make_jpeg(jpeg_form form)
{
    file_bytes file;
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
    unsigned char *data = file.data, profile[PROFILE_SIZE];
    unsigned long size = sizeof file.data;
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &data, &size);
    jpeg.image_width = WIDTH;
    jpeg.image_height = HEIGHT;
    jpeg.in_color_space = form.given;
    jpeg.input_components = form.given == JCS_CMYK ? 4 : form.given == JCS_RGB ? 3 : 1;
    jpeg_set_defaults(&jpeg);
    jpeg_set_colorspace(&jpeg, form.stored);
    jpeg_set_quality(&jpeg, 100, TRUE);
    jpeg.arith_code = form.arithmetic;
    jpeg.restart_interval = (unsigned)form.restart_interval;
    if (form.progressive)
        jpeg_simple_progression(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    make_profile(profile, "RGB ");
    if (form.has_profile)
        jpeg_write_icc_profile(&jpeg, profile, sizeof profile);
    write_rows(&jpeg);
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    file.size = size;
    return file;
}

/* `blocks` numbers them as they should be seen, with '/' between rows. Frees the image. */
static void assert_blocks(gft_image image, const char *blocks, int percent)
{
    size_t across = strcspn(blocks, "/");
    assert_int_equal(image.width, across * BLOCK);
    assert_int_equal(image.width * image.height, WIDTH * HEIGHT);
    for (size_t y = BLOCK / 2; y < image.height; y += BLOCK) {
        for (size_t x = BLOCK / 2; x < image.width; x += BLOCK) {
            int block = blocks[y / BLOCK * (across + 1) + x / BLOCK] - '0';
            for (uint32_t c = 0; c < image.channels; c++) {
                int expected = level(block, (int)c) * percent / 100;
                assert_in_range(gft_image_get(&image, (y * image.width + x) * image.channels + c),
                                expected - 2, expected + 2);
            }
        }
    }
    gft_image_free(&image);
}

TEST(every_form_is_read_even_with_bytes_after_its_end)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        file_bytes file = make_jpeg(forms[i]);
        splice_in(&file, file.size, "\xFF\xD8 a trailer", 12);
        gft_image image = assert_read(&file, NULL);
        assert_int_equal(image.channels, forms[i].given == JCS_GRAYSCALE ? 1 : 3);
        assert_blocks(image, "123/456", forms[i].given == JCS_CMYK ? 80 : 100);
    }
}

TEST(every_cut_is_refused_but_a_missing_end_marker_is_not)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        file_bytes file = make_jpeg(forms[i]);
        file.size -= 2;
        assert_cuts_refused(&file, file.size);
        if (forms[i].arithmetic) {
            assert_refused(file.data, file.size, NULL, "end marker");
            continue;
        }
        assert_blocks(assert_read(&file, "end marker"), "123/456",
                      forms[i].given == JCS_CMYK ? 80 : 100);
    }
}

TEST(an_end_marker_inside_the_picture_is_refused)
{
    file_bytes file = make_jpeg(forms[0]);
    splice_in(&file, file.size - 20, "\xFF\xD9", 2);
    assert_refused(file.data, file.size, NULL, "premature end");
}

TEST(all_orientations_are_applied_in_both_byte_orders)
{
    static const char *const seen[] = {"123/456",  "123/456",  "321/654",  "654/321",  "456/123",
                                       "14/25/36", "41/52/63", "63/52/41", "36/25/14", "123/456"};
    for (int orientation = 0; orientation <= 9; orientation++) {
        for (const char *order = "IM"; *order; order++) {
            uint8_t segment[10 + EXIF_SIZE] = {0xFF, 0xE1, 0, 8 + EXIF_SIZE, 'E', 'x', 'i', 'f'};
            file_bytes file = make_jpeg(forms[1]);
            make_exif(segment + 10, *order, orientation);
            splice_in(&file, AFTER_START, segment, sizeof segment);
            splice_in(&file, AFTER_START, "\xFF\xE1\0\12http://n",
                      12); /* XMP uses this marker too */
            assert_blocks(assert_read(&file, NULL), seen[orientation], 100);
        }
    }
}

TEST(limits_hold_and_the_profile_is_kept)
{
    file_bytes file = make_jpeg((jpeg_form){JCS_RGB, JCS_YCbCr, .has_profile = true});
    assert_profile_kept(&file);
    assert_refused(file.data, file.size, &(image_limits){WIDTH * HEIGHT - 1, PROFILE_SIZE},
                   "--max-pixels");
}

static void count_warning(j_common_ptr jpeg, int level)
{
    jpeg->err->num_warnings += level < 0;
}

static void escape(j_common_ptr jpeg)
{
    longjmp(*(jmp_buf *)jpeg->client_data, 1);
}

static bool libjpeg_complains(const file_bytes *file)
{
    static struct jpeg_error_mgr errors;
    static struct jpeg_decompress_struct jpeg;
    static jmp_buf exit_point;
    jpeg.err = jpeg_std_error(&errors);
    errors.emit_message = count_warning;
    errors.error_exit = escape;
    jpeg_create_decompress(&jpeg);
    jpeg.client_data = &exit_point;
    if (setjmp(exit_point)) {
        errors.num_warnings++;
    } else {
        jpeg_mem_src(&jpeg, file->data, file->size);
        jpeg_read_header(&jpeg, TRUE);
        jpeg_read_coefficients(&jpeg);
        jpeg_finish_decompress(&jpeg);
    }
    jpeg_destroy_decompress(&jpeg);
    return errors.num_warnings > 0;
}

TEST(every_changed_bit_that_libjpeg_notices_is_refused)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        file_bytes file = make_jpeg(forms[i]);
        const uint8_t *scan = memmem(file.data, file.size, "\xFF\xDA", 2);
        int noticed = 0;
        for (size_t at = (size_t)(scan - file.data) + 2 + scan[3]; at < file.size - 2; at++) {
            file.data[at] ^= (uint8_t)(1 << at % 8);
            if (libjpeg_complains(&file) && ++noticed)
                assert_refused(file.data, file.size, NULL, "");
            file.data[at] ^= (uint8_t)(1 << at % 8);
        }
        assert_true(noticed > 0);
    }
}

TEST(a_bad_code_is_refused_however_much_follows_it)
{
    static const uint8_t padding[4096];
    file_bytes file = make_flat_jpeg(248, 248, 0);
    gft_image image = assert_read(&file, NULL);
    gft_image_free(&image);
    file = make_flat_jpeg(248, 248, 0x80);
    splice_in(&file, file.size - 2, padding, sizeof padding);
    assert_refused(file.data, file.size, NULL, "bad Huffman code");
}

TEST(other_processes_are_refused_by_name)
{
    static const char *const forms_by_marker[] = {"\xC3lossless JPEG is", "\xCBlossless JPEG is",
                                                  "\xF7JPEG-LS is", "\xDEhierarchical JPEG is"};
    for (size_t k = 0; k < COUNT_OF(forms_by_marker); k++) {
        file_bytes file = make_flat_jpeg(8, 8, 0);
        uint8_t *frame = memmem(file.data, file.size, "\xFF\xC0", 2);
        frame[1] = (uint8_t)forms_by_marker[k][0];
        frame[4] = 16;
        assert_refused(file.data, file.size, NULL, forms_by_marker[k] + 1);
    }
}

TEST(further_pictures_are_a_warning_unless_they_are_thumbnails)
{
    enum {
        CLASS = 8 + 26 + 16 + 1
    };
    uint8_t list[8 + 26 + 32] =
        "\xFF\xE2\0\x40MPF\0MM\0*\0\0\0\10\0\1\xB0\2\0\7\0\0\0\x20\0\0\0\x1A";
    const file_bytes one = make_flat_jpeg(1, 1, 0);
    for (uint8_t kind = 0; kind < 4; kind++) {
        file_bytes file = one;
        list[CLASS] = kind;
        if (kind < 3)
            splice_in(&file, AFTER_START, list, sizeof list);
        assert_picture(assert_read(&file, NULL), "1x1x1/255: 128");
        splice_in(&file, file.size, one.data, one.size);
        assert_picture(assert_read(&file, kind == 1 ? NULL : "several pictures"), "1x1x1/255: 128");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_is_read_even_with_bytes_after_its_end),
        cmocka_unit_test(every_cut_is_refused_but_a_missing_end_marker_is_not),
        cmocka_unit_test(an_end_marker_inside_the_picture_is_refused),
        cmocka_unit_test(all_orientations_are_applied_in_both_byte_orders),
        cmocka_unit_test(limits_hold_and_the_profile_is_kept),
        cmocka_unit_test(every_changed_bit_that_libjpeg_notices_is_refused),
        cmocka_unit_test(a_bad_code_is_refused_however_much_follows_it),
        cmocka_unit_test(other_processes_are_refused_by_name),
        cmocka_unit_test(further_pictures_are_a_warning_unless_they_are_thumbnails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
