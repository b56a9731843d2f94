#include "codec/model/graph.h"

#include "codec/base/memory.h"
#include "codec/format1/format1.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint8_t *joined_of(const gft_set *set, int class_index)
{
    return set->joined + (ptrdiff_t)class_index * ((set->pairs + 7) / 8);
}

void gft_core_convert(double *values, ptrdiff_t stride, bool to_picture)
{
    /* cos(k pi / 16) / 2, and so the 8-point DCT. */
    static const double halves[9] = {0.5,
                                     0.49039264020161522,
                                     0.46193976625564337,
                                     0.41573480615127262,
                                     0.35355339059327379,
                                     0.27778511650980114,
                                     0.19134171618254492,
                                     0.09754516100806417,
                                     0};
    double matrix[GFT_CORE], half_done[GFT_CORE] = {0};
    for (int i = 0; i < GFT_CORE; i++) {
        const int k = to_picture ? i % 8 : i / 8, x = to_picture ? i / 8 : i % 8;
        const int angle = k ? abs(((2 * x + 1) * k + 16) % 32 - 16) : 4;
        matrix[i] = angle <= 8 ? halves[angle] : -halves[16 - angle];
    }
    for (int i = 0; i < GFT_CORE; i++)
        for (int j = 0; j < 8; j++)
            half_done[i] += matrix[i % 8 * 8 + j] * values[(i / 8 * 8 + j) * stride];
    for (int i = 0; i < GFT_CORE; i++) {
        double sum = 0;
        for (int j = 0; j < 8; j++)
            sum += matrix[i / 8 * 8 + j] * half_done[j * 8 + i % 8];
        values[i * stride] = sum;
    }
}

void gft_final_rotation(double *vector, ptrdiff_t stride, const double *from, const double *to,
                        int order)
{
    double cosine = 0, along_from = 0, along_to = 0;
    for (int i = 0; i < order; i++) {
        cosine += from[i] * to[i];
        along_from += vector[i * stride] * from[i];
        along_to += vector[i * stride] * to[i];
    }
    const double between = (along_from + along_to) / (1 + fmax(cosine, 0));
    for (int i = 0; i < order; i++)
        vector[i * stride] += 2 * along_from * to[i] - between * (from[i] + to[i]);
}

static void to_reals(double *reals, const int16_t *entries, int count)
{
    for (int i = 0; i < count; i++)
        reals[i] = entries[i] / (double)GFT_BASIS_ONE;
}

void gft_graph_vector(const gft_set *set, int class_index, int graph, int index, double *vector)
{
    const int n = gft_graph_order(set);
    const int16_t *stored = gft_class_basis(set, class_index) + graph * n * n;
    to_reals(vector, stored + index * n, n);
    if (!set->rotated)
        return;
    double rotated_first[GFT_CORE] = {0}, first[GFT_CORE] = {0};
    to_reals(rotated_first, stored, n);
    to_reals(first, set->first_vectors + class_index * n, n);
    gft_final_rotation(vector, 1, rotated_first, first, n);
    for (int i = 0; i < n; i++)
        vector[i] = index ? rint(vector[i] * GFT_BASIS_ONE) / GFT_BASIS_ONE : first[i];
}

static void to_pictures(const gft_set *set, double *basis)
{
    for (int k = 0; k < GFT_CORE && set->secondary; k++)
        gft_core_convert(basis + k * GFT_CORE, 1, true);
}

void gft_graph_basis(const gft_set *set, int class_index, int graph, double *basis)
{
    for (int k = 0, n = gft_graph_order(set); k < n; k++)
        gft_graph_vector(set, class_index, graph, k, basis + k * n);
    to_pictures(set, basis);
}

void gft_coded_basis(const gft_set *set, int class_index, int graph, double *basis)
{
    const int entries = gft_graph_order(set) * gft_graph_order(set);
    to_reals(basis, gft_class_basis(set, class_index) + graph * entries, entries);
    to_pictures(set, basis);
}

void gft_graph_laplacian(const gft_set *set, int class_index, int graph, double *laplacian)
{
    if (set->stores_edges) {
        gft_format1_laplacian(set, class_index, graph, laplacian);
        return;
    }
    const int n = set->nodes;
    const float *eigenvalues = set->eigenvalues + class_index * n;
    const uint8_t *joined = joined_of(set, class_index);
    double basis[GFT_CORE * GFT_CORE] = {0};
    gft_graph_basis(set, class_index, 0, basis);
    for (int i = 0; i < n; i++)
        for (int j = 0, pair = i * (i - 1) / 2; j <= i; j++, pair++) {
            double sum = 0;
            for (int k = 0; k < n && (j == i || joined[pair / 8] >> pair % 8 & 1); k++)
                sum += eigenvalues[k] * basis[k * n + i] * basis[k * n + j];
            laplacian[i * n + j] = laplacian[j * n + i] = sum;
        }
}

void gft_graph_store_laplacian(const gft_set *set, int class_index, int graph,
                               const double *laplacian, const double *eigenvalues)
{
    if (set->stores_edges) {
        gft_format1_store_laplacian(set, class_index, graph, laplacian);
        return;
    }
    const int n = set->nodes;
    uint8_t *joined = memset(joined_of(set, class_index), 0, (size_t)(set->pairs + 7) / 8);
    for (int i = 0, pair = 0; i < n; i++) {
        set->eigenvalues[class_index * n + i] = (float)fmin(fmax(eigenvalues[i], 1e-29), 1e29);
        /* Rounding leaves far less than this where the solver has no edge. */
        for (int j = 0; j < i; j++, pair++)
            if (fabs(laplacian[i * n + j]) > 1e-7 * eigenvalues[n - 1])
                joined[pair / 8] |= (uint8_t)(1 << pair % 8);
    }
}

double gft_class_eigenvalue(const gft_set *set, int class_index, int position)
{
    const gft_coefficient *scan = gft_class_coefficients(set, class_index);
    const float *eigenvalues = set->eigenvalues + class_index * set->nodes;
    const int vector = set->secondary ? gft_core_vector(set, scan[position].place) : position;
    if (vector >= 0)
        return eigenvalues[vector];
    const double ratio = fmax(scan[0].spread, 1) / fmax(scan[position].spread, 1);
    return eigenvalues[0] * ratio * ratio;
}

void gft_class_vector(const gft_set *set, int class_index, int position, double *vector)
{
    const int w = set->width, h = set->height;
    if (!gft_set_has_places(set)) {
        gft_graph_vector(set, class_index, 0, position, vector);
        return;
    }
    const int16_t *vertical = gft_class_lines(set, class_index), *horizontal = vertical + h * h;
    const int own = gft_class_coefficients(set, class_index)[position].place;
    const int row = set->secondary ? gft_core_vector(set, own) : -1;
    double core[GFT_CORE] = {1};
    if (row >= 0)
        gft_graph_vector(set, class_index, 0, row, core);
    memset(vector, 0, (size_t)set->pixels * sizeof *vector);
    for (int term = 0; term < (row < 0 ? 1 : GFT_CORE); term++) {
        const int place = row < 0 ? own : gft_core_place(set, term);
        const int16_t *down = vertical + place / w * h, *across = horizontal + place % w * w;
        const double weight = core[term] / ((double)GFT_BASIS_ONE * GFT_BASIS_ONE);
        for (int y = 0; y < h; y++)
            for (int x = 0; x < w; x++)
                vector[y * w + x] += weight * (down[y] * across[x]);
    }
}

void gft_class_full_basis(const gft_set *set, int class_index, double *basis)
{
    for (int position = 0; position < set->pixels; position++)
        gft_class_vector(set, class_index, position, basis + position * set->pixels);
}

/* Every length here is a multiple of 16, which lets the compiler use vectors. */
static void add_multiple(double *restrict sum, const double *restrict vector, double factor,
                         int count)
{
    for (int start = 0; start < count; start += 16)
        for (int i = 0; i < 16; i++)
            sum[start + i] += factor * vector[start + i];
}

static bool compose_laplacian(const gft_set *set, int class_index, double *laplacian)
{
    const int n = set->pixels;
    double *basis = gft_alloc((size_t)n * (size_t)n, sizeof *basis), eigenvalues[GFT_MAX_PIXELS];
    if (!basis)
        return false;
    gft_class_full_basis(set, class_index, basis);
    for (int k = 0; k < n; k++)
        eigenvalues[k] = gft_class_eigenvalue(set, class_index, k);
    for (int i = 0; i < n; i++) {
        double *row = memset(laplacian + i * n, 0, (size_t)n * sizeof *row);
        for (int k = 0; k < n; k++)
            add_multiple(row, basis + k * n, eigenvalues[k] * basis[k * n + i], i + 1);
        for (int j = 0; j < i; j++)
            laplacian[j * n + i] = row[j];
    }
    free(basis);
    return true;
}

bool gft_class_full_laplacian(const gft_set *set, int class_index, double *laplacian)
{
    if (set->secondary)
        return compose_laplacian(set, class_index, laplacian);
    if (set->separable)
        gft_format1_product_laplacian(set, class_index, laplacian);
    else
        gft_graph_laplacian(set, class_index, 0, laplacian);
    return true;
}
