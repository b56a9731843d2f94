/* What the library's findings mean to a user. */
#ifndef GFT_TOOLS_LEARN_EXPLAIN_H
#define GFT_TOOLS_LEARN_EXPLAIN_H

#include "tools/gft-learn/job.h"

/* Reports a failure. True if all is well. */
bool explain(const learn_job *job, gft_learn_status status);

/* Warns of the columns that the choice of rho leaves out. False if memory runs out. */
bool explain_dependence(const learn_job *job);

#endif
