#include "codec/gftbase.h"
#include "tools/gft-inspect/facts.h"
#include "tools/gft-inspect/stream_report.h"

#include <stdlib.h>

static void count_bits(void *context, int layer, gft_bits_kind kind, double bits)
{
    stream_stats *stats = context;
    stats->bits[layer][kind] += bits;
}

static size_t visible(int start, int size, int extent)
{
    return (size_t)(start + size < extent ? size : extent - start);
}

static void add_block(stream_stats *stats, placed_block block)
{
    if (stats->block_count == stats->block_capacity) {
        size_t capacity = 2 * stats->block_capacity + 1024;
        placed_block *blocks = gft_resize(stats->blocks, capacity, sizeof *blocks);
        stats->out_of_memory |= !blocks;
        if (!blocks)
            return;
        stats->blocks = blocks;
        stats->block_capacity = capacity;
    }
    stats->blocks[stats->block_count++] = block;
}

/* NOLINTBEGIN(readability-non-const-parameter): the observer fixes the types. */
static void count_block(void *context, const gft_coder *coder, const gft_site *site,
                        const gft_block *block, gft_samples prediction)
{
    (void)prediction;
    stream_stats *stats = context;
    const gft_area *area = &site->area;
    int y = coder->row->top + area->y;
    block_counts *counts = &stats->sizes[site->set->index];
    if (counts->blocks++ == 0)
        counts->name = gft_set_name(site->set);
    counts->transposed += block->transposed;
    counts->of_class[block->class_index]++;
    counts->pixels += visible(area->x, area->width, stats->header.width) *
                      visible(y, area->height, stats->header.height);
    counts->empty += block->levels[0].count == 0 && block->levels[site->planes - 1].count == 0;
    add_block(stats, (placed_block){area->x, y, (uint8_t)area->width, (uint8_t)area->height,
                                    (uint8_t)site->layer, (uint8_t)site->set->index,
                                    (uint8_t)block->class_index, block->transposed, false});
}
/* NOLINTEND(readability-non-const-parameter) */

static void count_regions(void *context, const gft_coder *coder, const gft_site *site)
{
    stream_stats *stats = context;
    const gft_area *area = &site->area;
    int y = coder->row->top + area->y;
    stats->regions[site->layer].blocks++;
    stats->regions[site->layer].pixels += visible(area->x, area->width, stats->header.width) *
                                          visible(y, area->height, stats->header.height);
    add_block(stats, (placed_block){area->x, y, (uint8_t)area->width, (uint8_t)area->height,
                                    (uint8_t)site->layer, .regions = true});
}

gft_status stream_stats_decode(stream_stats *stats, const input_bytes *bytes,
                               const gft_model *model, gft_decode_options options)
{
    const gft_observer observer = {
        .context = stats, .bits = count_bits, .block = count_block, .regions = count_regions};
    options.threads = 1; /* the counts have no lock */
    gft_status status =
        gft_decode_observed(bytes->data, bytes->size, model, &options, &observer, &stats->picture);
    return status == GFT_OK && stats->out_of_memory ? GFT_OUT_OF_MEMORY : status;
}

void stream_stats_free(stream_stats *stats)
{
    gft_image_free(&stats->picture);
    free(stats->blocks);
    stats->blocks = NULL;
}

int stream_stats_shares(const stream_stats *stats, bit_share shares[MAX_BIT_SHARES])
{
    static const char *const parts[GFT_BITS_KINDS] = {
        [GFT_BITS_SPLIT] = "block sizes",      [GFT_BITS_CLASS] = "classes",
        [GFT_BITS_SLOPE] = "slopes from luma", [GFT_BITS_LAST] = "last positions",
        [GFT_BITS_LEVELS] = "coefficients",    [GFT_BITS_REGIONS] = "flat regions",
        [GFT_BITS_ALPHA] = "samples"};
    double in_bands = 0, profile = 8 * (double)stats->header.colour.icc_size;
    for (int band = 0; band < stats->header.bands; band++)
        in_bands += 8 * (double)stats->header.band_size[band];
    int count = 0;
    shares[count++] =
        (bit_share){"file", "header and checksum", 8 * (double)stats->bytes - in_bands - profile};
    if (profile > 0)
        shares[count++] = (bit_share){"file", "colour profile", profile};
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        for (int kind = 0; kind < GFT_BITS_KINDS; kind++) {
            double bits = stats->bits[layer][kind];
            if (bits > 0)
                shares[count++] = (bit_share){
                    kind == GFT_BITS_ALPHA ? "alpha" : gft_layer_name(layer), parts[kind], bits};
            in_bands -= bits;
        }
    }
    shares[count++] = (bit_share){"file", "ends of bands", in_bands};
    return count;
}
