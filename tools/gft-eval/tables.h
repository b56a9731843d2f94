/* The tables that the printed report and the page share. */
#ifndef GFT_TOOLS_EVAL_TABLES_H
#define GFT_TOOLS_EVAL_TABLES_H

#include "tools/gft-eval/study.h"
#include "tools/lib/report/listing.h"

listing tabulate_codecs(const study *run);
listing tabulate_mean_curves(const study *run);

/* BD-rates: of the set, of the set in every metric, and of each image. */
listing tabulate_summary(const study *run);
listing tabulate_metrics(const study *run);
listing tabulate_images(const study *run);

/* Such as "a peak of 255". */
const char *study_peaks(study *run);

/* Whether any comparison has figures for each image. */
bool study_compares_images(const study *run);

#endif
