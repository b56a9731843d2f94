/* Training around a caller's Laplacians and bases, and the covariances that a model keeps. */
#include "codec/model/graph.h"
#include "learn/gftexport.h"
#include "learn/graph/dense.h"
#include "learn/route/route.h"
#include "tests/support/matrices.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    N = 16,
    CLASSES = 2
};

_Static_assert(sizeof(void *) != 8 ||
                   (sizeof(gft_train_options) == 280 && sizeof(gft_train_report) == 408),
               "the sizes in release 1.1.0");

typedef struct method {
    gft_answer answer;
    double scale; /* of a Laplacian, which is the grid's */
    double spoil; /* added to one entry in the second class of luma4 */
    double seen[CLASSES][N * N], blocks[CLASSES];
} method;

static gft_answer find(void *context, const gft_train_class *fitted, double *matrix)
{
    method *m = context;
    const size_t n = fitted->height * fitted->width;
    double values[GFT_CORE];
    if (m->answer == GFT_ANSWER_BASIS) {
        gft_dense_copy(matrix, fitted->covariance, n);
        gft_dense_eigen(matrix, n, values);
    }
    for (size_t i = 0; i < n && m->answer == GFT_ANSWER_LAPLACIAN; i++)
        for (size_t j = 0; j < i; j++)
            if (i - j == fitted->width || (i - j == 1 && i % fitted->width)) {
                matrix[i * n + j] = matrix[j * n + i] = -m->scale;
                matrix[i * n + i] += m->scale;
                matrix[j * n + j] += m->scale;
            }
    if (strcmp(fitted->family, "luma4") == 0) {
        gft_dense_copy(m->seen[fitted->index], fitted->covariance, N);
        m->blocks[fitted->index] = fitted->blocks;
        matrix[1] += fitted->index ? m->spoil : 0;
    }
    return m->answer;
}

static gft_train_options small_options(gft_train_transform transform)
{
    gft_train_options options = gft_train_defaults();
    options.blocks[0] = 4;
    options.classes[0] = CLASSES;
    options.rounds = 2;
    options.threads = 1;
    options.transform = transform;
    return options;
}

/* NULL if it fails. */
static gft_model *train(gft_train_options options, method *m, gft_train_report *report)
{
    gft_image picture = make_scene(SCENE_MIXED, 64, 48, 1, 255);
    const gft_own_transform own = {.find = find, .context = m};
    gft_model *model;
    options.own = m ? &own : NULL;
    gft_train(&(gft_train_images){.count = 1, .images = &picture}, &options, &model, report);
    gft_image_free(&picture);
    return model;
}

/* Takes the model's id, which covers all that coding depends on, and closes it. */
static uint32_t id_of(gft_model *model)
{
    assert_non_null(model);
    const uint32_t id = gft_model_id(model);
    gft_model_close(model);
    return id;
}

TEST(a_callers_method_gets_the_care_that_the_built_in_ones_get)
{
    const gft_train_options options = small_options(GFT_TRAIN_GFT);
    gft_train_report report;
    const uint32_t klt = id_of(train(small_options(GFT_TRAIN_KLT), NULL, NULL));
    assert_int_equal(id_of(train(options, &(method){.answer = GFT_ANSWER_BASIS}, NULL)), klt);
    const uint32_t ours = id_of(train(options, NULL, NULL));
    assert_int_equal(id_of(train(options, &(method){.answer = GFT_ANSWER_NONE}, NULL)), ours);
    assert_int_not_equal(ours, klt);

    gft_model *empty = train(options, &(method){.answer = GFT_ANSWER_LAPLACIAN}, &report);
    assert_true(report.edges == 0 && report.ties == 1 && empty->own_transform);
    gft_view view;
    gft_model_view(empty, &view);
    for (int k = 0; k < CLASSES; k++)
        assert_near(view.sets[0].notes[k].gain, view.sets[0].notes[k].dct_gain, 1e-4);
    gft_model_close(empty);
}

TEST(a_singular_laplacian_codes_alike_at_any_scale)
{
    gft_train_options options = small_options(GFT_TRAIN_GFT);
    gft_train_report report;
    options.blocks[1] = 16;
    const uint32_t id = id_of(train(options, &(method){.scale = 0x1p-200}, &report));
    assert_true(report.edges >= 24 && report.edges <= 112 && report.ties > 0.5);
    assert_int_equal(id_of(train(options, &(method){.scale = 0x1p200}, NULL)), id);
}

TEST(without_the_rotation_the_first_coded_vector_is_constant)
{
    for (int k = 0; k < 6; k++) {
        gft_train_options options = small_options(k % 3 == 1 ? GFT_TRAIN_DCT : GFT_TRAIN_GFT);
        options.no_rotation = k < 3;
        gft_model *model = train(options, k % 3 == 2 ? &(method){.scale = 1} : NULL, NULL);
        gft_view view;
        gft_model_view(model, &view);
        for (int index = 0; index < CLASSES; index++) {
            int equal = 0;
            for (int i = 0; i < N; i++)
                equal += gft_class_basis(&view.sets[0], index)[i] == GFT_BASIS_ONE / 4;
            assert_int_equal(equal == N, options.no_rotation);
        }
        gft_model_close(model);
    }
}

TEST(a_bad_matrix_is_named_with_its_class)
{
    static const struct {
        gft_answer answer;
        double spoil;
        const char *text;
    } cases[] = {{GFT_ANSWER_LAPLACIAN, NAN, "luma4 class 1: the Laplacian is not finite"},
                 {GFT_ANSWER_LAPLACIAN, 0.5, "luma4 class 1: the Laplacian is not symmetric"},
                 {GFT_ANSWER_BASIS, INFINITY, "luma4 class 1: the basis is not finite"},
                 {GFT_ANSWER_BASIS, 3, "luma4 class 1: the basis is not orthonormal"},
                 {GFT_ANSWER_FAILED, 0, "luma4 class 0: the function gave no"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        gft_train_report report;
        method m = {.answer = cases[k].answer, .scale = 1, .spoil = cases[k].spoil};
        assert_null(train(small_options(GFT_TRAIN_GFT), &m, &report));
        assert_contains(report.message, cases[k].text);
        assert_int_equal(report.about, GFT_ABOUT_OWN_TRANSFORM);
    }
}

/* The grid's basis is far from the KLT, so it could not give these covariances by itself. */
TEST(a_model_gives_back_the_covariance_that_its_graph_saw)
{
    for (uint64_t no_rotation = 0; no_rotation < 2; no_rotation++) {
        method m = {.scale = 1};
        gft_train_options options = small_options(GFT_TRAIN_GFT);
        options.no_rotation = no_rotation;
        gft_model *model = train(options, &m, NULL);
        for (int k = 0; k < CLASSES; k++) {
            double own[N * N], unrotated[N * N], count;
            assert_int_equal(gft_model_covariance(model, 0, k, own, unrotated, &count), GFT_OK);
            const double margin = 5e-3 * gft_dense_norm(own, N);
            assert_near(matrix_distance(unrotated, m.seen[k], N), 0, margin);
            assert_int_equal(matrix_distance(own, unrotated, N) < margin, no_rotation);
            assert_near(count, m.blocks[k], 1e-3);
        }
        gft_model_close(model);
    }
}

TEST(no_more_threads_call_blas_than_it_has_buffers_for)
{
    gft_run run;
    gft_run_start(&run, 256, NULL);
    assert_int_equal(run.threads, 64);
}

int main(void)
{
    blas_use_one_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_callers_method_gets_the_care_that_the_built_in_ones_get),
        cmocka_unit_test(a_singular_laplacian_codes_alike_at_any_scale),
        cmocka_unit_test(without_the_rotation_the_first_coded_vector_is_constant),
        cmocka_unit_test(a_bad_matrix_is_named_with_its_class),
        cmocka_unit_test(a_model_gives_back_the_covariance_that_its_graph_saw),
        cmocka_unit_test(no_more_threads_call_blas_than_it_has_buffers_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
