/* Kernels from a folder, and to a folder or a C header. */
#include "tools/gft-design/design.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/kernels/c_header.h"
#include "tools/lib/kernels/folder.h"

#include <ctype.h>
#include <string.h>

enum {
    MOST_ARRAYS = GFT_MAX_TABLES * GFT_PARTS
};

typedef struct reading {
    gft_designer *designer;
    gft_kernels **kernels;
} reading;

static bool take_target(void *context, const char *path, const char *text)
{
    const reading *job = context;
    return gft_kernels_new(job->designer, text, job->kernels) == GFT_DESIGN_OK ||
           cli_error(path, "%s", gft_designer_error(job->designer));
}

static const char *wanted_table(void *context, size_t index)
{
    const reading *job = context;
    return gft_kernels_name(*job->kernels, index);
}

static bool take_table(void *context, const char *path, const char *name, const table *values)
{
    const reading *job = context;
    return gft_kernels_set(job->designer, *job->kernels, name, values->values, values->dimensions,
                           values->shape) == GFT_DESIGN_OK ||
           cli_error(path, "%s", gft_designer_error(job->designer));
}

bool design_folder_read(gft_designer *designer, const char *folder, gft_kernels **kernels)
{
    return kernel_folder_read(folder, &(kernel_reader){.context = &(reading){designer, kernels},
                                                       .target = take_target,
                                                       .wanted = wanted_table,
                                                       .array = take_table});
}

/* The integer tables come first. Returns the count. */
static size_t list_arrays(const gft_kernels *kernels, kernel_array arrays[MOST_ARRAYS])
{
    static const npy_type types[] = {[GFT_ARRAY_INT8] = NPY_INT8,
                                     [GFT_ARRAY_INT16] = NPY_INT16,
                                     [GFT_ARRAY_FLOAT32] = NPY_FLOAT32};
    size_t count = 0;
    for (const char *name; (name = gft_kernels_name(kernels, count)); count++) {
        kernel_array *array = &arrays[count];
        gft_array_type type = GFT_ARRAY_INT8;
        array->name = name;
        array->data = gft_kernels_get(kernels, name, &type, &array->dimensions, array->shape);
        array->type = types[type];
    }
    return count;
}

bool design_folder_check(gft_designer *designer, const char *folder)
{
    kernel_array arrays[MOST_ARRAYS];
    gft_kernels *blank = NULL;
    const bool ok = gft_kernels_new(designer, NULL, &blank) == GFT_DESIGN_OK
                        ? kernel_folder_check(folder, arrays, list_arrays(blank, arrays))
                        : cli_out_of_memory(folder);
    gft_kernels_free(blank);
    return ok;
}

bool design_folder_write(const gft_kernels *kernels, const char *folder)
{
    kernel_array arrays[MOST_ARRAYS];
    return kernel_folder_write(folder, &(kernel_folder){.arrays = arrays,
                                                        .count = list_arrays(kernels, arrays),
                                                        .target = gft_kernels_target(kernels),
                                                        .report = gft_kernels_report(kernels)});
}

static void print_table(FILE *out, const gft_array *array, const char *layout)
{
    char name[sizeof array->name + 8];
    const bool narrow = array->type == GFT_ARRAY_INT8;
    c_array declared = {.type = narrow ? "int8_t" : "int16_t",
                        .name = name,
                        .comment = layout,
                        .values = array->data,
                        .narrow = narrow,
                        .dimensions = array->dimensions};
    snprintf(name, sizeof name, "gft_%s", array->name);
    memcpy(declared.shape, array->shape, sizeof declared.shape);
    c_header_array(out, &declared);
}

bool design_header_write(const gft_kernels *kernels, const char *path)
{
    const bool givens = kernels->target->family == GFT_GIVENS;
    char guard[sizeof kernels->arrays[0][0].name + 8];
    snprintf(guard, sizeof guard, "GFT_%s_H", kernels->arrays[0][GFT_MATRICES].name);
    for (char *at = guard; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    FILE *out = c_header_open(path, "/* Transform kernels from gft-design. */", guard);
    if (!out)
        return false;
    for (int t = 0; t < kernels->target->table_count; t++)
        print_table(out, &kernels->arrays[t][GFT_MATRICES],
                    givens ? "[set][kernel][rotation][a, b, cosine, sine]"
                           : "[set][kernel][output][input]");
    for (int t = 0; givens && t < kernels->target->table_count; t++)
        print_table(out, &kernels->arrays[t][GFT_ORDERS],
                    "[set][kernel][output]: the input that holds it at last");
    return c_header_close(out);
}
