/* The processes of an mpirun, or this one alone. */
#ifndef GFT_TOOLS_TRAIN_TEAM_H
#define GFT_TOOLS_TRAIN_TEAM_H

#include "learn/gfttrain.h"

#include <stdbool.h>

/* Reports its errors. */
bool team_join(gft_team *team);

/* After a failure this ends every process, since the others would wait for this one. */
void team_leave(const gft_team *team, bool ok);

#endif
