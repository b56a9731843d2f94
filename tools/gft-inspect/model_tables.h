/* The tables that a model's printed report and its page share. */
#ifndef GFT_TOOLS_INSPECT_MODEL_TABLES_H
#define GFT_TOOLS_INSPECT_MODEL_TABLES_H

#include "tools/gft-inspect/facts.h"
#include "tools/lib/report/listing.h"

listing tabulate_model(const model_facts *facts);
listing tabulate_sets(const model_facts *facts);
listing tabulate_classes(const set_facts *facts, int bits);

#endif
