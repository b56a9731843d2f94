/* The forms in which a model is shown. Each reports its errors. */
#ifndef GFT_TOOLS_INSPECT_MODEL_REPORT_H
#define GFT_TOOLS_INSPECT_MODEL_REPORT_H

#include "tools/gft-inspect/card.h"

#include <stdio.h>

bool model_write_text(const model_facts *facts, FILE *out);
bool model_write_json(const model_facts *facts, FILE *out);
bool model_write_html(const model_facts *facts, card_choice choice, const char *path);

/* One PNG for each set. */
bool model_write_sheets(const model_facts *facts, card_choice choice, const char *folder);

#endif
