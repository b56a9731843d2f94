#include "tools/gft-design/folder.h"

#include "tools/gft-design/design.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/npy.h"
#include "tools/lib/table/table.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool join(char path[PATH_MAX], const char *folder, const char *name, const char *ending)
{
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    return snprintf(path, PATH_MAX, "%s%s%s%s", folder, slash, name, ending) < PATH_MAX ||
           cli_error(folder, "the path is too long");
}

static bool read_table(gft_designer *designer, const char *folder, const char *name,
                       gft_kernels *kernels)
{
    char path[PATH_MAX];
    table values;
    if (!join(path, folder, name, ".npy") || !table_read(path, NULL, &values))
        return false;
    const bool ok = gft_kernels_set(designer, kernels, name, values.values, values.dimensions,
                                    values.shape) == GFT_DESIGN_OK ||
                    cli_error(path, "%s", gft_designer_error(designer));
    table_free(&values);
    return ok;
}

bool design_folder_read(gft_designer *designer, const char *folder, gft_kernels **kernels)
{
    char path[PATH_MAX];
    input_bytes saved = {0};
    if (!join(path, folder, "target", ".json") ||
        (access(path, F_OK) == 0 && !input_read(path, &saved)))
        return false;
    bool ok = gft_kernels_new(designer, (const char *)saved.data, kernels) == GFT_DESIGN_OK ||
              cli_error(path, "%s", gft_designer_error(designer));
    free(saved.data);
    for (size_t i = 0; ok && gft_kernels_name(*kernels, i); i++)
        ok = read_table(designer, folder, gft_kernels_name(*kernels, i), *kernels);
    return ok;
}

bool design_folder_check(gft_designer *designer, const char *folder)
{
    char path[PATH_MAX];
    gft_kernels *blank = NULL;
    bool ok = output_folder(folder) && (gft_kernels_new(designer, NULL, &blank) == GFT_DESIGN_OK ||
                                        cli_out_of_memory(folder));
    for (size_t i = 0; ok && gft_kernels_name(blank, i); i++)
        ok = join(path, folder, gft_kernels_name(blank, i), ".npy") && output_check(path);
    gft_kernels_free(blank);
    return ok && join(path, folder, "target", ".json") && output_check(path) &&
           join(path, folder, "report", ".json") && output_check(path);
}

typedef struct array {
    const char *name;
    const void *data;
    gft_array_type type;
    size_t dimensions, shape[GFT_ARRAY_MAX_DIMENSIONS];
} array;

static bool get_array(const gft_kernels *kernels, size_t index, array *to)
{
    to->name = gft_kernels_name(kernels, index);
    to->data = gft_kernels_get(kernels, to->name, &to->type, &to->dimensions, to->shape);
    return to->data != NULL;
}

static FILE *open_in(const char *folder, const char *name, const char *ending)
{
    char path[PATH_MAX];
    return join(path, folder, name, ending) ? output_open(path) : NULL;
}

static bool write_json(const char *folder, const char *name, const char *text)
{
    FILE *file = open_in(folder, name, ".json");
    if (file)
        fprintf(file, "%s\n", text);
    return file && output_close(file);
}

bool design_folder_write(const gft_kernels *kernels, const char *folder)
{
    static const npy_type types[] = {NPY_INT8, NPY_INT16, NPY_FLOAT32};
    array next;
    for (size_t i = 0; get_array(kernels, i, &next); i++) {
        FILE *file = open_in(folder, next.name, ".npy");
        if (!file)
            return false;
        npy_write(file, types[next.type], next.data, next.shape, next.dimensions);
        if (!output_close(file))
            return false;
    }
    return write_json(folder, "target", gft_kernels_target(kernels)) &&
           write_json(folder, "report", gft_kernels_report(kernels));
}

static void print_level(FILE *out, const array *table_array, size_t level, size_t *at)
{
    const bool is_row = level + 1 == table_array->dimensions;
    fputs(is_row ? "{" : "{\n", out);
    for (size_t i = 0; i < table_array->shape[level]; i++) {
        if (is_row) {
            fprintf(out, i ? ",%5d" : "%4d",
                    table_array->type == GFT_ARRAY_INT8
                        ? ((const int8_t *)table_array->data)[*at]
                        : ((const int16_t *)table_array->data)[*at]);
            ++*at;
            continue;
        }
        fprintf(out, "%*s", 4 * (int)(level + 1), "");
        print_level(out, table_array, level + 1, at);
        fputs(",\n", out);
    }
    fprintf(out, "%*s}", is_row ? 0 : 4 * (int)level, "");
}

static void print_identifier(FILE *out, const char *name, bool upper)
{
    for (; *name; name++)
        fputc(*name == '.' ? '_' : upper ? toupper((unsigned char)*name) : *name, out);
}

static void print_table(FILE *out, const array *table_array)
{
    const char *part = strchr(table_array->name, '.');
    const char *layout = !part                         ? "[output][input]"
                         : strcmp(part, ".order") == 0 ? "[output]: the input that holds it at last"
                                                       : "[rotation][a, b, cosine, sine]";
    size_t at = 0;
    fprintf(out, "\n/* [set][kernel]%s */\nstatic const int%d_t gft_", layout,
            table_array->type == GFT_ARRAY_INT8 ? 8 : 16);
    print_identifier(out, table_array->name, false);
    for (size_t d = 0; d < table_array->dimensions; d++)
        fprintf(out, "[%zu]", table_array->shape[d]);
    fputs(" = ", out);
    print_level(out, table_array, 0, &at);
    fputs(";\n", out);
}

bool design_header_write(const gft_kernels *kernels, const char *path)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    fputs("/* Transform kernels from gft-design. */\n", out);
    for (int line = 0; line < 2; line++) {
        fputs(line ? "#define GFT_" : "#ifndef GFT_", out);
        print_identifier(out, gft_kernels_name(kernels, 0), true);
        fputs("_H\n", out);
    }
    fputs("\n#include <stdint.h>\n", out);
    array next;
    for (size_t i = 0; get_array(kernels, i, &next) && next.type != GFT_ARRAY_FLOAT32; i++)
        print_table(out, &next);
    fputs("\n#endif\n", out);
    return output_close(out);
}
