/* What ImageMagick cannot write or judge; tests/cli/images.bats has the usual forms. */
#include "tests/support/picture_files.h"

#include <string.h>
#include <tiffio.h>
#include <zlib.h>

enum {
    ASCII = 2,
    SHORT = 3,
    LONG = 4,
    UNDEFINED = 7,
    OFFSETS_FIELD = 10 + 4 * 12,
    COUNTS_FIELD = 10 + 6 * 12,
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

/* One row of grey pixels, with these bits of NewSubfileType. */
static file_bytes make_page(const char *row, uint32_t type)
{
    uint32_t width = (uint32_t)strlen(row);
    file_bytes page = make_tiff(width, 1, 1, 8, PHOTOMETRIC_MINISBLACK, row, width);
    put_field(&page, (field){TIFFTAG_SUBFILETYPE, LONG, 1, type});
    return page;
}

/* As the second page, or as the first one's sub-directory. */
static void append_page(file_bytes *file, file_bytes page, bool as_child)
{
    uint32_t start = (uint32_t)file->size;
    set_big_endian(page.data + OFFSETS_FIELD + 8, start + DATA_AT);
    splice_in(file, start, page.data, page.size);
    if (as_child)
        put_field(file, (field){TIFFTAG_SUBIFD, LONG, 1, start + 8});
    else
        set_big_endian(file->data + 10 + 12 * (size_t)file->data[9], start + 8);
}

TEST(the_full_picture_is_found_beside_its_thumbnail)
{
    for (int form = 0; form < 5; form++) {
        bool as_child = form >= 2, thumbnail_first = form % 2 == 0;
        file_bytes small = make_page("z", form == 4 ? 0 : FILETYPE_REDUCEDIMAGE),
                   full = make_page("ab", 0);
        file_bytes file = thumbnail_first ? small : full;
        append_page(&file, thumbnail_first ? full : small, as_child);
        assert_picture(assert_read(&file, NULL), "2x1x1/255: 97 98");
        if (form == 0 || form == 2)
            assert_cuts_refused(&file, file.size);
    }
}

TEST(a_raw_picture_takes_the_orientation_of_its_preview)
{
    file_bytes file = make_page("z", FILETYPE_REDUCEDIMAGE);
    put_field(&file, (field){TIFFTAG_ORIENTATION, SHORT, 1, ORIENTATION_LEFTBOT});
    append_page(&file, make_tiff(2, 1, 1, 8, PHOTOMETRIC_CFA, "ab", 2), true);
    assert_picture(assert_read(&file, "raw sensor data"), "1x2x1/255: 98 97");
}

TEST(whatever_is_left_out_is_a_warning)
{
    static const char *const stacks[] = {"ImageJ=1.54f\nimages=3\nslices=3\n",
                                         "{\"shape\": [3, 1, 2], \"truncated\": true}",
                                         "ImageJ=1.54f\nimages=1\n"};
    for (size_t k = 0; k < COUNT_OF(stacks); k++) {
        file_bytes file = make_page("ab", 0);
        put_field(&file, (field){TIFFTAG_IMAGEDESCRIPTION, ASCII, (uint32_t)strlen(stacks[k]) + 1,
                                 EXTRA_AT});
        memcpy(file.data + EXTRA_AT, stacks[k], strlen(stacks[k]));
        assert_picture(assert_read(&file, k < 2 ? "several slices" : NULL), "2x1x1/255: 97 98");
    }
    static const field volumes[] = {{TIFFTAG_IMAGEDEPTH, LONG, 1, 3}, {33629, LONG, 3, EXTRA_AT}};
    for (size_t k = 0; k < COUNT_OF(volumes); k++) {
        file_bytes file = make_page("ab", 0);
        put_field(&file, volumes[k]);
        assert_picture(assert_read(&file, "several slices"), "2x1x1/255: 97 98");
    }
    for (uint32_t type = 0; type <= FILETYPE_MASK; type += FILETYPE_MASK) {
        file_bytes file = make_page("ab", 0);
        put_field(&file, (field){TIFFTAG_SAMPLEFORMAT, SHORT, 1, SAMPLEFORMAT_INT});
        append_page(&file, make_page("xyz", type), false);
        assert_picture(
            assert_read(&file, type ? "mask is dropped; its signed"
                                    : "only the first is used without --stack; its signed"),
            "2x1x1/255: 225 226");
    }
}

TEST(only_a_sample_that_is_marked_so_is_alpha)
{
    file_bytes file = make_tiff(1, 1, 4, 8, PHOTOMETRIC_RGB, "\1\2\3\4", 4);
    put_field(&file, (field){TIFFTAG_EXTRASAMPLES, SHORT, 1, EXTRASAMPLE_UNSPECIFIED});
    assert_picture(assert_read(&file, "extra channels"), "1x1x3/255: 1 2 3");
    file = make_tiff(1, 1, 5, 8, PHOTOMETRIC_RGB, "\1\2\3\4\5", 5);
    put_field(&file, (field){TIFFTAG_EXTRASAMPLES, SHORT, 2, EXTRASAMPLE_UNASSALPHA});
    assert_picture(assert_read(&file, "extra channels"), "1x1x4/255: 1 2 3 5");
}

static file_bytes compressed(uint32_t scheme, const void *strip, size_t size)
{
    file_bytes file = make_tiff(2, 1, 1, 8, PHOTOMETRIC_MINISBLACK, strip, (uint32_t)size);
    put_field(&file, (field){TIFFTAG_COMPRESSION, SHORT, 1, scheme});
    return file;
}

TEST(other_forms_are_refused_for_what_they_are)
{
    file_bytes file = make_tiff(1, 1, 4, 8, PHOTOMETRIC_SEPARATED, "abcd", 4);
    put_field(&file, (field){TIFFTAG_INKSET, SHORT, 1, INKSET_MULTIINK});
    assert_refused(file.data, file.size, NULL, "inks other than CMYK");
    file = make_tiff(1, 1, 3, 8, PHOTOMETRIC_SEPARATED, "abc", 3);
    assert_refused(file.data, file.size, NULL, "inks other than CMYK");
    file = make_tiff(2, 2, 3, 16, PHOTOMETRIC_YCBCR, "abcdefghijkl", 12);
    assert_refused(file.data, file.size, NULL, "16-bit YCbCr TIFF is not supported");
    file = compressed(COMPRESSION_JPEG, "\xFF\xD8\xFF\xC3\0\13\10\0\1\0\2\1\1\21\0", 15);
    assert_refused(file.data, file.size, NULL, "lossless JPEG is not supported");
}

TEST(an_empty_strip_is_zeros_but_a_missing_one_is_damage)
{
    file_bytes file = make_tiff(2, 2, 1, 8, PHOTOMETRIC_MINISBLACK, "ab", 2);
    put_field(&file, (field){TIFFTAG_ROWSPERSTRIP, LONG, 1, 1});
    assert_refused(file.data, file.size, NULL, "too few strips");
    for (uint32_t at = OFFSETS_FIELD, list = EXTRA_AT; at <= COUNTS_FIELD; at += 24, list += 8) {
        memcpy(file.data + list, file.data + at + 8, 4);
        set_big_endian(file.data + at + 4, 2);
        set_big_endian(file.data + at + 8, list);
    }
    assert_picture(assert_read(&file, NULL), "2x2x1/255: 97 98 0 0");
}

TEST(damage_that_libtiff_forgives_is_refused)
{
    file_bytes file = compressed(COMPRESSION_PACKBITS,
                                 "\xFF"
                                 "a",
                                 2);
    assert_picture(assert_read(&file, NULL), "2x1x1/255: 97 97");
    file.data[DATA_AT]--;
    assert_refused(file.data, file.size, NULL, "damaged TIFF: Discarding");
    for (uLong length = 2; length <= 3; length++) {
        uint8_t packed[32];
        uLongf size = sizeof packed;
        assert_int_equal(compress(packed, &size, (const uint8_t *)"abc", length), Z_OK);
        file = compressed(COMPRESSION_ADOBE_DEFLATE, packed, size);
        assert_picture(assert_read(&file, NULL), "2x1x1/255: 97 98");
        file.data[file.size - 1] ^= 1;
        assert_refused(file.data, file.size, NULL, "incorrect data check");
    }
    file_bytes source = make_flat_jpeg(2, 1, 0);
    file = compressed(COMPRESSION_JPEG, source.data, source.size);
    assert_picture(assert_read(&file, NULL), "2x1x1/255: 128 128");
    splice_in(&source, source.size - 2, "twenty bytes of junk", 20);
    file = compressed(COMPRESSION_JPEG, source.data, source.size);
    assert_refused(file.data, file.size, NULL, "extraneous bytes");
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
        cmocka_unit_test(the_full_picture_is_found_beside_its_thumbnail),
        cmocka_unit_test(a_raw_picture_takes_the_orientation_of_its_preview),
        cmocka_unit_test(whatever_is_left_out_is_a_warning),
        cmocka_unit_test(only_a_sample_that_is_marked_so_is_alpha),
        cmocka_unit_test(other_forms_are_refused_for_what_they_are),
        cmocka_unit_test(an_empty_strip_is_zeros_but_a_missing_one_is_damage),
        cmocka_unit_test(damage_that_libtiff_forgives_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
