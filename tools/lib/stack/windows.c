#include "tools/lib/stack/internal.h"

#include <byteswap.h>
#include <errno.h>
#include <string.h>

void samples_swap_bytes(void *samples, size_t count, size_t size)
{
    for (size_t i = 0; size == 2 && i < count; i++)
        ((uint16_t *)samples)[i] = bswap_16(((uint16_t *)samples)[i]);
    for (size_t i = 0; size == 4 && i < count; i++)
        ((uint32_t *)samples)[i] = bswap_32(((uint32_t *)samples)[i]);
    for (size_t i = 0; size == 8 && i < count; i++)
        ((uint64_t *)samples)[i] = bswap_64(((uint64_t *)samples)[i]);
}

static inline void copy_each(uint8_t *to, size_t to_step, const uint8_t *from, size_t from_step,
                             size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_step * size, from + i * from_step * size, size);
}

/* A constant size turns each memcpy into a move. */
void samples_copy(void *to, size_t to_step, const void *from, size_t from_step, size_t count,
                  size_t size)
{
    if (to_step == 1 && from_step == 1)
        memcpy(to, from, count * size);
    else if (size == 1)
        copy_each(to, to_step, from, from_step, count, 1);
    else if (size == 2)
        copy_each(to, to_step, from, from_step, count, 2);
    else if (size == 4)
        copy_each(to, to_step, from, from_step, count, 4);
    else
        copy_each(to, to_step, from, from_step, count, 8);
}

/* The stretches of the file that a window covers: its rows, or one if it is as wide as the plane.
 */
typedef struct window_runs {
    uint64_t offset, step;
    size_t count, bytes;
} window_runs;

static window_runs runs_of(const stack_file *file, const gft_window *window)
{
    const size_t size = gft_sample_size(file->shape.type), width = stack_width(&file->shape);
    const size_t count = window->width == width ? 1 : window->height;
    return (window_runs){file->start + window->plane * file->plane_step +
                             ((uint64_t)window->top * width + window->left) * size,
                         width * size, count, window->height / count * window->width * size};
}

int stack_get(const stack_file *file, const gft_window *window, void *samples)
{
    const window_runs runs = runs_of(file, window);
    int error = 0;
    for (size_t i = 0; !error && i < runs.count; i++)
        error = seekable_read(&file->bytes, runs.offset + i * runs.step,
                              (uint8_t *)samples + i * runs.bytes, runs.bytes);
    if (!error && file->swapped)
        samples_swap_bytes(samples, (size_t)window->width * window->height,
                           gft_sample_size(file->shape.type));
    return error;
}

int stack_put(const stack_file *file, const gft_window *window, const void *samples)
{
    const window_runs runs = runs_of(file, window);
    int error = 0;
    for (size_t i = 0; !error && i < runs.count; i++)
        error = seekable_write(&file->bytes, runs.offset + i * runs.step,
                               (const uint8_t *)samples + i * runs.bytes, runs.bytes);
    return error;
}

static gft_status give_window(void *context, const gft_window *window, void *samples)
{
    stack_file *file = context;
    file->error = stack_get(file, window, samples);
    return file->error ? GFT_CANCELLED : GFT_OK;
}

static gft_status take_window(void *context, const gft_window *window, void *samples)
{
    stack_file *file = context;
    file->error = stack_put(file, window, samples);
    return file->error ? GFT_CANCELLED : GFT_OK;
}

gft_stack stack_source(stack_file *file)
{
    return (gft_stack){.shape = file->shape, .transfer = give_window, .context = file};
}

gft_stack stack_destination(stack_file *file)
{
    return (gft_stack){.shape = file->shape, .transfer = take_window, .context = file};
}

bool stack_check_errno(int error, image_report *report)
{
    char text[IMAGE_TEXT_SIZE];
    if (error == 0 || error == ENOMEM)
        return error == 0 || report_out_of_memory(report);
    seekable_explain(error, text, sizeof text);
    return report_error(report, "%s", text);
}

bool stack_make_room(stack_file *file, image_report *report)
{
    file->start = 0;
    file->plane_step = stack_plane_bytes(&file->shape);
    return stack_check_errno(
        seekable_create(stack_planes(&file->shape) * file->plane_step, &file->bytes), report);
}

void stack_close(stack_file *file)
{
    seekable_close(&file->bytes);
}
