/* The luma residuals that a stream codes. */
#include "codec/base/image.h"
#include "codec/base/intra_mode.h"
#include "codec/decode.h"
#include "codec/picture/colour.h"
#include "codec/stack/stack.h"

#include <math.h>

typedef struct watcher {
    gft_source source;
    double level; /* of a pixel, for one unit of the codec's samples */
    double step;
    void (*take)(void *context, const gft_residual *block);
    void *context;
} watcher;

/* `block` gives the class and whether it is transposed. The prediction is less the mean. */
static void pass_on(const watcher *w, const gft_row *row, const gft_area *area, int mean,
                    const int32_t *prediction, gft_residual block)
{
    const gft_image *image = w->source.image;
    const int x = area->x, top = row->top + area->y, width = area->width, height = area->height;
    if (x + width > (int)image->width || top + height > (int)image->height)
        return;
    int32_t planes[GFT_PLANES][GFT_MAX_PIXELS];
    float samples[GFT_MAX_PIXELS];
    gft_source_read(&w->source, x, top, width, height,
                    (int32_t *[]){planes[0], planes[1], planes[2]}, width);
    for (int i = 0; i < width * height; i++)
        samples[i] = (float)(w->level * (planes[0][i] - mean - prediction[i]));
    w->take(w->context, &(gft_residual){(uint32_t)x, (uint32_t)top, (uint32_t)width,
                                        (uint32_t)height, samples, w->step, block.class_index,
                                        gft_intra_mode(prediction, width, height, GFT_UNIT / 32.0),
                                        block.turned});
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the observer's signature */
static void watch_block(void *context, const gft_coder *coder, const gft_site *site,
                        const gft_block *block, gft_samples prediction)
{
    int32_t upright[GFT_MAX_PIXELS];
    if (site->layer != GFT_LUMA)
        return;
    coder->dsp->store_block(upright, site->area.width, prediction[0], 0,
                            gft_site_extent(site, block->transposed));
    pass_on(context, coder->row, &site->area, site->frames[0].borders[0].mean, upright,
            (gft_residual){.class_index = block->class_index, .turned = block->transposed});
}

static void watch_regions(void *context, const gft_coder *coder, const gft_site *site)
{
    static const int32_t flat[GFT_MAX_PIXELS];
    gft_border border;
    bool beyond[2];
    if (site->layer != GFT_LUMA)
        return;
    gft_border_gather(&border, beyond, coder->dsp, coder->row, 1, &site->area);
    pass_on(context, coder->row, &site->area, border.mean, flat, (gft_residual){.class_index = -1});
}

static bool is_picture_of(const gft_header *header, const gft_image *image)
{
    return gft_image_is_valid(image) && (int)image->width == header->width &&
           (int)image->height == header->height && (int)image->channels == header->channels &&
           (int)image->max_value == header->max_value;
}

gft_status gft_stream_residuals(const void *data, size_t size, const gft_model *model,
                                const gft_image *image,
                                void (*take)(void *context, const gft_residual *block),
                                void *context)
{
    gft_header header;
    /* A stream with a bound on the error has no blocks. */
    gft_status status = data && take && !gft_is_chunked(data, size)
                            ? gft_header_read(&header, data, size)
                            : GFT_BAD_ARGUMENT;
    if (status != GFT_OK)
        return status;
    if (!is_picture_of(&header, image))
        return GFT_BAD_ARGUMENT;
    watcher w = {.level = ldexp(header.scale, -gft_channel_mix(&header, 0).shift),
                 .step = gft_header_step(&header) * header.max_value / 255,
                 .take = take,
                 .context = context};
    if (!gft_source_open(&w.source, image, &header))
        return GFT_DAMAGED_STREAM;

    /* One thread keeps the blocks in order. */
    const gft_decode_options options = {
        .threads = 1, .max_pixels = UINT64_MAX, .max_metadata = UINT64_MAX};
    gft_image decoded;
    status = gft_decode_observed(
        data, size, model, &options,
        &(gft_observer){&w, .block = watch_block, .regions = watch_regions}, &decoded);
    gft_image_free(&decoded);
    return status;
}
