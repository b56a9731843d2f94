#include "codec/picture/bands.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/picture/alpha.h"
#include "codec/picture/relay.h"
#include "codec/picture/wave.h"
#include "codec/regions/regions.h"

typedef struct worker {
    gft_coder coder;
    gft_alpha alpha;
    gft_finisher *finisher; /* NULL if nothing looks at the filtered picture */
    gft_row *spare_rows;
    int32_t alpha_lines[];
} worker;

/* Where two bands meet. The one that arrives second finishes the strip. */
typedef struct seam {
    gft_row *rows[2];
    atomic_int arrivals;
} seam;

typedef struct band_jobs {
    const gft_pass *pass;
    gft_band_writer *writer;
    worker *workers[GFT_MAX_THREADS];
    seam seams[GFT_MAX_BANDS];
    atomic_bool failed;
} band_jobs;

static worker *create_worker(const gft_pass *pass)
{
    const gft_observer *observer = pass->observer;
    size_t alpha_line = pass->header->channels % 2 ? 0 : (size_t)pass->header->width + 2;
    worker *w = gft_alloc_aligned(1, sizeof *w + 2 * alpha_line * sizeof(int32_t));
    if (!w)
        return NULL;
    w->coder.view = pass->view;
    w->coder.dsp = pass->dsp;
    w->coder.observer = observer;
    w->coder.wide = pass->header->scale < GFT_WIDE_BELOW;
    w->alpha.above = w->alpha_lines;
    w->alpha.line = w->alpha_lines + alpha_line;
    if (pass->header->regions) {
        w->coder.regions = gft_alloc(1, sizeof(gft_regions));
        if (!w->coder.regions) {
            free(w);
            return NULL;
        }
    }
    if (pass->output || pass->sink || (observer && observer->lines)) {
        w->finisher = gft_finisher_create(pass);
        if (!w->finisher) {
            free(w->coder.regions);
            free(w);
            return NULL;
        }
    }
    return w;
}

static void destroy_worker(worker *w)
{
    if (!w)
        return;
    for (gft_row *row = w->spare_rows, *next; row; row = next) {
        next = row->next_spare;
        free(row);
    }
    free(w->coder.regions);
    free(w->finisher);
    free(w);
}

static gft_row *take_row(worker *w, const gft_header *header)
{
    gft_row *row = w->spare_rows;
    if (row)
        w->spare_rows = row->next_spare;
    else
        row = gft_row_create(header->width, gft_header_planes(header));
    if (row)
        atomic_store(&row->users, 1);
    return row;
}

static void release_row(worker *w, gft_row *row)
{
    if (row && atomic_fetch_sub(&row->users, 1) == 1) {
        row->next_spare = w->spare_rows;
        w->spare_rows = row;
    }
}

static void finish_strip(const worker *w, const gft_row *upper, const gft_row *lower)
{
    if (w->finisher)
        gft_finish_strip(w->finisher, upper, lower);
}

static void arrive_at_seam(worker *w, seam *meeting, int side, gft_row *row)
{
    atomic_fetch_add(&row->users, 1);
    meeting->rows[side] = row;
    if (atomic_fetch_add(&meeting->arrivals, 1) == 0)
        return;
    finish_strip(w, meeting->rows[0], meeting->rows[1]);
    for (int i = 0; i < 2; i++) {
        release_row(w, meeting->rows[i]);
        meeting->rows[i] = NULL;
    }
}

static void code_alpha_lines(const band_jobs *jobs, worker *w)
{
    const gft_pass *pass = jobs->pass;
    const gft_row *row = w->coder.row;
    gft_image *image = jobs->writer ? (gft_image *)jobs->writer->image : pass->output;
    double before = gft_range_bits(&w->coder.range);
    for (int y = row->top; y < row->top + row->height; y++)
        gft_code_alpha(&w->alpha, &w->coder.range, pass->header, image, y);
    if (pass->observer && pass->observer->bits)
        pass->observer->bits(pass->observer->context, GFT_LUMA, GFT_BITS_ALPHA,
                             gft_range_bits(&w->coder.range) - before);
}

static void code_row(const band_jobs *jobs, worker *w, int worker_index)
{
    const gft_header *header = jobs->pass->header;
    if (jobs->writer)
        jobs->writer->write_row(jobs->writer->context, &w->coder, worker_index);
    for (int x = 0; x < header->width && !jobs->writer; x += GFT_MAX_SIZE)
        for (int layer = 0; layer < gft_header_layers(header); layer++)
            gft_code_superblock(&w->coder, layer, x, NULL);
    if (header->channels % 2 == 0)
        code_alpha_lines(jobs, w);
}

static bool code_rows(band_jobs *jobs, worker *w, int worker_index, int band)
{
    const gft_header *header = jobs->pass->header;
    const int first = header->band_start[band], end = header->band_start[band + 1];
    gft_row *above = NULL;
    for (int index = first; index < end; index++) {
        gft_row *row = gft_is_cancelled(jobs->pass->cancel) ? NULL : take_row(w, header);
        if (!row) {
            release_row(w, above);
            return false;
        }
        gft_row_begin(row, above, index * GFT_MAX_SIZE, header->height);
        w->coder.row = row;
        code_row(jobs, w, worker_index);
        if (above || index == 0)
            finish_strip(w, above, row);
        else
            arrive_at_seam(w, &jobs->seams[band - 1], 1, row);
        release_row(w, above);
        above = row;
    }
    if (band + 1 == header->bands)
        finish_strip(w, above, NULL);
    else if (above)
        arrive_at_seam(w, &jobs->seams[band], 0, above);
    release_row(w, above);
    return true;
}

static void search_in_wave(void *context, gft_coder *lane_coder, int worker_index, int x)
{
    const band_jobs *jobs = context;
    jobs->writer->search(jobs->writer->context, lane_coder, worker_index, x);
}

static void write_in_wave(void *context, int worker_index, const gft_row *above)
{
    const band_jobs *jobs = context;
    worker *w = jobs->workers[0];
    const gft_row *row = w->coder.row;
    code_row(jobs, w, worker_index);
    finish_strip(w, above, row);
    if (row->top + row->height == jobs->pass->header->height)
        finish_strip(w, row, NULL);
}

static void read_in_relay(void *context, gft_row *row)
{
    const band_jobs *jobs = context;
    jobs->workers[0]->coder.row = row;
    code_row(jobs, jobs->workers[0], 0);
}

/* A small picture is done before a second thread would repay its start. An observer expects the
 * calls of a band from one thread. */
static bool suits_relay(const band_jobs *jobs)
{
    const gft_pass *pass = jobs->pass;
    const gft_header *header = pass->header;
    return !jobs->writer && !pass->observer && (pass->output || pass->sink) && header->bands == 1 &&
           gft_header_rows(header) > 2 && (int64_t)header->width * header->height >= 1 << 16 &&
           gft_thread_count(pass->threads) > 1;
}

static void code_band(void *context, size_t index, int worker_index)
{
    band_jobs *jobs = context;
    const gft_header *header = jobs->pass->header;
    if (!jobs->workers[worker_index])
        jobs->workers[worker_index] = create_worker(jobs->pass);
    worker *w = jobs->workers[worker_index];
    if (!w || atomic_load(&jobs->failed)) {
        atomic_store(&jobs->failed, true);
        return;
    }
    gft_bytes bytes; /* local, since neighbouring bands' would share a cache line */
    w->coder.range =
        jobs->writer ? gft_range_writer(&bytes)
                     : gft_range_reader(&bytes, header->band_data[index], header->band_size[index]);
    gft_coder_reset(&w->coder);
    if (header->channels % 2 == 0)
        gft_alpha_reset(&w->alpha, header);
    const gft_wave wave = {jobs->pass, &w->coder, jobs, search_in_wave, write_in_wave};
    const gft_relay relay = {jobs->pass, w->finisher, jobs, read_in_relay};
    const bool coded = jobs->writer && jobs->writer->search ? gft_run_wave(&wave)
                       : suits_relay(jobs)                  ? gft_run_relay(&relay)
                                           : code_rows(jobs, w, worker_index, (int)index);
    if (jobs->writer) {
        gft_range_finish(&w->coder.range, gft_least_band_size(header, (int)index));
        jobs->writer->bands[index] = bytes;
    }
    w->coder.range.bytes = NULL;
    if (!coded || bytes.failed)
        atomic_store(&jobs->failed, true);
}

gft_status gft_code_bands(const gft_pass *pass, gft_band_writer *writer)
{
    band_jobs jobs = {.pass = pass, .writer = writer};
    gft_parallel_for(pass->threads, (size_t)pass->header->bands, code_band, &jobs);
    /* After a failure, a seam may still hold the row of the side that arrived. */
    for (int i = 0; i < 2 * GFT_MAX_BANDS; i++) {
        gft_row *row = jobs.seams[i / 2].rows[i % 2];
        if (row && atomic_fetch_sub(&row->users, 1) == 1)
            free(row);
    }
    for (int i = 0; i < GFT_MAX_THREADS; i++)
        destroy_worker(jobs.workers[i]);
    if (!atomic_load(&jobs.failed))
        return GFT_OK;
    return gft_is_cancelled(pass->cancel) ? GFT_CANCELLED : GFT_OUT_OF_MEMORY;
}
