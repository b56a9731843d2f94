/* The built-in models. A released one stays for good: a new one goes first in the list. */
#include "codec/model/model.h"

/* Each is an array of unknown length, since the header is followed by the rest of the file. */
#define BUILTIN(number)                                                                            \
    __asm__(".pushsection .rodata\n"                                                               \
            ".balign 64\n"                                                                         \
            ".globl gft_builtin_" #number "\n"                                                     \
            ".hidden gft_builtin_" #number "\n"                                                    \
            "gft_builtin_" #number ":\n"                                                           \
            ".incbin \"codec/model/builtin-" #number ".gftm\"\n"                                   \
            ".popsection\n");                                                                      \
    extern const gft_model gft_builtin_##number[] __attribute__((visibility("hidden")))

BUILTIN(1);
BUILTIN(2);

static const gft_model *const builtins[] = {gft_builtin_2, gft_builtin_1};

const gft_model *gft_model_builtin(void)
{
    return builtins[0];
}

const gft_model *gft_model_find_builtin(uint32_t id)
{
    for (size_t i = 0; i < sizeof builtins / sizeof(const gft_model *); i++)
        if ((uint32_t)builtins[i]->id == id)
            return builtins[i];
    return NULL;
}
