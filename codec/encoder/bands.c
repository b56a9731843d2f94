/* Where a picture is cut into bands. Only the picture and the step decide, never the threads. */
#include "codec/encoder/stream.h"

#include "codec/base/bits.h"
#include "codec/base/image.h"

/* A cut costs up to a third of a row's bytes, in lost prediction and odds that start again. So
 * bands are few, and threads can only end together if the bands hold equal work. */
enum {
    BAND_PIXELS = 400000,
    BAND_ROWS = 34,
    LEAST_ROWS = 12, /* in a picture that is cut at all */
    LINE_STEP = 8,
    COLUMN_STEP = 7
};

/* In 1/16 of a flat sample's time, which rises with the bits that the detail round it will take. */
static int64_t work_in_row(const gft_image *image, int row, double step)
{
    const size_t across = image->channels, down = across * image->width;
    const int end = gft_min((row + 1) * GFT_MAX_SIZE, (int)image->height - 1);
    const float unit = (float)(255 / (step * image->max_value));
    int64_t work = 1;
    for (int y = row * GFT_MAX_SIZE + 1; y < end; y += LINE_STEP)
        for (size_t x = 1; x + 1 < image->width; x += COLUMN_STEP) {
            const size_t at = (size_t)y * down + x * across + (across > 2);
            const uint32_t around =
                gft_image_get(image, at - across) + gft_image_get(image, at + across) +
                gft_image_get(image, at - down) + gft_image_get(image, at + down);
            const float bend = unit * ((float)around / 2 - 2 * (float)gft_image_get(image, at));
            work += 16 + (int)(48 * gft_fast_log2(1 + bend * bend));
        }
    return work;
}

void gft_choose_bands(gft_header *header, const gft_image *image, double step)
{
    const int rows = gft_header_rows(header);
    const int64_t by_area = (int64_t)header->width * header->height / BAND_PIXELS;
    const int by_rows = rows < LEAST_ROWS ? 1 : gft_clamp(rows / BAND_ROWS, 2, GFT_MAX_BANDS);
    const int most = by_area < by_rows ? (int)by_area : by_rows,
              bands = gft_max(most - most % 2, 1);
    int64_t total = 0, done = 0;
    for (int row = 0; row < rows && bands > 1; row++)
        total += work_in_row(image, row, step);
    for (int band = 1, row = 0; band < bands; band++) {
        /* A row goes to the band that its middle lies in, but each band gets at least one. */
        for (; row < rows - (bands - band); row++) {
            const int64_t work = work_in_row(image, row, step);
            if (row > header->band_start[band - 1] && done + work / 2 > total / bands * band)
                break;
            done += work;
        }
        header->band_start[band] = row;
    }
    header->bands = bands;
    header->band_start[bands] = rows;
}
