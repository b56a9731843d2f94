/* The first failure of a call, with its message. */
#ifndef GFT_DESIGN_FAULT_H
#define GFT_DESIGN_FAULT_H

#include "learn/gftdesign.h"

#include <stdbool.h>

typedef struct gft_fault {
    gft_design_status status;
    char text[1024];
} gft_fault;

void gft_fault_set(gft_fault *fault, gft_design_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Each is false, for `return GFT_FAIL(...)`. */
#define GFT_FAIL(...) (gft_fault_set(__VA_ARGS__), false)

static inline bool gft_fail_memory(gft_fault *fault)
{
    return GFT_FAIL(fault, GFT_DESIGN_OUT_OF_MEMORY, "out of memory");
}

#endif
