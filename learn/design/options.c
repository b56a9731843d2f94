#include "learn/design/options.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_vectors(const gft_fields *fields, const cJSON *list, gft_design_options *options)
{
    const int count = gft_list_size(list);
    const int size = gft_list_size(gft_list_item(list, 0));
    if (count < 1 || count > size || size > GFT_MAX_NODES)
        return GFT_MUST_BE(fields, "prior", "K vectors of K to %d numbers", GFT_MAX_NODES);
    double *vectors = gft_alloc((size_t)count * (size_t)size, sizeof *vectors);
    if (!vectors)
        return gft_fail_memory(fields->fault);
    options->prior = (gft_prior){GFT_PRIOR_VECTORS, (size_t)count, .vectors = vectors};
    options->prior_size = (size_t)size;
    snprintf(options->prior_name, sizeof options->prior_name, "vectors:%d", count);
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
    snprintf(options->prior_name, sizeof options->prior_name, "%s", name);
    return true;
}

static bool read_options(const gft_fields *fields, gft_design_options *options)
{
    const char *rho = cJSON_GetStringValue(gft_field(fields, "rho"));
    const bool choose_rho = !gft_field(fields, "rho") || (rho && strcmp(rho, "auto") == 0);
    int kind = GFT_KIND_GRAPH, family = (int)options->family, likelihood = 0;
    double seed = 1;
    const bool ok =
        gft_fields_known(fields, "transform|fit|prior|rho|family|max_multiplies|max_bytes|sweep|"
                                 "holdout|effort|seed|threads") &&
        gft_field_word(fields, "transform", "gft|klt|free", &kind) &&
        gft_field_word(fields, "fit", "cost|likelihood", &likelihood) &&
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
    options->family = (gft_family)family;
    options->fit_cost = !likelihood;
    options->seed = (uint64_t)fmod(seed, 0x1p64);
    options->threads = options->threads < GFT_MAX_THREADS ? options->threads : GFT_MAX_THREADS;
    return true;
}

bool gft_design_options_read(gft_design_options *options, const gft_design_target *target,
                             const char *text, gft_fault *fault)
{
    *options = (gft_design_options){.rho = -1,
                                    .family = target->family,
                                    .budget = {INFINITY, INFINITY},
                                    .holdout = 0.2,
                                    .effort = 5};
    gft_fields fields = {NULL, NULL, "options", GFT_DESIGN_BAD_ARGUMENT, fault};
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
