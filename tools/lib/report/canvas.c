#include "tools/lib/report/canvas.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <string.h>

bool canvas_create(gft_image *canvas, int width, int height)
{
    if (gft_image_alloc(canvas, (uint32_t)width, (uint32_t)height, 3, UINT8_MAX) != GFT_OK)
        return cli_out_of_memory(NULL);
    memset(canvas->samples, UINT8_MAX, gft_image_sample_count(canvas));
    return true;
}

void canvas_blend(gft_image *canvas, int x, int y, paint colour)
{
    if (x < 0 || y < 0 || (uint32_t)x >= canvas->width || (uint32_t)y >= canvas->height)
        return;
    uint8_t *pixel = (uint8_t *)canvas->samples + 3 * ((size_t)y * canvas->width + (size_t)x);
    for (int channel = 0; channel < 3; channel++) {
        double wanted = colour.rgb >> (16 - 8 * channel) & UINT8_MAX;
        pixel[channel] =
            (uint8_t)lrint(pixel[channel] + colour.opacity * (wanted - pixel[channel]));
    }
}

void canvas_fill(gft_image *canvas, box area, paint colour)
{
    for (int y = area.y; y < area.y + area.height; y++)
        for (int x = area.x; x < area.x + area.width; x++)
            canvas_blend(canvas, x, y, colour);
}

static double squared_distance(spot from, spot start, spot end)
{
    double dx = end.x - start.x, dy = end.y - start.y, length = dx * dx + dy * dy;
    double x = from.x - start.x, y = from.y - start.y, along = x * dx + y * dy;
    double share = along <= 0 ? 0 : along >= length ? 1 : along / length;
    x -= share * dx;
    y -= share * dy;
    return x * x + y * y;
}

static double distance_to_path(spot from, const spot *path, int count)
{
    double least = squared_distance(from, path[0], path[count > 1]);
    for (int i = 2; i < count; i++) {
        double here = squared_distance(from, path[i - 1], path[i]);
        least = here < least ? here : least;
    }
    return sqrt(least);
}

void canvas_stroke(gft_image *canvas, const spot *path, int count, double width, paint colour)
{
    spot low = path[0], high = path[0];
    for (int i = 1; i < count; i++) {
        low = (spot){fmin(low.x, path[i].x), fmin(low.y, path[i].y)};
        high = (spot){fmax(high.x, path[i].x), fmax(high.y, path[i].y)};
    }
    double reach = width / 2 + 0.5;
    for (int y = (int)(low.y - reach); y < high.y + reach; y++) {
        for (int x = (int)(low.x - reach); x < high.x + reach; x++) {
            double depth = reach - distance_to_path((spot){x + 0.5, y + 0.5}, path, count);
            if (depth > 0)
                canvas_blend(canvas, x, y, (paint){colour.rgb, colour.opacity * fmin(depth, 1)});
            else
                x += (int)-depth; /* no nearer pixel can be touched */
        }
    }
}
