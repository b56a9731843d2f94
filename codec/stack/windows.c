/* Moves a chunk's samples between the caller's stack and the chunk's levels. */
#include "codec/stack/stack.h"

#include <stdlib.h>

bool gft_buffers_open(gft_chunk_buffers *buffers, const gft_stack *stack,
                      const gft_stack_header *header)
{
    const size_t area = (size_t)header->chunk.height * header->chunk.width;
    const size_t count = area * (size_t)header->chunk.planes;
    *buffers = (gft_chunk_buffers){
        .stack = stack,
        .header = header,
        .extents = gft_stack_extents(&header->shape),
        .chunk.samples = gft_alloc(count, sizeof(int32_t)),
        .missing = header->map.masked ? gft_alloc(count, 1) : NULL,
        .plane = stack->samples ? NULL : gft_alloc(area, gft_sample_size(header->shape.type))};
    buffers->chunk.missing = buffers->missing;
    return buffers->chunk.samples && (buffers->missing || !header->map.masked) &&
           (buffers->plane || stack->samples);
}

void gft_buffers_close(gft_chunk_buffers *buffers)
{
    free(buffers->chunk.samples);
    free(buffers->missing);
    free(buffers->plane);
}

void gft_buffers_place(gft_chunk_buffers *buffers, uint64_t index)
{
    buffers->window =
        gft_place_chunk(buffers->extents, buffers->header->chunk, index, &buffers->chunk);
}

static void *row_of(const gft_chunk_buffers *b, const gft_window *window, uint32_t y)
{
    const size_t size = gft_sample_size(b->header->shape.type);
    if (b->plane)
        return (char *)b->plane + (size_t)y * window->width * size;
    const uint64_t row = window->plane * b->extents.height + window->top + y;
    return (char *)b->stack->samples + (row * b->extents.width + window->left) * size;
}

gft_status gft_visit_runs(const gft_chunk_buffers *buffers, bool storing, gft_range *raw,
                          void (*visit)(void *context, const gft_sample_run *run), void *context)
{
    const gft_stack *stack = buffers->stack;
    gft_window window = buffers->window;
    gft_sample_run run = {.type = buffers->header->shape.type,
                          .map = &buffers->header->map,
                          .levels = buffers->chunk.samples,
                          .missing = buffers->missing,
                          .raw = raw,
                          .count = window.width};
    gft_status status = GFT_OK;
    for (int plane = 0; plane < buffers->chunk.planes && status == GFT_OK;
         plane++, window.plane++) {
        if (buffers->plane && !storing)
            status = stack->transfer(stack->context, &window, buffers->plane);
        for (uint32_t y = 0; y < window.height && status == GFT_OK; y++) {
            run.samples = row_of(buffers, &window, y);
            visit(context, &run);
            run.levels += run.count;
            run.missing = run.missing ? run.missing + run.count : NULL;
        }
        if (buffers->plane && storing)
            status = stack->transfer(stack->context, &window, buffers->plane);
    }
    return status;
}
