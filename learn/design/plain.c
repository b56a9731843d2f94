#include "learn/design/plain.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

static bool read_line(const cJSON *item, gft_line *line)
{
    static const struct {
        const char *name;
        gft_line line;
    } named[] = {{"dct2", {0, 0}}, {"dst7", {1, 0}}, {"dct8", {0, 1}}, {"dst4", {2, 0}},
                 {"dct4", {0, 2}}, {"dst1", {1, 1}}, {"dst2", {2, 2}}, {"identity", {-1, 0}}};
    if (cJSON_IsNumber(item) && item->valuedouble >= 0 && item->valuedouble <= 100) {
        *line = (gft_line){(float)item->valuedouble, 0};
        return true;
    }
    for (size_t i = 0; cJSON_IsString(item) && i < sizeof named / sizeof *named; i++)
        if (strcmp(item->valuestring, named[i].name) == 0) {
            *line = named[i].line;
            return true;
        }
    return false;
}

/* One line for every length, or an object from lengths to lines, the rest being the DCT-2. */
static bool read_lines(const cJSON *item, gft_line lines[GFT_BLOCK_SIDE + 1])
{
    gft_line every = {0, 0};
    if (!cJSON_IsObject(item) && !read_line(item, &every))
        return false;
    for (int length = 0; length <= GFT_BLOCK_SIDE; length++)
        lines[length] = every;
    for (const cJSON *entry = item->child; entry; entry = entry->next) {
        char *end = NULL;
        const long length = strtol(entry->string, &end, 10);
        if (*end || length < 1 || length > GFT_BLOCK_SIDE || !read_line(entry, &lines[length]))
            return false;
    }
    return true;
}

bool gft_plain_read(const gft_fields *fields, const char *key, int most, gft_plain *list,
                    int *count)
{
    const cJSON *items = gft_field(fields, key);
    memset(list, 0, sizeof *list);
    *count = items ? gft_list_size(items) : 1;
    if (*count < 1 || *count > most)
        return GFT_MUST_BE(fields, key, "a list of 1 to %d transforms", most);
    for (int i = 0; items && i < *count; i++) {
        const cJSON *item = gft_list_item(items, i);
        const int parts = gft_list_size(item);
        if (parts < 1 || parts > 2 || !read_lines(gft_list_item(item, 0), list[i].across) ||
            !read_lines(gft_list_item(item, parts - 1), list[i].down))
            return GFT_MUST_BE(fields, key,
                               "a list of transforms, such as \"dct2\", [\"dst7\", \"dct8\"] or "
                               "{\"4\": \"dst7\"}; entry %d is not one",
                               i + 1);
    }
    return true;
}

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
