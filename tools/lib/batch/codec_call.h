/* The parts of a command line that gft-encode and gft-decode share. */
#ifndef GFT_TOOLS_CODEC_CALL_H
#define GFT_TOOLS_CODEC_CALL_H

#include "codec/gft.h"
#include "tools/lib/cli/options.h"
#include "tools/lib/image/image.h"

#define CODEC_CPU_NAMES "auto|scalar|avx2|avx512|neon"

typedef struct codec_call {
    const char *input, *output, *model, *cpu;
    bool is_folder;
    uint64_t max_pixels; /* 0 for the default, which a stack has higher */
    uint64_t max_metadata;
} codec_call;

/* Rows of a cli_option table. */
#define CODEC_OPTIONS(call)                                                                        \
    {"cpu",           0,                                                                           \
     CLI_TEXT,        &(call)->cpu,                                                                \
     CODEC_CPU_NAMES, .help = "the instruction set, which changes only the speed (default auto)"}, \
        {"max-pixels",                                                                             \
         0,                                                                                        \
         CLI_UINT64,                                                                               \
         &(call)->max_pixels,                                                                      \
         "N",                                                                                      \
         .help = "refuse a picture of more pixels (default 2^28), or a stack of more samples "     \
                 "(default 2^36)",                                                                 \
         .min = 1,                                                                                 \
         .max = INFINITY},                                                                         \
    {                                                                                              \
        "max-metadata", 0, CLI_UINT64, &(call)->max_metadata, "BYTES",                             \
            .help = "refuse a larger colour profile (default 16777216)", .max = INFINITY           \
    }

/* Takes the one operand and checks the rest; exits with status 2 on a wrong call. */
void codec_call_complete(codec_call *call, const cli_call *common);

/* Protects the inputs, then checks the output or makes its folder. */
bool codec_call_check_files(const codec_call *call);

image_limits codec_call_picture_limits(const codec_call *call);

/* Reports a picture that the decoder would refuse under this limit. */
bool codec_call_check_pixels(const char *input, const gft_image *shape, uint64_t max_pixels);

#endif
