/* Tables with the columns bpp and psnr, and the comparison of two of them. */
#ifndef GFT_TOOLS_EVAL_CURVE_TABLE_H
#define GFT_TOOLS_EVAL_CURVE_TABLE_H

#include "learn/gftbd.h"
#include "tools/lib/cli/input.h"

/* Reports its errors. On success the caller frees curve->rates. */
bool curve_table_parse(const char *path, const input_bytes *bytes, gft_curve *curve);

/* All of --bd: reads the anchor's and the test's table, and prints their deltas. */
bool curve_table_compare(char *const paths[2], gft_bd_method method, bool json);

#endif
