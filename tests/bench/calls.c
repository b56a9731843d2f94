/* calls FOLDER: for each line "learn", "encode" or "decode" on standard input, makes that call once
 * and prints its seconds. python.py writes the folder's files, and makes the same calls. */
#include "codec/gftbase.h"
#include "learn/gftlearn.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    NODES = 64,
    WIDTH = 768,
    HEIGHT = 512
};

static bool learn(const input_bytes *covariance)
{
    gft_learn_settings settings = gft_learn_defaults();
    settings.rho = 0.1;
    gft_graph graph;
    gft_learn_status status = gft_learn((void *)covariance->data, NODES, &settings, &graph, NULL);
    gft_graph_free(&graph);
    return status == GFT_LEARN_OK;
}

static bool encode(const input_bytes *pixels)
{
    gft_encode_options options = gft_encode_defaults();
    options.threads = 1;
    gft_encoded encoded;
    gft_status status = gft_encode(&(gft_image){WIDTH, HEIGHT, 3, 255, .samples = pixels->data},
                                   NULL, &options, &encoded);
    gft_encoded_free(&encoded);
    return status == GFT_OK;
}

static bool decode(const input_bytes *stream)
{
    gft_decode_options options = gft_decode_defaults();
    options.threads = 1;
    gft_image image;
    gft_status status = gft_decode(stream->data, stream->size, NULL, &options, &image);
    gft_image_free(&image);
    return status == GFT_OK;
}

int main(int argc, char **argv)
{
    blas_use_one_thread();
    input_bytes covariance = {0}, pixels = {0}, stream = {0};
    bool ok = argc == 2 && chdir(argv[1]) == 0 && input_read("covariance", &covariance) &&
              input_read("pixels", &pixels) && input_read("stream", &stream) &&
              covariance.size == sizeof(double) * NODES * NODES &&
              pixels.size == 3 * WIDTH * HEIGHT;
    for (char line[16]; ok && fgets(line, sizeof line, stdin);) {
        const double start = progress_clock();
        ok = line[0] == 'l'   ? learn(&covariance)
             : line[0] == 'e' ? encode(&pixels)
                              : decode(&stream);
        printf("%.9f\n", progress_clock() - start);
        fflush(stdout);
    }
    free(covariance.data);
    free(pixels.data);
    free(stream.data);
    return !ok;
}
