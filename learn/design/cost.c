/* Each coefficient is priced by a Student's t whose spread follows its five neighbours, and the
 * block ends where that saves most. The constants are a least-squares fit to the path costs of a
 * trellis quantiser, whose data is not kept. To fit them again, have an encoder write each block's
 * coefficients in steps and its best path's cost, and minimise the squared error of
 * gft_cost_saving against the cost that this path saves over coding nothing. */
#include "learn/design/cost.h"

#include "codec/base/memory.h"

#include <math.h>
#include <string.h>

enum {
    GROUP_SIDE = 4,
    GROUP = GROUP_SIDE * GROUP_SIDE
};

static const float DEAD_ZONE = 4.27F;
static const float SPREAD_FLOOR = 1.15F, SPREAD_NEAR_DC = 10.5F, SPREAD_DC = 23;
static const float SPREAD_PER_LEVEL = 41.5F;
static const float SPREAD_BITS = 0.5F, TAIL_BITS = 1.74F, TAIL_SCALE = 8.27F;
static const float LAST_BITS = -5.12F, LAST_BITS_PER_OCTAVE = 0.22F, LAST_BITS_PER_AREA = 0.856F;
static const float LAST_LEVEL = 1.13F;
static const float NEGLIGIBLE = 0.45F; /* a smaller coefficient never ends a block or a group */
static const float SHORT_BLOCK_PENALTY = 2;

static gft_scan_entry describe(int x, int y, int area)
{
    const float octaves = log2f((float)((1 + x) * (1 + y)));
    return (gft_scan_entry){
        .x = (uint8_t)x,
        .y = (uint8_t)y,
        .spread = SPREAD_FLOOR + SPREAD_NEAR_DC / (float)(1 + x + y) + (x + y ? 0 : SPREAD_DC),
        .last_bits =
            LAST_BITS + LAST_BITS_PER_OCTAVE * octaves + LAST_BITS_PER_AREA * log2f((float)area)};
}

static void add_group(gft_scan *scan, int side, int left, int top, int width, int height)
{
    for (int diagonal = 0; diagonal < 2 * side - 1; diagonal++)
        for (int x = 0, y = diagonal; y >= 0; x++, y--)
            if (x < side && y < side && left + x < width && top + y < height)
                scan->entries[scan->count++] = describe(left + x, top + y, width * height);
}

gft_scan *gft_scan_new(int width, int height, bool whole_diagonals)
{
    static const int offsets[GFT_CONTEXT_SIZE][2] = {{1, 0}, {2, 0}, {0, 1}, {0, 2}, {1, 1}};
    uint16_t places[GFT_CODED_SIDE][GFT_CODED_SIDE] = {{0}};
    width = width < GFT_CODED_SIDE ? width : GFT_CODED_SIDE;
    height = height < GFT_CODED_SIDE ? height : GFT_CODED_SIDE;
    gft_scan *scan = gft_alloc(1, sizeof *scan + (size_t)(width * height) * sizeof *scan->entries);
    if (!scan)
        return NULL;
    const int side = whole_diagonals ? GFT_CODED_SIDE : GROUP_SIDE;
    for (int diagonal = 0; diagonal < width + height; diagonal += side)
        for (int left = 0; left <= diagonal; left += side)
            add_group(scan, side, left, diagonal - left, width, height);
    for (int i = 0; i < scan->count; i++)
        places[scan->entries[i].y][scan->entries[i].x] = (uint16_t)i;
    for (gft_scan_entry *entry = scan->entries; entry < scan->entries + scan->count; entry++)
        for (int n = 0; n < GFT_CONTEXT_SIZE; n++) {
            const int x = entry->x + offsets[n][0];
            const int y = entry->y + offsets[n][1];
            entry->neighbours[n] = x < width && y < height ? places[y][x] : GFT_MAX_CODED;
        }
    return scan;
}

/* Within 0.0002 of log2, and continuous, for a positive normal number. */
static inline float quick_log2(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    const float exponent = (float)((int)(bits >> 23) - 127);
    const float f = (float)(bits & 0x7fffff) * 0x1p-23F;
    return exponent + f * (1.43807F + f * (-0.67476F + f * (0.31701F - f * 0.08032F)));
}

typedef struct pricing {
    const gft_scan_entry *entries;
    const float *values;
    int count;
    float levels[GFT_MAX_CODED + 1]; /* magnitudes behind a soft dead zone; zero at `count` */
    float around[GFT_MAX_CODED];     /* the sum of the neighbours' levels */
    bool skipped[GFT_MAX_CODED / GROUP];
} pricing;

static inline int neighbour(const pricing *block, int i, int n)
{
    const int place = block->entries[i].neighbours[n];
    return place < block->count ? place : block->count;
}

static inline float spread_at(const pricing *block, int i)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): saving_at has set it */
    return block->entries[i].spread + SPREAD_PER_LEVEL * block->around[i];
}

static inline float saving_at(pricing *block, int i)
{
    const float energy = block->values[i] * block->values[i];
    float around = 0;
    for (int n = 0; n < GFT_CONTEXT_SIZE; n++)
        around += block->levels[neighbour(block, i, n)];
    block->around[i] = around;
    const float spread = spread_at(block, i);
    return GFT_BITS_PER_ENERGY * energy - SPREAD_BITS * quick_log2(spread) -
           TAIL_BITS * quick_log2(1 + TAIL_SCALE * energy / spread);
}

/* The last coefficient cannot be zero, so a small one is rounded up. */
static inline float shortfall(float value)
{
    const float gap = LAST_LEVEL - fabsf(value);
    return gap > 0 ? gap : 0;
}

static bool is_negligible(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        if (fabsf(values[i]) >= NEGLIGIBLE)
            return false;
    return true;
}

/* The best end among those of at least `least` coefficients, and among the shorter ones. */
static void find_ends(pricing *block, int least, gft_saving *allowed, gft_saving *shorter)
{
    float before = 0;
    for (int start = 0; start < block->count; start += GROUP) {
        const int end = start + GROUP < block->count ? start + GROUP : block->count;
        float sum = 0;
        block->skipped[start / GROUP] = true;
        if (start > 0 && is_negligible(block->values + start, end - start))
            continue;
        for (int i = start; i < end; i++) {
            const float gap = shortfall(block->values[i]);
            sum += saving_at(block, i);
            const float bits =
                before + sum - block->entries[i].last_bits - GFT_BITS_PER_ENERGY * gap * gap;
            gft_saving *best = i + 1 < least ? shorter : allowed;
            if (bits > best->bits)
                *best = (gft_saving){bits, i + 1};
        }
        block->skipped[start / GROUP] = start > 0 && sum < 0;
        before += block->skipped[start / GROUP] ? 0 : sum;
    }
}

static void add_slopes(const pricing *block, int coded, float weight, float *slopes)
{
    const float per_nat = weight * (float)M_LOG2E;
    float by_level[GFT_MAX_CODED + 1];
    memset(by_level, 0, (size_t)(block->count + 1) * sizeof *by_level);
    for (int i = 0; i < coded; i++) {
        if (block->skipped[i / GROUP] && i / GROUP < (coded - 1) / GROUP)
            continue;
        const float value = block->values[i];
        const float spread = spread_at(block, i);
        const float tail = TAIL_BITS * TAIL_SCALE * value / (spread + TAIL_SCALE * value * value);
        const float by_around = per_nat * (tail * value - SPREAD_BITS) / spread * SPREAD_PER_LEVEL;
        slopes[i] += 2 * (weight * GFT_BITS_PER_ENERGY * value - per_nat * tail);
        for (int n = 0; n < GFT_CONTEXT_SIZE; n++)
            by_level[neighbour(block, i, n)] += by_around;
    }
    for (int i = 0; i < block->count; i++) {
        const float value = block->values[i];
        const float sum = value * value + DEAD_ZONE;
        slopes[i] += by_level[i] * value * fabsf(value) / sum * (sum + 2 * DEAD_ZONE) / sum;
    }
    const float last = block->values[coded - 1];
    slopes[coded - 1] += 2 * weight * GFT_BITS_PER_ENERGY * copysignf(shortfall(last), last);
}

gft_saving gft_cost_saving(const gft_scan *scan, const float *values, int count, int least,
                           float *slopes)
{
    pricing block;
    if (slopes)
        memset(slopes, 0, (size_t)count * sizeof *slopes);
    int used = count;
    while (used > 0 && fabsf(values[used - 1]) < NEGLIGIBLE)
        used--;
    if (used == 0 || count < least)
        return (gft_saving){0, 0};
    memset(block.skipped, 0, sizeof block.skipped);
    block.entries = scan->entries;
    block.values = values;
    block.count = used > least ? used : least;
    for (int i = 0; i < block.count; i++) {
        const float energy = values[i] * values[i];
        block.levels[i] = fabsf(values[i]) * (energy / (energy + DEAD_ZONE));
    }
    block.levels[block.count] = 0;

    gft_saving best = {-INFINITY, 1};
    gft_saving shorter = best;
    find_ends(&block, least, &best, &shorter);
    /* An encoder drops a block that its quantiser ends too soon. A steep slope stands for that
     * cliff, so that a descent can see it. */
    const float penalty = shorter.bits > best.bits ? SHORT_BLOCK_PENALTY : 0;
    if (slopes)
        add_slopes(&block, best.coded, 1 + penalty, slopes);
    if (penalty > 0) {
        best.bits -= penalty * (shorter.bits - best.bits);
        if (slopes)
            add_slopes(&block, shorter.coded, -penalty, slopes);
    }
    return best;
}
