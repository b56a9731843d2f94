#include "learn/train/fit.h"

#include "codec/base/memory.h"

#include "codec/block/border.h"
#include "codec/entropy/levels.h"

#include <math.h>

enum {
    DIRECTED_HINTS = 5 /* the groups for the detail of a block and of its quarters */
};

/* Correlation is exp(-distance^smoothness), with distances along the edge divided by its length. */
typedef struct field {
    double angle, length, smoothness;
} field;

/* One class in eight has no direction. The others take the angles in transposed, long and short. */
static field field_of(int index, const gft_set *set)
{
    const int classes = set->classes;
    int plain = (classes + 7) / 8, directed = index - plain;
    if (directed < 0)
        return (field){0, 1, plain > 1 ? 1.7 - 1.2 * index / (plain - 1) : 1.2};
    /* An even count of angles includes both across and down. */
    int count = classes - plain + (classes - plain) % 2;
    /* Transposing gives the angles nearer the vertical. */
    const double share = (double)directed / count;
    return (field){M_PI * (set->orientations == 2 ? share / 2 - 0.25 : share),
                   directed % 2 && count * set->orientations > 16 ? 3 : 8, 1.4};
}

typedef struct sampler {
    const gft_set *set;
    int inputs, reach_x, reach_y;
    double *correlation;        /* by offset */
    int (*points)[2];           /* the inputs, then the pixels */
    double *with_mean, of_mean; /* covariances with the mean that the codec removes */
} sampler;

static double correlation_of(const sampler *s, int i, int j)
{
    return s->correlation[(s->points[i][1] - s->points[j][1] + s->reach_y) * (2 * s->reach_x + 1) +
                          s->points[i][0] - s->points[j][0] + s->reach_x];
}

static double covariance_of(const sampler *s, int i, int j)
{
    double noise = i == j ? 2e-3 : 0;
    return correlation_of(s, i, j) - s->with_mean[i] - s->with_mean[j] + s->of_mean + noise;
}

static void prepare(sampler *s, field f)
{
    const gft_set *set = s->set;
    const int n = set->width, count = s->inputs + set->pixels;
    double *next = s->correlation, range = 2.0 * gft_max(n, set->height);
    for (int y = -s->reach_y; y <= s->reach_y; y++)
        for (int x = -s->reach_x; x <= s->reach_x; x++) {
            double along = x * cos(f.angle) + y * sin(f.angle);
            double across = y * cos(f.angle) - x * sin(f.angle);
            *next++ = exp(-pow(hypot(along / f.length, across) / range, f.smoothness));
        }
    for (int i = 0; i < count; i++) {
        s->points[i][0] = (i - s->inputs) % n;
        s->points[i][1] = (i - s->inputs) / n;
        if (i < s->inputs)
            gft_border_position(n, set->height, i, &s->points[i][0], &s->points[i][1]);
    }
    for (int pass = 0; pass < 2; pass++)
        for (int j = 0; j < s->inputs; j++) {
            int x = s->points[j][0], y = s->points[j][1];
            if (gft_min(x, y) != -1 || gft_max(x, y) < 0 || x >= n || y >= set->height)
                continue;
            const double share = 0.5 / (y < 0 ? n : set->height);
            for (int i = 0; i < count && pass == 0; i++)
                s->with_mean[i] += correlation_of(s, i, j) * share;
            s->of_mean += pass * s->with_mean[j] * share;
        }
}

/* Each row of the covariance, times the same row of the identity. */
static void fill_secondary(double *block, const sampler *s)
{
    const gft_set *set = s->set;
    for (int i = 0; i < set->pixels; i++) {
        double rows[2 * GFT_MAX_PIXELS];
        for (int j = 0; j < set->pixels; j++) {
            rows[j] = covariance_of(s, s->inputs + i, s->inputs + j);
            rows[set->pixels + j] = i == j;
        }
        gft_to_frequencies(set, rows, 2);
        gft_add_block_products(block, set, rows, rows + set->pixels, 1, 0, 1);
    }
}

static void fill_moments(const gft_moments *moments, const sampler *s)
{
    const gft_set *set = s->set;
    const int n = set->width, pixels = set->pixels, first = s->inputs;
    *moments->count = 1;
    for (int i = 0; i < moments->inputs; i++) {
        for (int j = 0; j < moments->inputs; j++)
            moments->border[i * moments->inputs + j] = covariance_of(s, i, j);
        for (int j = 0; j < pixels; j++)
            moments->cross[i * pixels + j] = covariance_of(s, i, first + j);
    }
    gft_to_frequencies(set, moments->cross, moments->inputs);
    if (set->secondary)
        fill_secondary(moments->block, s);
    for (int i = 0; i < pixels && !gft_set_has_places(set); i++)
        for (int j = 0; j < pixels; j++)
            moments->block[i * pixels + j] = covariance_of(s, first + i, first + j);
    for (int i = 0; i < pixels && set->separable; i++)
        for (int line = 0, a = i / n, b = i % n; line < n; line++) {
            moments->block[i] += covariance_of(s, first + a * n + line, first + b * n + line);
            moments->block[pixels + i] +=
                covariance_of(s, first + line * n + a, first + line * n + b);
        }
}

/* From -1 to 1: how well two directions agree, and how surely. */
static double agreement(int a, int b)
{
    const int most = GFT_STRENGTHS - 1;
    return cos(2 * M_PI * (a - b) / GFT_ANGLES) * gft_min(2 * gft_strength_of(a), most) *
           gft_strength_of(b) / (most * most);
}

/* A class is likely where the detail runs its way. Without that, early rounds try every class. */
static void seed_directions(const gft_set *set, int symbol, int own)
{
    const gft_table *classes = &set->tables[GFT_TABLE_CLASS], *hints = &set->tables[GFT_TABLE_HINT];
    for (int direction = 0; direction < GFT_DIRECTIONS; direction++) {
        const double logit = GFT_LOGIT_ONE * agreement(own, direction);
        for (int group = 0; group < DIRECTED_HINTS; group++)
            hints->logits[(hints->first_row[group] + direction) * hints->width + symbol] =
                (int16_t)lrint(logit * (group ? 0.7 : 2));
        /* The neighbours' ids, the top's direction, and the left's, which is taken transposed. */
        const int rows[] = {1 + direction, 1 + direction, direction,
                            gft_transpose_direction(direction)};
        for (int i = 0; i < 4; i++)
            classes->logits[(classes->first_row[1 + i] + rows[i]) * classes->width + symbol] =
                (int16_t)lrint(logit * 0.6);
    }
}

/* Classes also start with different amounts of detail, which lets those of one basis part ways. */
static void seed_entropy(const gft_set *set, int index)
{
    static const gft_mixer mixer = {100, 300, 300, 50, 50, 100};
    for (int zone = 0; zone < GFT_ZONES; zone++)
        memcpy(set->mixers[index * GFT_ZONES + zone], mixer, sizeof mixer);
    for (int transposed = 0; set->directional && transposed < set->orientations; transposed++)
        seed_directions(set, index * set->orientations + transposed,
                        transposed ? gft_transpose_direction(set->directions[index])
                                   : set->directions[index]);
    for (int plane = 0; plane < 2; plane++) {
        const gft_table *last = &set->tables[GFT_TABLE_LAST + plane];
        for (int symbol = 1; symbol < last->symbols; symbol++)
            last->logits[index * last->width + symbol] =
                (int16_t)(-GFT_LOGIT_ONE * (1 + 2 * set->layer) -
                          GFT_LOGIT_ONE * ((index + 1) % 3) * 3 * symbol / last->symbols);
    }
}

static bool seed_class(const gft_recipe *recipe, const gft_set *set, int index, bool has_border)
{
    sampler s = {.set = set,
                 .inputs = has_border ? set->inputs : 0,
                 .reach_x = 2 * set->width + 2,
                 .reach_y = 2 * set->height + 2};
    size_t points = (size_t)s.inputs + (size_t)set->pixels, length = gft_moments_length(set);
    size_t offsets = (size_t)(2 * s.reach_x + 1) * (size_t)(2 * s.reach_y + 1);
    double *room = gft_alloc(length + offsets + points, sizeof *room);
    s.points = gft_alloc(points, sizeof *s.points);
    bool ok = room && s.points;
    if (ok) {
        s.correlation = room + length;
        s.with_mean = s.correlation + offsets;
        prepare(&s, field_of(index, set));
        gft_moments moments = gft_moments_at(set, room);
        fill_moments(&moments, &s);
        ok = gft_fit_class(
            &(gft_class_fit){.recipe = recipe, .set = set, .index = index, .blocks = 1}, &moments);
        set->notes[index].blocks = 0;
        seed_entropy(set, index);
    }
    free(room);
    free(s.points);
    return ok;
}

/* Geometric indices, with the mean that the context stands for. */
static void seed_odds(gft_level_odds odds)
{
    for (int i = 0; i < GFT_BANKS * GFT_LEVEL_CONTEXTS * GFT_LEVEL_BINS; i++) {
        int context = i / GFT_LEVEL_BINS % GFT_LEVEL_CONTEXTS;
        double mean = exp2((context < 32 ? context : context - 4) / 4.0 - 5) / 2;
        odds[i / GFT_LEVEL_BINS / GFT_LEVEL_CONTEXTS][context][i % GFT_LEVEL_BINS] =
            (uint16_t)(UINT16_MAX / (1.05 + mean));
    }
}

typedef struct seeding {
    const gft_recipe *recipe;
    gft_view view;
    bool inherited[GFT_LAYERS];
} seeding;

static void seed_job(void *context, size_t job, int worker)
{
    (void)worker;
    seeding *s = context;
    int set_index = (int)job / GFT_MAX_CLASSES, index = (int)job % GFT_MAX_CLASSES;
    const gft_set *set = &s->view.sets[set_index];
    if (index < set->classes && !s->inherited[set->layer] &&
        !seed_class(s->recipe, set, index, set_index != GFT_FREE_SET))
        gft_fail_memory(s->recipe->run->fault);
}

gft_model *gft_seed_model(const gft_recipe *recipe)
{
    seeding s = {.recipe = recipe};
    gft_view base = {0};
    if (recipe->base)
        gft_model_view(recipe->base, &base);
    gft_model header = recipe->header;
    gft_model_set_images(&header, base.images);
    gft_model *model = gft_model_create(&header);
    if (!model)
        return NULL;
    gft_model_view(model, &s.view);
    for (int plane = 0; plane < GFT_PLANES; plane++)
        seed_odds(s.view.odds[plane]);
    for (int index = 0; index < GFT_FREE_SET; index++)
        gft_store_primary(&s.view.sets[index]);
    if (recipe->base) {
        s.inherited[GFT_LUMA] = true;
        s.inherited[GFT_CHROMA] = gft_inherit(&s.view, &base);
    }
    if (!gft_run_jobs(recipe->run, GFT_ALL_THREADS, (size_t)GFT_SETS * GFT_MAX_CLASSES, seed_job,
                      &s)) {
        free(model);
        return NULL;
    }
    gft_model_seal(model);
    return model;
}
