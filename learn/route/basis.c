/* The one place where a covariance becomes a basis. Graphs and their controls differ only here. */
#include "codec/base/memory.h"
#include "codec/model/graph.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"
#include "learn/route/route.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool gft_spectrum_open(gft_spectrum *spectrum, const double *covariance, size_t order, size_t width)
{
    gft_spectrum *s = spectrum;
    *s = (gft_spectrum){.covariance = covariance, .order = order, .width = width};
    double **matrices[] = {&s->basis, &s->laplacian, &s->work, &s->unrotated};
    double **vectors[] = {&s->eigenvalues, &s->variances, &s->first_vector, &s->constant,
                          &s->main_axis};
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

/* ---- The methods. Each sets the basis, the eigenvalues and the Laplacian. ---- */

typedef gft_learn_status method(gft_spectrum *s, const double *covariance,
                                const gft_learn_settings *settings);

static gft_learn_status by_graph(gft_spectrum *s, const double *covariance,
                                 const gft_learn_settings *settings)
{
    gft_learn_settings own = *settings;
    gft_graph graph;
    gft_learn_info info;
    own.prior.width = s->width;
    const gft_learn_status status = gft_learn(covariance, s->order, &own, &graph, &info);
    if (status > GFT_LEARN_UNFINISHED)
        return status;
    gft_dense_copy(s->basis, graph.basis, s->order);
    gft_dense_copy(s->laplacian, graph.laplacian, s->order);
    memcpy(s->eigenvalues, graph.eigenvalues, s->order * sizeof *s->eigenvalues);
    s->gap = info.gap;
    gft_graph_free(&graph);
    return GFT_LEARN_OK;
}

/* Orders a given basis by falling variance, and gives it the Laplacian that fits it best. */
static gft_learn_status adopt_basis(gft_spectrum *s, const double *covariance)
{
    const size_t n = s->order;
    measure_variances(s, covariance);
    gft_dense_copy(s->work, s->basis, n);
    for (size_t k = 0; k < n; k++) {
        size_t rank = 0;
        for (size_t other = 0; other < n; other++)
            rank += s->variances[other] > s->variances[k] ||
                    (s->variances[other] == s->variances[k] && other < k);
        memcpy(s->basis + rank * n, s->work + k * n, n * sizeof *s->basis);
        s->eigenvalues[rank] = 1 / s->variances[k];
    }
    gft_dense_compose(s->basis, s->eigenvalues, n, s->laplacian);
    return GFT_LEARN_OK;
}

static gft_learn_status by_dct(gft_spectrum *s, const double *covariance,
                               const gft_learn_settings *settings)
{
    (void)settings;
    const gft_prior dct = {.kind = GFT_PRIOR_DCT, .count = s->order, .width = s->width};
    const gft_learn_status status = gft_prior_vectors(&dct, covariance, s->order, s->basis);
    return status == GFT_LEARN_OK ? adopt_basis(s, covariance) : status;
}

static gft_learn_status by_klt(gft_spectrum *s, const double *covariance,
                               const gft_learn_settings *settings)
{
    (void)settings;
    gft_dense_copy(s->basis, covariance, s->order);
    return gft_dense_eigen(s->basis, s->order, s->variances) ? adopt_basis(s, covariance)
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
                                const gft_learn_settings *settings)
{
    path_laplacian(covariance, s->order, settings->prior.kind == GFT_PRIOR_CONSTANT, settings->rho,
                   s->laplacian);
    gft_dense_copy(s->basis, s->laplacian, s->order);
    return gft_dense_eigen(s->basis, s->order, s->eigenvalues) ? GFT_LEARN_OK
                                                               : GFT_LEARN_OUT_OF_MEMORY;
}

static method *const methods[] = {[GFT_METHOD_GRAPH] = by_graph,
                                  [GFT_METHOD_DCT] = by_dct,
                                  [GFT_METHOD_KLT] = by_klt,
                                  [GFT_METHOD_PATH] = by_path};

/* ---- The final rotation ----
 * A predicted block varies most far from its border, so its main axis is not the constant vector.
 * One plane rotation takes the one to the other. The basis is found for the covariance with that
 * rotation undone, whose first eigenvector is constant, and is rotated afterwards. */

static bool starts_constant(const gft_basis_options *options)
{
    const gft_prior_kind prior = options->graph.prior.kind;
    if (options->method == GFT_METHOD_DCT || options->method == GFT_METHOD_KLT)
        return options->method == GFT_METHOD_DCT;
    return prior == GFT_PRIOR_CONSTANT || prior == GFT_PRIOR_DCT;
}

static bool find_rotation(gft_spectrum *s)
{
    const size_t n = s->order;
    double sum = 0;
    gft_dense_copy(s->work, s->covariance, n);
    if (!gft_dense_eigen(s->work, n, s->variances))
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
    s->has_rotation = true;
    return true;
}

gft_learn_status gft_find_basis(gft_spectrum *spectrum, const gft_basis_options *options)
{
    gft_spectrum *s = spectrum;
    const size_t n = s->order;
    const bool rotates = options->final_rotation && n > 1 && starts_constant(options);
    if (rotates && !s->has_rotation && !find_rotation(s))
        return GFT_LEARN_OUT_OF_MEMORY;
    s->gap = 0;
    const gft_learn_status status =
        methods[options->method](s, rotates ? s->unrotated : s->covariance, &options->graph);
    if (status != GFT_LEARN_OK)
        return status;
    memcpy(s->first_vector, s->basis, n * sizeof *s->basis);
    for (size_t k = 0; k < n && rotates; k++)
        gft_final_rotation(s->basis + k * n, 1, s->constant, s->main_axis, (int)n);
    measure_variances(s, s->covariance);
    return GFT_LEARN_OK;
}
