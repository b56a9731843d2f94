#include "codec/encoder/tones.h"

#include <math.h>

enum {
    TONE_BITS = 8 /* about what one more in a palette costs */
};

/* A squared difference of tones, in squared quantiser units. */
static const float tone_error = 1.0F / 256;

/* A bin holds the tones that differ only in their `shift` low bits. False if bins are too many. */
static bool fill_bins(gft_clusters *clusters, const gft_canvas *c, const int32_t *const *source,
                      int shift)
{
    int64_t bins[GFT_MAX_CLUSTERS], above[GFT_MAX_SIZE];
    struct {
        int64_t sums[2];
        int count, outline;
    } totals[GFT_MAX_CLUSTERS] = {0};
    int count = 0, at = 0;
    for (int y = 0; y < c->height; y++)
        for (int x = 0; x < c->width; x++) {
            const int32_t a = source[0][y * GFT_MAX_SIZE + x];
            const int32_t b = c->square.layer == GFT_CHROMA ? source[1][y * GFT_MAX_SIZE + x] : 0;
            const int64_t bin = (gft_tone_of(a) >> shift) * (1LL << 32) + (gft_tone_of(b) >> shift);
            if (count == 0 || bins[at] != bin)
                for (at = 0; at < count && bins[at] != bin;)
                    at++;
            if (at == GFT_MAX_CLUSTERS)
                return false;
            const int edges = (x > 0 && above[x - 1] != bin) + (y > 0 && above[x] != bin);
            count += at == count;
            bins[at] = above[x] = bin;
            totals[at].sums[0] += a;
            totals[at].sums[1] += b;
            totals[at].count++;
            totals[at].outline += edges * edges;
        }
    clusters->count = count;
    clusters->exact = shift == 0;
    for (int i = 0; i < count; i++) {
        const double units = totals[i].count * GFT_TONE_UNIT;
        clusters->items[i] = (gft_cluster){{(float)((double)totals[i].sums[0] / units),
                                            (float)((double)totals[i].sums[1] / units)},
                                           (float)totals[i].count,
                                           (float)totals[i].outline / 4};
    }
    return true;
}

void gft_find_clusters(gft_clusters *clusters, const gft_canvas *canvas,
                       const int32_t *const *source)
{
    for (int shift = 0; !fill_bins(clusters, canvas, source, shift);)
        shift = gft_max(shift + 1, 2);
}

static float squared_distance(const float *a, float b0, float b1)
{
    return ((a[0] - b0) * (a[0] - b0) + (a[1] - b1) * (a[1] - b1)) * tone_error;
}

/* The error that a merger adds, for each bit that it saves. */
static float merger_price(const gft_cluster *a, const gft_cluster *b, float outline_bits)
{
    const float error = squared_distance(a->mean, b->mean[0], b->mean[1]) * a->count * b->count;
    return error /
           ((a->count + b->count) *
            (TONE_BITS + outline_bits * (a->outline < b->outline ? a->outline : b->outline)));
}

void gft_merge_clusters(gft_clusters *clusters, float lambda, float outline_bits)
{
    gft_cluster *items = clusters->items;
    float prices[GFT_MAX_CLUSTERS] = {0};
    int partners[GFT_MAX_CLUSTERS]; /* the cheapest of lower index; -1 if not known */
    for (int i = 0; i < GFT_MAX_CLUSTERS; i++)
        partners[i] = -1;
    while (clusters->count > 1) {
        int best = 1;
        for (int i = 1; i < clusters->count; i++) {
            if (partners[i] < 0) {
                prices[i] = INFINITY;
                for (int k = 0; k < i; k++) {
                    const float price = merger_price(&items[i], &items[k], outline_bits);
                    partners[i] = price < prices[i] ? k : partners[i];
                    prices[i] = price < prices[i] ? price : prices[i];
                }
            }
            best = prices[i] < prices[best] ? i : best;
        }
        if (prices[best] > lambda && clusters->count <= GFT_MAX_TONES)
            return;
        const int kept = partners[best];
        gft_cluster *a = &items[kept], *b = &items[best];
        for (int plane = 0; plane < 2; plane++)
            a->mean[plane] += (b->mean[plane] - a->mean[plane]) * b->count / (a->count + b->count);
        a->count += b->count;
        a->outline = fmaxf(a->outline, b->outline) + fminf(a->outline, b->outline) / 2;
        clusters->count--;
        for (int i = best; i < clusters->count; i++) {
            items[i] = items[i + 1];
            prices[i] = prices[i + 1];
            partners[i] = partners[i + 1];
        }
        for (int i = kept; i < clusters->count; i++)
            partners[i] = i == kept || partners[i] == kept || partners[i] == best
                              ? -1
                              : partners[i] - (partners[i] > best);
    }
}

typedef struct choice {
    const gft_cluster *cluster;
    float lambda, cost;
    gft_tone tone;
} choice;

static void consider(choice *best, gft_tone tone, float bits)
{
    const float cost =
        best->lambda * bits + best->cluster->count * squared_distance(best->cluster->mean,
                                                                      (float)tone.planes[0],
                                                                      (float)tone.planes[1]);
    if (cost < best->cost) {
        best->cost = cost;
        best->tone = tone;
    }
}

void gft_choose_tones(gft_palette *palette, const gft_clusters *clusters, const gft_canvas *canvas,
                      const gft_palette_odds *odds, float lambda)
{
    const float planes = (float)gft_layer_planes(canvas->square.layer);
    palette->count = 0;
    for (int i = 0; i < clusters->count; i++) {
        const gft_cluster *cluster = &clusters->items[i];
        choice best = {cluster, lambda, INFINITY, {{0}}};
        for (int k = 0; k < canvas->offers; k++)
            consider(&best, canvas->offered[k], 0);
        for (int k = 0; k < odds->recent_count; k++)
            consider(&best, odds->recent[k], 1 + 0.7F * (float)gft_bit_length((uint32_t)k));
        /* A new tone costs labels too, since no context knows it. */
        for (int coarse = 0; coarse <= GFT_COARSEST; coarse++) {
            gft_tone tone;
            for (int plane = 0; plane < 2; plane++)
                tone.planes[plane] = gft_limit(
                    (int)lrintf(cluster->mean[plane] / (float)(1 << coarse)) * (1 << coarse),
                    GFT_TONE_LIMIT);
            consider(&best, tone, 4 + planes * (float)(7 - coarse) + 0.7F * cluster->outline);
        }
        gft_palette_add(palette, best.tone);
    }
}
