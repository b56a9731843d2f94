#include "tools/gft-inspect/facts.h"

#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/lib/cli/message.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct workspace {
    double *laplacian, *basis, *product;
    int16_t *integers;
} workspace;

typedef struct edge_counts {
    double all, negative;
} edge_counts;

const char *facts_transform(const model_facts *facts)
{
    uint32_t transform = facts->view.model->transform;
    if (facts->view.model->own_transform)
        return "own";
    return transform == GFT_TRANSFORM_GFT ? "gft" : transform == GFT_TRANSFORM_DCT ? "dct" : "klt";
}

static void count_edges(const double *laplacian, int n, edge_counts *edges)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++) {
            edges->all += laplacian[i * n + j] != 0;
            edges->negative += laplacian[i * n + j] > 0;
        }
    }
}

static void rayleigh_quotients(const workspace *work, int n, double *quotients)
{
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, work->basis, n,
                work->laplacian, n, 0, work->product, n);
    for (int i = 0; i < n; i++) {
        const double *vector = work->basis + i * n;
        double length = cblas_ddot(n, vector, 1, vector, 1);
        quotients[i] = cblas_ddot(n, work->product + i * n, 1, vector, 1) / length;
    }
}

/* Adds one eigenvalue to the `count` that are in order already. */
static void insert_sorted(const class_facts *facts, int count, double eigenvalue)
{
    int at = count;
    for (; at > 0 && facts->spectrum[at - 1] > eigenvalue; at--) {
        facts->spectrum[at] = facts->spectrum[at - 1];
        facts->positions[at] = facts->positions[at - 1];
    }
    facts->spectrum[at] = eigenvalue;
    facts->positions[at] = count;
}

/* A Cartesian product's eigenvalues are the sums of its factors'. */
static void find_spectrum(const gft_set *set, const double *quotients, const class_facts *facts)
{
    const gft_coefficient *scan = gft_class_coefficients(set, facts->index);
    for (int k = 0, n = set->width; k < set->pixels; k++) {
        if (set->secondary) {
            insert_sorted(facts, k, gft_class_eigenvalue(set, facts->index, k));
        } else if (set->separable) {
            insert_sorted(facts, k,
                          quotients[scan[k].place / n] + quotients[n + scan[k].place % n]);
        } else {
            facts->spectrum[k] = quotients[k];
            facts->positions[k] = k;
        }
    }
}

void facts_basis(const gft_set *set, const class_facts *facts, int rows, double *basis)
{
    for (int k = 0; k < rows; k++)
        gft_class_vector(set, facts->index, facts->positions[k], basis + k * set->pixels);
}

void facts_matrix(const gft_set *set, int class_index, int graph, double *matrix)
{
    for (int k = 0, n = gft_graph_order(set); k < n; k++)
        gft_graph_vector(set, class_index, graph, k, matrix + k * n);
}

const char *facts_kind(const gft_set *set)
{
    return set->separable ? " separable" : set->secondary ? " secondary" : "";
}

static bool analyse_class(const gft_set *set, int bits, const workspace *work, class_facts *facts)
{
    int n = gft_graph_order(set), graphs = gft_set_graphs(set);
    double quotients[GFT_MAX_PIXELS] = {0};
    edge_counts edges = {0};
    for (int graph = 0; graph < graphs; graph++) {
        gft_graph_laplacian(set, facts->index, graph, work->laplacian);
        gft_graph_basis(set, facts->index, graph, work->basis);
        count_edges(work->laplacian, n, &edges);
        rayleigh_quotients(work, n, quotients + graph * n);

        facts_matrix(set, facts->index, graph, work->basis);
        double variances[GFT_MAX_PIXELS];
        for (int i = 0; i < n; i++)
            variances[i] = set->variances[facts->index * set->nodes + graph * n + i];
        gft_integer_cost cost;
        int shift;
        if (gft_integer_round(work->basis, n, bits, work->integers, &shift) != GFT_OK ||
            gft_integer_assess(work->basis, variances, n, work->integers, shift, &cost) != GFT_OK)
            return false;
        facts->orthogonality_error = fmax(facts->orthogonality_error, cost.orthogonality_error);
        facts->gain_loss += cost.gain_loss;
    }
    facts->density = (2 * edges.all + set->nodes) / (graphs * n * n);
    facts->negative = edges.all > 0 ? edges.negative / edges.all : 0;
    find_spectrum(set, quotients, facts);
    return true;
}

static bool analyse_set(int bits, set_facts *facts)
{
    const gft_set *set = facts->set;
    size_t entries = (size_t)gft_graph_order(set) * (size_t)gft_graph_order(set);
    double *matrices = gft_alloc(3 * entries, sizeof *matrices);
    int16_t *integers = gft_alloc(entries, sizeof *integers);
    facts->classes = gft_alloc((size_t)set->classes, sizeof *facts->classes);
    facts->spectra = gft_alloc((size_t)set->classes * (size_t)set->pixels, sizeof *facts->spectra);
    facts->positions =
        gft_alloc((size_t)set->classes * (size_t)set->pixels, sizeof *facts->positions);
    bool ok = matrices && integers && facts->classes && facts->spectra && facts->positions;
    for (int c = 0; ok && c < set->classes; c++) {
        workspace work = {matrices, matrices + entries, matrices + 2 * entries, integers};
        facts->classes[c] = (class_facts){.index = c,
                                          .notes = &set->notes[c],
                                          .spectrum = facts->spectra + c * set->pixels,
                                          .positions = facts->positions + c * set->pixels};
        ok = analyse_class(set, bits, &work, &facts->classes[c]);
    }
    free(matrices);
    free(integers);
    return ok || cli_out_of_memory(NULL);
}

bool facts_gather(const gft_model *model, const char *name, const char *only_set, int bits,
                  model_facts *facts)
{
    *facts = (model_facts){.name = name, .bits = bits};
    gft_model_view(model, &facts->view);
    for (int index = 0; index < GFT_SETS; index++) {
        const gft_set *set = &facts->view.sets[index];
        set_facts *added = &facts->sets[facts->set_count];
        snprintf(added->name, sizeof added->name, "%s", gft_set_name(set).text);
        if (only_set ? set->classes == 0 || strcmp(only_set, added->name) != 0
                     : !gft_set_is_shown(&facts->view, index))
            continue;
        added->set = set;
        facts->set_count++;
        if (!analyse_set(bits, added))
            return false;
    }
    return facts->set_count > 0 ||
           cli_error(name, "the model has no set %s", only_set ? only_set : "at all");
}

void facts_free(model_facts *facts)
{
    for (int s = 0; s < facts->set_count; s++) {
        free(facts->sets[s].classes);
        free(facts->sets[s].spectra);
        free(facts->sets[s].positions);
    }
    facts->set_count = 0;
}
