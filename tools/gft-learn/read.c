/* Reads and checks the inputs of gft-learn. */
#include "codec/gftbase.h"
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/prior_file.h"

static bool check_size(const char *name, size_t size, size_t max_cells, const char *advice)
{
    if (size > GFT_LEARN_MAX_SIZE)
        return cli_error(name, "has %zu variables, and LAPACK takes at most %d%s", size,
                         GFT_LEARN_MAX_SIZE, advice);
    return size * size <= max_cells || cli_error(name,
                                                 "a Laplacian of %zu variables is over the limit "
                                                 "of %zu numbers; --max-cells raises it%s",
                                                 size, max_cells, advice);
}

static const char *advice_on_shape(const table *matrix, const table_options *layout)
{
    if (!layout->has_flags)
        return "";
    if (matrix->rows == matrix->columns + 1)
        return "; if the first row holds labels, pass --header yes";
    if (matrix->rows + 1 == matrix->columns)
        return "; if the first column holds labels, pass --row-names yes";
    return "; samples go after --samples";
}

/* As numpy.tril leaves it. A sparser or a smaller matrix is as likely to be merely asymmetric. */
static void mirror_triangle(const char *name, table *matrix)
{
    size_t n = matrix->rows, lower = 0, upper = 0;
    double *a = matrix->values;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            lower += a[i * n + j] != 0;
            upper += a[j * n + i] != 0;
        }
    }
    if (n < 3 || (lower && upper) || lower + upper < n * (n - 1) / 2)
        return;
    cli_warning(name, "one triangle is all zeros, and is taken to mirror the other");
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            a[i * n + j] = a[j * n + i] = a[i * n + j] + a[j * n + i];
}

static bool read_symmetric(const char *path, const table_options *layout, table *matrix)
{
    const char *name = input_name(path);
    if (!table_read(path, layout, matrix))
        return false;
    size_t n = matrix->rows;
    if (matrix->dimensions > 2)
        return cli_error(name, "has %zu dimensions, and a matrix has 2", matrix->dimensions);
    if (matrix->columns != n)
        return cli_error(name, "is not square: it has %zu rows and %zu columns%s", n,
                         matrix->columns, advice_on_shape(matrix, layout));
    mirror_triangle(name, matrix);
    size_t at = gft_find_asymmetry(matrix->values, n);
    if (at)
        return cli_error(
            name, "is not symmetric: row %zu, column %zu is %g, but row %zu, column %zu is %g",
            at / n + 1, at % n + 1, matrix->values[at], at % n + 1, at / n + 1,
            matrix->values[at % n * n + at / n]);
    return check_size(name, n, layout->max_cells, "");
}

static bool read_samples(learn_job *job)
{
    learn_request *request = &job->request;
    const char *name = input_name(request->input);
    table *samples = &job->input;
    if (!table_read(request->input, &request->layout, samples))
        return false;
    if (request->layout.transposed && !table_transpose(samples))
        return cli_out_of_memory(name);
    size_t n = samples->columns;
    if (!check_size(name, n, request->layout.max_cells,
                    "; if the samples are columns, pass --transpose"))
        return false;
    if (samples->rows < 2 && (request->auto_rho || !request->no_centre))
        return cli_error(name, "holds one sample, and at least two are needed");
    if (samples->dimensions == 3 && !request->width)
        request->width = (int)samples->shape[2];
    if (!blas_reserve(1))
        return false;
    request->count = samples->rows;
    job->covariance = gft_alloc(n * n, sizeof *job->covariance);
    gft_learn_status status = job->covariance ? gft_covariance(samples->values, samples->rows, n,
                                                               !request->no_centre, job->covariance)
                                              : GFT_LEARN_OUT_OF_MEMORY;
    return !status || cli_error(name, "%s", gft_learn_status_text(status));
}

static bool fit_prior(learn_job *job)
{
    learn_request *request = &job->request;
    gft_prior *prior = &request->settings.prior;
    const char *input = input_name(request->input);
    prior->width = (size_t)request->width;
    prior->rotations = (size_t)request->givens_rotations;
    if (prior->vectors && job->prior_vectors.columns != job->size)
        return cli_error(input_name(request->prior),
                         "the prior's vectors have length %zu, but %s has %zu variables",
                         job->prior_vectors.columns, input, job->size);
    if (prior->count > job->size)
        return cli_error(input, "has %zu variables, too few for the prior %s", job->size,
                         request->prior);
    return !prior->width || job->size % prior->width == 0 ||
           cli_error(input, "has %zu variables, which --width %zu does not divide", job->size,
                     prior->width);
}

static bool read_structure(learn_job *job)
{
    learn_request *request = &job->request;
    if (!request->structure)
        return true;
    request->settings.structure = &job->structure;
    return structure_read(request->structure, &job->structure) &&
           (!job->structure.mask || job->structure.size == job->size ||
            cli_error(input_name(request->structure), "has %zu rows, but %s has %zu variables",
                      job->structure.size, input_name(request->input), job->size));
}

static bool read_reference(learn_job *job)
{
    const char *path = job->request.reference;
    if (!path)
        return true;
    const table_options layout = {
        .square = true, .max_cells = job->request.layout.max_cells, .has_limit_flag = true};
    return read_symmetric(path, &layout, &job->reference) &&
           (job->reference.rows == job->size ||
            cli_error(input_name(path), "has %zu rows, but %s has %zu variables",
                      job->reference.rows, input_name(job->request.input), job->size));
}

bool learn_read(learn_job *job)
{
    learn_request *request = &job->request;
    if (!prior_read(request->prior, &request->settings.prior, &job->prior_vectors))
        return false;
    if (request->source == LEARN_FROM_SAMPLES
            ? !read_samples(job)
            : !read_symmetric(request->input, &request->layout, &job->input))
        return false;
    job->size = job->input.columns;
    return fit_prior(job) && read_structure(job) && read_reference(job);
}
