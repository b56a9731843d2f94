#include "tools/gft-inspect/stream_report.h"

#include "codec/inspect.h"
#include "tools/gft-inspect/facts.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/html.h"
#include "tools/lib/report/listing.h"

static double pixel_count(const stream_stats *stats)
{
    return (double)stats->header.width * stats->header.height;
}

static listing tabulate_header(const stream_stats *stats)
{
    static const char *const channels[] = {"grey", "grey and alpha", "RGB", "RGB and alpha"};
    const gft_header *header = &stats->header;
    double bpp = 8 * (double)stats->bytes / pixel_count(stats), step = gft_header_step(header);
    listing table = {0};
    listing_headings(&table, "picture|channels|white|bytes|bpp|step|bands|format|model");
    listing_text(&table, "%dx%d", header->width, header->height);
    listing_text(&table, "%s", channels[header->channels - 1]);
    listing_number(&table, header->max_value, "%d", header->max_value);
    listing_number(&table, (double)stats->bytes, "%zu", stats->bytes);
    listing_number(&table, bpp, "%.4f", bpp);
    listing_number(&table, step, "%.4g", step);
    listing_number(&table, header->bands, "%d", header->bands);
    listing_number(&table, header->version, "%d", header->version);
    listing_text(&table, "%08x", header->model_id);
    return table;
}

static listing tabulate_bits(const stream_stats *stats)
{
    bit_share shares[MAX_BIT_SHARES];
    listing table = {0};
    listing_headings(&table, "bits of|spent on|bytes|share");
    for (int i = 0, count = stream_stats_shares(stats, shares); i < count; i++) {
        double bytes = shares[i].bits / 8;
        listing_text(&table, "%s", shares[i].layer);
        listing_text(&table, "%s", shares[i].part);
        listing_number(&table, bytes, "%.1f", bytes);
        listing_number(&table, bytes, "%.1f%%", 100 * bytes / (double)stats->bytes);
    }
    return table;
}

static listing tabulate_blocks(const stream_stats *stats)
{
    listing table = {0};
    listing_headings(
        &table, "set|blocks|area|transposed|without\ncoefficients|classes\nused|most used\nclass");
    for (int set = 0; set < GFT_FREE_SET; set++) {
        const block_counts *counts = &stats->sizes[set];
        if (counts->blocks == 0)
            continue;
        int used = 0, most_used = 0;
        for (int c = 0; c < GFT_MAX_CLASSES; c++) {
            used += counts->of_class[c] > 0;
            most_used = counts->of_class[c] > counts->of_class[most_used] ? c : most_used;
        }
        double area = 100 * (double)counts->pixels / pixel_count(stats);
        double transposed = 100 * (double)counts->transposed / (double)counts->blocks;
        double empty = 100 * (double)counts->empty / (double)counts->blocks;
        listing_text(&table, "%s", counts->name.text);
        listing_number(&table, (double)counts->blocks, "%zu", counts->blocks);
        listing_number(&table, area, "%.1f%%", area);
        listing_number(&table, transposed, "%.1f%%", transposed);
        listing_number(&table, empty, "%.1f%%", empty);
        listing_number(&table, used, "%d", used);
        listing_number(&table, most_used, "%d", most_used);
    }
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        const block_counts *counts = &stats->regions[layer];
        if (counts->blocks == 0)
            continue;
        double area = 100 * (double)counts->pixels / pixel_count(stats);
        listing_text(&table, "%s regions", gft_layer_name(layer));
        listing_number(&table, (double)counts->blocks, "%zu", counts->blocks);
        listing_number(&table, area, "%.1f%%", area);
        for (int column = 0; column < 3; column++)
            listing_text(&table, "-");
    }
    return table;
}

static bool write_tables(const stream_stats *stats, listing_writer *write, FILE *out)
{
    bool ok = write(tabulate_header(stats), out);
    if (!ok || !stream_stats_is_decoded(stats))
        return ok;
    fputc('\n', out);
    ok = write(tabulate_bits(stats), out);
    fputc('\n', out);
    return ok && write(tabulate_blocks(stats), out);
}

bool stream_write_text(const stream_stats *stats, FILE *out)
{
    return write_tables(stats, listing_print, out);
}

static void add_bits(cJSON *list, const stream_stats *stats)
{
    bit_share shares[MAX_BIT_SHARES];
    for (int i = 0, count = stream_stats_shares(stats, shares); i < count; i++) {
        cJSON *item = json_object(list, NULL);
        json_text(item, "of", shares[i].layer);
        json_text(item, "part", shares[i].part);
        json_number(item, "bits", shares[i].bits);
    }
}

static void add_blocks(cJSON *item, const block_counts *counts)
{
    json_text(item, "name", counts->name.text);
    json_count(item, "blocks", counts->blocks);
    json_count(item, "pixels", counts->pixels);
    json_count(item, "empty_blocks", counts->empty);
    json_count(item, "turned_blocks", counts->transposed);
    cJSON *classes = json_object(item, "classes");
    for (int c = 0; c < GFT_MAX_CLASSES; c++) {
        char number[12];
        snprintf(number, sizeof number, "%d", c);
        if (counts->of_class[c] > 0)
            json_count(classes, number, counts->of_class[c]);
    }
}

static void add_regions(cJSON *list, const stream_stats *stats)
{
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        if (stats->regions[layer].blocks == 0)
            continue;
        cJSON *item = json_object(list, NULL);
        json_text(item, "of", gft_layer_name(layer));
        json_count(item, "blocks", stats->regions[layer].blocks);
        json_count(item, "pixels", stats->regions[layer].pixels);
    }
}

bool stream_write_json(const stream_stats *stats, FILE *out)
{
    const gft_header *header = &stats->header;
    char model[12];
    snprintf(model, sizeof model, "%08x", header->model_id);
    cJSON *root = json_new();
    json_text(root, "kind", "stream");
    json_number(root, "width", header->width);
    json_number(root, "height", header->height);
    json_number(root, "channels", header->channels);
    json_number(root, "max_value", header->max_value);
    json_count(root, "bytes", stats->bytes);
    json_number(root, "bpp", 8 * (double)stats->bytes / pixel_count(stats));
    json_number(root, "step", gft_header_step(header));
    json_number(root, "bands", header->bands);
    json_number(root, "format", header->version);
    json_text(root, "model", model);
    if (stream_stats_is_decoded(stats)) {
        add_bits(json_array(root, "bits"), stats);
        cJSON *sets = json_array(root, "sets");
        for (int set = 0; set < GFT_FREE_SET; set++)
            if (stats->sizes[set].blocks > 0)
                add_blocks(json_object(sets, NULL), &stats->sizes[set]);
        add_regions(json_array(root, "regions"), stats);
    }
    return json_print(root, out);
}

bool stream_write_html(const stream_stats *stats, const char *path)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    lettering *font = lettering_open();
    html_begin(out, stats->name);
    bool ok = write_tables(stats, listing_html, out);
    for (int layer = 0; ok && layer < gft_header_layers(&stats->header); layer++) {
        gft_image map;
        fprintf(out,
                "<h2>Blocks of %s</h2>\n<p>Tints and numbers show the classes; a prime marks a "
                "transposed one. Blocks of flat regions have neither.</p>\n",
                gft_layer_name(layer));
        ok = stream_draw_map(stats, layer, font, &map) && html_image(out, &map, "map of blocks");
        gft_image_free(&map);
    }
    html_end(out);
    lettering_close(font);
    return ok && output_close(out);
}
