/* digest CPU MODEL|builtin STREAM...: prints a hash of each stream's decoded picture or stack.
 * It needs no library but the codec, so it can be built for another CPU. */
#include "codec/base/hash.h"
#include "codec/base/image.h"
#include "codec/gftstack.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t bytes[1 << 23];

static size_t read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return 0;
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    return size;
}

static gft_status digest(size_t size, const gft_model *model, const gft_decode_options *options,
                         uint64_t *hash)
{
    gft_image image;
    gft_status status = gft_decode(bytes, size, model, options, &image);
    if (status == GFT_OK)
        *hash = gft_image_fingerprint(&image);
    gft_image_free(&image);
    if (status != GFT_IS_A_STACK)
        return status;
    const gft_stream stream = {.size = size, .data = bytes};
    gft_stream_info info;
    status = gft_stream_describe(&stream, &info);
    const size_t length = gft_stack_samples(&info.shape) * gft_sample_size(info.shape.type);
    const gft_stack stack = {.shape = info.shape, .samples = gft_alloc(length, 1)};
    if (status == GFT_OK)
        status = gft_stack_decode(&stream, model, options, &stack);
    *hash = gft_hash(stack.samples, length, 0);
    free(stack.samples);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 4)
        return 2;
    gft_decode_options options = gft_decode_defaults();
    options.cpu = argv[1];
    gft_model *model = NULL;
    gft_status status = strcmp(argv[2], "builtin") == 0
                            ? GFT_OK
                            : gft_model_open(bytes, read_file(argv[2]), &model);
    for (int i = 3; i < argc && status == GFT_OK; i++) {
        uint64_t hash = 0;
        status = digest(read_file(argv[i]), model, &options, &hash);
        if (status == GFT_OK)
            printf("%016" PRIx64 " %s\n", hash, argv[i]);
    }
    gft_model_close(model);
    if (status != GFT_OK)
        fprintf(stderr, "digest: %s\n", gft_status_text(status));
    return status != GFT_OK;
}
