/* The built-in models. A released one stays for good: a new one goes first in the list. */
#include "codec/model/model.h"

__asm__(".pushsection .rodata\n"
        ".balign 64\n"
        ".globl gft_builtin_1\n"
        ".hidden gft_builtin_1\n"
        "gft_builtin_1:\n"
        ".incbin \"codec/model/builtin-1.gftm\"\n"
        ".popsection\n");

/* An array of unknown length, since the header is followed by the rest of the file. */
extern const gft_model gft_builtin_1[] __attribute__((visibility("hidden")));

static const gft_model *const builtins[] = {gft_builtin_1};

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
