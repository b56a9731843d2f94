/* The graph's edges: which neighbours a sample's mean and scale are regressed on. */
#include "codec/bounded/field.h"

/* A neighbour in the plane `back` planes before. Its term is its value less that of a neighbour
 * nearer the middle, since such differences are little correlated. */
typedef struct neighbour {
    int8_t back, dx, dy;
} neighbour;

/* In place of dy. A level is the mean of the values to the left and above. */
enum {
    OVER_LEVEL = 8, /* the sample in the same place, less its level */
    LEVEL_CHANGE    /* its level, less that in the next plane */
};

/* The first is the target. The local fit has the first 16, and the first three after the target are
 * the live ones. */
/* clang-format off */
#define NEAREST {0, 0, 0}, {0, -1, 0}, {0, -2, 0}, {0, -3, 0}, {0, -1, -1}, {0, 1, -1}, {0, 0, -2}
#define MATCHING {1, 0, 0}, {1, -1, 0}, {1, -2, 0}, {1, -1, -1}, {1, 1, -1}, {1, 0, -2}
#define KNIGHTS(k) {k, -2, -1}, {k, 2, -1}, {k, -1, -2}, {k, 1, -2}
#define RING(k) KNIGHTS(k), {k, -2, -2}, {k, 2, -2}
#define BEFORE {1, 0, 0}, {1, -1, 0}, {1, -1, -1}, {1, 1, -1}, {1, 1, 0}, {1, 0, 1}
#define BEFORE_MORE {1, -1, 1}, {1, 1, 1}, {1, -2, 0}, {1, 0, -2}
#define FAR(back) {back, 0, OVER_LEVEL}
#define CHANGE(back) {back, 0, LEVEL_CHANGE}

static const neighbour layouts[GFT_LAYOUTS][GFT_MAX_TERMS] = {
    {NEAREST, RING(0), {0, 0, -3}, {0, -3, -1}, {0, 3, -1}},
    {NEAREST, MATCHING, {1, 1, 0}, {1, 0, 1}, {0, 2, -1},
     {0, -2, -1}, {0, -1, -2}, {0, 1, -2}, {0, -2, -2}, {0, 2, -2}, {0, 0, -3}, {0, 0, -1},
     RING(1), {1, -3, 0}, {1, -1, 1}, {1, 1, 1}},
    {NEAREST, MATCHING, {2, 0, 0}, {2, -1, 0}, {1, 1, 0},
     {2, -2, 0}, {2, -1, -1}, {2, 1, -1}, {2, 0, -2}, {2, 1, 0}, {1, -3, 0}, {1, 0, 1}, {0, 0, -1},
     KNIGHTS(0), KNIGHTS(1)},
    {NEAREST, BEFORE, FAR(2), FAR(3), FAR(4),
     RING(0), BEFORE_MORE, {2, -1, 0}, {2, -1, -1}, {2, 1, -1}, {2, 1, 0}, {2, 0, 1}, {2, -1, 1},
     {2, 1, 1}, FAR(5), FAR(6), FAR(7), FAR(8), FAR(9), FAR(10), FAR(11), FAR(12), {0, 0, -1},
     CHANGE(2), CHANGE(3), CHANGE(4), CHANGE(5), CHANGE(6), CHANGE(7)}};
/* clang-format on */

int gft_term_count(const gft_planes *planes)
{
    const bool deep = planes->depth >= GFT_LAYOUTS - 1 && planes->kept > GFT_USUAL_DEPTH + 1;
    return deep ? GFT_MAX_TERMS : planes->depth ? 2 * GFT_RUN : GFT_RUN;
}

static const int32_t *values_at(const gft_planes *p, int back, int dx, int dy)
{
    return gft_planes_row(p, p->values[back], dy) + dx;
}

static int32_t *levels_of(const gft_markov_field *field, int back)
{
    return gft_field_row(field, GFT_LEVEL_ROWS + back - 1);
}

static gft_difference difference_for(const gft_markov_field *field, neighbour n)
{
    const gft_planes *p = field->planes;
    if (n.back > p->depth)
        return (gft_difference){p->above, p->above};
    if (n.dy == OVER_LEVEL)
        return (gft_difference){values_at(p, n.back, 0, 0), levels_of(field, n.back)};
    if (n.dy == LEVEL_CHANGE)
        return (gft_difference){levels_of(field, n.back), levels_of(field, n.back - 1)};
    const int32_t *row = values_at(p, n.back, n.dx, n.dy);
    if (n.dx == 0 && n.dy == -1)
        return (gft_difference){row, values_at(p, n.back + 1, 0, -1)};
    if ((n.dy == -1 && abs(n.dx) == 1) || (n.dy == 0 && (n.dx == 0 || n.dx == -1)))
        return (gft_difference){row, values_at(p, n.back, 0, -1)};
    if (abs(n.dy) >= abs(n.dx))
        return (gft_difference){row, values_at(p, n.back, n.dx, n.dy + (n.dy < 0 ? 1 : -1))};
    return (gft_difference){row, row + (n.dx < 0 ? 1 : -1)};
}

/* The scale's terms are magnitudes: of errors, and of slopes. */
static void aim_scale(gft_markov_field *field)
{
    const gft_planes *p = field->planes;
    const int32_t *zero = gft_field_row(field, GFT_ZERO_ROW),
                  *up = gft_planes_row(p, p->errors[0], -1);
    const int32_t *slopes = p->depth ? gft_field_row(field, GFT_GAP_ROW) : p->above;
    const gft_difference near[] = {{p->error_row, zero},
                                   {p->error_row - 1, zero},
                                   {p->error_row - 2, zero},
                                   {p->row - 1, p->above - 1},
                                   {up, zero},
                                   {up + 1, zero},
                                   {up - 1, zero},
                                   {gft_field_row(field, GFT_TRAIL_ROW), zero},
                                   {gft_field_row(field, GFT_STEP_ROW), zero},
                                   {slopes, slopes + 1},
                                   {slopes, slopes - 1}};
    gft_difference *more = field->scale_differences + sizeof near / sizeof *near;
    memcpy(field->scale_differences, near, sizeof near);
    if (p->depth) {
        const int32_t *errors = gft_planes_row(p, p->errors[1], 0), *values = values_at(p, 1, 0, 0);
        more[0] = (gft_difference){errors, zero};
        more[1] = (gft_difference){errors + 1, zero};
        more[2] = (gft_difference){gft_planes_row(p, p->errors[1], 1), zero};
        more[3] = (gft_difference){values, values - 1};
        more[4] = (gft_difference){values, values_at(p, 1, 0, -1)};
    } else {
        more[0] = (gft_difference){gft_planes_row(p, p->errors[0], -2), zero};
        more[1] = (gft_difference){up + 2, zero};
        more[2] = (gft_difference){up - 2, zero};
        more[3] = (gft_difference){p->above, values_at(p, 0, 0, -2)};
        more[4] = (gft_difference){p->above + 1, p->above + 2};
    }
}

static void average(int32_t *restrict out, const int32_t *a, const int32_t *b)
{
    for (int i = 0; i < GFT_RUN; i++)
        out[i] = (a[i] + b[i]) >> 1;
}

static void take_away(int32_t *restrict out, const int32_t *a, const int32_t *b)
{
    for (int i = 0; i < GFT_RUN; i++)
        out[i] = a[i] - b[i];
}

void gft_aim_terms(gft_markov_field *field)
{
    const gft_planes *p = field->planes;
    if (p->depth) {
        const int32_t *before = values_at(p, 1, 0, -1);
        int32_t *gaps = gft_field_row(field, GFT_GAP_ROW);
        for (int x = -GFT_ROW_MARGIN; x <= p->width; x += GFT_RUN)
            take_away(gaps + x, p->above + x, before + x);
    }
    for (int back = 1; back <= p->depth; back++) {
        const int32_t *left = values_at(p, back, -1, 0), *up = values_at(p, back, 0, -1);
        int32_t *levels = levels_of(field, back);
        for (int x = 0; x < p->width; x += GFT_RUN)
            average(levels + x, left + x, up + x);
    }
    const neighbour *layout = layouts[gft_min(p->depth, GFT_LAYOUTS - 1)];
    for (int t = 0; t < field->whole.terms; t++)
        field->differences[t] = difference_for(field, layout[t]);
    aim_scale(field);
}
