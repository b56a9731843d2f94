/* --ask FD: the process that started this one gives each class's Laplacian or basis. It is private
 * to Python's gft.study, and may change with any release.
 *
 * FD is an inherited stream socket. For each fit we send a line, "FAMILY CLASS HEIGHT WIDTH", and
 * the N x N covariance as doubles in the machine's byte order. The answer is the letter L or B, and
 * a Laplacian or a basis likewise. */
#ifndef GFT_TOOLS_TRAIN_ASK_H
#define GFT_TOOLS_TRAIN_ASK_H

#include "learn/gfttrain.h"

#include <stdbool.h>

/* `own` borrows the descriptor. Reports its errors. */
bool ask_open(const int *descriptor, gft_own_transform *own);

#endif
