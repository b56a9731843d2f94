/* The exact solver: its certificate on random problems, and the inputs that trouble other solvers.
 */
#include "codec/base/parallel.h"
#include "tests/support/matrices.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    N = 12
};

static const char *const PRIORS[] = {"none", "constant", "dct:3", "adst:2", "givens:2"};

/* Solves, and checks everything that the header promises. Returns the number of edges. */
static size_t solve_and_check(const double *covariance, size_t n,
                              const gft_learn_settings *settings, gft_graph *graph)
{
    gft_learn_info info;
    size_t count = settings->prior.count;
    assert_int_equal(gft_learn(covariance, n, settings, graph, &info), GFT_LEARN_OK);
    assert_decomposed(graph);
    assert_near(info.gap, 0, 1e-4);
    assert_near(lasso_objective(covariance, settings, graph), info.objective, 1e-5);
    assert_near(lasso_bound(covariance, settings, graph, count), info.objective, info.gap + 1e-5);
    for (size_t i = 0; settings->prior.vectors && i < count * n; i++)
        assert_near(graph->basis[i], settings->prior.vectors[i], 1e-12);
    size_t entries = 0;
    for (size_t i = 0; i < n * n; i++)
        entries += graph->laplacian[i] != 0;
    assert_int_equal(entries, n + 2 * info.edges);
    return info.edges;
}

static void check_with_every_prior(const double *covariance, double rho)
{
    for (size_t k = 0; k < COUNT_OF(PRIORS); k++) {
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, PRIORS[k], rho);
        gft_graph graph;
        solve_and_check(covariance, N, &settings, &graph);
        gft_graph_free(&graph);
    }
}

static gft_learn_status refusal(const double *covariance, size_t n, gft_learn_settings settings)
{
    gft_graph graph;
    gft_learn_status status = gft_learn(covariance, n, &settings, &graph, NULL);
    assert_null(graph.laplacian);
    return status;
}

TEST(random_problems_are_certified)
{
    unsigned short random[3] = {1};
    for (int trial = 0; trial < 200; trial++) {
        size_t n = 1 + (size_t)nrand48(random) % 16;
        double covariance[MAX_ENTRIES];
        double vectors[MAX_ENTRIES];
        random_covariance(random, 1 + (size_t)nrand48(random) % (3 * n), n, covariance);
        random_orthonormal(random, n, vectors);
        gft_learn_settings settings =
            settings_for(GFT_SOLVER_EXACT, "constant", pow(10, -3 * erand48(random)));
        settings.penalise_diagonal = trial % 3 > 0;
        if (trial % 4)
            settings.prior = (gft_prior){GFT_PRIOR_VECTORS, (size_t)nrand48(random) % (n + 1),
                                         .vectors = vectors};
        gft_graph graph;
        solve_and_check(covariance, n, &settings, &graph);
        gft_graph_free(&graph);
    }
}

TEST(a_markov_chain_gives_a_sparse_graph_that_holds_its_path)
{
    double covariance[N * N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            covariance[i * N + j] = pow(0.6, abs(i - j));
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0.1);
    gft_graph graph;
    assert_in_range(solve_and_check(covariance, N, &settings, &graph), N - 1,
                    N * (N - 1) / 2 * 6 / 10);
    for (size_t i = 0; i < N; i++) {
        assert_near(graph.basis[i], 1 / sqrt(N), 1e-15);
        assert_true(i == 0 || graph.laplacian[i * N + i - 1] < 0);
    }
    gft_graph_free(&graph);
}

TEST(no_penalty_and_no_prior_give_the_inverse)
{
    double covariance[N * N];
    double inverse[N * N];
    random_covariance((unsigned short[3]){3}, 100, N, covariance);
    matrix_invert(covariance, N, inverse);
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "none", 0);
    gft_graph graph;
    solve_and_check(covariance, N, &settings, &graph);
    assert_near(matrix_distance(graph.laplacian, inverse, N), 0, 1e-10);
    gft_graph_free(&graph);
    check_with_every_prior(covariance, 0);
}

TEST(one_and_two_variables_match_their_formulas)
{
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 1);
    gft_graph graph;
    solve_and_check((double[]){3}, 1, &settings, &graph);
    assert_near(graph.laplacian[0], 0.25, 1e-15);
    gft_graph_free(&graph);
    /* S + Y is 5 on the diagonal and 2 off it. */
    solve_and_check((double[]){4, 3, 3, 4}, 2, &settings, &graph);
    assert_near(
        matrix_distance(graph.laplacian, (double[]){5. / 21, -2. / 21, -2. / 21, 5. / 21}, 2), 0,
        1e-9);
    gft_graph_free(&graph);
}

TEST(a_contradicted_prior_ties_and_stays_first)
{
    /* The variances are 1 along the constant vector, and 9 and 7 across it. */
    const double across[2][3] = {{M_SQRT1_2, 0, -M_SQRT1_2},
                                 {1 / sqrt(6), -2 / sqrt(6), 1 / sqrt(6)}};
    double covariance[9];
    for (size_t i = 0; i < 9; i++)
        covariance[i] = 1. / 3 + 9 * across[0][i / 3] * across[0][i % 3] +
                        7 * across[1][i / 3] * across[1][i % 3];
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0);
    gft_graph graph;
    assert_int_equal(gft_learn(covariance, 3, &settings, &graph, NULL), GFT_LEARN_OK);
    for (size_t k = 0; k < 3; k++) {
        assert_near(graph.eigenvalues[k], 3. / 17, 1e-12);
        assert_near(graph.basis[k], 1 / sqrt(3), 1e-15);
    }
    assert_near(fabs(matrix_dot(graph.basis + 3, across[0], 3)), 1, 1e-12);
    gft_graph_free(&graph);
}

TEST(degenerate_data_is_solved)
{
    double samples[40 * N];
    double covariance[N * N];
    random_walks((unsigned short[3]){4}, 40, N, samples);
    for (size_t k = 0; k < 40; k++) {
        samples[k * N + 2] = 0.1;
        samples[k * N + 5] = samples[k * N + 6];
    }
    for (size_t count = 1; count <= 40; count = 3 * count + 1) {
        assert_int_equal(gft_covariance(samples, count, N, 1, covariance), GFT_LEARN_OK);
        assert_true(covariance[2 * N + 2] == 0);
        check_with_every_prior(covariance, 0.002);
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "none", 0);
        assert_int_equal(refusal(covariance, N, settings), GFT_LEARN_SINGULAR);
        settings.rho = 1;
        settings.penalise_diagonal = 0;
        assert_int_equal(refusal(covariance, N, settings), GFT_LEARN_SINGULAR);
    }
}

TEST(a_huge_rho_leaves_no_edge)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){5}, 50, N, covariance);
    for (size_t k = 0; k < 2 * COUNT_OF(PRIORS); k++) {
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, PRIORS[k / 2], 1e100);
        settings.penalise_diagonal = (int)(k % 2);
        gft_graph graph;
        assert_int_equal(solve_and_check(covariance, N, &settings, &graph), 0);
        if (settings.prior.count == 0)
            assert_near(graph.laplacian[0] * (covariance[0] + (double)(k % 2) * 1e100), 1, 1e-12);
        gft_graph_free(&graph);
    }
}

TEST(a_tiny_rho_acts_like_none)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){11}, 50, N, covariance);
    for (int exponent = -10; exponent > -320; exponent -= 40)
        check_with_every_prior(covariance, pow(10, exponent));
}

TEST(the_answer_scales_with_the_data)
{
    double covariance[N * N];
    double scaled[N * N];
    random_covariance((unsigned short[3]){6}, 50, N, covariance);
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0.05);
    gft_graph plain;
    size_t edges = solve_and_check(covariance, N, &settings, &plain);
    static const double factors[] = {1e-100, 1e-20, 1e-10, 1e10, 1e20, 1e100};
    for (size_t k = 0; k < COUNT_OF(factors); k++) {
        for (size_t i = 0; i < COUNT_OF(scaled); i++)
            scaled[i] = covariance[i] * factors[k];
        settings.rho = 0.05 * factors[k];
        gft_graph graph;
        assert_int_equal(solve_and_check(scaled, N, &settings, &graph), edges);
        for (size_t i = 0; i < COUNT_OF(scaled); i++)
            assert_near(graph.laplacian[i] * factors[k], plain.laplacian[i], 1e-4);
        gft_graph_free(&graph);
    }
    gft_graph_free(&plain);
}

TEST(columns_may_differ_in_scale)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){7}, 60, N, covariance);
    for (size_t i = 0; i < COUNT_OF(covariance); i++)
        covariance[i] *= (i / N % 3 ? 1 : 1e4) * (i % N % 3 ? 1 : 1e4);
    check_with_every_prior(covariance, 0.1);
    check_with_every_prior(covariance, 1e6);
}

TEST(a_run_cut_short_says_so_and_stays_in_the_cone)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){8}, 8, N, covariance);
    for (int cap = 0; cap < 5; cap++) {
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "dct:3", 0.01);
        settings.max_iterations = cap;
        gft_graph graph;
        gft_learn_info info;
        assert_int_equal(gft_learn(covariance, N, &settings, &graph, &info), GFT_LEARN_UNFINISHED);
        assert_int_equal(info.iterations, cap);
        assert_decomposed(&graph);
        assert_near(lasso_bound(covariance, &settings, &graph, 3), info.objective, info.gap + 1e-9);
        gft_graph_free(&graph);
    }
}

TEST(a_warm_start_saves_steps_and_a_bad_one_does_no_harm)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){9}, 8, N, covariance);
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0.05);
    gft_graph graphs[3];
    gft_learn_info cold;
    gft_learn_info warm;
    assert_int_equal(gft_learn(covariance, N, &settings, &graphs[0], &cold), GFT_LEARN_OK);
    settings.warm_start = graphs[0].dual;
    assert_int_equal(gft_learn(covariance, N, &settings, &graphs[1], &warm), GFT_LEARN_OK);
    assert_in_range(warm.iterations, 0, cold.iterations / 4);
    for (size_t i = 0; i < COUNT_OF(covariance); i++)
        graphs[0].dual[i] = i % 5 ? -7 : NAN;
    solve_and_check(covariance, N, &settings, &graphs[2]);
    for (size_t k = 0; k < COUNT_OF(graphs); k++)
        gft_graph_free(&graphs[k]);
}

static void solve_one(void *context, size_t index, int worker)
{
    double covariance[MAX_ENTRIES];
    (void)worker;
    random_covariance((unsigned short[3]){10}, 30, MAX_NODES, covariance);
    gft_learn_settings settings = gft_learn_defaults();
    settings.rho = 0.05;
    gft_learn(covariance, MAX_NODES, &settings, (gft_graph *)context + index, NULL);
}

TEST(threads_get_the_same_bits)
{
    gft_graph graphs[8];
    gft_parallel_for(4, COUNT_OF(graphs), solve_one, graphs);
    for (size_t k = COUNT_OF(graphs); k-- > 0;) {
        assert_memory_equal(graphs[k].basis, graphs[0].basis, MAX_ENTRIES * sizeof(double));
        gft_graph_free(&graphs[k]);
    }
}

TEST(bad_input_is_refused_with_its_cause)
{
    const double good[] = {2, 1, 1, 2};
    const gft_learn_settings plain = settings_for(GFT_SOLVER_EXACT, "constant", 10);
    assert_int_equal(refusal((double[]){2, 1, 0, 2}, 2, plain), GFT_LEARN_NOT_SYMMETRIC);
    assert_int_equal(refusal((double[]){1, 1.02, 1.02, 1}, 2, plain), GFT_LEARN_INDEFINITE);
    assert_int_equal(refusal((double[]){-1}, 1, plain), GFT_LEARN_INDEFINITE);
    assert_int_equal(refusal((double[]){2, NAN, NAN, 2}, 2, plain), GFT_LEARN_NOT_FINITE);
    assert_int_equal(refusal(good, 0, plain), GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(refusal(NULL, 2, plain), GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(refusal(good, 2, settings_for(GFT_SOLVER_EXACT, "none", -1)),
                     GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(refusal(good, 2, settings_for(GFT_SOLVER_EXACT, "none", NAN)),
                     GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(refusal(good, 2, settings_for(GFT_SOLVER_EXACT, "dct:3", 1)),
                     GFT_LEARN_PRIOR_SIZE);
    gft_learn_settings settings = plain;
    settings.prior = (gft_prior){GFT_PRIOR_VECTORS, 1, .vectors = (double[]){1, 1}};
    assert_int_equal(refusal(good, 2, settings), GFT_LEARN_NOT_ORTHONORMAL);
    settings.prior = (gft_prior){GFT_PRIOR_VECTORS, 2, .vectors = (double[]){1, 0, 0.6, 0.8}};
    assert_int_equal(refusal(good, 2, settings), GFT_LEARN_NOT_ORTHONORMAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_problems_are_certified),
        cmocka_unit_test(a_markov_chain_gives_a_sparse_graph_that_holds_its_path),
        cmocka_unit_test(no_penalty_and_no_prior_give_the_inverse),
        cmocka_unit_test(one_and_two_variables_match_their_formulas),
        cmocka_unit_test(a_contradicted_prior_ties_and_stays_first),
        cmocka_unit_test(degenerate_data_is_solved),
        cmocka_unit_test(a_huge_rho_leaves_no_edge),
        cmocka_unit_test(a_tiny_rho_acts_like_none),
        cmocka_unit_test(the_answer_scales_with_the_data),
        cmocka_unit_test(columns_may_differ_in_scale),
        cmocka_unit_test(a_run_cut_short_says_so_and_stays_in_the_cone),
        cmocka_unit_test(a_warm_start_saves_steps_and_a_bad_one_does_no_harm),
        cmocka_unit_test(threads_get_the_same_bits),
        cmocka_unit_test(bad_input_is_refused_with_its_cause),
    };
    blas_use_one_thread();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
