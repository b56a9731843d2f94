/* Which samples of a chunk are NaN or infinite. Such areas are compact, like land on a map of the
 * sea, and most often lie where they did in the plane before. */
#include "codec/stack/stack.h"

#include <string.h>

enum {
    NEAR = 6,    /* coded neighbours in this plane */
    BEFORE = 3,  /* and in the plane before */
    SLOWEST = 9, /* rate of adaptation */
    KINDS = GFT_MINUS_INFINITY + 1
};

/* Odds that settle as they are used. */
typedef struct counter {
    uint16_t odds, seen;
} counter;

typedef struct mask_odds {
    counter repeats;
    counter missing[1 << (NEAR + BEFORE + 1)];
    counter kinds[KINDS][2]; /* by the last kind: whether it is infinite, and then negative */
} mask_odds;

static bool code_bit(gft_range *coder, counter *c, bool bit)
{
    if (c->seen == 0)
        c->odds = 1 << 15;
    if (c->seen < 1 << SLOWEST)
        c->seen++;
    return gft_code_bit(coder, coder->writing, &c->odds, 31 - __builtin_clz(c->seen + 1U), bit);
}

static int is_missing(const gft_chunk *chunk, const uint8_t *plane, int x, int y)
{
    return x >= 0 && x < chunk->width && y >= 0 && y < chunk->height &&
           plane[(ptrdiff_t)y * chunk->width + x];
}

static int context_of(const gft_chunk *chunk, const uint8_t *plane, const uint8_t *before, int x,
                      int y)
{
    static const int near[NEAR][2] = {{-1, 0}, {0, -1}, {-1, -1}, {1, -1}, {-2, 0}, {2, -1}};
    static const int ahead[BEFORE][2] = {{0, 0}, {-1, 0}, {0, 1}};
    int context = before != NULL;
    for (int i = 0; i < NEAR; i++)
        context = 2 * context + is_missing(chunk, plane, x + near[i][0], y + near[i][1]);
    for (int i = 0; i < BEFORE; i++)
        context =
            2 * context + (before && is_missing(chunk, before, x + ahead[i][0], y + ahead[i][1]));
    return context;
}

static void code_plane(gft_range *coder, mask_odds *odds, const gft_chunk *chunk, uint8_t *plane,
                       const uint8_t *before)
{
    uint8_t *at = plane, last = GFT_NAN;
    for (int y = 0; y < chunk->height; y++)
        for (int x = 0; x < chunk->width; x++, at++) {
            const uint8_t kind = coder->writing ? *at : 0;
            if (!code_bit(coder, &odds->missing[context_of(chunk, plane, before, x, y)], kind))
                *at = GFT_PRESENT;
            else if (!code_bit(coder, &odds->kinds[last][0], kind != GFT_NAN))
                *at = last = GFT_NAN;
            else
                *at = last = code_bit(coder, &odds->kinds[last][1], kind == GFT_MINUS_INFINITY)
                                 ? GFT_MINUS_INFINITY
                                 : GFT_PLUS_INFINITY;
        }
}

void gft_code_mask(gft_range *coder, const gft_chunk *chunk, uint8_t *missing)
{
    const size_t area = gft_chunk_area(chunk);
    mask_odds odds = {0};
    for (int index = 0; index < chunk->planes; index++, missing += area) {
        const uint8_t *before = index ? missing - area : NULL;
        if (before &&
            code_bit(coder, &odds.repeats, coder->writing && !memcmp(missing, before, area)))
            memcpy(missing, before, area);
        else
            code_plane(coder, &odds, chunk, missing, before);
    }
}
