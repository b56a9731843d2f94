/* The reader of y4m files. What it accepts must read the same once it is written again. */
#include "codec/gftbase.h"
#include "tools/lib/clip/clip.h"

#include <stdlib.h>

enum {
    MAX_PIXELS = 1 << 16
};

static void check_copy(const clip_reader *original)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&bytes, &size);
    if (!file)
        return;
    clip_write(file, CLIP_Y4M, &original->shape, &original->frame, true);
    fclose(file);
    clip_reader copy;
    if (!clip_open(&copy, fmemopen(bytes, size, "rb"), NULL, MAX_PIXELS) || !clip_next(&copy) ||
        copy.frame.count != original->frame.count)
        abort();
    for (uint32_t p = 0; p < copy.frame.count; p++)
        if (gft_image_fingerprint(&copy.frame.planes[p]) !=
            gft_image_fingerprint(&original->frame.planes[p]))
            abort();
    clip_close(&copy);
    free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    clip_reader reader;
    if (clip_open(&reader, size ? fmemopen((void *)data, size, "rb") : NULL, NULL, MAX_PIXELS))
        while (clip_next(&reader))
            check_copy(&reader);
    else if (!reader.error[0])
        abort();
    clip_close(&reader);
    return 0;
}
