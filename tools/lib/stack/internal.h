/* What the files of this folder share. Programs use stack.h and sink.h. */
#ifndef GFT_TOOLS_STACK_INTERNAL_H
#define GFT_TOOLS_STACK_INTERNAL_H

#include "tools/lib/image/internal.h"
#include "tools/lib/stack/stack.h"

enum {
    STACK_BATCH = 2 << 20 /* bytes that are rearranged at a time, within a CPU's cache */
};

/* ---- shape.c ---- */

/* `kind` is 'u', 'i' or 'f'. Reports a type that stacks cannot have. */
bool stack_type_of(char kind, size_t bits, gft_sample_type *type, image_report *report);

/* As in a .npy header: "u2". */
const char *stack_type_code(gft_sample_type type);

static inline uint64_t stack_plane_bytes(const gft_stack_shape *shape)
{
    return (uint64_t)stack_width(shape) * stack_height(shape) * gft_sample_size(shape->type);
}

/* ---- windows.c ---- */

/* Gives `file`, whose shape is set, zeros in memory or in a temporary file. */
bool stack_make_room(stack_file *file, image_report *report);

/* These return 0 or an errno value. */
int stack_get(const stack_file *file, const gft_window *window, void *samples);
int stack_put(const stack_file *file, const gft_window *window, const void *samples);

/* stack_source, to decode into. */
gft_stack stack_destination(stack_file *file);

/* Words a failure of seekable.h, and returns whether `error` is 0. */
bool stack_check_errno(int error, image_report *report);

void samples_swap_bytes(void *samples, size_t count, size_t size);

/* The steps count samples. */
void samples_copy(void *to, size_t to_step, const void *from, size_t from_step, size_t count,
                  size_t size);

/* ---- read_npy.c and read_tiff.c ---- */

typedef struct stack_reader {
    const seekable *input;
    const stack_reading *reading;
    stack_file *file; /* its bytes stay empty if the planes can be used where they are */
    image_report *report;
} stack_reader;

bool stack_read_npy(const stack_reader *in);
bool stack_read_tiff(const stack_reader *in);

static inline void stack_tell_progress(const stack_reader *in, double done)
{
    if (in->reading->progress)
        in->reading->progress(in->reading->context, done);
}

#endif
