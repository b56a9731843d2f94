/* The loop's clips: what they hold, and which train, choose and test. */
#include "codec/gftbase.h"
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const uint64_t MOST_PIXELS = (uint64_t)1 << 28;

static bool is_likely(const char *path)
{
    return clip_kind_of(path) != CLIP_NONE || corpus_is_likely_image(path);
}

static void drop_alpha(gft_image *picture)
{
    const uint32_t colours = gft_image_colours(picture), channels = picture->channels;
    for (size_t i = 0; i < (size_t)picture->width * picture->height * colours; i++)
        gft_image_set(picture, i, gft_image_get(picture, i / colours * channels + i % colours));
    picture->channels = colours;
}

static bool open_picture(const loop_clip *clip, clip_reader *reader)
{
    gft_image picture;
    image_report report;
    *reader = (clip_reader){0};
    if (!corpus_read(clip->list, clip->index, NULL, &picture, &report)) {
        snprintf(reader->error, sizeof reader->error, "%.190s", report.error);
        return false;
    }
    drop_alpha(&picture);
    reader->shape = ycbcr_shape(&picture, clip->shape.format);
    const bool ok =
        frame_alloc(&reader->shape, &reader->frame) && ycbcr_from_picture(&picture, &reader->frame);
    if (!ok)
        snprintf(reader->error, sizeof reader->error, "out of memory");
    gft_image_free(&picture);
    return ok;
}

static bool has_layout(const clip_shape *shape, const clip_shape *other)
{
    return shape->width == other->width && shape->height == other->height &&
           shape->format.chroma == other->format.chroma &&
           shape->format.depth == other->format.depth;
}

bool loop_clip_open(const loop_clip *clip, clip_reader *reader)
{
    const clip_kind kind = clip_kind_of(clip->path);
    const bool ok = kind == CLIP_NONE
                        ? open_picture(clip, reader)
                        : clip_open(reader, fopen(clip->path, "rbe"),
                                    kind == CLIP_RAW ? &clip->shape : NULL, MOST_PIXELS);
    if (!ok || clip->frames == 0 || has_layout(&reader->shape, &clip->shape))
        return ok;
    snprintf(reader->error, sizeof reader->error, "the file changed during the run");
    return false;
}

static bool next_if_any(clip_reader *reader)
{
    if (reader->kind != CLIP_NONE)
        return clip_next(reader);
    const bool is_first = reader->frames_read == 0;
    reader->frames_read = 1;
    return is_first;
}

bool loop_clip_next(clip_reader *reader)
{
    const bool ok = next_if_any(reader);
    if (!ok && !reader->error[0])
        snprintf(reader->error, sizeof reader->error, "it ends after %zu frames",
                 reader->frames_read);
    return ok;
}

static bool describe(const design_request *request, loop_clip *clip)
{
    const clip_shape *given = &request->raw;
    clip->shape.format = given->format.depth ? given->format : (frame_format){420, 8};
    if (clip_kind_of(clip->path) == CLIP_RAW && !clip_raw_shape(clip->path, given, &clip->shape))
        return false;
    clip_reader reader;
    const bool ok = loop_clip_open(clip, &reader);
    while (ok && !clip->has_more_frames && next_if_any(&reader)) {
        clip->has_more_frames = reader.frames_read > request->frames;
        clip->frames += !clip->has_more_frames;
        for (uint32_t p = 0; !clip->has_more_frames && p < reader.frame.count; p++)
            clip->fingerprint =
                31 * clip->fingerprint + gft_image_fingerprint(&reader.frame.planes[p]);
    }
    clip->shape = reader.shape;
    if (given->rate[0])
        memcpy(clip->shape.rate, given->rate, sizeof given->rate);
    clip_close(&reader);
    if (reader.error[0])
        return cli_error(clip->path, "%s", reader.error);
    return clip->frames > 0 || cli_error(clip->path, "it holds no frame");
}

/* The clips that are kept back are spread over the list, and choose and test in turn. */
static bool deal_roles(const design_request *request, loop_clips *clips)
{
    const size_t count = clips->given.count, roles = clips->tests.count ? 1 : 2;
    if (request->score)
        return true;
    if (count <= roles)
        return cli_error("--clips",
                         "%zu are too few: one must train, one choose among the rounds, "
                         "and one test the result",
                         count + clips->tests.count);
    const size_t most = (count - 1) / roles;
    const size_t kept =
        roles *
        (size_t)fmin(fmax(1, round(request->options.holdout * (double)count)), (double)most);
    for (size_t i = 0; i < count; i++) {
        const size_t before = i * kept / count;
        clips->all[i].role = (i + 1) * kept / count == before ? LOOP_TRAINING
                             : before % roles == 0            ? LOOP_CHOOSING
                                                              : LOOP_TESTING;
    }
    return true;
}

static int by_role(const void *a, const void *b)
{
    const loop_clip *first = a, *second = b;
    if (first->role != second->role)
        return first->role < second->role ? -1 : 1;
    return (first->index > second->index) - (first->index < second->index);
}

static bool check_apart(const loop_clips *clips)
{
    for (const loop_clip *clip = clips->all; clip < clips->all + clips->count; clip++)
        for (const loop_clip *other = clips->all; other->role < clip->role; other++)
            if (other->fingerprint == clip->fingerprint)
                return cli_error(clip->path, "it is kept back, but has the same frames as %s",
                                 other->path);
    return true;
}

bool loop_clips_survey(const design_request *request, loop_clips *clips)
{
    static const corpus_kind kind = {"pictures or clips", is_likely, true};
    const cli_texts *tests = &request->tests;
    if (!corpus_list_of(&kind, request->call.operands, request->call.operand_count, true,
                        &clips->given) ||
        (tests->count > 0 &&
         !corpus_list_of(&kind, (char *const *)tests->items, tests->count, true, &clips->tests)))
        return false;
    clips->count = clips->given.count + clips->tests.count;
    clips->all = gft_alloc(clips->count, sizeof *clips->all);
    bool ok = clips->all || cli_out_of_memory(NULL);
    progress_start("reading clips", (double)clips->count);
    for (size_t i = 0; ok && i < clips->count; i++) {
        const bool is_given = i < clips->given.count;
        loop_clip *clip = &clips->all[i];
        *clip = (loop_clip){.list = is_given ? &clips->given : &clips->tests,
                            .index = is_given ? i : i - clips->given.count,
                            .role = LOOP_TESTING};
        clip->path = clip->list->items[clip->index].path;
        ok = describe(request, clip);
        progress_add(1);
    }
    progress_end();
    if (!ok || !deal_roles(request, clips))
        return false;
    qsort(clips->all, clips->count, sizeof *clips->all, by_role);
    for (size_t i = 0; i < clips->count; i++)
        clips->counts[clips->all[i].role]++;
    return check_apart(clips);
}

const loop_clip *loop_clips_of(const loop_clips *clips, loop_role role)
{
    const loop_clip *first = clips->all;
    for (loop_role earlier = LOOP_TRAINING; earlier < role; earlier++)
        first += clips->counts[earlier];
    return first;
}

void loop_clips_free(loop_clips *clips)
{
    corpus_free(&clips->given);
    corpus_free(&clips->tests);
    free(clips->all);
}
