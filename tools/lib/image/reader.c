#include "codec/gftbase.h"
#include "tools/lib/image/internal.h"

#include <string.h>

image_limits image_default_limits(void)
{
    return (image_limits){.max_pixels = 1U << 28, .max_metadata = 1U << 24};
}

bool reader_cut_short(reader *in)
{
    return report_error(in->report, "the file is cut short");
}

bool reader_check_size(reader *in, uint64_t width, uint64_t height)
{
    if (width == 0 || height == 0)
        return report_error(in->report, "the picture has no pixels");
    if (width > in->limits.max_pixels / height)
        return report_error(in->report, IMAGE_OVER_PIXEL_LIMIT, width, height,
                            in->limits.max_pixels);
    return true;
}

bool reader_check_profile_size(reader *in, uint64_t size)
{
    return size <= in->limits.max_metadata ||
           report_error(in->report, IMAGE_OVER_METADATA_LIMIT, in->limits.max_metadata);
}

bool reader_allocate(reader *in, uint32_t width, uint32_t height, uint32_t channels,
                     uint32_t max_value)
{
    if (!reader_check_size(in, width, height))
        return false;
    gft_colour colour = in->image->colour;
    gft_status status = gft_image_alloc(in->image, width, height, channels, max_value);
    in->image->colour = colour;
    return status == GFT_OK || report_out_of_memory(in->report);
}

bool reader_copy_profile(reader *in, const void *profile, size_t size)
{
    gft_colour *colour = &in->image->colour;
    if (!reader_check_profile_size(in, size))
        return false;
    colour->icc = gft_alloc(size, 1);
    if (!colour->icc)
        return report_out_of_memory(in->report);
    memcpy(colour->icc, profile, size);
    colour->icc_size = size;
    return true;
}
