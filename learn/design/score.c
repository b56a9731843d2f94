#include "learn/design/pool.h"

#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 2048,
    PRICE_ROUNDS = 8,
    KEPT = 4 /* of a block's choices, the best, so that memory does not grow with their number */
};

typedef struct candidates {
    float leads[KEPT]; /* over the fixed transform, in bits, falling */
    uint8_t choices[KEPT];
} candidates;

/* For each table, entry 0 is the fixed transform and the rest are the choices. */
typedef double price_list[GFT_MAX_TABLES][1 + GFT_MAX_CHOICES];

typedef struct scorer {
    const gft_pool *pool;
    gft_role role;
    float **rows;
    candidates *best;
    price_list prices;
} scorer;

static bool is_scored(const scorer *job, const gft_item *item)
{
    return job->role == GFT_ROLES || item->role == job->role;
}

static void rank_choices(const scorer *job, const gft_item *item, candidates *best)
{
    gft_pick choices[GFT_MAX_CHOICES];
    const int count = gft_item_choices(job->pool, item, choices);
    for (int k = 0; k < KEPT; k++)
        best->leads[k] = -INFINITY;
    for (int c = 0; c < count; c++) {
        const float lead =
            gft_pick_saving(job->pool, job->rows, item, choices[c], true) - item->saving;
        for (int k = KEPT; k-- > 0 && lead > best->leads[k];) {
            if (k + 1 < KEPT) {
                best->leads[k + 1] = best->leads[k];
                best->choices[k + 1] = best->choices[k];
            }
            best->leads[k] = lead;
            best->choices[k] = (uint8_t)c;
        }
    }
}

static void rank_chunk(void *context, size_t chunk, int worker)
{
    const scorer *job = context;
    const size_t start = chunk * CHUNK;
    const size_t count = job->pool->count - start < CHUNK ? job->pool->count - start : CHUNK;
    (void)worker;
    if (!gft_run_advance(job->pool->run, (double)count / (double)job->pool->count))
        return;
    for (size_t i = start; i < start + count; i++)
        if (job->pool->items[i].hopeful && is_scored(job, &job->pool->items[i]))
            rank_choices(job, &job->pool->items[i], &job->best[i]);
}

/* Returns the winner's entry in the price list, and sets the bits that it saves. */
static int decide(const scorer *job, size_t index, double *saving)
{
    const gft_item *item = &job->pool->items[index];
    const candidates *best = &job->best[index];
    const double *prices = job->prices[item->table];
    int winner = 0;
    *saving = item->flagged ? -prices[0] : 0;
    for (int k = 0; item->hopeful && k < KEPT; k++)
        if (best->leads[k] - prices[1 + best->choices[k]] > *saving) {
            winner = 1 + best->choices[k];
            *saving = best->leads[k] - prices[winner];
        }
    return winner;
}

/* As an adaptive coder would, prices each choice by how often it is taken. */
static void adapt_prices(scorer *job)
{
    price_list counts = {{0}};
    for (size_t i = 0; i < job->pool->count; i++) {
        const gft_item *item = &job->pool->items[i];
        double saving;
        if (!item->hopeful || !is_scored(job, item))
            continue;
        const int winner = decide(job, i, &saving);
        counts[item->table][winner] += winner > 0 || item->flagged;
    }
    for (int t = 0; t < GFT_MAX_TABLES; t++) {
        double total = 1;
        for (int c = 0; c <= GFT_MAX_CHOICES; c++)
            total += counts[t][c];
        for (int c = 0; c <= GFT_MAX_CHOICES; c++)
            job->prices[t][c] = log2(total / (counts[t][c] + 0.5));
    }
}

static int half_of(gft_pick choice, int half)
{
    return half && choice.down >= 0 ? choice.down : choice.kernel;
}

static void credit(const scorer *job, const gft_item *item, int winner, double saving,
                   gft_kernel_score *kernels)
{
    gft_pick choices[GFT_MAX_CHOICES];
    const int count = item->served ? gft_item_choices(job->pool, item, choices) : 0;
    for (int c = 0; c < count; c++)
        for (int half = 0; half < 2; half++) {
            const int number = half_of(choices[c], half);
            bool is_new = true;
            for (int earlier = 0; choices[c].down >= 0 && earlier < c; earlier++)
                is_new = is_new && half_of(choices[earlier], half) != number;
            kernels[number].offered += 0.5 * is_new;
            kernels[number].wins += 0.5 * (winner == c + 1);
            kernels[number].gain -= 0.5 * (winner == c + 1 ? saving : 0);
        }
}

/* Records lie in the order of their sources, which gives the sums for a ratio's variance. */
static void add_up(const scorer *job, gft_score *score)
{
    double saved = 0, cost = 0, products[3] = {0}, sources = 0;
    for (size_t i = 0; i < job->pool->count;) {
        const uint32_t source = job->pool->items[i].record->source;
        double x = 0, y = 0, saving;
        for (; i < job->pool->count && job->pool->items[i].record->source == source; i++) {
            const gft_item *item = &job->pool->items[i];
            if (!is_scored(job, item))
                continue;
            const int winner = decide(job, i, &saving);
            credit(job, item, winner, saving, score->kernels);
            x += saving;
            y += item->cost;
            score->blocks++;
        }
        saved += x;
        cost += y;
        products[0] += x * x;
        products[1] += x * y;
        products[2] += y * y;
        sources += y > 0;
    }
    const double percent = cost > 0 ? 100 / cost : 0, ratio = saved * percent / 100;
    const double scatter = products[0] - 2 * ratio * products[1] + ratio * ratio * products[2];
    score->gain = 0 - saved * percent;
    score->error = sources < 3 ? NAN : percent * sqrt(fmax(0, scatter) * sources / (sources - 1));
    for (int k = 0; k < job->pool->target->kernel_count; k++)
        score->kernels[k].gain *= percent;
}

bool gft_design_score(const gft_pool *pool, const gft_kernels *kernels, gft_role role,
                      gft_score *score)
{
    const int count = pool->target->kernel_count;
    scorer job = {.pool = pool,
                  .role = role,
                  .rows = gft_rows_new(pool->target),
                  .best = gft_alloc(pool->count, sizeof(candidates))};
    *score = (gft_score){.kernels = gft_alloc((size_t)count, sizeof *score->kernels)};
    bool ok = job.rows && job.best && score->kernels;
    for (int k = 0; ok && k < count; k++)
        ok = gft_kernels_rows(kernels, k, job.rows[k], &score->kernels[k].precision);
    ok = ok ? gft_run_jobs(pool->run, GFT_ALL_THREADS, (pool->count + CHUNK - 1) / CHUNK,
                           rank_chunk, &job)
            : gft_fail_memory(pool->run->fault);
    for (int round = 0; ok && round < PRICE_ROUNDS; round++)
        adapt_prices(&job);
    if (ok)
        add_up(&job, score);
    free(job.rows);
    free(job.best);
    return ok;
}
