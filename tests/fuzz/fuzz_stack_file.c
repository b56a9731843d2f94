/* The readers of .npy and TIFF stacks. What one accepts must give every window of its shape. */
#include "tools/lib/stack/stack.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_SAMPLES = 1 << 14
};

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void read_planes(stack_file *file)
{
    const gft_stack stack = stack_source(file);
    const uint64_t count = gft_stack_samples(&stack.shape);
    const size_t size = gft_sample_size(stack.shape.type);
    require(count > 0 && count <= MAX_SAMPLES);
    gft_window window = {.width = stack_width(&stack.shape), .height = stack_height(&stack.shape)};
    const size_t area = (size_t)window.width * window.height;
    uint8_t *plane = malloc(area * size);
    for (double last; window.plane < count / area; window.plane++) {
        const gft_window corner = {window.plane, window.width - 1, window.height - 1, 1, 1};
        require(plane && stack.transfer(stack.context, &window, plane) == GFT_OK &&
                stack.transfer(stack.context, &corner, &last) == GFT_OK &&
                memcmp(&last, plane + (area - 1) * size, size) == 0);
    }
    free(plane);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    seekable bytes = {size, malloc(size), -1};
    stack_file file;
    image_report report;
    require(bytes.data);
    memcpy(bytes.data, data, size);
    if (stack_parse(&bytes, &(stack_reading){.max_samples = MAX_SAMPLES}, &file, &report))
        read_planes(&file);
    else
        require(report.error[0]);
    stack_close(&file);
    return 0;
}
