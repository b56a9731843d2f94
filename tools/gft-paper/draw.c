#include "learn/gftlearn.h"
#include "tools/gft-paper/paper.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double LINK_CHANCE = 0.6;
static const double KERNEL_WIDTH = 0.5;
static const double LEAST_WEIGHT = 0.75;
static const double RIDGE = 0.5;

static double gaussian(unsigned short *random)
{
    double radius = sqrt(-2 * log(1 - erand48(random)));
    return radius * cos(2 * M_PI * erand48(random));
}

/* Degrees sum |w|. With signed degrees, as the paper has it, L + 0.5 I is no precision matrix. */
static void make_graph(unsigned short *random, double *laplacian)
{
    double x[NODES];
    double y[NODES];
    for (int i = 0; i < NODES; i++) {
        x[i] = erand48(random);
        y[i] = erand48(random);
    }
    memset(laplacian, 0, ENTRIES * sizeof *laplacian);
    for (int i = 0; i < NODES; i++) {
        for (int j = i + 1; j < NODES; j++) {
            double distance = hypot(x[i] - x[j], y[i] - y[j]) / KERNEL_WIDTH;
            double weight = exp(-distance * distance / 2);
            if (erand48(random) >= LINK_CHANCE || weight < LEAST_WEIGHT)
                continue;
            laplacian[i * NODES + j] = laplacian[j * NODES + i] =
                erand48(random) < 0.5 ? weight : -weight;
            laplacian[i * NODES + i] += weight;
            laplacian[j * NODES + j] += weight;
        }
    }
}

bool draw_make(unsigned short *random, random_draw *result)
{
    make_graph(random, result->laplacian);

    /* A Cholesky factor, unlike tied eigenvectors, is the same with every LAPACK. */
    double factor[ENTRIES];
    double signals[SIGNALS * NODES];
    memcpy(factor, result->laplacian, sizeof factor);
    for (int i = 0; i < NODES; i++)
        factor[i * NODES + i] += RIDGE;
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', NODES, factor, NODES);
    for (int k = 0; k < SIGNALS * NODES; k++)
        signals[k] = gaussian(random);
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, SIGNALS, NODES, 1,
                factor, NODES, signals, NODES);

    gft_graph truth;
    if (gft_project(result->laplacian, NODES, NULL, GFT_PROJECT_NONE, &truth))
        return false;
    memcpy(result->eigenvectors, truth.basis, sizeof result->eigenvectors);
    gft_graph_free(&truth);
    return gft_covariance(signals, SIGNALS, NODES, 0, result->covariance) == GFT_LEARN_OK;
}
