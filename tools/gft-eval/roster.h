/* Turns the command line's models, peers and added codecs into contenders. */
#ifndef GFT_TOOLS_EVAL_ROSTER_H
#define GFT_TOOLS_EVAL_ROSTER_H

#include "tools/gft-eval/request.h"

/* Reports its errors, and exits on a wrong call. */
bool roster_build(study *run, const eval_request *request);

#endif
