#include "tools/lib/stack/internal.h"
#include "tools/lib/table/npy_header.h"

#include <stdlib.h>

/* In Fortran order the file is a matrix with a row for each x. Its columns are the stack's lines,
 * with the first axis changing fastest. It is transposed in blocks of at most this many rows. */
enum {
    BLOCK_ROWS = 1024
};

typedef struct fortran_block {
    uint64_t first_line;
    uint32_t left;
    size_t lines, width;
} fortran_block;

static gft_window window_of_line(const gft_stack_shape *shape, uint64_t line)
{
    gft_window window = {.height = 1};
    for (uint32_t k = 0; k + 2 < shape->axes; line /= shape->sizes[k++])
        window.plane = window.plane * shape->sizes[k] + line % shape->sizes[k];
    window.top = (uint32_t)line;
    return window;
}

static bool transpose_block(const stack_reader *in, const npy_header *header,
                            const fortran_block *block, uint8_t *room)
{
    const gft_stack_shape *shape = &in->file->shape;
    const uint64_t lines = stack_planes(shape) * stack_height(shape);
    const size_t size = header->item_size;
    uint8_t line[BLOCK_ROWS * sizeof(double)];
    int error = 0;
    for (size_t x = 0; !error && x < block->width; x++)
        error = seekable_read(
            in->input, header->start + ((block->left + x) * lines + block->first_line) * size,
            room + x * block->lines * size, block->lines * size);
    for (size_t i = 0; !error && i < block->lines; i++) {
        gft_window window = window_of_line(shape, block->first_line + i);
        window.left = block->left;
        window.width = (uint32_t)block->width;
        samples_copy(line, 1, room + i * size, block->lines, block->width, size);
        error = -stack_put(in->file, &window, line);
    }
    return stack_check_errno(error, in->report);
}

static bool transpose(const stack_reader *in, const npy_header *header)
{
    const gft_stack_shape *shape = &in->file->shape;
    const uint64_t lines = stack_planes(shape) * stack_height(shape);
    const uint32_t width = stack_width(shape);
    /* A row's step of a power of two would put all the rows in one set of the cache. */
    const size_t most_lines = (STACK_BATCH / BLOCK_ROWS - 64) / header->item_size;
    uint8_t *room = gft_alloc(STACK_BATCH, 1);
    bool ok = room ? stack_make_room(in->file, in->report) : report_out_of_memory(in->report);
    for (uint64_t line = 0; ok && line < lines; line += most_lines) {
        for (uint32_t left = 0; ok && left < width; left += BLOCK_ROWS) {
            const fortran_block block = {
                line, left, lines - line < most_lines ? (size_t)(lines - line) : most_lines,
                width - left < BLOCK_ROWS ? width - left : BLOCK_ROWS};
            ok = transpose_block(in, header, &block, room);
        }
        stack_tell_progress(in, (double)line / (double)lines);
    }
    free(room);
    return ok;
}

bool stack_read_npy(const stack_reader *in)
{
    uint8_t start[NPY_HEADER_BYTES];
    npy_header header;
    const uint64_t size = in->input->size;
    if (!stack_check_errno(
            seekable_read(in->input, 0, start, size < sizeof start ? (size_t)size : sizeof start),
            in->report))
        return false;
    const char *fault = npy_header_read(start, size, &header);
    if (fault)
        return report_error(in->report, "%s", fault);
    if (header.dimensions < 2)
        return report_error(in->report, "a stack needs two axes or more, the last two being its "
                                        "height and width");
    stack_file *file = in->file;
    file->shape.axes = (uint32_t)header.dimensions;
    for (size_t k = 0; k < header.dimensions; k++)
        if ((file->shape.sizes[k] = (uint32_t)header.shape[k]) != header.shape[k])
            return report_error(in->report, "an axis of %zu is too long", header.shape[k]);
    if (!stack_type_of(header.kind, 8 * header.item_size, &file->shape.type, in->report) ||
        !stack_check_shape(&file->shape, in->reading->max_samples, in->report))
        return false;
    file->start = header.start;
    file->plane_step = stack_plane_bytes(&file->shape);
    file->swapped = header.swapped;
    return !header.fortran || transpose(in, &header);
}
