/* Checks on the Laplacian or the basis that a caller gives for a class. */
#include "learn/graph/dense.h"
#include "learn/route/route.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>

/* A basis that a model held is exact to a few times 1e-4. */
static const double ORTHONORMAL_TOLERANCE = 1e-3;

static gft_learn_status check_basis(gft_spectrum *s, double *basis)
{
    const size_t n = s->order;
    for (size_t k = 0; k < n; k++)
        for (size_t j = k + 1; j-- > 0;) {
            const double product = cblas_ddot((int)n, basis + k * n, 1, basis + j * n, 1);
            if (fabs(product - (j == k)) <= ORTHONORMAL_TOLERANCE)
                continue;
            if (j == k)
                snprintf(s->flaw, sizeof s->flaw,
                         "the basis is not orthonormal: row %zu has length %g", k, sqrt(product));
            else
                snprintf(s->flaw, sizeof s->flaw,
                         "the basis is not orthonormal: rows %zu and %zu have the product %g", j, k,
                         product);
            return GFT_LEARN_NOT_ORTHONORMAL;
        }
    for (size_t k = 0; k < n; k++)
        gft_dense_orthonormalise(basis + k * n, basis, k, n);
    return GFT_LEARN_OK;
}

gft_learn_status gft_check_answer(gft_spectrum *spectrum, double *matrix)
{
    gft_spectrum *s = spectrum;
    const size_t n = s->order;
    if (s->answer != GFT_ANSWER_LAPLACIAN && s->answer != GFT_ANSWER_BASIS) {
        snprintf(s->flaw, sizeof s->flaw, "the function gave no Laplacian and no basis");
        return GFT_LEARN_BAD_ARGUMENT;
    }
    for (size_t i = 0; i < n * n; i++)
        if (!isfinite(matrix[i])) {
            snprintf(s->flaw, sizeof s->flaw, "the %s is not finite: entry [%zu, %zu] is %g",
                     s->answer == GFT_ANSWER_BASIS ? "basis" : "Laplacian", i / n, i % n,
                     matrix[i]);
            return GFT_LEARN_NOT_FINITE;
        }
    if (s->answer == GFT_ANSWER_BASIS)
        return check_basis(s, matrix);
    const size_t at = gft_find_asymmetry(matrix, n), i = at / n, j = at % n;
    if (at == 0)
        return GFT_LEARN_OK;
    snprintf(s->flaw, sizeof s->flaw,
             "the Laplacian is not symmetric: entry [%zu, %zu] is %g, but [%zu, %zu] is %g", i, j,
             matrix[at], j, i, matrix[j * n + i]);
    return GFT_LEARN_NOT_SYMMETRIC;
}
