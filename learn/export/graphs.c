/* A model's graphs as a flat list, which hides how its sets are laid out. */
#include "codec/model/graph.h"
#include "codec/model/names.h"
#include "learn/gftexport.h"

#include <stdio.h>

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

gft_status gft_model_family(const gft_model *model, int index, gft_graph_family *family)
{
    family_place at;
    if (!family || !find_family(model, index, &at))
        return GFT_BAD_ARGUMENT;
    const gft_set *set = &at.view.sets[at.set];
    *family = (gft_graph_family){.width = set->width,
                                 .height = set->height,
                                 .classes = set->classes,
                                 .nodes = gft_graph_order(set)};
    snprintf(family->name, sizeof family->name, "%s%s", gft_set_name(set).text,
             gft_graph_suffix(set, at.graph));
    return GFT_OK;
}

gft_status gft_model_graph(const gft_model *model, int family, int class_index, double *laplacian,
                           double *basis, double *variances)
{
    family_place at;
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
