/* The coefficients of a block's packed residual, in quantiser units. */
#include "codec/encoder/search.h"

#include <string.h>

/* Replaces the core's frequencies, which are in units of `unit`, with the graph's coefficients. */
static void transform_core(float *out, const gft_dsp *dsp, const gft_set *set, const int16_t *basis,
                           float unit)
{
    static const int32_t zeros[GFT_CORE];
    int32_t core[GFT_CORE];
    int16_t packed[GFT_CORE];
    float coefficients[GFT_CORE];
    const float finer = 64 / unit; /* packed samples have a norm of at most 2^17 */
    for (ptrdiff_t v = 0; v < GFT_CORE_SIDE; v++)
        for (ptrdiff_t u = 0; u < GFT_CORE_SIDE; u++)
            core[v * GFT_CORE_SIDE + u] = (int32_t)(out[v * set->width + u] * finer);
    const int shift = dsp->pack(packed, core, zeros, GFT_CORE);
    dsp->forward_dense(coefficients, packed, basis, GFT_CORE, GFT_CORE,
                       (float)(1 << shift) / (finer * GFT_BASIS_ONE));
    for (ptrdiff_t v = 0; v < GFT_CORE_SIDE; v++)
        memcpy(out + v * set->width, coefficients + v * GFT_CORE_SIDE, GFT_CORE_SIDE * sizeof *out);
}

void gft_forward(float *out, const gft_dsp *dsp, const gft_set *set, int class_index,
                 const int16_t *packed, int shift, int first, int count)
{
    const int16_t *basis = gft_class_basis(set, class_index);
    float scale = gft_packed_unit(shift) / GFT_BASIS_ONE;
    if (!gft_set_has_places(set)) {
        dsp->forward_dense(out + first, packed, basis + (ptrdiff_t)first * set->pixels, set->pixels,
                           count, scale);
        return;
    }
    const gft_lines lines = {gft_class_lines(set, class_index),
                             set->woven + (set->separable ? class_index * set->pixels : 0),
                             set->width, set->height};
    dsp->forward_separable(out, packed, &lines, scale);
    if (set->secondary)
        transform_core(out, dsp, set, basis, gft_packed_unit(shift));
}
