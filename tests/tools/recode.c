/* Passes images through the readers and a writer, with no codec between them. */
#include "tools/lib/image/image.h"

#include <limits.h>
#include <string.h>

int main(int argc, char **argv)
{
    int format = IMAGE_PAM;
    image_limits limits = image_default_limits();
    const cli_option options[] = {
        {"format", 0, CLI_CHOICE, &format, IMAGE_FORMAT_NAMES, .help = "default pam"},
        IMAGE_LIMIT_OPTIONS(&limits),
        {0},
    };
    const cli_program program = {"recode", "IMAGE...", "Write each FOLDER/NAME as ./NAME.out.",
                                 options, NULL};
    cli_call call = cli_parse(&program, argc, argv);
    bool ok = true;
    for (size_t i = 0; ok && i < call.operand_count; i++) {
        char path[PATH_MAX];
        gft_image image;
        snprintf(path, sizeof path, "%s.out", basename(call.operands[i]));
        ok = image_load(call.operands[i], &limits, &image) &&
             image_save(path, (image_format)format, &image);
        gft_image_free(&image);
    }
    return cli_finish(ok);
}
