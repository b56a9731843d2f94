#include "learn/design/options.h"

#include "codec/base/memory.h"
#include "learn/design/fields.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

gft_design_options gft_design_defaults(void)
{
    gft_design_options options = {.kind = GFT_KIND_GRAPH,
                                  .fit_cost = true,
                                  .prior_name = "none",
                                  .rho = -1,
                                  .budget = {.multiplies = INFINITY, .bytes = INFINITY},
                                  .holdout = 0.2,
                                  .effort = 5,
                                  .seed = 1};
    gft_prior_parse(options.prior_name, &options.prior);
    return options;
}

void gft_design_options_set_prior(gft_design_options *options, gft_prior prior, const char *name,
                                  size_t size)
{
    options->prior = prior;
    options->prior_size = size;
    if (prior.kind == GFT_PRIOR_VECTORS)
        snprintf(options->prior_name, sizeof options->prior_name, "vectors:%d", (int)prior.count);
    else
        snprintf(options->prior_name, sizeof options->prior_name, "%s", name);
}

static bool read_vectors(const gft_fields *fields, const cJSON *list, gft_design_options *options)
{
    const int count = gft_list_size(list);
    const int size = gft_list_size(gft_list_item(list, 0));
    if (count < 1 || count > size || size > GFT_MAX_NODES)
        return GFT_MUST_BE(fields, "prior", "K vectors of K to %d numbers", GFT_MAX_NODES);
    double *vectors = gft_alloc((size_t)count * (size_t)size, sizeof *vectors);
    if (!vectors)
        return gft_fail_memory(fields->fault);
    const gft_prior prior = {.kind = GFT_PRIOR_VECTORS, .count = (size_t)count, .vectors = vectors};
    gft_design_options_set_prior(options, prior, NULL, (size_t)size);
    for (int k = 0; k < count; k++) {
        const cJSON *vector = gft_list_item(list, k);
        if (!vector || !cJSON_IsArray(vector) || gft_list_size(vector) != size)
            return GFT_MUST_BE(fields, "prior", "vectors of one length");
        for (const cJSON *value = vector->child; value; value = value->next)
            *vectors++ = cJSON_GetNumberValue(value);
    }
    return true;
}

static bool read_prior(const gft_fields *fields, gft_design_options *options)
{
    const cJSON *prior = gft_field(fields, "prior");
    const char *name = prior ? cJSON_GetStringValue(prior) : "none";
    if (cJSON_IsArray(prior))
        return read_vectors(fields, prior, options);
    if (gft_prior_parse(name, &options->prior) != GFT_LEARN_OK)
        return GFT_MUST_BE(fields, "prior", "none, constant, dct:K, adst:K, givens:K or vectors");
    gft_design_options_set_prior(options, options->prior, name, 0);
    return true;
}

static bool read_options(const gft_fields *fields, gft_design_options *options)
{
    const char *rho = cJSON_GetStringValue(gft_field(fields, "rho"));
    const bool choose_rho = !gft_field(fields, "rho") || (rho && strcmp(rho, "auto") == 0);
    int kind = (int)options->kind, family = (int)options->family, likelihood = !options->fit_cost;
    double seed = (double)options->seed;
    const bool ok =
        gft_fields_known(fields, "transform|fit|prior|rho|family|max_multiplies|max_bytes|sweep|"
                                 "holdout|effort|seed|threads") &&
        gft_field_word(fields, "transform", GFT_KERNEL_KINDS, &kind) &&
        gft_field_word(fields, "fit", GFT_FITS, &likelihood) &&
        gft_field_word(fields, "family", GFT_FAMILIES, &family) && read_prior(fields, options) &&
        (choose_rho || gft_field_real(fields, "rho", 0, 1e6, &options->rho)) &&
        gft_field_real(fields, "max_multiplies", 0, INFINITY, &options->budget.multiplies) &&
        gft_field_real(fields, "max_bytes", 0, INFINITY, &options->budget.bytes) &&
        gft_field_flag(fields, "sweep", &options->sweep) &&
        gft_field_real(fields, "holdout", 0, 0.9, &options->holdout) &&
        gft_field_int(fields, "effort", 1, 9, &options->effort) &&
        gft_field_real(fields, "seed", 0, 0x1p64, &seed) &&
        gft_field_int(fields, "threads", 0, INT32_MAX, &options->threads);
    if (!ok)
        return false;
    options->kind = (gft_kernel_kind)kind;
    options->has_family = gft_field(fields, "family") != NULL;
    options->family = (gft_family)family;
    options->fit_cost = !likelihood;
    options->seed = (uint64_t)fmod(seed, 0x1p64);
    return true;
}

bool gft_design_options_read(gft_design_options *options, const char *text, gft_fault *fault)
{
    *options = gft_design_defaults();
    gft_fields fields = {.subject = "options", .about = GFT_SUBJECT_OPTIONS, .fault = fault};
    cJSON *json = gft_fields_parse(&fields, text ? text : "{}");
    fields.object = json;
    const bool ok = json && read_options(&fields, options);
    cJSON_Delete(json);
    return ok;
}

void gft_design_options_free(gft_design_options *options)
{
    free((void *)options->prior.vectors);
}
