/* --ask: the process that started this one gives each class's Laplacian or basis, over a socket.
 * docs/reference/training.md has the protocol. */
#ifndef GFT_TOOLS_TRAIN_ASK_H
#define GFT_TOOLS_TRAIN_ASK_H

#include "learn/gfttrain.h"

#include <stdbool.h>

/* `own` borrows the descriptor. Reports its errors. */
bool ask_open(const int *descriptor, gft_own_transform *own);

#endif
