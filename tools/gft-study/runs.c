#include "codec/gftbase.h"
#include "tools/gft-study/study.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/cli/progress.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

/* A finished run's file has this, the points of the fold's images, and the model. Only the build
 * that wrote it reads it. */
typedef struct run_head {
    uint64_t checksum; /* of all that follows */
    double edges;
    uint64_t too_few_pixels;
} run_head;

static eval_codec *codec_of(const study *s, const study_model *model)
{
    return &s->eval.codecs[model - s->models];
}

static size_t points_size(const study *s, const study_model *model, size_t fold)
{
    return fold_scored(s, fold).count * codec_of(s, model)->point_count * sizeof(rd_point);
}

static double scoring_work(const study *s, const eval_codec *codec, index_range images)
{
    double pixels = 0;
    for (size_t i = images.first; i < images.first + images.count; i++)
        pixels += pixel_count(&s->eval.images[i]);
    return pixels * (double)codec->point_count;
}

/* A rough guess, in pixels to code: a round codes a quarter of them, and its fits take as long as
 * a picture. */
static study_training plan_run(study *s, size_t index)
{
    study_model *model = &s->models[index / s->folds];
    const gft_train_options *o = &model->settings.options;
    study_training r = {.s = s, .model = model, .fold = index % s->folds};
    double round = o->blocks[0] || o->classes[0] ? 1e5 : 5e5;
    for (size_t i = 0; i < model_images(s, model, r.fold); i++)
        round += pixel_count(&s->eval.images[fold_training_image(s, r.fold, i)]) / 4;
    r.work = round * (s->eval.stacks ? model_has_file(s, model)
                      : o->rounds    ? o->rounds
                      : o->base      ? 10
                                     : 30);
    return r;
}

static double work_of(const study_training *r)
{
    return r->work + scoring_work(r->s, codec_of(r->s, r->model), fold_scored(r->s, r->fold));
}

static const char *name_result(const study_training *r, uint32_t key)
{
    evaluation *eval = &r->s->eval;
    const eval_codec *codec = codec_of(r->s, r->model);
    const index_range images = fold_scored(r->s, r->fold);
    uLong scoring = crc32_z((uLong)eval->effort, (const Bytef *)codec->mean,
                            codec->point_count * sizeof *codec->mean);
    for (size_t i = images.first; i < images.first + images.count; i++)
        scoring = crc32_z(scoring, (const Bytef *)&eval->images[i].fingerprint, sizeof(uint64_t));
    return evaluation_text(eval, "%s/checkpoint/%08x%08lx.run", r->s->base.output, key, scoring);
}

static uint64_t checksum_of(const input_bytes *file)
{
    return crc32_z(0, file->data + sizeof(uint64_t), file->size - sizeof(uint64_t));
}

/* The size of what precedes the model, or 0 if the file is missing or damaged. Free it either way.
 */
static size_t read_result(const study *s, const study_model *model, size_t fold, input_bytes *file)
{
    const size_t start = sizeof(run_head) + points_size(s, model, fold);
    *file = (input_bytes){0};
    return input_read_quietly(model->results[fold], file) == 0 && file->size >= start &&
                   ((const run_head *)file->data)->checksum == checksum_of(file)
               ? start
               : 0;
}

/* Takes a finished run's figures from its file. */
static bool take_result(const study_training *r)
{
    input_bytes file;
    study_model *model = r->model;
    const size_t start = read_result(r->s, model, r->fold, &file);
    if (start) {
        const run_head *head = (const run_head *)file.data;
        memcpy(codec_curve(codec_of(r->s, model), fold_scored(r->s, r->fold).first), head + 1,
               start - sizeof *head);
        model->edges += head->edges / (double)r->s->folds;
        model->bytes += (double)(file.size - start) / (double)r->s->folds;
        model->too_few_pixels |= head->too_few_pixels != 0;
    }
    free(file.data);
    return start;
}

static bool keep_result(const study_training *r, const gft_model *trained)
{
    const size_t points = points_size(r->s, r->model, r->fold);
    const char *path = r->model->results[r->fold];
    size_t size = 0;
    const void *bytes = trained ? gft_model_bytes(trained, &size) : "";
    const input_bytes file = {gft_alloc(sizeof(run_head) + points + size, 1),
                              sizeof(run_head) + points + size};
    if (!file.data)
        return cli_out_of_memory(NULL);
    run_head *head = (run_head *)file.data;
    const gft_train_transform transform = r->model->settings.options.transform;
    *head = (run_head){
        0, transform == GFT_TRAIN_DCT || transform == GFT_TRAIN_KLT ? NAN : r->report.edges,
        r->report.too_few_pixels != 0};
    memcpy(head + 1, codec_curve(codec_of(r->s, r->model), fold_scored(r->s, r->fold).first),
           points);
    memcpy(file.data + sizeof *head + points, bytes, size);
    head->checksum = checksum_of(&file);
    bool ok = output_replace_now(path, file.data, file.size) &&
              (take_result(r) || cli_error(path, "it cannot be read back"));
    free(file.data);
    return ok;
}

static bool train_and_score(study_training *r)
{
    study *s = r->s;
    const char *checkpoint =
        evaluation_text(&s->eval, "%s/checkpoint/training.run", s->base.output);
    gft_model *trained = NULL;
    bool ok = !s->eval.out_of_memory && training_finish(r, checkpoint, &trained);
    progress_set(NULL, r->work_before + r->work);
    eval_codec *codec = codec_of(s, r->model);
    codec->model = trained;
    ok = ok &&
         measure_part(&s->eval, (index_range){(size_t)(r->model - s->models), 1},
                      fold_scored(s, r->fold)) &&
         keep_result(r, trained);
    codec->model = NULL;
    gft_model_close(trained);
    return ok;
}

static bool do_run(study_training *r, bool *was_done)
{
    uint32_t key;
    bool ok = training_open(r, &key);
    if (ok) {
        r->model->results[r->fold] = name_result(r, key);
        *was_done = take_result(r);
        ok = *was_done || train_and_score(r);
    }
    training_close(r);
    return ok;
}

bool study_run(study *s)
{
    evaluation *eval = &s->eval;
    const size_t runs = s->model_count * s->folds;
    const index_range others = {s->model_count, eval->codec_count - s->model_count};
    const index_range images = {0, eval->image_count};
    double total = 0, done = 0;
    for (size_t i = 0; i < runs; i++) {
        const study_training r = plan_run(s, i);
        total += work_of(&r);
    }
    for (size_t c = others.first; c < eval->codec_count; c++)
        total += scoring_work(s, &eval->codecs[c], images);

    bool ok = output_folder(evaluation_text(eval, "%s/checkpoint", s->base.output));
    progress_start("", total);
    for (size_t i = 0; ok && i < runs; i++) {
        study_training r = plan_run(s, i);
        bool was_done = false;
        r.work_before = done;
        progress_set(evaluation_text(eval, "%s, training %zu of %zu", r.model->name, i + 1, runs),
                     done);
        ok = do_run(&r, &was_done);
        /* What took no time must not count toward the pace. */
        if (was_done && done == 0) {
            cli_note(r.model->name, "resuming: training %zu of %zu is done", i + 1, runs);
            progress_start("", total -= work_of(&r));
        } else {
            done += work_of(&r);
        }
    }
    progress_set("scoring the others", done);
    ok = ok && measure_part(eval, others, images);
    progress_end();
    return ok && !eval->out_of_memory;
}

bool study_save_model(const study *s, const study_model *model, size_t fold, const char *path)
{
    input_bytes file;
    const size_t start = read_result(s, model, fold, &file);
    bool ok = start ? output_write(path, file.data + start, file.size - start)
                    : cli_error(model->results[fold], "it was changed during the study");
    free(file.data);
    return ok;
}

void study_drop_checkpoints(study *s)
{
    const char *path = evaluation_text(&s->eval, "%s/checkpoint", s->base.output);
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        if (strcmp(entry->d_name + path_stem_length(entry->d_name), ".run") == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(path);
}
