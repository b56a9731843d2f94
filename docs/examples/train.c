/* Trains a model on pixels in memory, and codes another picture of their kind with it.
 *
 *     cc train.c $(pkg-config --cflags --libs gftlearn) */
#include <gfttrain.h>
#include <stdio.h>

enum {
    SIDE = 128,
    PICTURES = 3
};

static gft_image draw_stripes(uint8_t *samples, int period)
{
    for (int i = 0; i < SIDE * SIDE; i++)
        samples[i] = (i % SIDE + 2 * (i / SIDE)) % period < period / 2 ? 60 : 190;
    return (gft_image){
        .width = SIDE, .height = SIDE, .channels = 1, .max_value = 255, .samples = samples};
}

int main(void)
{
    static uint8_t samples[PICTURES + 1][SIDE * SIDE];
    gft_image pictures[PICTURES + 1];
    for (int i = 0; i <= PICTURES; i++)
        pictures[i] = draw_stripes(samples[i], 19 + 2 * i);

    gft_train_options options = gft_train_defaults();
    options.blocks[0] = 8;
    options.classes[0] = 4;
    options.rounds = 4;
    const gft_train_images images = {.count = PICTURES, .images = pictures};
    gft_train_report report;
    gft_model *model;
    if (gft_train(&images, &options, &model, &report) != GFT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }

    size_t size;
    gft_model_bytes(model, &size); /* write these to a .gftm file to keep the model */
    gft_encoded stream;
    gft_status status = gft_encode(&pictures[PICTURES], model, NULL, &stream);
    if (status == GFT_OK)
        printf("%d classes in %zu bytes; a new picture takes %zu bytes at %.1f dB\n",
               report.classes, size, stream.size, stream.psnr);
    else
        fprintf(stderr, "%s\n", gft_status_text(status));
    gft_encoded_free(&stream);
    gft_model_close(model);
    return status != GFT_OK;
}
