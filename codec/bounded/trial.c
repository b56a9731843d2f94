#include "codec/bounded/part.h"

/* Questions are slow to decode, so each has to save an eighth of a bit. A trial is lost once it is
 * behind by a 32nd of its rival's whole cost, or asks over two questions a sample and is not
 * clearly ahead. */
bool gft_trial_goes_on(gft_method_trial *trial, int stage, size_t bytes, size_t questions)
{
    const size_t cost = bytes + (trial->hurried ? questions / 64 : 0);
    trial->costs[stage] = trial->costs[GFT_STAGES - 1] = cost;
    if (!trial->rival || !trial->hurried)
        return true;
    const size_t *rival = trial->rival->costs;
    const bool slow = questions > 2 * trial->stage_samples * (size_t)(stage + 1);
    trial->lost = cost > rival[stage] + rival[GFT_STAGES - 1] / 32 + 16 ||
                  (slow && cost > rival[stage] - rival[stage] / 16);
    return !trial->lost;
}
