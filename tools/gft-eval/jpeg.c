#include "tools/gft-eval/trial.h"

#include <jpeglib.h>
#include <setjmp.h>

#define QUOTED(text) #text
#define EXPANDED(macro) QUOTED(macro)

enum {
    SMALL_PIXELS = 256 * 256
};

_Static_assert(JMSG_LENGTH_MAX <= COMMAND_MAX_MESSAGE, "libjpeg's messages must fit");

const char *jpeg_peer_version(void)
{
    return "libjpeg-turbo " EXPANDED(LIBJPEG_TURBO_VERSION);
}

static void escape(j_common_ptr coder)
{
    longjmp(*(jmp_buf *)coder->client_data, 1);
}

static bool compress(struct jpeg_compress_struct *coder, const gft_image *image, int quality,
                     FILE *file)
{
    if (setjmp(*(jmp_buf *)coder->client_data))
        return false;
    jpeg_create_compress(coder);
    jpeg_stdio_dest(coder, file);
    coder->image_width = image->width;
    coder->image_height = image->height;
    coder->input_components = (int)image->channels;
    coder->in_color_space = image->channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(coder);
    /* Low qualities take 16-bit tables. In a small picture these cost more than a step in quality,
     * so there JPEG does better with baseline ones. */
    jpeg_set_quality(coder, quality, (uint64_t)image->width * image->height < SMALL_PIXELS);
    coder->optimize_coding = TRUE;
    jpeg_start_compress(coder, TRUE);
    for (size_t y = 0; y < image->height; y++) {
        JSAMPROW row = (JSAMPROW)image->samples + y * image->width * image->channels;
        jpeg_write_scanlines(coder, &row, 1);
    }
    jpeg_finish_compress(coder);
    return true;
}

/* Low qualities draw a caution that their tables are not baseline. */
static void ignore(j_common_ptr coder)
{
    (void)coder;
}

bool jpeg_peer_encode(const gft_image *image, int quality, FILE *file,
                      char error[COMMAND_MAX_MESSAGE])
{
    jmp_buf failure;
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct coder = {.err = jpeg_std_error(&errors), .client_data = &failure};
    errors.error_exit = escape;
    errors.output_message = ignore;
    bool ok = compress(&coder, image, quality, file);
    if (!ok)
        errors.format_message((j_common_ptr)&coder, error);
    jpeg_destroy_compress(&coder);
    return ok;
}
