/* The encoder's settings for format 1. A change here changes the bytes of its streams. */
#include "codec/format1/format1.h"

/* clang-format off */
const gft_effort gft_format1_efforts[GFT_MAX_EFFORT] = {
    {.shortlist = {0.9F, 0.9F}, .finalists = 1, .margin = 0,
     .split = {.bits = 40, .cut_bits = 1.5F}},
    {.shortlist = {0.4F, 0.6F}, .finalists = 1, .margin = 0,
     .split = {.bits = 30, .cut_bits = 2}},
    {.shortlist = {0.28F, 0.4F}, .finalists = 1, .margin = 0,
     .split = {.bits = 22, .cut_bits = 2.5F}},
    {.shortlist = {0.16F, 0.25F}, .finalists = 1, .margin = 0,
     .split = {.bits = 16, .cut_bits = 2.5F}},
    {.shortlist = {0.12F, 0.2F}, .finalists = 2, .margin = 6, .fit_strength = true,
     .split = {.bits = 14, .cut_bits = 2.5F}},
    {.shortlist = {0.06F, 0.1F}, .finalists = 2, .margin = 8, .fit_strength = true,
     .split = {.bits = 10, .cut_bits = 2.5F}},
    {.shortlist = {0.02F, 0.03F}, .finalists = 4, .margin = 12, .fit_strength = true,
     .split = {.bits = 8, .cut_bits = 6}},
    {.shortlist = {0.006F, 0.01F}, .finalists = 6, .margin = 16, .fit_strength = true,
     .split = {.bits = 4, .cut_bits = 10}},
    {.shortlist = {0.001F, 0.001F}, .finalists = 8, .margin = 30, .fit_strength = true,
     .split = {.bits = 0, .cut_bits = 32}},
};
/* clang-format on */

bool gft_format1_tries_quarters(const gft_effort *effort, float whole_bits, float cut_bits)
{
    return whole_bits >= effort->split.bits &&
           (cut_bits <= effort->split.cut_bits || whole_bits >= 4 * effort->split.bits);
}
