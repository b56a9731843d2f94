/* The luma residuals that a stream codes. */
#include "codec/base/image.h"
#include "codec/base/intra_mode.h"
#include "codec/decode.h"
#include "codec/picture/colour.h"

#include <math.h>

typedef struct watcher {
    gft_source source;
    double level; /* of a pixel, for one unit of the codec's samples */
    double step;
    void (*take)(void *context, const gft_residual *block);
    void *context;
} watcher;

/* NOLINTNEXTLINE(readability-non-const-parameter): the observer's signature */
static void watch_block(void *context, const gft_coder *coder, const gft_site *site,
                        const gft_block *block, gft_samples prediction)
{
    const watcher *w = context;
    const gft_image *image = w->source.image;
    const int x = site->area.x, top = coder->row->top + site->area.y;
    const int width = site->area.width, height = site->area.height;
    if (site->layer != GFT_LUMA || x + width > (int)image->width ||
        top + height > (int)image->height)
        return;
    int32_t planes[GFT_PLANES][GFT_MAX_PIXELS], upright[GFT_MAX_PIXELS];
    float samples[GFT_MAX_PIXELS];
    gft_source_read(&w->source, x, top, width, height,
                    (int32_t *[]){planes[0], planes[1], planes[2]}, width);
    coder->dsp->store_block(upright, width, prediction[0], 0, gft_site_extent(site, block->turned));
    const int mean = site->frames[0].borders[0].mean;
    for (int i = 0; i < width * height; i++)
        samples[i] = (float)(w->level * (planes[0][i] - mean - upright[i]));
    const int mode = gft_intra_mode(upright, width, height, GFT_UNIT / 32.0);
    w->take(w->context,
            &(gft_residual){(uint32_t)x, (uint32_t)top, (uint32_t)width, (uint32_t)height, samples,
                            w->step, block->class_index, mode, block->turned});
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
    gft_status status = data && take ? gft_header_read(&header, data, size) : GFT_BAD_ARGUMENT;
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
    status = gft_decode_observed(data, size, model, &options,
                                 &(gft_observer){&w, .block = watch_block}, &decoded);
    gft_image_free(&decoded);
    return status;
}
