/* How much the graphs of a trained model decide. */
#include "learn/train/request.h"

#include "codec/model/graph.h"
#include "learn/graph/dense.h"

#include <math.h>
#include <stdlib.h>

/* NaN if memory runs out. */
static double count_edges(const gft_set *set, int class_index, int graph)
{
    const size_t n = (size_t)gft_graph_order(set);
    double *laplacian = gft_dense_new(n), edges = NAN;
    if (laplacian) {
        gft_graph_laplacian(set, class_index, graph, laplacian);
        edges = (double)gft_graph_edges(&(gft_graph){.size = n, .laplacian = laplacian});
    }
    free(laplacian);
    return edges;
}

void gft_count_edges(const gft_view *view, gft_train_report *report)
{
    double graphs = 0, nodes = 0, edges = 0, ties = 0;
    for (const gft_set *set = view->sets; set < view->sets + GFT_SETS; set++)
        for (int index = 0; set->layer == GFT_LUMA && index < set->classes; index++) {
            if (set->notes[index].blocks == 0)
                continue;
            for (int graph = 0; graph < gft_set_graphs(set); graph++)
                edges += count_edges(set, index, graph);
            graphs += gft_set_graphs(set);
            nodes += set->nodes;
            ties += set->notes[index].ties;
        }
    report->edges = edges / fmax(graphs, 1);
    report->ties = ties / fmax(nodes, 1);
}
