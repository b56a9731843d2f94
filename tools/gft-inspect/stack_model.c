#include "tools/gft-inspect/stack_report.h"

#include "learn/gftexport.h"

#include <inttypes.h>
#include <string.h>

static const char *transform_name(const gft_model *model)
{
    return model->transform == GFT_TRANSFORM_KLT ? "klt" : "gft";
}

static bool write_tables(const void *subject, listing_writer *write, FILE *out)
{
    const gft_model *model = subject;
    const uint32_t planes = gft_as_stack_model(model)->planes;
    listing table = {0};
    listing_headings(&table, "id|format|bytes|planes|transform|trained with");
    listing_text(&table, "%016" PRIx64, model->id);
    listing_number(&table, model->version, "%d", (int)model->version);
    listing_number(&table, (double)model->size, "%" PRIu64, (uint64_t)model->size);
    listing_number(&table, planes, "%u", planes);
    listing_text(&table, "%s", transform_name(model));
    listing_text(&table, "%s", model->recipe);
    return write(table, out);
}

static void add_json(const void *subject, cJSON *root)
{
    const gft_model *model = subject;
    char id[24];
    snprintf(id, sizeof id, "%016" PRIx64, model->id);
    json_text(root, "kind", "model");
    json_text(root, "id", id);
    json_count(root, "format", model->version);
    json_count(root, "bytes", model->size);
    json_count(root, "planes", gft_as_stack_model(model)->planes);
    json_text(root, "transform", transform_name(model));
    json_text(root, "trained_with", model->recipe);
}

static bool add_run(stack_report *report, const char *name, const gft_plane_run *run)
{
    const int n = run->planes;
    plane_set form = {.first = (uint64_t)run->first, .planes = n, .classes = run->classes};
    snprintf(form.name, sizeof form.name, "%s", name);
    plane_set *set = stack_report_add_set(report, &form, true);
    for (int c = 0; set && c < run->classes; c++) {
        set->shares[c] = run->shares[c];
        gft_plane_run_graph(run, c, set->laplacians + c * n * n, set->bases + c * n * n,
                            set->variances + c * n);
    }
    return set != NULL;
}

bool stack_model_show(const stack_request *request, const gft_model *model)
{
    stack_report report = {request, .subject = model, write_tables, add_json};
    gft_plane_run run;
    gft_graph_family family = {.name = ""};
    bool ok = true;
    for (int index = 0; ok && gft_stack_model_run(gft_as_stack_model(model), index, &run); index++)
        if (gft_model_family(model, index, &family) == GFT_OK &&
            (!request->set || strcmp(request->set, family.name) == 0))
            ok = add_run(&report, family.name, &run);
    if (ok && report.set_count == 0)
        ok =
            cli_error(request->name, "it has no set %s; its last is %s", request->set, family.name);
    ok = ok && stack_report_write(&report);
    stack_report_free(&report);
    return ok;
}
