/* gft-design's readers. An input is a target, a zero byte and a record file. */
#include "learn/gftdesign.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_ENTRIES = 1 << 16 /* a target may be far larger, and would only be slow */
};

static size_t count_entries(const gft_kernels *kernels)
{
    size_t total = 0, dimensions, shape[GFT_ARRAY_MAX_DIMENSIONS];
    for (size_t i = 0;
         gft_kernels_get(kernels, gft_kernels_name(kernels, i), NULL, &dimensions, shape); i++)
        total += shape[0] * shape[1] * shape[2] * (dimensions > 3 ? shape[3] : 1);
    return total;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *target = strndup((const char *)data, size);
    const size_t start = strlen(target) + (strlen(target) < size);
    gft_designer *designer = gft_designer_new();
    gft_kernels *kernels = NULL;
    const bool refused =
        gft_designer_set_target(designer, target) ||
        gft_designer_add_records(designer, "records", data + start, size - start) ||
        gft_kernels_new(designer, NULL, &kernels) ||
        (count_entries(kernels) <= MOST_ENTRIES &&
         gft_designer_score(designer, "{\"threads\": 1}", NULL, kernels));
    if (refused != (gft_designer_error(designer)[0] != 0))
        abort();
    gft_kernels_free(kernels);
    gft_designer_free(designer);
    free(target);
    return 0;
}
