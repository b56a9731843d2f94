/* Priors, projections, metrics, the fast transform and the choice of rho. */
#include "learn/graph/prior.h"
#include "tests/support/matrices.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <stdlib.h>

enum {
    N = 8
};

TEST(names_are_parsed_strictly)
{
    static const char *const wrong[] = {
        "",       "dct",    "dct:",      "dct:-1", "dct:2x",
        "dct: 2", "none:1", "constant2", "DCT:1",  "givens:99999999999999999999"};
    gft_prior prior;
    gft_solver solver;
    for (size_t k = 0; k < COUNT_OF(wrong); k++)
        assert_int_equal(gft_prior_parse(wrong[k], &prior), GFT_LEARN_BAD_ARGUMENT);
    assert_int_equal(gft_prior_parse("adst:12", &prior), GFT_LEARN_OK);
    assert_true(prior.kind == GFT_PRIOR_ADST && prior.count == 12);
    assert_int_equal(gft_solver_parse("gl-sigrep", &solver), GFT_LEARN_OK);
    assert_int_equal(solver, GFT_SOLVER_SIGREP);
    assert_int_equal(gft_solver_parse("lasso", &solver), GFT_LEARN_BAD_ARGUMENT);
}

TEST(the_dct_prior_follows_the_zigzag_of_jpeg)
{
    static const int across[] = {0, 1, 0, 0, 1, 2, 3, 2, 1, 0};
    static const int down[] = {0, 0, 1, 2, 1, 0, 0, 1, 2, 3};
    double vectors[16 * 16];
    assert_int_equal(gft_prior_vectors(&(gft_prior){GFT_PRIOR_DCT, .count = 16}, NULL, 16, vectors),
                     GFT_LEARN_OK);
    for (size_t k = 0; k < COUNT_OF(across); k++) {
        double wave[16];
        for (int y = 0; y < 4; y++)
            for (int x = 0; x < 4; x++)
                wave[4 * y + x] =
                    cos(M_PI * across[k] * (x + 0.5) / 4) * cos(M_PI * down[k] * (y + 0.5) / 4);
        assert_near(matrix_dot(vectors + 16 * k, wave, 16), sqrt(matrix_dot(wave, wave, 16)),
                    1e-12);
    }
    assert_int_equal(
        gft_prior_vectors(&(gft_prior){GFT_PRIOR_DCT, 1, .width = 5}, NULL, 16, vectors),
        GFT_LEARN_PRIOR_SIZE);
}

TEST(the_adst_prior_of_a_path_is_that_of_hevc)
{
    static const double rows[] = {29, 55,  74,  84, 74, 74,  0,  -74,
                                  84, -29, -74, 55, 55, -84, 74, -29};
    double vectors[16];
    assert_int_equal(
        gft_prior_vectors(&(gft_prior){GFT_PRIOR_ADST, 4, .width = 4}, NULL, 4, vectors),
        GFT_LEARN_OK);
    for (size_t i = 0; i < 16; i++)
        assert_near(128 * vectors[i], rows[i], 0.5);
}

TEST(a_converged_givens_prior_holds_the_principal_components)
{
    double covariance[N * N];
    double vectors[2 * N];
    double rotated[4];
    double values[N];
    random_covariance((unsigned short[3]){1}, 30, N, covariance);
    gft_prior prior = {GFT_PRIOR_GIVENS, 2, .rotations = 500};
    assert_int_equal(gft_prior_vectors(&prior, covariance, N, vectors), GFT_LEARN_OK);
    matrix_rotate(covariance, N, vectors, 2, rotated);
    matrix_spectrum(covariance, N, values);
    assert_near(matrix_distance(rotated, (double[]){values[N - 1], 0, 0, values[N - 2]}, 2), 0,
                1e-10);
}

static gft_graph project(const double *matrix, const gft_prior *prior, gft_projection method)
{
    gft_graph graph;
    gft_graph again;
    assert_int_equal(gft_project(matrix, N, prior, method, &graph), GFT_LEARN_OK);
    assert_decomposed(&graph);
    assert_true(graph.eigenvalues[0] >= 0);
    for (size_t i = 0; i < prior->count * N; i++)
        assert_near(graph.basis[i], prior->vectors[i], 1e-12);
    assert_int_equal(gft_project(graph.laplacian, N, prior, method, &again), GFT_LEARN_OK);
    assert_near(matrix_distance(again.laplacian, graph.laplacian, N), 0, 1e-9);
    gft_graph_free(&again);
    return graph;
}

TEST(both_projections_are_idempotent_and_the_exact_one_is_nearest)
{
    unsigned short random[3] = {2};
    for (size_t trial = 0; trial < 45; trial++) {
        double matrix[N * N];
        double vectors[N * N];
        random_covariance(random, 30, N, matrix);
        random_orthonormal(random, N, vectors);
        const gft_prior prior = {GFT_PRIOR_VECTORS, trial % (N + 1), .vectors = vectors};
        gft_graph greedy = project(matrix, &prior, GFT_PROJECT_GREEDY);
        for (size_t i = 0; i < N; i++)
            matrix[i * N + i] -= (double)(trial % 2);
        gft_graph exact = project(matrix, &prior, GFT_PROJECT_EXACT);
        /* What is removed is normal to the result, and points away from the rest of the cone. */
        for (size_t i = 0; i < COUNT_OF(matrix); i++)
            matrix[i] -= exact.laplacian[i];
        assert_near(matrix_dot(matrix, exact.laplacian, COUNT_OF(matrix)), 0, 1e-9);
        assert_true(matrix_dot(matrix, greedy.laplacian, COUNT_OF(matrix)) <= 1e-9);
        gft_graph_free(&greedy);
        gft_graph_free(&exact);
    }
}

TEST(the_greedy_projection_clips_where_the_exact_one_averages)
{
    const gft_prior prior = {GFT_PRIOR_VECTORS, 1, .vectors = (double[]){1, 0}};
    for (int method = GFT_PROJECT_EXACT; method <= GFT_PROJECT_GREEDY; method++) {
        gft_graph graph;
        double level = method == GFT_PROJECT_EXACT ? 3 : 4;
        assert_int_equal(
            gft_project((double[]){4, 0, 0, 2}, 2, &prior, (gft_projection)method, &graph),
            GFT_LEARN_OK);
        assert_near(matrix_distance(graph.laplacian, (double[]){level, 0, 0, level}, 2), 0, 1e-12);
        gft_graph_free(&graph);
    }
    gft_graph graph;
    assert_int_equal(gft_project((double[]){1, -1, -1, 1}, 2, &prior, GFT_PROJECT_GREEDY, &graph),
                     GFT_LEARN_INDEFINITE);
}

TEST(metrics_match_values_worked_by_hand)
{
    const double edge[] = {1, -1, -1, 1};
    gft_graph_metrics found;
    assert_int_equal(gft_compare_graphs(edge, edge, 2, &found), GFT_LEARN_OK);
    assert_true(found.relative_error == 0 && found.deltacon == 1 && found.lambda_distance == 0);
    /* One edge has the affinities 20/21 and 8/21; no edge has 1 and 0. */
    assert_int_equal(gft_compare_graphs(edge, (double[]){3, 0, 0, 3}, 2, &found), GFT_LEARN_OK);
    assert_near(found.relative_error, sqrt(10) / 2, 1e-14);
    assert_near(found.lambda_distance, sqrt(10), 1e-14);
    assert_near(found.deltacon, 1 / (1 + M_SQRT2 * hypot(1 - sqrt(20. / 21), sqrt(8. / 21))),
                1e-14);
    /* A flipped sign changes no eigenvalue, but DeltaCon sees it. */
    assert_int_equal(gft_compare_graphs(edge, (double[]){1, 1, 1, 1}, 2, &found), GFT_LEARN_OK);
    assert_near(found.lambda_distance, 0, 1e-14);
    assert_near(found.deltacon, 1 / (1 + M_SQRT2 * 2 * sqrt(8. / 21)), 1e-14);
}

static double off_diagonal(const double *a, double *largest)
{
    double norm = 0;
    *largest = 0;
    for (size_t i = 0; i < (size_t)N * N; i++) {
        norm = hypot(norm, i % (N + 1) ? a[i] : 0);
        *largest = fmax(*largest, i % (N + 1) ? fabs(a[i]) : 0);
    }
    return norm;
}

TEST(each_rotation_is_greedy_and_leaves_the_error_it_states)
{
    double matrix[N * N];
    double rotated[N * N];
    double product[N * N] = {0};
    double basis[N * N];
    double largest = 0;
    gft_rotation rotations[60];
    random_covariance((unsigned short[3]){3}, 30, N, matrix);
    double norm = sqrt(matrix_dot(matrix, matrix, COUNT_OF(matrix)));
    assert_int_equal(gft_fast_transform(matrix, N, COUNT_OF(rotations), rotations, basis),
                     GFT_LEARN_OK);
    for (size_t i = 0; i < N; i++)
        product[i * N + i] = 1;
    matrix_rotate(matrix, N, product, N, rotated);
    off_diagonal(rotated, &largest);
    for (const gft_rotation *r = rotations; r < rotations + COUNT_OF(rotations); r++) {
        assert_near(fabs(rotated[r->first * N + r->second]), largest, 1e-12);
        for (size_t i = 0; i < N; i++) {
            double first = product[r->first * N + i];
            double second = product[r->second * N + i];
            product[r->first * N + i] = r->cosine * first + r->sine * second;
            product[r->second * N + i] = r->cosine * second - r->sine * first;
        }
        matrix_rotate(matrix, N, product, N, rotated);
        assert_near(off_diagonal(rotated, &largest) / norm, r->error, 1e-12);
    }
    matrix_rotate(matrix, N, basis, N, rotated);
    assert_near(off_diagonal(rotated, &largest) / norm, rotations[COUNT_OF(rotations) - 1].error,
                1e-12);
    for (size_t k = 1; k < N; k++)
        assert_true(rotated[(k - 1) * (N + 1)] <= rotated[k * (N + 1)]);
}

/* The divergence of the learned model from the walk that made the samples, but for a constant. */
static double true_loss(const double *covariance, double rho)
{
    double truth[MAX_ENTRIES];
    for (size_t i = 0; i < MAX_NODES; i++)
        for (size_t j = 0; j < MAX_NODES; j++)
            truth[i * MAX_NODES + j] = (double)(1 + (i < j ? i : j)) / 3;
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "none", rho);
    gft_graph graph;
    assert_int_equal(gft_learn(covariance, MAX_NODES, &settings, &graph, NULL), GFT_LEARN_OK);
    settings.rho = 0;
    double loss = lasso_objective(truth, &settings, &graph);
    gft_graph_free(&graph);
    return loss;
}

TEST(the_held_out_rho_beats_its_neighbours_on_the_truth)
{
    double samples[30 * MAX_NODES];
    double covariance[MAX_ENTRIES];
    random_walks((unsigned short[3]){4}, 30, MAX_NODES, samples);
    assert_int_equal(gft_covariance(samples, 30, MAX_NODES, 1, covariance), GFT_LEARN_OK);
    gft_rho_search search = {MAX_NODES, 30, covariance, samples, 1, .threads = 1};
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "none", 0);
    assert_int_equal(gft_choose_rho(&search, &settings), GFT_LEARN_OK);
    double rho = settings.rho;
    assert_true(true_loss(covariance, rho) <
                fmin(true_loss(covariance, rho / 4), true_loss(covariance, rho * 4)));
    search.threads = 3;
    assert_int_equal(gft_choose_rho(&search, &settings), GFT_LEARN_OK);
    assert_true(settings.rho == rho);
}

TEST(extended_bic_trusts_more_samples_more)
{
    double covariance[N * N];
    random_covariance((unsigned short[3]){5}, 100, N, covariance);
    gft_learn_settings few = gft_learn_defaults();
    gft_learn_settings many = few;
    assert_int_equal(gft_choose_rho(&(gft_rho_search){N, 10, .covariance = covariance}, &few),
                     GFT_LEARN_OK);
    assert_int_equal(gft_choose_rho(&(gft_rho_search){N, 100000, .covariance = covariance}, &many),
                     GFT_LEARN_OK);
    assert_true(many.rho > 0 && few.rho > 10 * many.rho);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_parsed_strictly),
        cmocka_unit_test(the_dct_prior_follows_the_zigzag_of_jpeg),
        cmocka_unit_test(the_adst_prior_of_a_path_is_that_of_hevc),
        cmocka_unit_test(a_converged_givens_prior_holds_the_principal_components),
        cmocka_unit_test(both_projections_are_idempotent_and_the_exact_one_is_nearest),
        cmocka_unit_test(the_greedy_projection_clips_where_the_exact_one_averages),
        cmocka_unit_test(metrics_match_values_worked_by_hand),
        cmocka_unit_test(each_rotation_is_greedy_and_leaves_the_error_it_states),
        cmocka_unit_test(the_held_out_rho_beats_its_neighbours_on_the_truth),
        cmocka_unit_test(extended_bic_trusts_more_samples_more),
    };
    blas_use_one_thread();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
