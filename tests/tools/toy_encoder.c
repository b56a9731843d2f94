/* A small encoder for gft-design's loop to drive:
 *
 *     toy_encoder IN.y4m OUT RECON.y4m STEP TABLES RESIDUALS
 *
 * Each 4x4 block is predicted by the mean of its neighbours, and takes the cheapest of the DCT and
 * two kernels. Its own kernels are the identity. Levels are written as Exp-Golomb codes. */
#include "codec/gftbase.h"
#include "learn/gftresiduals.h"
#include "tools/lib/clip/clip.h"

#include <math.h>

enum {
    SIDE = 4,
    AREA = SIDE * SIDE,
    KERNELS = 2,
    SCALE = 128
};

typedef struct encoder {
    int16_t transforms[1 + KERNELS][AREA][AREA];
    double step;
    FILE *out, *residuals;
    unsigned pending; /* bits that do not fill a byte yet, behind a leading 1 */
} encoder;

typedef struct coding {
    int transform, count, levels[AREA];
    double rebuilt[AREA], cost;
} coding;

static double wave(int k, int i)
{
    return sqrt((k ? 2.0 : 1.0) / SIDE) * cos(M_PI * k * (i + 0.5) / SIDE);
}

static void set_own_transforms(encoder *coder)
{
    for (int diagonal = 0, row = 0; diagonal < 2 * SIDE - 1; diagonal++)
        for (int x = 0, y = diagonal; y >= 0; x++, y--) {
            for (int i = 0; x < SIDE && y < SIDE && i < AREA; i++)
                coder->transforms[0][row][i] =
                    (int16_t)lround(SCALE * wave(x, i % SIDE) * wave(y, i / SIDE));
            row += x < SIDE && y < SIDE;
        }
    for (int i = 0; i < KERNELS * AREA; i++)
        coder->transforms[1 + i / AREA][i % AREA][i % AREA] = SCALE;
}

/* Returns the code's length. With NULL it only counts. */
static int put_number(encoder *coder, int number)
{
    const int length = 2 * ilogb(number + 1) + 1;
    for (int bit = length; coder && bit-- > 0;) {
        coder->pending = coder->pending << 1 | ((unsigned)(number + 1) >> bit & 1);
        if (coder->pending >= 256) {
            putc((int)(coder->pending & 255), coder->out);
            coder->pending = 1;
        }
    }
    return length;
}

static int put_block(encoder *coder, const coding *block)
{
    int bits = put_number(coder, block->count);
    bits += block->count ? put_number(coder, block->transform) : 0;
    for (int k = 0; k < block->count; k++)
        bits += put_number(coder, 2 * abs(block->levels[k]) - (block->levels[k] > 0));
    return bits;
}

static coding try_transform(const encoder *coder, const int16_t *residual, int transform)
{
    coding block = {.transform = transform};
    for (int k = 0; k < AREA; k++) {
        const int16_t *row = coder->transforms[transform][k];
        double value = 0;
        for (int i = 0; i < AREA; i++)
            value += row[i] * residual[i] / (SCALE * coder->step);
        block.levels[k] = (int)(value + copysign(1 / 3.0, value));
        block.count = block.levels[k] ? k + 1 : block.count;
        for (int i = 0; i < AREA; i++)
            block.rebuilt[i] += block.levels[k] * coder->step * row[i] / SCALE;
    }
    block.cost = put_block(NULL, &block);
    for (int i = 0; i < AREA; i++)
        block.cost += 10 * pow((residual[i] - block.rebuilt[i]) / coder->step, 2);
    return block;
}

/* The plane's samples become the reconstruction. */
static void code_block(encoder *coder, gft_image *plane, int index, size_t left, size_t top)
{
    const size_t width = plane->width, first = top * width + left;
    int16_t residual[AREA];
    int sum = 0;
    for (size_t i = 0; i < SIDE; i++)
        sum += (int)((top ? gft_image_get(plane, first - width + i) : 128) +
                     (left ? gft_image_get(plane, first - 1 + i * width) : 128));
    const int mean = sum / (2 * SIDE);
    for (size_t i = 0; i < AREA; i++)
        residual[i] =
            (int16_t)((int)gft_image_get(plane, first + i / SIDE * width + i % SIDE) - mean);
    gft_residuals_write(coder->residuals, residual, SIDE, SIDE, SIDE, 0, index, coder->step);
    coding best = try_transform(coder, residual, 0);
    for (int transform = 1; transform <= KERNELS; transform++) {
        const coding other = try_transform(coder, residual, transform);
        best = other.cost < best.cost ? other : best;
    }
    put_block(coder, &best);
    for (size_t i = 0; i < AREA; i++)
        gft_image_set(plane, first + i / SIDE * width + i % SIDE,
                      (uint32_t)lround(fmin(fmax(mean + best.rebuilt[i], 0), 255)));
}

static void code_frame(encoder *coder, clip_frame *frame)
{
    for (uint32_t p = 0; p < frame->count; p++)
        for (size_t top = 0; top + SIDE <= frame->planes[p].height; top += SIDE)
            for (size_t left = 0; left + SIDE <= frame->planes[p].width; left += SIDE)
                code_block(coder, &frame->planes[p], (int)p, left, top);
    put_number(coder, 15); /* fills the last byte */
}

int main(int argc, char **argv)
{
    static encoder coder = {.pending = 1};
    set_own_transforms(&coder);
    if (argc != 7 ||
        gft_tables_load(argv[5], "toy", &coder.transforms[1][0][0], KERNELS * AREA * AREA) < 0) {
        fputs("toy_encoder: wrong arguments or tables\n", stderr);
        return 2;
    }
    coder.step = strtod(argv[4], NULL);
    coder.out = fopen(argv[2], "wbe");
    coder.residuals = gft_residuals_open(argv[6]);
    FILE *recon = fopen(argv[3], "wbe");
    clip_reader reader;
    bool ok = clip_open(&reader, fopen(argv[1], "rbe"), NULL, UINT32_MAX) && coder.out && recon;
    while (ok && clip_next(&reader)) {
        code_frame(&coder, &reader.frame);
        clip_write(recon, CLIP_Y4M, &reader.shape, &reader.frame, reader.frames_read == 1);
    }
    clip_close(&reader);
    ok = gft_residuals_close(coder.residuals) == 0 && ok;
    ok = coder.out && fclose(coder.out) == 0 && ok;
    return !(recon && fclose(recon) == 0 && ok);
}
