/* gft-eval's reader of stored curves, and the comparison of whatever it accepts. */
#include "tools/gft-eval/results.h"

#include <stdlib.h>
#include <string.h>

static void compare_with_line(const rd_point *points, size_t count, double *room)
{
    for (gft_bd_method method = 0; method <= GFT_BD_CUBIC; method++) {
        const gft_curve line = {(double[]){0.1, 0.3, 1, 3}, (double[]){25, 30, 35, 45}, 4};
        for (size_t p = 0; p < count; p++) {
            room[p] = points[p].of[FIELD_BPP];
            room[count + p] = points[p].of[GFT_METRIC_PSNR];
        }
        gft_bd_result result;
        bool ok = gft_bd_compare(line, (gft_curve){room, room + count, count}, method, &result) ==
                  GFT_LEARN_OK;
        if (ok ? !isfinite(result.rate) : !result.remark[0])
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    scored_image images[] = {{.path = "set/a.png",
                              .width = 8,
                              .height = 8,
                              .channels = 1,
                              .frames = 1,
                              .fingerprint = 1},
                             {.path = "b.png", .width = 8, .height = 8, .frames = 1}};
    evaluation eval = {.images = images, .image_count = 2};
    input_bytes bytes = {evaluation_alloc(&eval, size + 1, 1), size};
    if (bytes.data && size > 0)
        memcpy(bytes.data, data, size);
    result_file file;
    bool ok =
        bytes.data && results_parse(&eval, "stored", &bytes, &file) && stored_add(&eval, &file);
    for (size_t c = 0; ok && c < eval.codec_count; c++) {
        const eval_codec *codec = &eval.codecs[c];
        double *room = evaluation_alloc(&eval, codec->point_count, 2 * sizeof *room);
        if (room)
            compare_with_line(codec->kind == CODEC_STORED ? codec->points : codec->mean,
                              codec->point_count, room);
    }
    evaluation_free(&eval);
    return 0;
}
