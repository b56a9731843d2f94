#include "codec/encoder/effort.h"

const gft_effort *gft_effort_of(int level)
{
    static const gft_effort efforts[GFT_MAX_EFFORT] = {
        {{0.9F, 0.9F}, 1, 0, 1, 60, 2, false},   {{0.5F, 0.7F}, 1, 0, 1, 45, 3, false},
        {{0.25F, 0.5F}, 1, 0, 1, 35, 4, false},  {{0.12F, 0.3F}, 1, 0, 1, 30, 5, false},
        {{0.06F, 0.2F}, 2, 3, 1, 25, 6, true},   {{0.03F, 0.1F}, 3, 5, 1, 20, 8, true},
        {{0.01F, 0.05F}, 4, 8, 1, 15, 10, true}, {{0.003F, 0.02F}, 6, 12, 2, 10, 16, true},
        {{0, 0}, 8, 24, 2, 0, 32, true},
    };
    return &efforts[level - 1];
}
