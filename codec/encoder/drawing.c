#include "codec/encoder/drawing.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"
#include "codec/base/memory.h"

#include <stdlib.h>

enum {
    SIDE = GFT_MAX_SIZE,
    LINE_STEP = 5,
    GROUND = 3, /* a cliff is RISE times this many steps before it together */
    RISE = 32,
    REACH = 2, /* of the window round a corner */
    MOST_TABLE_BITS = 22
};

/* What some lines of a superblock show. */
typedef struct tally {
    int steps, level; /* from a pixel to the next: all, and those that change nothing */
    int edges, cliffs;
    int colours; /* that edges end in, about */
} tally;

/* Equal for equal colours. */
static inline uint32_t key_at(const gft_image *image, size_t at)
{
    const uint32_t first = gft_image_get(image, at);
    return image->channels < 3 ? first
                               : first + gft_image_get(image, at + 1) * 0x10001 +
                                     gft_image_get(image, at + 2) * 0x01000193;
}

static inline int rise_at(const gft_image *image, size_t at)
{
    int rise = 0;
    for (size_t i = at; i < at + (image->channels < 3 ? 1 : 3); i++)
        rise = gft_max(rise, abs((int)gft_image_get(image, i) -
                                 (int)gft_image_get(image, i - image->channels)));
    return rise;
}

static int least_edge(const gft_image *image)
{
    return (int)gft_image_range(image).span / 40 + 1;
}

static tally tally_superblock(gft_image image, int left, int top, int least)
{
    const int right = gft_min(left + SIDE, (int)image.width);
    const int bottom = gft_min(top + SIDE, (int)image.height);
    const int first = gft_max(left - GROUND, 1);
    bool seen[256] = {0};
    tally t = {0};
    for (int y = top; y<bottom; y += image.height> 4 * SIDE ? LINE_STEP : 1) {
        size_t at = ((size_t)y * image.width + (size_t)first) * image.channels;
        int before[GROUND] = {0};
        for (int x = first; x < right; x++, at += image.channels) {
            const int rise = rise_at(&image, at), ground = before[0] + before[1] + before[2];
            before[2] = before[1];
            before[1] = before[0];
            before[0] = rise;
            t.steps += x >= left;
            t.level += (x >= left) & (rise == 0);
            if (x < left || rise < least)
                continue;
            bool *colour = &seen[key_at(&image, at) * 0x9e3779b1 >> 24];
            t.edges++;
            t.cliffs += (x > GROUND) & (rise >= RISE * ground);
            t.colours += !*colour;
            *colour = true;
        }
    }
    return t;
}

/* Edges that rise straight from flat ground, or that keep to a few colours as a dither's do. */
static bool is_drawn(const tally *t)
{
    return (t->cliffs >= 4 && 8 * t->cliffs > t->edges) ||
           (t->edges >= 16 && t->edges >= 6 * t->colours);
}

/* Photographs have under one cliff in 100 edges, and drawings one in 20 or more. But a photograph
 * has so many edges that it would hide a drawing beside it, so drawn superblocks are counted too.
 * Those that photographs have by chance are far fewer than the root of all. */
bool gft_image_has_regions(const gft_image *image)
{
    const int least = least_edge(image);
    int64_t edges = 0, cliffs = 0, drawn = 0, all = 0;
    for (int top = 0; top < (int)image->height; top += SIDE)
        for (int left = 0; left < (int)image->width; left += SIDE, all++) {
            const tally t = tally_superblock(*image, left, top, least);
            edges += t.edges;
            cliffs += t.cliffs;
            drawn += is_drawn(&t);
        }
    return 25 * cliffs > edges || drawn * drawn > all / 8;
}

/* The windows met so far, by their hashes: a slot holds some more bits of its last one's. */
typedef struct window_table {
    uint16_t *checks;
    int bits;
} window_table;

static bool meet_window(const window_table *table, const uint32_t *centre)
{
    uint64_t hash = 0;
    for (int y = -REACH; y <= REACH; y++) {
        uint32_t line = 0;
#pragma GCC unroll 5
        for (int x = -REACH; x <= REACH; x++)
            line = line * 0x2f0b4c47 + centre[y * SIDE + x];
        hash = (hash + line + 1) * 0x9e3779b97f4a7c15;
    }
    uint16_t *check = &table->checks[hash >> (64 - table->bits)];
    const uint16_t own = (uint16_t)(hash >> 24) | 1;
    const bool met = *check == own;
    *check = own;
    return met;
}

static void count_corners(gft_drawing *drawing, const window_table *table, gft_image image,
                          int left, int top)
{
    const int width = gft_min(SIDE, (int)image.width - left);
    const int height = gft_min(SIDE, (int)image.height - top);
    uint32_t keys[SIDE * SIDE];
    for (int y = 0; y < height; y++) {
        size_t at = ((size_t)(top + y) * image.width + (size_t)left) * image.channels;
        for (int x = 0; x < width; x++, at += image.channels)
            keys[y * SIDE + x] = key_at(&image, at);
    }
    for (int y = height - 1 - REACH; y >= REACH; y--)
        for (int x = width - 1 - REACH; x >= REACH; x--) {
            const uint32_t *key = &keys[y * SIDE + x];
            if (*key == key[-1] || *key == key[-SIDE])
                continue;
            drawing->parts[y / GFT_PART_SIDE][x / GFT_PART_SIDE].corners++;
            drawing->parts[y / GFT_PART_SIDE][x / GFT_PART_SIDE].recurring +=
                meet_window(table, key);
        }
}

/* Each band is read backwards, so a window that has been met is one that comes again. */
gft_drawing *gft_find_drawings(const gft_image *image, const gft_header *header)
{
    const int columns = (header->width + SIDE - 1) / SIDE, least = least_edge(image);
    const size_t count = (size_t)columns * (size_t)gft_header_rows(header);
    window_table table = {
        .bits = gft_min(gft_bit_length(count / (size_t)header->bands) + 7, MOST_TABLE_BITS)};
    table.checks = gft_alloc((size_t)1 << table.bits, sizeof *table.checks);
    gft_drawing *drawings = table.checks ? gft_alloc(count, sizeof *drawings) : NULL;
    for (int band = 0; drawings && band < header->bands; band++) {
        memset(table.checks, 0, sizeof *table.checks << table.bits);
        for (int row = header->band_start[band + 1] - 1; row >= header->band_start[band]; row--)
            for (int column = columns - 1; column >= 0; column--) {
                gft_drawing *drawing = &drawings[(size_t)row * (size_t)columns + (size_t)column];
                const tally t = tally_superblock(*image, column * SIDE, row * SIDE, least);
                drawing->may_have_regions = is_drawn(&t) || t.cliffs > 0 || 8 * t.level >= t.steps;
                if (drawing->may_have_regions)
                    count_corners(drawing, &table, *image, column * SIDE, row * SIDE);
            }
    }
    free(table.checks);
    return drawings;
}

float gft_recurrence(const gft_drawing *drawing, const gft_area *area)
{
    const int left = area->x % SIDE / GFT_PART_SIDE, top = area->y / GFT_PART_SIDE;
    int corners = 0, recurring = 0;
    for (int y = top; y < top + area->height / GFT_PART_SIDE; y++)
        for (int x = left; x < left + area->width / GFT_PART_SIDE; x++) {
            corners += drawing->parts[y][x].corners;
            recurring += drawing->parts[y][x].recurring;
        }
    return corners ? (float)recurring / (float)corners : 0;
}
