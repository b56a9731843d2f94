#include "codec/gftbase.h"
#include "learn/gftstacktrain.h"
#include "tools/gft-eval/trial.h"

#include <stdlib.h>

/* The decoder's samples are compared as they come, so no stack is ever whole in memory. */
typedef struct tally {
    eval_trial *trial;
    gft_stack source;
    FILE *raw;
    double squares, count;
} tally;

static bool open_source(eval_trial *trial, stack_file *file)
{
    image_report report;
    return scored_stack_reopen(trial->eval, trial->image, file, &report) ||
           trial_fail(trial, "%s", report.error);
}

static bool add_error(tally *sums, double source, double decoded)
{
    if (!isfinite(source))
        return source == decoded || (isnan(source) && isnan(decoded));
    sums->squares += (source - decoded) * (source - decoded);
    sums->count++;
    return isfinite(decoded);
}

static gft_status take_window(void *context, const gft_window *window, void *decoded)
{
    tally *sums = context;
    const gft_sample_type type = sums->source.shape.type;
    const size_t count = (size_t)window->width * window->height;
    void *source = gft_alloc(count, gft_sample_size(type));
    gft_status status =
        source ? sums->source.transfer(sums->source.context, window, source) : GFT_OUT_OF_MEMORY;
    for (size_t i = 0; status == GFT_OK && i < count; i++)
        if (!add_error(sums, stack_sample(type, source, i), stack_sample(type, decoded, i)))
            status = GFT_DAMAGED_STREAM;
    free(source);
    return status;
}

static void set_psnr(eval_trial *trial, const tally *sums)
{
    trial->psnr = 20 * log10(trial->image->peak) - 10 * log10(sums->squares / sums->count);
}

bool stack_through_model(eval_trial *trial)
{
    stack_file file;
    if (!open_source(trial, &file))
        return false;
    tally sums = {trial, stack_source(&file), .count = 0};
    gft_stack_options encoding = gft_stack_defaults();
    encoding.encode.target = GFT_TARGET_STEP;
    encoding.encode.value = trial->setting;
    encoding.encode.effort = trial->eval->effort;
    encoding.encode.threads = 1;
    encoding.across = trial->codec->across;
    encoding.learner = gft_learner_for_stacks();
    gft_decode_options decoding = gft_decode_defaults();
    decoding.max_pixels = STACK_MAX_SAMPLES;
    decoding.threads = 1;

    gft_encoded stream = {0};
    const double start = thread_seconds();
    gft_status status = gft_stack_encode(&sums.source, trial->codec->model, &encoding, &stream);
    trial->encode_seconds = thread_seconds() - start;
    if (status == GFT_OK)
        status = gft_stack_decode(&(gft_stream){.size = stream.size, .data = stream.data},
                                  trial->codec->model, &decoding,
                                  &(gft_stack){file.shape, NULL, take_window, &sums});
    trial->decode_seconds = thread_seconds() - start - trial->encode_seconds;
    trial->bytes = stream.size;
    set_psnr(trial, &sums);
    gft_encoded_free(&stream);
    stack_close(&file);
    return status == GFT_OK || trial_fail(trial, "%s", gft_status_text(status));
}

/* Raw levels for each unit of a sample. JPEG 2000's finest step follows the depth, so a peer gets
 * all 16 bits. */
static double raw_scale(const eval_trial *trial)
{
    const scored_image *stack = trial->image;
    return trial->codec->is_peer || stack->stack.type >= GFT_FLOAT32 ? UINT16_MAX / stack->range
                                                                     : 1;
}

uint32_t stack_raw_depth(const eval_trial *trial)
{
    return trial->image->range * raw_scale(trial) > UINT8_MAX ? 16 : 8;
}

static bool write_row(void *context, const gft_window *window, void *row)
{
    const tally *to = context;
    const scored_image *stack = to->trial->image;
    const bool wide = stack_raw_depth(to->trial) > 8;
    for (size_t i = 0; i < window->width; i++) {
        const double sample = stack_sample(stack->stack.type, row, i);
        if (!isfinite(sample))
            return trial_fail(to->trial, "other programs cannot be given NaN or infinities");
        const int level = (int)lround((sample - stack->least) * raw_scale(to->trial));
        putc_unlocked(level & UINT8_MAX, to->raw);
        if (wide)
            putc_unlocked(level >> 8, to->raw);
    }
    return true;
}

static bool read_row(void *context, const gft_window *window, void *row)
{
    tally *sums = context;
    const scored_image *stack = sums->trial->image;
    const bool wide = stack_raw_depth(sums->trial) > 8;
    for (size_t i = 0; i < window->width; i++) {
        const int low = getc_unlocked(sums->raw), high = wide ? getc_unlocked(sums->raw) : 0;
        if (low == EOF || high == EOF)
            return false;
        const double sample = stack->least + (high << 8 | low) / raw_scale(sums->trial);
        add_error(sums, stack_sample(stack->stack.type, row, i),
                  stack->stack.type >= GFT_FLOAT32 ? sample : round(sample));
    }
    return true;
}

bool stack_write_raw(eval_trial *trial, const char *path)
{
    stack_file file;
    if (!open_source(trial, &file))
        return false;
    trial_fail(trial, "its samples cannot be read"); /* unless a later failure says more */
    tally to = {trial, .raw = trial_create(trial, path)};
    bool ok = to.raw && scored_stack_rows(&file, write_row, &to);
    stack_close(&file);
    return to.raw && trial_close(trial, to.raw, path, ok);
}

bool stack_score_raw(eval_trial *trial)
{
    stack_file file;
    if (!open_source(trial, &file))
        return false;
    tally sums = {trial, .raw = fopen(trial->decoded_path, "rbe")};
    bool ok = sums.raw && scored_stack_rows(&file, read_row, &sums) && getc(sums.raw) == EOF;
    if (sums.raw)
        fclose(sums.raw);
    stack_close(&file);
    set_psnr(trial, &sums);
    return ok || trial_fail(trial, "the decoder did not write as many bytes as the encoder read");
}
