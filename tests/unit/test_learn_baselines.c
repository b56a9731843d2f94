/* The paper's solver, and each baseline against its optimality conditions. */
#include "tests/support/matrices.h"
#include "tests/support/unit.h"
#include "tools/lib/cli/blas.h"

#include <math.h>

enum {
    N = 10,
    TRIALS = 12
};

typedef struct trial {
    double covariance[N * N];
    gft_learn_settings settings;
    gft_graph graph;
    gft_learn_info info;
} trial;

/* Early trials have fewer samples than variables. */
static gft_learn_status run(trial *t, int number, gft_solver solver, const char *prior)
{
    random_covariance((unsigned short[3]){(unsigned short)number, 1}, 3 + 4 * (size_t)number, N,
                      t->covariance);
    t->settings = settings_for(solver, prior, number % 3 ? 0.05 : 0.003);
    t->settings.penalise_diagonal = number % 2;
    gft_learn_status status = gft_learn(t->covariance, N, &t->settings, &t->graph, &t->info);
    assert_in_range(status, GFT_LEARN_OK, GFT_LEARN_UNFINISHED);
    assert_decomposed(&t->graph);
    return status;
}

static double spread(const double *a, size_t i, size_t j)
{
    return a[i * N + i] + a[j * N + j] - 2 * a[i * N + j];
}

static double row_sum(const double *a, size_t i)
{
    double sum = 0;
    for (size_t j = 0; j < N; j++)
        sum += a[i * N + j];
    return sum;
}

/* No weight is negative, no slope is, and one of the two is zero. */
static void assert_complementary(double weight, double slope, double margin)
{
    assert_true(weight >= -1e-9 && slope >= -margin);
    assert_true(weight <= 1e-9 || slope <= margin);
}

TEST(glasso_meets_its_subgradient_condition)
{
    for (int number = 0; number < TRIALS; number++) {
        trial t;
        double inverse[N * N];
        assert_int_equal(run(&t, number, GFT_SOLVER_GLASSO, "constant"), GFT_LEARN_OK);
        matrix_invert(t.graph.laplacian, N, inverse);
        for (size_t i = 0; i < COUNT_OF(inverse); i++) {
            double rho = i % (N + 1) || t.settings.penalise_diagonal ? t.settings.rho : 0;
            double entry = t.graph.laplacian[i];
            assert_near(inverse[i] - t.covariance[i], entry == 0 ? 0 : copysign(rho, entry),
                        (entry == 0 ? rho : 0) + 1e-3);
        }
        gft_graph_free(&t.graph);
        double objective = t.info.objective;
        run(&t, number, GFT_SOLVER_EXACT, "none");
        assert_near(t.info.objective, objective, 1e-7);
        gft_graph_free(&t.graph);
    }
}

TEST(ddgl_meets_its_kkt_conditions)
{
    for (int number = 0; number < TRIALS; number++) {
        trial t;
        double slope[N * N];
        assert_int_equal(run(&t, number, GFT_SOLVER_DDGL, "none"), GFT_LEARN_OK);
        matrix_invert(t.graph.laplacian, N, slope);
        for (size_t i = 0; i < COUNT_OF(slope); i++)
            slope[i] = t.covariance[i] - slope[i] +
                       t.settings.rho * (i % (N + 1) ? -1 : t.settings.penalise_diagonal);
        for (size_t i = 0; i < N; i++) {
            assert_complementary(row_sum(t.graph.laplacian, i), slope[i * N + i], 1e-5);
            for (size_t j = 0; j < i; j++)
                assert_complementary(-t.graph.laplacian[i * N + j], spread(slope, i, j), 1e-5);
        }
        assert_near(t.info.objective, lasso_objective(t.covariance, &t.settings, &t.graph), 1e-8);
        assert_in_range(t.info.edges, 1, N * (N - 1) / 2 - 1);
        gft_graph_free(&t.graph);
    }
}

TEST(sigrep_is_stationary_in_both_steps)
{
    for (int number = 0; number < TRIALS; number++) {
        trial t;
        double slope[N * N];
        double filter[N * N];
        assert_int_equal(run(&t, number, GFT_SOLVER_SIGREP, "none"), GFT_LEARN_OK);
        const double *l = t.graph.laplacian;
        for (size_t i = 0; i < COUNT_OF(slope); i++)
            slope[i] = (i % (N + 1) == 0) + l[i];
        matrix_invert(slope, N, filter);
        matrix_rotate(t.covariance, N, filter, N, slope);
        double objective = -matrix_dot(filter, t.covariance, COUNT_OF(filter));
        double trace = 0;
        for (size_t i = 0; i < COUNT_OF(slope); i++) {
            slope[i] += 2 * t.settings.rho * l[i];
            objective += t.settings.rho * l[i] * l[i] + (i % (N + 1) ? 0 : t.covariance[i]);
            trace += i % (N + 1) ? 0 : l[i];
        }
        assert_near(trace, N, 1e-9);
        assert_near(t.info.objective, objective, 1e-9);
        /* The multiplier of the trace is the weights' mean slope. */
        double level = matrix_dot(slope, l, COUNT_OF(slope)) / (N / 2.);
        for (size_t i = 0; i < N; i++) {
            assert_near(row_sum(l, i), 0, 1e-12);
            for (size_t j = 0; j < i; j++)
                assert_complementary(-l[i * N + j], spread(slope, i, j) - level, 1e-5);
        }
        gft_graph_free(&t.graph);
    }
}

/* These projections leave the dual's box, which breaks the algorithm as the paper gives it. */
TEST(proj_lasso_stays_definite_in_the_cone_and_its_gap_holds)
{
    for (int number = 0; number < TRIALS; number++) {
        const char *prior = number % 4 ? "constant" : "dct:3";
        trial paper;
        trial exact;
        assert_int_equal(run(&paper, number, GFT_SOLVER_PROJ_LASSO, prior), GFT_LEARN_UNFINISHED);
        assert_int_equal(run(&exact, number, GFT_SOLVER_EXACT, prior), GFT_LEARN_OK);
        assert_memory_equal(paper.graph.basis, exact.graph.basis,
                            paper.settings.prior.count * N * sizeof(double));
        assert_near(lasso_objective(paper.covariance, &paper.settings, &paper.graph),
                    paper.info.objective, 1e-8);
        assert_true(exact.info.objective < paper.info.objective);
        assert_true(paper.info.objective - paper.info.gap <= exact.info.objective + 1e-8);
        assert_in_range(paper.info.iterations, 2, 100);
        gft_graph_free(&paper.graph);
        gft_graph_free(&exact.graph);
    }
}

TEST(proj_lasso_finds_the_minimum_where_the_prior_fits)
{
    /* A ring looks the same from every node, so the lasso's answer is in the cone already. */
    trial t = {.settings = settings_for(GFT_SOLVER_PROJ_LASSO, "constant", 0.05)};
    for (size_t i = 0; i < COUNT_OF(t.covariance); i++)
        t.covariance[i] = exp(cos(2 * M_PI * (double)((i / N + N - i % N) % N) / N));
    t.settings.tolerance = 1e-3;
    assert_int_equal(gft_learn(t.covariance, N, &t.settings, &t.graph, &t.info), GFT_LEARN_OK);
    assert_near(lasso_bound(t.covariance, &t.settings, &t.graph, 1), t.info.objective, 1e-3);
    gft_graph_free(&t.graph);
}

TEST(no_solver_takes_a_singular_matrix_without_a_penalty)
{
    for (int solver = GFT_SOLVER_EXACT; solver <= GFT_SOLVER_SIGREP; solver++) {
        gft_learn_settings settings = settings_for((gft_solver)solver, "constant", 0);
        gft_graph graph;
        assert_int_equal(gft_learn((double[]){1, 1, 1, 1}, 2, &settings, &graph, NULL),
                         solver == GFT_SOLVER_SIGREP ? GFT_LEARN_BAD_ARGUMENT : GFT_LEARN_SINGULAR);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(glasso_meets_its_subgradient_condition),
        cmocka_unit_test(ddgl_meets_its_kkt_conditions),
        cmocka_unit_test(sigrep_is_stationary_in_both_steps),
        cmocka_unit_test(proj_lasso_stays_definite_in_the_cone_and_its_gap_holds),
        cmocka_unit_test(proj_lasso_finds_the_minimum_where_the_prior_fits),
        cmocka_unit_test(no_solver_takes_a_singular_matrix_without_a_penalty),
    };
    blas_use_one_thread();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
