/* Keeps OpenBLAS on the calling thread, in a program that runs threads of its own. */
#ifndef GFT_TOOLS_BLAS_H
#define GFT_TOOLS_BLAS_H

#include <stdbool.h>

/* Call once from main. Linking this in also stops OpenBLAS from starting its pool of threads. */
void blas_use_one_thread(void);

/* Under a cap on memory, takes OpenBLAS's buffers for this many threads (0: one a core) or prints
 * an error. Left to itself, it would retry for ever. */
bool blas_reserve(int threads);

#endif
