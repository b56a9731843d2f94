/* Encodes a gradient and decodes it again.
 *
 *     cc round_trip.c $(pkg-config --cflags --libs gft) */
#include <gft.h>
#include <stdio.h>

enum {
    WIDTH = 64,
    HEIGHT = 48
};

int main(void)
{
    uint8_t samples[WIDTH * HEIGHT];
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        samples[i] = (uint8_t)(2 * (i % WIDTH + i / WIDTH));
    gft_image image = {
        .width = WIDTH, .height = HEIGHT, .channels = 1, .max_value = 255, .samples = samples};

    gft_encode_options encoding = gft_encode_defaults();
    gft_decode_options decoding = gft_decode_defaults();
    encoding.target = GFT_TARGET_STEP;
    encoding.value = 8;

    gft_encoded stream = {0};
    gft_image decoded = {0};
    gft_status status = gft_encode(&image, NULL, &encoding, &stream);
    if (status == GFT_OK)
        status = gft_decode(stream.data, stream.size, NULL, &decoding, &decoded);
    if (status == GFT_OK)
        printf("%ux%u from %zu bytes, %.1f dB\n", decoded.width, decoded.height, stream.size,
               stream.psnr);
    else
        fprintf(stderr, "%s\n", gft_status_text(status));
    gft_image_free(&decoded);
    gft_encoded_free(&stream);
    return status != GFT_OK;
}
