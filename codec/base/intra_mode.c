#include "codec/base/intra_mode.h"

#include <math.h>
#include <stdlib.h>

enum {
    PLANAR = 0,
    HORIZONTAL = 18,
    VERTICAL = 50
};

/* The modes from an axis to a diagonal move by these 32nds of a sample for each line. */
static const int slopes[] = {0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32};

static int modes_from_axis(double slope)
{
    int modes = 0;
    while (slopes[modes] < 32 && 64 * fabs(slope) > slopes[modes] + slopes[modes + 1])
        modes++;
    return slope < 0 ? -modes : modes;
}

/* An oblong block gives up the modes at its short side for their opposites at the long one. */
static int widen(int mode, int width, int height)
{
    const int ratio = abs(__builtin_ctz((unsigned)width) - __builtin_ctz((unsigned)height));
    const int replaced = ratio > 1 ? 6 + 2 * ratio : 6;
    if (width > height && mode < 2 + replaced)
        return mode + 65;
    return height > width && mode > 66 - replaced ? mode - 67 : mode;
}

int gft_intra_mode(const int32_t *prediction, int width, int height, double faint)
{
    double xx = 0, yy = 0, xy = 0;
    for (int y = 0; y + 1 < height; y++)
        for (int x = 0; x + 1 < width; x++) {
            const int32_t *p = prediction + y * width + x;
            const double falling = p[width + 1] - p[0], rising = p[1] - p[width];
            const double dx = (falling + rising) / 2, dy = (falling - rising) / 2;
            xx += dx * dx;
            yy += dy * dy;
            xy += dx * dy;
        }
    /* The difference of the structure tensor's eigenvalues. */
    const double contrast = hypot(xx - yy, 2 * xy);
    if (contrast <= (xx + yy) / 2 || contrast <= faint * faint * (width - 1) * (height - 1))
        return PLANAR;
    const double slope = 2 * xy / (fabs(xx - yy) + contrast);
    return widen(xx >= yy ? VERTICAL + modes_from_axis(slope) : HORIZONTAL - modes_from_axis(slope),
                 width, height);
}
