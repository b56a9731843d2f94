/* Rotates a group's bases toward a lower cost, by stochastic gradient steps on their angles. */
#ifndef GFT_DESIGN_DESCEND_H
#define GFT_DESIGN_DESCEND_H

#include "learn/design/group.h"

/* Looks at `visits` training blocks, and ends on the bases that served the tuning blocks best. The
 * prior's rows stay. It advances the run by `progress`. False if memory runs out. */
bool gft_descend(gft_group *group, size_t visits, double progress);

#endif
