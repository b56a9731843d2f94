/* Frames that another program wrote, beside their source. */
#include "codec/gftbase.h"
#include "tools/lib/clip/clip.h"

#include <sys/stat.h>

bool clip_find_raw_shape(const char *path, const clip_shape *fed, size_t frames, clip_shape *shape)
{
    struct stat status = {0};
    stat(path, &status);
    for (int variant = 0; variant < 4; variant++) {
        *shape = *fed;
        if (variant % 2 && fed->format.depth == 8)
            shape->format.depth = CLIP_INTERNAL_DEPTH;
        if (variant / 2 && fed->format.chroma == 400)
            shape->format.chroma = 420;
        if (frame_bytes(shape) * frames == (uint64_t)status.st_size)
            return true;
    }
    return false;
}

/* Gives `plane` this depth. `room` holds the copy, if one is needed. */
static const gft_image *deepened(const gft_image *plane, uint32_t max_value, gft_image *room)
{
    if (plane->max_value == max_value)
        return plane;
    if (gft_image_alloc(room, plane->width, plane->height, 1, max_value) != GFT_OK)
        return NULL;
    uint32_t scale = (max_value + 1) / (plane->max_value + 1);
    for (size_t i = 0; i < gft_image_sample_count(plane); i++)
        gft_image_set(room, i, gft_image_get(plane, i) * scale);
    return room;
}

bool clip_measure_plane(const gft_image *source, const gft_image *decoded, double peak,
                        const gft_metric *metrics, size_t count, double *values)
{
    uint32_t max_value =
        source->max_value > decoded->max_value ? source->max_value : decoded->max_value;
    gft_image room = {0};
    peak *= (max_value + 1.0) / (source->max_value + 1.0);
    source = deepened(source, max_value, &room);
    decoded = deepened(decoded, max_value, &room);
    bool ok = source && decoded &&
              gft_measure(source, decoded, peak, metrics, count, values) == GFT_LEARN_OK;
    gft_image_free(&room);
    return ok;
}
