/* One design or scoring, with its progress. */
#include "tools/gft-design/design.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"

static int show_progress(void *context, double done)
{
    (void)context;
    progress_set(NULL, done);
    return 0;
}

bool design_compute(gft_designer *designer, const gft_design_options *options, const char *label,
                    const gft_kernels *from, gft_kernels **kernels)
{
    progress_start(label, 1);
    gft_designer_watch(designer, show_progress, NULL);
    const gft_design_status status =
        *kernels ? gft_designer_score_with(designer, options, from, *kernels)
                 : gft_designer_train_with(designer, options, from, kernels);
    progress_end();
    return status == GFT_DESIGN_OK || cli_error(NULL, "%s", gft_designer_error(designer));
}
