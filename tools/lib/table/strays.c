#include "tools/lib/table/strays.h"

#include <math.h>

/* Each sign of labels has a rough chance of showing in a true sample. Their product is compared
 * with these. */
static const double LIKELY_CHANCE = 1e-3, POSSIBLE_CHANCE = 0.04;

/* Of counting 0, 1, 2..., where zero is a value that the samples take, and where it is not. */
static const double INDEX_CHANCE[] = {5e-3, 5e-4};

/* Of counting 1, 2, 3... or of rising years, which samples show too often for more than a doubt. */
static const double FAMILIAR_CHANCE = 0.02;

/* The distance at which whole numbers are suspect in any order. */
static const double FAR = 3;

enum {
    LEAST_SUMMED = 4
};

/* The rows of a table, or its columns. */
typedef struct lines {
    const double *values;
    size_t count, width, line_step, cell_step;
} lines;

static double at(const lines *all, size_t line, size_t cell)
{
    return all->values[line * all->line_step + cell * all->cell_step];
}

typedef struct run {
    bool is_monotone, is_even; /* strictly; and in equal steps */
} run;

static run run_of(const lines *all, size_t line)
{
    double first = at(all, line, 1) - at(all, line, 0);
    run found = {true, true};
    for (size_t k = 1; k < all->width && found.is_monotone; k++) {
        double step = at(all, line, k) - at(all, line, k - 1);
        found.is_monotone = step * first > 0;
        found.is_even = found.is_even && fabs(step - first) < 1e-6 * fabs(first);
    }
    return found;
}

/* How the first line compares with the others, cell by cell. */
typedef struct contrast {
    bool is_whole, is_flat;
    double
        distance; /* the least of any cell from the range of the others, in lengths of that range */
    double whole_chance;
    double least, most; /* of the others */
} contrast;

static contrast contrast_of(const lines *all)
{
    contrast found = {true, true, INFINITY, 1, INFINITY, -INFINITY};
    for (size_t k = 0; k < all->width; k++) {
        double label = at(all, 0, k), least = INFINITY, most = -INFINITY, wholes = 1;
        for (size_t line = 1; line < all->count; line++) {
            double value = at(all, line, k);
            least = fmin(least, value);
            most = fmax(most, value);
            wholes += value == floor(value);
        }
        found.distance = fmin(found.distance, fmax(least - label, label - most) / (most - least));
        found.is_whole = found.is_whole && label == floor(label);
        found.is_flat = found.is_flat && label == at(all, 0, 0);
        found.whole_chance *= wholes / (double)all->count;
        found.least = fmin(found.least, least);
        found.most = fmax(found.most, most);
    }
    return found;
}

/* A run that the other lines share is no sign. */
static double chance_of_run(const lines *all, run first, const contrast *c)
{
    double monotone = 0, even = 0, others = (double)all->count - 1, steps = (double)all->width - 2;
    for (size_t line = 1; line < all->count; line++) {
        run other = run_of(all, line);
        monotone += other.is_monotone / others;
        even += other.is_even / others;
    }
    double same_step = c->is_whole ? 1 / (c->most - c->least + 1) : 0.01;
    return fmax(pow(0.5, steps), monotone) *
           (first.is_even ? fmax(pow(same_step, steps), even) : 1);
}

static bool is_year(double value)
{
    return value >= 1900 && value <= 2100;
}

static bool is_familiar(const lines *all, run first, const contrast *c)
{
    double start = at(all, 0, 0), end = at(all, 0, all->width - 1);
    return c->is_whole && first.is_monotone &&
           ((start == 1 && end == (double)all->width) ||
            (is_year(start) && is_year(end) && !(is_year(c->least) && is_year(c->most))));
}

strays_verdict strays_find_labels(const table *samples, bool down)
{
    size_t rows = samples->rows, columns = samples->columns;
    const lines all = down ? (lines){samples->values, columns, rows, 1, columns}
                           : (lines){samples->values, rows, columns, columns, 1};
    if (all.count < 3 || all.width < 2)
        return STRAYS_NONE;
    run first = run_of(&all, 0);
    contrast c = contrast_of(&all);
    bool is_index = first.is_even && at(&all, 0, 0) == 0 && at(&all, 0, 1) == 1;
    if (!first.is_monotone && !(c.is_whole && c.distance > FAR && !c.is_flat))
        return STRAYS_NONE;
    double chance = (c.is_whole ? c.whole_chance : 1) *
                    (c.distance > 0 ? 2 / (double)all.count * pow(1 + c.distance, -3) : 1) *
                    (first.is_monotone ? chance_of_run(&all, first, &c) : 1) *
                    (is_index ? INDEX_CHANCE[c.least > 0] : 1);
    /* Among whole numbers, a far line without a run may be the giant of a skewed sample. */
    if (chance < LIKELY_CHANCE &&
        (is_index || (first.is_monotone && all.width > 2) || (c.is_whole && c.whole_chance < 1)))
        return STRAYS_LIKELY;
    chance *= is_familiar(&all, first, &c) ? FAMILIAR_CHANCE : 1;
    return chance < POSSIBLE_CHANCE ? STRAYS_POSSIBLE : STRAYS_NONE;
}

bool strays_has_total(const table *samples)
{
    size_t last = samples->rows - 1, summed = 0;
    for (size_t j = 0; last >= LEAST_SUMMED && j < samples->columns; j++) {
        double sum = 0, size = 0, largest = 0;
        for (size_t i = 0; i < last; i++) {
            double value = samples->values[i * samples->columns + j];
            sum += value;
            size += fabs(value);
            largest = fmax(largest, fabs(value));
        }
        /* A spreadsheet sums the values before it rounds them. */
        if (!(fabs(sum - samples->values[last * samples->columns + j]) <=
              1e-3 * fabs(sum) + 1e-9 * size))
            return false;
        summed += size > 2 * largest;
    }
    return summed >= 2;
}
