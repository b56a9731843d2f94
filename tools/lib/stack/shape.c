#include "tools/lib/stack/internal.h"

static const struct {
    const char *code, *name;
} types[] = {[GFT_UINT8] = {"u1", "uint8"},     [GFT_INT8] = {"i1", "int8"},
             [GFT_UINT16] = {"u2", "uint16"},   [GFT_INT16] = {"i2", "int16"},
             [GFT_FLOAT32] = {"f4", "float32"}, [GFT_FLOAT64] = {"f8", "float64"}};

const char *stack_type_name(gft_sample_type type)
{
    return types[type].name;
}

const char *stack_type_code(gft_sample_type type)
{
    return types[type].code;
}

bool stack_type_of(char kind, size_t bits, gft_sample_type *type, image_report *report)
{
    char name[32] = "bool";
    for (*type = GFT_UINT8; *type <= GFT_FLOAT64; ++*type)
        if (types[*type].code[0] == kind && 8 * gft_sample_size(*type) == bits)
            return true;
    if (kind != 'b')
        snprintf(name, sizeof name, "%s%zu",
                 kind == 'f'   ? "float"
                 : kind == 'i' ? "int"
                               : "uint",
                 bits);
    return report_error(report,
                        "its samples are %s; a stack holds uint8, int8, uint16, int16, float32 or "
                        "float64, so convert them first",
                        name);
}

uint64_t stack_planes(const gft_stack_shape *shape)
{
    uint64_t planes = 1;
    for (uint32_t k = 0; k + 2 < shape->axes; k++)
        planes *= shape->sizes[k];
    return planes;
}

stack_text stack_shape_text(const gft_stack_shape *shape)
{
    stack_text result = {""};
    for (size_t k = 0, used = 0; k < shape->axes; k++)
        used += (size_t)snprintf(result.text + used, sizeof result.text - used, "%s%u",
                                 k ? "x" : "", shape->sizes[k]);
    return result;
}

void stack_shape_json(cJSON *object, const gft_stack_shape *shape)
{
    json_count(object, "width", stack_width(shape));
    json_count(object, "height", stack_height(shape));
    json_count(object, "planes", stack_planes(shape));
    cJSON *sizes = json_array(object, "shape");
    for (uint32_t k = 0; k < shape->axes; k++)
        json_count(sizes, NULL, shape->sizes[k]);
    json_text(object, "type", stack_type_name(shape->type));
}

double stack_working_bytes(const gft_stack_shape *shape)
{
    return fmin(24 * (double)gft_stack_samples(shape), 512 << 20);
}

bool stack_check_shape(const gft_stack_shape *shape, uint64_t max_samples, image_report *report)
{
    const uint64_t samples = gft_stack_samples(shape);
    if (samples == 0)
        return report_error(report,
                            "a stack cannot be %s: its planes have 1 to %d pixels on a side, and "
                            "it has up to 2^48 samples",
                            stack_shape_text(shape).text, GFT_MAX_SIDE);
    return samples <= max_samples ||
           report_error(report,
                        "%s is over the limit of %" PRIu64 " samples; --max-pixels raises it",
                        stack_shape_text(shape).text, max_samples);
}
