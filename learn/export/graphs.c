/* A model's graphs as a flat list, which hides how its sets are laid out. */
#include "codec/model/graph.h"
#include "codec/model/names.h"
#include "codec/model/stack.h"
#include "learn/gftexport.h"
#include "learn/graph/dense.h"
#include "learn/route/route.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct family_place {
    gft_view view;
    int set, graph;
} family_place;

static bool find_family(const gft_model *model, int index, family_place *at)
{
    if (!model || index < 0)
        return false;
    gft_model_view(model, &at->view);
    at->graph = index;
    for (at->set = 0; at->set < GFT_SETS; at->set++) {
        const gft_set *set = &at->view.sets[at->set];
        const int graphs = gft_set_is_shown(&at->view, at->set) ? gft_set_graphs(set) : 0;
        if (at->graph < graphs)
            return true;
        at->graph -= graphs;
    }
    return false;
}

/* A stack model has a family for each run of its planes. */
static gft_status family_of_planes(const gft_stack_model *model, int index,
                                   gft_graph_family *family)
{
    gft_plane_run run;
    if (!family || !gft_stack_model_run(model, index, &run))
        return GFT_BAD_ARGUMENT;
    *family = (gft_graph_family){.width = run.planes,
                                 .height = 1,
                                 .classes = run.classes,
                                 .nodes = run.planes,
                                 .node_width = run.planes};
    snprintf(family->name, sizeof family->name, "planes%d-%d", run.first,
             run.first + run.planes - 1);
    return GFT_OK;
}

gft_status gft_model_family(const gft_model *model, int index, gft_graph_family *family)
{
    family_place at;
    if (gft_as_stack_model(model))
        return family_of_planes(gft_as_stack_model(model), index, family);
    if (!family || !find_family(model, index, &at))
        return GFT_BAD_ARGUMENT;
    const gft_set *set = &at.view.sets[at.set];
    *family = (gft_graph_family){.width = set->width,
                                 .height = set->height,
                                 .classes = set->classes,
                                 .nodes = gft_graph_order(set),
                                 .node_width = set->secondary ? GFT_CORE_SIDE : set->width,
                                 .has_covariances = set->correlations != NULL};
    snprintf(family->name, sizeof family->name, "%s%s", gft_set_name(set).text,
             gft_graph_suffix(set, at.graph));
    return GFT_OK;
}

gft_status gft_model_graph(const gft_model *model, int family, int class_index, double *laplacian,
                           double *basis, double *variances)
{
    family_place at;
    gft_plane_run run;
    if (gft_as_stack_model(model) && gft_stack_model_run(gft_as_stack_model(model), family, &run) &&
        class_index >= 0 && class_index < run.classes) {
        gft_plane_run_graph(&run, class_index, laplacian, basis, variances);
        return GFT_OK;
    }
    if (!find_family(model, family, &at))
        return GFT_BAD_ARGUMENT;
    const gft_set *set = &at.view.sets[at.set];
    if (class_index < 0 || class_index >= set->classes)
        return GFT_BAD_ARGUMENT;
    if (laplacian)
        gft_graph_laplacian(set, class_index, at.graph, laplacian);
    if (basis)
        gft_graph_basis(set, class_index, at.graph, basis);
    for (int n = gft_graph_order(set), i = 0; variances && i < n; i++)
        variances[i] = set->variances[class_index * set->nodes + at.graph * n + i];
    return GFT_OK;
}

gft_status gft_model_covariance(const gft_model *model, int family, int class_index,
                                double *covariance, double *unrotated, double *count)
{
    family_place at;
    if (!find_family(model, family, &at))
        return GFT_BAD_ARGUMENT;
    const gft_set *set = &at.view.sets[at.set];
    if (class_index < 0 || class_index >= set->classes)
        return GFT_BAD_ARGUMENT;
    const int n = gft_graph_order(set);
    const float *variances = set->variances + class_index * set->nodes + at.graph * n;
    const int8_t *correlations =
        set->correlations ? gft_class_correlations(set, class_index, at.graph) : NULL;
    double *basis = gft_dense_new((size_t)n);
    if (!basis)
        return GFT_OUT_OF_MEMORY;
    if (covariance) {
        gft_coded_basis(set, class_index, at.graph, basis);
        gft_unpack_covariance(correlations, variances, basis, (size_t)n, covariance);
    }
    if (unrotated) {
        gft_graph_basis(set, class_index, at.graph, basis);
        gft_unpack_covariance(correlations, variances, basis, (size_t)n, unrotated);
    }
    if (count)
        *count = set->notes[class_index].blocks;
    free(basis);
    return GFT_OK;
}
