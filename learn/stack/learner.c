/* Finds the bases across planes for the encoder. */
#include "codec/across/learner.h"

#include "learn/gftstacktrain.h"
#include "learn/graph/dense.h"
#include "learn/route/route.h"

static gft_status find_basis(const double *covariance, int order, gft_across across,
                             const volatile int *cancel, double *basis)
{
    const size_t n = (size_t)order;
    gft_spectrum spectrum;
    gft_basis_options options = {.method =
                                     across == GFT_ACROSS_KLT ? GFT_METHOD_KLT : GFT_METHOD_GRAPH,
                                 .graph = gft_learn_defaults(),
                                 .final_rotation = true};
    options.graph.rho = 1e-6 * gft_dense_trace(covariance, n) / order;
    options.graph.tolerance = order / 500.0;
    options.graph.max_iterations = 50;
    options.graph.cancel = cancel;
    const gft_learn_status status = gft_spectrum_open(&spectrum, covariance, n, n)
                                        ? gft_find_basis(&spectrum, &options)
                                        : GFT_LEARN_OUT_OF_MEMORY;
    if (status == GFT_LEARN_OK)
        gft_dense_copy(basis, spectrum.basis, n);
    gft_spectrum_close(&spectrum);
    return status == GFT_LEARN_OK          ? GFT_OK
           : status == GFT_LEARN_CANCELLED ? GFT_CANCELLED
                                           : GFT_OUT_OF_MEMORY;
}

const gft_stack_learner *gft_learner_for_stacks(void)
{
    static const gft_stack_learner learner = {find_basis};
    return &learner;
}
