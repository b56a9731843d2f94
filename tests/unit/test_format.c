/* Damaged, foreign and future streams and models. */
#include "codec/base/hash.h"
#include "codec/model/stack.h"
#include "codec/picture/header.h"
#include "codec/stack/stack.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/input.h"

#include <stdlib.h>
#include <string.h>

static gft_status decode(const uint8_t *data, size_t size, const gft_decode_options *options)
{
    gft_image image;
    gft_status status = gft_decode(data, size, NULL, options, &image);
    assert_true((status == GFT_OK) == (image.samples != NULL));
    gft_image_free(&image);
    return status;
}

static gft_status open_model(const void *data, size_t size)
{
    gft_model *model;
    gft_status status = gft_model_open(data, size, &model);
    assert_true((status == GFT_OK) == (model != NULL));
    gft_model_close(model);
    return status;
}

static gft_encoded small_stream(void)
{
    static uint8_t profile[] = "a profile";
    gft_image image = make_scene(SCENE_MIXED, 24, 20, 4, 255);
    image.colour =
        (gft_colour){profile, sizeof profile, 45455, {1, 2, 3, 4, 5, 6, 7, UINT32_MAX}, 2};
    gft_encoded encoded = round_trip(&image, NULL, at_target(GFT_TARGET_STEP, 30), NULL);
    free(image.samples);
    return encoded;
}

static gft_model *small_model(void)
{
    input_bytes file;
    gft_model *model;
    assert_int_equal(input_read_quietly("tests/golden/mean.gftm", &file), 0);
    assert_int_equal(gft_model_open(file.data, file.size, &model), GFT_OK);
    free(file.data);
    return model;
}

TEST(colour_metadata_survives)
{
    gft_encoded encoded = small_stream();
    gft_image image;
    assert_int_equal(gft_decode(encoded.data, encoded.size, NULL, NULL, &image), GFT_OK);
    assert_string_equal(image.colour.icc, "a profile");
    assert_true(image.colour.gamma == 45455 && image.colour.srgb == 2);
    assert_true(image.colour.chromaticities[0] == 1 &&
                image.colour.chromaticities[7] == UINT32_MAX);
    gft_image_free(&image);
    gft_encoded_free(&encoded);
}

TEST(every_cut_and_changed_bit_of_a_stream_is_refused)
{
    gft_encoded e = small_stream();
    for (size_t size = 0; size < e.size; size++)
        assert_int_equal(decode(e.data, size, NULL), size ? GFT_DAMAGED_STREAM : GFT_NOT_A_STREAM);
    for (size_t bit = 0; bit < 8 * e.size; bit++) {
        e.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_int_equal(decode(e.data, e.size, NULL),
                         bit < 32 ? GFT_NOT_A_STREAM : GFT_DAMAGED_STREAM);
        e.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    gft_encoded_free(&e);
}

/* Past the header, where all bytes are hashed alike, one place in 499 stands for the rest. */
TEST(cuts_and_changed_bits_of_a_model_are_refused)
{
    gft_model *model = small_model();
    uint8_t *bytes = (uint8_t *)model;
    const size_t size = model->size;
    for (size_t bit = 0; bit < 8 * size;
         bit += bit < 8 * sizeof *model || bit > 8 * size - 999 ? 1 : 499) {
        assert_int_equal(open_model(bytes, bit / 8), bit < 8 ? GFT_NOT_A_MODEL : GFT_DAMAGED_MODEL);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_int_equal(open_model(bytes, size), bit < 32 ? GFT_NOT_A_MODEL : GFT_DAMAGED_MODEL);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    gft_model_close(model);
}

TEST(a_sealed_model_is_still_checked)
{
    for (int fault = 0; fault < 5; fault++) {
        gft_model *model = small_model();
        gft_view view;
        gft_model_view(model, &view);
        const gft_set *set = &view.sets[0];
        set->coefficients[3].neighbours[1] = fault == 0 ? 3 : fault == 1 ? 17 : 16;
        view.odds[2][1][0][0] = fault != 2;
        set->variances[0] = fault == 3 ? -1 : 1;
        model->shapes[0].halves = fault == 4;
        gft_model_seal(model);
        assert_int_equal(open_model(model, model->size), GFT_DAMAGED_MODEL);
        gft_model_close(model);
    }
}

/* gft_model_seal needs a known version, but the checksum is the same in all. */
static gft_status open_as_version(gft_model *model, uint32_t version)
{
    const size_t envelope = offsetof(gft_model, size);
    uint64_t seed;
    model->version = version;
    memcpy(&seed, model, sizeof seed);
    model->checksum = gft_hash((uint8_t *)model + envelope, model->size - envelope, seed);
    return open_model(model, model->size);
}

TEST(later_versions_and_other_models_are_named)
{
    gft_encoded e = small_stream();
    gft_model *model = small_model();
    gft_image image;
    assert_int_equal(gft_decode(e.data, e.size, model, NULL, &image), GFT_WRONG_MODEL);
    e.data[4] = GFT_STACK_VERSION + 1;
    gft_stream_seal(e.data, e.size);
    assert_int_equal(decode(e.data, e.size, NULL), GFT_NEWER_FORMAT);
    e.data[4] = 0;
    gft_stream_seal(e.data, e.size);
    assert_int_equal(decode(e.data, e.size, NULL), GFT_DAMAGED_STREAM);
    assert_int_equal(open_as_version(model, GFT_STACK_MODEL_VERSION), GFT_DAMAGED_MODEL);
    assert_int_equal(open_as_version(model, GFT_STACK_MODEL_VERSION + 1), GFT_NEWER_FORMAT);
    assert_int_equal(open_as_version(model, 0), GFT_DAMAGED_MODEL);
    gft_model_close(model);
    gft_encoded_free(&e);
}

TEST(the_built_in_model_is_whole_and_small_enough)
{
    const gft_model *model = gft_model_builtin();
    assert_int_equal(open_model(model, model->size), GFT_OK);
    assert_true(model->size <= 4000000);
}

TEST(limits_are_exact)
{
    gft_encoded e = small_stream();
    gft_decode_options options = gft_decode_defaults();
    options.max_pixels = 24 * 20;
    options.max_metadata = 10;
    assert_int_equal(decode(e.data, e.size, &options), GFT_OK);
    options.max_pixels--;
    assert_int_equal(decode(e.data, e.size, &options), GFT_OVER_LIMIT);
    options.max_pixels++;
    options.max_metadata--;
    assert_int_equal(decode(e.data, e.size, &options), GFT_OVER_LIMIT);
    gft_encoded_free(&e);
}

TEST(a_small_file_cannot_claim_a_large_picture)
{
    /* 16384 x 16384 is within the limit on pixels, but its one band is empty. */
    uint8_t claim[] = {0x89, 'G',  'F', 'T', 1,   0,  0, 0, 0, 0, 0x80, 0x80, 1,
                       0x80, 0x80, 1,   100, 100, 16, 1, 0, 0, 0, 0,    0};
    memcpy(claim + 6, &gft_model_builtin()->id, 4);
    gft_stream_seal(claim, sizeof claim);
    assert_int_equal(decode(claim, sizeof claim, NULL), GFT_DAMAGED_STREAM);
    gft_header header;
    assert_int_equal(gft_header_read(&header, claim, sizeof claim), GFT_DAMAGED_STREAM);
    assert_true(header.width == 16384 && header.height == 16384 && header.band_start[1] == 512);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(colour_metadata_survives),
        cmocka_unit_test(every_cut_and_changed_bit_of_a_stream_is_refused),
        cmocka_unit_test(cuts_and_changed_bits_of_a_model_are_refused),
        cmocka_unit_test(a_sealed_model_is_still_checked),
        cmocka_unit_test(later_versions_and_other_models_are_named),
        cmocka_unit_test(the_built_in_model_is_whole_and_small_enough),
        cmocka_unit_test(limits_are_exact),
        cmocka_unit_test(a_small_file_cannot_claim_a_large_picture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
