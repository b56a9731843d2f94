/* All of --bd: the deltas between results that were measured elsewhere. */
#ifndef GFT_TOOLS_EVAL_BD_FILES_H
#define GFT_TOOLS_EVAL_BD_FILES_H

#include "tools/gft-eval/request.h"

/* Prints them. Reports its errors, and exits on a wrong call. */
bool bd_files_compare(study *run, const eval_request *request);

#endif
