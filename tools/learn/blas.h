/* Keeps OpenBLAS on the calling thread, in a program that runs threads of its own. */
#ifndef GFT_TOOLS_BLAS_H
#define GFT_TOOLS_BLAS_H

/* Call once from main. Linking this in also stops OpenBLAS from starting its pool of threads. */
void blas_use_one_thread(void);

#endif
