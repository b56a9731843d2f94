#include "codec/base/parallel.h"
#include "learn/graph/dense.h"
#include "learn/graph/internal.h"

#include <math.h>
#include <stdlib.h>

/* A singular correlation matrix that was saved with six digits stays above this. */
static double rounding_floor(size_t n)
{
    return -1e-5 * sqrt((double)n);
}

/* With less than this in some direction, an inverse would be mostly rounding. */
static const double SINGULAR_FLOOR = 1e-11;

/* Over the largest variance. Below the first, rho's square could underflow. Well before the second
 * every edge is gone, and a larger rho would only magnify the rounding in the gap. */
static const double LEAST_RHO = 1e-100;
static const double MOST_RHO = 1e4;

/* Makes S + Y a blend of S and its own diagonal. An indefinite S spends half of rho on its repair.
 */
static double start_entry(const gft_problem *problem, size_t at, double largest)
{
    if (!problem->semidefinite)
        return -problem->covariance[at] / largest;
    double change = (problem->semidefinite[at] - problem->covariance[at]) / problem->rho;
    return fmin(fmax(change - problem->semidefinite[at] / (2 * largest), -1), 1);
}

void gft_problem_cold_start(const gft_problem *problem, double *dual)
{
    size_t n = problem->n;
    const double *s = problem->covariance;
    double largest = problem->rho;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            largest = fabs(s[i * n + j]) > largest ? fabs(s[i * n + j]) : largest;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            dual[i * n + j] = problem->rho > 0 ? start_entry(problem, i * n + j, largest) : 0;
        dual[i * n + i] = problem->diagonal_rho > 0;
    }
}

void gft_problem_shift(const gft_problem *problem, const double *dual, double *w)
{
    for (size_t i = 0; i < problem->n * problem->n; i++)
        w[i] = problem->covariance[i] + problem->rho * dual[i];
}

double gft_problem_bound(gft_problem *problem, const double *dual)
{
    gft_problem_shift(problem, dual, problem->work);
    gft_cone_order_falling(&problem->cone, problem->work);
    double log_det = gft_dense_factor(problem->work, problem->n);
    return isnan(log_det) ? -INFINITY : (double)problem->n + log_det;
}

double gft_problem_objective(gft_problem *problem, const double *laplacian)
{
    size_t n = problem->n;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double *l = laplacian + i * n;
        const double *s = problem->covariance + i * n;
        double row = 0;
        for (size_t j = i + 1; j < n; j++)
            row += l[j] * s[j] + problem->rho * fabs(l[j]);
        sum += 2 * row + l[i] * (s[i] + problem->diagonal_rho);
    }
    gft_dense_copy(problem->work, laplacian, n);
    double log_det = gft_dense_factor(problem->work, n);
    return isnan(log_det) ? INFINITY : sum - log_det;
}

bool gft_problem_is_cancelled(const gft_problem *problem)
{
    return gft_is_cancelled(problem->settings->cancel);
}

bool gft_problem_may_go_on(const gft_problem *problem, int iterations)
{
    return iterations < problem->settings->max_iterations && !gft_problem_is_cancelled(problem);
}

gft_learn_status gft_problem_status(const gft_problem *problem, double gap)
{
    return gap <= problem->acceptable_gap ? GFT_LEARN_OK : GFT_LEARN_UNFINISHED;
}

static gft_learn_status check_definite(gft_problem *problem)
{
    size_t n = problem->n;
    if (gft_check_spectrum(problem->covariance, n, rounding_floor(n), problem->work))
        return GFT_LEARN_OK;
    problem->semidefinite = gft_dense_new(n);
    if (!problem->semidefinite ||
        !gft_make_semidefinite(problem->covariance, n, problem->semidefinite,
                               &problem->least_eigenvalue))
        return GFT_LEARN_OUT_OF_MEMORY;
    return problem->least_eigenvalue >= -GFT_ROUNDING_MARGIN * sqrt((double)n)
               ? GFT_LEARN_OK
               : GFT_LEARN_INDEFINITE;
}

/* For a semidefinite S, a minimum exists exactly when the cold start gives a bound. */
static gft_learn_status check_bounded(gft_problem *problem)
{
    double *w = gft_dense_new(problem->n);
    if (!w)
        return GFT_LEARN_OUT_OF_MEMORY;
    gft_problem_cold_start(problem, w);
    gft_problem_shift(problem, w, w);
    gft_cone_order_falling(&problem->cone, w);
    int bounded = gft_check_spectrum(w, problem->n, SINGULAR_FLOOR, problem->work);
    free(w);
    return bounded                 ? GFT_LEARN_OK
           : problem->semidefinite ? GFT_LEARN_INDEFINITE
                                   : GFT_LEARN_SINGULAR;
}

gft_learn_status gft_problem_open(gft_problem *problem, const double *covariance, size_t n,
                                  const gft_learn_settings *settings)
{
    *problem = (gft_problem){.n = n, .settings = settings};
    /* The default target gives entries about six digits. Rounding alone can leave a gap of 1e-5
     * where variances differ by 1e8. */
    problem->target_gap =
        settings->tolerance > 0 ? settings->tolerance : fmin(1e-12 * (double)(n * n), 1e-6);
    problem->acceptable_gap = settings->tolerance > 0 ? settings->tolerance : 1e-4;
    gft_learn_status status = gft_check_symmetric(covariance, n);
    if (status)
        return status;
    problem->covariance = gft_dense_new(n);
    problem->work = gft_dense_new(n);
    if (!problem->covariance || !problem->work)
        return GFT_LEARN_OUT_OF_MEMORY;

    problem->unit = gft_unit_of(covariance, n * n);
    gft_symmetric_part(problem->covariance, covariance, n, problem->unit);
    status = check_definite(problem);
    if (status)
        return status;
    bool rho_sets_scale = settings->penalise_diagonal || settings->solver == GFT_SOLVER_SIGREP;
    if (rho_sets_scale && settings->rho > problem->unit) {
        double unit = gft_unit_of(&settings->rho, 1);
        for (size_t i = 0; problem->semidefinite && i < n * n; i++)
            problem->semidefinite[i] *= problem->unit / unit;
        problem->unit = unit;
        gft_symmetric_part(problem->covariance, covariance, n, problem->unit);
    }
    problem->rho = fmin(settings->rho / problem->unit, MOST_RHO);
    if (problem->rho < LEAST_RHO)
        problem->rho = 0;
    problem->diagonal_rho = settings->penalise_diagonal ? problem->rho : 0;

    const gft_prior none = {.kind = GFT_PRIOR_NONE, .width = settings->prior.width};
    const gft_prior *prior = settings->solver <= GFT_SOLVER_PROJ_LASSO ? &settings->prior : &none;
    status = gft_cone_open(&problem->cone, prior, problem->covariance, n, settings->cancel);
    return status || settings->solver > GFT_SOLVER_GLASSO ? status : check_bounded(problem);
}

void gft_problem_close(gft_problem *problem)
{
    gft_cone_close(&problem->cone);
    free(problem->covariance);
    free(problem->semidefinite);
    free(problem->work);
}
