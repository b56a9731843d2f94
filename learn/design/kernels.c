#include "learn/design/kernels.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"
#include "learn/design/fit.h"

#include <cblas.h>
#include <cjson/cJSON.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROTATION_NUMBERS = sizeof(gft_integer_rotation) / sizeof(int16_t)
};

/* With no columns, the array has three dimensions. */
static bool make_array(gft_array *array, const gft_kernel_table *table, const char *ending,
                       gft_array_type type, int rows, int columns)
{
    static const size_t sizes[] = {[GFT_ARRAY_INT8] = sizeof(int8_t),
                                   [GFT_ARRAY_INT16] = sizeof(int16_t),
                                   [GFT_ARRAY_FLOAT32] = sizeof(float)};
    *array = (gft_array){
        .type = type,
        .dimensions = columns ? 4 : 3,
        .shape = {(size_t)table->sets, (size_t)table->kernels, (size_t)rows, (size_t)columns},
        .each = (size_t)rows * (size_t)(columns ? columns : 1)};
    snprintf(array->name, sizeof array->name, "%s%s", table->name, ending);
    array->data = gft_alloc(array->shape[0] * array->shape[1] * array->each, sizes[type]);
    return array->data != NULL;
}

static bool make_arrays(const gft_design_target *target, const gft_kernel_table *table,
                        bool trained, gft_array *arrays)
{
    const gft_array_type type =
        gft_kernel_table_item_size(target, table) == 1 ? GFT_ARRAY_INT8 : GFT_ARRAY_INT16;
    if (trained && !make_array(&arrays[GFT_LAPLACIANS], table, ".laplacian", GFT_ARRAY_FLOAT32,
                               table->nodes, table->nodes))
        return false;
    if (target->family != GFT_GIVENS)
        return make_array(&arrays[GFT_MATRICES], table, "", type, table->outputs, table->inputs);
    return make_array(&arrays[GFT_MATRICES], table, ".rotations", type, gft_rotation_count(table),
                      ROTATION_NUMBERS) &&
           make_array(&arrays[GFT_ORDERS], table, ".order", type, table->outputs, 0);
}

gft_kernels *gft_kernels_make(gft_design_target *target, bool trained, gft_fault *fault)
{
    gft_kernels *kernels = target ? gft_alloc(1, sizeof *kernels) : NULL;
    if (!kernels) {
        gft_target_free(target);
        gft_fail_memory(fault);
        return NULL;
    }
    kernels->target = target;
    kernels->target_text = cJSON_Print(target->json);
    if (trained)
        kernels->histories = gft_alloc((size_t)target->kernel_count, sizeof *kernels->histories);
    bool ok = kernels->target_text && (!trained || kernels->histories);
    for (int t = 0; ok && t < target->table_count; t++)
        ok = make_arrays(target, &target->tables[t], trained, kernels->arrays[t]);
    if (ok)
        return kernels;
    gft_kernels_free(kernels);
    gft_fail_memory(fault);
    return NULL;
}

void gft_kernels_free(gft_kernels *kernels)
{
    if (!kernels)
        return;
    for (int t = 0; t < GFT_MAX_TABLES; t++)
        for (int part = 0; part < GFT_PARTS; part++)
            free(kernels->arrays[t][part].data);
    gft_target_free(kernels->target);
    cJSON_free(kernels->target_text);
    cJSON_free(kernels->report_text);
    free(kernels->report);
    free(kernels->histories);
    free(kernels);
}

static void put_integer(const gft_array *array, size_t at, int value)
{
    if (array->type == GFT_ARRAY_INT8)
        ((int8_t *)array->data)[at] = (int8_t)value;
    else
        ((int16_t *)array->data)[at] = (int16_t)value;
}

void gft_array_read(const gft_array *array, int index, int16_t *values)
{
    for (size_t i = 0, at = (size_t)index * array->each; i < array->each; i++, at++)
        values[i] = (int16_t)(array->type == GFT_ARRAY_INT8 ? ((const int8_t *)array->data)[at]
                                                            : ((const int16_t *)array->data)[at]);
}

void gft_array_write(const gft_array *array, int index, const int16_t *values)
{
    for (size_t i = 0; i < array->each; i++)
        put_integer(array, (size_t)index * array->each + i, values[i]);
}

/* The index is table * GFT_PARTS + part, or -1. */
static int find_array(const gft_kernels *kernels, const char *name)
{
    for (int index = 0; kernels && name && index < GFT_MAX_TABLES * GFT_PARTS; index++) {
        const gft_array *array = &kernels->arrays[index / GFT_PARTS][index % GFT_PARTS];
        if (array->data && strcmp(array->name, name) == 0)
            return index;
    }
    return -1;
}

const char *gft_kernels_name(const gft_kernels *kernels, size_t index)
{
    for (int part = 0; kernels && part < GFT_PARTS; part++)
        for (int t = 0; t < GFT_MAX_TABLES; t++)
            if (kernels->arrays[t][part].data && index-- == 0)
                return kernels->arrays[t][part].name;
    return NULL;
}

const void *gft_kernels_get(const gft_kernels *kernels, const char *name, gft_array_type *type,
                            size_t *dimensions, size_t shape[GFT_ARRAY_MAX_DIMENSIONS])
{
    const int index = find_array(kernels, name);
    if (index < 0)
        return NULL;
    const gft_array *array = &kernels->arrays[index / GFT_PARTS][index % GFT_PARTS];
    if (type)
        *type = array->type;
    if (dimensions)
        *dimensions = array->dimensions;
    if (shape)
        memcpy(shape, array->shape, sizeof array->shape);
    return array->data;
}

const char *gft_kernels_target(const gft_kernels *kernels)
{
    return kernels ? kernels->target_text : NULL;
}

const char *gft_kernels_report(const gft_kernels *kernels)
{
    return kernels ? kernels->report_text : NULL;
}

static const char *show_shape(const size_t *shape, size_t dimensions, char text[128])
{
    text[0] = 0;
    for (size_t d = 0; d < dimensions && d < GFT_ARRAY_MAX_DIMENSIONS; d++)
        snprintf(text + strlen(text), 128 - strlen(text), d ? " x %zu" : "%zu", shape[d]);
    return text;
}

bool gft_kernels_fill(gft_kernels *kernels, const char *name, const double *values,
                      size_t dimensions, const size_t *shape, gft_fault *fault)
{
    const int index = find_array(kernels, name);
    if (index < 0 || index % GFT_PARTS == GFT_LAPLACIANS)
        return GFT_REFUSE(fault, GFT_SUBJECT_BASE, "%s has no table %s", kernels->target->name,
                          name);
    const gft_kernel_table *table = &kernels->target->tables[index / GFT_PARTS];
    const gft_array *array = &kernels->arrays[index / GFT_PARTS][index % GFT_PARTS];
    char given[128], wanted[128];
    if (dimensions != array->dimensions ||
        memcmp(shape, array->shape, dimensions * sizeof *shape) != 0)
        return GFT_REFUSE(fault, GFT_SUBJECT_BASE, "the table %s is %s, but %s needs %s", name,
                          show_shape(shape, dimensions, given), kernels->target->name,
                          show_shape(array->shape, array->dimensions, wanted));
    const size_t count = shape[0] * shape[1] * array->each;
    for (size_t i = 0; i < count; i++) {
        const bool is_index = kernels->target->family == GFT_GIVENS &&
                              (index % GFT_PARTS == GFT_ORDERS || i % ROTATION_NUMBERS < 2);
        const int most = (is_index ? table->inputs : 1 << (table->bits - 1)) - 1;
        const int least = is_index ? 0 : -most - 1;
        if (!(values[i] >= least && values[i] <= most) || values[i] != floor(values[i]))
            return GFT_REFUSE(fault, GFT_SUBJECT_BASE,
                              "the table %s holds %g, which is not a whole number from %d to %d",
                              name, values[i], least, most);
    }
    for (size_t i = 0; i < count; i++)
        put_integer(array, i, (int)values[i]);
    return true;
}

/* Sets the first outputs x inputs of `matrix`, which has room for two squares. Returns the largest
 * sum of magnitudes that the forward or the inverse transform accumulates for inputs of 1. */
static double unscale(const gft_kernels *kernels, gft_place place, int16_t *integers,
                      double *matrix)
{
    const gft_kernel_table *table = place.table;
    const int n = table->inputs, m = table->outputs;
    double peak = 0;
    gft_array_read(gft_kernels_array(kernels, table, GFT_MATRICES), place.index, integers);
    if (kernels->target->family == GFT_GIVENS) {
        peak = gft_rotations_multiply(table, (const gft_integer_rotation *)(const void *)integers,
                                      matrix + n * n);
        gft_array_read(gft_kernels_array(kernels, table, GFT_ORDERS), place.index, integers);
        for (int k = 0; k < m; k++)
            cblas_dcopy(n, matrix + n * n + integers[k] * n, 1, matrix + k * n, 1);
    } else {
        for (int i = 0; i < m * n; i++)
            matrix[i] = integers[i] / table->scale;
    }
    for (int k = 0; k < m; k++)
        peak = fmax(peak, table->scale * cblas_dasum(n, matrix + k * n, 1));
    for (int i = 0; i < n; i++)
        peak = fmax(peak, table->scale * cblas_dasum(m, matrix + i, n));
    return peak;
}

/* A codec's table may have room for outputs that no block keeps, and zeros there. */
static int used_outputs(const gft_design_target *target, gft_place place)
{
    const gft_kernel_table *table = place.table;
    int used = 0;
    for (int r = 0; target->family != GFT_SEPARABLE && r < table->rule_count; r++)
        used = gft_max(used, table->rules[r].keep[table->primary_of_set[place.set]]);
    return used > 0 ? used : table->outputs;
}

bool gft_kernels_rows(const gft_kernels *kernels, int number, float *rows, gft_precision *precision)
{
    const gft_place place = gft_target_place(kernels->target, number);
    const int n = place.table->inputs, m = place.table->outputs;
    const int used = used_outputs(kernels->target, place);
    const gft_array *array = gft_kernels_array(kernels, place.table, GFT_MATRICES);
    int16_t *integers = gft_alloc(array->each + (size_t)m, sizeof *integers);
    double *matrix = gft_alloc(2 * (size_t)n * (size_t)n, sizeof *matrix);
    const bool ok = integers && matrix;
    const double peak = ok ? unscale(kernels, place, integers, matrix) : 0;
    double squares = 0;
    for (int k = 0; ok && k < m; k++) {
        for (int i = 0; rows && i < n; i++)
            rows[k * place.table->nodes + place.inputs[i]] = (float)matrix[k * n + i];
        for (int j = 0; precision && k < used && j < used; j++)
            squares += pow(cblas_ddot(n, matrix + k * n, 1, matrix + j * n, 1) - (j == k), 2);
    }
    /* A sum of exactly a power of two needs the next bit, for -2^(bits - 1) times -1. */
    if (ok && precision)
        *precision = (gft_precision){.error = sqrt(squares / used),
                                     .accumulator_bits = kernels->target->input_bits +
                                                         ilogb(fmax(1, round(peak))) + 1,
                                     .norm = cblas_dnrm2(used * n, matrix, 1) / sqrt(used)};
    free(integers);
    free(matrix);
    return ok;
}

bool gft_kernels_worst(const gft_kernels *kernels, const gft_kernel_table *table,
                       gft_precision *worst)
{
    *worst = (gft_precision){0};
    for (int k = table->first; k < table->first + table->sets * table->kernels; k++) {
        gft_precision precision;
        if (!gft_kernels_rows(kernels, k, NULL, &precision))
            return false;
        *worst = precision.error > worst->error ? precision : *worst;
    }
    return true;
}

gft_design_status gft_kernels_picture(const gft_kernels *kernels, size_t table, size_t set,
                                      size_t kernel, size_t output, double *picture)
{
    if (!kernels || !picture || table >= (size_t)kernels->target->table_count)
        return GFT_DESIGN_BAD_ARGUMENT;
    const gft_kernel_table *layout = &kernels->target->tables[table];
    if (set >= (size_t)layout->sets || kernel >= (size_t)layout->kernels ||
        output >= (size_t)layout->outputs)
        return GFT_DESIGN_BAD_ARGUMENT;
    const int number = layout->first + (int)set * layout->kernels + (int)kernel;
    const size_t n = (size_t)layout->nodes;
    gft_domain domain;
    float *rows = gft_alloc((size_t)layout->outputs * n, sizeof *rows);
    const bool ok = gft_domain_open(&domain, kernels->target, number) && rows &&
                    gft_kernels_rows(kernels, number, rows, NULL);
    memset(picture, 0, n * sizeof *picture);
    for (size_t i = 0; ok && i < n; i++)
        cblas_daxpy((int)n, rows[output * n + i], domain.analysis + i * n, 1, picture, 1);
    gft_domain_close(&domain);
    free(rows);
    return ok ? GFT_DESIGN_OK : GFT_DESIGN_OUT_OF_MEMORY;
}
