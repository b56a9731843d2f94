#include "tools/lib/stack/tiff_internal.h"

#include <stdlib.h>
#include <string.h>

enum {
    TAG_GDAL_METADATA = 42112,
    TAG_IMAGEJ_METADATA = 50839
};

static const char SHAPE_KEY[] = "\"shape\": [";

static const char *description_of(TIFF *tiff)
{
    const char *text;
    return TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) ? text : "";
}

static bool is_imagej(const char *text)
{
    return strncmp(text, "ImageJ=", 7) == 0;
}

static bool is_ome(const char *text)
{
    return *text == '<' && strstr(text, "<OME");
}

static void add_axis(page_axes *axes, uint64_t size)
{
    if (axes->count + 2 == GFT_MAX_AXES || size == 0 || size > UINT32_MAX ||
        axes->pages > UINT32_MAX / size) {
        axes->pages = 0;
        return;
    }
    axes->sizes[axes->count++] = (uint32_t)size;
    axes->pages *= size;
}

/* Axes of size 1 are left out, as tifffile leaves them. */
static void add_named_axis(page_axes *axes, const char *text, const char *key, uint32_t divisor)
{
    const char *at = strstr(text, key);
    const uint64_t size = at ? strtoull(at + strlen(key), NULL, 10) / divisor : 1;
    if (size > 1)
        add_axis(axes, size);
}

static page_axes imagej_axes(const char *text)
{
    page_axes axes = {.pages = 1}, flat = axes;
    add_named_axis(&axes, text, "\nframes=", 1);
    add_named_axis(&axes, text, "\nslices=", 1);
    add_named_axis(&axes, text, "\nchannels=", 1);
    add_named_axis(&flat, text, "\nimages=", 1);
    return axes.pages == flat.pages ? axes : flat;
}

/* The order names the fastest axis first, as in XYCZT. SizeC counts a pixel's samples too. */
static page_axes ome_axes(const char *text, const stack_page *page)
{
    static const char order_key[] = " DimensionOrder=\"XY";
    page_axes axes = {.pages = 1};
    const char *order = strstr(text, order_key);
    if (!order || strspn(order += strlen(order_key), "ZCT") != 3)
        return (page_axes){0};
    for (int k = 2; k >= 0; k--) {
        char key[] = " Size?=\"";
        key[5] = order[k];
        add_named_axis(&axes, text, key, order[k] == 'C' ? page->samples : 1);
    }
    return axes;
}

/* The array's last axes are those of a page. */
static page_axes tifffile_axes(const char *list, const stack_page *page)
{
    uint64_t sizes[GFT_MAX_AXES];
    size_t count = 0;
    for (char *end; count < GFT_MAX_AXES && (sizes[count] = strtoull(list, &end, 10)); count++)
        list = end + (*end == ',');
    const size_t page_count = page->samples > 1 ? 3 : 2;
    const size_t after_width = page->samples > 1 && !page->is_planar;
    page_axes axes = {.pages = *list == ']' && count >= page_count &&
                               sizes[count - 1 - after_width] == page->width &&
                               sizes[count - 2 - after_width] == page->height};
    for (size_t k = 0; k + page_count < count; k++)
        add_axis(&axes, sizes[k]);
    return axes;
}

page_axes tiff_page_axes(TIFF *tiff, const stack_page *page)
{
    const char *text = description_of(tiff), *shape = strstr(text, SHAPE_KEY);
    const uint32_t slices = tiff_metamorph_slices(tiff);
    if (slices > 1)
        return (page_axes){1, {slices}, slices};
    if (*text == '{' && shape)
        return tifffile_axes(shape + strlen(SHAPE_KEY), page);
    return is_imagej(text) ? imagej_axes(text)
           : is_ome(text)  ? ome_axes(text, page)
                           : (page_axes){0};
}

/* ImageJ and MetaMorph describe slices whether or not they have pages. tifffile's never have. */
uint64_t tiff_pages_needed(TIFF *tiff, const stack_page *page)
{
    const uint64_t slices = tiff_has_slices(tiff) ? tiff_page_axes(tiff, page).pages : 0;
    return slices > 1 && *description_of(tiff) == '{' ? UINT64_MAX : slices;
}

/* What it holds beyond the shape, or NULL. */
static const char *description_name(const char *text)
{
    const char *end = strchr(text, ']');
    if (!*text || (*text == '{' && strstr(text, SHAPE_KEY) == text + 1 && end && end[1] == '}'))
        return NULL;
    return is_imagej(text) ? "ImageJ's description" : is_ome(text) ? "OME-XML" : "the description";
}

static bool has_resolution(TIFF *tiff)
{
    float x;
    return TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &x) && x != 1;
}

static bool has_alpha(TIFF *tiff)
{
    uint16_t count = 0;
    const uint16_t *kinds = NULL;
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    return count > 0 && kinds[count - 1] != EXTRASAMPLE_UNSPECIFIED;
}

/* sink.c writes three samples of uint8 as RGB, and all else as grey. */
static bool has_colours(TIFF *tiff, const stack_page *page)
{
    const uint16_t photometric = tiff_short(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    return has_alpha(tiff) ||
           (photometric != PHOTOMETRIC_MINISBLACK &&
            !(photometric == PHOTOMETRIC_RGB && page->samples == 3 && page->type == GFT_UINT8));
}

void tiff_report_dropped(TIFF *tiff, const stack_page *page, image_report *report)
{
    const char *description = description_name(description_of(tiff));
    const struct {
        const char *name;
        bool is_there;
    } kinds[] = {
        {"GeoTIFF georeferencing", tiff_is_georeferenced(tiff)},
        {"GDAL's metadata", tiff_has_tag(tiff, TAG_GDAL_METADATA)},
        {"the no-data value", tiff_has_tag(tiff, TAG_GDAL_NO_DATA)},
        {description, description != NULL},
        {"ImageJ's labels and colours", tiff_has_tag(tiff, TAG_IMAGEJ_METADATA)},
        {"MetaMorph's tags", tiff_metamorph_slices(tiff) > 0},
        {"the resolution", has_resolution(tiff)},
        {"the orientation", tiff_short(tiff, TIFFTAG_ORIENTATION, 1) != ORIENTATION_TOPLEFT},
        {"the samples' meaning as colours", has_colours(tiff, page)},
        {"the colour profile", tiff_has_tag(tiff, TIFFTAG_ICCPROFILE)},
        {"EXIF", tiff_has_tag(tiff, TIFFTAG_EXIFIFD)},
        {"XMP", tiff_has_tag(tiff, TIFFTAG_XMLPACKET)},
    };
    char list[IMAGE_TEXT_SIZE] = "", *end = list;
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        if (kinds[k].is_there)
            end = stpcpy(stpcpy(end, end > list ? ", " : ""), kinds[k].name);
    if (*list)
        report_warning(report, "this metadata is dropped: %s", list);
    if (page->bits != 8 * gft_sample_size(page->type))
        report_warning(report, "its %u-bit samples come back as %s", page->bits,
                       stack_type_name(page->type));
}
