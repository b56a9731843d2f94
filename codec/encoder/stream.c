#include "codec/encoder/stream.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/encoder/search.h"
#include "codec/picture/bands.h"
#include "codec/picture/deblock.h"
#include "codec/picture/wave.h"

#include <math.h>

enum {
    RATES_PERIOD = 8 * GFT_MAX_SIZE, /* columns between looks at the adapted odds */
    WIDEST_WAVE = 2048               /* bounds the memory of a row's plans */
};

typedef struct encoder {
    gft_source source;
    gft_search *searches[GFT_MAX_THREADS];
    gft_plan *plans[GFT_MAX_THREADS]; /* one, or in a wave each layer's for a whole row */
    gft_drawing *drawings;            /* NULL in a picture without regions */
    int layers;
    /* Sums of change * error and change^2 for the last filter; whole, so their order is free. */
    atomic_llong agreement[GFT_PLANES], energy[GFT_PLANES];
} encoder;

void gft_plan_header(gft_header *header, const gft_encoding *encoding)
{
    const gft_image *image = encoding->image;
    *header = (gft_header){.version = gft_model_format(encoding->model->version)->stream_version,
                           .width = (int)image->width,
                           .height = (int)image->height,
                           .channels = (int)image->channels,
                           .max_value = (int)image->max_value,
                           .model_id = (uint32_t)encoding->model->id,
                           .strength = {GFT_FULL_STRENGTH, GFT_FULL_STRENGTH, GFT_FULL_STRENGTH},
                           .regions = encoding->regions,
                           .alpha_levels = (int)image->max_value,
                           .colour = image->colour};
    header->scale = gft_scale_of_step(encoding->step, header->max_value);
    gft_choose_bands(header, image, encoding->step);
    if (encoding->alpha_step * header->max_value > 255)
        header->alpha_levels = (int)ceil(255 / encoding->alpha_step);
    if (image->channels >= 3)
        gft_choose_axes(header->matrix, image);
}

static const gft_drawing *drawing_at(const encoder *e, const gft_row *row, int x)
{
    if (!e->drawings)
        return NULL;
    const ptrdiff_t columns = gft_round_up(row->width, GFT_MAX_SIZE) / GFT_MAX_SIZE;
    const gft_drawing *drawing = &e->drawings[row->top / GFT_MAX_SIZE * columns + x / GFT_MAX_SIZE];
    return drawing->may_have_regions ? drawing : NULL;
}

static void search_and_write_row(void *context, gft_coder *coder, int worker)
{
    const encoder *e = context;
    for (int x = 0; x < coder->row->width; x += GFT_MAX_SIZE) {
        if (x % RATES_PERIOD == 0)
            gft_search_follow(e->searches[worker], coder, e->source.planes);
        e->searches[worker]->drawing = drawing_at(e, coder->row, x);
        for (int layer = 0; layer < e->layers; layer++) {
            gft_search_layer(e->searches[worker], &e->source, x, layer, e->plans[worker]);
            gft_code_superblock(coder, layer, x, e->plans[worker]);
        }
    }
}

static gft_plan *plan_in_row(const encoder *e, int worker, int x, int layer)
{
    return &e->plans[worker][x / GFT_MAX_SIZE * e->layers + layer];
}

static void search_ahead(void *context, gft_coder *lane_coder, int worker, int x)
{
    const encoder *e = context;
    if (x == 0)
        gft_search_follow(e->searches[worker], lane_coder, e->source.planes);
    for (int layer = 0; layer < e->layers; layer++)
        gft_search_layer(e->searches[worker], &e->source, x, layer,
                         plan_in_row(e, worker, x, layer));
}

static void write_planned_row(void *context, gft_coder *coder, int worker)
{
    const encoder *e = context;
    for (int x = 0; x < coder->row->width; x += GFT_MAX_SIZE)
        for (int layer = 0; layer < e->layers; layer++)
            gft_code_superblock(coder, layer, x, plan_in_row(e, worker, x, layer));
}

/* The search for regions needs their odds as they are. */
static bool suits_wave(const gft_header *header)
{
    return !gft_stream_format(header->version)->frozen_search && header->bands == 1 &&
           !header->regions && header->width <= WIDEST_WAVE;
}

/* One line in four is enough. */
static void compare_lines(void *context, const gft_filtered_lines *lines)
{
    encoder *e = context;
    const int line = lines->top / 4 % lines->count;
    int32_t source[GFT_PLANES][GFT_TILE];
    gft_source_read(&e->source, lines->left, lines->top + line, lines->width, 1,
                    (int32_t *[]){source[0], source[1], source[2]}, GFT_TILE);
    for (int plane = 0; plane < lines->planes; plane++) {
        const gft_filter_job *job = &lines->jobs[plane];
        const int32_t *after = job->out + line * job->stride;
        long long agreement = 0, energy = 0;
        for (int x = 0; x < lines->width; x++) {
            int32_t before = gft_deblocked_sample(job, x, line);
            long long change = gft_limit(after[x] - before, 4 * GFT_UNIT);
            agreement += change * gft_limit(source[plane][x] - before, 16 * GFT_UNIT);
            energy += change * change;
        }
        atomic_fetch_add(&e->agreement[plane], agreement);
        atomic_fetch_add(&e->energy[plane], energy);
    }
}

static void fit_strength(gft_header *header, const encoder *e)
{
    for (int plane = 0; plane < GFT_PLANES; plane++) {
        double best = (double)e->agreement[plane] / ((double)e->energy[plane] + 1);
        header->strength[plane] =
            (int)lrint(fmin(fmax(best * GFT_FULL_STRENGTH, 0), GFT_MAX_STRENGTH));
    }
}

/* The filters were not trained on pictures that have regions. */
bool gft_fits_strength(const gft_encoding *encoding)
{
    return (encoding->effort->fit_strength || encoding->regions) && !encoding->observer;
}

gft_status gft_encode_stream(const gft_encoding *encoding, uint8_t **data, size_t *size)
{
    gft_header header;
    gft_view view;
    encoder e = {0};
    gft_plan_header(&header, encoding);
    gft_model_view(encoding->model, &view);
    gft_status status =
        gft_source_open(&e.source, encoding->image, &header) ? GFT_OK : GFT_BAD_ARGUMENT;

    const double used = (double)gft_image_range(encoding->image).span / header.max_value;
    const gft_effort effort = gft_effort_for(encoding->effort, &view, encoding->step / used);
    if (header.regions && status == GFT_OK) {
        e.drawings = gft_find_drawings(encoding->image, &header);
        status = e.drawings ? GFT_OK : GFT_OUT_OF_MEMORY;
    }
    const bool wave = suits_wave(&header);
    const int threads =
        gft_min(gft_thread_count(encoding->threads), wave ? GFT_LANES : header.bands);
    e.layers = gft_header_layers(&header);
    const int plans = wave ? gft_round_up(header.width, GFT_MAX_SIZE) / GFT_MAX_SIZE * e.layers : 1;
    for (int i = 0; i < threads && status == GFT_OK; i++) {
        e.searches[i] =
            gft_search_create(&view, &effort, (float)(GFT_LAMBDA * encoding->lambda_scale));
        e.plans[i] = gft_alloc((size_t)plans, sizeof(gft_plan));
        if (!e.searches[i] || !e.plans[i])
            status = GFT_OUT_OF_MEMORY;
    }

    const gft_observer fitter = {.context = &e, .lines = compare_lines};
    const bool fit = gft_fits_strength(encoding);
    const gft_pass pass = {.header = &header,
                           .view = &view,
                           .dsp = encoding->dsp,
                           .observer = fit ? &fitter : encoding->observer,
                           .sink = encoding->sink,
                           .threads = threads,
                           .cancel = encoding->cancel};
    gft_band_writer writer = {.context = &e,
                              .image = encoding->image,
                              .write_row = wave ? write_planned_row : search_and_write_row,
                              .search = wave ? search_ahead : NULL};
    if (status == GFT_OK)
        status = gft_code_bands(&pass, &writer);
    if (fit)
        fit_strength(&header, &e);
    for (int band = 0; band < GFT_MAX_BANDS; band++) {
        header.band_data[band] = writer.bands[band].output;
        header.band_size[band] = writer.bands[band].position;
    }
    if (status == GFT_OK)
        status = gft_stream_write(&header, data, size);

    for (int band = 0; band < GFT_MAX_BANDS; band++)
        free(writer.bands[band].output);
    for (int i = 0; i < threads; i++) {
        gft_search_destroy(e.searches[i]);
        free(e.plans[i]);
    }
    free(e.drawings);
    return status;
}
