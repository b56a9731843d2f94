/* The decoder, past the checksum. Plain C and the vector kernels must agree on any stream. */
#include "codec/base/image.h"
#include "codec/model/model.h"
#include "codec/picture/header.h"

#include <stdlib.h>
#include <string.h>

enum {
    VERSION_AT = 4,
    MODEL_ID_AT = 6
};

static uint64_t digest(const uint8_t *data, size_t size, const char *cpu)
{
    gft_decode_options options = {.threads = 1, .cpu = cpu, .max_pixels = 6000, .max_metadata = 99};
    gft_image image;
    gft_status status = gft_decode(data, size, NULL, &options, &image);
    uint64_t result = status == GFT_OK ? gft_image_fingerprint(&image) : status;
    gft_image_free(&image);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = malloc(size);
    if (!copy)
        abort();
    memcpy(copy, data, size);
    if (size >= MODEL_ID_AT + 8) {
        const uint32_t id = copy[VERSION_AT] == 1 ? 0x9ca937c4 : (uint32_t)gft_model_builtin()->id;
        memcpy(copy + MODEL_ID_AT, &id, sizeof id);
        gft_stream_seal(copy, size);
    }
    uint64_t fast = digest(copy, size, "auto");
    /* Plain C is slow under the fuzzer, so it gets one input in eight. */
    if (fast % 8 == 0 && fast != digest(copy, size, "scalar"))
        abort();
    free(copy);
    return 0;
}
