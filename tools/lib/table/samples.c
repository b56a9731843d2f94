/* Labels and totals among samples, where no word gives them away. */
#include "tools/lib/table/internal.h"

#include <math.h>

/* Each sign of labels has a rough chance of showing in a true sample. Their product is compared
 * with these. */
static const double LIKELY_CHANCE = 1e-3, POSSIBLE_CHANCE = 0.04;

/* Of counting 0, 1, 2..., where zero is a value that the samples take, and where it is not. */
static const double INDEX_CHANCE[] = {5e-3, 5e-4};

/* Of counting 1, 2, 3... or of rising years, which samples show too often for more than a doubt. */
static const double COUNT_OR_YEARS_CHANCE = 0.02;

/* The distance at which whole numbers are suspect in any order. */
static const double OUTLIER_DISTANCE = 3;

enum {
    LEAST_SUMMED = 4
};

/* The rows of a table, or its columns. */
typedef struct samples {
    const double *values;
    size_t count, width, sample_step, variable_step;
} samples;

static double at(const samples *all, size_t sample, size_t variable)
{
    return all->values[sample * all->sample_step + variable * all->variable_step];
}

typedef struct run {
    bool is_monotone, is_even; /* strictly; and in equal steps */
} run;

static run run_of(const samples *all, size_t sample)
{
    double first = at(all, sample, 1) - at(all, sample, 0);
    run found = {.is_monotone = true, .is_even = true};
    for (size_t k = 1; k < all->width && found.is_monotone; k++) {
        double step = at(all, sample, k) - at(all, sample, k - 1);
        found.is_monotone = step * first > 0;
        found.is_even = found.is_even && fabs(step - first) < 1e-6 * fabs(first);
    }
    return found;
}

/* How the first sample compares with the others, cell by cell. */
typedef struct contrast {
    bool is_whole, is_flat;
    double distance; /* the least of any cell from the others' range, in lengths of that range */
    double whole_chance;
    double least, most; /* of the others */
} contrast;

static contrast contrast_of(const samples *all)
{
    contrast found = {.is_whole = true,
                      .is_flat = true,
                      .distance = INFINITY,
                      .whole_chance = 1,
                      .least = INFINITY,
                      .most = -INFINITY};
    for (size_t k = 0; k < all->width; k++) {
        double label = at(all, 0, k), least = INFINITY, most = -INFINITY, wholes = 1;
        for (size_t sample = 1; sample < all->count; sample++) {
            double value = at(all, sample, k);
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

/* A run that the other samples share is no sign. */
static double chance_of_run(const samples *all, run first, const contrast *c)
{
    double monotone = 0, even = 0, others = (double)all->count - 1, steps = (double)all->width - 2;
    for (size_t sample = 1; sample < all->count; sample++) {
        run other = run_of(all, sample);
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

static bool is_count_or_years(const samples *all, run first, const contrast *c)
{
    double start = at(all, 0, 0), end = at(all, 0, all->width - 1);
    return c->is_whole && first.is_monotone &&
           ((start == 1 && end == (double)all->width) ||
            (is_year(start) && is_year(end) && !(is_year(c->least) && is_year(c->most))));
}

/* Refuses a first row, or with `down` a first column, that is unlike the rest and runs as
 * wavelengths, years or indices do. A lesser doubt is a warning. */
static bool check_first_sample(const table_reader *reader, bool down)
{
    const table *result = reader->result;
    const samples all = {.values = result->values,
                         .count = down ? result->columns : result->rows,
                         .width = down ? result->rows : result->columns,
                         .sample_step = down ? 1 : result->columns,
                         .variable_step = down ? result->columns : 1};
    if (all.count < 3 || all.width < 2)
        return true;
    run first = run_of(&all, 0);
    contrast c = contrast_of(&all);
    bool is_index = first.is_even && at(&all, 0, 0) == 0 && at(&all, 0, 1) == 1;
    if (!first.is_monotone && !(c.is_whole && c.distance > OUTLIER_DISTANCE && !c.is_flat))
        return true;
    double chance = (c.is_whole ? c.whole_chance : 1) *
                    (c.distance > 0 ? 2 / (double)all.count * pow(1 + c.distance, -3) : 1) *
                    (first.is_monotone ? chance_of_run(&all, first, &c) : 1) *
                    (is_index ? INDEX_CHANCE[c.least > 0] : 1);
    /* Among whole numbers, a far sample without a run may be the giant of a skewed sample. */
    if (chance < LIKELY_CHANCE &&
        (is_index || (first.is_monotone && all.width > 2) || (c.is_whole && c.whole_chance < 1)))
        return table_refuse_labels(reader, down, "is unlike the others");
    chance *= is_count_or_years(&all, first, &c) ? COUNT_OR_YEARS_CHANCE : 1;
    if (chance < POSSIBLE_CHANCE)
        cli_warning(reader->name,
                    "the first %s is unlike the others, but is read as a sample; "
                    "if it holds labels, pass %s yes",
                    down ? "column" : "row", down ? "--row-names" : "--header");
    return true;
}

static bool ends_with_sum(const table *matrix)
{
    size_t last = matrix->rows - 1, summed = 0;
    for (size_t j = 0; last >= LEAST_SUMMED && j < matrix->columns; j++) {
        double sum = 0, size = 0, largest = 0;
        for (size_t i = 0; i < last; i++) {
            double value = matrix->values[i * matrix->columns + j];
            sum += value;
            size += fabs(value);
            largest = fmax(largest, fabs(value));
        }
        /* A spreadsheet sums the values before it rounds them. */
        if (!(fabs(sum - matrix->values[last * matrix->columns + j]) <=
              1e-3 * fabs(sum) + 1e-9 * size))
            return false;
        summed += size > 2 * largest;
    }
    return summed >= 2;
}

bool sheet_check_samples(const sheet *file)
{
    const table_reader *reader = file->reader;
    const table_options *options = &reader->options;
    if (!options->has_flags) /* then nothing could settle a doubt */
        return true;
    if (options->transposed)
        return options->row_names || file->has_row_names || check_first_sample(reader, true);
    if (ends_with_sum(reader->result)) {
        cli_warning(reader->name, "left out the last row, which is the sum of the others");
        reader->result->shape[0] = --reader->result->rows;
    }
    return options->header || file->header || check_first_sample(reader, false);
}
