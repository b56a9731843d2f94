/* A class's scan order, and for each coefficient the later ones that tell most about its size. */
#include "learn/train/fit.h"

#include "codec/base/bits.h"
#include "codec/base/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct mode {
    double eigenvalue;
    int place;
    double where[4]; /* frequency across and down, and centre across and down */
} mode;

/* A vector's mean frequency along one axis, in the DCT's numbering, and the centre of its energy.
 */
static void locate(const int16_t *vector, int length, int step, int entries, double *frequency,
                   double *centre)
{
    double energy = 1, change = 0, moment = 0;
    for (int i = 0; i < entries; i++) {
        int along = i / step % length;
        double value = vector[i], rise = along > 0 ? value - vector[i - step] : 0;
        energy += value * value;
        change += rise * rise;
        moment += value * value * along;
    }
    *frequency = 2 * length / M_PI * asin(fmin(sqrt(change / energy) / 2, 1));
    *centre = 4 * moment / energy / length;
}

static void locate_on_grid(mode *m, const int16_t *vector, int width, int height)
{
    locate(vector, width, 1, width * height, &m->where[0], &m->where[2]);
    locate(vector, height, width, width * height, &m->where[1], &m->where[3]);
}

static void locate_in_core(mode *m, const int16_t *frequencies)
{
    double values[GFT_CORE];
    int16_t picture[GFT_CORE];
    for (int i = 0; i < GFT_CORE; i++)
        values[i] = frequencies[i];
    gft_core_convert(values, 1, true);
    for (int i = 0; i < GFT_CORE; i++)
        picture[i] = (int16_t)values[i];
    locate_on_grid(m, picture, GFT_CORE_SIDE, GFT_CORE_SIDE);
}

static void describe(mode *modes, const gft_set *set, int class_index, const double *eigenvalues)
{
    const int16_t *basis = gft_class_basis(set, class_index);
    const int w = set->width, h = set->height;
    double lines[2 * GFT_MAX_SIZE][2] = {{0}};
    for (int i = 0; gft_set_has_places(set) && i < h + w; i++) {
        const int n = i < h ? h : w, start = i < h ? i * h : h * h + (i - h) * w;
        locate(gft_class_lines(set, class_index) + start, n, 1, n, &lines[i][0], &lines[i][1]);
    }
    for (int k = 0; k < set->pixels; k++) {
        mode *m = &modes[k];
        if (!gft_set_has_places(set)) {
            *m = (mode){.eigenvalue = eigenvalues[k]};
            locate_on_grid(m, basis + k * set->pixels, w, h);
            continue;
        }
        const int v = k >> (set->size_index + 2), u = h + k - v * w,
                  vector = set->secondary ? gft_core_vector(set, k) : -1;
        *m = (mode){set->separable ? eigenvalues[v] + eigenvalues[u] : eigenvalues[k],
                    k,
                    {lines[u][0], lines[v][0], lines[u][1], lines[v][1]}};
        if (vector >= 0)
            locate_in_core(m, basis + vector * GFT_CORE);
    }
}

static int by_eigenvalue(const void *a, const void *b)
{
    const mode *first = a, *second = b;
    if (first->eigenvalue != second->eigenvalue)
        return first->eigenvalue < second->eigenvalue ? -1 : 1;
    return first->place - second->place;
}

static void find_neighbours(uint16_t *neighbours, const mode *modes, int position, int pixels)
{
    double distances[GFT_NEIGHBOURS];
    for (int i = 0; i < GFT_NEIGHBOURS; i++) {
        neighbours[i] = (uint16_t)pixels;
        distances[i] = INFINITY;
    }
    for (int later = position + 1; later < pixels; later++) {
        double distance = (later - position) / (position + 4.0);
        for (int axis = 0; axis < 4; axis++) {
            double apart = modes[later].where[axis] - modes[position].where[axis];
            distance += apart * apart;
        }
        for (int i = GFT_NEIGHBOURS - 1; i >= 0 && distance < distances[i]; i--) {
            if (i + 1 < GFT_NEIGHBOURS) {
                distances[i + 1] = distances[i];
                neighbours[i + 1] = neighbours[i];
            }
            distances[i] = distance;
            neighbours[i] = (uint16_t)later;
        }
    }
}

bool gft_fit_scan(const gft_set *set, int class_index, const double *eigenvalues)
{
    mode *modes = gft_alloc((size_t)set->pixels, sizeof *modes);
    if (!modes)
        return false;
    describe(modes, set, class_index, eigenvalues);
    if (gft_set_has_places(set))
        qsort(modes, (size_t)set->pixels, sizeof *modes, by_eigenvalue);
    double mean_variance = 0;
    for (int k = 0; k < set->pixels; k++)
        mean_variance += 1 / modes[k].eigenvalue / set->pixels;
    gft_coefficient *scan = gft_class_coefficients(set, class_index);
    for (int k = 0; k < set->pixels; k++) {
        double spread = GFT_SPREAD_ONE / sqrt(modes[k].eigenvalue * mean_variance);
        scan[k].spread = (uint16_t)fmin(fmax(spread + 0.5, 1), UINT16_MAX);
        scan[k].place = (uint16_t)modes[k].place;
        find_neighbours(scan[k].neighbours, modes, k, set->pixels);
    }
    free(modes);
    return true;
}
