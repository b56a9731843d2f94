/* Opens a TIFF in memory and takes its metadata; tiff_pixels.c takes the picture. */
#include "tools/lib/image/internal.h"
#include "tools/lib/image/tiff_internal.h"

#include <string.h>

static void take_chromaticities(TIFF *tiff, gft_colour *colour)
{
    const float *white, *primaries;
    uint32_t fixed[8];
    if (!TIFFGetField(tiff, TIFFTAG_WHITEPOINT, &white) ||
        !TIFFGetField(tiff, TIFFTAG_PRIMARYCHROMATICITIES, &primaries))
        return;
    for (int i = 0; i < 8; i++) {
        double value = i < 2 ? white[i] : primaries[i - 2];
        if (!(value >= 0 && value <= 1))
            return;
        fixed[i] = (uint32_t)lround(100000 * value);
    }
    memcpy(colour->chromaticities, fixed, sizeof fixed);
}

static bool take_metadata(reader *in, TIFF *tiff)
{
    uint32_t size;
    const void *profile;
    take_chromaticities(tiff, &in->image->colour);
    if (tiff_has_slices(tiff))
        report_loss(in->report,
                    "the TIFF has several slices; only the first is used without --stack");
    if (tiff_is_georeferenced(tiff))
        report_warning(in->report, "its GeoTIFF georeferencing is dropped");
    return !TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile) || size == 0 ||
           reader_copy_profile(in, profile, size);
}

static bool find_picture(reader *in, const seekable *bytes, tiff_page *picture)
{
    tiff_source source = {.bytes = bytes, .report = in->report};
    TIFF *tiff = tiff_open(&source, 0);
    if (!tiff)
        return false;
    tiff_contents contents = tiff_survey(tiff);
    *picture = contents.picture;
    if (!tiff_close(tiff, in->report))
        return false;
    if (picture->is_reduced && contents.is_incomplete)
        return report_error(in->report, "the TIFF is damaged or cut short after its thumbnail");
    if (picture->is_reduced)
        report_warning(in->report, "the TIFF holds only a reduced picture or a mask");
    else if (contents.has_mask)
        report_loss(in->report, "its transparency mask is dropped");
    if (contents.has_more_pages || contents.is_incomplete)
        report_loss(in->report,
                    "the TIFF has several pages; only the first is used without --stack");
    return true;
}

bool read_tiff(reader *in)
{
    const seekable bytes = {in->size, (uint8_t *)in->data, -1};
    tiff_source source = {.bytes = &bytes, .report = in->report};
    tiff_page picture = {0};
    TIFF *tiff = find_picture(in, &bytes, &picture) ? tiff_open(&source, picture.offset) : NULL;
    if (!tiff)
        return false;
    in->orientation = picture.orientation;
    bool ok = tiff_lists_all_pieces(&source) && take_metadata(in, tiff);
    source.decoding = true;
    ok = ok && tiff_read_pixels(in, &source, tiff);
    TIFFClose(tiff);
    return ok || report_error(in->report, "damaged TIFF");
}
