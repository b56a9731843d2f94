/* The public encoder: checks its arguments, and turns a quality into a step. */
#include "codec/base/image.h"
#include "codec/encoder/drawing.h"
#include "codec/encoder/stream.h"
#include "codec/encoder/target.h"
#include "codec/model/stack.h"
#include "codec/stack/stack.h"

#include <math.h>

gft_encode_options gft_encode_defaults(void)
{
    return (gft_encode_options){
        .target = GFT_TARGET_QUALITY, .value = 75, .effort = GFT_DEFAULT_EFFORT};
}

void gft_encoded_free(gft_encoded *encoded)
{
    if (!encoded)
        return;
    free(encoded->data);
    *encoded = (gft_encoded){0};
}

static bool target_is_valid(gft_target target, double value)
{
    if (target == GFT_TARGET_QUALITY)
        return value >= 0 && value <= 100;
    if (target == GFT_TARGET_MAX_ERROR)
        return value >= 0 && isfinite(value);
    if (target == GFT_TARGET_STEP)
        return value >= GFT_MIN_STEP && value <= GFT_MAX_STEP;
    return (target == GFT_TARGET_PSNR || target == GFT_TARGET_BPP) && value > 0 && isfinite(value);
}

static bool options_are_valid(const gft_encode_options *options)
{
    const gft_encode_options defaults = gft_encode_defaults();
    return target_is_valid(options->target, options->value) && options->effort >= 1 &&
           options->effort <= GFT_MAX_EFFORT && options->threads >= 0 && options->alpha_step >= 0 &&
           options->alpha_step <= GFT_MAX_STEP &&
           memcmp(options->reserved, defaults.reserved, sizeof defaults.reserved) == 0;
}

gft_status gft_encode(const gft_image *image, const gft_model *model,
                      const gft_encode_options *options, gft_encoded *encoded)
{
    const gft_encode_options defaults = gft_encode_defaults();
    if (!encoded)
        return GFT_BAD_ARGUMENT;
    *encoded = (gft_encoded){0};
    options = options ? options : &defaults;
    if (!options_are_valid(options) || !gft_image_is_valid(image))
        return GFT_BAD_ARGUMENT;
    if (options->target == GFT_TARGET_MAX_ERROR)
        return gft_encode_bounded_picture(image, options, encoded);
    gft_encoding encoding = {.image = image,
                             .model = model ? model : gft_model_builtin(),
                             .dsp = gft_dsp_find(options->cpu),
                             .threads = options->threads,
                             .step = options->value,
                             .alpha_step = options->alpha_step,
                             .lambda_scale = 1,
                             .cancel = options->cancel};
    if (!encoding.dsp)
        return GFT_UNSUPPORTED_CPU;
    if (!gft_model_can_code(encoding.model))
        return gft_model_planes(encoding.model) ? GFT_MODEL_MISFITS : GFT_MODEL_CANNOT_CODE;
    const gft_format *format = gft_model_format(encoding.model->version);
    encoding.effort = gft_effort_of(options->effort, format);
    encoding.regions = format->regions && gft_image_has_regions(image);
    if (options->target == GFT_TARGET_PSNR || options->target == GFT_TARGET_BPP)
        return gft_encode_to_target(&encoding, options->target, options->value, encoded);
    if (options->target == GFT_TARGET_QUALITY)
        encoding.step = gft_step_of_quality(options->value, image->max_value,
                                            (double)gft_image_range(image).span / image->max_value);
    return gft_encode_measured(&encoding, encoded);
}

gft_stack_options gft_stack_defaults(void)
{
    return (gft_stack_options){.encode = gft_encode_defaults()};
}

gft_status gft_stack_encode(const gft_stack *stack, const gft_model *model,
                            const gft_stack_options *options, gft_encoded *encoded)
{
    const gft_stack_options defaults = gft_stack_defaults();
    if (!encoded)
        return GFT_BAD_ARGUMENT;
    *encoded = (gft_encoded){0};
    options = options ? options : &defaults;
    if (!options_are_valid(&options->encode) || !(options->peak >= 0 && isfinite(options->peak)) ||
        (unsigned)options->across > GFT_ACROSS_NONE ||
        memcmp(options->reserved, defaults.reserved, sizeof defaults.reserved) != 0 || !stack ||
        !gft_stack_samples(&stack->shape) || (!stack->samples && !stack->transfer))
        return GFT_BAD_ARGUMENT;
    const gft_stack_model *trained = gft_as_stack_model(model);
    if (trained && trained->planes != gft_stack_extents(&stack->shape).planes)
        return GFT_MODEL_MISFITS;
    if (options->encode.target == GFT_TARGET_MAX_ERROR)
        return gft_encode_planes(stack, NULL, NULL, options, encoded);
    model = model ? model : gft_model_builtin();
    if (!trained && !gft_model_can_code(model))
        return GFT_MODEL_CANNOT_CODE;
    if (!options->learner &&
        (options->across == GFT_ACROSS_KLT || (options->across == GFT_ACROSS_GRAPH && !trained)))
        return GFT_BAD_ARGUMENT;
    return gft_encode_planes(stack, NULL, model, options, encoded);
}
