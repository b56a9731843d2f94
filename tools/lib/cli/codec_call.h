/* The parts of a command line that gft-encode and gft-decode share. */
#ifndef GFT_TOOLS_CODEC_CALL_H
#define GFT_TOOLS_CODEC_CALL_H

#include "codec/gft.h"
#include "tools/lib/cli/options.h"

#define CODEC_CPU_NAMES "auto|scalar|avx2|avx512|neon"

typedef struct codec_call {
    const char *input, *output, *model, *cpu;
} codec_call;

/* A row of a cli_option table. */
#define CODEC_CPU_OPTION(call)                                                                     \
    {                                                                                              \
        "cpu", 0, CLI_TEXT, &(call)->cpu, CODEC_CPU_NAMES,                                         \
            .help = "the instruction set, which changes only the speed (default auto)"             \
    }

/* Takes the one operand and checks the rest; exits with status 2 on a wrong call. */
void codec_call_complete(codec_call *call, const cli_call *common);

/* Protects the inputs, then checks the output. */
bool codec_call_check_files(const codec_call *call);

/* Reports a picture that the decoder would refuse under this limit. */
bool codec_call_check_pixels(const codec_call *call, const gft_image *shape, uint64_t max_pixels);

#endif
