#include "tools/gft-train/bases.h"

#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/table.h"

#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char *const endings[] = {
    [GFT_ANSWER_LAPLACIAN] = "_laplacian.npy", [GFT_ANSWER_BASIS] = "_basis.npy"};

typedef struct given {
    gft_graph_family family;
    gft_answer kind; /* GFT_ANSWER_NONE if the folder has no file for the family */
    char path[PATH_MAX];
    table matrices;
} given;

typedef struct bases {
    gft_own_transform own;
    int count;
    given families[];
} bases;

static gft_answer find(void *context, const gft_train_class *fitted, double *matrix)
{
    const bases *all = context;
    for (const given *g = all->families; g < all->families + all->count; g++) {
        if (g->kind == GFT_ANSWER_NONE || strcmp(g->family.name, fitted->family) != 0 ||
            fitted->index >= g->family.classes)
            continue;
        const size_t entries = (size_t)g->family.nodes * (size_t)g->family.nodes;
        memcpy(matrix, g->matrices.values + (size_t)fitted->index * entries,
               entries * sizeof *matrix);
        return g->kind;
    }
    return GFT_ANSWER_NONE;
}

/* Leaves the kind as GFT_ANSWER_NONE if there is no such file. */
static bool read_kind(const char *folder, gft_answer kind, given *g)
{
    const size_t classes = (size_t)g->family.classes, n = (size_t)g->family.nodes;
    const table *t = &g->matrices;
    snprintf(g->path, sizeof g->path, "%s/%s%s", folder, g->family.name, endings[kind]);
    if (access(g->path, F_OK) != 0)
        return true;
    if (!table_read(g->path, NULL, &g->matrices))
        return false;
    g->kind = kind;
    if (t->dimensions == 3 && t->rows == classes && t->shape[1] == n && t->shape[2] == n)
        return true;
    char shape[96] = "";
    for (size_t i = 0; i < t->dimensions; i++)
        snprintf(shape + strlen(shape), sizeof shape - strlen(shape), "%s%zu", i ? " x " : "",
                 t->shape[i]);
    return cli_error(g->path, "its shape is %s, but the classes of %s need %zu x %zu x %zu", shape,
                     g->family.name, classes, n, n);
}

/* Whether the file holds what gft-inspect writes for this model. */
static bool is_models_own(const given *g, const gft_model *model, int family)
{
    const size_t entries = (size_t)g->family.nodes * (size_t)g->family.nodes;
    double *own = gft_alloc(entries, sizeof *own);
    bool same = own != NULL;
    for (int c = 0; same && c < g->family.classes; c++) {
        gft_model_graph(model, family, c, g->kind == GFT_ANSWER_LAPLACIAN ? own : NULL,
                        g->kind == GFT_ANSWER_BASIS ? own : NULL, NULL);
        for (size_t i = 0; same && i < entries; i++)
            same =
                fabs(own[i] - g->matrices.values[(size_t)c * entries + i]) <= 1e-6 * fabs(own[i]);
    }
    free(own);
    return same;
}

/* A folder of gft-inspect's has both files, and the one that was changed is meant. */
static bool read_family(const char *folder, const gft_model *model, int family, given *g)
{
    given graph = *g;
    bool ok =
        read_kind(folder, GFT_ANSWER_BASIS, g) && read_kind(folder, GFT_ANSWER_LAPLACIAN, &graph);
    if (ok && graph.kind != GFT_ANSWER_NONE &&
        (g->kind == GFT_ANSWER_NONE || !is_models_own(&graph, model, family))) {
        if (g->kind == GFT_ANSWER_NONE || is_models_own(g, model, family)) {
            table_free(&g->matrices);
            *g = graph;
            return true;
        }
        cli_note(graph.path, "is left aside for the basis beside it");
    }
    table_free(&graph.matrices);
    return ok;
}

static size_t stem_length(const char *name)
{
    const size_t length = strlen(name);
    for (size_t kind = 0; kind < sizeof endings / sizeof *endings; kind++) {
        const size_t ending = strlen(endings[kind]);
        if (length > ending && strcmp(name + length - ending, endings[kind]) == 0)
            return length - ending;
    }
    return 0;
}

/* A large block's whole matrix may lie beside its core's or its factors', as gft-inspect leaves it,
 * but cannot stand for them. */
static bool check_name(const bases *all, const char *folder, const char *name)
{
    const size_t stem = stem_length(name);
    const given *part = NULL;
    for (const given *g = all->families; stem && g < all->families + all->count; g++) {
        const char *own = g->family.name;
        if (strncmp(own, name, stem) != 0 || (own[stem] != '\0' && own[stem] != '_'))
            continue;
        if (g->kind != GFT_ANSWER_NONE)
            return true;
        part = g;
    }
    if (part)
        return cli_error(folder, "%s cannot be used: the graphs of those blocks go in %s%s", name,
                         part->family.name, name + stem);
    if (stem)
        cli_warning(folder, "%s is left aside: the model has no such graphs", name);
    return true;
}

static bool read_folder(bases *all, const char *folder, const gft_model *model)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return cli_errno(folder, "cannot be opened as a folder");
    bool ok = true, any = false;
    for (int index = 0; ok && index < all->count; index++) {
        given *g = &all->families[index];
        gft_model_family(model, index, &g->family);
        g->kind = GFT_ANSWER_NONE;
        ok = read_family(folder, model, index, g);
        any |= g->kind != GFT_ANSWER_NONE;
        all->own.key = 31 * all->own.key + g->kind +
                       crc32_z(0, (const Bytef *)g->matrices.values,
                               g->matrices.rows * g->matrices.columns * sizeof(double));
    }
    for (const struct dirent *entry; ok && (entry = readdir(listing));)
        ok = check_name(all, folder, entry->d_name);
    closedir(listing);
    const char *first = all->families[0].family.name;
    return ok && (any || cli_error(folder, "it has no file such as %s%s or %s%s", first, endings[0],
                                   first, endings[1]));
}

gft_own_transform *bases_load(const char *folder, const gft_model *model)
{
    int count = 0;
    for (gft_graph_family family; gft_model_family(model, count, &family) == GFT_OK;)
        count++;
    bases *all = gft_alloc(1, sizeof *all + (size_t)count * sizeof *all->families);
    if (!all) {
        cli_out_of_memory(folder);
        return NULL;
    }
    all->own = (gft_own_transform){.find = find, .context = all};
    all->count = count;
    if (read_folder(all, folder, model))
        return &all->own;
    bases_free(&all->own);
    return NULL;
}

void bases_free(const gft_own_transform *own)
{
    bases *all = own ? own->context : NULL;
    for (int index = 0; all && index < all->count; index++)
        table_free(&all->families[index].matrices);
    free(all);
}

const char *bases_file_of(const gft_own_transform *own, const char *message)
{
    const bases *all = own->context;
    for (const given *g = all->families; g < all->families + all->count; g++) {
        const size_t length = strlen(g->family.name);
        if (strncmp(message, g->family.name, length) == 0 && message[length] == ' ')
            return g->path;
    }
    return NULL;
}
