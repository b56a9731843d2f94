/* Chooses the classes that a chunk's columns may take.
 *
 * Bands want one transform across all the planes, and slices want short ones. Trying both in every
 * column would be slow, and the long basis is dear, so a few columns are tried first. */
#include "codec/across/encoder.h"

#include <math.h>

enum {
    COLUMNS_A_CLASS = 4,
    CHAIN = 8
};

/* The share of the cost by which one leaf must win the pilot, for the planes to count as bands. */
#define CLEAR_LEAD 0.1
/* Of the samples, that is expected of a length that is kept. */
#define LEAST_SHARE 0.1
/* The share of the cost by which a pilot may err. */
#define PILOT_DOUBT 0.005

typedef struct verdict {
    bool whole, parts;  /* are worth having */
    bool bands;         /* one leaf is clearly the better, on the whole */
    double whole_share; /* of the columns */
} verdict;

static verdict judge(const gft_pilot *p, double whole_cost)
{
    double total = 0, gains[2] = {0};
    int wins = 0;
    for (int index = 0; index < p->count; index++) {
        const double whole = p->costs[index][0], parts = fmin(p->costs[index][1], 2 * whole);
        total += fmin(whole, parts);
        gains[parts < whole] += fabs(whole - parts);
        wins += whole <= parts;
    }
    const bool whole = gains[0] * p->weight > whole_cost;
    const bool bands = whole && gains[0] - gains[1] >= CLEAR_LEAD * total;
    return (verdict){whole, !bands || gains[1] > 0, bands, (double)wins / p->count};
}

static gft_leaf_set *set_of(const gft_across_encoder *e, int length)
{
    return &e->state->layout.sets[gft_length_index(length, e->source.planes)];
}

static gft_status take_dct(const gft_across_encoder *e, int length)
{
    gft_leaf_set *set = set_of(e, length);
    if (!gft_leaf_set_open(set, length, 1))
        return GFT_OUT_OF_MEMORY;
    set->reflections[0].seed = GFT_SEED_DCT;
    gft_build_basis(set->bases, &set->reflections[0]);
    return GFT_OK;
}

/* Beside learned graphs or a model's, short leaves start as the DCT. */
static gft_status offer_parts(const gft_across_encoder *e)
{
    const int planes = e->source.planes;
    gft_status status = GFT_OK;
    set_of(e, 1)->chained = true;
    set_of(e, gft_min(CHAIN, planes))->chained = true;
    for (int length = 2; length <= GFT_LONGEST_PART && length < planes && status == GFT_OK;
         length *= 2)
        if (e->state->coding->across != GFT_ACROSS_NONE && gft_has_room(e, length))
            status = take_dct(e, length);
    return status;
}

static void withdraw_parts(const gft_across_encoder *e)
{
    for (gft_leaf_set *set = e->state->layout.sets; set < e->state->layout.sets + GFT_LENGTHS;
         set++) {
        set->chained = false;
        if (set != set_of(e, e->source.planes))
            gft_leaf_set_close(set);
    }
}

/* `share` is of the chunk's samples, that the set is expected to serve. */
static gft_status learn(const gft_across_encoder *e, int length, double share, int threads,
                        double *bits)
{
    const int leaves = e->source.planes / length;
    const double vectors = fmax(share, LEAST_SHARE) * e->source.width * e->source.height * leaves;
    const int most = 1 + (int)(vectors / (COLUMNS_A_CLASS * GFT_MAX_PIXELS));
    return gft_learn_set(e, (gft_set_request){length, most, vectors, threads}, bits);
}

typedef struct parts_job {
    const gft_across_encoder *encoder;
    double share;
    atomic_int status;
    double bits[GFT_LENGTHS];
} parts_job;

/* The longest comes first. */
static void learn_part(void *context, size_t index, int worker)
{
    (void)worker;
    parts_job *job = context;
    const int length = GFT_LONGEST_PART >> index;
    if (length >= job->encoder->source.planes || set_of(job->encoder, length)->classes == 0)
        return;
    const gft_status status = learn(job->encoder, length, job->share, 1, &job->bits[index]);
    if (status != GFT_OK)
        atomic_store(&job->status, status);
}

/* A leaf is mostly taken where the DCT suits it, which the learner cannot foresee. So its bases
 * must beat the DCT in the pilot. */
static gft_status learn_parts(const gft_across_encoder *e, double share)
{
    parts_job job = {.encoder = e, .share = share};
    double bits = 0, learned = 0, plain = 0;
    gft_parallel_for(e->state->coding->threads, (size_t)gft_bit_length(GFT_LONGEST_PART - 1),
                     learn_part, &job);
    for (int index = 0; index < GFT_LENGTHS; index++)
        bits += job.bits[index];
    gft_status status = (gft_status)atomic_load(&job.status);
    if (status == GFT_OK && bits > 0)
        status = gft_price_chunk(e, &learned);
    if (status != GFT_OK || bits <= 0)
        return status;

    gft_leaf_set kept[GFT_LENGTHS];
    const int whole = gft_length_index(e->source.planes, e->source.planes);
    gft_leaf_set *sets = e->state->layout.sets;
    for (int index = 0; index < whole; index++) {
        kept[index] = sets[index];
        sets[index] = (gft_leaf_set){0};
    }
    status = offer_parts(e);
    if (status == GFT_OK)
        status = gft_price_chunk(e, &plain);
    const bool pays = status == GFT_OK && learned + e->lambda * bits < plain * (1 - PILOT_DOUBT);
    for (int index = 0; index < whole; index++) {
        gft_leaf_set_close(pays ? &sets[index] : &kept[index]);
        if (pays)
            sets[index] = kept[index];
    }
    return status;
}

/* The shorter leaves are mostly of about three lengths. */
static gft_status learn_sets(const gft_across_encoder *e, verdict v)
{
    double bits;
    const gft_status status =
        v.whole ? learn(e, e->source.planes, v.whole_share, e->state->coding->threads, &bits)
                : GFT_OK;
    return status == GFT_OK && v.parts ? learn_parts(e, (v.whole ? 1 - v.whole_share : 1) / 3)
                                       : status;
}

gft_status gft_choose_sets(gft_across_encoder *e)
{
    const gft_chunk_coding *coding = e->state->coding;
    const int planes = e->source.planes;
    gft_status status = offer_parts(e);
    if (status != GFT_OK || planes == 1 || coding->across == GFT_ACROSS_NONE)
        return status;
    const bool fits = gft_has_room(e, planes);
    const bool trained = fits && coding->across == GFT_ACROSS_GRAPH && gft_adopt_model(e->state);
    const bool learns = coding->across != GFT_ACROSS_DCT && !trained && coding->learner;
    const gft_set_request guess = {.length = planes,
                                   .vectors = (double)e->source.width * e->source.height,
                                   .threads = coding->threads};
    double bits = 0;
    verdict v = {.parts = true};
    if (fits && !trained)
        status = learns ? gft_learn_set(e, guess, &bits) : take_dct(e, planes);
    if (fits && status == GFT_OK) {
        gft_pilot pilot;
        status = gft_run_pilot(&pilot, e, gft_compare_lengths);
        v = judge(&pilot, e->lambda * bits);
    }
    if (!v.whole)
        gft_leaf_set_close(set_of(e, planes));
    if (!v.parts)
        withdraw_parts(e);
    if (learns && status == GFT_OK)
        status = learn_sets(e, v);
    if (v.bands && status == GFT_OK)
        status = gft_choose_offsets(e, set_of(e, planes)->bases);
    return status;
}
