#include "tools/gft-inspect/stack_report.h"

#include "codec/gftbase.h"

#include <math.h>
#include <stdlib.h>

plane_set *stack_report_add_set(stack_report *report, const plane_set *form, bool has_graphs)
{
    const size_t classes = (size_t)form->classes, n = (size_t)form->planes;
    plane_set *sets = gft_resize(report->sets, report->set_count + 1, sizeof *sets);
    report->sets = sets ? sets : report->sets;
    double *room = sets ? gft_alloc(classes * (1 + n + 2 * n * n), sizeof *room) : NULL;
    if (!room) {
        cli_out_of_memory(report->request->name);
        return NULL;
    }
    plane_set *set = &sets[report->set_count++];
    *set = *form;
    set->shares = room;
    set->bases = set->shares + classes;
    set->laplacians = has_graphs ? set->bases + classes * n * n : NULL;
    set->variances = has_graphs ? set->laplacians + classes * n * n : NULL;
    return set;
}

void stack_report_free(stack_report *report)
{
    for (size_t s = 0; s < report->set_count; s++)
        free(report->sets[s].shares);
    free(report->sets);
}

double plane_link(const plane_set *set, int class_index, int i, int j)
{
    const int n = set->planes;
    const double *laplacian = set->laplacians + class_index * n * n;
    const double scale = laplacian[i * n + i] * laplacian[j * n + j];
    const double link = i != j && scale > 0 ? -laplacian[i * n + j] / sqrt(scale) : 0;
    return isfinite(link) ? link : 0;
}

int plane_strongest_edges(const plane_set *set, int class_index, plane_edge *edges, int most)
{
    int count = 0;
    for (int i = 0; i < set->planes; i++) {
        for (int j = i + 1; j < set->planes; j++) {
            const double link = plane_link(set, class_index, i, j);
            if (fabs(link) <= (count == most ? fabs(edges[most - 1].link) : 0))
                continue;
            int place = count < most ? count++ : most - 1;
            for (; place > 0 && fabs(edges[place - 1].link) < fabs(link); place--)
                edges[place] = edges[place - 1];
            edges[place] = (plane_edge){i, j, link};
        }
    }
    return count;
}
