#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

double stack_sample(gft_sample_type type, const void *samples, size_t index)
{
    switch (type) {
    case GFT_UINT8:
        return ((const uint8_t *)samples)[index];
    case GFT_INT8:
        return ((const int8_t *)samples)[index];
    case GFT_UINT16:
        return ((const uint16_t *)samples)[index];
    case GFT_INT16:
        return ((const int16_t *)samples)[index];
    case GFT_FLOAT32:
        return ((const float *)samples)[index];
    default:
        return ((const double *)samples)[index];
    }
}

static bool open_stack(const evaluation *eval, const char *path, stack_file *file,
                       image_report *report)
{
    const uint64_t limit = eval->limits.max_pixels;
    return stack_open(path,
                      &(stack_reading){.max_samples = limit == image_default_limits().max_pixels
                                                          ? STACK_MAX_SAMPLES
                                                          : limit},
                      file, report);
}

bool scored_stack_reopen(const evaluation *eval, const scored_image *stack, stack_file *file,
                         image_report *report)
{
    if (!open_stack(eval, stack->path, file, report))
        return false;
    if (memcmp(&file->shape, &stack->stack, sizeof file->shape) == 0)
        return true;
    stack_close(file);
    *report = (image_report){.error = "the file changed during the run"};
    return false;
}

bool scored_stack_rows(stack_file *file, stack_row_visitor *visit, void *context)
{
    const gft_stack source = stack_source(file);
    const uint32_t width = stack_width(&file->shape), height = stack_height(&file->shape);
    void *row = gft_alloc(width, gft_sample_size(file->shape.type));
    bool ok = row;
    for (uint64_t line = 0; ok && line < stack_planes(&file->shape) * height; line++) {
        const gft_window window = {line / height, 0, (uint32_t)(line % height), width, 1};
        ok =
            source.transfer(source.context, &window, row) == GFT_OK && visit(context, &window, row);
    }
    free(row);
    return ok;
}

typedef struct stack_survey {
    gft_sample_type type;
    double least, most;
    uLong crc, adler;
} stack_survey;

static bool survey_row(void *context, const gft_window *window, void *row)
{
    stack_survey *seen = context;
    for (size_t i = 0; i < window->width; i++) {
        const double sample = stack_sample(seen->type, row, i);
        seen->least = isfinite(sample) && sample < seen->least ? sample : seen->least;
        seen->most = isfinite(sample) && sample > seen->most ? sample : seen->most;
    }
    seen->crc = crc32_z(seen->crc, row, window->width * gft_sample_size(seen->type));
    seen->adler = adler32_z(seen->adler, row, window->width * gft_sample_size(seen->type));
    return true;
}

/* NULL, or why it cannot be scored. */
static const char *describe_stack(stack_file *file, scored_image *stack)
{
    const gft_stack_shape *shape = &file->shape;
    stack_survey seen = {shape->type, INFINITY, -INFINITY, stack_width(shape), 1};
    if (!scored_stack_rows(file, survey_row, &seen))
        return "its samples cannot be read";
    stack->stack = *shape;
    stack->width = stack_width(shape);
    stack->height = stack_height(shape);
    stack->frames = (size_t)stack_planes(shape);
    stack->channels = 1;
    stack->least = seen.least;
    stack->peak = stack->range = seen.most - seen.least;
    stack->fingerprint = (uint64_t)seen.crc << 32 | seen.adler;
    /* A step of floats follows their range already. */
    const bool is_float = shape->type >= GFT_FLOAT32;
    stack->max_value = is_float ? 1 : (1U << 8 * gft_sample_size(shape->type)) - 1;
    if (!(stack->peak > 0 && isfinite(stack->peak)))
        return "its samples have no range, so it has no PSNR";
    stack->used = stack->extremes = (gft_level_range){0, is_float ? 1 : (uint32_t)stack->peak};
    return NULL;
}

bool scored_stacks_list(char *const *operands, size_t count, bool strict, corpus *list)
{
    static const corpus_kind stacks = {"stacks", stack_is_likely, false};
    return corpus_list_of(&stacks, operands, count, strict, list);
}

bool scored_stacks_survey(evaluation *eval, char *const *operands, size_t count)
{
    bool ok = scored_stacks_list(operands, count, eval->strict, &eval->files);
    for (size_t i = 0; ok && i < eval->files.count; i++) {
        scored_image stack = {.path = eval->files.items[i].path, .item = i};
        struct stat status;
        stack_file file;
        image_report report = {0};
        const char *fault = report.error;
        if (stat(stack.path, &status) != 0 || !S_ISREG(status.st_mode))
            return cli_error(input_name(stack.path),
                             "a stack is read many times, so it must be a plain file");
        if (open_stack(eval, stack.path, &file, &report)) {
            fault = describe_stack(&file, &stack);
            stack_close(&file);
        }
        scored_image *added = fault ? NULL : evaluation_add_image(eval);
        if (added)
            *added = stack;
        if (fault && eval->files.count == 1)
            return cli_error(stack.path, "%s", fault);
        ok = fault ? corpus_skip(&eval->files, stack.path, fault, report.out_of_memory)
                   : added != NULL;
    }
    return ok && (eval->image_count > 0 || cli_error(NULL, "no stack can be read"));
}
