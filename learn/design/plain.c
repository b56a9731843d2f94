/* The matrices of the separable transforms that a codec already has. */
#include "codec/base/memory.h"
#include "learn/design/target.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <stdlib.h>

bool gft_line_matrix(gft_line line, int length, double *matrix)
{
    const size_t n = (size_t)length;
    double values[GFT_BLOCK_SIDE];
    gft_dense_identity(matrix, n);
    if (line.first < 0)
        return true;
    for (size_t i = 0; i < n; i++) {
        matrix[i * n + i] = (i > 0 ? 1 : line.first) + (i + 1 < n ? 1 : line.last);
        if (i + 1 < n)
            matrix[i * n + i + 1] = -1;
    }
    if (!gft_dense_eigen(matrix, n, values))
        return false;
    for (size_t k = 0; k < n; k++)
        if (matrix[k * n] < 0)
            cblas_dscal(length, -1, matrix + k * n, 1);
    return true;
}

bool gft_plain_matrix(const gft_plain *plain, int width, int height, double *matrix)
{
    double *across = gft_alloc(2 * GFT_BLOCK_SIDE * GFT_BLOCK_SIDE, sizeof *across);
    if (!across)
        return false;
    double *down = across + width * width;
    const int n = width * height;
    const bool ok = gft_line_matrix(plain->across[width], width, across) &&
                    gft_line_matrix(plain->down[height], height, down);
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            matrix[k * n + i] =
                across[k % width * width + i % width] * down[k / width * height + i / width];
    free(across);
    return ok;
}
