#include "tools/gft-inspect/stream_report.h"

#include "codec/inspect.h"
#include "tools/gft-inspect/facts.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/html.h"
#include "tools/lib/report/listing.h"

static double pixel_count(const census *stream)
{
    return (double)stream->header.width * stream->header.height;
}

static listing tabulate_header(const census *stream)
{
    static const char *const channels[] = {"grey", "grey and alpha", "RGB", "RGB and alpha"};
    const gft_header *header = &stream->header;
    double bpp = 8 * (double)stream->bytes / pixel_count(stream), step = gft_header_step(header);
    listing table = {0};
    listing_headings(&table, "picture|channels|white|bytes|bpp|step|bands|format|model");
    listing_text(&table, "%dx%d", header->width, header->height);
    listing_text(&table, "%s", channels[header->channels - 1]);
    listing_number(&table, header->max_value, "%d", header->max_value);
    listing_number(&table, (double)stream->bytes, "%zu", stream->bytes);
    listing_number(&table, bpp, "%.4f", bpp);
    listing_number(&table, step, "%.4g", step);
    listing_number(&table, header->bands, "%d", header->bands);
    listing_number(&table, header->version, "%d", header->version);
    listing_text(&table, "%08x", header->model_id);
    return table;
}

static listing tabulate_bits(const census *stream)
{
    bit_share shares[MAX_BIT_SHARES];
    listing table = {0};
    listing_headings(&table, "bits of|spent on|bytes|share");
    for (int i = 0, count = census_shares(stream, shares); i < count; i++) {
        double bytes = shares[i].bits / 8;
        listing_text(&table, "%s", shares[i].layer);
        listing_text(&table, "%s", shares[i].part);
        listing_number(&table, bytes, "%.1f", bytes);
        listing_number(&table, bytes, "%.1f%%", 100 * bytes / (double)stream->bytes);
    }
    return table;
}

static listing tabulate_blocks(const census *stream)
{
    listing table = {0};
    listing_headings(
        &table, "set|blocks|area|transposed|without\ncoefficients|classes\nused|most used\nclass");
    for (int set = 0; set < GFT_FREE_SET; set++) {
        const size_tally *tally = &stream->sizes[set];
        if (tally->blocks == 0)
            continue;
        int used = 0, favourite = 0;
        for (int c = 0; c < GFT_MAX_CLASSES; c++) {
            used += tally->of_class[c] > 0;
            favourite = tally->of_class[c] > tally->of_class[favourite] ? c : favourite;
        }
        double area = 100 * (double)tally->pixels / pixel_count(stream);
        double transposed = 100 * (double)tally->transposed / (double)tally->blocks;
        double empty = 100 * (double)tally->empty / (double)tally->blocks;
        listing_text(&table, "%s", tally->name.text);
        listing_number(&table, (double)tally->blocks, "%zu", tally->blocks);
        listing_number(&table, area, "%.1f%%", area);
        listing_number(&table, transposed, "%.1f%%", transposed);
        listing_number(&table, empty, "%.1f%%", empty);
        listing_number(&table, used, "%d", used);
        listing_number(&table, favourite, "%d", favourite);
    }
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        const size_tally *tally = &stream->regions[layer];
        if (tally->blocks == 0)
            continue;
        double area = 100 * (double)tally->pixels / pixel_count(stream);
        listing_text(&table, "%s regions", gft_layer_name(layer));
        listing_number(&table, (double)tally->blocks, "%zu", tally->blocks);
        listing_number(&table, area, "%.1f%%", area);
        for (int column = 0; column < 3; column++)
            listing_text(&table, "-");
    }
    return table;
}

static bool write_tables(const census *stream, listing_writer *write, FILE *out)
{
    bool ok = write(tabulate_header(stream), out);
    if (!ok || !census_is_decoded(stream))
        return ok;
    fputc('\n', out);
    ok = write(tabulate_bits(stream), out);
    fputc('\n', out);
    return ok && write(tabulate_blocks(stream), out);
}

bool stream_write_text(const census *stream, FILE *out)
{
    return write_tables(stream, listing_print, out);
}

static void add_bits(cJSON *list, const census *stream)
{
    bit_share shares[MAX_BIT_SHARES];
    for (int i = 0, count = census_shares(stream, shares); i < count; i++) {
        cJSON *item = json_object(list, NULL);
        json_text(item, "of", shares[i].layer);
        json_text(item, "part", shares[i].part);
        json_number(item, "bits", shares[i].bits);
    }
}

static void add_blocks(cJSON *item, const size_tally *tally)
{
    json_text(item, "name", tally->name.text);
    json_count(item, "blocks", tally->blocks);
    json_count(item, "pixels", tally->pixels);
    json_count(item, "empty_blocks", tally->empty);
    json_count(item, "turned_blocks", tally->transposed);
    cJSON *classes = json_object(item, "classes");
    for (int c = 0; c < GFT_MAX_CLASSES; c++) {
        char number[12];
        snprintf(number, sizeof number, "%d", c);
        if (tally->of_class[c] > 0)
            json_count(classes, number, tally->of_class[c]);
    }
}

static void add_regions(cJSON *list, const census *stream)
{
    for (int layer = 0; layer < GFT_LAYERS; layer++) {
        if (stream->regions[layer].blocks == 0)
            continue;
        cJSON *item = json_object(list, NULL);
        json_text(item, "of", gft_layer_name(layer));
        json_count(item, "blocks", stream->regions[layer].blocks);
        json_count(item, "pixels", stream->regions[layer].pixels);
    }
}

bool stream_write_json(const census *stream, FILE *out)
{
    const gft_header *header = &stream->header;
    char model[12];
    snprintf(model, sizeof model, "%08x", header->model_id);
    cJSON *root = json_new();
    json_text(root, "kind", "stream");
    json_number(root, "width", header->width);
    json_number(root, "height", header->height);
    json_number(root, "channels", header->channels);
    json_number(root, "max_value", header->max_value);
    json_count(root, "bytes", stream->bytes);
    json_number(root, "bpp", 8 * (double)stream->bytes / pixel_count(stream));
    json_number(root, "step", gft_header_step(header));
    json_number(root, "bands", header->bands);
    json_number(root, "format", header->version);
    json_text(root, "model", model);
    if (census_is_decoded(stream)) {
        add_bits(json_array(root, "bits"), stream);
        cJSON *sets = json_array(root, "sets");
        for (int set = 0; set < GFT_FREE_SET; set++)
            if (stream->sizes[set].blocks > 0)
                add_blocks(json_object(sets, NULL), &stream->sizes[set]);
        add_regions(json_array(root, "regions"), stream);
    }
    return json_print(root, out);
}

bool stream_write_html(const census *stream, const char *path)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    lettering *font = lettering_open();
    html_begin(out, stream->name);
    bool ok = write_tables(stream, listing_html, out);
    for (int layer = 0; ok && layer < gft_header_layers(&stream->header); layer++) {
        gft_image map;
        fprintf(out,
                "<h2>Blocks of %s</h2>\n<p>Tints and numbers show the classes; a prime marks a "
                "transposed one. Blocks of flat regions have neither.</p>\n",
                gft_layer_name(layer));
        ok = stream_draw_map(stream, layer, font, &map) && html_image(out, &map, "map of blocks");
        gft_image_free(&map);
    }
    html_end(out);
    lettering_close(font);
    return ok && output_close(out);
}
