#include "tools/lib/stack/internal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool starts_a_stack(const uint8_t *start, size_t size)
{
    const char *name;
    const signature_kind kind = signature_of(start, size, &name);
    return kind == SIGNATURE_NPY || kind == SIGNATURE_TIFF;
}

bool stack_is_likely(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (dot && (!strcasecmp(dot, ".npy") || !strcasecmp(dot, ".tif") || !strcasecmp(dot, ".tiff")))
        return true;
    const signature_kind kind = signature_of_file(path);
    return kind == SIGNATURE_NPY || kind == SIGNATURE_TIFF;
}

static bool read_any(const stack_reader *in)
{
    uint8_t start[SIGNATURE_BYTES];
    const size_t size = in->input->size < sizeof start ? (size_t)in->input->size : sizeof start;
    const char *name;
    if (size == 0)
        return report_error(in->report, "the file is empty");
    if (!stack_check_errno(seekable_read(in->input, 0, start, size), in->report))
        return false;
    const signature_kind kind = signature_of(start, size, &name);
    if (kind == SIGNATURE_NPY || kind == SIGNATURE_TIFF)
        return kind == SIGNATURE_NPY ? stack_read_npy(in) : stack_read_tiff(in);
    if (kind < SIGNATURE_UNSUPPORTED)
        return report_error(in->report,
                            "--stack takes .npy and TIFF; leave it out for a %s picture", name);
    return report_error(in->report, "--stack takes .npy and TIFF, and this is %s",
                        name ? name : "neither");
}

bool stack_parse(seekable *bytes, const stack_reading *reading, stack_file *file,
                 image_report *report)
{
    *file = (stack_file){0};
    *report = (image_report){0};
    const bool ok = read_any(&(stack_reader){bytes, reading, file, report}) && !report->error[0];
    if (ok && file->bytes.size == 0) {
        file->bytes = *bytes;
        *bytes = (seekable){0};
    }
    seekable_close(bytes);
    if (!ok)
        stack_close(file);
    return ok;
}

bool stack_open(const char *path, const stack_reading *reading, stack_file *file,
                image_report *report)
{
    seekable bytes;
    *file = (stack_file){0};
    *report = (image_report){0};
    return stack_check_errno(seekable_open(path, starts_a_stack, &bytes), report) &&
           stack_parse(&bytes, reading, file, report);
}

bool stack_read(const char *path, uint64_t max_samples, gft_stack *stack, image_report *report)
{
    stack_file file;
    *stack = (gft_stack){0};
    if (!stack_open(path, &(stack_reading){.max_samples = max_samples}, &file, report))
        return false;
    const size_t planes = (size_t)stack_planes(&file.shape);
    const size_t bytes = (size_t)stack_plane_bytes(&file.shape);
    uint8_t *samples = gft_alloc(planes, bytes);
    gft_window window = {.width = stack_width(&file.shape), .height = stack_height(&file.shape)};
    bool ok = samples || report_out_of_memory(report);
    for (; ok && window.plane < planes; window.plane++)
        ok = stack_check_errno(stack_get(&file, &window, samples + window.plane * bytes), report);
    if (ok)
        *stack = (gft_stack){.shape = file.shape, .samples = samples};
    else
        free(samples);
    stack_close(&file);
    return ok;
}
