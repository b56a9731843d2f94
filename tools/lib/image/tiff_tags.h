/* Fields of a TIFF's current directory. */
#ifndef GFT_TOOLS_IMAGE_TIFF_TAGS_H
#define GFT_TOOLS_IMAGE_TIFF_TAGS_H

#include <tiffio.h>

/* A tag that holds one SHORT. */
static inline uint16_t tiff_short(TIFF *tiff, uint32_t tag, uint16_t if_absent)
{
    uint16_t value;
    return TIFFGetField(tiff, tag, &value) ? value : if_absent;
}

/* A tag that holds one LONG. */
static inline uint32_t tiff_long(TIFF *tiff, uint32_t tag, uint32_t if_absent)
{
    uint32_t value;
    return TIFFGetField(tiff, tag, &value) ? value : if_absent;
}

#endif
