#include "tools/gft-eval/curve_table.h"

#include "codec/base/memory.h"
#include "tools/gft-eval/reports.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/table.h"

#include <stdlib.h>

bool curve_table_parse(const char *path, const input_bytes *bytes, bd_curve *curve)
{
    table rows;
    *curve = (bd_curve){0};
    if (!table_parse(input_name(path), bytes->data, bytes->size,
                     &(table_options){.columns = "bpp,psnr"}, &rows))
        return false;
    curve->points = gft_alloc(rows.rows, sizeof *curve->points);
    for (; curve->points && curve->count < rows.rows; curve->count++) {
        const double *row = rows.values + 2 * curve->count;
        curve->points[curve->count] = (knot){row[1], row[0]};
    }
    table_free(&rows);
    return curve->points || cli_out_of_memory(input_name(path));
}

static bool read_curve(const char *path, bd_curve *curve)
{
    input_bytes bytes;
    if (!input_read(path, &bytes))
        return false;
    bool ok = curve_table_parse(path, &bytes, curve);
    free(bytes.data);
    return ok;
}

static bool print_deltas(const bd_result *result, interpolation method, bool json)
{
    FILE *out = output_results();
    if (json) {
        cJSON *root = json_new();
        json_text(root, "method", interpolation_name[method]);
        eval_json_deltas(root, result);
        return json_print(root, out);
    }
    fprintf(out, "BD-rate  %+.4f%% (%s, from %.2f to %.2f dB)\n", result->rate,
            interpolation_name[method], result->low, result->high);
    if (!isnan(result->quality))
        fprintf(out, "BD-PSNR  %+.4f dB\n", result->quality);
    return true;
}

static bool compare_and_print(char *const paths[2], const bd_curve curves[2], interpolation method,
                              bool json)
{
    bd_result result;
    bool ok = bd_compare(method, curves[BD_ANCHOR], curves[BD_TEST], &result);
    if (!ok && result.about != BD_BOTH)
        return cli_error(input_name(paths[result.about]), "%s", result.remark);
    const char *test = input_name(paths[BD_TEST]), *anchor = input_name(paths[BD_ANCHOR]);
    if (!ok)
        return cli_error(NULL, "%s against %s: %s", test, anchor, result.remark);
    if (result.remark[0])
        cli_warning(NULL, "%s against %s: %s", test, anchor, result.remark);
    return print_deltas(&result, method, json);
}

bool curve_table_compare(char *const paths[2], interpolation method, bool json)
{
    bd_curve curves[2] = {{0}};
    bool ok = read_curve(paths[BD_ANCHOR], &curves[BD_ANCHOR]) &&
              read_curve(paths[BD_TEST], &curves[BD_TEST]) &&
              compare_and_print(paths, curves, method, json);
    free(curves[BD_ANCHOR].points);
    free(curves[BD_TEST].points);
    return ok;
}
