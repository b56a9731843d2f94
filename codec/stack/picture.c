/* An ordinary picture with a bound on the error is a stack of its channels. */
#include "codec/stack/stack.h"

static gft_status move_channel(gft_image *image, const gft_window *window, void *samples,
                               bool storing)
{
    gft_image plane = {.max_value = image->max_value, .samples = samples};
    for (size_t y = 0, i = 0; y < window->height; y++) {
        size_t at =
            ((window->top + y) * image->width + window->left) * image->channels + window->plane;
        for (size_t x = 0; x < window->width; x++, i++, at += image->channels)
            if (storing)
                gft_image_set(image, at, gft_image_get(&plane, i));
            else
                gft_image_set(&plane, i, gft_image_get(image, at));
    }
    return GFT_OK;
}

static gft_status give_channel(void *context, const gft_window *window, void *samples)
{
    return move_channel(context, window, samples, false);
}

static gft_status take_channel(void *context, const gft_window *window, void *samples)
{
    return move_channel(context, window, samples, true);
}

gft_stack_shape gft_channels_shape(const gft_image *image)
{
    return (gft_stack_shape){.type = gft_image_is_wide(image) ? GFT_UINT16 : GFT_UINT8,
                             .axes = 3,
                             .sizes = {image->channels, image->height, image->width}};
}

static gft_stack channels_of(gft_image *image, bool storing)
{
    return (gft_stack){.shape = gft_channels_shape(image),
                       .samples = image->channels == 1 ? image->samples : NULL,
                       .transfer = storing ? take_channel : give_channel,
                       .context = image};
}

gft_status gft_encode_bounded_picture(const gft_image *image, const gft_encode_options *options,
                                      gft_encoded *encoded)
{
    gft_image source = *image;
    const gft_stack stack = channels_of(&source, false);
    const gft_stack_options all = {.encode = *options, .peak = image->max_value};
    return gft_encode_planes(&stack, image, NULL, &all, encoded);
}

static gft_status read_header(const gft_stream *stream, gft_stack_header *header, uint64_t *start)
{
    const gft_status status = gft_stack_header_read(stream, header, start);
    return status == GFT_OK && !header->is_picture ? GFT_IS_A_STACK : status;
}

gft_status gft_bounded_picture_shape(const void *data, size_t size, gft_image *shape)
{
    gft_stack_header header;
    uint64_t start;
    const gft_status status =
        read_header(&(gft_stream){.size = size, .data = data}, &header, &start);
    if (status == GFT_OK)
        *shape = (gft_image){.channels = header.shape.sizes[0],
                             .height = header.shape.sizes[1],
                             .width = header.shape.sizes[2],
                             .max_value = (uint32_t)header.max_value,
                             .colour = header.colour};
    return status;
}

gft_status gft_decode_bounded_picture(const void *data, size_t size,
                                      const gft_decode_options *options, gft_image *image)
{
    const gft_stream stream = {.size = size, .data = data};
    const gft_stack stack = channels_of(image, true);
    gft_stack_header header;
    uint64_t start;
    const gft_status status = read_header(&stream, &header, &start);
    return status == GFT_OK ? gft_decode_planes(&stream, &header, start, NULL, options, &stack)
                            : status;
}
