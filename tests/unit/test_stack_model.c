/* Models that are trained on stacks: what they save, what they fit, and their files. */
#include "codec/model/stack.h"
#include "learn/gftexport.h"
#include "learn/gftstacktrain.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Three jagged spectra, mixed by pictures that depend on the scene. */
static gft_stack make_bands(uint32_t planes, uint32_t side, int scene_number)
{
    gft_stack stack = {.shape = {.type = GFT_UINT16, .axes = 3, .sizes = {planes, side, side}}};
    uint16_t *samples = stack.samples = gft_alloc(gft_stack_samples(&stack.shape), 2);
    assert_non_null(samples);
    for (uint32_t plane = 0; plane < planes; plane++)
        for (uint32_t y = 0; y < side; y++)
            for (uint32_t x = 0; x < side; x++) {
                double sum = 0;
                for (int i = 1; i <= 3; i++)
                    sum += (1.1 + sin((double)plane * plane * i)) *
                           (1 +
                            sin(0.07 * i * x + scene_number * i) * cos(0.4 * y / i + scene_number));
                *samples++ = (uint16_t)lrint(300 * sum);
            }
    return stack;
}

static gft_model *train(uint32_t planes, gft_train_options options)
{
    const gft_stack stacks[2] = {make_bands(planes, 24, 1), make_bands(planes, 16, 2)};
    gft_model *model;
    gft_train_report report;
    options.threads = 1;
    assert_int_equal(gft_train_stacks(stacks, 2, &options, &model, &report), GFT_OK);
    assert_int_equal(report.trained, 2);
    free(stacks[0].samples);
    free(stacks[1].samples);
    return model;
}

/* Without a model it has the learner, and with one it has none. */
static gft_status encode(const gft_stack *stack, const gft_model *model, gft_encoded *encoded)
{
    gft_stack_options options = gft_stack_defaults();
    options.encode = at_target(GFT_TARGET_STEP, 0.1);
    options.encode.effort = options.encode.threads = 1;
    options.learner = model ? NULL : gft_learner_for_stacks();
    return gft_stack_encode(stack, model, &options, encoded);
}

static gft_status decode(const gft_encoded *encoded, const gft_model *model, const gft_stack *stack)
{
    return gft_stack_decode(&(gft_stream){.size = encoded->size, .data = encoded->data}, model,
                            NULL, stack);
}

static void check_saving(uint32_t planes, gft_train_options options)
{
    gft_model *model = train(planes, options);
    const gft_stack tile = make_bands(planes, 16, 3), decoded = make_bands(planes, 16, 4);
    gft_stack_options dct = gft_stack_defaults();
    gft_encoded with, without;
    dct.encode = at_target(GFT_TARGET_STEP, 0.1);
    dct.encode.effort = 1;
    dct.across = GFT_ACROSS_DCT;
    assert_int_equal(encode(&tile, model, &with), GFT_OK);
    /* Graphs of many planes take too long for a test. */
    assert_int_equal(planes > GFT_RUN_PLANES ? gft_stack_encode(&tile, NULL, &dct, &without)
                                             : encode(&tile, NULL, &without),
                     GFT_OK);
    assert_true((double)with.size < 0.8 * (double)without.size && with.psnr > without.psnr - 0.5);
    assert_int_equal(decode(&with, NULL, &decoded), GFT_WRONG_MODEL);
    assert_int_equal(decode(&with, model, &decoded), GFT_OK);
    for (size_t i = 0; i < gft_stack_samples(&tile.shape); i++)
        assert_true(abs(((uint16_t *)tile.samples)[i] - ((uint16_t *)decoded.samples)[i]) <=
                    with.max_error);
    gft_encoded_free(&with);
    gft_encoded_free(&without);
    gft_model_close(model);
    free(tile.samples);
    free(decoded.samples);
}

TEST(a_model_spares_a_tile_its_graph)
{
    check_saving(40, gft_train_defaults());
}

TEST(a_model_has_a_basis_for_each_run_of_many_planes)
{
    gft_train_options options = gft_train_defaults();
    options.transform = GFT_TRAIN_KLT;
    check_saving(GFT_RUN_PLANES + 1, options);
}

TEST(its_graphs_are_sparse_and_start_with_the_constant_vector)
{
    enum {
        N = 12
    };
    gft_train_options options = gft_train_defaults();
    options.classes[0] = 2;
    options.rho = 0.05;
    gft_model *model = train(N, options);
    gft_graph_family family;
    double laplacian[N * N], basis[N * N];
    assert_int_equal(gft_model_family(model, 1, &family), GFT_BAD_ARGUMENT);
    assert_int_equal(gft_model_family(model, 0, &family), GFT_OK);
    assert_true(family.classes == 2 && family.nodes == N);
    assert_int_equal(gft_model_graph(model, 0, 2, laplacian, basis, NULL), GFT_BAD_ARGUMENT);
    assert_int_equal(gft_model_graph(model, 0, 1, laplacian, basis, NULL), GFT_OK);
    int zeros = 0;
    for (int i = 0; i < N * N; i++) {
        double product = 0; /* of two vectors, through the Laplacian */
        for (int j = 0; j < N * N; j++)
            product += basis[i / N * N + j / N] * laplacian[j] * basis[i % N * N + j % N];
        assert_true(i / N == i % N || fabs(product) < 1e-3 * laplacian[0]);
        assert_true(fabs(basis[i % N] - 1 / sqrt(N)) < 1e-4);
        zeros += laplacian[i] == 0;
    }
    assert_true(zeros > N);
    gft_model_close(model);
}

TEST(it_fits_only_stacks_of_its_planes)
{
    gft_model *model = train(5, gft_train_defaults());
    const gft_stack other = make_bands(6, 8, 1);
    gft_image image = make_scene(SCENE_MIXED, 8, 8, 1, 255);
    gft_encoded encoded;
    assert_int_equal(gft_model_planes(model), 5);
    assert_int_equal(gft_model_planes(gft_model_builtin()), 0);
    assert_false(gft_model_can_code(model) || gft_model_classes(model, 8, 8) ||
                 gft_model_has_seen(model, 0));
    assert_int_equal(encode(&other, model, &encoded), GFT_MODEL_MISFITS);
    assert_int_equal(gft_encode(&image, model, NULL, &encoded), GFT_MODEL_MISFITS);

    const gft_stack stacks[2] = {make_bands(5, 8, 1), other};
    gft_model *none;
    gft_train_report report;
    assert_int_equal(gft_train_stacks(stacks, 2, NULL, &none, &report), GFT_BAD_ARGUMENT);
    assert_true(!none && report.about == GFT_ABOUT_IMAGE && report.image == 1);
    assert_contains(report.message, "it has 6 planes");
    gft_image_free(&image);
    gft_model_close(model);
    free(stacks[0].samples);
    free(other.samples);
}

static gft_status open_resealed(gft_model *model, size_t size)
{
    gft_model *opened;
    gft_model_seal(model);
    const gft_status status = gft_model_open(model, size, &opened);
    gft_model_close(opened);
    return status;
}

TEST(its_file_is_checked_past_the_checksum)
{
    gft_model *model = train(5, gft_train_defaults());
    gft_stack_model *fields = (gft_stack_model *)model;
    const gft_stack_model whole = *fields;
    gft_plane_run run;
    const size_t size = model->size;
    assert_true(gft_stack_model_run(fields, 0, &run));
    assert_int_equal(open_resealed(model, size), GFT_OK);

    uint32_t *counts[] = {&fields->planes, &fields->classes, &fields->picture_id, &fields->zero};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        *counts[i] += i ? 1 : UINT32_MAX;
        assert_int_equal(open_resealed(model, size), GFT_DAMAGED_MODEL);
        *fields = whole;
    }
    run.bases[3] = (1 << GFT_ACROSS_BITS) + 1;
    assert_int_equal(open_resealed(model, size), GFT_DAMAGED_MODEL);
    run.bases[3] = 0;
    run.shares[0] = NAN;
    assert_int_equal(open_resealed(model, size), GFT_DAMAGED_MODEL);
    gft_model_close(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_spares_a_tile_its_graph),
        cmocka_unit_test(a_model_has_a_basis_for_each_run_of_many_planes),
        cmocka_unit_test(its_graphs_are_sparse_and_start_with_the_constant_vector),
        cmocka_unit_test(it_fits_only_stacks_of_its_planes),
        cmocka_unit_test(its_file_is_checked_past_the_checksum)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
