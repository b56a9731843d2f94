/* What training needs to know of the solvers. */
#ifndef GFT_GRAPH_LEARN_H
#define GFT_GRAPH_LEARN_H

#include "learn/gftlearn.h"

#include <stdbool.h>

/* As gft_solver_parse reads it; NULL for an unknown solver. */
const char *gft_solver_name(gft_solver solver);

/* Whether the structure is well formed, and the solver one that takes it. */
bool gft_takes_structure(gft_solver solver, const gft_structure *structure);

/* GFT_LEARN_DISCONNECTED unless a mask joins all its nodes. */
gft_learn_status gft_check_connected(const gft_structure *mask);

static inline bool gft_has_no_loops(gft_solver solver)
{
    return solver == GFT_SOLVER_SIGREP || solver == GFT_SOLVER_CGL;
}

#endif
