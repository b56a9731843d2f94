/* Round trips with the built-in model. */
#include "codec/base/hash.h"
#include "codec/decode.h"
#include "codec/encoder/stream.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/image/image.h"

#include <math.h>

/* An error of half a step in every sample, beside that of rounding to the image's levels. */
static double least_psnr(double step, uint32_t max_value)
{
    return -10 * log10(pow(step / 2 / 255, 2) + 0.25 / max_value / max_value);
}

static void assert_same_alpha(const gft_image *a, const gft_image *b, uint32_t margin)
{
    for (size_t i = a->channels - 1; i < gft_image_sample_count(a); i += a->channels) {
        uint32_t before = gft_image_get(a, i), after = gft_image_get(b, i);
        bool end = before == 0 || before == a->max_value;
        assert_true((before > after ? before - after : after - before) <= (end ? 0 : margin));
    }
}

TEST(any_size_depth_and_step_comes_back_within_the_step)
{
    static const uint32_t max_values[] = {1, 3, 100, 255, 255, 256, 1023, 4095, 65535};
    unsigned short random[3] = {4, 5, 6};
    for (int trial = 0; trial < 160; trial++) {
        uint32_t side = trial < 32 ? 4 : 70, max_value = max_values[trial % 9];
        gft_image image =
            make_scene((scene)(trial / 4 % SCENES), 1 + (uint32_t)nrand48(random) % side,
                       1 + (uint32_t)nrand48(random) % side, 1 + (uint32_t)trial % 4, max_value);
        gft_encode_options options =
            at_target(GFT_TARGET_STEP, exp2((double)(nrand48(random) % 19 - 8)));
        options.effort = 1 + trial % 7 + trial / 140 * 2;
        gft_image decoded;
        gft_encoded encoded = round_trip(&image, NULL, options, &decoded);
        /* A block of a few pixels can hold the whole error of its coefficients in one. */
        double slack = image.width * image.height < 64 ? 9 : 0;
        assert_true(encoded.psnr > least_psnr(options.value, max_value) - slack);
        if (gft_image_has_alpha(&image))
            assert_same_alpha(&image, &decoded, 0);
        gft_encoded_free(&encoded);
        gft_image_free(&decoded);
        gft_image_free(&image);
    }
}

static void hash_lines(void *context, const gft_filtered_lines *lines)
{
    for (int plane = 0; plane < lines->planes; plane++)
        for (int y = 0; y < lines->count; y++)
            *(uint64_t *)context += gft_hash(lines->jobs[plane].out + y * lines->jobs[plane].stride,
                                             (size_t)lines->width * sizeof(int32_t),
                                             (uint64_t)(lines->top + y) * 3 + (uint64_t)plane);
}

TEST(the_decoder_rebuilds_the_encoders_picture)
{
    for (uint32_t size = 1; size < 120; size += 13) {
        gft_image image = make_scene(SCENE_MIXED, size, 121 - size, 3, 255), decoded;
        uint64_t written = 0, read = 0;
        gft_encoding encoding = {.image = &image,
                                 .model = gft_model_builtin(),
                                 .dsp = gft_dsp_find(NULL),
                                 .effort = gft_effort_of(5, gft_model_format(GFT_MODEL_VERSION)),
                                 .threads = 1,
                                 .step = size / 4.0,
                                 .lambda_scale = 1,
                                 .observer = &(gft_observer){&written, .lines = hash_lines}};
        uint8_t *data;
        size_t bytes;
        assert_int_equal(gft_encode_stream(&encoding, &data, &bytes), GFT_OK);
        assert_int_equal(gft_decode_observed(data, bytes, NULL, NULL,
                                             &(gft_observer){&read, .lines = hash_lines}, &decoded),
                         GFT_OK);
        assert_true(written != 0 && written == read);
        free(data);
        gft_image_free(&decoded);
        gft_image_free(&image);
    }
}

TEST(threads_change_no_byte_and_no_pixel)
{
    gft_image image = make_scene(SCENE_MIXED, 380, 4400, 2, 255), first, second;
    gft_encode_options options = at_target(GFT_TARGET_STEP, 60);
    options.effort = 1;
    options.threads = 1;
    gft_encoded alone = round_trip(&image, NULL, options, &first);
    options.threads = 3;
    gft_encoded shared = round_trip(&image, NULL, options, NULL);
    gft_header header;
    assert_int_equal(gft_header_read(&header, alone.data, alone.size), GFT_OK);
    assert_true(header.bands >= 4);
    assert_int_equal(alone.size, shared.size);
    assert_memory_equal(alone.data, shared.data, alone.size);

    gft_decode_options one = gft_decode_defaults();
    one.threads = 1;
    assert_int_equal(gft_decode(alone.data, alone.size, NULL, &one, &second), GFT_OK);
    assert_int_equal(gft_image_fingerprint(&first), gft_image_fingerprint(&second));
    assert_same_alpha(&image, &first, 0);
    gft_encoded_free(&alone);
    gft_encoded_free(&shared);
    gft_image_free(&first);
    gft_image_free(&second);
    gft_image_free(&image);
}

TEST(two_threads_share_one_band_and_change_no_byte)
{
    static const uint32_t sizes[][2] = {{20, 200}, {150, 190}, {100, 33}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        gft_image image = make_scene(SCENE_MIXED, sizes[i][0], sizes[i][1], 4, 255);
        gft_encode_options options = at_target(GFT_TARGET_STEP, 20);
        options.threads = 1;
        gft_encoded alone = round_trip(&image, NULL, options, NULL);
        options.threads = 3;
        gft_encoded shared = round_trip(&image, NULL, options, NULL);
        gft_header header;
        assert_int_equal(gft_header_read(&header, alone.data, alone.size), GFT_OK);
        assert_true(header.bands == 1 && !header.regions);
        assert_int_equal(alone.size, shared.size);
        assert_memory_equal(alone.data, shared.data, alone.size);
        gft_encoded_free(&alone);
        gft_encoded_free(&shared);

        options.cancel = &(int){1};
        assert_int_equal(gft_encode(&image, NULL, &options, &shared), GFT_CANCELLED);
        gft_image_free(&image);
    }
}

TEST(two_threads_decode_one_band_and_change_no_pixel)
{
    gft_image image = make_scene(SCENE_MIXED, 290, 230, 2, 255), decoded[2];
    gft_encode_options options = at_target(GFT_TARGET_STEP, 30);
    options.effort = 1;
    gft_encoded encoded = round_trip(&image, NULL, options, NULL);
    gft_decode_options decoding = gft_decode_defaults();
    for (int i = 0; i < 2; i++) {
        decoding.threads = 1 + i;
        assert_int_equal(gft_decode(encoded.data, encoded.size, NULL, &decoding, &decoded[i]),
                         GFT_OK);
    }
    assert_int_equal(gft_image_fingerprint(&decoded[0]), gft_image_fingerprint(&decoded[1]));
    gft_image_free(&decoded[0]);
    gft_image_free(&decoded[1]);
    decoding.cancel = &(int){1};
    assert_int_equal(gft_decode(encoded.data, encoded.size, NULL, &decoding, decoded),
                     GFT_CANCELLED);
    gft_encoded_free(&encoded);
    gft_image_free(&image);
}

static void count_block(void *context, const gft_coder *coder, const gft_site *site,
                        const gft_block *block, gft_samples prediction __attribute__((unused)))
{
    (void)coder;
    int(*counts)[2][2] = context;
    counts[site->set->secondary][site->area.width != site->area.height][block->transposed]++;
}

TEST(a_photograph_takes_every_kind_of_block)
{
    gft_image image, decoded;
    assert_true(image_load("images/score/camera.png", NULL, &image));
    gft_encode_options options = at_target(GFT_TARGET_STEP, 40);
    options.effort = 7;
    gft_encoded encoded = round_trip(&image, NULL, options, NULL);
    int counts[2][2][2] = {0};
    assert_int_equal(gft_decode_observed(encoded.data, encoded.size, NULL,
                                         &(gft_decode_options){.threads = 1,
                                                               .max_pixels = UINT64_MAX,
                                                               .max_metadata = UINT64_MAX},
                                         &(gft_observer){counts, .block = count_block}, &decoded),
                     GFT_OK);
    for (int kind = 0; kind < 8; kind++)
        assert_true(counts[kind / 4][kind / 2 % 2][kind % 2] > 0);
    gft_encoded_free(&encoded);
    gft_image_free(&decoded);
    gft_image_free(&image);
}

/* The bits at 35 dB, for the usual 15% a dB. */
static double cost_with(const gft_image *image, const gft_effort *effort)
{
    const gft_encoding encoding = {.image = image,
                                   .model = gft_model_builtin(),
                                   .dsp = gft_dsp_find(NULL),
                                   .effort = effort,
                                   .step = 24,
                                   .lambda_scale = 1};
    gft_encoded encoded;
    assert_int_equal(gft_encode_measured(&encoding, &encoded), GFT_OK);
    const double cost = 8 * (double)encoded.size * exp(-0.15 * (encoded.psnr - 35));
    gft_encoded_free(&encoded);
    return cost;
}

TEST(later_paths_have_no_more_finalists_than_the_best)
{
    gft_image image;
    assert_true(image_load("images/score/camera.png", NULL, &image));
    image.height = 96;
    gft_effort effort = *gft_effort_of(8, gft_model_format(GFT_MODEL_VERSION));
    effort.finalists = effort.beam.finalists = 1;
    const double with_as_many = cost_with(&image, &effort);
    effort.beam.finalists = 100 * GFT_MAX_FINALISTS; /* would overrun the list of them */
    assert_true(cost_with(&image, &effort) == with_as_many);
    gft_image_free(&image);
}

TEST(a_beam_beats_the_greedy_search)
{
    gft_image image;
    assert_true(image_load("images/score/camera.png", NULL, &image));
    image.height = 200;
    gft_effort effort = *gft_effort_of(8, gft_model_format(GFT_MODEL_VERSION));
    const double with_beam = cost_with(&image, &effort);
    memset(&effort.beam, 0, sizeof effort.beam);
    assert_true(with_beam < 0.99 * cost_with(&image, &effort));
    gft_image_free(&image);
}

TEST(instruction_sets_change_no_byte)
{
    const char *const cpus[] = {"avx2", "avx512", "neon"};
    gft_image image = make_scene(SCENE_MIXED, 75, 50, 3, 255);
    gft_encode_options options = at_target(GFT_TARGET_STEP, 10);
    options.cpu = "scalar";
    gft_encoded plain = round_trip(&image, NULL, options, NULL), other;
    for (size_t i = 0; i < COUNT_OF(cpus); i++) {
        options.cpu = cpus[i];
        gft_status status = gft_encode(&image, NULL, &options, &other);
        assert_int_equal(status, gft_dsp_find(cpus[i]) ? GFT_OK : GFT_UNSUPPORTED_CPU);
        assert_true(status != GFT_OK ||
                    (other.size == plain.size && memcmp(other.data, plain.data, plain.size) == 0));
        gft_encoded_free(&other);
    }
    gft_encoded_free(&plain);
    gft_image_free(&image);
}

TEST(quality_rises_to_near_lossless_at_every_depth)
{
    for (uint32_t max_value = 255; max_value <= UINT16_MAX; max_value = max_value * 16 + 15) {
        gft_image image = make_scene(SCENE_MIXED, 64, 48, 3, max_value);
        double psnr = 0;
        size_t size = 0;
        for (int quality = 0; quality <= 100; quality += 10) {
            gft_encoded encoded =
                round_trip(&image, NULL, at_target(GFT_TARGET_QUALITY, quality), NULL);
            assert_true(encoded.psnr > psnr && encoded.size > size);
            psnr = encoded.psnr;
            size = encoded.size;
            gft_encoded_free(&encoded);
        }
        assert_true(psnr > 20 * log10(max_value / 0.5));
        gft_image_free(&image);
    }
}

TEST(targets_are_met_or_reported)
{
    gft_image image = make_scene(SCENE_MIXED, 96, 64, 1, 255);
    for (int i = 0; i < 4; i++) {
        double psnr = 27 + 7 * i, bpp = 0.4 + 0.9 * i;
        gft_encoded encoded = round_trip(&image, NULL, at_target(GFT_TARGET_PSNR, psnr), NULL);
        assert_true(fabs(encoded.psnr - psnr) <= 0.05);
        gft_encoded_free(&encoded);
        encoded = round_trip(&image, NULL, at_target(GFT_TARGET_BPP, bpp), NULL);
        assert_in_range(encoded.size, ceil(0.99 * bpp * 96 * 64 / 8), floor(bpp * 96 * 64 / 8));
        gft_encoded_free(&encoded);
    }
    const gft_encode_options missed[] = {at_target(GFT_TARGET_BPP, 0.01),
                                         at_target(GFT_TARGET_BPP, 90)};
    for (size_t i = 0; i < COUNT_OF(missed); i++) {
        gft_encoded nearest;
        assert_int_equal(gft_encode(&image, NULL, &missed[i], &nearest), GFT_TARGET_MISSED);
        assert_true(!nearest.data && nearest.size > 0 && nearest.step > 0);
    }
    gft_image_free(&image);
}

TEST(coarse_alpha_is_smaller_and_keeps_clear_and_opaque)
{
    gft_image image = make_scene(SCENE_NOISE, 40, 40, 4, 255), decoded;
    gft_encode_options options = at_target(GFT_TARGET_STEP, 200);
    gft_encoded exact = round_trip(&image, NULL, options, NULL);
    options.alpha_step = 8;
    gft_encoded coarse = round_trip(&image, NULL, options, &decoded);
    assert_same_alpha(&image, &decoded, 4);
    assert_true(coarse.size + 40 * 40 * 2 / 8 < exact.size);
    gft_encoded_free(&exact);
    gft_encoded_free(&coarse);
    gft_image_free(&decoded);
    gft_image_free(&image);
}

TEST(bad_arguments_are_refused)
{
    gft_image image = make_scene(SCENE_FLAT, 2, 2, 1, 100);
    gft_encode_options bad[] = {at_target(GFT_TARGET_STEP, 0),
                                at_target(GFT_TARGET_STEP, NAN),
                                at_target(GFT_TARGET_QUALITY, 101),
                                at_target(GFT_TARGET_BPP, -1),
                                gft_encode_defaults(),
                                gft_encode_defaults()};
    bad[4].effort = 10;
    bad[5].reserved[2] = 1;
    gft_encoded encoded;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(gft_encode(&image, NULL, &bad[i], &encoded), GFT_BAD_ARGUMENT);
    gft_image_set(&image, 3, 101);
    assert_int_equal(gft_encode(&image, NULL, NULL, &encoded), GFT_BAD_ARGUMENT);
    gft_image_free(&image);
    assert_int_equal(gft_encode(&image, NULL, NULL, &encoded), GFT_BAD_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_size_depth_and_step_comes_back_within_the_step),
        cmocka_unit_test(the_decoder_rebuilds_the_encoders_picture),
        cmocka_unit_test(threads_change_no_byte_and_no_pixel),
        cmocka_unit_test(two_threads_share_one_band_and_change_no_byte),
        cmocka_unit_test(two_threads_decode_one_band_and_change_no_pixel),
        cmocka_unit_test(a_photograph_takes_every_kind_of_block),
        cmocka_unit_test(later_paths_have_no_more_finalists_than_the_best),
        cmocka_unit_test(a_beam_beats_the_greedy_search),
        cmocka_unit_test(instruction_sets_change_no_byte),
        cmocka_unit_test(quality_rises_to_near_lossless_at_every_depth),
        cmocka_unit_test(targets_are_met_or_reported),
        cmocka_unit_test(coarse_alpha_is_smaller_and_keeps_clear_and_opaque),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
