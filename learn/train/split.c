#include "learn/train/tally.h"

#include <math.h>
#include <string.h>

/* In equal shares of a set's load. */
#define DEAD_BELOW 0.15
#define LARGE_ABOVE 1.2

enum {
    WAYS = 6,
    LEAST_BLOCKS = 4 /* for each node of its graph, in a class that is split */
};

/* Blocks that code no levels gain little from a basis, and busy ones fit it loosely. So a class's
 * load is the geometric mean of its blocks and its coded coefficients. */
static double load_of(const gft_view *view, const gft_tally_layout *layout, double *history,
                      int set_index, int class_index)
{
    const size_t length = GFT_RECORD_LENGTH(GFT_MIXER_INPUTS);
    const double *records =
        history + layout->mixers[set_index] + (size_t)class_index * GFT_ZONES * length;
    double coefficients = 0;
    for (size_t zone = 1; zone <= GFT_ZONES; zone++)
        coefficients += records[zone * length - 1];
    return sqrt(coefficients *
                *gft_tally_moments(layout, history, view, set_index, class_index).count);
}

static void plan_set(gft_splits *splits, const gft_view *view, const gft_tally_layout *layout,
                     double *history, int set_index, double distinct)
{
    const gft_set *set = &view->sets[set_index];
    double loads[GFT_MAX_CLASSES], share = 0;
    for (int i = 0; i < set->classes; i++) {
        loads[i] = load_of(view, layout, history, set_index, i);
        share += loads[i] / set->classes;
    }
    for (;;) {
        int dead = -1, large = -1;
        for (int i = 0; i < set->classes; i++) {
            double blocks =
                distinct * *gft_tally_moments(layout, history, view, set_index, i).count;
            if (loads[i] < (dead < 0 ? DEAD_BELOW * share : loads[dead]))
                dead = i;
            if (loads[i] > (large < 0 ? LARGE_ABOVE * share : loads[large]) &&
                blocks > LEAST_BLOCKS * set->nodes)
                large = i;
        }
        if (dead < 0 || large < 0)
            return;
        splits->children[set_index][large] = (int16_t)(1 + dead);
        loads[dead] = loads[large] = share;
        for (int i = 0; i < 2; i++)
            memset(gft_tally_moments(layout, history, view, set_index, i ? dead : large).count, 0,
                   gft_moments_length(set) * sizeof *history);
    }
}

void gft_plan_splits(gft_splits *splits, const gft_view *view, const gft_tally_layout *layout,
                     double *history, double distinct)
{
    splits->generation++;
    for (int set_index = 0; set_index < GFT_FREE_SET; set_index++)
        plan_set(splits, view, layout, history, set_index, distinct);
}

bool gft_splits_fit(const gft_splits *splits, const gft_view *view)
{
    for (int set_index = 0; set_index < GFT_FREE_SET; set_index++)
        for (int parent = 0; parent < GFT_MAX_CLASSES; parent++) {
            const int child = splits->children[set_index][parent];
            if (child < 0 || child > view->sets[set_index].classes)
                return false;
        }
    return splits->generation >= 0 && splits->generation < INT16_MAX;
}

bool gft_class_is_splitting(const gft_splits *splits, const gft_set *set, int class_index)
{
    const int16_t *children = splits->children[set->index];
    bool is_child = false;
    for (int parent = 0; parent < set->classes; parent++)
        is_child |= children[parent] == 1 + class_index;
    return is_child || children[class_index];
}

/* By where the block's detail lies, or which way it runs. A split that does not pay dies again, and
 * the next one goes another way. */
int gft_split_class(const gft_splits *splits, const gft_set *set, int class_index,
                    const int32_t *samples)
{
    const int child = splits->children[set->index][class_index] - 1, stride = set->width;
    if (child < 0)
        return class_index;
    const int way = (splits->generation + child) % WAYS;
    double sum = 0;
    for (int y = 0; y + 1 < set->height; y++)
        for (int x = 0; x + 1 < set->width; x++) {
            const int32_t *at = samples + y * stride + x;
            double falling = at[stride + 1] - at[0], rising = at[1] - at[stride];
            int right = 2 * x + 2 - set->width, down = 2 * y + 2 - set->height;
            double energy = falling * falling + rising * rising;
            const double terms[WAYS] = {
                energy * right,          energy * down,    energy * (right + down),
                energy * (right - down), falling * rising, falling * falling - rising * rising};
            sum += terms[way];
        }
    return sum > 0 ? child : class_index;
}

static void copy_column(const gft_table *table, int from, int to, int halved_rows)
{
    for (int row = 0; row < table->rows; row++) {
        int16_t *logits = table->logits + row * table->width;
        if (row < halved_rows && logits[from] > INT16_MIN + GFT_LOGIT_ONE)
            logits[from] -= GFT_LOGIT_ONE;
        logits[to] = logits[from];
    }
}

static void inherit(const gft_set *set, int parent, int child)
{
    const gft_table *classes = &set->tables[GFT_TABLE_CLASS];
    for (int transposed = 0; transposed < set->orientations; transposed++) {
        const int from = parent * set->orientations + transposed,
                  to = child * set->orientations + transposed;
        copy_column(classes, from, to, classes->first_row[1]);
        copy_column(&set->tables[GFT_TABLE_HINT], from, to, 0);
    }
    for (int plane = 0; plane < gft_layer_planes(set->layer); plane++) {
        const gft_table *last = &set->tables[GFT_TABLE_LAST + plane];
        memcpy(last->logits + child * last->width, last->logits + parent * last->width,
               (size_t)last->width * sizeof *last->logits);
    }
}

void gft_end_splits(gft_splits *splits, const gft_view *view)
{
    for (int set_index = 0; set_index < GFT_FREE_SET; set_index++)
        for (int parent = 0; parent < view->sets[set_index].classes; parent++)
            if (splits->children[set_index][parent])
                inherit(&view->sets[set_index], parent, splits->children[set_index][parent] - 1);
    memset(splits->children, 0, sizeof splits->children);
}
