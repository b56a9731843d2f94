#include "codec/bounded/bins.h"

/* The bins that can be coded. The two at the ends take all the mass beyond them. */
typedef struct alphabet {
    const gft_bins *bins;
    int32_t least, most;
    bool open_below, open_above; /* the horizon ends it, and more indexes lie beyond */
    int gaps;                    /* refused bins, in rising order */
    int32_t starts[GFT_MAX_REFUSALS], sizes[GFT_MAX_REFUSALS], total;
} alphabet;

static inline int32_t mass_before(const alphabet *a, int32_t bin)
{
    return bin <= a->least ? 0
           : bin > a->most
               ? GFT_MASS
               : gft_density_below(a->bins->density, a->bins->edge + bin * a->bins->width);
}

static inline bool is_open(const alphabet *a, int32_t bin)
{
    return (bin == a->least && a->open_below) || (bin == a->most && a->open_above);
}

static void refuse(alphabet *a, int32_t bin)
{
    if (bin < a->least || bin > a->most || is_open(a, bin))
        return;
    const int32_t start = mass_before(a, bin), size = mass_before(a, bin + 1) - start;
    if (size == a->total)
        return; /* only a damaged stream refuses all */
    int at = a->gaps++;
    for (; at > 0 && a->starts[at - 1] > start; at--) {
        a->starts[at] = a->starts[at - 1];
        a->sizes[at] = a->sizes[at - 1];
    }
    a->starts[at] = start;
    a->sizes[at] = size;
    a->total -= size;
}

static void open_alphabet(alphabet *a, const gft_quantiser *quantiser, const gft_bins *bins,
                          const gft_refusals *refusals)
{
    const int32_t lowest = gft_quantise_error(quantiser, -bins->centre) >> bins->shift;
    const int32_t highest =
        gft_quantise_error(quantiser, quantiser->span - bins->centre) >> bins->shift;
    a->bins = bins;
    a->least = gft_max(lowest, gft_bin_at(bins, -GFT_HORIZON));
    a->most = gft_min(highest, gft_bin_at(bins, GFT_HORIZON - 1));
    a->open_below = a->least > lowest;
    a->open_above = a->most < highest;
    a->gaps = 0;
    a->total = GFT_MASS;
    /* Otherwise a bin holds other values too. */
    if (!bins->shift && !quantiser->bound)
        for (int i = 0; i < refusals->count; i++)
            refuse(a, refusals->values[i] - bins->centre);
}

static int32_t read_bin(const alphabet *a, uint64_t read)
{
    int32_t mass = read < (uint64_t)a->total ? (int32_t)read : a->total - 1;
    for (int i = 0; i < a->gaps; i++)
        mass += a->starts[i] <= mass ? a->sizes[i] : 0;
    return gft_bin_at(a->bins, gft_density_distance(a->bins->density, mass));
}

int32_t gft_code_any_value(gft_quantiser *quantiser, gft_range *range, const gft_bins *bins,
                           const gft_refusals *refusals, int32_t sample)
{
    alphabet a;
    open_alphabet(&a, quantiser, bins, refusals);
    const bool writing = range->writing;
    const uint64_t unit = range->range / (uint64_t)a.total;
    const int32_t index = writing ? gft_quantise_error(quantiser, sample - bins->centre) : 0;
    const int32_t bin = gft_clamp(
        writing ? index >> bins->shift : read_bin(&a, range->value / unit), a.least, a.most);
    const int32_t start = mass_before(&a, bin), end = mass_before(&a, bin + 1);
    int32_t first = start;
    for (int i = 0; i < a.gaps; i++)
        first -= a.starts[i] < start ? a.sizes[i] : 0;
    gft_range_narrow(range, writing, unit * (uint64_t)first, unit * (uint64_t)(end - start));
    gft_learn_bin(quantiser, bins->density, start, end);

    int64_t coded = bin;
    if (is_open(&a, bin)) {
        const int64_t excess =
            gft_code_number(range, &quantiser->excess, (uint32_t)abs((index >> bins->shift) - bin));
        coded += bin < 0 ? -excess : excess;
    }
    if (bins->shift)
        coded =
            coded * (1 << bins->shift) +
            gft_code_raw(range, writing, bins->shift, (uint32_t)index & ((1U << bins->shift) - 1));
    return (int32_t)gft_clamp_long(bins->centre + coded * quantiser->step, 0, quantiser->span);
}
