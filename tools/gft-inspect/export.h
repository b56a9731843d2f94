/* A model's transforms, for use elsewhere. Each function reports its errors. */
#ifndef GFT_TOOLS_INSPECT_EXPORT_H
#define GFT_TOOLS_INSPECT_EXPORT_H

#include "tools/gft-inspect/facts.h"

bool export_npy(const model_facts *facts, const char *folder);

/* Names in the header start with `prefix`, a C identifier. */
bool export_header(const model_facts *facts, const char *path, const char *prefix);

#endif
