#include "tools/lib/table/structure_file.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/table.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

gft_solver structure_solver(const char **solver, const char *structure)
{
    gft_solver result;
    if (!*solver)
        *solver = structure ? "ggl" : "exact";
    if (gft_solver_parse(*solver, &result))
        cli_usage_error("--solver takes %s, not '%s'", SOLVER_NAMES, *solver);
    if (structure && result != GFT_SOLVER_GGL && result != GFT_SOLVER_CGL &&
        result != GFT_SOLVER_DDGL)
        cli_usage_error("--structure needs --solver ggl, cgl or ddgl");
    return result;
}

static bool take_mask(const char *name, const table *matrix, gft_structure *structure)
{
    const size_t n = matrix->rows;
    if (matrix->dimensions != 2 || matrix->columns != n)
        return cli_error(name, "is not square: a mask has a row and a column for each node");
    unsigned char *mask = gft_alloc(n, n);
    if (!mask)
        return cli_out_of_memory(name);
    for (size_t i = 0; i < n * n; i++)
        mask[i] = matrix->values[i] != 0;
    *structure = (gft_structure){.kind = GFT_STRUCTURE_MASK, .size = n, .mask = mask};
    return true;
}

bool structure_read(const char *text, gft_structure *structure)
{
    *structure = (gft_structure){.kind = *text == '8' ? GFT_STRUCTURE_8 : GFT_STRUCTURE_4};
    if (strcmp(text, "4") == 0 || strcmp(text, "8") == 0)
        return true;
    if (!strpbrk(text, "./") && strcmp(text, "-") != 0 && access(text, F_OK) != 0)
        cli_usage_error("--structure takes 4, 8 or a file, not '%s'", text);
    table matrix;
    if (!table_read(text, &(table_options){.square = true}, &matrix))
        return false;
    const bool ok = take_mask(input_name(text), &matrix, structure);
    table_free(&matrix);
    return ok;
}

void structure_free(gft_structure *structure)
{
    free((void *)structure->mask);
    structure->mask = NULL;
}
