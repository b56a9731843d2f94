/* Graphs on given edges, and the vectors that a graph leaves open. */
#include "tests/support/matrices.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <stdlib.h>

enum {
    WIDTH = 4,
    HEIGHT = 3,
    N = WIDTH * HEIGHT
};

static const gft_structure four = {.kind = GFT_STRUCTURE_4}, eight = {.kind = GFT_STRUCTURE_8};

/* A wave along the antidiagonal, with unequal variances and some negative correlations. */
static void fill_covariance(double *s)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            const int down = i / WIDTH - j / WIDTH, across = i % WIDTH - j % WIDTH;
            s[i * N + j] = (1 + 0.1 * i) * (1 + 0.1 * j) * pow(0.9, abs(down)) *
                           pow(0.8, abs(across)) * cos(0.9 * across + 0.8 * down);
        }
}

static gft_learn_settings on(gft_solver solver, const gft_structure *structure)
{
    gft_learn_settings settings = settings_for(solver, "constant", 0.02);
    settings.prior.width = WIDTH;
    settings.structure = structure;
    return settings;
}

/* The minima are those of CVXOPT 1.3.0's interior-point solver `cp`, with L's entries as the
 * variables, and log det (L + 11'/N) for CGL. */
TEST(graphs_on_given_edges_match_a_general_convex_solver)
{
    static const struct {
        gft_solver solver;
        const gft_structure *structure;
        double objective, entry; /* that of nodes 1 and 5 */
        size_t edges;
    } cases[] = {{GFT_SOLVER_GGL, &four, 16.639940989, -0.4694322, 17},
                 {GFT_SOLVER_GGL, &eight, 14.943095314, -0.3793341, 20},
                 {GFT_SOLVER_CGL, &four, 13.775272748, -0.4222060, 17},
                 {GFT_SOLVER_CGL, &eight, 12.245705329, -0.2812279, 20},
                 {GFT_SOLVER_CGL, NULL, 12.207635111, -0.2780306, 21},
                 {GFT_SOLVER_DDGL, &four, 16.650237103, -0.4372259, 17},
                 {GFT_SOLVER_DDGL, &eight, 15.068443002, -0.2729998, 20}};
    double covariance[N * N];
    fill_covariance(covariance);
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        gft_learn_settings settings = on(cases[k].solver, cases[k].structure);
        gft_graph graph;
        gft_learn_info info;
        assert_int_equal(gft_learn(covariance, N, &settings, &graph, &info), GFT_LEARN_OK);
        assert_decomposed(&graph);
        assert_near(info.objective, cases[k].objective, 1e-8);
        assert_near(graph.laplacian[N + 5], cases[k].entry, 2e-5);
        assert_int_equal(info.edges, cases[k].edges);
        if (cases[k].solver == GFT_SOLVER_CGL)
            assert_near(graph.eigenvalues[0], 0, 1e-12);
        gft_graph_free(&graph);

        /* The gap must bound the distance from the minimum long before that is reached. */
        for (settings.max_iterations = 1; settings.max_iterations < 8; settings.max_iterations++) {
            gft_learn(covariance, N, &settings, &graph, &info);
            assert_true(info.objective - info.gap <= cases[k].objective + 1e-8);
            gft_graph_free(&graph);
        }
        assert_true(info.gap < 1);
    }
}

TEST(a_mask_names_the_edges_and_cgl_needs_them_connected)
{
    double covariance[N * N];
    unsigned char path[N * N] = {0};
    for (int i = 1; i < N; i++)
        path[i * N + i - 1] = 1;
    const gft_structure mask = {GFT_STRUCTURE_MASK, N, path};
    gft_learn_settings settings = on(GFT_SOLVER_CGL, &mask);
    gft_graph graph;
    fill_covariance(covariance);
    settings.rho = 0;
    assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_OK);
    assert_int_equal(gft_graph_edges(&graph), N - 1);
    /* In a tree, a weight is 1 over the variance across its edge. */
    for (int at = N + 1; at < N * N; at += N + 1)
        assert_near(-1 / graph.laplacian[at - 1],
                    covariance[at] + covariance[at - N - 1] - 2 * covariance[at - 1], 1e-4);
    gft_graph_free(&graph);

    assert_int_equal(gft_learn(covariance, 8, &settings, &graph, NULL), GFT_LEARN_BAD_ARGUMENT);
    path[5 * N + 4] = 0;
    assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_DISCONNECTED);
    settings.solver = GFT_SOLVER_GGL;
    assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_OK);
    gft_graph_free(&graph);
    settings.solver = GFT_SOLVER_EXACT;
    assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_BAD_ARGUMENT);
}

TEST(rho_is_chosen_for_a_singular_laplacian)
{
    double samples[20 * N], covariance[N * N];
    random_walks((unsigned short[3]){1}, 20, N, samples);
    gft_covariance(samples, 20, N, 1, covariance);
    gft_learn_settings settings = on(GFT_SOLVER_CGL, &four);
    const gft_rho_search search = {N, 20, covariance, samples, .centre = 1, .threads = 1};
    assert_int_equal(gft_choose_rho(&search, &settings), GFT_LEARN_OK);
    assert_true(settings.rho > 0 && settings.rho < covariance[N + 1]);
}

TEST(a_graph_without_edges_gets_the_dct_whatever_the_data)
{
    static const int zigzag[][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 2}, {1, 1}, {2, 0}};
    double covariance[N * N];
    fill_covariance(covariance);
    gft_learn_settings settings = on(GFT_SOLVER_EXACT, NULL);
    settings.rho = 100;
    gft_graph graph;
    gft_learn_info info;
    assert_int_equal(gft_learn(covariance, N, &settings, &graph, &info), GFT_LEARN_OK);
    assert_true(info.edges == 0 && info.ties == N - 1);
    for (size_t k = 0; k < COUNT_OF(zigzag); k++) {
        double wave[N];
        for (int y = 0, i = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                wave[i++] = cos(M_PI * zigzag[k][0] * (x + 0.5) / WIDTH) *
                            cos(M_PI * zigzag[k][1] * (y + 0.5) / HEIGHT);
        assert_near(fabs(matrix_dot(wave, graph.basis + k * N, N)), sqrt(matrix_dot(wave, wave, N)),
                    1e-9);
    }
    gft_graph_free(&graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(graphs_on_given_edges_match_a_general_convex_solver),
        cmocka_unit_test(a_mask_names_the_edges_and_cgl_needs_them_connected),
        cmocka_unit_test(rho_is_chosen_for_a_singular_laplacian),
        cmocka_unit_test(a_graph_without_edges_gets_the_dct_whatever_the_data),
    };
    blas_use_one_thread();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
