#include "tools/gft-inspect/model_report.h"
#include "tools/lib/cli/json.h"

#include <inttypes.h>

bool model_write_text(const model_facts *facts, FILE *out)
{
    bool ok = listing_print(tabulate_model(facts), out);
    for (int s = 0; ok && s < facts->set_count; s++) {
        fprintf(out, "\nClasses of %s\n", facts->sets[s].name);
        ok = listing_print(tabulate_classes(&facts->sets[s], facts->bits), out);
    }
    fputs("\nSets: means weighted by use; the gap, error and loss are the worst class's\n", out);
    return ok && listing_print(tabulate_sets(facts), out);
}

static void add_class(cJSON *item, const class_facts *facts, int pixels)
{
    json_count(item, "class", (uint64_t)facts->index);
    json_number(item, "use", facts->notes->share);
    json_number(item, "training_blocks", facts->notes->blocks);
    json_number(item, "rho", facts->notes->rho);
    json_number(item, "density", facts->density);
    json_number(item, "negative_edges", facts->negative);
    json_number(item, "ties", facts->notes->ties);
    json_number(item, "duality_gap", facts->notes->gap);
    json_number(item, "coding_gain", facts->notes->gain);
    json_number(item, "dct_gain", facts->notes->dct_gain);
    json_number(item, "klt_gain", facts->notes->klt_gain);
    json_number(item, "orthogonality_error", facts->orthogonality_error);
    json_number(item, "gain_loss", facts->gain_loss);
    cJSON *spectrum = json_array(item, "spectrum");
    for (int k = 0; k < pixels; k++)
        json_number(spectrum, NULL, facts->spectrum[k]);
}

static void add_set(cJSON *item, const set_facts *facts)
{
    json_text(item, "name", facts->name);
    json_count(item, "width", (uint64_t)facts->set->width);
    json_count(item, "height", (uint64_t)facts->set->height);
    json_bool(item, "separable", facts->set->separable);
    json_bool(item, "secondary", facts->set->secondary);
    json_count(item, "nodes", (uint64_t)facts->set->nodes);
    cJSON *classes = json_array(item, "classes");
    for (int c = 0; c < facts->set->classes; c++)
        add_class(json_object(classes, NULL), &facts->classes[c], facts->set->pixels);
}

bool model_write_json(const model_facts *facts, FILE *out)
{
    const gft_model *model = facts->view.model;
    char id[24];
    snprintf(id, sizeof id, "%016" PRIx64, model->id);
    cJSON *root = json_new();
    json_text(root, "kind", "model");
    json_text(root, "id", id);
    json_count(root, "format", model->version);
    json_count(root, "bytes", model->size);
    json_text(root, "transform", facts_transform(facts));
    json_count(root, "training_images", facts->view.images);
    json_bool(root, "covariances", model->has_correlations);
    json_text(root, "trained_with", model->recipe);
    json_count(root, "bits", (uint64_t)facts->bits);
    cJSON *sets = json_array(root, "sets");
    for (int s = 0; s < facts->set_count; s++)
        add_set(json_object(sets, NULL), &facts->sets[s]);
    return json_print(root, out);
}
