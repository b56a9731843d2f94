#include "tools/gft-design/folder.h"
#include "tools/gft-design/page.h"
#include "tools/gft-design/residuals.h"
#include "tools/gft-design/summary.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <stdlib.h>

typedef struct job {
    design_request request;
    gft_designer *designer;
    gft_kernels *from, *kernels;
    char *options;
    cJSON *report;
} job;

static int show_progress(void *context, double done)
{
    (void)context;
    progress_set(NULL, done);
    return 0;
}

/* Everything that can fail before the long part does. */
static bool load(job *work)
{
    const design_request *request = &work->request;
    work->options = design_request_options(request);
    return work->options &&
           (!request->from || design_folder_read(work->designer, request->from, &work->from)) &&
           (!request->score ||
            design_folder_read(work->designer, request->score, &work->kernels)) &&
           design_load_residuals(work->designer, request) &&
           (!request->output || design_folder_check(work->designer, request->output)) &&
           (!request->header || output_check(request->header)) &&
           (!request->html || output_check(request->html)) && blas_reserve(request->call.threads);
}

static bool compute(job *work)
{
    progress_start(work->kernels ? "scoring" : "designing", 1);
    gft_designer_watch(work->designer, show_progress, NULL);
    const gft_design_status status =
        work->kernels
            ? gft_designer_score(work->designer, work->options, work->from, work->kernels)
            : gft_designer_train(work->designer, work->options, work->from, &work->kernels);
    progress_end();
    if (status != GFT_DESIGN_OK)
        return cli_error(NULL, "%s", gft_designer_error(work->designer));
    work->report = cJSON_Parse(gft_kernels_report(work->kernels));
    return work->report || cli_out_of_memory(NULL);
}

static bool deliver(const job *work)
{
    const design_request *request = &work->request;
    const cJSON *warning;
    cJSON_ArrayForEach(warning, cJSON_GetObjectItem(work->report, "warnings"))
        cli_warning(NULL, "%s", cJSON_GetStringValue(warning));
    if ((request->output && !design_folder_write(work->kernels, request->output)) ||
        (request->header && !design_header_write(work->kernels, request->header)) ||
        (request->html && !design_page_write(work->kernels, work->report, request->html)))
        return false;
    FILE *out = output_results();
    if (request->call.json) {
        fprintf(out, "%s\n", gft_kernels_report(work->kernels));
        return true;
    }
    design_summary_lines(work->report, out);
    fputc('\n', out);
    if (!listing_print(design_summary_tables(work->report), out))
        return false;
    if (!cJSON_HasObjectItem(work->report, "sweep"))
        return true;
    fputc('\n', out);
    return listing_print(design_summary_sweep(work->report), out);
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
    cJSON_Delete(work.report);
    free(work.options);
    gft_kernels_free(work.kernels);
    gft_kernels_free(work.from);
    gft_designer_free(work.designer);
    return cli_finish(ok);
}
