#include "codec/gftbase.h"
#include "tools/gft-inspect/facts.h"
#include "tools/gft-inspect/stream_report.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/image.h"

#include <limits.h>
#include <math.h>

enum {
    WANTED_SIDE = 1600, /* small pictures are enlarged toward this */
    MAX_ZOOM = 4,
    INK = 0x1c2430
};

/* Steps of the golden angle keep the hues of nearby numbers apart. */
static uint32_t class_colour(const placed_block *block)
{
    double hue = 2.39996 * block->class_index + block->set_index;
    uint32_t rgb = 0;
    for (int channel = 0; channel < 3; channel++)
        rgb = rgb << 8 | (uint32_t)lrint(155 + 100 * cos(hue + channel * 2 * M_PI / 3));
    return rgb;
}

/* Pale and grey, so that tints and numbers stand out. */
static void draw_backdrop(const gft_image *picture, int zoom, gft_image *map)
{
    size_t green = gft_image_colours(picture) / 2;
    uint8_t *sample = map->samples;
    for (size_t y = 0; y < map->height; y++) {
        for (size_t x = 0; x < map->width; x++) {
            size_t pixel = y / (size_t)zoom * picture->width + x / (size_t)zoom;
            uint32_t value = gft_image_get(picture, pixel * picture->channels + green);
            for (int channel = 0; channel < 3; channel++)
                *sample++ = (uint8_t)(85 + 170 * value / picture->max_value);
        }
    }
}

static void draw_block(gft_image *map, const placed_block *block, int zoom, lettering *font)
{
    const int width = block->width * zoom, height = block->height * zoom;
    const int x = block->x * zoom, y = block->y * zoom, size = gft_min(width, height) < 24 ? 9 : 12;
    if (!block->regions)
        canvas_fill(map, (box){x, y, width, height}, (paint){class_colour(block), 0.27});
    canvas_fill(map, (box){x, y, width, 1}, (paint){INK, 0.45});
    canvas_fill(map, (box){x, y + 1, 1, height - 1}, (paint){INK, 0.45});
    if (!block->regions && height >= 16 && width >= (block->class_index < 100 ? 16 : 24))
        lettering_print(map, &(pen){font, x + 2, y + size + 1, size, INK}, "%d%s",
                        block->class_index, block->transposed ? "'" : "");
}

bool stream_draw_map(const stream_stats *stats, int layer, lettering *font, gft_image *map)
{
    int width = stats->header.width, height = stats->header.height;
    int zoom = WANTED_SIDE / (width > height ? width : height);
    zoom = zoom < 1 ? 1 : zoom > MAX_ZOOM ? MAX_ZOOM : zoom;
    if (!canvas_create(map, width * zoom, height * zoom))
        return false;
    draw_backdrop(&stats->picture, zoom, map);
    for (size_t i = 0; i < stats->block_count; i++)
        if (stats->blocks[i].layer == layer)
            draw_block(map, &stats->blocks[i], zoom, font);
    return true;
}

bool stream_write_maps(const stream_stats *stats, const char *folder)
{
    lettering *font = lettering_open();
    bool ok = output_folder(folder);
    for (int layer = 0; ok && layer < gft_header_layers(&stats->header); layer++) {
        char path[PATH_MAX + 64];
        gft_image map;
        snprintf(path, sizeof path, "%s/%s_blocks.png", folder, gft_layer_name(layer));
        ok = stream_draw_map(stats, layer, font, &map) && image_save(path, IMAGE_PNG, &map);
        gft_image_free(&map);
    }
    lettering_close(font);
    return ok;
}
