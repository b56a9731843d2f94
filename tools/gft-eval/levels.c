#include "codec/gftbase.h"
#include "tools/gft-eval/trial.h"

/* In 16 bits: a sample becomes gain * sample + offset. */
typedef struct level_map {
    double gain, offset;
} level_map;

static level_map change_of_range(uint32_t plane, bool to_full)
{
    const double gain = plane ? 255.0 / 224 : 255.0 / 219;
    const double limited = plane ? 128 << 8 : 16 << 8, full = plane ? 128 << 8 : 0;
    return to_full ? (level_map){gain, full - gain * limited}
                   : (level_map){1 / gain, limited - full / gain};
}

static double level_at(const gft_image *plane, size_t i, level_map map)
{
    const double level = gft_image_get(plane, i) * 65536.0 / (plane->max_value + 1);
    return fmin(fmax(map.gain * level + map.offset, 0), UINT16_MAX);
}

/* As a share of white, squared. */
static double error_under(const gft_image *fed, const gft_image *decoded, level_map map)
{
    double sum = 0;
    for (size_t i = 0; i < gft_image_sample_count(fed); i++) {
        const double error = level_at(decoded, i, map) - level_at(fed, i, (level_map){1, 0});
        sum += error * error;
    }
    return sum / (double)gft_image_sample_count(fed) / (65536.0 * 65536);
}

/* Takes a reader that holds its first frame. The copy has 16 bits, so that it adds no rounding. */
static bool convert_range(eval_trial *trial, clip_reader *reader, bool to_full)
{
    clip_shape shape = reader->shape;
    shape.format.depth = 16;
    shape.full_range = to_full;
    clip_frame frame;
    trial_path(trial, "converted", ".y4m", trial->decoded_path);
    bool ok = frame_alloc(&shape, &frame) || trial_fail(trial, "out of memory");
    FILE *file = ok ? trial_create(trial, trial->decoded_path) : NULL;
    for (bool more = file; more; more = clip_next(reader)) {
        for (uint32_t p = 0; p < frame.count; p++) {
            const level_map map = change_of_range(p, to_full);
            for (size_t i = 0; i < gft_image_sample_count(&frame.planes[p]); i++)
                gft_image_set(&frame.planes[p], i,
                              (uint32_t)lround(level_at(&reader->frame.planes[p], i, map)));
        }
        clip_write(file, CLIP_Y4M, &shape, &frame, reader->frames_read == 1);
    }
    frame_free(&frame);
    ok = !reader->error[0] || trial_fail(trial, "the decoder's clip: %s", reader->error);
    return file && trial_close(trial, file, trial->decoded_path, ok);
}

bool levels_settle(eval_trial *trial, const clip_shape *fed, const gft_image *luma,
                   clip_reader *decoded)
{
    const clip_shape *got = &decoded->shape;
    const gft_image *back = &decoded->frame.planes[0];
    const double error = error_under(luma, back, (level_map){1, 0});
    /* No codec is 12 dB better for a shift of its samples, unless they are of another depth. */
    for (uint32_t depth = 8; error > 1e-3 && depth + 1 < got->format.depth; depth += 2)
        if (16 * error_under(luma, back, (level_map){1 << (got->format.depth - depth), 0}) < error)
            return trial_fail(trial,
                              "the decoder's samples cannot be of %u bits: they match the source "
                              "as %u bits, so set the depth that it writes",
                              got->format.depth, depth);
    /* Some decoders convert the range, and others only mislabel it. The source tells which. */
    const bool relabelled = fed->full_range ? got->limited_range : got->full_range;
    return !relabelled || error_under(luma, back, change_of_range(0, fed->full_range)) >= error ||
           convert_range(trial, decoded, fed->full_range);
}
