#include "tools/gft-paper/methods.h"

#include "tools/lib/cli/message.h"

#include <math.h>

enum {
    ROTATIONS = 2000
};

const method TABLE_1[] = {
    {"GLASSO", GFT_SOLVER_GLASSO, .published = {0.9306, 0.9422, 1e3}},
    {"GL-SigRep", GFT_SOLVER_SIGREP, .published = {0.7740, 0.9449, 8.7168}},
    {"DDGL", GFT_SOLVER_DDGL, .published = {0.7543, 0.9407, 28.7918}},
    {"Proj-Lasso, K = 1", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_VECTORS, 1, {0.7295, 0.9502, 9.0983}},
    {"Proj-Lasso, K = 2", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_VECTORS, 2, {0.5191, 0.9495, 3.3768}},
    {"Proj-Lasso, K = 3", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_VECTORS, 3, {0.4005, 0.9586, 2.7125}},
    {"Exact, K = 1", GFT_SOLVER_EXACT, GFT_PRIOR_VECTORS, .count = 1},
    {"Exact, K = 2", GFT_SOLVER_EXACT, GFT_PRIOR_VECTORS, .count = 2},
    {"Exact, K = 3", GFT_SOLVER_EXACT, GFT_PRIOR_VECTORS, .count = 3},
    {0},
};

const method TABLE_2[] = {
    {"Proj-Lasso, K = N", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_GIVENS, NODES, {1.4224, 0.9283, 2.5390}},
    {"Proj-Lasso, K = 1", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_GIVENS, 1, {1.3375, 0.9295, 2.3943}},
    {"Proj-Lasso, K = 2", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_GIVENS, 2, {1.3595, 0.9237, 2.4010}},
    {"Proj-Lasso, K = 3", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_GIVENS, 3, {1.3595, 0.9323, 2.4010}},
    {"Exact, K = N", GFT_SOLVER_EXACT, GFT_PRIOR_GIVENS, .count = NODES},
    {"Exact, K = 1", GFT_SOLVER_EXACT, GFT_PRIOR_GIVENS, .count = 1},
    {"Exact, K = 2", GFT_SOLVER_EXACT, GFT_PRIOR_GIVENS, .count = 2},
    {"Exact, K = 3", GFT_SOLVER_EXACT, GFT_PRIOR_GIVENS, .count = 3},
    {0},
};

const method FIGURE[] = {
    {"Proj-Lasso with K = 1", GFT_SOLVER_PROJ_LASSO, GFT_PRIOR_VECTORS, .count = 1},
    {"GLASSO", .solver = GFT_SOLVER_GLASSO},
    {"DDGL", .solver = GFT_SOLVER_DDGL},
    {"GL-SigRep", .solver = GFT_SOLVER_SIGREP},
    {"the exact solver with K = 1", GFT_SOLVER_EXACT, GFT_PRIOR_VECTORS, .count = 1},
    {0},
};

bool method_learn(const method *how, const penalties *given, const draw *data, gft_graph *graph)
{
    gft_learn_settings settings = gft_learn_defaults();
    settings.solver = how->solver;
    settings.prior =
        (gft_prior){how->prior, how->count, .rotations = ROTATIONS, .vectors = data->eigenvectors};
    settings.rho = how->solver == GFT_SOLVER_SIGREP ? given->beta : given->rho;
    settings.smoothing = given->alpha;
    settings.tolerance = 1e-4; /* the paper's */
    gft_learn_status status = gft_learn(data->covariance, NODES, &settings, graph, NULL);
    return !status || (status == GFT_LEARN_UNFINISHED && how->solver == GFT_SOLVER_PROJ_LASSO) ||
           cli_error(how->name, "%s", gft_learn_status_text(status));
}

bool method_score(const method *how, const penalties *given, const draw *draws, size_t count,
                  estimate scores[METRICS])
{
    double sums[METRICS] = {0};
    double squares[METRICS] = {0};
    for (const draw *data = draws; data < draws + count; data++) {
        gft_graph graph;
        gft_graph_metrics found = {0};
        bool ok = method_learn(how, given, data, &graph) &&
                  (!gft_compare_graphs(data->laplacian, graph.laplacian, NODES, &found) ||
                   cli_out_of_memory(how->name));
        gft_graph_free(&graph);
        if (!ok)
            return false;
        const double values[] = {found.relative_error, found.deltacon, found.lambda_distance};
        for (int m = 0; m < METRICS; m++) {
            sums[m] += values[m];
            squares[m] += values[m] * values[m];
        }
    }
    for (int m = 0; m < METRICS; m++) {
        double n = (double)count;
        double mean = sums[m] / n;
        scores[m] = (estimate){mean, sqrt(fmax(squares[m] / n - mean * mean, 0) / (n - 1))};
    }
    return true;
}

bool method_tune_sigrep(const draw *draws, size_t count, penalties *best)
{
    static const double grid[] = {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1};
    const size_t points = sizeof grid / sizeof *grid;
    const method sigrep = {"GL-SigRep", .solver = GFT_SOLVER_SIGREP};
    double least = INFINITY;
    for (size_t k = 0; k < points * points; k++) {
        const penalties trial = {.alpha = grid[k / points], .beta = grid[k % points]};
        estimate scores[METRICS];
        if (!method_score(&sigrep, &trial, draws, count, scores))
            return false;
        if (scores[0].mean < least) {
            least = scores[0].mean;
            *best = trial;
        }
    }
    return true;
}
