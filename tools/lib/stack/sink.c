#include "tools/lib/stack/sink.h"

#include "tools/lib/cli/output.h"
#include "tools/lib/stack/internal.h"
#include "tools/lib/table/npy_header.h"

#include <errno.h>
#include <stdlib.h>

/* The planes that share a page of a TIFF. */
static uint32_t samples_per_pixel(const gft_stack_shape *shape)
{
    const uint32_t count =
        shape->pixel_layout && shape->axes > 2 ? shape->sizes[shape->axes - 3] : 1;
    return count <= UINT16_MAX ? count : 1;
}

/* The planes whose samples alternate in the output. */
static uint32_t interleaved_planes(const stack_sink *sink)
{
    const gft_stack_shape *shape = &sink->planes.shape;
    return sink->format == IMAGE_TIFF && shape->pixel_layout == 1 ? samples_per_pixel(shape) : 1;
}

/* tifffile's description, which keeps the axes that pages cannot tell. */
static void describe(const stack_sink *sink, char *text, size_t size)
{
    const gft_stack_shape *shape = &sink->planes.shape;
    const uint32_t last = interleaved_planes(sink);
    size_t used = (size_t)snprintf(text, size, "{\"shape\": [");
    for (uint32_t k = 0; k < shape->axes; k++) {
        const uint32_t moved = last > 1 && k + 3 >= shape->axes ? k + 1 : k;
        used += (size_t)snprintf(text + used, size - used, "%u%s",
                                 moved < shape->axes ? shape->sizes[moved] : last,
                                 k + 1 < shape->axes ? ", " : "]}");
    }
}

/* Returns the offset of the samples. */
static uint64_t write_header(const stack_sink *sink)
{
    const gft_stack_shape *shape = &sink->planes.shape;
    const char *code = stack_type_code(shape->type);
    if (sink->format == IMAGE_NPY) {
        size_t sizes[GFT_MAX_AXES];
        for (uint32_t k = 0; k < shape->axes; k++)
            sizes[k] = shape->sizes[k];
        return npy_header_write(sink->output, code, sizes, shape->axes);
    }
    char description[16 * (GFT_MAX_AXES + 1)];
    describe(sink, description, sizeof description);
    const uint32_t samples = samples_per_pixel(shape);
    const tiff_plan plan = {.pages = stack_planes(shape) / samples,
                            .width = stack_width(shape),
                            .height = stack_height(shape),
                            .samples = samples,
                            .bits = 8 * (uint32_t)gft_sample_size(shape->type),
                            .kind = code[0],
                            .is_planar = samples > interleaved_planes(sink),
                            .is_rgb = samples == 3 && shape->type == GFT_UINT8,
                            .description = description};
    return write_tiff_directories(sink->output, &plan);
}

bool stack_sink_open(stack_sink *sink, const char *path, image_format format,
                     const gft_stack_shape *shape)
{
    image_report report = {0};
    const uint64_t bytes = stack_planes(shape) * stack_plane_bytes(shape);
    *sink = (stack_sink){path, format, output_open(path), .planes.shape = *shape};
    sink->stack = stack_destination(&sink->planes);
    sink->is_direct =
        bytes > SEEKABLE_MEMORY && interleaved_planes(sink) == 1 && output_is_staged(path);
    if (!sink->output)
        return false;
    if (!sink->is_direct)
        return image_report_print(&report, output_name(path),
                                  stack_make_room(&sink->planes, &report));
    stack_file *planes = &sink->planes;
    planes->start = write_header(sink);
    planes->plane_step = stack_plane_bytes(shape);
    planes->bytes = (seekable){planes->start + bytes, NULL, fileno(sink->output)};
    errno = seekable_extend(planes->bytes.descriptor, planes->bytes.size);
    return errno == 0 || cli_errno(path, "cannot write");
}

/* Takes the copy as pages, each of `count` planes to interleave. Returns 0 or an errno value. */
static int write_samples(const stack_sink *sink, size_t count)
{
    const stack_file *planes = &sink->planes;
    const size_t size = gft_sample_size(planes->shape.type);
    const uint64_t plane_bytes = count > 1 ? planes->plane_step : planes->bytes.size;
    const size_t most = STACK_BATCH / (count * size) * size;
    uint8_t *run = gft_alloc(most, 1 + count);
    int error = run ? 0 : ENOMEM;
    for (uint64_t page = 0; page < planes->bytes.size; page += count * plane_bytes) {
        for (uint64_t at = 0; !error && at < plane_bytes && !ferror(sink->output); at += most) {
            const size_t bytes = plane_bytes - at < most ? (size_t)(plane_bytes - at) : most;
            for (size_t k = 0; !error && k < count; k++) {
                error = seekable_read(&planes->bytes, page + k * plane_bytes + at, run, bytes);
                if (count > 1)
                    samples_copy(run + most + k * size, count, run, 1, bytes / size, size);
            }
            fwrite(count > 1 ? run + most : run, count, bytes, sink->output);
        }
    }
    free(run);
    return error;
}

bool stack_sink_close(stack_sink *sink, bool is_whole)
{
    image_report report = {0};
    int error = sink->planes.error;
    if (sink->is_direct) {
        errno = error;
        return error ? cli_errno(sink->path, "cannot write")
                     : is_whole && output_close(sink->output);
    }
    if (!error && is_whole) {
        write_header(sink);
        error = write_samples(sink, interleaved_planes(sink));
    }
    stack_close(&sink->planes);
    return image_report_print(&report, output_name(sink->path),
                              stack_check_errno(error == ENOMEM ? error : -error, &report)) &&
           is_whole && output_close(sink->output);
}
