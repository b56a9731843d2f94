/* Chooses the classes that a chunk's columns may take.
 *
 * Bands want one transform across all the planes, and slices want short ones. Trying both in every
 * column would be slow, and the long basis is dear, so a few columns are tried first. */
#include "codec/across/encoder.h"
#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_PILOTS = 4,
    MOST_PILOTS = 16,
    COLUMNS_A_PILOT = 12,
    COLUMNS_A_CLASS = 4,
    CHAIN = 8
};

/* The share of the cost by which one leaf must win the pilot, for the planes to count as bands. */
#define CLEAR_LEAD 0.1
/* Of the samples, that is expected of a length that is kept. */
#define LEAST_SHARE 0.1

/* ---- The pilot ---- */

typedef struct pilot {
    gft_across_encoder *encoder;
    int count;
    gft_column *columns[GFT_MOST_LANES];
    gft_lane *lanes;
    float costs[MOST_PILOTS][2];
} pilot;

/* One column from each equal part of the chunk, with a whole square where it has any. */
static void try_column(void *context, size_t index, int worker)
{
    pilot *p = context;
    const gft_chunk *source = &p->encoder->source;
    const int across = gft_max(source->width / GFT_MAX_SIZE, 1);
    const int total = across * gft_max(source->height / GFT_MAX_SIZE, 1);
    const int first = (int)index * total / p->count, end = ((int)index + 1) * total / p->count;
    const int at =
        first + (int)((((uint32_t)index + 1) * 2654435769U >> 16) * (uint32_t)(end - first) >> 16);
    gft_column_place(p->columns[worker], &p->lanes[worker], at % across, at / across, true);
    gft_compare_lengths(p->encoder, p->columns[worker], p->costs[index]);
}

typedef struct verdict {
    bool whole, parts;  /* are worth having */
    bool bands;         /* one leaf is clearly the better, on the whole */
    double whole_share; /* of the columns */
} verdict;

static verdict judge(const pilot *p, double whole_bits, double columns)
{
    double total = 0, gains[2] = {0};
    int wins = 0;
    for (int index = 0; index < p->count; index++) {
        const double whole = p->costs[index][0], parts = fmin(p->costs[index][1], 2 * whole);
        total += fmin(whole, parts);
        gains[parts < whole] += fabs(whole - parts);
        wins += whole <= parts;
    }
    const bool whole = gains[0] * columns / p->count > p->encoder->lambda * whole_bits;
    const bool bands = whole && gains[0] - gains[1] >= CLEAR_LEAD * total;
    return (verdict){whole, !bands || gains[1] > 0, bands, (double)wins / p->count};
}

static gft_status run_pilot(gft_across_encoder *e, double whole_bits, verdict *result)
{
    const gft_chunk *source = &e->source;
    const int whole_columns =
        gft_max(source->width / GFT_MAX_SIZE, 1) * gft_max(source->height / GFT_MAX_SIZE, 1);
    const int threads = gft_lane_threads(e->state);
    pilot p = {.encoder = e,
               .count =
                   gft_min(gft_clamp(whole_columns / COLUMNS_A_PILOT, LEAST_PILOTS, MOST_PILOTS),
                           whole_columns),
               .lanes = gft_alloc_aligned((size_t)threads, sizeof *p.lanes)};
    bool ok = p.lanes != NULL;
    for (int worker = 0; worker < threads && ok; worker++) {
        gft_lane_reset(&p.lanes[worker], e->state);
        p.columns[worker] = gft_column_create(e->state, worker);
        ok = p.columns[worker] != NULL;
    }
    if (ok) {
        gft_parallel_for(threads, (size_t)p.count, try_column, &p);
        const gft_box box = gft_column_box(source, 0, 0);
        *result = judge(&p, whole_bits,
                        (double)source->width * source->height / (box.width * box.height));
    }
    for (int worker = 0; worker < threads; worker++)
        gft_column_destroy(p.columns[worker]);
    free(p.lanes);
    return ok ? GFT_OK : GFT_OUT_OF_MEMORY;
}

/* ---- The sets ---- */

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
static gft_status learn(const gft_across_encoder *e, int length, double share, int threads)
{
    const int leaves = e->source.planes / length;
    const double vectors = fmax(share, LEAST_SHARE) * e->source.width * e->source.height * leaves;
    const int most = 1 + (int)(vectors / (COLUMNS_A_CLASS * GFT_MAX_PIXELS));
    double bits;
    return gft_learn_set(e, (gft_set_request){length, most, vectors, threads}, &bits);
}

typedef struct parts_job {
    const gft_across_encoder *encoder;
    double share;
    atomic_int status;
} parts_job;

/* The longest comes first. */
static void learn_part(void *context, size_t index, int worker)
{
    (void)worker;
    parts_job *job = context;
    const int length = GFT_LONGEST_PART >> index;
    if (length >= job->encoder->source.planes || set_of(job->encoder, length)->classes == 0)
        return;
    const gft_status status = learn(job->encoder, length, job->share, 1);
    if (status != GFT_OK)
        atomic_store(&job->status, status);
}

/* The shorter leaves are mostly of about three lengths. */
static gft_status learn_sets(const gft_across_encoder *e, verdict v)
{
    const int threads = e->state->coding->threads;
    const gft_status status = v.whole ? learn(e, e->source.planes, v.whole_share, threads) : GFT_OK;
    parts_job job = {e, (v.whole ? 1 - v.whole_share : 1) / 3, status};
    if (status == GFT_OK && v.parts)
        gft_parallel_for(threads, (size_t)gft_bit_length(GFT_LONGEST_PART - 1), learn_part, &job);
    return (gft_status)atomic_load(&job.status);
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
    if (fits && status == GFT_OK)
        status = run_pilot(e, bits, &v);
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
