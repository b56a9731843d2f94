/* What the encoder made of the tables, as JSON and as sentences. */
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/json.h"

#include <math.h>

static const char *const RATE_KEYS[LOOP_PLANES] = {"bd_rate", "bd_rate_cb", "bd_rate_cr"};

static void add_mean(cJSON *to, const char *key, gft_mean_estimate mean)
{
    char name[32];
    json_number(to, key, mean.mean);
    snprintf(name, sizeof name, "%s_low", key);
    json_number(to, name, mean.low);
    snprintf(name, sizeof name, "%s_high", key);
    json_number(to, name, mean.high);
}

static void add_points(cJSON *to, const design_request *request, const loop_point *points)
{
    static const char *const keys[LOOP_PLANES] = {"psnr_y", "psnr_cb", "psnr_cr"};
    for (size_t q = 0; q < request->qp_count; q++) {
        cJSON *point = json_object(to, NULL);
        json_number(point, "qp", request->qps[q]);
        json_number(point, "bytes", points[q].bytes);
        for (int p = 0; p < LOOP_PLANES; p++)
            json_number(point, keys[p], points[q].psnr[p]);
    }
}

static void add_clips(cJSON *to, const loop_result *result)
{
    static const char *const roles[LOOP_ROLES] = {"train", "choose", "test"};
    const design_request *request = result->work.request;
    const loop_clips *clips = &result->clips;
    for (const loop_clip *clip = clips->all; clip < clips->all + clips->count; clip++) {
        cJSON *entry = json_object(to, NULL);
        json_text(entry, "path", clip->path);
        json_text(entry, "role", roles[clip->role]);
        if (clip->role != LOOP_TESTING)
            continue;
        const size_t place = (size_t)(clip - loop_clips_of(clips, LOOP_TESTING));
        for (size_t p = 0; p < LOOP_PLANES; p++)
            json_number(entry, RATE_KEYS[p],
                        result->clip_rates[p * clips->counts[LOOP_TESTING] + place]);
        add_points(json_array(entry, "own"), request, result->own + place * request->qp_count);
        add_points(json_array(entry, "new"), request, result->designed + place * request->qp_count);
    }
}

bool loop_report_add(const loop_result *result, gft_kernels *kernels)
{
    char *text = gft_design_report_print(kernels->report, kernels->target);
    cJSON *root = cJSON_Parse(text);
    cJSON_free(text);
    json_text(root, "encoder", result->work.request->encoder);
    for (int p = 0; p < LOOP_PLANES; p++)
        add_mean(root, RATE_KEYS[p], result->bd_rates[p]);
    json_count(root, "best_round", (uint64_t)result->best_round);
    cJSON *rounds = json_array(root, "rounds");
    for (int r = 0; r < result->round_count; r++)
        add_mean(json_object(rounds, NULL), RATE_KEYS[0], result->rounds[r]);
    add_clips(json_array(root, "clips"), result);
    char *whole = NULL;
    size_t size = 0;
    FILE *memory = root ? open_memstream(&whole, &size) : NULL;
    if (!memory) {
        cJSON_Delete(root);
        return cli_out_of_memory(NULL);
    }
    const bool printed = json_print(root, memory);
    const bool closed = fclose(memory) == 0 && whole && size > 0;
    cJSON_free(kernels->report_text);
    kernels->report_text = whole;
    if (closed)
        whole[size - 1] = 0; /* its newline */
    return printed && (closed || cli_out_of_memory(NULL));
}

static void print_mean(gft_mean_estimate mean, FILE *out)
{
    fprintf(out, "%+.2f%%", mean.mean);
    if (!isnan(mean.low))
        fprintf(out, " (%+.2f to %+.2f)", mean.low, mean.high);
}

void loop_report_lines(const loop_result *result, FILE *out)
{
    const size_t *counts = result->clips.counts;
    fputs("BD-rate against the encoder's own tables: ", out);
    print_mean(result->bd_rates[0], out);
    fprintf(out, " in luma, on %zu clip%s.\n", result->bd_rates[0].count,
            result->bd_rates[0].count == 1 ? "" : "s");
    for (int p = 1; p < LOOP_PLANES; p++)
        if (result->bd_rates[p].count > 0) {
            fprintf(out, "In %s: ", p == 1 ? "Cb" : "Cr");
            print_mean(result->bd_rates[p], out);
            fputs(".\n", out);
        }
    for (int r = 0; r < result->round_count; r++) {
        fprintf(out, "Round %d: ", r + 1);
        print_mean(result->rounds[r], out);
        fputs(r + 1 == result->best_round ? ", which is kept.\n" : ".\n", out);
    }
    if (result->round_count > 0)
        fprintf(out, "Clips: %zu to train, %zu to choose the round, %zu to test it.\n",
                counts[LOOP_TRAINING], counts[LOOP_CHOOSING], counts[LOOP_TESTING]);
}
