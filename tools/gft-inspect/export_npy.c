#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/gft-inspect/export.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/npy.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct npy_target {
    const char *folder;
    const gft_model *model;
    const set_facts *facts;
} npy_target;

typedef void graph_matrix(const gft_set *set, int class_index, int graph, double *matrix);

/* The shape is classes, classes x n, or classes x n x n. */
static bool write_array(npy_target target, const char *suffix, const char *what, npy_type type,
                        const void *data, size_t n, size_t dimensions)
{
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s%s_%s.npy", target.folder, target.facts->name, suffix, what);
    FILE *file = output_open(path);
    if (file)
        npy_write(file, type, data, (size_t[]){(size_t)target.facts->set->classes, n, n},
                  dimensions);
    return file && output_close(file);
}

static bool write_graphs(npy_target target, int graph, const char *what, graph_matrix *fill)
{
    const gft_set *set = target.facts->set;
    size_t n = (size_t)gft_graph_order(set);
    double *all = gft_alloc((size_t)set->classes * n * n, sizeof *all);
    if (!all)
        return cli_out_of_memory(NULL);
    for (int c = 0; c < set->classes; c++)
        fill(set, c, graph, all + (size_t)c * n * n);
    bool ok = write_array(target, gft_graph_suffix(set, graph), what, NPY_FLOAT64, all, n, 3);
    free(all);
    return ok;
}

/* -1 for a set that the library does not list. */
static int find_family(npy_target target, int graph)
{
    char name[64];
    snprintf(name, sizeof name, "%s%s", target.facts->name,
             gft_graph_suffix(target.facts->set, graph));
    gft_graph_family family;
    for (int index = 0; gft_model_family(target.model, index, &family) == GFT_OK; index++)
        if (strcmp(family.name, name) == 0)
            return index;
    return -1;
}

static bool write_covariances(npy_target target, int graph)
{
    const gft_set *set = target.facts->set;
    const char *suffix = gft_graph_suffix(set, graph);
    const size_t n = (size_t)gft_graph_order(set), entries = (size_t)set->classes * n * n;
    const int family = find_family(target, graph);
    if (family < 0)
        return true;
    double *all = gft_alloc(set->rotated ? 2 * entries : entries, sizeof *all);
    double counts[GFT_MAX_CLASSES];
    bool ok = all != NULL;
    for (int c = 0; ok && c < set->classes; c++) {
        double *own = all + (size_t)c * n * n;
        ok = gft_model_covariance(target.model, family, c, own, set->rotated ? own + entries : NULL,
                                  &counts[c]) == GFT_OK;
    }
    ok = (ok || cli_out_of_memory(NULL)) &&
         write_array(target, suffix, "covariance", NPY_FLOAT64, all, n, 3) &&
         write_array(target, suffix, "count", NPY_FLOAT64, counts, n, 1) &&
         (!set->rotated ||
          write_array(target, suffix, "unrotated", NPY_FLOAT64, all + entries, n, 3));
    free(all);
    return ok;
}

/* These take megabytes a class, so they are written in single precision. */
static bool write_products(npy_target target, bool bases)
{
    const gft_set *set = target.facts->set;
    size_t n = (size_t)set->pixels;
    double *one = gft_alloc(n * n, sizeof *one);
    float *all = gft_alloc((size_t)set->classes * n * n, sizeof *all);
    bool ok = one && all;
    for (int c = 0; ok && c < set->classes; c++) {
        if (bases)
            facts_basis(set, &target.facts->classes[c], set->pixels, one);
        else
            ok = gft_class_full_laplacian(set, c, one);
        for (size_t i = 0; i < n * n; i++)
            all[(size_t)c * n * n + i] = (float)one[i];
    }
    ok = ok ? write_array(target, "", bases ? "basis" : "laplacian", NPY_FLOAT32, all, n, 3)
            : cli_out_of_memory(NULL);
    free(one);
    free(all);
    return ok;
}

static bool write_set(npy_target target)
{
    const gft_set *set = target.facts->set;
    bool ok = write_array(target, "", "spectrum", NPY_FLOAT64, target.facts->spectra,
                          (size_t)set->pixels, 2);
    for (int graph = 0; ok && graph < gft_set_graphs(set); graph++)
        ok = write_graphs(target, graph, "laplacian", gft_graph_laplacian) &&
             write_graphs(target, graph, "basis", gft_graph_basis) &&
             write_covariances(target, graph);
    if (ok && set->rotated)
        ok = write_graphs(target, 0, "leaned", gft_coded_basis);
    return ok && (!gft_set_has_places(set) ||
                  (write_products(target, false) && write_products(target, true)));
}

bool export_npy(const model_facts *facts, const char *folder)
{
    bool ok = output_folder(folder);
    for (int s = 0; ok && s < facts->set_count; s++)
        ok = write_set((npy_target){folder, facts->view.model, &facts->sets[s]});
    if (ok && !facts->view.model->has_correlations)
        cli_note(facts->name, "it keeps no covariances, so these are rebuilt from its bases; adapt "
                              "it to some images with gft-train --from for their own");
    return ok;
}
