#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/reports.h"
#include "tools/gft-eval/trial.h"
#include "tools/lib/cli/progress.h"

#include <stdatomic.h>

enum {
    CROP_SIDE = 128,
    MAX_TRIALS = 5
};

static const double SIZE_TOLERANCE = 0.01;

typedef struct window {
    uint32_t x, y, width, height;
} window;

typedef struct sized_setting {
    double setting, bytes;
} sized_setting;

typedef struct row_job {
    const evaluation *eval;
    crop_row *row;
    gft_image source;
    window area;
    double bytes;
    atomic_bool failed;
} row_job;

/* The root favours wide areas of fine detail, where codecs differ most, over a few hard edges. */
static double detail_in(const gft_image *image, window area)
{
    size_t across = image->channels, down = across * image->width;
    double sum = 0;
    for (size_t y = area.y; y + 1 < area.y + area.height; y += 2) {
        for (size_t x = area.x; x + 1 < area.x + area.width; x += 2) {
            size_t at = y * down + x * across + across / 2;
            double here = gft_image_get(image, at);
            sum += sqrt(fabs(here - gft_image_get(image, at + across)) +
                        fabs(here - gft_image_get(image, at + down)));
        }
    }
    return sum;
}

static window busiest_window(const gft_image *image)
{
    window area = {0, 0, image->width < CROP_SIDE ? image->width : CROP_SIDE,
                   image->height < CROP_SIDE ? image->height : CROP_SIDE};
    window best = area;
    double most = -1;
    for (area.y = 0; area.y + area.height <= image->height; area.y += CROP_SIDE / 2) {
        for (area.x = 0; area.x + area.width <= image->width; area.x += CROP_SIDE / 2) {
            double detail = detail_in(image, area);
            best = detail > most ? area : best;
            most = fmax(most, detail);
        }
    }
    return best;
}

/* Shows the levels in use from black to white. */
static bool cut(const row_job *job, const gft_image *image, gft_image *piece)
{
    window area = job->area;
    gft_image plain;
    if (gft_image_alloc(&plain, area.width, area.height, image->channels, image->max_value) !=
        GFT_OK)
        return false;
    size_t row_size = (size_t)area.width * image->channels;
    for (size_t y = 0; y < area.height; y++) {
        size_t start = ((area.y + y) * image->width + area.x) * image->channels;
        for (size_t i = 0; i < row_size; i++)
            gft_image_set(&plain, y * row_size + i, gft_image_get(image, start + i));
    }
    bool ok = pixels_rescale(&plain, job->eval->images[job->row->image].used,
                             (gft_level_range){0, UINT8_MAX}, UINT8_MAX, piece);
    gft_image_free(&plain);
    return ok;
}

static bool can_show(const eval_codec *codec, size_t image)
{
    return codec_runs(codec) && curve_is_known(codec_curve(codec, image));
}

/* The lowest rate that every curve reaches, since faults show best there. */
static double common_size(const evaluation *eval, size_t image)
{
    double size = 0;
    for (size_t c = 0; c < eval->codec_count; c++) {
        const eval_codec *codec = &eval->codecs[c];
        double least = INFINITY;
        for (size_t p = 0; p < codec->point_count; p++)
            least = fmin(least, codec_curve(codec, image)[p].of[FIELD_BYTES]);
        size = can_show(codec, image) ? fmax(size, least) : size;
    }
    return size;
}

/* Keeps in `ends` the nearest sizes at or under the target, and over it. */
static void narrow(sized_setting ends[2], sized_setting tried, double target)
{
    sized_setting *end = &ends[tried.bytes > target];
    if (isnan(end->bytes) || fabs(tried.bytes - target) < fabs(end->bytes - target))
        *end = tried;
}

/* Sizes are about exponential in a setting. */
static double next_setting(const eval_codec *codec, const sized_setting ends[2], double target)
{
    if (isnan(ends[1].bytes))
        return ends[0].setting;
    double share = log(target / ends[0].bytes) / log(ends[1].bytes / ends[0].bytes);
    double setting = ends[0].setting + share * (ends[1].setting - ends[0].setting);
    return codec->whole_settings ? round(setting) : setting;
}

static bool keep_if_nearer(const row_job *job, const eval_trial *trial, double setting, crop *best)
{
    const gft_metric which = GFT_METRIC_PSNR;
    double psnr, miss = fabs((double)trial->bytes - job->bytes);
    if (best->picture.samples && miss >= fabs((double)best->bytes - job->bytes))
        return true;
    gft_image_free(&best->picture);
    if (gft_measure(&job->source, &trial->decoded, trial->image->peak, &which, 1, &psnr) !=
        GFT_LEARN_OK)
        return false;
    *best = (crop){.bytes = trial->bytes, .setting = setting, .psnr = psnr};
    return cut(job, &trial->decoded, &best->picture);
}

/* A peer that fails here shows the nearest picture so far, or none. */
static void match_size(void *context, size_t c, int worker)
{
    row_job *job = context;
    const eval_codec *codec = &job->eval->codecs[c];
    const rd_point *curve = codec_curve(codec, job->row->image);
    sized_setting ends[2] = {{NAN, NAN}, {NAN, NAN}};
    for (size_t p = 0; p < codec->point_count; p++)
        narrow(ends, (sized_setting){curve[p].of[FIELD_SETTING], curve[p].of[FIELD_BYTES]},
               job->bytes);

    double last = NAN;
    for (int round = 0; round < MAX_TRIALS && can_show(codec, job->row->image); round++) {
        double setting = next_setting(codec, ends, job->bytes);
        eval_trial trial = {job->eval,    codec,   &job->eval->images[job->row->image],
                            &job->source, setting, .worker = worker};
        if (setting == last || !coding_run(&trial))
            break;
        if (!keep_if_nearer(job, &trial, setting, &job->row->coded[c]))
            job->failed = true;
        gft_image_free(&trial.decoded);
        if (fabs((double)trial.bytes / job->bytes - 1) <= SIZE_TOLERANCE)
            break;
        narrow(ends, (sized_setting){setting, (double)trial.bytes}, job->bytes);
        last = setting;
    }
    progress_add(1);
}

static bool make_row(const evaluation *eval, crop_row *row)
{
    row_job job = {.eval = eval, .row = row, .bytes = common_size(eval, row->image)};
    image_report report;
    if (!pixels_load(eval, row->image, &job.source, &report))
        return cli_error(eval->images[row->image].path, "%s", report.error);
    job.area = busiest_window(&job.source);
    bool ok = cut(&job, &job.source, &row->original.picture);
    if (ok)
        gft_parallel_for(eval->threads, eval->codec_count, match_size, &job);
    gft_image_free(&job.source);
    return (ok && !job.failed) || cli_out_of_memory(NULL);
}

bool crops_make(evaluation *eval, size_t wanted, crop_set *crops)
{
    wanted = eval->video || eval->stacks ? 0 : wanted;
    size_t count = wanted < eval->image_count ? wanted : eval->image_count;
    *crops = (crop_set){evaluation_alloc(eval, count, sizeof *crops->rows), 0};
    bool ok = crops->rows;
    progress_start("matching sizes", (double)(count * eval->codec_count));
    while (ok && crops->count < count) {
        crop_row *row = &crops->rows[crops->count];
        row->image = (2 * crops->count + 1) * eval->image_count / (2 * count);
        row->coded = evaluation_alloc(eval, eval->codec_count, sizeof *row->coded);
        crops->count += row->coded != NULL;
        ok = row->coded && make_row(eval, row);
    }
    progress_end();
    return ok;
}

void crops_free(const evaluation *eval, crop_set *crops)
{
    for (size_t r = 0; r < crops->count; r++) {
        gft_image_free(&crops->rows[r].original.picture);
        for (size_t c = 0; c < eval->codec_count; c++)
            gft_image_free(&crops->rows[r].coded[c].picture);
    }
    *crops = (crop_set){0};
}
