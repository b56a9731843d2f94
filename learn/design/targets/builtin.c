/* The built-in targets, embedded as text. */
#include "learn/gftdesign.h"

#include <string.h>

#define EMBED(symbol, name)                                                                        \
    __asm__(".pushsection .rodata\n"                                                               \
            ".globl " #symbol "\n"                                                                 \
            ".hidden " #symbol "\n" #symbol ":\n"                                                  \
            ".incbin \"learn/design/targets/" name ".json\"\n"                                     \
            ".byte 0\n"                                                                            \
            ".popsection\n");                                                                      \
    extern const char(symbol)[] __attribute__((visibility("hidden")))

EMBED(gft_vvc_lfnst, "vvc-lfnst");
EMBED(gft_vvc_mts, "vvc-mts");
EMBED(gft_ecm_nspt, "ecm-nspt");
EMBED(gft_av2_ist, "av2-ist");
EMBED(gft_av2_ddt, "av2-ddt");

static const struct {
    const char *name, *text;
} targets[] = {{.name = "vvc-lfnst", .text = gft_vvc_lfnst},
               {.name = "vvc-mts", .text = gft_vvc_mts},
               {.name = "ecm-nspt", .text = gft_ecm_nspt},
               {.name = "av2-ist", .text = gft_av2_ist},
               {.name = "av2-ddt", .text = gft_av2_ddt}};

const char *gft_design_target_name(size_t index)
{
    return index < sizeof targets / sizeof *targets ? targets[index].name : NULL;
}

const char *gft_design_target_text(const char *name)
{
    for (size_t i = 0; name && gft_design_target_name(i); i++)
        if (strcmp(name, targets[i].name) == 0)
            return targets[i].text;
    return NULL;
}
