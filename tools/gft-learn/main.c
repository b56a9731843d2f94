/* gft-learn: a sparse Laplacian from a covariance or from samples. */
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <stdlib.h>

static bool check_outputs(const learn_request *request)
{
    for (int k = 0; k < LEARN_OUTPUTS; k++)
        if (request->outputs[k] && !output_check(request->outputs[k]))
            return false;
    return true;
}

int main(int argc, char **argv)
{
    learn_job job = {.request = learn_parse(argc, argv)};
    blas_use_one_thread();
    bool ok = learn_read(&job) && check_outputs(&job.request) &&
              blas_reserve(job.request.auto_rho ? job.request.call.threads : 1) &&
              learn_compute(&job) && learn_write(&job) && learn_report(&job);
    table_free(&job.input);
    table_free(&job.reference);
    table_free(&job.prior_vectors);
    structure_free(&job.structure);
    gft_graph_free(&job.graph);
    free(job.covariance);
    free(job.rotations);
    free(job.fast_basis);
    return cli_finish(ok);
}
