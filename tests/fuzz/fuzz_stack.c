/* The decoder of stacks and of pictures with a bound, past the checksum. Plain C and the vector
 * kernels must agree on any stream. */
#include "codec/base/hash.h"
#include "codec/gftstack.h"
#include "codec/picture/header.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_SAMPLES = 12000
};

static uint64_t digest(const gft_stream *stream, const gft_stream_info *info, const char *cpu)
{
    static double samples[MOST_SAMPLES];
    const gft_decode_options options = {.threads = 1,
                                        .cpu = cpu,
                                        .max_pixels =
                                            info->is_stack ? MOST_SAMPLES : MOST_SAMPLES / 4,
                                        .max_metadata = 99};
    gft_image image = {0};
    const gft_status status =
        info->is_stack ? gft_stack_decode(stream, NULL, &options,
                                          &(gft_stack){.shape = info->shape, .samples = samples})
                       : gft_decode(stream->data, stream->size, NULL, &options, &image);
    if (status != GFT_OK)
        return status;
    const uint64_t result =
        gft_hash(info->is_stack ? samples : image.samples,
                 gft_stack_samples(&info->shape) * gft_sample_size(info->shape.type), 0);
    gft_image_free(&image);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = malloc(size);
    if (!copy)
        abort();
    memcpy(copy, data, size);
    if (size > 8)
        gft_stream_seal(copy, size);
    const gft_stream stream = {.size = size, .data = copy};
    gft_stream_info info;
    if (gft_stream_describe(&stream, &info) == GFT_OK) {
        const uint64_t fast = digest(&stream, &info, "auto");
        /* Plain C is slow under the fuzzer, so it gets one input in eight. */
        if (fast % 8 == 0 && fast != digest(&stream, &info, "scalar"))
            abort();
    }
    free(copy);
    return 0;
}
