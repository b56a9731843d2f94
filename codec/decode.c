#include "codec/decode.h"

#include "codec/base/image.h"
#include "codec/base/memory.h"
#include "codec/picture/bands.h"
#include "codec/stack/stack.h"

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

static bool options_are_valid(const gft_decode_options *options)
{
    const gft_decode_options defaults = gft_decode_defaults();
    return options->threads >= 0 &&
           memcmp(options->reserved, defaults.reserved, sizeof defaults.reserved) == 0;
}

static bool within_limits(const gft_image *shape, const gft_decode_options *options)
{
    return gft_decode_pixels(shape) <= options->max_pixels &&
           shape->colour.icc_size <= options->max_metadata;
}

gft_status gft_decode_shape(const void *data, size_t size, gft_image *shape)
{
    if (!shape || (!data && size))
        return GFT_BAD_ARGUMENT;
    *shape = (gft_image){0};
    if (gft_is_chunked(data, size))
        return gft_bounded_picture_shape(data, size, shape);
    gft_header header;
    gft_status status = gft_header_read(&header, data, size);
    if (status == GFT_OK)
        *shape = shape_of(&header);
    return status;
}

static gft_status make_image(gft_image *image, const gft_image *shape)
{
    gft_status status =
        gft_image_alloc(image, shape->width, shape->height, shape->channels, shape->max_value);
    if (status != GFT_OK)
        return status;
    image->colour = shape->colour;
    if (!shape->colour.icc)
        return GFT_OK;
    image->colour.icc = gft_alloc(shape->colour.icc_size, 1);
    if (!image->colour.icc)
        return GFT_OUT_OF_MEMORY;
    memcpy(image->colour.icc, shape->colour.icc, shape->colour.icc_size);
    return GFT_OK;
}

/* Asking for the built-in model means whichever of them the stream names. NULL if it is another. */
static const gft_model *find_model(const gft_model *model, uint32_t id)
{
    if (!model || model == gft_model_builtin())
        return gft_model_find_builtin(id);
    return gft_model_id(model) == id ? model : NULL;
}

static void drop_alpha(gft_image *image)
{
    const size_t colours = gft_image_colours(image),
                 count = (size_t)image->width * image->height * colours;
    for (size_t i = 0; gft_image_has_alpha(image) && i < count; i++)
        gft_image_set(image, i, gft_image_get(image, i + i / colours));
    image->channels = (uint32_t)colours;
}

/* Its channels are coded one after another, so a sink gets the picture whole. It has no blocks for
 * an observer to see. */
static gft_status decode_bounded(const void *data, size_t size, const gft_decode_options *options,
                                 const gft_pass *pass)
{
    gft_image shape, whole = {0}, *image = pass->output ? pass->output : &whole;
    gft_status status = gft_bounded_picture_shape(data, size, &shape);
    if (status == GFT_OK)
        status = within_limits(&shape, options) ? make_image(image, &shape) : GFT_OVER_LIMIT;
    if (status == GFT_OK)
        status = gft_decode_bounded_picture(data, size, options, image);
    if (status == GFT_OK && pass->sink) {
        drop_alpha(&whole);
        pass->sink->take(pass->sink->context, &whole, 0);
    }
    gft_image_free(&whole);
    return status;
}

/* `pass` says where the picture goes. */
static gft_status decode(const void *data, size_t size, const gft_model *model,
                         const gft_decode_options *options, gft_pass pass)
{
    const gft_decode_options defaults = gft_decode_defaults();

    options = options ? options : &defaults;
    if ((!data && size) || !options_are_valid(options))
        return GFT_BAD_ARGUMENT;
    if (gft_is_chunked(data, size))
        return decode_bounded(data, size, options, &pass);
    pass.threads = options->threads;
    pass.cancel = options->cancel;
    pass.dsp = gft_dsp_find(options->cpu);
    if (!pass.dsp)
        return GFT_UNSUPPORTED_CPU;

    gft_header header;
    gft_status status = gft_header_read(&header, data, size);
    if (status != GFT_OK)
        return status;
    const gft_image shape = shape_of(&header);
    if (!within_limits(&shape, options))
        return GFT_OVER_LIMIT;
    model = find_model(model, header.model_id);
    if (!model || model->version != gft_stream_format(header.version)->model_version ||
        !gft_model_can_code(model))
        return GFT_WRONG_MODEL;

    gft_view view;
    gft_model_view(model, &view);
    pass.header = &header;
    pass.view = &view;
    status = pass.output ? make_image(pass.output, &shape) : GFT_OK;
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

/* ---- Stacks ---- */

/* Whether the stream is of a stack, by its first bytes alone. */
static gft_status holds_stack(const gft_stream *stream, bool *is_stack)
{
    uint8_t first[GFT_STACK_SIGNATURE_BYTES];
    *is_stack = false;
    if (!stream || (!stream->data && !stream->read && stream->size))
        return GFT_BAD_ARGUMENT;
    if (stream->size < sizeof first)
        return GFT_OK;
    const gft_status status =
        stream->data ? GFT_OK : stream->read(stream->context, 0, first, sizeof first);
    *is_stack = status == GFT_OK && gft_starts_stack(stream->data ? stream->data : first);
    return status;
}

static gft_status describe_planes(const gft_stream *stream, gft_stream_info *info)
{
    gft_stack_header header;
    uint64_t start;
    const gft_status status = gft_stack_header_read(stream, &header, &start);
    if (status == GFT_OK)
        *info = (gft_stream_info){.version = GFT_STACK_VERSION,
                                  .is_stack = !header.is_picture,
                                  .model_id = header.model_id,
                                  .across = header.across,
                                  .max_error = header.bounded ? header.max_error : -1,
                                  .shape = header.shape};
    return status;
}

static gft_status describe_picture(const void *data, size_t size, gft_stream_info *info)
{
    if (gft_is_chunked(data, size))
        return describe_planes(&(gft_stream){.size = size, .data = data}, info);
    gft_header header;
    const gft_status status = gft_header_read(&header, data, size);
    if (status != GFT_OK)
        return status;
    const gft_image shape = shape_of(&header);
    *info = (gft_stream_info){.version = header.version,
                              .model_id = header.model_id,
                              .max_error = -1,
                              .shape = gft_channels_shape(&shape)};
    return GFT_OK;
}

gft_status gft_stream_describe(const gft_stream *stream, gft_stream_info *info)
{
    bool is_stack;
    if (!info)
        return GFT_BAD_ARGUMENT;
    *info = (gft_stream_info){0};
    gft_status status = holds_stack(stream, &is_stack);
    if (status != GFT_OK || is_stack)
        return status == GFT_OK ? describe_planes(stream, info) : status;
    if (stream->data || stream->size == 0)
        return describe_picture(stream->data, (size_t)stream->size, info);
    void *data = gft_alloc((size_t)stream->size, 1);
    status =
        data ? stream->read(stream->context, 0, data, (size_t)stream->size) : GFT_OUT_OF_MEMORY;
    if (status == GFT_OK)
        status = describe_picture(data, (size_t)stream->size, info);
    free(data);
    return status;
}

static bool same_shape(const gft_stack_shape *a, const gft_stack_shape *b)
{
    return a->type == b->type && a->axes == b->axes &&
           memcmp(a->sizes, b->sizes, a->axes * sizeof *a->sizes) == 0;
}

bool gft_find_stack_model(const gft_stack_header *header, const gft_model **model)
{
    *model = header->has_model ? find_model(*model, header->model_id) : NULL;
    const uint32_t planes = gft_model_planes(*model);
    if (planes)
        return !header->bounded && planes == gft_stack_extents(&header->shape).planes;
    return !header->has_model || (*model && !header->bounded && gft_model_can_code(*model));
}

gft_status gft_stack_decode(const gft_stream *stream, const gft_model *model,
                            const gft_decode_options *options, const gft_stack *stack)
{
    const gft_decode_options defaults = gft_decode_defaults();
    gft_stack_header header;
    uint64_t start;
    bool is_stack;
    options = options ? options : &defaults;
    if (!options_are_valid(options) || !stack || (!stack->samples && !stack->transfer))
        return GFT_BAD_ARGUMENT;
    gft_status status = holds_stack(stream, &is_stack);
    if (status == GFT_OK && !is_stack) {
        gft_stream_info info;
        status = gft_stream_describe(stream, &info);
        return status == GFT_OK ? GFT_BAD_ARGUMENT : status;
    }
    if (status == GFT_OK)
        status = gft_stack_header_read(stream, &header, &start);
    if (status != GFT_OK)
        return status;
    if (gft_stack_samples(&header.shape) > options->max_pixels)
        return GFT_OVER_LIMIT;
    if (!same_shape(&header.shape, &stack->shape))
        return GFT_BAD_ARGUMENT;
    if (!gft_find_stack_model(&header, &model))
        return GFT_WRONG_MODEL;
    return gft_decode_planes(stream, &header, start, model, options, stack);
}
