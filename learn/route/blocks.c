/* Which blocks train, and which are kept back to judge. The split depends on no seed, so that runs
 * on the same input can be compared. */
#include "learn/route/route.h"

static size_t kept_before(gft_holdout holdout, size_t unit)
{
    return (unit * holdout.kept + holdout.phase) / holdout.count;
}

bool gft_is_kept_back(gft_holdout holdout, size_t unit)
{
    return kept_before(holdout, unit + 1) > kept_before(holdout, unit);
}

size_t gft_training_place(gft_holdout holdout, size_t unit)
{
    return unit - kept_before(holdout, unit);
}
