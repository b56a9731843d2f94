/* Kernels on the disk: NAME.npy for each array, target.json and report.json; and tables as C. */
#ifndef GFT_TOOLS_DESIGN_FOLDER_H
#define GFT_TOOLS_DESIGN_FOLDER_H

#include "learn/gftdesign.h"

#include <stdbool.h>

/* Each reports its errors. Free the kernels whatever this returns. */
bool design_folder_read(gft_designer *designer, const char *folder, gft_kernels **kernels);

/* Makes the folder, and says before a long job whether it can take a design. */
bool design_folder_check(gft_designer *designer, const char *folder);
bool design_folder_write(const gft_kernels *kernels, const char *folder);

#endif
