/* gft-eval's reader of stored curves, and the comparison of whatever it accepts. */
#include "tools/gft-eval/stored.h"

#include <stdlib.h>
#include <string.h>

static void compare_with_line(const rd_point *points, size_t count, knot *room)
{
    for (interpolation method = 0; method < INTERPOLATION_COUNT; method++) {
        knot line[] = {{25, 0.1}, {30, 0.3}, {35, 1}, {45, 3}};
        for (size_t p = 0; p < count; p++)
            room[p] = (knot){points[p].of[METRIC_PSNR], points[p].of[FIELD_BPP]};
        bd_result result;
        bool ok = bd_compare(method, (bd_curve){line, 4}, (bd_curve){room, count}, &result);
        if (ok ? !isfinite(result.rate) : !result.remark[0])
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    scored_image images[] = {{.path = "set/a.png", .fingerprint = 1}, {.path = "b.png"}};
    study run = {.images = images, .image_count = 2};
    input_bytes bytes = {study_alloc(&run, size + 1, 1), size};
    if (bytes.data && size > 0)
        memcpy(bytes.data, data, size);
    bool ok = bytes.data && stored_parse(&run, "stored", &bytes);
    for (size_t c = 0; ok && c < run.contender_count; c++) {
        const contender *who = &run.contenders[c];
        knot *room = study_alloc(&run, who->point_count, sizeof *room);
        if (room)
            compare_with_line(who->kind == CONTENDER_STORED ? who->points : who->mean,
                              who->point_count, room);
    }
    study_free(&run);
    return 0;
}
