#include "tests/support/picture_files.h"

#include <string.h>

typedef struct example {
    const char *bytes;
    size_t size;
    const char *expected;
} example;

#define BYTES(text) text, sizeof(text) - 1

static file_bytes file_of(const char *bytes, size_t size)
{
    file_bytes file = {0};
    splice_in(&file, 0, bytes, size);
    return file;
}

TEST(every_form_gives_its_samples)
{
    static const example examples[] = {
        {BYTES("P1 3 1 10 1"), "3x1x1/1: 0 1 0"},
        {BYTES("P2\n# note\n2 1 # note\n1000\n999 # note\n0\n"), "2x1x1/1000: 999 0"},
        {BYTES("P3\r\n1 1\r\n7\r\n1 2\t7\r\n"), "1x1x3/7: 1 2 7"},
        {BYTES("P4 3 2\n\xA0\x5F"), "3x2x1/1: 0 1 0 1 0 1"},
        {BYTES("P5#note\n2 1 1\n\0\1"), "2x1x1/1: 0 1"},
        {BYTES("P5 1 1 256\n\1\0"), "1x1x1/256: 256"},
        {BYTES("P6 1 1 65535\n\1\2\3\4\xFF\xFF"), "1x1x3/65535: 258 772 65535"},
        {BYTES("P7\r\n#\r\nHEIGHT 1\r\nWIDTH 1\r\nDEPTH 2\r\nMAXVAL 99\r\nENDHDR\r\n\n\3"),
         "1x1x2/99: 10 3"},
        {BYTES("P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 100\nTUPLTYPE CMYK\nENDHDR\n\0\x32\x64\x14"),
         "1x1x3/100: 80 40 0"},
        /* First samples that look like a part of the header. */
        {BYTES("P5 2 1 255\n\n "), "2x1x1/255: 10 32"},
        {BYTES("P5 2 1 255\n\n\1\n"), "2x1x1/255: 10 1"},
        {BYTES("P5 2 1 255\n#\n"), "2x1x1/255: 35 10"},
        {BYTES("P5 2 1 255 \r\n"), "2x1x1/255: 13 10"},
        {BYTES("P5\r2 1\r255\r\n\1"), "2x1x1/255: 10 1"},
        /* Header ends that look like samples. */
        {BYTES("P5\r\n2 1\r\n255\r\n\n\1\r\n"), "2x1x1/255: 10 1"},
        {BYTES("P5 2 1 255\r\n\1\2"), "2x1x1/255: 1 2"},
        {BYTES("P5 2 1 255#note\n\1\2"), "2x1x1/255: 1 2"},
        {BYTES("P5 2 1 255 # note\n\1\2"), "2x1x1/255: 1 2"},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        file_bytes file = file_of(examples[i].bytes, examples[i].size);
        assert_picture(assert_read(&file, NULL), examples[i].expected);
    }
}

TEST(bad_and_foreign_files_are_named)
{
    static const example examples[] = {
        {BYTES(""), "empty"},
        {BYTES("hello"), "not a PNG"},
        {BYTES("GIF89a"), "GIF"},
        {BYTES("RIFF\0\0\0\0WEBPVP8 "), "WebP"},
        {BYTES("\0\0\0\x20"
               "ftypavif"),
         "AVIF"},
        {BYTES("BM\0\0\0\0\0\0\0\0\0\0\0\0\x28\0\0\0"), "BMP"},
        {BYTES("P5 0 1 255\n"), "the width"},
        {BYTES("P5 1 -1 255\n\0"), "the height"},
        {BYTES("P5 1 99999999999999999999 255\n\0"), "the height"},
        {BYTES("P5 1 1 0\n\0"), "maxval"},
        {BYTES("P5 1 1 65536\n\0\0"), "maxval"},
        {BYTES("P5 1 1 7\n\10"), "a sample"},
        {BYTES("P2 1 1 7\n1.5"), "a sample"},
        {BYTES("P1 1 1 2"), "a sample"},
        {BYTES("P2 2 1 7\n1    "), "cut short"},
        {BYTES("P6 16000 16000 255\n\0"), "cut short"},
        {BYTES("P6 16385 16384 255\n\0"), "--max-pixels"},
        {BYTES("P7\nWIDTH 1\nENDHDR\n\0"), "missing"},
        {BYTES("P7\nWIDTH 1\nHEIGHT 1\nDEPTH 5\nMAXVAL 9\nENDHDR\n\0\0\0\0\0"), "depth 5"},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        assert_refused(examples[i].bytes, examples[i].size, NULL, examples[i].expected);
}

TEST(every_cut_is_refused)
{
    file_bytes file = file_of(BYTES("P6\r\n2 1\r\n255\r\nabcdef"));
    assert_cuts_refused(&file, file.size);
}

TEST(a_second_picture_is_a_warning)
{
    file_bytes file = file_of(BYTES("P5 1 1 9\n\1P5 1 1 9\n\2"));
    assert_picture(assert_read(&file, "first picture"), "1x1x1/9: 1");
}

static gft_image rewritten(const gft_image *image, image_format format, const char *warning)
{
    file_bytes file;
    image_report report;
    FILE *stream = fmemopen(file.data, sizeof file.data, "wb");
    assert_true(image_write(stream, format, image, &report));
    file.size = (size_t)ftell(stream);
    assert_int_equal(fclose(stream), 0);
    assert_contains(report.warning, warning);
    return assert_read(&file, NULL);
}

TEST(each_writer_keeps_what_its_format_can)
{
    uint16_t samples[] = {1023, 300, 1, 0};
    gft_image image = {2, 1, 2, 1023, samples, {0}};
    assert_picture(rewritten(&image, IMAGE_PAM, ""), "2x1x2/1023: 1023 300 1 0");
    assert_picture(rewritten(&image, IMAGE_PNG, ""), "2x1x2/65535: 65535 19218 64 0");
    assert_picture(rewritten(&image, IMAGE_PNM, "alpha"), "2x1x1/1023: 1023 1");
    assert_picture(rewritten(&image, IMAGE_PPM, "alpha"), "2x1x3/1023: 1023 1023 1023 1 1 1");
    image = (gft_image){1, 1, 4, 1023, samples, {0}};
    assert_picture(rewritten(&image, IMAGE_PPM, "alpha"), "1x1x3/1023: 1023 300 1");
    image = (gft_image){3, 1, 1, 3, (uint8_t[]){3, 0, 2}, {0}};
    assert_picture(rewritten(&image, IMAGE_PNG, ""), "3x1x1/3: 3 0 2");
}

TEST(a_channel_that_the_tuple_type_does_not_name_is_dropped)
{
    static const char text[] =
        "P7\nWIDTH 2\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_NIR\nENDHDR\n\1\2\3\4\5\6\7\10";
    file_bytes file = {0};
    splice_in(&file, 0, text, sizeof text - 1);
    assert_picture(assert_read(&file, "extra channel"), "2x1x3/255: 1 2 3 5 6 7");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_its_samples),
        cmocka_unit_test(bad_and_foreign_files_are_named),
        cmocka_unit_test(every_cut_is_refused),
        cmocka_unit_test(a_second_picture_is_a_warning),
        cmocka_unit_test(each_writer_keeps_what_its_format_can),
        cmocka_unit_test(a_channel_that_the_tuple_type_does_not_name_is_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
