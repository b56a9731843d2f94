#include "tools/gft-paper/paper.h"
#include "tools/lib/cli/message.h"

#include <math.h>

enum {
    ROTATIONS = 2000
};

const paper_method TABLE_1[] = {
    {.name = "GLASSO", .solver = GFT_SOLVER_GLASSO, .published = {0.9306, 0.9422, 1e3}},
    {.name = "GL-SigRep", .solver = GFT_SOLVER_SIGREP, .published = {0.7740, 0.9449, 8.7168}},
    {.name = "DDGL", .solver = GFT_SOLVER_DDGL, .published = {0.7543, 0.9407, 28.7918}},
    {.name = "Proj-Lasso, K = 1",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_VECTORS,
     .count = 1,
     .published = {0.7295, 0.9502, 9.0983}},
    {.name = "Proj-Lasso, K = 2",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_VECTORS,
     .count = 2,
     .published = {0.5191, 0.9495, 3.3768}},
    {.name = "Proj-Lasso, K = 3",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_VECTORS,
     .count = 3,
     .published = {0.4005, 0.9586, 2.7125}},
    {.name = "Exact, K = 1", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_VECTORS, .count = 1},
    {.name = "Exact, K = 2", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_VECTORS, .count = 2},
    {.name = "Exact, K = 3", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_VECTORS, .count = 3},
    {0},
};

const paper_method TABLE_2[] = {
    {.name = "Proj-Lasso, K = N",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_GIVENS,
     .count = NODES,
     .published = {1.4224, 0.9283, 2.5390}},
    {.name = "Proj-Lasso, K = 1",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_GIVENS,
     .count = 1,
     .published = {1.3375, 0.9295, 2.3943}},
    {.name = "Proj-Lasso, K = 2",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_GIVENS,
     .count = 2,
     .published = {1.3595, 0.9237, 2.4010}},
    {.name = "Proj-Lasso, K = 3",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_GIVENS,
     .count = 3,
     .published = {1.3595, 0.9323, 2.4010}},
    {.name = "Exact, K = N", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_GIVENS, .count = NODES},
    {.name = "Exact, K = 1", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_GIVENS, .count = 1},
    {.name = "Exact, K = 2", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_GIVENS, .count = 2},
    {.name = "Exact, K = 3", .solver = GFT_SOLVER_EXACT, .prior = GFT_PRIOR_GIVENS, .count = 3},
    {0},
};

const paper_method FIGURE[] = {
    {.name = "Proj-Lasso with K = 1",
     .solver = GFT_SOLVER_PROJ_LASSO,
     .prior = GFT_PRIOR_VECTORS,
     .count = 1},
    {.name = "GLASSO", .solver = GFT_SOLVER_GLASSO},
    {.name = "DDGL", .solver = GFT_SOLVER_DDGL},
    {.name = "GL-SigRep", .solver = GFT_SOLVER_SIGREP},
    {.name = "the exact solver with K = 1",
     .solver = GFT_SOLVER_EXACT,
     .prior = GFT_PRIOR_VECTORS,
     .count = 1},
    {0},
};

bool method_learn(const paper_method *method, const penalties *given, const random_draw *draw,
                  gft_graph *graph)
{
    gft_learn_settings settings = gft_learn_defaults();
    settings.solver = method->solver;
    settings.prior = (gft_prior){method->prior, method->count, .rotations = ROTATIONS,
                                 .vectors = draw->eigenvectors};
    settings.rho = method->solver == GFT_SOLVER_SIGREP ? given->beta : given->rho;
    settings.smoothing = given->alpha;
    settings.tolerance = 1e-4; /* the paper's */
    gft_learn_status status = gft_learn(draw->covariance, NODES, &settings, graph, NULL);
    return !status || (status == GFT_LEARN_UNFINISHED && method->solver == GFT_SOLVER_PROJ_LASSO) ||
           cli_error(method->name, "%s", gft_learn_status_text(status));
}

bool method_score(const paper_method *method, const penalties *given, const random_draw *draws,
                  size_t count, estimate scores[METRICS])
{
    double sums[METRICS] = {0};
    double squares[METRICS] = {0};
    for (const random_draw *draw = draws; draw < draws + count; draw++) {
        gft_graph graph;
        gft_graph_metrics found = {0};
        bool ok = method_learn(method, given, draw, &graph) &&
                  (!gft_compare_graphs(draw->laplacian, graph.laplacian, NODES, &found) ||
                   cli_out_of_memory(method->name));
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

bool method_tune_sigrep(const random_draw *draws, size_t count, penalties *best)
{
    static const double grid[] = {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1};
    const size_t points = sizeof grid / sizeof *grid;
    const paper_method sigrep = {"GL-SigRep", .solver = GFT_SOLVER_SIGREP};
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
