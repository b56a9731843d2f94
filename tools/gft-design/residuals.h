/* Gives a designer the target and the residuals that the command line names. */
#ifndef GFT_TOOLS_DESIGN_RESIDUALS_H
#define GFT_TOOLS_DESIGN_RESIDUALS_H

#include "learn/gftdesign.h"
#include "tools/gft-design/request.h"

/* Each reports its errors. */
bool design_load_target(gft_designer *designer, const design_request *request);
bool design_load_residuals(gft_designer *designer, const design_request *request);

#endif
