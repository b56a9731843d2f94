/* gft-encode links no BLAS, since loading one takes longer than coding a small picture. Yet learn/
 * needs one for a stack's graphs. So this program has functions of the same names, which load
 * OpenBLAS when the first is called, and end the program with a message if they cannot. */
#ifndef GFT_TOOLS_ENCODE_BLAS_LOADER_H
#define GFT_TOOLS_ENCODE_BLAS_LOADER_H

#include <stdbool.h>

/* Call it before any thread starts that may learn. It loads nothing, and reports its errors. */
bool blas_loader_setup(void);

#endif
