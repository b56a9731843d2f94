#include "tools/gft-inspect/census.h"

#include "codec/gftbase.h"
#include "tools/gft-inspect/facts.h"

#include <stdlib.h>

static void count_bits(void *context, int layer, gft_bits_kind kind, double bits)
{
    census *stream = context;
    stream->bits[layer][kind] += bits;
}

static size_t visible(int start, int size, int extent)
{
    return (size_t)(start + size < extent ? size : extent - start);
}

static void remember(census *stream, placed_block block)
{
    if (stream->block_count == stream->block_capacity) {
        size_t capacity = 2 * stream->block_capacity + 1024;
        placed_block *blocks = gft_resize(stream->blocks, capacity, sizeof *blocks);
        stream->out_of_memory |= !blocks;
        if (!blocks)
            return;
        stream->blocks = blocks;
        stream->block_capacity = capacity;
    }
    stream->blocks[stream->block_count++] = block;
}

/* NOLINTBEGIN(readability-non-const-parameter): the observer fixes the types. */
static void count_block(void *context, const gft_coder *coder, const gft_site *site,
                        const gft_block *block, gft_samples prediction)
{
    (void)prediction;
    census *stream = context;
    const gft_area *area = &site->area;
    int y = coder->row->top + area->y;
    size_tally *tally = &stream->sizes[site->set->index];
    if (tally->blocks++ == 0)
        tally->name = gft_set_name(site->set);
    tally->transposed += block->transposed;
    tally->of_class[block->class_index]++;
    tally->pixels += visible(area->x, area->width, stream->header.width) *
                     visible(y, area->height, stream->header.height);
    tally->empty += block->levels[0].count == 0 && block->levels[site->planes - 1].count == 0;
    remember(stream, (placed_block){area->x, y, (uint8_t)area->width, (uint8_t)area->height,
                                    (uint8_t)site->layer, (uint8_t)site->set->index,
                                    (uint8_t)block->class_index, block->transposed, false});
}
/* NOLINTEND(readability-non-const-parameter) */

static void count_regions(void *context, const gft_coder *coder, const gft_site *site)
{
    census *stream = context;
    const gft_area *area = &site->area;
    int y = coder->row->top + area->y;
    stream->regions[site->layer].blocks++;
    stream->regions[site->layer].pixels += visible(area->x, area->width, stream->header.width) *
                                           visible(y, area->height, stream->header.height);
    remember(stream, (placed_block){area->x, y, (uint8_t)area->width, (uint8_t)area->height,
                                    (uint8_t)site->layer, .regions = true});
}

gft_status census_decode(census *stream, const input_bytes *bytes, const gft_model *model,
                         gft_decode_options options)
{
    const gft_observer observer = {
        .context = stream, .bits = count_bits, .block = count_block, .regions = count_regions};
    options.threads = 1; /* the counts have no lock */
    gft_status status =
        gft_decode_observed(bytes->data, bytes->size, model, &options, &observer, &stream->picture);
    return status == GFT_OK && stream->out_of_memory ? GFT_OUT_OF_MEMORY : status;
}

void census_free(census *stream)
{
    gft_image_free(&stream->picture);
    free(stream->blocks);
    stream->blocks = NULL;
}

int census_shares(const census *stream, bit_share shares[MAX_BIT_SHARES])
{
    static const char *const parts[GFT_BITS_KINDS] = {
        [GFT_BITS_SPLIT] = "block sizes",      [GFT_BITS_CLASS] = "classes",
        [GFT_BITS_SLOPE] = "slopes from luma", [GFT_BITS_LAST] = "last positions",
        [GFT_BITS_LEVELS] = "coefficients",    [GFT_BITS_REGIONS] = "flat regions",
        [GFT_BITS_ALPHA] = "samples"};
    double in_bands = 0, profile = 8 * (double)stream->header.colour.icc_size;
    for (int band = 0; band < stream->header.bands; band++)
        in_bands += 8 * (double)stream->header.band_size[band];
    int count = 0;
    shares[count++] =
        (bit_share){"file", "header and checksum", 8 * (double)stream->bytes - in_bands - profile};
    if (profile > 0)
        shares[count++] = (bit_share){"file", "colour profile", profile};
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        for (int kind = 0; kind < GFT_BITS_KINDS; kind++) {
            double bits = stream->bits[layer][kind];
            if (bits > 0)
                shares[count++] = (bit_share){
                    kind == GFT_BITS_ALPHA ? "alpha" : gft_layer_name(layer), parts[kind], bits};
            in_bands -= bits;
        }
    }
    shares[count++] = (bit_share){"file", "ends of bands", in_bands};
    return count;
}
