/* Learns the graph of a random walk, whose true edges join neighbours in time.
 *
 *     cc learn_graph.c $(pkg-config --cflags --libs gftlearn) */
#include <gftlearn.h>

#include <stdio.h>

enum {
    N = 6
};

int main(void)
{
    double covariance[N * N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            covariance[i * N + j] = 100 - (i > j ? i - j : j - i);

    gft_learn_settings settings = gft_learn_defaults(); /* the constant prior */
    settings.rho = 0.1;
    gft_graph graph;
    gft_learn_info info;
    gft_learn_status status = gft_learn(covariance, N, &settings, &graph, &info);
    printf("%s, with %zu edges\n", gft_learn_status_text(status), info.edges);

    for (size_t i = 0; i < graph.size; i++)
        for (size_t j = i + 1; j < graph.size; j++)
            if (graph.laplacian[i * N + j] != 0)
                printf("%zu - %zu: %.3f\n", i, j, -graph.laplacian[i * N + j]);
    gft_graph_free(&graph);
    return status != GFT_LEARN_OK;
}
