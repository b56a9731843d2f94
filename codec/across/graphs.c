/* Asks the learner for one set's classes. Its answers do not depend on the step, so they are kept.
 */
#include "codec/across/encoder.h"

#include <math.h>
#include <stdlib.h>

enum {
    COUNTS = 3, /* of classes that are tried: 1, 2 and 4 */
    IN_ALL = (1 << COUNTS) - 1,
    METHODS = 2,
    SEEDS = 2,
    LEVELLINGS = 2
};

static const double levellings[LEVELLINGS] = {0.5, 0};

struct gft_memo {
    size_t starts[GFT_LENGTHS];
    bool known[GFT_LENGTHS][METHODS][LEVELLINGS][COUNTS];
    float room[];
};

/* In floats. */
static size_t class_size(int length)
{
    return GFT_BRACKETS + (GFT_BRACKETS + 1) * (size_t)length * (size_t)length;
}

gft_memo *gft_memo_create(int planes)
{
    gft_memo head = {0};
    size_t size = 0;
    for (int length = 2; length < 2 * planes; length *= 2) {
        if (length > GFT_LONGEST_PART && length < planes)
            continue;
        head.starts[gft_length_index(gft_min(length, planes), planes)] = size;
        size += METHODS * LEVELLINGS * IN_ALL * class_size(gft_min(length, planes));
    }
    gft_memo *memo = gft_alloc(1, sizeof *memo + size * sizeof *memo->room);
    if (memo)
        *memo = head;
    return memo;
}

typedef struct request {
    gft_across across;
    int levelling, count_index; /* for 1 << count_index classes */
} request;

typedef struct job {
    const gft_across_encoder *encoder;
    int length, threads;
    double vectors;
    gft_details details; /* opened when first needed */
    gft_learned learned;
    gft_leaf_set seeded[SEEDS];
    gft_basis_cost costs[SEEDS][GFT_STACK_CLASSES];
    atomic_bool failed;
    request best;
    double least; /* its bits */
} job;

static gft_status recall(job *j, request r)
{
    const gft_across_encoder *e = j->encoder;
    const gft_chunk_coding *coding = e->state->coding;
    const int index = gft_length_index(j->length, e->source.planes), classes = 1 << r.count_index;
    float *room = e->memo->room + e->memo->starts[index] +
                  (size_t)(((int)r.across * LEVELLINGS + r.levelling) * IN_ALL + classes - 1) *
                      class_size(j->length);
    float *moments = room + classes * GFT_BRACKETS;
    j->learned = (gft_learned){
        .classes = classes,
        .levelling = levellings[r.levelling],
        .bases = (int16_t *)(moments + classes * GFT_BRACKETS * j->length * j->length),
        .shares = room,
        .moments = moments};
    bool *known = &e->memo->known[index][r.across][r.levelling][r.count_index];
    if (*known)
        return GFT_OK;
    if (!j->details.values) {
        if (!gft_details_open(&j->details, j->length))
            return GFT_OUT_OF_MEMORY;
        gft_details_add(&j->details, &e->source, j->details.capacity,
                        j->length < e->source.planes ? &e->state->layout.centre : NULL);
    }
    const gft_status status =
        coding->learner->learn(&j->learned, &j->details, r.across, j->threads, coding->cancel);
    *known = status == GFT_OK;
    return status;
}

static void reflect_class(void *context, size_t job_index, int worker)
{
    (void)worker;
    job *j = context;
    const int index = (int)job_index / SEEDS, seed = (int)job_index % SEEDS;
    gft_reflections *reflections = &j->seeded[seed].reflections[index];
    reflections->seed = (gft_seed)seed;
    if (!gft_choose_reflections(reflections, &j->costs[seed][index], &j->learned, index,
                                gft_unit_of(&j->encoder->state->layout), j->vectors))
        atomic_store(&j->failed, true);
}

static double bits_of(gft_basis_cost cost)
{
    return cost.sending + cost.coding;
}

/* Leaves each class, from the better of its seeds, in the first of the job's sets. */
static gft_status fill_set(job *j, request r, gft_basis_cost *total)
{
    const gft_status status = recall(j, r);
    if (status != GFT_OK)
        return status;
    const int classes = j->learned.classes;
    for (int seed = 0; seed < SEEDS; seed++)
        if (!gft_leaf_set_open(&j->seeded[seed], j->length, classes))
            return GFT_OUT_OF_MEMORY;
    gft_parallel_for(j->threads, (size_t)classes * SEEDS, reflect_class, j);
    *total = (gft_basis_cost){0};
    for (int index = 0; index < classes; index++) {
        const int seed = bits_of(j->costs[1][index]) <= bits_of(j->costs[0][index]);
        gft_reflections *kept = &j->seeded[0].reflections[index];
        gft_reflections better = j->seeded[seed].reflections[index];
        better.mixes = memmove(kept->mixes, better.mixes,
                               (size_t)better.count * (size_t)j->length * sizeof *better.mixes);
        *kept = better;
        total->sending += j->costs[seed][index].sending;
        total->coding += j->costs[seed][index].coding;
    }
    return atomic_load(&j->failed) ? GFT_OUT_OF_MEMORY : GFT_OK;
}

/* Makes `trial` the best so far if it is better by this share. */
static gft_status try_request(job *j, request trial, double margin)
{
    gft_basis_cost cost = {0};
    const gft_status status = fill_set(j, trial, &cost);
    if (bits_of(cost) < j->least * (1 - margin)) {
        j->least = bits_of(cost);
        j->best = trial;
    }
    return status;
}

/* With the KLT, which is found at once. */
static gft_status choose_request(job *j, int most)
{
    gft_status status = GFT_OK;
    const int tried = j->length == j->encoder->source.planes ? LEVELLINGS : 1;
    for (int levelling = 0; levelling < tried && status == GFT_OK; levelling++)
        status = try_request(j, (request){GFT_ACROSS_KLT, levelling, 0}, 0);
    for (int index = 1; index < COUNTS && 1 << index <= most && index == j->best.count_index + 1 &&
                        status == GFT_OK;
         index++)
        status =
            try_request(j, (request){GFT_ACROSS_KLT, j->best.levelling, index}, GFT_LEAST_GAIN);
    return status;
}

gft_status gft_learn_set(const gft_across_encoder *encoder, gft_set_request wanted, double *bits)
{
    const int n = wanted.length;
    job j = {.encoder = encoder,
             .length = n,
             .threads = wanted.threads,
             .vectors = wanted.vectors,
             .best.across = GFT_ACROSS_KLT,
             .least = INFINITY};
    gft_basis_cost cost = {0};
    gft_status status = wanted.most > 0 ? choose_request(&j, wanted.most) : GFT_OK;
    j.best.across = wanted.most > 0 ? encoder->state->coding->across : GFT_ACROSS_KLT;
    if (status == GFT_OK)
        status = fill_set(&j, j.best, &cost);
    gft_details_close(&j.details);
    gft_leaf_set_close(&j.seeded[1]);

    gft_leaf_set *set = &encoder->state->layout.sets[gft_length_index(n, encoder->source.planes)];
    gft_leaf_set_close(set);
    j.seeded[0].chained = set->chained;
    *set = j.seeded[0];
    for (int index = 0; index < set->classes && status == GFT_OK; index++)
        gft_build_basis(set->bases + index * n * n, &set->reflections[index]);
    *bits = cost.sending;
    return status;
}
