/* What ImageMagick cannot write or judge; tests/cli/images.bats has the usual forms. */
#include "tests/support/picture_files.h"

#include <tiffio.h>

enum {
    SHORT = 3,
    LONG = 4,
    UNDEFINED = 7,
    DATA_AT = 512, /* where the strip starts */
    EXTRA_AT = 256 /* room for a palette or a profile */
};

typedef struct field {
    uint32_t tag, type, count, value;
} field;

static void put_field(file_bytes *file, field f)
{
    uint8_t *entry = file->data + 10 + 12 * (size_t)file->data[9]++;
    set_big_endian(entry, f.tag << 16 | f.type);
    set_big_endian(entry + 4, f.count);
    set_big_endian(entry + 8, f.type == SHORT && f.count == 1 ? f.value << 16 : f.value);
}

/* A big-endian file with one uncompressed strip, which comes last. */
static file_bytes make_tiff(uint32_t width, uint32_t height, uint32_t samples, uint32_t bits,
                            uint32_t photometric, const char *strip, uint32_t size)
{
    file_bytes file = {"MM\0*\0\0\0\10", DATA_AT};
    const field fields[] = {
        {TIFFTAG_IMAGEWIDTH, LONG, 1, width},     {TIFFTAG_IMAGELENGTH, LONG, 1, height},
        {TIFFTAG_BITSPERSAMPLE, SHORT, 1, bits},  {TIFFTAG_PHOTOMETRIC, SHORT, 1, photometric},
        {TIFFTAG_STRIPOFFSETS, LONG, 1, DATA_AT}, {TIFFTAG_SAMPLESPERPIXEL, SHORT, 1, samples},
        {TIFFTAG_STRIPBYTECOUNTS, LONG, 1, size},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        put_field(&file, fields[i]);
    splice_in(&file, DATA_AT, strip, size);
    return file;
}

TEST(odd_depths_keep_their_range)
{
    file_bytes file = make_tiff(2, 1, 1, 12, PHOTOMETRIC_MINISWHITE, "\x00\x1F\xFD", 3);
    assert_picture(assert_read(&file, NULL), "2x1x1/4095: 4094 2");
}

TEST(signed_samples_keep_their_order)
{
    file_bytes file = make_tiff(3, 1, 1, 16, PHOTOMETRIC_MINISBLACK, "\x80\0\xFF\xFF\0\1", 6);
    put_field(&file, (field){TIFFTAG_SAMPLEFORMAT, SHORT, 1, SAMPLEFORMAT_INT});
    assert_picture(assert_read(&file, "signed"), "3x1x1/65535: 0 32767 32769");
}

TEST(premultiplied_alpha_is_undone)
{
    file_bytes file = make_tiff(2, 1, 2, 8, PHOTOMETRIC_MINISBLACK, "\x11\x33\0\0", 4);
    put_field(&file, (field){TIFFTAG_EXTRASAMPLES, SHORT, 1, EXTRASAMPLE_ASSOCALPHA});
    assert_picture(assert_read(&file, NULL), "2x1x2/255: 85 51 0 0");
}

TEST(palettes_have_the_depth_of_their_colours)
{
    static const struct {
        uint32_t entries;
        const char *expected;
    } palettes[] = {{0x0101FFFF, "2x1x1/255: 1 255"},
                    {0x0100FF00, "2x1x1/255: 1 255"},
                    {0x000100FF, "2x1x1/255: 1 255"},
                    {0x0102FFFF, "2x1x1/65535: 258 65535"}};
    for (size_t i = 0; i < COUNT_OF(palettes); i++) {
        file_bytes file = make_tiff(2, 1, 1, 1, PHOTOMETRIC_PALETTE, "\x40", 1);
        put_field(&file, (field){TIFFTAG_COLORMAP, SHORT, 6, EXTRA_AT});
        for (size_t colour = 0; colour < 3; colour++)
            set_big_endian(file.data + EXTRA_AT + 4 * colour, palettes[i].entries);
        assert_picture(assert_read(&file, NULL), palettes[i].expected);
    }
}

TEST(the_profile_is_kept_and_every_cut_is_refused)
{
    file_bytes file = make_tiff(1, 2, 3, 8, PHOTOMETRIC_RGB, "abcdef", 6);
    put_field(&file, (field){TIFFTAG_ICCPROFILE, UNDEFINED, PROFILE_SIZE, EXTRA_AT});
    make_profile(file.data + EXTRA_AT, "RGB ");
    assert_profile_kept(&file);
    assert_cuts_refused(&file, file.size);
}

TEST(a_small_file_cannot_claim_a_huge_picture)
{
    file_bytes file = make_tiff(16000, 16000, 3, 16, PHOTOMETRIC_RGB, "ab", 2);
    assert_refused(file.data, file.size, NULL, "cut short");
    file = make_tiff(100000, 100000, 1, 8, PHOTOMETRIC_MINISBLACK, "ab", 2);
    assert_refused(file.data, file.size, NULL, "--max-pixels");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(odd_depths_keep_their_range),
        cmocka_unit_test(signed_samples_keep_their_order),
        cmocka_unit_test(premultiplied_alpha_is_undone),
        cmocka_unit_test(palettes_have_the_depth_of_their_colours),
        cmocka_unit_test(the_profile_is_kept_and_every_cut_is_refused),
        cmocka_unit_test(a_small_file_cannot_claim_a_huge_picture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
