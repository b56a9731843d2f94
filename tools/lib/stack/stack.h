/* Stacks in .npy and TIFF files, read a window at a time so that memory does not grow with them. */
#ifndef GFT_TOOLS_STACK_H
#define GFT_TOOLS_STACK_H

#include "codec/gftstack.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/seekable.h"
#include "tools/lib/image/image.h"

/* The default limit on the samples of a stack that is never whole in memory. */
#define STACK_MAX_SAMPLES ((uint64_t)1 << 36)

/* The values of --across, in the order of gft_across. */
#define STACK_ACROSS_NAMES "graph|klt|dct|none"

/* ---- shape.c ---- */

/* As NumPy names it: "uint16". */
const char *stack_type_name(gft_sample_type type);

static inline uint32_t stack_width(const gft_stack_shape *shape)
{
    return shape->sizes[shape->axes - 1];
}

static inline uint32_t stack_height(const gft_stack_shape *shape)
{
    return shape->sizes[shape->axes - 2];
}

uint64_t stack_planes(const gft_stack_shape *shape);

typedef struct stack_text {
    char text[12 * GFT_MAX_AXES];
} stack_text;

/* As "198x100x100". */
stack_text stack_shape_text(const gft_stack_shape *shape);

/* Adds "width", "height", "planes", "shape" and "type". */
void stack_shape_json(cJSON *object, const gft_stack_shape *shape);

/* About the memory that coding it takes. */
double stack_working_bytes(const gft_stack_shape *shape);

/* Refuses a shape that no stream can hold, or that has more samples than the limit. */
bool stack_check_shape(const gft_stack_shape *shape, uint64_t max_samples, image_report *report);

/* ---- windows.c ---- */

/* Planes that lie at even steps, row by row: in the input itself, or in a temporary copy. */
typedef struct stack_file {
    gft_stack_shape shape;
    seekable bytes;
    uint64_t start, plane_step; /* in bytes */
    bool swapped;               /* the bytes of a sample are not in the machine's order */
    int error;                  /* errno of a transfer that failed, which said GFT_CANCELLED */
} stack_file;

/* The library's view, to encode from. The file must stay where it is meanwhile. */
gft_stack stack_source(stack_file *file);

void stack_close(stack_file *file);

/* ---- read.c ----
 * The format is told by content. The path may be a pipe or "-". These print nothing and are
 * thread-safe; image_report_print prints the report. Its warning names the metadata dropped. */

typedef struct stack_reading {
    uint64_t max_samples;
    /* NULL, or told the share done, 0 to 1, if the file has to be unpacked first. */
    void (*progress)(void *context, double done);
    void *context;
} stack_reading;

/* A failure leaves nothing to close. */
bool stack_open(const char *path, const stack_reading *reading, stack_file *file,
                image_report *report);

/* stack_open for bytes that are already at hand, which it takes over. */
bool stack_parse(seekable *bytes, const stack_reading *reading, stack_file *file,
                 image_report *report);

/* Reads all the samples into memory; free stack->samples. */
bool stack_read(const char *path, uint64_t max_samples, gft_stack *stack, image_report *report);

/* Whether a file is a .npy or a TIFF, by its name or its content: for a corpus_kind. */
bool stack_is_likely(const char *path);

#endif
