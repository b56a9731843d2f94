#include "codec/encoder/stream.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/encoder/axes.h"
#include "codec/encoder/cuts.h"
#include "codec/encoder/search.h"
#include "codec/picture/bands.h"
#include "codec/picture/deblock.h"

#include <math.h>

/* Squared quantiser units that one bit is worth. */
static const double lambda = 0.33;

typedef struct encoder {
    gft_source source;
    gft_search *searches[GFT_MAX_THREADS];
    /* Sums of change * error and change^2 for the last filter; whole, so their order is free. */
    atomic_llong agreement[GFT_PLANES], energy[GFT_PLANES];
} encoder;

void gft_plan_header(gft_header *header, const gft_encoding *encoding)
{
    const gft_image *image = encoding->image;
    *header = (gft_header){.version = (int)encoding->model->version,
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
    gft_cut_bands(header, image, encoding->step);
    if (encoding->alpha_step * header->max_value > 255)
        header->alpha_levels = (int)ceil(255 / encoding->alpha_step);
    if (image->channels >= 3)
        gft_choose_axes(header->matrix, image);
}

static void write_row(void *context, gft_coder *coder, int worker)
{
    encoder *e = context;
    gft_search_row(e->searches[worker], coder, &e->source);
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

gft_status gft_encode_stream(const gft_encoding *encoding, uint8_t **data, size_t *size)
{
    gft_header header;
    gft_view view;
    encoder e = {0};
    gft_plan_header(&header, encoding);
    gft_model_view(encoding->model, &view);
    gft_status status =
        gft_source_open(&e.source, encoding->image, &header) ? GFT_OK : GFT_BAD_ARGUMENT;

    const int threads = gft_min(gft_thread_count(encoding->threads), header.bands);
    for (int i = 0; i < threads && status == GFT_OK; i++) {
        e.searches[i] = gft_alloc_aligned(1, sizeof(gft_search));
        if (e.searches[i])
            gft_search_start(e.searches[i], &view, encoding->effort,
                             (float)(lambda * encoding->thrift));
        else
            status = GFT_OUT_OF_MEMORY;
    }

    const gft_observer fitter = {.context = &e, .lines = compare_lines};
    const bool fit = encoding->effort->fit_strength && !encoding->observer;
    const gft_pass pass = {&header, &view, encoding->dsp, fit ? &fitter : encoding->observer,
                           NULL,    NULL,  threads,       encoding->cancel};
    gft_band_writer writer = {.context = &e, .image = encoding->image, .write_row = write_row};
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
    for (int i = 0; i < threads; i++)
        free(e.searches[i]);
    return status;
}
