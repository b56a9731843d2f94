#include "codec/bounded/density.h"

enum {
    LEAST_MASS = 128, /* of a cell: a bin is over an eightieth of one, so none is empty */
    SHARE_BITS = GFT_MASS_BITS - GFT_GUIDE_BITS,
    SETTLED = 3000 * GFT_COUNT,
    FADING = 8000 * GFT_COUNT,
    LONGEST_PERIOD = 512
};

/* Student's t with five degrees of freedom, worth about 330 samples. */
static void count_prior(gft_density *density)
{
    const int64_t spread = 353, peak = 30 * GFT_COUNT;
    for (int i = 0; i < GFT_DENSITY_CELLS; i++) {
        const int64_t eighths = 2 * i + 1 - GFT_DENSITY_CELLS, base = spread + eighths * eighths;
        density->counts[i] = (int32_t)(peak * spread * spread * spread / (base * base * base)) + 1;
    }
    density->counts[0] = density->counts[GFT_DENSITY_CELLS - 1] = GFT_COUNT / 8;
}

void gft_density_renew(gft_density *density)
{
    int32_t *counts = density->counts;
    if (!density->period)
        count_prior(density);
    int64_t total = 0;
    for (int i = 0; i < GFT_DENSITY_CELLS; i++)
        total += counts[i];
    const int64_t unit = ((int64_t)(GFT_MASS - LEAST_MASS * GFT_DENSITY_CELLS) << 30) / total;
    int64_t sum = 0;
    int share = 0;
    for (int i = 0; i < GFT_DENSITY_CELLS; i++) {
        /* The density is nearly symmetric, so each side learns from the other. */
        sum += 3 * counts[i] + counts[GFT_DENSITY_CELLS - 1 - i];
        const int32_t end = i == GFT_DENSITY_CELLS - 1
                                ? GFT_MASS
                                : (int32_t)(sum * unit >> 32) + LEAST_MASS * (i + 1);
        density->below[i + 1] = end;
        for (; share << SHARE_BITS < end; share++)
            density->guide[share] = (uint8_t)i;
    }
    if (total > FADING)
        for (int i = 0; i < GFT_DENSITY_CELLS; i++)
            counts[i] -= counts[i] >> 3;
    density->skips = total > SETTLED ? 3 : 0;
    density->left = density->period = gft_min(density->period + 64, LONGEST_PERIOD);
}
