#include "tools/lib/kernels/c_header.h"

#include "tools/lib/cli/output.h"

#include <stdint.h>

enum {
    NUMBERS_A_LINE = 16,
    INDENT = 4
};

static void print_name(FILE *out, const char *name)
{
    for (; *name; name++)
        fputc(*name == '.' ? '_' : *name, out);
}

FILE *c_header_open(const char *path, const char *comment, const char *guard)
{
    FILE *out = output_open(path);
    if (!out)
        return NULL;
    fprintf(out, "%s\n#ifndef ", comment);
    print_name(out, guard);
    fputs("\n#define ", out);
    print_name(out, guard);
    fputs("\n\n#include <stdint.h>\n", out);
    return out;
}

bool c_header_close(FILE *out)
{
    fputs("\n#endif\n", out);
    return output_close(out);
}

/* `at` counts the values that are printed. */
static void print_row(FILE *out, const c_array *array, int indent, size_t *at)
{
    fputc('{', out);
    for (size_t i = 0; i < array->shape[array->dimensions - 1]; i++, ++*at) {
        if (i > 0 && i % NUMBERS_A_LINE == 0)
            fprintf(out, ",\n%*s ", indent, "");
        else if (i > 0)
            fputs(", ", out);
        fprintf(out, "%d",
                array->narrow ? ((const int8_t *)array->values)[*at]
                              : ((const int16_t *)array->values)[*at]);
    }
    fputc('}', out);
}

static void print_level(FILE *out, const c_array *array, size_t level, size_t *at)
{
    const int indent = INDENT * (int)level;
    if (level + 1 == array->dimensions) {
        print_row(out, array, indent, at);
        return;
    }
    fputs("{\n", out);
    for (size_t i = 0; i < array->shape[level]; i++) {
        if (level == 0 && array->note) {
            fprintf(out, "%*s/* ", INDENT, "");
            array->note(out, array->context, i);
            fputs(" */\n", out);
        }
        fprintf(out, "%*s", indent + INDENT, "");
        print_level(out, array, level + 1, at);
        fputs(",\n", out);
    }
    fprintf(out, "%*s}", indent, "");
}

void c_header_array(FILE *out, const c_array *array)
{
    size_t at = 0;
    if (array->comment)
        fprintf(out, "\n/* %s */", array->comment);
    fprintf(out, "\nstatic const %s ", array->type);
    print_name(out, array->name);
    for (size_t d = 0; d < array->dimensions; d++)
        fprintf(out, "[%zu]", array->shape[d]);
    fputs(" = ", out);
    print_level(out, array, 0, &at);
    fputs(";\n", out);
}
