#include "learn/design/fit.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double RIDGE = 1e-6; /* of the mean variance, so that every covariance inverts */

bool gft_domain_open(gft_domain *frame, const gft_slot *target, int kernel)
{
    const gft_place place = gft_slot_place(target, kernel);
    const gft_bank *table = place.table;
    const size_t n = (size_t)table->nodes;
    *frame = (gft_domain){place,
                          n,
                          (size_t)table->inputs,
                          (size_t)table->outputs,
                          target->family == GFT_SEPARABLE,
                          gft_dense_new(n),
                          gft_alloc(3 * n * n, sizeof(double))};
    if (!frame->analysis || !frame->work)
        return false;
    gft_dense_identity(frame->analysis, n);
    return !place.primary ||
           gft_plain_matrix(place.primary, table->width, table->height, frame->analysis);
}

void gft_domain_close(gft_domain *frame)
{
    free(frame->analysis);
    free(frame->work);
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
static void orthonormalise(const gft_domain *frame, const double *vectors, size_t count,
                           double *basis)
{
    const size_t n = frame->inputs;
    size_t found = 0;
    for (size_t try = 0; try < count + n && found < n; try++) {
        double *row = basis + found * n;
        for (size_t i = 0; i < n; i++)
            row[i] = try < count ? vectors[try * frame->nodes + frame->place.inputs[i]]
                                 : i == try - count;
        /* While a row is missing, some unit vector has 1 / sqrt(n) of its length outside. */
        if (!(gft_dense_orthonormalise(row, basis, found, n) > (try < count ? 0.5 : 0.01)))
            continue;
        if (row[frame->is_line ? 0 : cblas_idamax((int)n, row, 1)] < 0)
            cblas_dscal((int)n, -1, row, 1);
        found++;
    }
}

static gft_line first_line(const gft_domain *frame)
{
    static const gft_line lines[GFT_MAX_KERNELS] = {{1, 0}, {0, 1}, {1, 1},    {2, 0},
                                                    {0, 2}, {2, 2}, {0.3F, 0}, {0, 0.3F}};
    return lines[frame->place.kernel];
}

bool gft_fit_plain(const gft_domain *frame, double *basis)
{
    const gft_bank *table = frame->place.table;
    const size_t n = frame->nodes;
    double *waves = frame->work, *ordered = waves + n * n;
    if (frame->is_line)
        return gft_line_matrix(first_line(frame), table->nodes, basis);
    gft_dense_identity(waves, n);
    if (!frame->place.primary &&
        !gft_plain_matrix(&(gft_plain){0}, table->width, table->height, waves))
        return false;
    for (int diagonal = 0, next = 0; diagonal < table->width + table->height; diagonal++)
        for (int x = 0, y = diagonal; y >= 0; x++, y--)
            if (x < table->width && y < table->height)
                memcpy(ordered + next++ * table->nodes,
                       waves + (y * table->width + x) * table->nodes, n * sizeof *waves);
    orthonormalise(frame, ordered, n, basis);
    return true;
}

void gft_fit_rows(const gft_domain *frame, const float *rows, size_t count, double *basis)
{
    for (size_t i = 0; i < count * frame->nodes; i++)
        frame->work[i] = rows[i];
    orthonormalise(frame, frame->work, count, basis);
}

static int by_falling_value(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

bool gft_fit_reshape(const gft_domain *frame, const double *basis, const double *covariance,
                     double *reshaped)
{
    const size_t n = frame->nodes, m = frame->outputs;
    double *kernel = frame->work, *outside = kernel + n * n, *work = outside + n * n;
    double variances[GFT_MAX_NODES], values[GFT_MAX_NODES];
    const double least = RIDGE * gft_dense_trace(covariance, n) / (double)n;
    memset(kernel, 0, m * n * sizeof *kernel);
    gft_dense_identity(outside, n);
    for (size_t k = 0; k < m; k++) {
        for (size_t i = 0; i < frame->inputs; i++)
            kernel[k * n + frame->place.inputs[i]] = basis[k * frame->inputs + i];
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

/* A path is a tree, so its most likely weights follow from each edge's own two nodes. */
static void fit_path(const double *s, size_t n, bool constant, double rho, double *laplacian)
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

static void cut_unread_nodes(const gft_domain *frame, double *covariance)
{
    const size_t n = frame->nodes;
    bool read[GFT_MAX_NODES] = {false};
    for (size_t i = 0; i < frame->inputs; i++)
        read[frame->place.inputs[i]] = true;
    for (size_t i = 0; i < n * n; i++)
        if (read[i / n] != read[i % n])
            covariance[i] = 0;
}

static gft_learn_status solve(const gft_domain *frame, const double *picture, gft_prior prior,
                              double rho, double *vectors, double *laplacian)
{
    const size_t n = frame->nodes;
    double values[GFT_MAX_NODES];
    if (frame->is_line && rho >= 0) {
        fit_path(picture, n, prior.kind == GFT_PRIOR_CONSTANT, rho, laplacian);
        gft_dense_copy(vectors, laplacian, n);
        return gft_dense_eigen(vectors, n, values) ? GFT_LEARN_OK : GFT_LEARN_OUT_OF_MEMORY;
    }
    gft_learn_settings settings = gft_learn_defaults();
    gft_graph graph;
    settings.prior = prior;
    settings.prior.width = (size_t)frame->place.table->width;
    settings.rho = fmax(rho, 0);
    settings.tolerance = 1e-3;
    settings.max_iterations = 300;
    const gft_learn_status status = gft_learn(picture, n, &settings, &graph, NULL);
    if (status > GFT_LEARN_UNFINISHED)
        return status;
    gft_dense_copy(laplacian, graph.laplacian, n);
    gft_dense_copy(vectors, graph.basis, n);
    gft_graph_free(&graph);
    return GFT_LEARN_OK;
}

gft_learn_status gft_fit_graph(const gft_domain *frame, const double *covariance, gft_prior prior,
                               double rho, double *basis, double *laplacian)
{
    const size_t n = frame->nodes;
    const int size = (int)n;
    double *picture = frame->work, *vectors = picture + n * n, *work = vectors + n * n;
    gft_dense_copy(picture, covariance, n);
    cblas_dscal(size * size, size / gft_dense_trace(picture, n), picture, 1);
    gft_dense_add_diagonal(picture, n, RIDGE);
    if (rho < 0)
        cut_unread_nodes(frame, picture);
    if (frame->place.primary)
        sandwich(frame->analysis, true, picture, n, work, picture);
    const gft_learn_status status = solve(frame, picture, prior, rho, vectors, laplacian);
    if (status != GFT_LEARN_OK)
        return status;
    if (frame->place.primary)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, size, size, size, 1, vectors, size,
                    frame->analysis, size, 0, work, size);
    orthonormalise(frame, frame->place.primary ? work : vectors, n, basis);
    return GFT_LEARN_OK;
}

void gft_fit_model(const gft_domain *frame, const double *laplacian, double *covariance)
{
    const size_t n = frame->nodes, inputs = frame->inputs;
    double *model = frame->work;
    gft_dense_copy(model, laplacian, n);
    if (isnan(gft_dense_invert(model, n)))
        gft_dense_identity(model, n);
    sandwich(frame->analysis, false, model, n, model + n * n, model);
    for (size_t i = 0; i < inputs * inputs; i++)
        covariance[i] =
            model[frame->place.inputs[i / inputs] * n + frame->place.inputs[i % inputs]];
}
