/* The one place where a covariance becomes a basis. Graphs and their controls differ only here. */
#include "codec/base/memory.h"
#include "codec/model/graph.h"
#include "learn/graph/dense.h"
#include "learn/graph/learn.h"
#include "learn/graph/prior.h"
#include "learn/graph/ties.h"
#include "learn/route/route.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool gft_spectrum_open(gft_spectrum *spectrum, const double *covariance, size_t order, size_t width)
{
    gft_spectrum *s = spectrum;
    *s = (gft_spectrum){.covariance = covariance, .order = order, .width = width};
    double **matrices[] = {&s->basis, &s->laplacian, &s->work};
    double **vectors[] = {&s->eigenvalues,  &s->precisions, &s->variances,
                          &s->first_vector, &s->constant,   &s->main_axis};
    const size_t matrix_count = sizeof matrices / sizeof *matrices;
    const size_t vector_count = sizeof vectors / sizeof *vectors;
    double *next = gft_alloc(order * (matrix_count * order + vector_count), sizeof *next);
    if (!next)
        return false;
    for (size_t i = 0; i < matrix_count; i++, next += order * order)
        *matrices[i] = next;
    for (size_t i = 0; i < vector_count; i++, next += order)
        *vectors[i] = next;
    return true;
}

void gft_spectrum_close(gft_spectrum *spectrum)
{
    free(spectrum->basis);
    free(spectrum->unrotated);
}

/* The limits keep a variance and its inverse within a float. */
static void measure_variances(gft_spectrum *s, const double *covariance)
{
    const size_t n = s->order;
    gft_dense_multiply(s->basis, covariance, n, n, s->work);
    for (size_t k = 0; k < n; k++) {
        double variance = 0;
        for (size_t i = 0; i < n; i++)
            variance += s->work[k * n + i] * s->basis[k * n + i];
        s->variances[k] = fmin(fmax(variance, 1e-28), 1e28);
    }
}

void gft_measure_variances(gft_spectrum *spectrum)
{
    measure_variances(spectrum, spectrum->covariance);
}

bool gft_is_constant(const double *vector, size_t order)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < order; i++) {
        sum += vector[i];
        squares += vector[i] * vector[i];
    }
    return sum * sum > (1 - 1e-6) * (double)order * squares;
}

/* ---- The order of vectors, and their precisions ---- */

/* Sorts these rows of the basis by falling variance. `work` and `precisions` are scratch. */
static void sort_rows(gft_spectrum *s, size_t start, size_t end, const gft_basis_options *options)
{
    const size_t n = s->order;
    double *own = s->precisions;
    size_t leader = n;
    for (size_t k = start; k < end; k++) {
        own[k] = s->variances[k];
        if (start == 0 && options->constant_first && gft_is_constant(s->basis + k * n, n))
            leader = k;
    }
    memcpy(s->work + start * n, s->basis + start * n, (end - start) * n * sizeof *s->work);
    for (size_t k = start; k < end; k++) {
        size_t rank = start;
        for (size_t other = start; other < end && k != leader; other++)
            rank += other == leader || own[other] > own[k] || (own[other] == own[k] && other < k);
        memcpy(s->basis + rank * n, s->work + k * n, n * sizeof *s->basis);
        s->variances[rank] = own[k];
    }
}

/* The likeliest that rise: a run of variances that are out of order gets their mean. */
static void measure_precisions(gft_spectrum *s)
{
    memcpy(s->precisions, s->variances, s->order * sizeof *s->precisions);
    gft_pool(s->precisions, s->order, -1);
    for (size_t k = 0; k < s->order; k++)
        s->precisions[k] = 1 / s->precisions[k];
}

/* Orders a given basis by falling variance, and gives it the Laplacian that fits it best. */
static gft_learn_status adopt_basis(gft_spectrum *s, const double *covariance,
                                    const gft_basis_options *options)
{
    measure_variances(s, covariance);
    sort_rows(s, 0, s->order, options);
    measure_precisions(s);
    memcpy(s->eigenvalues, s->precisions, s->order * sizeof *s->eigenvalues);
    gft_dense_compose(s->basis, s->eigenvalues, s->order, s->laplacian);
    return GFT_LEARN_OK;
}

/* Takes over a graph, whose first `fixed` vectors are a prior's. Tied vectors are the DCT's, and
 * get the order that the DCT control gives them. */
static void adopt_graph(gft_spectrum *s, gft_graph *graph, size_t fixed, const double *covariance,
                        const gft_basis_options *options)
{
    const size_t n = s->order;
    gft_dense_copy(s->basis, graph->basis, n);
    gft_dense_copy(s->laplacian, graph->laplacian, n);
    memcpy(s->eigenvalues, graph->eigenvalues, n * sizeof *s->eigenvalues);
    gft_graph_free(graph);
    s->ties = gft_count_ties(s->eigenvalues, n, fixed);
    if (s->ties > 0)
        measure_variances(s, covariance);
    for (size_t start = fixed, end; start < n && s->ties > 0; start = end) {
        end = gft_tie_end(s->eigenvalues, n, fixed, start);
        sort_rows(s, start, end, options);
    }
    memcpy(s->precisions, s->eigenvalues, n * sizeof *s->precisions);
}

/* For a Laplacian that may be singular, or in any unit. It becomes aL + bI, which has the same
 * edges and vectors, so that its eigenvalues start at the first precision and fit the variances on
 * average. */
static void calibrate(gft_spectrum *s)
{
    const size_t n = s->order;
    const double least = s->eigenvalues[0], first = s->precisions[0];
    const bool is_flat = gft_tie_end(s->eigenvalues, n, 0, 0) == n;
    const double range = is_flat ? 1 : s->eigenvalues[n - 1] - least;
    double missing = 0, gained = 0;
    for (size_t k = 0; k < n; k++) {
        missing += 1 - first / s->precisions[k];
        gained += (s->eigenvalues[k] - least) / range / s->precisions[k];
    }
    const double factor = is_flat ? 0 : fmax(missing, 0.1) / gained;
    gft_dense_add_diagonal(s->laplacian, n, -least);
    for (size_t i = 0; i < n * n; i++)
        s->laplacian[i] = s->laplacian[i] / range * factor;
    gft_dense_add_diagonal(s->laplacian, n, first);
    for (size_t k = 0; k < n; k++)
        s->eigenvalues[k] = first + (s->eigenvalues[k] - least) / range * factor;
}

/* ---- The methods. Each sets the basis, the Laplacian, its eigenvalues and the precisions. ---- */

typedef gft_learn_status method(gft_spectrum *s, const double *covariance,
                                const gft_basis_options *options);

static gft_learn_status by_graph(gft_spectrum *s, const double *covariance,
                                 const gft_basis_options *options)
{
    gft_learn_settings own = options->graph;
    gft_graph graph;
    gft_learn_info info;
    own.prior.width = s->width;
    const gft_learn_status status = gft_learn(covariance, s->order, &own, &graph, &info);
    if (status > GFT_LEARN_UNFINISHED)
        return status;
    s->gap = info.gap;
    adopt_graph(s, &graph, own.solver <= GFT_SOLVER_PROJ_LASSO ? gft_prior_count(&own.prior) : 0,
                covariance, options);
    if (own.solver > GFT_SOLVER_GLASSO) {
        measure_variances(s, covariance);
        measure_precisions(s);
    }
    if (gft_has_no_loops(own.solver))
        calibrate(s);
    return GFT_LEARN_OK;
}

static gft_learn_status by_own(gft_spectrum *s, const double *covariance,
                               const gft_basis_options *options)
{
    const size_t n = s->order;
    gft_train_class fitted = options->fitted;
    fitted.width = s->width;
    fitted.height = n / s->width;
    fitted.covariance = covariance;
    memset(s->basis, 0, n * n * sizeof *s->basis);
    s->answer = options->own->find(options->own->context, &fitted, s->basis);
    gft_learn_status status = gft_check_answer(s, s->basis);
    if (status != GFT_LEARN_OK)
        return status;
    if (s->answer == GFT_ANSWER_BASIS)
        return adopt_basis(s, covariance, options);
    gft_graph graph;
    status = gft_project(s->basis, n, &(gft_prior){.width = s->width}, GFT_PROJECT_NONE, &graph);
    if (status != GFT_LEARN_OK)
        return status;
    adopt_graph(s, &graph, 0, covariance, options);
    measure_variances(s, covariance);
    measure_precisions(s);
    calibrate(s);
    return GFT_LEARN_OK;
}

static gft_learn_status by_dct(gft_spectrum *s, const double *covariance,
                               const gft_basis_options *options)
{
    const gft_prior dct = {.kind = GFT_PRIOR_DCT, .count = s->order, .width = s->width};
    const gft_learn_status status = gft_prior_vectors(&dct, covariance, s->order, s->basis);
    return status == GFT_LEARN_OK ? adopt_basis(s, covariance, options) : status;
}

static gft_learn_status by_klt(gft_spectrum *s, const double *covariance,
                               const gft_basis_options *options)
{
    gft_dense_copy(s->basis, covariance, s->order);
    return gft_dense_eigen(s->basis, s->order, s->variances) ? adopt_basis(s, covariance, options)
                                                             : GFT_LEARN_OUT_OF_MEMORY;
}

/* A path is a tree, so its most likely weights follow from each edge's own two nodes. */
static void path_laplacian(const double *s, size_t n, bool constant, double rho, double *laplacian)
{
    double total = 0;
    memset(laplacian, 0, n * n * sizeof *laplacian);
    for (size_t i = 0; i + 1 < n; i++) {
        const size_t here = i * n + i, next = here + n + 1;
        const double a = s[here] + rho, c = s[next] + rho;
        const double b = copysign(fmax(0, fabs(s[here + 1]) - rho), s[here + 1]);
        const double weight = 1 / (constant ? a + c - 2 * b : a * c - b * b);
        laplacian[here] += constant ? weight : weight * c - (i > 0 ? 1 / a : 0);
        laplacian[next] += constant ? weight : weight * a;
        laplacian[here + 1] = laplacian[next - 1] = constant ? -weight : -weight * b;
    }
    for (size_t i = 0; i < n * n; i++)
        total += s[i];
    if (constant)
        gft_dense_add_diagonal(laplacian, n, 1 / (total / (double)n + rho));
}

static gft_learn_status by_path(gft_spectrum *s, const double *covariance,
                                const gft_basis_options *options)
{
    const size_t n = s->order;
    path_laplacian(covariance, n, options->graph.prior.kind == GFT_PRIOR_CONSTANT,
                   options->graph.rho, s->laplacian);
    gft_dense_copy(s->basis, s->laplacian, n);
    if (!gft_dense_eigen(s->basis, n, s->eigenvalues) ||
        !gft_break_ties(s->eigenvalues, n, 0, n, s->basis))
        return GFT_LEARN_OUT_OF_MEMORY;
    s->ties = gft_count_ties(s->eigenvalues, n, 0);
    memcpy(s->precisions, s->eigenvalues, n * sizeof *s->precisions);
    return GFT_LEARN_OK;
}

static method *const methods[] = {[GFT_METHOD_GRAPH] = by_graph,
                                  [GFT_METHOD_DCT] = by_dct,
                                  [GFT_METHOD_KLT] = by_klt,
                                  [GFT_METHOD_PATH] = by_path,
                                  [GFT_METHOD_OWN] = by_own};

/* ---- The final rotation ----
 * A predicted block varies most far from its border, so its main axis is not the constant vector.
 * One plane rotation takes the one to the other. The basis is found for the covariance with that
 * rotation undone, whose first eigenvector is constant, and is rotated afterwards. */

static bool starts_constant(const gft_basis_options *options)
{
    const gft_prior_kind prior = options->graph.prior.kind;
    if (options->method == GFT_METHOD_DCT || options->method == GFT_METHOD_KLT)
        return options->method == GFT_METHOD_DCT;
    if (options->method == GFT_METHOD_OWN)
        return options->expects_constant;
    if (options->graph.solver > GFT_SOLVER_PROJ_LASSO)
        return gft_has_no_loops(options->graph.solver);
    return prior == GFT_PRIOR_CONSTANT || prior == GFT_PRIOR_DCT;
}

static bool find_rotation(gft_spectrum *s)
{
    const size_t n = s->order;
    double sum = 0;
    gft_dense_copy(s->work, s->covariance, n);
    s->unrotated = gft_dense_eigen(s->work, n, s->variances) ? gft_dense_new(n) : NULL;
    if (!s->unrotated)
        return false;
    const double *axis = s->work + (n - 1) * n;
    for (size_t i = 0; i < n; i++)
        sum += axis[i];
    for (size_t i = 0; i < n; i++) {
        s->constant[i] = 1 / sqrt((double)n);
        s->main_axis[i] = sum < 0 ? -axis[i] : axis[i];
    }
    gft_dense_copy(s->unrotated, s->covariance, n);
    for (size_t i = 0; i < n; i++)
        gft_final_rotation(s->unrotated + i * n, 1, s->main_axis, s->constant, (int)n);
    for (size_t i = 0; i < n; i++)
        gft_final_rotation(s->unrotated + i, (ptrdiff_t)n, s->main_axis, s->constant, (int)n);
    /* A tie with the second eigenvalue would leave the next vectors to chance. */
    gft_dense_add_outer(s->unrotated, n, fmax(1.1 * s->variances[n - 2] - s->variances[n - 1], 0),
                        s->constant);
    gft_dense_mirror(s->unrotated, n);
    return true;
}

static gft_learn_status apply_method(gft_spectrum *s, const gft_basis_options *options,
                                     bool rotates)
{
    if (rotates && !s->unrotated && !find_rotation(s))
        return GFT_LEARN_OUT_OF_MEMORY;
    s->gap = 0;
    s->ties = 0;
    s->flaw[0] = 0;
    return methods[options->method](s, rotates ? s->unrotated : s->covariance, options);
}

gft_learn_status gft_find_basis(gft_spectrum *spectrum, const gft_basis_options *options)
{
    gft_spectrum *s = spectrum;
    const size_t n = s->order;
    const bool may_rotate = options->final_rotation && n > 1;
    bool rotates = may_rotate && starts_constant(options);
    gft_learn_status status = apply_method(s, options, rotates);
    /* Only its answer shows whether a caller's method starts constant. */
    if (status == GFT_LEARN_OK && may_rotate && options->method == GFT_METHOD_OWN &&
        gft_is_constant(s->basis, n) != rotates) {
        status = apply_method(s, options, !rotates);
        rotates = !rotates && gft_is_constant(s->basis, n);
    }
    if (status != GFT_LEARN_OK)
        return status;
    memcpy(s->first_vector, s->basis, n * sizeof *s->basis);
    for (size_t k = 0; k < n && rotates; k++)
        gft_final_rotation(s->basis + k * n, 1, s->constant, s->main_axis, (int)n);
    return GFT_LEARN_OK;
}
