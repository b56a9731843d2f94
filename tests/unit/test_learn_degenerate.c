/* Dependent columns, rounded covariances, ties, and a caller who gives up. */
#include "tests/support/matrices.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>
#include <string.h>

enum {
    N = 6,
    COUNT = 30
};

/* The last column is this combination of the others. */
static void make_samples(unsigned short seed, size_t count, const double *weights, double *samples,
                         double *covariance)
{
    random_walks((unsigned short[3]){seed}, count, N, samples);
    for (double *row = samples; row < samples + count * N; row += N)
        row[N - 1] = 7 + matrix_dot(row, weights, N - 1);
    assert_int_equal(gft_covariance(samples, count, N, 1, covariance), GFT_LEARN_OK);
}

static const double WEIGHTS[][N - 1] = {{1}, {0, 0, -3}, {0}, {1, 1, 1, 1, 1}, {0, 1, 0, -0.001}};

TEST(a_dependent_column_is_found_with_its_sources)
{
    double samples[COUNT * N], covariance[N * N];
    unsigned char flags[N * N];
    for (size_t k = 0; k < COUNT_OF(WEIGHTS); k++) {
        unsigned char expected[N * N] = {[N * N - 1] = 1};
        for (size_t i = 0; i < N - 1; i++)
            expected[N * (N - 1) + i] = WEIGHTS[k][i] != 0;
        make_samples(1, COUNT, WEIGHTS[k], samples, covariance);
        assert_int_equal(gft_find_dependence(covariance, N, COUNT - 1, flags), GFT_LEARN_OK);
        assert_memory_equal(flags, expected, sizeof flags);
        /* Any column is a combination of three others when there are four samples. */
        if (k >= 3)
            memset(expected, 0, sizeof expected);
        make_samples(1, 4, k == 4 ? WEIGHTS[3] : WEIGHTS[k], samples, covariance);
        assert_int_equal(gft_find_dependence(covariance, N, 3, flags), GFT_LEARN_OK);
        assert_memory_equal(flags, expected, sizeof flags);
    }
}

TEST(a_dependent_column_does_not_drive_rho_to_zero)
{
    double samples[COUNT * N], covariance[N * N];
    for (size_t trial = 0; trial < 4 * COUNT_OF(WEIGHTS); trial++) {
        make_samples((unsigned short)trial, COUNT, WEIGHTS[trial / 4], samples, covariance);
        gft_rho_search search = {N, COUNT, covariance, trial & 1 ? samples : NULL, 1, .threads = 1};
        gft_learn_settings settings =
            settings_for(GFT_SOLVER_EXACT, trial & 2 ? "constant" : "none", 0);
        gft_graph graph;
        assert_int_equal(gft_choose_rho(&search, &settings), GFT_LEARN_OK);
        assert_true(settings.rho > 1e-5);
        assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_OK);
        gft_graph_free(&graph);
    }
}

TEST(a_rounded_correlation_matrix_is_solved_and_its_fault_reported)
{
    double exact[MAX_ENTRIES], rounded[MAX_ENTRIES], spectrum[MAX_NODES];
    random_covariance((unsigned short[3]){2}, 6, MAX_NODES, exact);
    for (int form = 0; form < 6; form++) {
        double unit = pow(10, 2 + form % 3);
        for (size_t i = 0; i < MAX_NODES; i++)
            for (size_t j = 0; j < MAX_NODES; j++)
                rounded[i * MAX_NODES + j] =
                    round(unit * exact[i * MAX_NODES + j] /
                          sqrt(exact[i * (MAX_NODES + 1)] * exact[j * (MAX_NODES + 1)])) /
                    unit;
        matrix_spectrum(rounded, MAX_NODES, spectrum);
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "none", 0.02);
        settings.penalise_diagonal = form < 3;
        gft_graph graph;
        gft_learn_info info;
        assert_int_equal(gft_learn(rounded, MAX_NODES, &settings, &graph, &info), GFT_LEARN_OK);
        assert_near(info.least_eigenvalue, spectrum[0], 1e-12);
        assert_near(lasso_objective(rounded, &settings, &graph),
                    lasso_bound(rounded, &settings, &graph, 0), 1e-4);
        gft_graph_free(&graph);
        settings.rho = 1e-7;
        assert_int_equal(gft_learn(rounded, MAX_NODES, &settings, &graph, &info),
                         GFT_LEARN_INDEFINITE);
        assert_near(info.least_eigenvalue, spectrum[0], 1e-12);
    }
}

/* The constant has the least variance here, so every eigenvalue ties and L is a multiple of I. */
TEST(tied_eigenvalues_leave_no_edges_of_rounding)
{
    const double covariance[] = {1.7, -0.3, -0.7, -0.3, 2.1, -0.2, -0.7, -0.2, 1.4};
    for (int k = 0; k < 10; k++) {
        gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0.01 * k);
        gft_graph graph;
        gft_learn_info info;
        assert_int_equal(gft_learn(covariance, 3, &settings, &graph, &info), GFT_LEARN_OK);
        assert_int_equal(info.edges, 0);
        assert_near(graph.laplacian[0], 1 / (5.2 / 3 + settings.rho), 1e-12);
        gft_graph_free(&graph);
    }
}

static void cancel_now(void *flag, double rho, double score)
{
    (void)rho, (void)score;
    ++*(int *)flag;
}

TEST(a_flag_cancels_the_search_and_every_solver)
{
    double covariance[N * N];
    int flag = 0;
    random_covariance((unsigned short[3]){3}, COUNT, N, covariance);
    gft_learn_settings settings = settings_for(GFT_SOLVER_EXACT, "constant", 0.1);
    settings.cancel = &flag;
    gft_rho_search search = {N, COUNT, covariance, .observe = cancel_now, .context = &flag};
    assert_int_equal(gft_choose_rho(&search, &settings), GFT_LEARN_CANCELLED);
    assert_int_equal(flag, 1);
    for (int solver = GFT_SOLVER_EXACT; solver <= GFT_SOLVER_SIGREP; solver++) {
        gft_graph graph;
        settings.solver = (gft_solver)solver;
        assert_int_equal(gft_learn(covariance, N, &settings, &graph, NULL), GFT_LEARN_CANCELLED);
        assert_null(graph.laplacian);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dependent_column_is_found_with_its_sources),
        cmocka_unit_test(a_dependent_column_does_not_drive_rho_to_zero),
        cmocka_unit_test(a_rounded_correlation_matrix_is_solved_and_its_fault_reported),
        cmocka_unit_test(tied_eigenvalues_leave_no_edges_of_rounding),
        cmocka_unit_test(a_flag_cancels_the_search_and_every_solver),
    };
    blas_use_one_thread();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
