#include "codec/bounded/field.h"

#include "codec/base/memory.h"

enum {
    FIRST_SETTLED = GFT_LIVE_TERMS + 1, /* the first term that is known before a run starts */
    /* The local fits' ridge is about 2^(grade / GRADE_ONE). */
    GRADE_ONE = GFT_LEAST_RIDGE,
    LEAST_GRADE = 12 * GRADE_ONE,
    FIRST_GRADE = 15 * GRADE_ONE,
    MOST_GRADE = 19 * GRADE_ONE,
    /* The scale learns from all runs at first, and then from one in seven. */
    EARLY_RUNS = 128,
    SCALE_PERIOD = 7,
    LEAST_SCALE_RUNS = 8
};

static size_t column_count(const gft_markov_field *field)
{
    return (size_t)(field->planes->width + GFT_RUN - 1) / GFT_RUN + 2;
}

bool gft_field_open(gft_markov_field *field, const gft_planes *planes, const gft_dsp *dsp,
                    int32_t step)
{
    field->planes = planes;
    field->dsp = dsp;
    field->step = step << GFT_FRACTION;
    field->rows = gft_alloc_aligned(
        (size_t)planes->stride * (size_t)(GFT_LEVEL_ROWS + planes->kept - 1), sizeof(int32_t));
    field->columns = gft_alloc_aligned(column_count(field), sizeof *field->columns);
    if (!field->rows || !field->columns)
        return false;
    for (int x = 0; x < planes->width; x++)
        gft_field_row(field, GFT_STEP_ROW)[x] = field->step;
    for (int t = 1; t <= 8; t++)
        field->scale.weights[t] = GFT_WEIGHT_ONE / 8;
    field->ridge_grade = FIRST_GRADE;
    return true;
}

void gft_field_release(gft_markov_field *field)
{
    free(field->rows);
    free(field->columns);
}

void gft_field_start_plane(gft_markov_field *field, int plane)
{
    if (plane == field->planes->depth && plane < GFT_LAYOUTS) {
        gft_regression_reset(&field->whole, gft_term_count(field->planes));
        field->whole.weights[1] = GFT_WEIGHT_ONE / 2;
    } else {
        gft_regression_next_plane(&field->whole);
    }
    memset(field->columns, 0, column_count(field) * sizeof *field->columns);
}

static void add_weights(int32_t *restrict sum, const int32_t *more)
{
    for (int t = 0; t < GFT_FEW_TERMS; t++)
        sum[t] += more[t];
}

void gft_field_start_run(gft_markov_field *field, int x)
{
    const gft_dsp *dsp = field->dsp;
    if (!field->aimed)
        gft_aim_terms(field);
    field->aimed = true;

    gft_local_fit *column = field->columns + x / GFT_RUN + 1;
    const int grade = field->ridge_grade - LEAST_GRADE;
    dsp->fade_moments(column->moments, column[-1].moments, column[1].moments);
    gft_relax(column, dsp, (GRADE_ONE + grade % GRADE_ONE) << grade / GRADE_ONE, -GFT_LOCAL_LIMIT);
    memcpy(field->weights, field->whole.weights, sizeof field->weights);
    add_weights(field->weights, column->weights);

    const int first = FIRST_SETTLED, count = field->whole.terms - first,
              few = GFT_FEW_TERMS - first;
    dsp->subtract(field->terms + first, field->differences + first, x, count, false);
    dsp->subtract(field->scale_terms + first, field->scale_differences + first, x, few, true);
    dsp->weigh(field->means, field->terms + first, field->weights + first, count);
    dsp->weigh(field->scales, field->scale_terms + first, field->scale.weights + first, few);
    memset(field->errors, 0, sizeof field->errors);
    memset(field->used_scales, 0, sizeof field->used_scales);
}

/* Errors spread down and sideways as they fade. */
static void extend_trail(int32_t *trail, const int32_t *errors)
{
    gft_term next;
    for (int i = 0; i < GFT_RUN; i++) {
        const int32_t around = (trail[i - 2] + trail[i - 1] + trail[i + 1] + trail[i + 2]) >> 2;
        next[i] = around + ((errors[i] - around) >> 2);
    }
    memcpy(trail, next, sizeof next);
}

/* If the errors lean the way of the corrections, those were too timid. */
static void adapt_ridge(gft_markov_field *field, const int32_t *corrections)
{
    int64_t leaning = 0, total = 1;
    for (int i = 0; i < GFT_RUN; i++) {
        const int64_t correction = field->used_scales[i] ? corrections[i] : 0;
        leaning += field->errors[i] < 0 ? -correction : correction;
        total += llabs(correction);
    }
    field->ridge_grade = gft_clamp(field->ridge_grade - (int)(leaning * (GRADE_ONE / 16) / total),
                                   LEAST_GRADE, MOST_GRADE);
}

static void learn_scale(gft_markov_field *field, int x)
{
    gft_term spreads, fresh[GFT_FEW_TERMS] = {0};
    for (int i = 0; i < GFT_RUN; i++)
        spreads[i] = field->used_scales[i]
                         ? 32 * gft_min(field->used_scales[i] + field->step / 4, 1 << 23)
                         : 0;
    field->dsp->subtract(field->scale_terms, field->scale_differences, x, FIRST_SETTLED, true);
    field->dsp->add_moments(fresh, field->scale_terms, spreads, GFT_FEW_TERMS);
    for (int t = 0; t < GFT_FEW_TERMS; t++)
        for (int u = 0; u < GFT_FEW_TERMS; u++)
            field->scale.moments[t][u] += (fresh[t][u] >> 4) - (field->scale.moments[t][u] >> 6);
    if (field->runs >= LEAST_SCALE_RUNS)
        gft_relax(&field->scale, field->dsp, GFT_LEAST_RIDGE, 0);
}

/* A sample counts for less as its scale grows, and as its error does, since errors have heavy
 * tails. False if none counts. */
static bool find_spreads(int32_t *restrict spreads, const gft_markov_field *field)
{
    int32_t any = 0;
    for (int i = 0; i < GFT_RUN; i++) {
        const int32_t scale = gft_min(field->used_scales[i] + field->step / 8, 1 << 22);
        const int32_t error = gft_min(abs(field->errors[i]), 1 << 26);
        spreads[i] = (64 * scale + 8 * error) & -(field->used_scales[i] > 0);
        any |= field->used_scales[i];
    }
    return any;
}

void gft_field_end_run(gft_markov_field *field, int x)
{
    const gft_dsp *dsp = field->dsp;
    gft_local_fit *column = field->columns + x / GFT_RUN + 1;
    gft_term spreads, corrections;
    extend_trail(gft_field_row(field, GFT_TRAIL_ROW) + x, field->planes->error_row + x);
    if (!find_spreads(spreads, field))
        return;
    dsp->subtract(field->terms, field->differences, x, FIRST_SETTLED, false);
    gft_regression_learn(&field->whole, dsp, field->terms, spreads);

    /* The local fit's target is the error that there would have been without it. */
    dsp->weigh(corrections, field->terms + 1, column->weights + 1, GFT_FEW_TERMS - 1);
    for (int i = 0; i < GFT_RUN; i++)
        field->terms[0][i] = field->errors[i] + gft_limit(corrections[i], 1 << 28);
    dsp->add_moments(column->moments, field->terms, spreads, GFT_FEW_TERMS);

    if (++field->runs < EARLY_RUNS || field->runs % SCALE_PERIOD == 0) {
        adapt_ridge(field, corrections);
        learn_scale(field, x);
    }
}
