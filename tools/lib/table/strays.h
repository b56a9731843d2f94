/* Labels and totals that have no words to give them away, among samples. */
#ifndef GFT_TOOLS_TABLE_STRAYS_H
#define GFT_TOOLS_TABLE_STRAYS_H

#include "tools/lib/table/table.h"

/* Whether the first row, or with `down` the first column, is too unlike the rest to be a sample,
 * and runs as wavelengths, years or indices do. */
bool strays_has_labels(const table *samples, bool down);

/* Whether the last row is the sum of the others. */
bool strays_has_total(const table *samples);

#endif
