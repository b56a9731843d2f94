#include "tools/gft-eval/curve_table.h"

#include "codec/base/memory.h"
#include "tools/gft-eval/reports.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/table.h"

#include <stdlib.h>

bool curve_table_parse(const char *path, const input_bytes *bytes, gft_curve *curve)
{
    table rows;
    *curve = (gft_curve){0};
    if (!table_parse(input_name(path), bytes->data, bytes->size,
                     &(table_options){.columns = "bpp,psnr"}, &rows))
        return false;
    double *room = gft_alloc(rows.rows, 2 * sizeof *room);
    for (size_t i = 0; room && i < 2 * rows.rows; i++)
        room[i % 2 * rows.rows + i / 2] = rows.values[i];
    if (room)
        *curve = (gft_curve){room, room + rows.rows, rows.rows};
    table_free(&rows);
    return room || cli_out_of_memory(input_name(path));
}

static bool read_curve(const char *path, gft_curve *curve)
{
    input_bytes bytes;
    if (!input_read(path, &bytes))
        return false;
    bool ok = curve_table_parse(path, &bytes, curve);
    free(bytes.data);
    return ok;
}

static bool print_deltas(const gft_bd_result *result, gft_bd_method method, bool json)
{
    FILE *out = output_results();
    if (json) {
        cJSON *root = json_new();
        json_text(root, "method", gft_bd_method_name(method));
        eval_json_deltas(root, result);
        return json_print(root, out);
    }
    fprintf(out, "BD-rate  %+.4f%% (%s, from %.2f to %.2f dB)\n", result->rate,
            gft_bd_method_name(method), result->low, result->high);
    if (!isnan(result->quality))
        fprintf(out, "BD-PSNR  %+.4f dB\n", result->quality);
    return true;
}

static bool compare_and_print(char *const paths[2], const gft_curve curves[2], gft_bd_method method,
                              bool json)
{
    gft_bd_result result;
    bool ok =
        gft_bd_compare(curves[GFT_BD_ANCHOR], curves[GFT_BD_TEST], method, &result) == GFT_LEARN_OK;
    if (!ok && result.about != GFT_BD_BOTH)
        return cli_error(input_name(paths[result.about]), "%s", result.remark);
    const char *test = input_name(paths[GFT_BD_TEST]), *anchor = input_name(paths[GFT_BD_ANCHOR]);
    if (!ok)
        return cli_error(NULL, "%s against %s: %s", test, anchor, result.remark);
    if (result.remark[0])
        cli_warning(NULL, "%s against %s: %s", test, anchor, result.remark);
    return print_deltas(&result, method, json);
}

bool curve_table_compare(char *const paths[2], gft_bd_method method, bool json)
{
    gft_curve curves[2] = {{0}};
    bool ok = read_curve(paths[GFT_BD_ANCHOR], &curves[GFT_BD_ANCHOR]) &&
              read_curve(paths[GFT_BD_TEST], &curves[GFT_BD_TEST]) &&
              compare_and_print(paths, curves, method, json);
    free((void *)curves[GFT_BD_ANCHOR].rates);
    free((void *)curves[GFT_BD_TEST].rates);
    return ok;
}
