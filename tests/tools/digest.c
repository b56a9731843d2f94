/* digest CPU MODEL|builtin STREAM...: prints a hash of each stream's decoded picture.
 * It needs no library but the codec, so it can be built for another CPU. */
#include "codec/base/image.h"

#include <inttypes.h>
#include <stdio.h>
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
        gft_image image;
        status = gft_decode(bytes, read_file(argv[i]), model, &options, &image);
        if (status == GFT_OK)
            printf("%016" PRIx64 " %s\n", gft_image_fingerprint(&image), argv[i]);
        gft_image_free(&image);
    }
    gft_model_close(model);
    if (status != GFT_OK)
        fprintf(stderr, "digest: %s\n", gft_status_text(status));
    return status != GFT_OK;
}
