#include "codec/gft.h"

const char *gft_version(void)
{
    return GFT_VERSION;
}

const char *gft_status_text(gft_status status)
{
    switch (status) {
    case GFT_OK:
        return "success";
    case GFT_BAD_ARGUMENT:
        return "an option or an image field is outside its range";
    case GFT_OUT_OF_MEMORY:
        return "out of memory";
    case GFT_OVER_LIMIT:
        return "larger than the limit on pixels or metadata";
    case GFT_NOT_A_STREAM:
        return "not a gft stream";
    case GFT_NOT_A_MODEL:
        return "not a gft model";
    case GFT_DAMAGED_STREAM:
        return "the stream is damaged or cut short";
    case GFT_DAMAGED_MODEL:
        return "the model is damaged or cut short";
    case GFT_NEWER_FORMAT:
        return "written in a newer format than this version reads";
    case GFT_WRONG_MODEL:
        return "the stream was made with another model";
    case GFT_UNSUPPORTED_CPU:
        return "that instruction set is unknown, or this machine lacks it";
    case GFT_TARGET_MISSED:
        return "no step reaches the target";
    case GFT_MODEL_CANNOT_CODE:
        return "the model's blocks are not 4x4, 8x8, 16x16 or 32x32, so it cannot code images";
    case GFT_CANCELLED:
        return "cancelled";
    case GFT_IS_A_STACK:
        return "the stream holds a stack, and not a picture";
    case GFT_BOUND_TOO_FINE:
        return "the bound on the error is finer than the codec can hold for these floats";
    case GFT_MODEL_MISFITS:
        return "the model was trained on stacks of another shape";
    }
    return "unknown status";
}
