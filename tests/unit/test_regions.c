/* Blocks of flat regions. */
#include "codec/encoder/drawing.h"
#include "codec/encoder/stream.h"
#include "codec/regions/regions.h"
#include "learn/train/train.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/image/image.h"

#include <math.h>

static const gft_model *model;

/* Lines of 7x9 glyphs from an alphabet of `letters`, in two inks, with a slanted band behind. */
static gft_image make_page(uint32_t width, uint32_t height, uint32_t channels, uint32_t max_value,
                           uint32_t letters)
{
    static const double colours[4][4] = {
        {1, 1, 1, 1}, {0.6, 0.8, 0.4, 1}, {0, 0, 0, 1}, {0.8, 0, 0.2, 0}};
    gft_image image;
    assert_int_equal(gft_image_alloc(&image, width, height, channels, max_value), GFT_OK);
    size_t at = 0;
    for (uint32_t y = 0; y < height; y++)
        for (uint32_t x = 0; x < width; x++) {
            unsigned short place[3] = {1, (unsigned short)(x / 11 * 977),
                                       (unsigned short)(y / 13 * 331)};
            unsigned short glyph[3] = {(unsigned short)(nrand48(place) / 999 % letters), 5, 9};
            const uint64_t shape =
                (uint64_t)nrand48(glyph) << 31 ^ (uint64_t)jrand48(glyph) * 0x9e3779b97f4a7c15;
            const bool ink = x % 11 >= 4 && y % 13 < 9 && shape >> (y % 13 * 7 + x % 11 - 4) & 1;
            const double *colour = colours[ink ? 2 + y / 13 % 2 : (x + 2 * y) / 90 % 2];
            for (uint32_t channel = 0; channel < channels; channel++)
                gft_image_set(&image, at++, (uint32_t)lrint(max_value * colour[channel]));
        }
    return image;
}

static bool load_scene(void *context, size_t index, gft_image *image)
{
    (void)context;
    (void)index;
    *image = make_scene(SCENE_MIXED, 64, 64, 3, 255);
    return true;
}

static int train_a_model(void **state)
{
    static gft_recipe recipe = {
        .prior = {.kind = GFT_PRIOR_CONSTANT}, .rho = 0.1, .rounds = 1, .steps = {6, 72}};
    static const uint64_t fingerprint = 1;
    static const gft_corpus corpus = {1, &fingerprint, 64 * 64, NULL, load_scene};
    static gft_fault fault;
    static gft_run run;
    gft_run_start(&run, 0, &fault);
    recipe.run = &run;
    recipe.header.version = GFT_MODEL_VERSION;
    recipe.header.shapes[1] = recipe.header.shapes[GFT_SIZES + 1] = (gft_shape){1, 8, 8, 0, 0, 0};
    gft_trainer *trainer = gft_trainer_create(&recipe, &corpus);
    assert_non_null(trainer);
    assert_true(gft_trainer_run_round(trainer));
    model = gft_trainer_model(trainer);
    *state = trainer;
    return 0;
}

static int free_trainer(void **state)
{
    gft_trainer_destroy(*state);
    return 0;
}

static gft_header header_of(const gft_encoded *encoded)
{
    gft_header header;
    assert_int_equal(gft_header_read(&header, encoded->data, encoded->size), GFT_OK);
    return header;
}

static size_t size_of_page(uint32_t letters, bool regions)
{
    gft_image image = make_page(200, 130, 3, 255, letters);
    const gft_encoding encoding = {.image = &image,
                                   .model = model,
                                   .dsp = gft_dsp_find(NULL),
                                   .effort = gft_effort_of(3, gft_model_format(GFT_MODEL_VERSION)),
                                   .threads = 1,
                                   .step = 12,
                                   .lambda_scale = 1,
                                   .regions = regions};
    uint8_t *data;
    size_t size;
    assert_int_equal(gft_encode_stream(&encoding, &data, &size), GFT_OK);
    free(data);
    gft_image_free(&image);
    return size;
}

TEST(a_page_is_far_smaller_as_regions_and_smaller_still_if_its_glyphs_repeat)
{
    const size_t plain = size_of_page(9999, false), varied = size_of_page(9999, true);
    assert_true(varied < plain / 4);
    assert_true(size_of_page(4, true) < varied / 2);
}

TEST(a_few_colours_come_back_exactly_at_a_fine_step)
{
    gft_image image = make_page(97, 75, 3, 255, 20), decoded;
    gft_encoded encoded = round_trip(&image, model, at_target(GFT_TARGET_STEP, 5), &decoded);
    assert_int_equal(gft_image_fingerprint(&image), gft_image_fingerprint(&decoded));
    gft_encoded_free(&encoded);
    gft_image_free(&decoded);
    gft_image_free(&image);
}

/* With a patch of a scene, so that regions border on transforms. */
TEST(any_size_depth_and_step_comes_back_within_the_step)
{
    static const uint32_t max_values[] = {1, 3, 255, 255, 1023, 4095, 65535};
    unsigned short random[3] = {1, 2, 3};
    int with_regions = 0;
    for (uint32_t trial = 0; trial < 70; trial++) {
        const uint32_t width = 9 + (uint32_t)nrand48(random) % 70,
                       max_value = max_values[trial % 7];
        const uint32_t height = 1 + (uint32_t)nrand48(random) % 70, channels = 1 + trial % 4;
        gft_image image = make_page(width, height, channels, max_value, 5);
        gft_image patch = make_scene(SCENE_MIXED, width, height, channels, max_value);
        for (size_t i = 0; i < gft_image_sample_count(&image); i++)
            if (i / channels % width + i / channels / width > 60 + trial % 30)
                gft_image_set(&image, i, gft_image_get(&patch, i));
        gft_encode_options options =
            at_target(GFT_TARGET_STEP, exp2((double)(nrand48(random) % 19 - 8)));
        gft_encoded encoded = round_trip(&image, model, options, NULL);
        with_regions += header_of(&encoded).regions;
        assert_true(encoded.psnr >
                    -10 * log10(pow(options.value / 2 / 255, 2) + 0.25 / max_value / max_value));
        gft_encoded_free(&encoded);
        gft_image_free(&patch);
        gft_image_free(&image);
    }
    assert_true(with_regions > 50);
}

TEST(photographs_are_not_searched_for_regions)
{
    static const char *const paths[] = {"images/score/camera.png", "images/train/astronaut.png"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        gft_image image;
        assert_true(image_load(paths[i], NULL, &image));
        assert_false(gft_image_has_regions(&image));
        gft_image_free(&image);
    }
}

/* Palettes of every size, of tones as far apart as they can be, with labels at random. */
TEST(the_fullest_blocks_are_read_as_they_were_written)
{
    enum {
        WIDTH = 32 * GFT_MAX_TONES - 5,
        HEIGHT = 29
    };
    gft_regions *regions = malloc(sizeof *regions);
    gft_row *rows[2] = {gft_row_create(WIDTH, GFT_PLANES), gft_row_create(WIDTH, GFT_PLANES)};
    gft_bytes written, read;
    gft_range range = gft_range_writer(&written);
    unsigned short random[3] = {7, 8, 9};
    for (int pass = 0; pass < 2; pass++) {
        gft_regions_reset(regions, gft_dsp_find(pass ? "scalar" : NULL));
        gft_row_begin(rows[pass], NULL, 0, HEIGHT);
        for (int block = 0; block < GFT_LAYERS * GFT_MAX_TONES; block++) {
            const gft_square square = {rows[pass], block % 2, block / 2 * 32, 0, 32};
            gft_palette palette = {0};
            uint8_t labels[GFT_MAX_PIXELS];
            while (palette.count <= block / 2) {
                const int size = GFT_TONE_LIMIT >> nrand48(random) % 22,
                          value = nrand48(random) % 2 ? size : -size;
                gft_palette_add(&palette, (gft_tone){{value, -value * square.layer}});
            }
            for (int i = 0; i < GFT_MAX_PIXELS; i++)
                labels[i] = (uint8_t)(nrand48(random) % palette.count);
            gft_canvas canvas;
            gft_canvas_open(&canvas, &square);
            if (pass == 0)
                gft_canvas_store(&canvas, &palette, labels);
            assert_true(gft_code_regions_flag(regions, &range, &square));
            gft_code_regions(regions, &range, &square);
        }
        if (pass == 0) {
            gft_range_finish(&range, 0);
            range = gft_range_reader(&read, written.output, written.position);
        }
    }
    for (int i = 0; i < GFT_PLANES * HEIGHT; i++)
        assert_memory_equal(gft_row_sample(rows[0], i / HEIGHT, 0, i % HEIGHT),
                            gft_row_sample(rows[1], i / HEIGHT, 0, i % HEIGHT),
                            WIDTH * sizeof(int32_t));
    free(written.output);
    free(rows[0]);
    free(rows[1]);
    free(regions);
}

static uint64_t decode_with(const uint8_t *data, size_t size, const char *cpu, int threads)
{
    gft_decode_options options = gft_decode_defaults();
    gft_image image;
    options.cpu = cpu;
    options.threads = threads;
    assert_int_equal(gft_decode(data, size, model, &options, &image), GFT_OK);
    const uint64_t fingerprint = gft_image_fingerprint(&image);
    gft_image_free(&image);
    return fingerprint;
}

/* Zeros answer yes to everything, which fills each palette. */
TEST(any_bytes_in_two_bands_decode_alike_with_any_kernels_and_threads)
{
    gft_image image = make_page(45, 70, 3, 255, 5);
    gft_encoded encoded = round_trip(&image, model, at_target(GFT_TARGET_STEP, 12), NULL);
    gft_header header = header_of(&encoded);
    unsigned short random[3] = {3, 1, 4};
    assert_true(header.regions);
    header.bands = 2;
    header.band_start[1] = 1;
    header.band_start[2] = 3;
    for (int trial = 0; trial < 40; trial++) {
        uint8_t bytes[600], *data;
        size_t size;
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)(trial < 2 ? -trial : nrand48(random) >> (i < 2 ? 25 : 8));
        for (int band = 0; band < 2; band++) {
            header.band_data[band] = bytes + band;
            header.band_size[band] = (size_t)(trial + 1) * 14;
        }
        assert_int_equal(gft_stream_write(&header, &data, &size), GFT_OK);
        assert_int_equal(decode_with(data, size, "scalar", 1), decode_with(data, size, NULL, 2));
        free(data);
    }
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

TEST(a_format_1_stream_cannot_have_regions)
{
    gft_image image = make_page(40, 40, 1, 255, 5);
    gft_encoded encoded = round_trip(&image, model, at_target(GFT_TARGET_STEP, 12), NULL);
    gft_header header = header_of(&encoded);
    assert_true(header.regions);
    encoded.data[4] = 1;
    gft_stream_seal(encoded.data, encoded.size);
    assert_int_equal(gft_header_read(&header, encoded.data, encoded.size), GFT_DAMAGED_STREAM);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_page_is_far_smaller_as_regions_and_smaller_still_if_its_glyphs_repeat),
        cmocka_unit_test(a_few_colours_come_back_exactly_at_a_fine_step),
        cmocka_unit_test(any_size_depth_and_step_comes_back_within_the_step),
        cmocka_unit_test(photographs_are_not_searched_for_regions),
        cmocka_unit_test(the_fullest_blocks_are_read_as_they_were_written),
        cmocka_unit_test(any_bytes_in_two_bands_decode_alike_with_any_kernels_and_threads),
        cmocka_unit_test(a_format_1_stream_cannot_have_regions),
    };
    return cmocka_run_group_tests(tests, train_a_model, free_trainer);
}
