/* Trains a model on the stacks of one instrument. */
#include "codec/across/basis.h"
#include "codec/base/bits.h"
#include "codec/stack/stack.h"
#include "learn/gftstacktrain.h"
#include "learn/stack/classes.h"
#include "learn/train/request.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_CHUNKS = 16,  /* that are read of one run of a stack */
    LEAST_PATCHES = 4, /* that are taken from a chunk that is read */
    USUAL_CLASSES = 4,
    REGIONS_A_CLASS = 16
};

typedef struct training {
    gft_request request;
    const gft_stack *stacks;
    size_t count;
    gft_stack_model *model;
    double edges; /* of all its graphs */
} training;

/* ---- Checks ---- */

static bool check_options(training *t)
{
    const gft_train_options *o = &t->request.options, defaults = gft_train_defaults();
    gft_fault *fault = &t->request.fault;
    if (o->base)
        return GFT_REFUSE(fault, GFT_SUBJECT_BASE, "a model of stacks cannot start from another");
    if (o->prior.kind != GFT_PRIOR_CONSTANT || o->solver != defaults.solver || o->structure ||
        o->own || o->no_rotation || (o->team && o->team->size != 1))
        return GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS,
                          "stacks take the usual prior, solver and rotation, in one process");
    if (o->transform != GFT_TRAIN_TRANSFORM_AUTO && o->transform != GFT_TRAIN_GFT &&
        o->transform != GFT_TRAIN_KLT)
        return GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS,
                          "a model of stacks holds graphs or the KLT; the DCT needs no model");
    if (o->classes[0] < 0 || o->classes[0] > GFT_STACK_CLASSES || (o->classes[0] && o->classes[1]))
        return GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS,
                          "stacks take one number of classes, from 1 to %d", GFT_STACK_CLASSES);
    return (o->rho <= 1e6 && o->threads >= 0) ||
           GFT_REFUSE(fault, GFT_SUBJECT_OPTIONS, "rho must be at most 1e6, and threads 0 or more");
}

static bool check_stack(training *t, size_t index)
{
    const gft_stack *stack = &t->stacks[index];
    gft_fault *fault = &t->request.fault;
    fault->image = index;
    if (!gft_stack_samples(&stack->shape) || (!stack->samples && !stack->transfer))
        return GFT_REFUSE(fault, GFT_SUBJECT_IMAGE, "it has no samples, or an impossible shape");
    const unsigned long long planes = gft_stack_extents(&stack->shape).planes,
                             first = gft_stack_extents(&t->stacks[0].shape).planes;
    if (planes < 2 || planes > GFT_STACK_MODEL_PLANES)
        return GFT_REFUSE(fault, GFT_SUBJECT_IMAGE, "a model takes from 2 to %d planes, not %llu",
                          GFT_STACK_MODEL_PLANES, planes);
    return planes == first ||
           GFT_REFUSE(fault, GFT_SUBJECT_IMAGE, "it has %llu planes, and the first stack has %llu",
                      planes, first);
}

/* ---- Reading ---- */

typedef struct reading {
    gft_chunk_buffers buffers;
    gft_stack_header header;
    gft_survey survey;
} reading;

static void survey_run(void *context, const gft_sample_run *run)
{
    gft_survey_add(&((reading *)context)->survey, run->samples, run->count);
}

static void load_run(void *context, const gft_sample_run *run)
{
    (void)context;
    gft_samples_to_levels(run);
}

/* Leaves a chunk's levels in the buffers. Floats have a map of their own in each chunk, since only
 * the directions of the vectors matter. */
static gft_status read_chunk(reading *r, const gft_stack *stack, uint64_t index)
{
    gft_status status = GFT_OK;
    r->header.map = (gft_float_map){0};
    r->survey = gft_survey_start(stack->shape.type);
    for (int pass = !gft_type_is_float(stack->shape.type); pass < 2 && status == GFT_OK; pass++) {
        gft_buffers_close(&r->buffers);
        if (!gft_buffers_open(&r->buffers, stack, &r->header))
            return GFT_OUT_OF_MEMORY;
        gft_buffers_place(&r->buffers, index);
        status = gft_visit_runs(&r->buffers, false, NULL, pass ? load_run : survey_run, r);
        if (pass == 0)
            r->header.map = gft_map_for_transforms(&r->survey);
    }
    return status != GFT_OK || gft_fill_missing(&r->buffers.chunk) ? status : GFT_OUT_OF_MEMORY;
}

/* Adds up to `most` patches, from chunks that are spread over one run of a stack's planes. */
static bool sample_stack(training *t, gft_details *details, size_t index, int run, int most)
{
    const gft_stack *stack = &t->stacks[index];
    gft_extents extents = gft_stack_extents(&stack->shape);
    reading r = {
        .header = {.shape = stack->shape, .chunk = gft_choose_chunks(extents, GFT_CHUNK_PLANES)}};
    extents.planes = 1;
    const uint64_t chunks = gft_chunk_count(extents, r.header.chunk);
    const int limit = gft_min(most / LEAST_PATCHES, MOST_CHUNKS);
    const int count = chunks < (uint64_t)limit ? (int)chunks : limit;
    gft_status status = GFT_OK;
    for (int i = 0; i < count && status == GFT_OK && gft_run_ok(&t->request.run); i++) {
        const uint64_t place = chunks * (uint64_t)(2 * i + 1) / (uint64_t)(2 * count);
        status = read_chunk(&r, stack, (uint64_t)run * chunks + place);
        if (status == GFT_OK)
            gft_details_add(details, &r.buffers.chunk, most / count, &(int32_t){0});
    }
    gft_buffers_close(&r.buffers);
    t->request.fault.image = index;
    return status == GFT_OK ? gft_run_ok(&t->request.run)
                            : gft_fail(&t->request.fault, GFT_SUBJECT_IMAGE, status);
}

/* Each stack has an equal part of what the earlier ones left. Of very many, only some are read. */
static bool sample_stacks(training *t, gft_details *details, int run)
{
    const size_t most = (size_t)details->capacity / LEAST_PATCHES;
    const size_t count = t->count < most ? t->count : most;
    for (size_t i = 0; i < count; i++)
        if (!sample_stack(t, details, i * t->count / count, run,
                          (details->capacity - details->patches) / (int)(count - i)))
            return false;
    t->request.report->trained = count;
    t->request.report->skipped = t->count - count;
    return true;
}

/* ---- The model ---- */

static bool create_model(training *t, const gft_details *details)
{
    const gft_train_options *o = &t->request.options;
    const bool klt = o->transform == GFT_TRAIN_KLT;
    const int classes = o->classes[0]
                            ? o->classes[0]
                            : gft_clamp(details->regions / REGIONS_A_CLASS, 1, USUAL_CLASSES);
    gft_stack_model header = {.header.transform = klt ? GFT_TRANSFORM_KLT : GFT_TRANSFORM_GFT,
                              .planes = (uint32_t)gft_stack_extents(&t->stacks[0].shape).planes,
                              .classes = (uint32_t)classes,
                              .picture_id = gft_model_id(gft_model_builtin())};
    char rho[32] = "auto";
    if (o->rho >= 0)
        snprintf(rho, sizeof rho, "%g", o->rho);
    snprintf(header.header.recipe, sizeof header.header.recipe,
             "--stack --transform %s --rho %s --classes %d", klt ? "klt" : "gft", rho, classes);
    t->request.report->classes = classes;
    t->model = gft_stack_model_create(&header);
    return t->model || gft_fail_memory(&t->request.fault);
}

/* Rounding leaves a basis only nearly orthonormal. As reflections it is so again. Spoils it. */
static bool store_basis(int32_t *basis, const gft_spectrum *s)
{
    const int n = (int)s->order;
    const gft_reflections reflections = {
        .order = n, .count = n - 1, .mixes = gft_alloc(s->order * s->order, sizeof(int16_t))};
    if (!reflections.mixes)
        return false;
    gft_round_plane_basis(reflections.mixes, s);
    for (int i = 0; i < n * n; i++)
        s->work[i] = reflections.mixes[i];
    for (int k = 0; k < reflections.count; k++) {
        double normal[GFT_RUN_PLANES];
        gft_round_mix(reflections.mixes + k * n + k, s->work + k * n + k, n - k, 1);
        gft_reflection_normal(normal, reflections.mixes + k * n + k, n - k);
        for (int later = k + 1; later < n; later++)
            gft_reflect(s->work + later * n + k, normal, n - k);
    }
    gft_build_basis(basis, &reflections);
    for (int k = 0; k < n; k++) {
        double agreement = 0;
        for (int p = 0; p < n; p++)
            agreement += basis[k * n + p] * s->basis[k * n + p];
        for (int p = 0; p < n && agreement < 0; p++)
            basis[k * n + p] = -basis[k * n + p];
    }
    free(reflections.mixes);
    return true;
}

static float to_float(double value)
{
    return (float)fmin(fmax(value, -1e29), 1e29);
}

static bool store_classes(const gft_plane_run *run, gft_plane_classes *c, double *edges)
{
    const int n = run->planes, regions = c->details->regions;
    for (int region = 0; region < regions; region++)
        run->shares[c->labels[region]] += 1 / (float)regions;
    for (int index = 0; index < c->count; index++) {
        gft_spectrum *s = &c->spectra[index];
        gft_measure_variances(s);
        for (int i = 0; i < n * n; i++) {
            run->laplacians[index * n * n + i] = to_float(s->laplacian[i]);
            *edges += i / n < i % n && s->laplacian[i] != 0;
        }
        for (int k = 0; k < n; k++) {
            run->first_vectors[index * n + k] = (float)s->first_vector[k];
            run->variances[index * n + k] = to_float(s->variances[k]);
        }
        if (!store_basis(run->bases + index * n * n, s))
            return gft_fail_memory(c->run->fault);
    }
    return true;
}

static bool fit_run(training *t, const gft_details *details, int index)
{
    gft_plane_run run;
    gft_stack_model_run(t->model, index, &run);
    gft_plane_classes classes = {.details = details,
                                 .run = &t->request.run,
                                 .count = run.classes,
                                 .method = t->model->header.transform == GFT_TRANSFORM_KLT
                                               ? GFT_METHOD_KLT
                                               : GFT_METHOD_GRAPH,
                                 .rho = t->request.options.rho,
                                 .levelling = 0.5 /* fine steps have the most bits */,
                                 .anchor_weight = run.planes};
    const bool ok = gft_find_plane_classes(&classes) && store_classes(&run, &classes, &t->edges);
    gft_plane_classes_close(&classes);
    return ok;
}

/* Each run of the planes is a round. */
static bool train(training *t)
{
    const gft_extents extents = gft_stack_extents(&t->stacks[0].shape);
    const int planes = (int)extents.planes;
    const int length = (int)gft_choose_chunks(extents, GFT_CHUNK_PLANES).planes;
    gft_train_progress *progress = &t->request.progress;
    progress->rounds = (planes + length - 1) / length;
    gft_begin_stage(&t->request, GFT_TRAIN_ROUNDS, progress->rounds);
    bool ok = true;
    for (int run = 0; run < progress->rounds && ok; run++) {
        gft_details details;
        ok = (gft_details_open(&details, gft_min(length, planes - run * length)) ||
              gft_fail_memory(&t->request.fault)) &&
             sample_stacks(t, &details, run) && (t->model || create_model(t, &details)) &&
             fit_run(t, &details, run);
        gft_details_close(&details);
        progress->round = run + 1;
        ok = ok && gft_run_advance(&t->request.run, 1);
    }
    return ok;
}

gft_status gft_train_stacks(const gft_stack *stacks, size_t count, const gft_train_options *options,
                            gft_model **model, gft_train_report *report)
{
    training t = {.stacks = stacks, .count = count};
    gft_request_start(&t.request, options, report);
    if (model)
        *model = NULL;
    if (!model || !stacks || count == 0) {
        gft_fail(&t.request.fault, GFT_SUBJECT_RUN, GFT_BAD_ARGUMENT);
        return gft_request_status(&t.request);
    }
    bool ok = check_options(&t);
    for (size_t index = 0; index < count && ok; index++)
        ok = check_stack(&t, index);
    if (ok && train(&t)) {
        gft_model_seal(&t.model->header);
        *model = &t.model->header;
        t.request.report->edges = t.edges / t.model->classes / t.request.progress.rounds;
    } else {
        free(t.model);
    }
    return gft_request_status(&t.request);
}
