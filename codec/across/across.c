/* One basis across all the planes of a chunk, and then each component as a grey picture. */
#include "codec/across/learner.h"
#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/encoder/search.h"
#include "codec/model/stack.h"
#include "codec/picture/pass.h"
#include "codec/stack/chunk.h"

#include <math.h>

typedef struct job {
    const gft_chunk *chunk;
    const gft_chunk_coding *coding;
    size_t area;
    gft_view view;
    gft_coder coder;
    gft_plan plan;
    gft_search *search;
    int32_t *components, *current;
    uint32_t unit; /* in 2^-10 of a level */
    int32_t basis[GFT_CHUNK_PLANES * GFT_CHUNK_PLANES];
} job;

static void keep_lines(void *context, const gft_filtered_lines *lines)
{
    const job *j = context;
    for (int y = 0; y < lines->count; y++)
        memcpy(j->current + (ptrdiff_t)(lines->top + y) * j->chunk->width + lines->left,
               lines->jobs[0].out + y * lines->jobs[0].stride,
               (size_t)lines->width * sizeof(int32_t));
}

static gft_status code_planes(job *j)
{
    const gft_chunk *chunk = j->chunk;
    const gft_header header = {.width = chunk->width,
                               .height = chunk->height,
                               .channels = 1,
                               .max_value = 1,
                               .strength = {GFT_FULL_STRENGTH}};
    const gft_observer observer = {.context = j, .lines = keep_lines};
    const gft_pass pass = {
        .header = &header, .view = &j->view, .dsp = j->coding->dsp, .observer = &observer};
    const gft_image size = {.width = (uint32_t)chunk->width, .height = (uint32_t)chunk->height};
    gft_row *rows[2] = {gft_row_create(chunk->width, 1), gft_row_create(chunk->width, 1)};
    gft_finisher *finisher = gft_finisher_create(&pass);
    gft_status status = rows[0] && rows[1] && finisher ? GFT_OK : GFT_OUT_OF_MEMORY;
    gft_coder_reset(&j->coder);
    for (int k = 0; k < chunk->planes && status == GFT_OK; k++) {
        j->current = j->components + (size_t)k * j->area;
        const gft_source source = {.image = &size, .planes = 1, .samples = j->current};
        bool used = false;
        for (size_t i = 0; i < j->area; i++)
            used |= abs(j->current[i]) > 2 * GFT_UNIT;
        if (!gft_code_raw(&j->coder.range, j->coder.range.writing, 1, used)) {
            memset(j->current, 0, j->area * sizeof(int32_t));
            continue;
        }
        const gft_row *above = NULL;
        for (int index = 0; index < gft_header_rows(&header); index++) {
            j->coder.row = rows[index % 2];
            gft_row_begin(j->coder.row, above, index * GFT_MAX_SIZE, chunk->height);
            if (j->search)
                gft_search_follow(j->search, &j->coder, 1);
            for (int x = 0; x < chunk->width; x += GFT_MAX_SIZE) {
                if (j->search)
                    gft_search_layer(j->search, &source, x, GFT_LUMA, &j->plan);
                gft_code_superblock(&j->coder, GFT_LUMA, x, j->search ? &j->plan : NULL);
            }
            gft_finish_strip(finisher, above, j->coder.row);
            above = j->coder.row;
        }
        gft_finish_strip(finisher, above, NULL);
        status = gft_is_cancelled(j->coding->cancel) ? GFT_CANCELLED : GFT_OK;
    }
    free(rows[0]);
    free(rows[1]);
    free(finisher);
    return status;
}

static void synthesise(const job *j)
{
    const gft_chunk *chunk = j->chunk;
    const int n = chunk->planes;
    for (int p = 0; p < n; p++)
        for (size_t i = 0; i < j->area; i++) {
            int64_t sum = 0;
            for (int k = 0; k < n; k++)
                sum += (int64_t)j->basis[k * n + p] * j->components[(size_t)k * j->area + i];
            sum = ((sum >> 22) * (int64_t)j->unit + (1 << 17)) >> 18;
            sum += ((int64_t)chunk->low + chunk->high) >> 1;
            chunk->samples[(size_t)p * j->area + i] = (int32_t)(sum < chunk->low    ? chunk->low
                                                                : sum > chunk->high ? chunk->high
                                                                                    : sum);
        }
}

static gft_status code_chunk(job *j)
{
    gft_range *range = &j->coder.range;
    const int n = j->chunk->planes;
    const uint32_t high = gft_code_raw(range, range->writing, 15, j->unit >> 15);
    j->unit = high << 15 | gft_code_raw(range, range->writing, 15, j->unit & 32767);
    for (int i = 0; i < n * n; i++)
        j->basis[i] = j->coding->across == GFT_ACROSS_NONE
                          ? (i / n == i % n) << 22
                          : (int32_t)gft_code_raw(range, range->writing, 24,
                                                  (uint32_t)(j->basis[i] + (1 << 23))) -
                                (1 << 23);
    const gft_status status = code_planes(j);
    if (status == GFT_OK)
        synthesise(j);
    return status;
}

static job *open_job(const gft_chunk *chunk, const gft_chunk_coding *coding)
{
    job *j = gft_alloc_aligned(1, sizeof *j);
    if (!j)
        return NULL;
    j->chunk = chunk;
    j->coding = coding;
    j->area = (size_t)chunk->width * (size_t)chunk->height;
    gft_model_view(coding->model && !gft_as_stack_model(coding->model) ? coding->model
                                                                       : gft_model_builtin(),
                   &j->view);
    j->coder.view = &j->view;
    j->coder.dsp = coding->dsp;
    j->coder.wide = true;
    j->components = gft_alloc(j->area * (size_t)chunk->planes, sizeof(int32_t));
    if (j->components)
        return j;
    free(j);
    return NULL;
}

static gft_status find_basis(const job *j, double *basis)
{
    const int n = j->chunk->planes;
    const gft_across across = j->coding->across;
    if (across >= GFT_ACROSS_DCT || n == 1) {
        for (int k = 0; k < n; k++)
            for (int p = 0; p < n; p++)
                basis[k * n + p] = across == GFT_ACROSS_NONE
                                       ? k == p
                                       : sqrt((k ? 2.0 : 1.0) / n) * cos(M_PI * k * (p + 0.5) / n);
        return GFT_OK;
    }
    gft_plane_run run;
    const gft_stack_model *trained = gft_as_stack_model(j->coding->model);
    if (trained && across == GFT_ACROSS_GRAPH &&
        gft_stack_model_find(trained, j->chunk->first_plane, n, &run)) {
        for (int i = 0; i < n * n; i++)
            basis[i] = ldexp(run.bases[i], -GFT_ACROSS_BITS);
        return GFT_OK;
    }
    if (!j->coding->learner)
        return GFT_BAD_ARGUMENT;
    double *covariance = basis + n * n;
    int16_t *integers = (int16_t *)j->basis;
    float shares[GFT_BRACKETS];
    const gft_learned learned = {1, integers, shares, (float *)covariance};
    gft_details details;
    gft_status status = gft_details_open(&details, n) ? GFT_OK : GFT_OUT_OF_MEMORY;
    if (status == GFT_OK) {
        gft_details_add(&details, j->chunk, details.capacity, false);
        status = j->coding->learner->learn(&learned, &details, across, 1, j->coding->cancel);
    }
    gft_details_close(&details);
    for (int i = 0; i < n * n; i++)
        basis[i] = integers[i] / (double)GFT_LEARNED_ONE;
    return status;
}

static void analyse(job *j, const double *basis)
{
    const gft_chunk *chunk = j->chunk;
    const int n = chunk->planes;
    const double finest = (chunk->high - chunk->low) * sqrt(n) / (1 << 17);
    const int32_t middle = (int32_t)(((int64_t)chunk->low + chunk->high) >> 1);
    j->unit = (uint32_t)ceil(1024 * fmax(0.625 * j->coding->step, finest));
    for (int i = 0; i < n * n; i++)
        j->basis[i] = (int32_t)lrint(basis[i] * (1 << 22));
    for (size_t i = 0; i < j->area; i++) {
        double samples[GFT_CHUNK_PLANES];
        for (int p = 0; p < n; p++) {
            const size_t at = (size_t)p * j->area + i;
            samples[p] = chunk->missing && chunk->missing[at] ? 0 : chunk->samples[at] - middle;
        }
        for (int k = 0; k < n; k++) {
            double sum = 0;
            for (int p = 0; p < n; p++)
                sum += basis[k * n + p] * samples[p];
            j->components[(size_t)k * j->area + i] = (int32_t)lrint(sum * (1 << 18) / j->unit);
        }
    }
}

gft_status gft_across_encode(const gft_chunk *chunk, const gft_chunk_coding *coding, void **memo,
                             gft_payload *payload)
{
    (void)memo;
    gft_bytes bytes = {0};
    job *j = open_job(chunk, coding);
    if (!j)
        return GFT_OUT_OF_MEMORY;
    double *basis = gft_alloc(3 * (size_t)(chunk->planes * chunk->planes), sizeof *basis);
    const gft_effort effort =
        gft_effort_for(gft_effort_of(coding->effort, j->view.format), &j->view, 12);
    j->search = gft_search_create(&j->view, &effort, (float)(0.33 * coding->lambda_scale));
    gft_status status = basis && j->search ? find_basis(j, basis) : GFT_OUT_OF_MEMORY;
    if (status == GFT_OK) {
        analyse(j, basis);
        j->coder.range = gft_range_writer(&bytes);
        status = code_chunk(j);
        gft_range_finish(&j->coder.range, 0);
    }
    status = bytes.failed ? GFT_OUT_OF_MEMORY : status;
    *payload = status == GFT_OK ? (gft_payload){bytes.output, bytes.position} : (gft_payload){0};
    if (status != GFT_OK)
        free(bytes.output);
    gft_search_destroy(j->search);
    free(basis);
    free(j->components);
    free(j);
    return status;
}

gft_status gft_across_decode(const gft_chunk *chunk, const gft_chunk_coding *coding,
                             const uint8_t *data, size_t size)
{
    gft_bytes bytes;
    job *j = open_job(chunk, coding);
    if (!j)
        return GFT_OUT_OF_MEMORY;
    j->coder.range = gft_range_reader(&bytes, data, size);
    const gft_status status = code_chunk(j);
    free(j->components);
    free(j);
    return status;
}
