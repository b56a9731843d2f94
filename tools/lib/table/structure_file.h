/* The value of --structure, which gft-learn and gft-train share. */
#ifndef GFT_TOOLS_STRUCTURE_FILE_H
#define GFT_TOOLS_STRUCTURE_FILE_H

#include "learn/gftlearn.h"

#include <stdbool.h>

#define SOLVER_NAMES "exact|proj-lasso|glasso|ddgl|gl-sigrep|ggl|cgl"

/* The solver that --solver and --structure ask for; either may be NULL. Exits on a wrong call. */
gft_solver structure_solver(const char **solver, const char *structure);

/* Reads "4", "8", or a square table whose entries are 0 for the pairs that no edge may join.
 * Reports its errors. Call structure_free whatever it returns. */
bool structure_read(const char *text, gft_structure *structure);
void structure_free(gft_structure *structure);

#endif
