/* Training and export through their public headers. */
#include "learn/gftexport.h"
#include "learn/gfttrain.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <stdlib.h>

enum {
    PICTURES = 3
};

static gft_train_options small_options(void)
{
    gft_train_options options = gft_train_defaults();
    options.blocks[0] = 4;
    options.classes[0] = options.rounds = 2;
    options.threads = 1;
    return options;
}

static gft_image picture(size_t index)
{
    return make_scene(SCENE_MIXED, 40 + (uint32_t)index, 32, 1, 255);
}

/* The last is unreadable. With a context, the second changes after its first reading. */
static gft_status load(void *context, size_t index, int first, gft_image *image)
{
    if (index < PICTURES)
        *image = picture(context && index == 1 && !first ? 9 : index);
    return GFT_OK;
}

TEST(memory_a_callback_and_a_checkpoint_give_one_model)
{
    gft_image pictures[PICTURES] = {picture(0), picture(1), picture(2)};
    const gft_train_images in_memory = {.count = PICTURES, .images = pictures};
    const gft_train_images loaded = {.count = PICTURES + 1, .load = load};
    gft_train_options options = small_options();
    options.holdout = 1;
    gft_model *models[2];
    gft_train_report report;
    assert_int_equal(gft_train(&in_memory, &options, &models[0], NULL), GFT_OK);

    gft_training *stopped, *resumed;
    size_t size;
    assert_int_equal(gft_training_open(&in_memory, &options, &stopped, NULL), GFT_OK);
    assert_int_equal(gft_training_run_round(stopped), GFT_OK);
    const void *saved = gft_training_checkpoint(stopped, &size);
    assert_int_equal(gft_training_open(&loaded, &options, &resumed, &report), GFT_OK);
    assert_int_equal(gft_training_resume(resumed, saved, size - 1), -1);
    assert_int_equal(gft_training_resume(resumed, saved, size), 1);
    assert_int_equal(gft_training_finish(resumed, &models[1]), GFT_OK);
    gft_training_close(stopped);
    gft_training_close(resumed);

    const void *bytes = gft_model_bytes(models[0], &size);
    assert_memory_equal(bytes, gft_model_bytes(models[1], &size), size);
    assert_true(report.trained == 2 && report.held_back == 1 && report.skipped == 1);
    assert_true(report.scored == 1 && isfinite(report.bd_rate) && report.classes == 2);
    for (size_t i = 0; i < PICTURES; i++)
        gft_image_free(&pictures[i]);
    gft_model_close(models[0]);
    gft_model_close(models[1]);
}

static void cancel_after_a_round(void *flag, const gft_train_progress *progress)
{
    assert_true(progress->done <= progress->total && progress->rounds == 2 && progress->round < 2);
    *(int *)flag = progress->round;
}

static gft_train_report failure_of(const gft_train_images *images, gft_train_options options,
                                   gft_status status, const char *text)
{
    gft_model *model;
    gft_train_report report;
    assert_int_equal(gft_train(images, &options, &model, &report), status);
    assert_null(model);
    assert_contains(report.message, text);
    return report;
}

TEST(failures_say_what_they_are_about)
{
    int flag = 0;
    gft_train_images images = {.count = PICTURES, .load = load};
    gft_train_options options = small_options();
    options.cancel = options.context = &flag;
    options.progress = cancel_after_a_round;
    failure_of(&images, options, GFT_CANCELLED, "cancelled");

    options = small_options();
    options.blocks[1] = 5;
    assert_int_equal(failure_of(&images, options, GFT_BAD_ARGUMENT, "not 5").about,
                     GFT_ABOUT_OPTIONS);
    options = small_options();
    options.prior = (gft_prior){.kind = GFT_PRIOR_DCT, .count = 17};
    assert_int_equal(failure_of(&images, options, GFT_BAD_ARGUMENT, "16 nodes").about,
                     GFT_ABOUT_PRIOR);
    images.context = &flag;
    assert_int_equal(failure_of(&images, small_options(), GFT_BAD_ARGUMENT, "changed").image, 1);
    failure_of(NULL, small_options(), GFT_BAD_ARGUMENT, "no images");
}

TEST(blocks_give_a_family_of_graphs_that_the_basis_diagonalises)
{
    enum {
        COUNT = 200,
        N = 6
    };
    double values[COUNT * N], laplacian[N * N], basis[N * N], variances[N];
    unsigned short random[3] = {1, 2, 3};
    for (int i = 0; i < COUNT * N; i++)
        values[i] = (i % N ? values[i - 1] : 0) + erand48(random) - 0.5;
    gft_train_options options = gft_train_defaults();
    options.classes[0] = 1;
    const gft_train_blocks blocks = {.count = COUNT, .height = 2, .width = 3, .values = values};
    gft_model *model;
    gft_graph_family family;
    assert_int_equal(gft_train_on_blocks(&blocks, &options, &model, NULL), GFT_OK);
    assert_int_equal(gft_model_family(model, 0, &family), GFT_OK);
    assert_string_equal(family.name, "luma2x3");
    assert_true(family.nodes == N && family.classes == 1);
    assert_int_equal(gft_model_family(model, 1, &family), GFT_BAD_ARGUMENT);
    assert_int_equal(gft_model_graph(model, 0, 1, laplacian, NULL, NULL), GFT_BAD_ARGUMENT);
    assert_int_equal(gft_model_graph(model, 0, 0, laplacian, basis, variances), GFT_OK);
    double across = 0;
    for (int i = 0; i < N * N; i++)
        across += basis[N + i / N] * laplacian[i] * basis[2 * N + i % N];
    assert_true(fabs(across) < 1e-3 * laplacian[0] && variances[0] > variances[N - 1]);
    gft_model_close(model);

    gft_train_report report;
    values[N] = NAN;
    assert_int_equal(gft_train_on_blocks(&blocks, &options, &model, &report), GFT_BAD_ARGUMENT);
    assert_contains(report.message, "index 1 holds nan");
}

int main(void)
{
    blas_use_one_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_a_callback_and_a_checkpoint_give_one_model),
        cmocka_unit_test(failures_say_what_they_are_about),
        cmocka_unit_test(blocks_give_a_family_of_graphs_that_the_basis_diagonalises),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
