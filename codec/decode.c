#include "codec/decode.h"

#include "codec/base/image.h"
#include "codec/base/memory.h"
#include "codec/picture/bands.h"

gft_decode_options gft_decode_defaults(void)
{
    return (gft_decode_options){.max_pixels = 1 << 28, .max_metadata = 1 << 24};
}

uint64_t gft_decode_pixels(const gft_image *shape)
{
    const uint64_t width = shape->width, least_height = gft_image_colours(shape) == 1 ? 96 : 256;
    return width * (width > 1 << 16 && shape->height < least_height ? least_height : shape->height);
}

static gft_image shape_of(const gft_header *header)
{
    return (gft_image){.width = (uint32_t)header->width,
                       .height = (uint32_t)header->height,
                       .channels = (uint32_t)header->channels,
                       .max_value = (uint32_t)header->max_value,
                       .colour = header->colour};
}

static bool within_limits(const gft_header *header, const gft_decode_options *options)
{
    const gft_image shape = shape_of(header);
    return gft_decode_pixels(&shape) <= options->max_pixels &&
           header->colour.icc_size <= options->max_metadata;
}

gft_status gft_decode_shape(const void *data, size_t size, gft_image *shape)
{
    if (!shape || (!data && size))
        return GFT_BAD_ARGUMENT;
    *shape = (gft_image){0};
    gft_header header;
    gft_status status = gft_header_read(&header, data, size);
    if (status == GFT_OK)
        *shape = shape_of(&header);
    return status;
}

static gft_status make_image(gft_image *image, const gft_header *header)
{
    gft_status status = gft_image_alloc(image, (uint32_t)header->width, (uint32_t)header->height,
                                        (uint32_t)header->channels, (uint32_t)header->max_value);
    if (status != GFT_OK)
        return status;
    image->colour = header->colour;
    if (!header->colour.icc)
        return GFT_OK;
    image->colour.icc = gft_alloc(header->colour.icc_size, 1);
    if (!image->colour.icc)
        return GFT_OUT_OF_MEMORY;
    memcpy(image->colour.icc, header->colour.icc, header->colour.icc_size);
    return GFT_OK;
}

/* `pass` says where the picture goes. */
static gft_status decode(const void *data, size_t size, const gft_model *model,
                         const gft_decode_options *options, gft_pass pass)
{
    const gft_decode_options defaults = gft_decode_defaults();

    options = options ? options : &defaults;
    if ((!data && size) || options->threads < 0 ||
        memcmp(options->reserved, defaults.reserved, sizeof defaults.reserved) != 0)
        return GFT_BAD_ARGUMENT;
    pass.threads = options->threads;
    pass.cancel = options->cancel;
    pass.dsp = gft_dsp_find(options->cpu);
    if (!pass.dsp)
        return GFT_UNSUPPORTED_CPU;

    gft_header header;
    gft_status status = gft_header_read(&header, data, size);
    if (status != GFT_OK)
        return status;
    if (!within_limits(&header, options))
        return GFT_OVER_LIMIT;
    /* Asking for the built-in model means whichever of them the stream names. */
    if (!model || model == gft_model_builtin())
        model = gft_model_find_builtin(header.model_id);
    if (!model || (uint32_t)model->id != header.model_id ||
        model->version != gft_stream_format(header.version)->model_version ||
        !gft_model_can_code(model))
        return GFT_WRONG_MODEL;

    gft_view view;
    gft_model_view(model, &view);
    pass.header = &header;
    pass.view = &view;
    status = pass.output ? make_image(pass.output, &header) : GFT_OK;
    return status == GFT_OK ? gft_code_bands(&pass, NULL) : status;
}

gft_status gft_decode_lines(const void *data, size_t size, const gft_model *model,
                            const gft_decode_options *options, const gft_line_sink *sink)
{
    if (!sink || !sink->take)
        return GFT_BAD_ARGUMENT;
    return decode(data, size, model, options, (gft_pass){.sink = sink});
}

gft_status gft_decode_observed(const void *data, size_t size, const gft_model *model,
                               const gft_decode_options *options, const gft_observer *observer,
                               gft_image *image)
{
    if (!image)
        return GFT_BAD_ARGUMENT;
    *image = (gft_image){0};
    gft_status status =
        decode(data, size, model, options, (gft_pass){.observer = observer, .output = image});
    if (status != GFT_OK)
        gft_image_free(image);
    return status;
}

gft_status gft_decode(const void *data, size_t size, const gft_model *model,
                      const gft_decode_options *options, gft_image *image)
{
    return gft_decode_observed(data, size, model, options, NULL, image);
}
