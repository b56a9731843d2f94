/* The stages that train one group of kernels. */
#ifndef GFT_DESIGN_SCHEDULE_H
#define GFT_DESIGN_SCHEDULE_H

#include "learn/design/group.h"

/* Goes from the anchors to a basis and a Laplacian for each kernel, and advances the run by
 * `progress`. A cancelled run leaves them unfinished. */
gft_learn_status gft_group_train(gft_group *group, double progress);

#endif
