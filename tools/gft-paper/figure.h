/* The paper's figure: one draw's true Laplacian beside the learned ones. */
#ifndef GFT_TOOLS_PAPER_FIGURE_H
#define GFT_TOOLS_PAPER_FIGURE_H

#include "tools/gft-paper/methods.h"

/* Writes a PNG with a row of panels for each set of penalties, and reports its errors. */
bool figure_write(const char *path, const draw *data, const penalties *rows, size_t row_count);

#endif
