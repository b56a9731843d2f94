/* The direction of the source's detail at every block size, which hints at a block's class. */
#include "codec/encoder/search.h"

enum {
    SIDE = GFT_MAX_SIZE,
    SQUARES = SIDE / 2
};

/* Each sample adds the gradient of the 2x2 square that it starts. The last line and column repeat
 * the one before, having nothing beyond them. */
static void add_plane(gft_tensor *squares, const int32_t *samples)
{
    for (int y = 0; y < SIDE; y += 2) {
        float axial[SIDE] = {0}, diagonal[SIDE] = {0}, energy[SIDE] = {0};
        for (int line = y; line < y + 2; line++) {
            int32_t lines[2][SIDE + 1];
            for (int i = 0; i < 2; i++) {
                memcpy(lines[i], samples + (ptrdiff_t)(gft_min(line, SIDE - 2) + i) * SIDE,
                       SIDE * sizeof *samples);
                lines[i][SIDE] = 2 * lines[i][SIDE - 1] - lines[i][SIDE - 2];
            }
            for (int x = 0; x < SIDE; x++) {
                float falling = (float)(lines[1][x + 1] - lines[0][x]);
                float rising = (float)(lines[0][x + 1] - lines[1][x]);
                axial[x] += 2 * falling * rising;
                diagonal[x] += falling * falling - rising * rising;
                energy[x] += falling * falling + rising * rising;
            }
        }
        for (int x = 0; x < SIDE; x += 2) {
            gft_tensor *square = &squares[y / 2 * SQUARES + x / 2];
            square->axial += axial[x] + axial[x + 1];
            square->diagonal += diagonal[x] + diagonal[x + 1];
            square->energy += energy[x] + energy[x + 1];
        }
    }
}

static const gft_tensor *quarter(const gft_search *search, int level, int x, int y, int index)
{
    return &search->tensors[level - 1][(2 * y + index / 2) * SQUARES + 2 * x + index % 2];
}

void gft_measure_texture(gft_search *search, int layer)
{
    memset(search->tensors[0], 0, sizeof search->tensors[0]);
    for (int plane = 0; plane < gft_layer_planes(layer); plane++)
        add_plane(search->tensors[0], search->source[layer + plane]);
    for (int level = 1; level <= GFT_SIZES; level++)
        for (int y = 0; y < SQUARES >> level; y++)
            for (int x = 0; x < SQUARES >> level; x++) {
                gft_tensor sum = {0};
#pragma GCC unroll 4
                for (int i = 0; i < 4; i++) {
                    const gft_tensor *part = quarter(search, level, x, y, i);
                    sum.axial += part->axial;
                    sum.diagonal += part->diagonal;
                    sum.energy += part->energy;
                }
                search->tensors[level][y * SQUARES + x] = sum;
            }
}

/* The strength is how much of the whole block's energy runs one way in this part of it. */
static int direction_of(const gft_tensor *part, float scale, const int *thresholds)
{
    int64_t axial = (int64_t)(part->axial * scale), diagonal = (int64_t)(part->diagonal * scale);
    int length = (int)gft_length_of(axial, diagonal), strength = 0;
#pragma GCC unroll 8
    for (int i = 0; i < GFT_STRENGTHS - 1; i++)
        strength += length > thresholds[i];
    return gft_direction_of(strength, gft_angle_of(axial, diagonal));
}

/* Of a square of 2 << level, or of half of one, at (x, y) in the superblock; as its class sees it.
 */
static gft_tensor tensor_at(const gft_search *search, const gft_site *site, int level, int x, int y)
{
    if (site->area.width == site->area.height)
        return search->tensors[level][(y >> (level + 1)) * SQUARES + (x >> (level + 1))];
    const gft_tensor *a = &search->tensors[level - 1][(y >> level) * SQUARES + (x >> level)];
    const gft_tensor *b = a + (site->tall ? SQUARES : 1);
    const float axial = a->axial + b->axial;
    return (gft_tensor){site->tall ? -axial : axial, a->diagonal + b->diagonal,
                        a->energy + b->energy};
}

gft_context gft_texture_hint(const gft_search *search, const gft_site *site)
{
    static const int whole_thresholds[] = {120, 300, 500, 700, 880};
    static const int quarter_thresholds[] = {30, 80, 160, 280, 480};
    const gft_area *area = &site->area;
    const int level = site->set->size_index + 1, x = area->x % SIDE, y = area->y;
    const gft_tensor whole = tensor_at(search, site, level, x, y);
    float scale = 1024 / (whole.energy + 1);
    gft_context hint = {{direction_of(&whole, scale, whole_thresholds)}};
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        const int right = i >> site->tall & 1, down = i >> !site->tall & 1;
        const gft_tensor part = tensor_at(search, site, level - 1, x + right * area->width / 2,
                                          y + down * area->height / 2);
        hint.row[1 + i] = direction_of(&part, scale, quarter_thresholds);
    }
    const int parent = search->directions[site->set->size_index + (area->width == area->height)];
    const int amount = (int)(1.5F * gft_fast_log2(1 + whole.energy / (float)site->set->pixels));
    hint.row[GFT_HINT_PARENT] = site->tall ? gft_transpose_direction(parent) : parent;
    hint.row[GFT_HINT_AMOUNT] = gft_clamp(amount - 12, 0, GFT_BUSY_LEVELS - 1);
    return hint;
}

/* In half octaves of the mean difference. */
static int mismatch(const int32_t *samples, ptrdiff_t step, const int16_t *inputs, int shift,
                    int count)
{
    uint64_t sum = 0;
    for (int i = 0; i < count; i++)
        sum += (uint64_t)abs(samples[i * step] - inputs[i] * (1 << shift));
    return gft_log_steps((sum >> (gft_size_index(count) + 2)) + GFT_UNIT / 8, 1);
}

int gft_border_hint(const gft_search *search, const gft_site *site)
{
    const int width = site->set->width, height = site->set->height, last = GFT_BORDER_LEVELS - 1;
    const gft_border *border = &site->frames[site->tall].borders[site->layer];
    const int32_t *target = search->targets[site->tall][0];
    const int16_t *top = border->inputs + 2, *side = top + 2 * width + height + 2;
    const int above = mismatch(target, 1, top, border->shift, width);
    const int left = mismatch(target, width, side, border->shift, height);
    return gft_clamp(above - left + last / 2, 0, last) * GFT_BORDER_LEVELS +
           gft_clamp((above + left - 18) / 3, 0, last);
}

float gft_busiest_quarter(const gft_search *search, const gft_site *site)
{
    const int level = site->set->size_index + 1;
    const int x = site->area.x % SIDE >> (level + 1), y = site->area.y >> (level + 1);
    float most = 0;
    for (int i = 0; i < 4; i++) {
        const float energy = quarter(search, level, x, y, i)->energy;
        most = energy > most ? energy : most;
    }
    return most / (search->tensors[level][y * SQUARES + x].energy + GFT_UNIT * GFT_UNIT);
}

float gft_roughness(const gft_search *search, const gft_site *site)
{
    const int level = site->set->size_index + 1, x = site->area.x % SIDE, y = site->area.y;
    const ptrdiff_t last = site->area.width - 1;
    float energy = tensor_at(search, site, level, x, y).energy / (float)site->set->pixels;
    for (int plane = 0; plane < site->planes; plane++) {
        const int32_t *corner = search->source[site->layer + plane] + y * SIDE + x;
        const float falling = (float)(corner[last * SIDE + last] - corner[0]) / (float)last;
        const float rising = (float)(corner[last] - corner[last * SIDE]) / (float)last;
        energy -= falling * falling + rising * rising;
    }
    return energy / (GFT_UNIT * GFT_UNIT);
}
