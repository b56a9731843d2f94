#include "learn/train/tally.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"
#include "codec/encoder/regions.h"
#include "codec/encoder/stream.h"
#include "codec/picture/colour.h"

#include <math.h>
#include <pthread.h>

enum {
    BATCH = 48 /* blocks of a class that BLAS takes at once */
};

typedef struct batch {
    pthread_mutex_t lock;
    int count;
    double *samples;
} batch;

struct gft_collector {
    const gft_view *view;
    gft_tally_layout layout;
    double *tally;
    pthread_mutex_t lock;               /* of the tally's small part */
    double *fractions[GFT_MAX_THREADS]; /* each worker's small part, for one visit */
    float *tables[GFT_MAX_THREADS];
    batch batches[GFT_FREE_SET][GFT_MAX_CLASSES];
};

static size_t sample_length(const gft_set *set)
{
    return (size_t)(set->rank ? set->inputs : 0) + (size_t)set->pixels;
}

gft_collector *gft_collector_create(const gft_view *view, double *tally, int workers)
{
    gft_collector *c = gft_alloc(1, sizeof *c);
    if (!c)
        return NULL;
    c->view = view;
    c->layout = gft_tally_lay_out(view);
    c->tally = tally;
    c->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    bool ok = true;
    for (int worker = 0; worker < workers && ok; worker++) {
        c->fractions[worker] = gft_alloc(c->layout.small, sizeof(double));
        c->tables[worker] = gft_alloc(c->layout.pixels, sizeof(float));
        ok = c->fractions[worker] && c->tables[worker];
    }
    for (int index = 0; index < GFT_FREE_SET; index++)
        for (int i = 0; i < view->sets[index].classes && ok; i++) {
            batch *b = &c->batches[index][i];
            b->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
            b->samples = gft_alloc(BATCH * sample_length(&view->sets[index]), sizeof(double));
            ok = b->samples != NULL;
        }
    if (ok)
        return c;
    gft_collector_destroy(c);
    return NULL;
}

void gft_collector_destroy(gft_collector *collector)
{
    if (!collector)
        return;
    for (int worker = 0; worker < GFT_MAX_THREADS; worker++) {
        free(collector->fractions[worker]);
        free(collector->tables[worker]);
    }
    for (int index = 0; index < GFT_FREE_SET; index++)
        for (int i = 0; i < GFT_MAX_CLASSES; i++)
            free(collector->batches[index][i].samples);
    free(collector);
}

static void empty_batch(gft_collector *c, int set_index, int class_index)
{
    batch *b = &c->batches[set_index][class_index];
    gft_moments moments = gft_tally_moments(&c->layout, c->tally, c->view, set_index, class_index);
    if (b->count > 0)
        gft_moments_add(&moments, &c->view->sets[set_index], b->samples, b->count);
    b->count = 0;
}

static void add_sample(void *context, int set_index, int class_index, const double *sample)
{
    gft_collector *c = context;
    batch *b = &c->batches[set_index][class_index];
    size_t length = sample_length(&c->view->sets[set_index]);
    pthread_mutex_lock(&b->lock);
    memcpy(b->samples + (size_t)b->count * length, sample, length * sizeof *sample);
    if (++b->count == BATCH)
        empty_batch(c, set_index, class_index);
    pthread_mutex_unlock(&b->lock);
}

void gft_collector_flush(gft_collector *collector)
{
    for (int index = 0; index < GFT_FREE_SET; index++)
        for (int i = 0; i < collector->view->sets[index].classes; i++)
            empty_batch(collector, index, i);
}

static void add_fractions(gft_collector *c, const gft_observation *o, bool filters)
{
    const size_t end = filters ? c->layout.small : c->layout.edges;
    pthread_mutex_lock(&c->lock);
    for (size_t i = 0; i < c->layout.pixels; i++)
        c->tally[i] += (double)llrintf(o->tables[i] * GFT_TALLY_ONE);
    for (size_t i = c->layout.pixels; i < end; i++)
        c->tally[i] += (double)llrint(o->tally[i] * GFT_TALLY_ONE);
    pthread_mutex_unlock(&c->lock);
    memset(o->tables, 0, c->layout.pixels * sizeof *o->tables);
    memset(o->tally + c->layout.pixels, 0, (end - c->layout.pixels) * sizeof *o->tally);
}

gft_status gft_collect(gft_collector *collector, int worker, const gft_visit *visit)
{
    const gft_image *image = visit->image;
    gft_observation observation = {.view = collector->view,
                                   .layout = &collector->layout,
                                   .dsp = gft_dsp_find(NULL),
                                   .splits = visit->splits,
                                   .tally = collector->fractions[worker],
                                   .tables = collector->tables[worker],
                                   .add_sample = visit->moments ? add_sample : NULL,
                                   .context = collector,
                                   .width = (int)image->width,
                                   .height = (int)image->height};
    const gft_observer observer = gft_tallying_observer(&observation, visit->filters);
    const gft_encoding encoding = {.image = image,
                                   .model = collector->view->model,
                                   .dsp = observation.dsp,
                                   .effort = visit->effort,
                                   .threads = 1,
                                   .step = visit->step,
                                   .lambda_scale = 1,
                                   .observer = &observer,
                                   .regions = visit->regions && collector->view->format->regions &&
                                              gft_image_has_regions(image)};
    gft_header header;
    gft_source source;
    gft_plan_header(&header, &encoding);
    if (!gft_source_open(&source, image, &header))
        return GFT_BAD_ARGUMENT;
    const int width = gft_round_up(observation.width, GFT_MAX_SIZE);
    const int height = gft_round_up(observation.height, GFT_MAX_SIZE);
    int32_t *planes =
        gft_alloc((size_t)width * (size_t)height, (size_t)source.planes * sizeof *planes);
    if (!planes)
        return GFT_OUT_OF_MEMORY;
    observation.stride = width;
    for (int plane = 0; plane < source.planes; plane++)
        observation.source[plane] = planes + plane * observation.stride * height;
    gft_source_read(&source, 0, 0, width, height, observation.source, width);

    uint8_t *stream = NULL;
    size_t size;
    gft_status status = gft_encode_stream(&encoding, &stream, &size);
    observation.tally[collector->layout.pixels] += (double)image->width * image->height;
    add_fractions(collector, &observation, visit->filters);
    free(stream);
    free(planes);
    return status;
}
