/* What the trainer's graphs and bases must be. */
#include "codec/model/graph.h"
#include "learn/graph/dense.h"

#include "learn/train/trainer.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/image/image.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 8,
    N = SIDE * SIDE,
    LUMA_8 = 1,
    CLASSES = 12
};

static gft_recipe recipe_for(int classes, int rounds, double rho)
{
    static gft_fault fault;
    static gft_run run;
    gft_run_start(&run, 0, &fault);
    gft_recipe recipe = {.run = &run,
                         .prior = {.kind = GFT_PRIOR_CONSTANT},
                         .rho = rho,
                         .rounds = rounds,
                         .steps = {6, 72}};
    recipe.header.version = GFT_MODEL_VERSION;
    recipe.header.shapes[LUMA_8] = (gft_shape){(uint16_t)classes, SIDE, SIDE, 0, 0, 0};
    recipe.header.shapes[GFT_SIZES + LUMA_8] = (gft_shape){1, SIDE, SIDE, 0, 0, 0};
    return recipe;
}

static bool load_photograph(void *context, size_t index, gft_image *image)
{
    (void)context;
    (void)index;
    return image_load("images/score/camera.png", NULL, image);
}

static gft_view trained;

static int train_on_a_photograph(void **state)
{
    static gft_recipe recipe;
    static const uint64_t fingerprint = 1;
    static const gft_corpus corpus = {1, &fingerprint, 512 * 512, NULL, load_photograph};

    recipe = recipe_for(CLASSES, 4, 0.1);
    gft_trainer *trainer = gft_trainer_create(&recipe, &corpus);
    assert_non_null(trainer);
    while (gft_trainer_rounds_done(trainer) < recipe.rounds)
        assert_true(gft_trainer_run_round(trainer));
    gft_model_view(gft_trainer_model(trainer), &trained);
    *state = trainer;
    return 0;
}

static int free_trainer(void **state)
{
    gft_trainer_destroy(*state);
    return 0;
}

/* B M B', for a basis with a vector a row. */
static void in_basis(const double *basis, const double *matrix, double *result)
{
    double half[N * N];
    gft_dense_multiply(basis, matrix, N, N, half);
    for (int i = 0; i < N * N; i++) {
        result[i] = 0;
        for (int k = 0; k < N; k++)
            result[i] += half[i / N * N + k] * basis[i % N * N + k];
    }
}

TEST(most_entries_are_exactly_zero)
{
    for (int index = 0; index < CLASSES; index++) {
        double laplacian[N * N];
        int entries = 0;
        gft_graph_laplacian(&trained.sets[LUMA_8], index, 0, laplacian);
        for (int i = 0; i < N * N; i++)
            entries += laplacian[i] != 0;
        assert_in_range(entries, 3 * N, N * N * 6 / 10);
    }
}

TEST(the_constant_vector_is_the_first_eigenvector)
{
    for (int index = 0; index < CLASSES; index++) {
        double laplacian[N * N], sums[N] = {0}, eigenvalues[N], mean = 0, miss = 0;
        gft_graph_laplacian(&trained.sets[LUMA_8], index, 0, laplacian);
        const double bound = 1e-4 * gft_dense_norm(laplacian, N);
        for (int i = 0; i < N * N; i++) {
            sums[i / N] += laplacian[i];
            mean += laplacian[i] / N;
        }
        for (int i = 0; i < N; i++)
            miss += (sums[i] - mean) * (sums[i] - mean) / N;
        assert_true(sqrt(miss) < bound);
        assert_true(gft_dense_eigen(laplacian, N, eigenvalues));
        assert_true(eigenvalues[0] > 0 && mean - eigenvalues[0] < bound);
    }
}

TEST(the_graphs_basis_diagonalises_the_laplacian)
{
    for (int index = 0; index < CLASSES; index++) {
        double laplacian[N * N], basis[N * N], spectrum[N * N];
        gft_graph_laplacian(&trained.sets[LUMA_8], index, 0, laplacian);
        gft_graph_basis(&trained.sets[LUMA_8], index, 0, basis);
        in_basis(basis, laplacian, spectrum);
        for (int i = 0; i < N; i++) {
            assert_true(fabs(basis[i] - 1.0 / SIDE) < 1e-4);
            spectrum[i * N + i] = 0;
        }
        assert_true(gft_dense_norm(spectrum, N) < 0.01 * gft_dense_norm(laplacian, N));
    }
}

/* A rotation in one plane leaves I - R of rank 2, and the trace of R is then N - 2 + 2 cos. */
TEST(the_codecs_basis_is_the_graphs_and_one_rotation)
{
    double least_cosine = 1;
    for (int index = 0; index < CLASSES; index++) {
        double basis[N * N], coded[N * N], cosine = 0, trace = 0;
        gft_graph_basis(&trained.sets[LUMA_8], index, 0, basis);
        gft_coded_basis(&trained.sets[LUMA_8], index, 0, coded);
        for (int i = 0; i < N * N; i++) {
            trace += basis[i] * coded[i];
            cosine += i < N ? basis[i] * coded[i] : 0;
        }
        assert_true(cosine >= 0 && fabs(trace - (N - 2 + 2 * cosine)) < 0.01);
        least_cosine = fmin(least_cosine, cosine);
    }
    assert_true(least_cosine < 0.9);
}

TEST(the_final_rotation_takes_the_constant_vector_to_the_main_axis)
{
    double covariance[N * N], axis[N] = {0.6, 0, 0.8};
    gft_spectrum s;
    gft_dense_identity(covariance, N);
    gft_dense_add_outer(covariance, N, 5, axis);
    gft_dense_mirror(covariance, N);
    assert_true(gft_spectrum_open(&s, covariance, N, SIDE));
    const gft_basis_options options = {.method = GFT_METHOD_DCT, .final_rotation = true};
    assert_int_equal(gft_find_basis(&s, &options), GFT_LEARN_OK);
    for (int i = 0; i < N * N; i++) {
        assert_true(fabs(s.basis[i % N] - axis[i % N]) < 1e-12);
        assert_true(fabs(s.first_vector[i % N] - 1.0 / SIDE) < 1e-12);
        assert_true(fabs(s.unrotated[i] - (i / N == i % N) - 5.0 / N) < 1e-12);
    }
    gft_spectrum_close(&s);
}

static bool load_strip(void *context, size_t index, gft_image *image)
{
    const bool loaded = load_photograph(context, index, image);
    image->height = 64;
    return loaded;
}

TEST(a_checkpoint_holds_the_splits_that_are_under_way)
{
    static const gft_splits none;
    const gft_corpus corpus = {1, &(uint64_t){1}, 512 * 512, NULL, load_strip};

    gft_recipe recipe = recipe_for(CLASSES, 40, 0.1);
    gft_trainer *first = gft_trainer_create(&recipe, &corpus);
    gft_trainer *second = gft_trainer_create(&recipe, &corpus);
    assert_non_null(first);
    assert_non_null(second);
    while (memcmp(first->state->splits.children, none.children, sizeof none.children) == 0) {
        assert_true(gft_trainer_rounds_done(first) < 20);
        assert_true(gft_trainer_run_round(first));
    }
    size_t size;
    const void *saved = gft_trainer_checkpoint(first, &size);
    assert_true(gft_trainer_resume(second, saved, size));
    assert_true(gft_trainer_run_round(first));
    assert_true(gft_trainer_run_round(second));
    assert_int_equal(gft_trainer_model(first)->checksum, gft_trainer_model(second)->checksum);

    first->state->splits.children[LUMA_8][0] = CLASSES + 1;
    saved = gft_trainer_checkpoint(first, &size);
    assert_false(gft_trainer_resume(second, saved, size));
    gft_trainer_destroy(first);
    gft_trainer_destroy(second);
}

/* The photograph starts with a flat sky, whose class must not shut the others out. */
TEST(every_class_keeps_some_blocks)
{
    for (int index = 0; index < CLASSES; index++)
        assert_true(trained.sets[LUMA_8].notes[index].share > 0.003);
}

enum {
    MODELS = 3,
    BLOCKS = 20000 /* of each */
};

/* Down and across. */
static const double correlations[MODELS][2] = {{0.95, 0.95}, {0.97, 0.5}, {0.6, 0.9}};

static void draw_markov_block(double *block, const double *correlation, unsigned short *seed)
{
    for (int i = 0; i < N; i++)
        block[i] = 10 * sqrt(-2 * log(1 - erand48(seed))) * cos(2 * M_PI * erand48(seed));
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0, back = axis ? 1 : SIDE; i < N; i++)
            if (i / back % SIDE > 0)
                block[i] = correlation[axis] * block[i - back] +
                           sqrt(1 - correlation[axis] * correlation[axis]) * block[i];
}

/* In dB, against the true KLT. */
static double loss_of(const gft_set *set, int index, const double *correlation)
{
    double covariance[N * N], basis[N * N], spectrum[N * N], loss = 0;
    for (int i = 0; i < N * N; i++)
        covariance[i] = pow(correlation[0], abs(i / N / SIDE - i % N / SIDE)) *
                        pow(correlation[1], abs(i / N % SIDE - i % SIDE));
    gft_graph_basis(set, index, 0, basis);
    in_basis(basis, covariance, spectrum);
    for (int i = 0; i < N; i++)
        loss += log(spectrum[i * N + i]);
    return 10 * (loss - gft_dense_factor(covariance, N)) / N / M_LN10;
}

TEST(markov_samples_give_their_klt_with_or_without_labels)
{
    static double values[MODELS * BLOCKS * N];
    static int labels[MODELS * BLOCKS];
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < MODELS * BLOCKS; i++) {
        labels[i] = i % MODELS;
        draw_markov_block(values + i * N, correlations[labels[i]], seed);
    }
    gft_recipe recipe = recipe_for(MODELS, 6, -1);
    recipe.header.version = 1;
    for (int labelled = 0; labelled < 2; labelled++) {
        const gft_block_samples samples = {values, COUNT_OF(labels), labelled ? labels : NULL};
        gft_model *model = gft_train_on_samples(&recipe, &samples);
        gft_view view;
        assert_non_null(model);
        gft_model_view(model, &view);
        for (int label = 0; label < MODELS; label++) {
            double least = INFINITY;
            for (int index = 0; index < MODELS; index++)
                if (index == label || !labelled)
                    least = fmin(least, loss_of(&view.sets[LUMA_8], index, correlations[label]));
            assert_true(least > -0.001 && least < 0.1);
        }
        gft_model_close(model);
    }
}

int main(void)
{
    blas_use_one_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(most_entries_are_exactly_zero),
        cmocka_unit_test(the_constant_vector_is_the_first_eigenvector),
        cmocka_unit_test(the_graphs_basis_diagonalises_the_laplacian),
        cmocka_unit_test(the_codecs_basis_is_the_graphs_and_one_rotation),
        cmocka_unit_test(the_final_rotation_takes_the_constant_vector_to_the_main_axis),
        cmocka_unit_test(a_checkpoint_holds_the_splits_that_are_under_way),
        cmocka_unit_test(every_class_keeps_some_blocks),
        cmocka_unit_test(markov_samples_give_their_klt_with_or_without_labels),
    };
    return cmocka_run_group_tests(tests, train_on_a_photograph, free_trainer);
}
