#include "tools/lib/image/tiff_internal.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_DIRECTORIES = 64,  /* more than any pyramid has, and an end to any loop */
    TAG_METAMORPH = 33629, /* UIC2, with one value for each slice */
    TAG_GEO_TIE_POINTS = 33922,
    TAG_GEO_TRANSFORM = 34264,
    TAG_GEO_KEYS = 34735,
    TAG_GEO_RPC = 50844
};

typedef struct survey {
    TIFF *tiff;
    tiff_contents contents;
    int visits;
} survey;

/* A mask has no pixels here. */
static tiff_page describe(survey *s, uint16_t orientation)
{
    uint32_t type = tiff_long(s->tiff, TIFFTAG_SUBFILETYPE, 0);
    tiff_page page = {TIFFCurrentDirOffset(s->tiff), 0,
                      tiff_short(s->tiff, TIFFTAG_ORIENTATION, orientation), true};
    s->visits++;
    if (type & FILETYPE_MASK) {
        s->contents.has_mask = true;
        return page;
    }
    page.pixels = (uint64_t)tiff_long(s->tiff, TIFFTAG_IMAGEWIDTH, 0) *
                  tiff_long(s->tiff, TIFFTAG_IMAGELENGTH, 0);
    page.is_reduced = type & FILETYPE_REDUCEDIMAGE;
    return page;
}

/* Within one page, a smaller picture is a copy of the larger, even if it is not marked so. */
static void prefer(survey *s, tiff_page *best, tiff_page other, bool same_page)
{
    bool both_full = !best->is_reduced && !other.is_reduced;
    if (both_full && (!same_page || other.pixels == best->pixels))
        s->contents.has_more_pages = true;
    else if (best->is_reduced == other.is_reduced ? other.pixels > best->pixels : best->is_reduced)
        *best = other;
}

/* The best of the current directory and its sub-directories. Ends at the one where it began. */
static tiff_page survey_page(survey *s)
{
    const tiff_page parent = describe(s, ORIENTATION_TOPLEFT);
    tiff_page best = parent;
    uint64_t children[MAX_DIRECTORIES];
    const uint64_t *offsets;
    uint16_t count = 0;
    if (!TIFFGetField(s->tiff, TIFFTAG_SUBIFD, &count, &offsets) || count == 0)
        return best;
    count = count < MAX_DIRECTORIES ? count : MAX_DIRECTORIES;
    memcpy(children, offsets, count * sizeof *offsets);
    for (uint16_t k = 0; k < count && s->visits < MAX_DIRECTORIES; k++) {
        if (TIFFSetSubDirectory(s->tiff, children[k]))
            prefer(s, &best, describe(s, parent.orientation), true);
        else
            s->contents.is_incomplete = true;
    }
    if (!TIFFSetSubDirectory(s->tiff, parent.offset))
        s->contents.is_incomplete = true;
    return best;
}

tiff_contents tiff_survey(TIFF *tiff)
{
    survey s = {.tiff = tiff};
    tiff_contents *found = &s.contents;
    found->picture = survey_page(&s);
    while (!found->has_more_pages && !TIFFLastDirectory(tiff)) {
        if (s.visits >= MAX_DIRECTORIES || !TIFFReadDirectory(tiff)) {
            found->is_incomplete = true;
            break;
        }
        prefer(&s, &found->picture, survey_page(&s), false);
    }
    return *found;
}

/* ImageJ and tifffile may write one directory, and describe the slices that follow its data. */
static bool describes_slices(const char *text)
{
    const char *images = strstr(text, "\nimages=");
    return (strncmp(text, "ImageJ=", 7) == 0 && images &&
            strtoul(strchr(images, '=') + 1, NULL, 10) > 1) ||
           (*text == '{' && strstr(text, "\"truncated\": true"));
}

uint32_t tiff_metamorph_slices(TIFF *tiff)
{
    const void *values;
    uint32_t count = 0;
    const TIFFField *field = TIFFFindField(tiff, TAG_METAMORPH, TIFF_ANY);
    if (field && TIFFFieldPassCount(field) && TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        TIFFGetField(tiff, TAG_METAMORPH, &count, &values);
    return count;
}

bool tiff_has_slices(TIFF *tiff)
{
    const char *text;
    return tiff_metamorph_slices(tiff) > 1 || tiff_long(tiff, TIFFTAG_IMAGEDEPTH, 1) > 1 ||
           (TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) && describes_slices(text));
}

bool tiff_has_tag(TIFF *tiff, uint32_t tag)
{
    for (int i = TIFFGetTagListCount(tiff); i-- > 0;)
        if (TIFFGetTagListEntry(tiff, i) == tag)
            return true;
    return false;
}

bool tiff_is_georeferenced(TIFF *tiff)
{
    return tiff_has_tag(tiff, TAG_GEO_KEYS) || tiff_has_tag(tiff, TAG_GEO_TIE_POINTS) ||
           tiff_has_tag(tiff, TAG_GEO_TRANSFORM) || tiff_has_tag(tiff, TAG_GEO_RPC);
}
