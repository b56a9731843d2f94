/* The paper's synthetic graphs, and samples from them. */
#ifndef GFT_TOOLS_PAPER_DRAW_H
#define GFT_TOOLS_PAPER_DRAW_H

#include <stdbool.h>

enum {
    NODES = 20,
    SIGNALS = 20,
    ENTRIES = NODES * NODES
};

typedef struct draw {
    double laplacian[ENTRIES];
    double eigenvectors[ENTRIES]; /* by rising eigenvalue */
    double covariance[ENTRIES];   /* of the signals */
} draw;

/* `random` is the state of erand48, whose sequence POSIX fixes. False if memory runs out. */
bool draw_make(unsigned short *random, draw *result);

#endif
