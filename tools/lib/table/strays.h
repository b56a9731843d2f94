/* Labels and totals that have no words to give them away, among samples. */
#ifndef GFT_TOOLS_TABLE_STRAYS_H
#define GFT_TOOLS_TABLE_STRAYS_H

#include "tools/lib/table/table.h"

typedef enum strays_verdict {
    STRAYS_NONE,
    STRAYS_POSSIBLE,
    STRAYS_LIKELY
} strays_verdict;

/* Whether the first row, or with `down` the first column, is unlike the rest, and runs as
 * wavelengths, years or indices do. */
strays_verdict strays_find_labels(const table *samples, bool down);

/* Whether the last row is the sum of the others. */
bool strays_has_total(const table *samples);

#endif
