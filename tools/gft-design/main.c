#include "tools/gft-design/loop.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/prior_file.h"

typedef struct job {
    design_request request;
    gft_designer *designer;
    gft_kernels *from, *kernels;
    table prior_vectors;
    loop_result loop;
} job;

static bool load_prior(job *work)
{
    design_request *request = &work->request;
    gft_prior prior;
    if (!prior_read(request->prior, &prior, &work->prior_vectors))
        return false;
    gft_design_options_set_prior(&request->options, prior, request->prior,
                                 work->prior_vectors.columns);
    return true;
}

/* Everything that can fail before the long part does. */
static bool load(job *work)
{
    const design_request *request = &work->request;
    return (!request->prior || load_prior(work)) &&
           (!request->from || design_folder_read(work->designer, request->from, &work->from)) &&
           (!request->score ||
            design_folder_read(work->designer, request->score, &work->kernels)) &&
           (request->score ||
            gft_designer_check(work->designer, &request->options) == GFT_DESIGN_OK ||
            cli_error(NULL, "%s", gft_designer_error(work->designer))) &&
           (request->has_clips || design_load_residuals(work->designer, request)) &&
           (!request->output || design_folder_check(work->designer, request->output)) &&
           (!request->header || output_check(request->header)) &&
           (!request->html || output_check(request->html)) && blas_reserve(request->call.threads);
}

static bool compute(job *work)
{
    const design_request *request = &work->request;
    if (request->has_clips)
        return loop_run(request, work->designer, work->from, &work->kernels, &work->loop);
    return design_compute(work->designer, &request->options,
                          work->kernels ? "scoring" : "designing", work->from, &work->kernels);
}

static bool deliver(const job *work)
{
    const design_request *request = &work->request;
    const gft_design_report *report = work->kernels->report;
    const loop_result *loop = request->has_clips ? &work->loop : NULL;
    design_summary_warn(report);
    if ((request->output && !design_folder_write(work->kernels, request->output)) ||
        (request->header && !design_header_write(work->kernels, request->header)) ||
        (request->html && !design_page_write(work->kernels, loop, request->html)))
        return false;
    FILE *out = output_results();
    if (request->call.json) {
        fprintf(out, "%s\n", gft_kernels_report(work->kernels));
        return true;
    }
    if (loop)
        loop_report_lines(loop, out);
    design_summary_lines(report, out);
    fputc('\n', out);
    if (!listing_print(design_summary_tables(work->kernels), out))
        return false;
    if (!report->has_sweep)
        return true;
    fputc('\n', out);
    return listing_print(design_summary_sweep(report), out);
}

int main(int argc, char **argv)
{
    blas_use_one_thread();
    static job work; /* static, so that a wrong call's exit leaks nothing */
    design_request_parse(&work.request, argc, argv);
    work.designer = gft_designer_new();
    const bool ok =
        design_load_target(work.designer, &work.request) &&
        (work.request.print_target || (load(&work) && compute(&work) && deliver(&work)));
    table_free(&work.prior_vectors);
    gft_kernels_free(work.kernels);
    gft_kernels_free(work.from);
    gft_designer_free(work.designer);
    const int status = cli_finish(ok);
    loop_free(&work.loop, status == 0);
    return status;
}
