/* Asks the learner for one set's classes. Its answers do not depend on the step, so they are kept.
 */
#include "codec/across/encoder.h"

#include <math.h>
#include <stdlib.h>

enum {
    COUNTS = 3, /* of classes that are tried: 1, 2 and 4 */
    IN_ALL = (1 << COUNTS) - 1,
    METHODS = 2,
    LONGEST_SHORT = 32
};

/* More classes must promise this share of the bits, since they were fitted to the same vectors. */
#define LEAST_GAIN 0.01

struct gft_memo {
    size_t starts[GFT_LENGTHS];
    bool known[GFT_LENGTHS][METHODS][COUNTS];
    float room[];
};

/* In floats. */
static size_t class_size(int length)
{
    return (size_t)(GFT_BRACKETS + (GFT_BRACKETS + 1) * length * length);
}

gft_memo *gft_memo_create(int planes)
{
    gft_memo head = {0};
    size_t size = 0;
    for (int length = 2; length < 2 * planes; length *= 2) {
        if (length > LONGEST_SHORT && length < planes)
            continue;
        head.starts[gft_length_index(gft_min(length, planes), planes)] = size;
        size += METHODS * IN_ALL * class_size(gft_min(length, planes));
    }
    gft_memo *memo = gft_alloc(1, sizeof *memo + size * sizeof *memo->room);
    if (memo)
        *memo = head;
    return memo;
}

typedef struct job {
    const gft_across_encoder *encoder;
    int length;
    double vectors;
    gft_details details; /* opened when first needed */
    gft_learned learned;
    gft_leaf_set *set;
    gft_basis_cost costs[GFT_STACK_CLASSES];
    atomic_bool failed;
} job;

static gft_status recall(job *j, gft_across across, int count_index)
{
    const gft_across_encoder *e = j->encoder;
    const gft_chunk_coding *coding = e->state->coding;
    const int index = gft_length_index(j->length, e->source.planes), classes = 1 << count_index;
    float *room = e->memo->room + e->memo->starts[index] +
                  (size_t)((int)across * IN_ALL + classes - 1) * class_size(j->length);
    float *moments = room + classes * GFT_BRACKETS;
    j->learned = (gft_learned){
        .classes = classes,
        .bases = (int16_t *)(moments + classes * GFT_BRACKETS * j->length * j->length),
        .shares = room,
        .moments = moments};
    bool *known = &e->memo->known[index][across][count_index];
    if (*known)
        return GFT_OK;
    if (!j->details.values) {
        if (!gft_details_open(&j->details, j->length))
            return GFT_OUT_OF_MEMORY;
        gft_details_add(&j->details, &e->source, j->details.capacity, false);
    }
    const gft_status status =
        coding->learner->learn(&j->learned, &j->details, across, coding->threads, coding->cancel);
    *known = status == GFT_OK;
    return status;
}

static void reflect_class(void *context, size_t index, int worker)
{
    (void)worker;
    job *j = context;
    gft_reflections *reflections = &j->set->reflections[index];
    if (gft_choose_reflections(reflections, &j->costs[index], &j->learned, (int)index,
                               gft_unit_of(&j->encoder->state->layout), j->vectors))
        gft_build_basis(j->set->bases + (int)index * j->length * j->length, reflections);
    else
        atomic_store(&j->failed, true);
}

/* Fills the set with 1 << count_index classes. */
static gft_status fill_set(job *j, gft_across across, int count_index, gft_basis_cost *total)
{
    const gft_status status = recall(j, across, count_index);
    if (status != GFT_OK)
        return status;
    if (!gft_leaf_set_open(j->set, j->length, j->learned.classes))
        return GFT_OUT_OF_MEMORY;
    gft_parallel_for(j->encoder->state->coding->threads, (size_t)j->set->classes, reflect_class, j);
    *total = (gft_basis_cost){0};
    for (int index = 0; index < j->set->classes; index++) {
        total->sending += j->costs[index].sending;
        total->coding += j->costs[index].coding;
    }
    return atomic_load(&j->failed) ? GFT_OUT_OF_MEMORY : GFT_OK;
}

/* The number of classes is chosen with the KLT, which is found at once. */
gft_status gft_learn_set(gft_across_encoder *encoder, int length, gft_across across, int most,
                         double vectors, double *bits)
{
    job j = {.encoder = encoder,
             .length = length,
             .vectors = vectors,
             .set = &encoder->state->layout.sets[gft_length_index(length, encoder->source.planes)]};
    gft_basis_cost cost = {0};
    gft_status status = GFT_OK;
    double least = INFINITY;
    int best = 0;
    for (int tried = 0;
         most > 1 && tried < COUNTS && 1 << tried <= most && tried <= best + 1 && status == GFT_OK;
         tried++) {
        status = fill_set(&j, GFT_ACROSS_KLT, tried, &cost);
        if (cost.sending + cost.coding < least * (1 - LEAST_GAIN)) {
            least = cost.sending + cost.coding;
            best = tried;
        }
    }
    if (status == GFT_OK)
        status = fill_set(&j, across, best, &cost);
    gft_details_close(&j.details);
    *bits = cost.sending;
    return status;
}
