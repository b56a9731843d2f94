#include "learn/design/run.h"

#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double WHOLE = 0x1p40;

static bool read_vectors(const gft_fields *fields, const cJSON *list, gft_run *run)
{
    const int count = gft_list_size(list);
    const int size = gft_list_size(gft_list_item(list, 0));
    if (count < 1 || count > size || size > GFT_MAX_NODES)
        return GFT_MUST_BE(fields, "prior", "K vectors of K to %d numbers", GFT_MAX_NODES);
    double *vectors = gft_alloc((size_t)count * (size_t)size, sizeof *vectors);
    if (!vectors)
        return gft_fail_memory(run->fault);
    run->prior = (gft_prior){GFT_PRIOR_VECTORS, (size_t)count, .vectors = vectors};
    run->prior_size = (size_t)size;
    snprintf(run->prior_name, sizeof run->prior_name, "vectors:%d", count);
    for (int k = 0; k < count; k++) {
        const cJSON *vector = gft_list_item(list, k);
        if (!vector || !cJSON_IsArray(vector) || gft_list_size(vector) != size)
            return GFT_MUST_BE(fields, "prior", "vectors of one length");
        for (const cJSON *value = vector->child; value; value = value->next)
            *vectors++ = cJSON_GetNumberValue(value);
    }
    return true;
}

static bool read_prior(const gft_fields *fields, gft_run *run)
{
    const cJSON *prior = gft_field(fields, "prior");
    const char *name = prior ? cJSON_GetStringValue(prior) : "none";
    if (cJSON_IsArray(prior))
        return read_vectors(fields, prior, run);
    if (gft_prior_parse(name, &run->prior) != GFT_LEARN_OK)
        return GFT_MUST_BE(fields, "prior", "none, constant, dct:K, adst:K, givens:K or vectors");
    snprintf(run->prior_name, sizeof run->prior_name, "%s", name);
    return true;
}

static bool read_options(const gft_fields *fields, gft_run *run)
{
    const char *rho = cJSON_GetStringValue(gft_field(fields, "rho"));
    const bool choose_rho = !gft_field(fields, "rho") || (rho && strcmp(rho, "auto") == 0);
    int kind = GFT_KIND_GRAPH, family = (int)run->family, likelihood = 0;
    double seed = 1;
    const bool ok =
        gft_fields_known(fields, "transform|fit|prior|rho|family|max_multiplies|max_bytes|sweep|"
                                 "holdout|effort|seed|threads") &&
        gft_field_word(fields, "transform", "gft|klt|free", &kind) &&
        gft_field_word(fields, "fit", "cost|likelihood", &likelihood) &&
        gft_field_word(fields, "family", GFT_FAMILIES, &family) && read_prior(fields, run) &&
        (choose_rho || gft_field_real(fields, "rho", 0, 1e6, &run->rho)) &&
        gft_field_real(fields, "max_multiplies", 0, INFINITY, &run->budget.multiplies) &&
        gft_field_real(fields, "max_bytes", 0, INFINITY, &run->budget.bytes) &&
        gft_field_flag(fields, "sweep", &run->sweep) &&
        gft_field_real(fields, "holdout", 0, 0.9, &run->holdout) &&
        gft_field_int(fields, "effort", 1, 9, &run->effort) &&
        gft_field_real(fields, "seed", 0, 0x1p64, &seed) &&
        gft_field_int(fields, "threads", 0, INT32_MAX, &run->threads);
    if (!ok)
        return false;
    run->kind = (gft_kernel_kind)kind;
    run->family = (gft_family)family;
    run->fit_cost = !likelihood;
    run->seed = (uint64_t)fmod(seed, 0x1p64);
    run->threads = run->threads < GFT_MAX_THREADS ? run->threads : GFT_MAX_THREADS;
    return true;
}

bool gft_run_start(gft_run *run, const gft_slot *target, const char *options, gft_fault *fault)
{
    *run = (gft_run){.rho = -1,
                     .family = target->family,
                     .budget = {INFINITY, INFINITY},
                     .holdout = 0.2,
                     .effort = 5,
                     .fault = fault,
                     .caller = pthread_self()};
    gft_fields fields = {NULL, NULL, "options", GFT_DESIGN_BAD_ARGUMENT, fault};
    cJSON *json = gft_fields_parse(&fields, options ? options : "{}");
    fields.object = json;
    const bool ok = json && read_options(&fields, run);
    cJSON_Delete(json);
    return ok;
}

void gft_run_end(gft_run *run)
{
    free((void *)run->prior.vectors);
}

bool gft_run_advance(gft_run *run, double amount)
{
    const uint64_t step = (uint64_t)(amount * run->share * WHOLE);
    const uint64_t done = atomic_fetch_add(&run->done, step) + step;
    if (run->progress && pthread_equal(pthread_self(), run->caller) &&
        !atomic_load(&run->cancelled) && run->progress(run->context, fmin(1, (double)done / WHOLE)))
        atomic_store(&run->cancelled, true);
    return !atomic_load(&run->cancelled);
}

bool gft_run_survived(gft_run *run)
{
    return gft_run_advance(run, 0) || GFT_FAIL(run->fault, GFT_DESIGN_CANCELLED, "cancelled");
}
