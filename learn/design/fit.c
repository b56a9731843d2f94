#include "learn/design/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"
#include "learn/graph/prior.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool gft_domain_open(gft_domain *domain, const gft_design_target *target, int kernel)
{
    const gft_place place = gft_target_place(target, kernel);
    const gft_kernel_table *table = place.table;
    const size_t n = (size_t)table->nodes;
    *domain = (gft_domain){.place = place,
                           .nodes = n,
                           .inputs = (size_t)table->inputs,
                           .outputs = (size_t)table->outputs,
                           .is_line = target->family == GFT_SEPARABLE,
                           .limit = ldexp(1, table->bits - 1) / table->scale,
                           .analysis = gft_dense_new(n),
                           .work = gft_alloc(3 * n * n, sizeof(double))};
    if (!domain->analysis || !domain->work)
        return false;
    gft_dense_identity(domain->analysis, n);
    return !place.primary ||
           gft_plain_matrix(place.primary, table->width, table->height, domain->analysis);
}

void gft_domain_close(gft_domain *domain)
{
    free(domain->analysis);
    free(domain->work);
}

/* out = A m A', or A' m A if `back`. `out` may be m. */
static void sandwich(const double *a, bool back, const double *m, size_t size, double *work,
                     double *out)
{
    const int n = (int)size;
    cblas_dgemm(CblasRowMajor, back ? CblasTrans : CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, m,
                n, 0, work, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, back ? CblasNoTrans : CblasTrans, n, n, n, 1, work, n,
                a, n, 0, out, n);
    gft_dense_mirror(out, size);
}

/* Gram-Schmidt on the inputs' part of `count` vectors of nodes. One that lies mostly elsewhere
 * waits for a later pass, and unit vectors fill what is left. */
static void orthonormalise(const gft_domain *domain, const double *vectors, size_t count,
                           double *basis)
{
    const size_t n = domain->inputs;
    size_t found = 0;
    for (size_t try = 0; try < count + n && found < n; try++) {
        double *row = basis + found * n;
        for (size_t i = 0; i < n; i++)
            row[i] = try < count ? vectors[try * domain->nodes + domain->place.inputs[i]]
                                 : i == try - count;
        /* While a row is missing, some unit vector has 1 / sqrt(n) of its length outside. */
        if (!(gft_dense_orthonormalise(row, basis, found, n) > (try < count ? 0.5 : 0.01)))
            continue;
        if (row[domain->is_line ? 0 : cblas_idamax((int)n, row, 1)] < 0)
            cblas_dscal((int)n, -1, row, 1);
        found++;
    }
}

static gft_line first_line(const gft_domain *domain)
{
    static const gft_line lines[GFT_MAX_KERNELS] = {{1, 0}, {0, 1}, {1, 1},    {2, 0},
                                                    {0, 2}, {2, 2}, {0.3F, 0}, {0, 0.3F}};
    return lines[domain->place.kernel];
}

/* A set's kernels must start apart. Little data pulls each toward its start, and two that are alike
 * then share every block and stay alike. */
static void first_plain(const gft_domain *domain, gft_plain *plain)
{
    static const gft_line lines[] = {{0, 0}, {1, 0}, {0, 1}}; /* DCT-2, DST-7 and DCT-8 */
    static const uint8_t pairs[GFT_MAX_KERNELS][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1},
                                                      {2, 0}, {0, 2}, {2, 1}, {1, 2}};
    plain->across[domain->place.table->width] = lines[pairs[domain->place.kernel][0]];
    plain->down[domain->place.table->height] = lines[pairs[domain->place.kernel][1]];
}

bool gft_fit_plain(const gft_domain *domain, double *basis)
{
    const gft_kernel_table *table = domain->place.table;
    const size_t n = domain->nodes;
    double *waves = domain->work, *ordered = waves + n * n;
    gft_plain plain = {0};
    if (domain->is_line)
        return gft_line_matrix(first_line(domain), table->nodes, basis);
    first_plain(domain, &plain);
    if (!gft_plain_matrix(&plain, table->width, table->height, ordered))
        return false;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, table->nodes, table->nodes, table->nodes,
                1, ordered, table->nodes, domain->analysis, table->nodes, 0, waves, table->nodes);
    for (int diagonal = 0, next = 0; diagonal < table->width + table->height; diagonal++)
        for (int x = 0, y = diagonal; y >= 0; x++, y--)
            if (x < table->width && y < table->height)
                memcpy(ordered + next++ * table->nodes,
                       waves + (y * table->width + x) * table->nodes, n * sizeof *waves);
    orthonormalise(domain, ordered, n, basis);
    return true;
}

void gft_fit_rows(const gft_domain *domain, const float *rows, size_t count, double *basis)
{
    /* Their scale is not trusted. */
    for (size_t k = 0, n = domain->nodes; k < count; k++) {
        const double norm = cblas_snrm2((int)n, rows + k * n, 1);
        for (size_t i = k * n; i < (k + 1) * n; i++)
            domain->work[i] = norm > 0 ? rows[i] / norm : 0;
    }
    orthonormalise(domain, domain->work, count, basis);
}

static int by_falling_value(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

bool gft_fit_reshape(const gft_domain *domain, const double *basis, const double *covariance,
                     double *reshaped)
{
    const size_t n = domain->nodes, m = domain->outputs;
    double *kernel = domain->work, *outside = kernel + n * n, *work = outside + n * n;
    double variances[GFT_MAX_NODES], values[GFT_MAX_NODES];
    const double least = GFT_RIDGE * gft_dense_trace(covariance, n) / (double)n;
    memset(kernel, 0, m * n * sizeof *kernel);
    gft_dense_identity(outside, n);
    for (size_t k = 0; k < m; k++) {
        for (size_t i = 0; i < domain->inputs; i++)
            kernel[k * n + domain->place.inputs[i]] = basis[k * domain->inputs + i];
        variances[k] = least + gft_dense_quadratic(covariance, n, kernel + k * n, work);
        gft_dense_add_outer(outside, n, -1, kernel + k * n);
    }
    gft_dense_mirror(outside, n);
    sandwich(outside, false, covariance, n, work, reshaped);
    gft_dense_copy(work, reshaped, n);
    if (!gft_dense_eigen(work, n, values))
        return false;

    /* Equal variances would leave their eigenvectors undetermined. */
    const double gap = 1 + 1.5 / (double)m;
    qsort(variances, m, sizeof *variances, by_falling_value);
    for (size_t k = 1; k < m; k++)
        variances[k] = fmin(variances[k], variances[k - 1] / gap);
    if (values[n - 1] * gap > variances[m - 1])
        cblas_dscal((int)(n * n), variances[m - 1] / (values[n - 1] * gap), reshaped, 1);
    for (size_t k = 0; k < m; k++)
        gft_dense_add_outer(reshaped, n, variances[k], kernel + k * n);
    gft_dense_mirror(reshaped, n);
    return true;
}

static void cut_unread_nodes(const gft_domain *domain, double *covariance)
{
    const size_t n = domain->nodes;
    bool read[GFT_MAX_NODES] = {false};
    for (size_t i = 0; i < domain->inputs; i++)
        read[domain->place.inputs[i]] = true;
    for (size_t i = 0; i < n * n; i++)
        if (read[i / n] != read[i % n])
            covariance[i] = 0;
}

static gft_basis_options basis_options(const gft_domain *domain, gft_prior prior, double rho)
{
    gft_basis_options options = {.method = domain->is_line && rho >= 0 ? GFT_METHOD_PATH
                                                                       : GFT_METHOD_GRAPH,
                                 .graph = gft_learn_defaults()};
    options.graph.prior = prior;
    options.graph.rho = fmax(rho, 0);
    options.graph.tolerance = 1e-3;
    options.graph.max_iterations = 300;
    return options;
}

gft_learn_status gft_fit_graph(const gft_domain *domain, const double *covariance, gft_prior prior,
                               double rho, double *basis, double *laplacian)
{
    const size_t n = domain->nodes;
    const int size = (int)n;
    double *picture = domain->work, *work = picture + n * n;
    gft_dense_copy(picture, covariance, n);
    cblas_dscal(size * size, size / gft_dense_trace(picture, n), picture, 1);
    gft_add_ridge(picture, n);
    if (rho < 0)
        cut_unread_nodes(domain, picture);
    if (domain->place.primary)
        sandwich(domain->analysis, true, picture, n, work, picture);
    const gft_basis_options options = basis_options(domain, prior, rho);
    gft_spectrum s;
    const gft_learn_status status =
        gft_spectrum_open(&s, picture, n, (size_t)domain->place.table->width)
            ? gft_find_basis(&s, &options)
            : GFT_LEARN_OUT_OF_MEMORY;
    if (status == GFT_LEARN_OK) {
        if (domain->place.primary)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, size, size, size, 1, s.basis, size,
                        domain->analysis, size, 0, work, size);
        orthonormalise(domain, domain->place.primary ? work : s.basis, n, basis);
        gft_dense_copy(laplacian, s.laplacian, n);
    }
    gft_spectrum_close(&s);
    if (status != GFT_LEARN_OK || gft_confine_basis(basis, domain->inputs, gft_prior_count(&prior),
                                                    domain->outputs, domain->limit))
        return status;
    return GFT_LEARN_OUT_OF_MEMORY;
}

void gft_fit_model(const gft_domain *domain, const double *laplacian, double *covariance)
{
    const size_t n = domain->nodes, inputs = domain->inputs;
    double *model = domain->work;
    gft_dense_copy(model, laplacian, n);
    if (isnan(gft_dense_invert(model, n)))
        gft_dense_identity(model, n);
    sandwich(domain->analysis, false, model, n, model + n * n, model);
    for (size_t i = 0; i < inputs * inputs; i++)
        covariance[i] =
            model[domain->place.inputs[i / inputs] * n + domain->place.inputs[i % inputs]];
}
