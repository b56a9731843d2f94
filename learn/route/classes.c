/* Lloyd's algorithm: blocks choose the class that suits them, and each class is refitted to the
 * blocks that chose it. What "suits" means is each job's own. */
#include "learn/route/route.h"

bool gft_lloyd_run(const gft_lloyd *lloyd, int first, int end)
{
    for (int round = first; round < end && gft_run_ok(lloyd->run); round++) {
        const size_t classes = lloyd->assign(lloyd->context, round);
        if (gft_run_jobs(lloyd->run, lloyd->workers, classes, lloyd->refit, lloyd->context) &&
            lloyd->finish)
            lloyd->finish(lloyd->context, round);
    }
    return gft_run_ok(lloyd->run);
}
