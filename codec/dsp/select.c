#include "codec/dsp/dsp.h"

#include <string.h>

const gft_dsp *gft_dsp_find(const char *name)
{
    const gft_dsp *usable[3] = {&gft_dsp_scalar};
    int count = 1;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2"))
        usable[count++] = &gft_dsp_avx2;
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512vnni"))
        usable[count++] = &gft_dsp_avx512;
#elif defined(__aarch64__)
    usable[count++] = &gft_dsp_neon;
#endif
    if (!name || strcmp(name, "auto") == 0)
        return usable[count - 1];
    for (int i = 0; i < count; i++)
        if (strcmp(name, usable[i]->name) == 0)
            return usable[i];
    return NULL;
}
