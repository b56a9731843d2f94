#include "tools/lib/table/prior_file.h"

#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

/* As the library does, but naming the columns. */
static bool check_orthonormal(const char *name, const table *vectors)
{
    size_t n = vectors->columns;
    if (vectors->rows > n)
        return cli_error(name, "has %zu rows and %zu columns; a prior has one vector a column", n,
                         vectors->rows);
    for (size_t k = 0; k < vectors->rows; k++) {
        for (size_t j = k + 1; j-- > 0;) {
            double product = 0;
            for (size_t i = 0; i < n; i++)
                product += vectors->values[k * n + i] * vectors->values[j * n + i];
            if (fabs(product - (j == k)) <= GFT_PRIOR_TOLERANCE)
                continue;
            if (j == k)
                return cli_error(name, "the prior is not orthonormal: column %zu has length %g",
                                 k + 1, sqrt(product));
            return cli_error(
                name, "the prior is not orthonormal: columns %zu and %zu have the product %g",
                j + 1, k + 1, product);
        }
    }
    return true;
}

bool prior_read(const char *text, gft_prior *prior, table *vectors)
{
    *vectors = (table){0};
    if (gft_prior_parse(text, prior) == GFT_LEARN_OK)
        return true;
    if (!strpbrk(text, "./") && strcmp(text, "-") != 0 && access(text, F_OK) != 0)
        cli_usage_error("--prior takes constant, none, dct:K, adst:K, givens:K or a file, not '%s'",
                        text);
    if (!table_read(text, NULL, vectors))
        return false;
    /* One row can only be one vector. */
    if (vectors->rows > 1 && !table_transpose(vectors))
        return cli_out_of_memory(input_name(text));
    *prior =
        (gft_prior){.kind = GFT_PRIOR_VECTORS, .count = vectors->rows, .vectors = vectors->values};
    return check_orthonormal(input_name(text), vectors);
}
