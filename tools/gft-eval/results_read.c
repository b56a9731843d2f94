#include "tools/gft-eval/results.h"

#include <stdlib.h>
#include <string.h>

/* A file's own YUV-PSNR often pools the errors, where the planes give the 6:1:1 that is promised.
 */
static void weigh_planes(const result_curve *curve)
{
    for (size_t p = 0; p < curve->count; p++) {
        double *of = curve->points[p].of;
        if (!isnan(of[GFT_METRIC_PSNR_Y]) && !isnan(of[GFT_METRIC_PSNR_CB]) &&
            !isnan(of[GFT_METRIC_PSNR_CR]))
            of[GFT_METRIC_PSNR_YCBCR] = gft_weighted_psnr(
                of[GFT_METRIC_PSNR_Y], of[GFT_METRIC_PSNR_CB], of[GFT_METRIC_PSNR_CR]);
    }
}

bool results_parse(evaluation *eval, const char *path, const input_bytes *bytes, result_file *file)
{
    *file = (result_file){input_name(path), .stem = evaluation_stem(eval, path), .scale = 1};
    const char *text = (const char *)bytes->data;
    text += strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    bool ok = text[strspn(text, " \t\r\n")] == '{' ? results_from_json(eval, text, file)
                                                   : results_from_table(eval, bytes, file);
    for (size_t c = 0; ok && c < file->count; c++) {
        const result_codec *codec = &file->codecs[c];
        if (codec->curve_count == 0 || codec->curves->count == 0)
            return cli_error(file->path, "it holds no curve");
        for (size_t i = 0; i < codec->curve_count; i++)
            weigh_planes(&codec->curves[i]);
    }
    return ok && !eval->out_of_memory;
}

bool results_read(evaluation *eval, const char *path, result_file *file)
{
    input_bytes bytes;
    if (!input_read(path, &bytes))
        return false;
    bool ok = results_parse(eval, path, &bytes, file);
    free(bytes.data);
    return ok;
}
