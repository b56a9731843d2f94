/* Encodes a stack: one pass to find its range, and then one for each step that is tried. */
#include "codec/base/hash.h"
#include "codec/base/parallel.h"
#include "codec/encoder/target.h"
#include "codec/stack/stack.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLED_CHUNKS = 4 /* of a large stack, on which a step is sought first */
};

/* Where a pass's bytes go. */
typedef enum destination {
    NOWHERE,
    MEMORY,
    CALLER
} destination;

typedef struct encoder {
    const gft_stack_options *options;
    gft_stack_header header;
    gft_chunk_coding coding;
    gft_chunk_buffers buffers;
    gft_survey survey;
    uint64_t chunks;
    double peak;
    double levels_a_step; /* for a step of 1 in the options' unit */
    void *memo;           /* of a stack that is one chunk */

    /* Of the pass under way. */
    int pass;
    uint64_t stride; /* from one chunk that it codes to the next */
    destination to;
    gft_payload kept;
    size_t size;
    gft_hasher hasher;
    gft_errors errors;
} encoder;

static gft_status emit(encoder *e, const void *bytes, size_t size)
{
    if (size == 0)
        return GFT_OK;
    gft_hasher_add(&e->hasher, bytes, size);
    e->size += size;
    if (e->to != MEMORY)
        return e->to == CALLER ? e->options->write(e->options->context, bytes, size) : GFT_OK;
    if (e->size > e->kept.size) {
        uint8_t *grown = gft_resize(e->kept.data, e->size + e->size / 4, 1);
        if (!grown)
            return GFT_OUT_OF_MEMORY;
        e->kept = (gft_payload){grown, e->size + e->size / 4};
    }
    memcpy(e->kept.data + e->size - size, bytes, size);
    return GFT_OK;
}

static gft_status emit_header(encoder *e)
{
    gft_cursor counter = {0};
    gft_stack_header_fields(&counter, &e->header);
    if (counter.bad)
        return GFT_BAD_ARGUMENT;
    gft_cursor at = {.output = gft_alloc(counter.position, 1)};
    if (!at.output)
        return GFT_OUT_OF_MEMORY;
    gft_stack_header_fields(&at, &e->header);
    const gft_status status = emit(e, at.output, at.position);
    free(at.output);
    return status;
}

static gft_status emit_checksum(encoder *e)
{
    uint8_t bytes[GFT_CHECKSUM_BYTES];
    gft_word_field(&(gft_cursor){.output = bytes}, (uint32_t)gft_hasher_result(&e->hasher));
    return emit(e, bytes, sizeof bytes);
}

/* ---- One chunk ---- */

static void load_run(void *context, const gft_sample_run *run)
{
    gft_chunk *chunk = context;
    int32_t low = chunk->low, high = chunk->high;
    gft_samples_to_levels(run);
    for (size_t i = 0; i < run->count; i++)
        if (!run->missing || !run->missing[i]) {
            low = run->levels[i] < low ? run->levels[i] : low;
            high = run->levels[i] > high ? run->levels[i] : high;
        }
    chunk->low = low;
    chunk->high = high;
}

static void compare_run(void *context, const gft_sample_run *run)
{
    gft_add_errors(context, run);
}

static gft_status end_section(gft_range *coder, gft_payload *section, gft_status status)
{
    gft_range_finish(coder, 0);
    *section = (gft_payload){coder->bytes->output, coder->bytes->position};
    return status == GFT_OK && coder->bytes->failed ? GFT_OUT_OF_MEMORY : status;
}

static gft_status load_chunk(encoder *e, gft_payload sections[GFT_SECTIONS])
{
    gft_chunk *chunk = &e->buffers.chunk;
    gft_bytes bytes = {0};
    gft_range coder = gft_range_writer(&bytes);
    chunk->low = INT32_MAX;
    chunk->high = INT32_MIN;
    gft_status status = gft_visit_runs(&e->buffers, false, &coder, load_run, chunk);
    status = end_section(&coder, &sections[GFT_SECTION_RAW], status);
    if (chunk->low > chunk->high)
        chunk->low = chunk->high = 0;
    if (status != GFT_OK || !chunk->missing)
        return status;
    const size_t count = gft_chunk_area(chunk) * (size_t)chunk->planes;
    for (size_t i = 0; i < count; i++)
        chunk->samples[i] = chunk->missing[i] ? chunk->low : chunk->samples[i];
    bytes = (gft_bytes){0};
    coder = gft_range_writer(&bytes);
    gft_code_mask(&coder, chunk, e->buffers.missing);
    return end_section(&coder, &sections[GFT_SECTION_MASK], status);
}

static gft_status code_levels(encoder *e, gft_payload *levels)
{
    const gft_chunk *chunk = &e->buffers.chunk;
    e->coding.max_error = gft_chunk_bound(&e->header, chunk);
    if (chunk->low == chunk->high)
        return GFT_OK;
    if (e->header.bounded)
        return gft_bounded_encode(chunk, &e->coding, levels);
    /* Only a stack that changed since the survey can span more. */
    if (chunk->high - chunk->low >= GFT_LOSSY_SPAN)
        return GFT_BAD_ARGUMENT;
    return gft_across_encode(chunk, &e->coding, e->chunks == 1 ? &e->memo : NULL, levels);
}

static gft_status emit_chunk(encoder *e, const gft_payload sections[GFT_SECTIONS])
{
    uint8_t head[GFT_CHUNK_HEADER_BYTES];
    size_t sizes[GFT_SECTIONS];
    gft_cursor at = {.output = head};
    for (int section = 0; section < GFT_SECTIONS; section++)
        sizes[section] = sections[section].size;
    gft_chunk_fields(&at, &e->header, &e->buffers.chunk, sizes);
    gft_status status = at.bad ? GFT_BAD_ARGUMENT : emit(e, head, at.position);
    for (int section = 0; section < GFT_SECTIONS && status == GFT_OK; section++)
        status = emit(e, sections[section].data, sizes[section]);
    return status;
}

static gft_status encode_chunk(encoder *e)
{
    const gft_stack_header *header = &e->header;
    const bool exact = (header->bounded && header->max_error == 0) ||
                       (header->is_picture && e->buffers.chunk.first_plane > 0);
    gft_payload sections[GFT_SECTIONS] = {{0}};
    gft_status status = load_chunk(e, sections);
    if (status == GFT_OK)
        status = code_levels(e, &sections[GFT_SECTION_LEVELS]);
    if (status == GFT_OK && !exact)
        status = gft_visit_runs(&e->buffers, false, NULL, compare_run, &e->errors);
    if (status == GFT_OK)
        status = emit_chunk(e, sections);
    for (int section = 0; section < GFT_SECTIONS; section++)
        free(sections[section].data);
    return status;
}

/* ---- Passes ---- */

static void survey_run(void *context, const gft_sample_run *run)
{
    gft_survey_add(context, run->samples, run->count);
}

static gft_status survey_chunk(encoder *e)
{
    return gft_visit_runs(&e->buffers, false, NULL, survey_run, &e->survey);
}

/* `samples` gets the number that it visited. */
static gft_status run_pass(encoder *e, gft_status (*visit)(encoder *e), double *samples)
{
    const gft_stack_options *o = e->options;
    gft_status status = GFT_OK;
    *samples = 0;
    for (uint64_t index = e->stride / 2; index < e->chunks && status == GFT_OK;
         index += e->stride) {
        if (o->progress)
            o->progress(o->context, e->pass, (double)index / (double)e->chunks);
        gft_buffers_place(&e->buffers, index);
        status = gft_is_cancelled(e->coding.cancel) ? GFT_CANCELLED : visit(e);
        *samples += (double)gft_chunk_area(&e->buffers.chunk) * e->buffers.chunk.planes;
    }
    if (o->progress && status == GFT_OK)
        o->progress(o->context, e->pass, 1);
    e->pass++;
    return status;
}

/* Without the bytes, the result's data is how to make them again. */
typedef struct setting {
    double step, lambda_scale;
} setting;

static gft_status encode_pass(void *context, double step, double lambda_scale, gft_encoded *result)
{
    encoder *e = context;
    double samples;
    e->coding.step = fmin(fmax(step * e->levels_a_step, 1.0 / 256), 0x1p19);
    e->coding.lambda_scale = lambda_scale;
    e->size = 0;
    e->errors = (gft_errors){.scale = e->peak};
    gft_hasher_start(&e->hasher);
    gft_status status = emit_header(e);
    if (status == GFT_OK)
        status = run_pass(e, encode_chunk, &samples);
    if (status == GFT_OK)
        status = emit_checksum(e);
    if (status == GFT_OK && e->to == NOWHERE) {
        e->kept.data = gft_alloc(1, sizeof(setting));
        if (e->kept.data)
            memcpy(e->kept.data, &(setting){step, lambda_scale}, sizeof(setting));
        else
            status = GFT_OUT_OF_MEMORY;
    }
    *result = (gft_encoded){.data = e->kept.data};
    e->kept = (gft_payload){0};
    if (status != GFT_OK) {
        gft_encoded_free(result);
        return status;
    }
    const double share = samples / (double)gft_stack_samples(&e->header.shape);
    result->size = e->stride > 1 ? (size_t)((double)e->size / share) : e->size;
    result->step = e->header.bounded ? 0 : step;
    result->psnr =
        e->errors.squares > 0 ? 10 * log10((double)e->errors.count / e->errors.squares) : INFINITY;
    result->max_error = e->errors.largest;
    result->peak = e->peak;
    return GFT_OK;
}

/* The tries at a stack of one chunk keep their bytes. Those of a larger one would not fit, so the
 * chosen one is made again. */
static gft_status meet_target(encoder *e, double first_step, gft_encoded *encoded)
{
    const gft_stack_options *o = e->options;
    const destination last = e->to;
    gft_step_search search = {.target = o->encode.target,
                              .value = o->encode.value,
                              .pixels = (double)gft_stack_samples(&e->header.shape),
                              .first_step = first_step,
                              .encode = encode_pass,
                              .context = e};
    if (e->chunks >= 3 * SAMPLED_CHUNKS) {
        e->to = NOWHERE;
        e->stride = e->chunks / SAMPLED_CHUNKS | 1;
        const gft_status status = gft_search_step(&search, encoded);
        search.first_step = encoded->step;
        gft_encoded_free(encoded);
        e->stride = 1;
        if (status != GFT_OK && status != GFT_TARGET_MISSED)
            return status;
    }
    e->to = last == CALLER && e->chunks > 1 ? NOWHERE : MEMORY;
    gft_status status = gft_search_step(&search, encoded);
    if (status != GFT_OK || last == MEMORY)
        return status;
    uint8_t *chosen = encoded->data;
    setting again;
    encoded->data = NULL;
    if (e->to == MEMORY) {
        status = o->write(o->context, chosen, encoded->size);
    } else {
        memcpy(&again, chosen, sizeof again);
        e->to = CALLER;
        status = encode_pass(e, again.step, again.lambda_scale, encoded);
    }
    free(chosen);
    return status;
}

/* Always positive, with an inverse that is finite. A constant stack has its magnitude, or 1. */
static double range_of(const gft_survey *survey)
{
    if (survey->least < survey->most)
        return fmin(fmax(survey->most - survey->least, DBL_MIN), DBL_MAX);
    return survey->least == survey->most ? fmax(fabs(survey->most), 1) : 1;
}

static gft_status encode_surveyed(encoder *e, gft_encoded *encoded)
{
    const gft_encode_options *o = &e->options->encode;
    const gft_sample_type type = e->header.shape.type;
    const bool floats = gft_type_is_float(type);
    const double range = range_of(&e->survey);
    /* What a step of 255 stands for, in the samples' units and in levels. */
    const double whole = floats ? range : gft_type_most(type) - gft_type_least(type);
    const double levels = floats ? GFT_LOSSY_SPAN - 1 : whole;
    e->peak = e->options->peak > 0 ? e->options->peak : range;
    e->levels_a_step =
        (floats && !e->header.bounded ? fmin(range / gft_map_unit(&e->header.map), levels)
                                      : levels) /
        255;
    e->to = e->options->write ? CALLER : MEMORY;
    switch (o->target) {
    case GFT_TARGET_QUALITY:
        return encode_pass(e, gft_step_of_quality(o->value, levels, range / whole), 1, encoded);
    case GFT_TARGET_PSNR:
        return meet_target(e, gft_usual_step(o->target, o->value) * (e->peak / whole), encoded);
    case GFT_TARGET_BPP: /* planes share most of their detail, so a rate buys a finer step */
        return meet_target(e, gft_usual_step(o->target, o->value) * (range / whole) / 4, encoded);
    default:
        return encode_pass(e, o->value, 1, encoded);
    }
}

static void plan_header(encoder *e, const gft_stack *stack, const gft_image *picture)
{
    const gft_encode_options *o = &e->options->encode;
    gft_stack_header *h = &e->header;
    const gft_extents extents = gft_stack_extents(&stack->shape);
    *h = (gft_stack_header){.is_picture = picture != NULL,
                            .shape = stack->shape,
                            .across = e->options->across,
                            .has_model = e->coding.model != NULL,
                            .model_id = e->coding.model ? gft_model_id(e->coding.model) : 0,
                            .bounded = o->target == GFT_TARGET_MAX_ERROR};
    if (h->bounded)
        h->max_error =
            gft_type_is_float(h->shape.type) ? o->value : floor(fmin(o->value, UINT16_MAX));
    gft_extents group = extents;
    if (picture) {
        h->max_value = (int)picture->max_value;
        h->colour = picture->colour;
        group.planes = gft_image_colours(picture);
    }
    h->chunk = gft_choose_chunks(group, GFT_CHUNK_PLANES);
    e->chunks = gft_chunk_count(extents, h->chunk);
}

/* A float's map decides whether the buffers hold a mask, so they are opened again after it. */
static gft_status map_floats(encoder *e, gft_encoded *encoded)
{
    const gft_stack *stack = e->buffers.stack;
    if (!e->header.bounded) {
        e->header.map = gft_map_for_transforms(&e->survey);
    } else if (!gft_map_for_bound(&e->survey, e->header.max_error, &e->header.map)) {
        encoded->max_error = gft_finest_bound(&e->survey);
        return GFT_BOUND_TOO_FINE;
    }
    gft_buffers_close(&e->buffers);
    return gft_buffers_open(&e->buffers, stack, &e->header) ? GFT_OK : GFT_OUT_OF_MEMORY;
}

gft_status gft_encode_planes(const gft_stack *stack, const gft_image *picture,
                             const gft_model *model, const gft_stack_options *options,
                             gft_encoded *encoded)
{
    const gft_encode_options *o = &options->encode;
    encoder e = {.options = options,
                 .coding = {.model = model,
                            .across = options->across,
                            .dsp = gft_dsp_find(o->cpu),
                            .threads = o->threads,
                            .cancel = o->cancel,
                            .effort = o->effort,
                            .learner = options->learner},
                 .survey = gft_survey_start(stack->shape.type),
                 .stride = 1};
    if (!e.coding.dsp)
        return GFT_UNSUPPORTED_CPU;
    double samples;
    plan_header(&e, stack, picture);
    gft_status status = gft_buffers_open(&e.buffers, stack, &e.header)
                            ? run_pass(&e, survey_chunk, &samples)
                            : GFT_OUT_OF_MEMORY;
    if (status == GFT_OK && gft_type_is_float(stack->shape.type))
        status = map_floats(&e, encoded);
    if (status == GFT_OK)
        status = encode_surveyed(&e, encoded);
    gft_buffers_close(&e.buffers);
    free(e.memo);
    return status;
}
