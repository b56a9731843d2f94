#include "learn/design/group.h"

#include "codec/base/memory.h"
#include "learn/graph/dense.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_TUNING = 40000
};

/* Training prices the flag that says "a kernel" at one bit either way. */
static const float FLAG_BITS = 1;
static const float LEAST_SHARE = 0.02F;

bool gft_group_open(gft_group *group, const int *numbers, int count)
{
    group->members = gft_alloc((size_t)count, sizeof *group->members);
    if (!group->members)
        return false;
    group->count = count;
    for (int m = 0; m < count; m++) {
        const gft_domain *domain = &group->members[m].domain;
        if (!gft_domain_open(&group->members[m].domain, group->pool->target, numbers[m]))
            return false;
        group->state_size += domain->inputs * domain->inputs + domain->nodes * domain->nodes;
    }
    double *state = group->state = gft_alloc(group->state_size, sizeof *state);
    double *room = group->room = gft_alloc(group->state_size, sizeof *room);
    for (int m = 0; m < count && state && room; m++) {
        gft_member *member = group->by_number[numbers[m]] = &group->members[m];
        const size_t inputs = member->domain.inputs, nodes = member->domain.nodes;
        member->number = numbers[m];
        member->basis = state;
        member->laplacian = state + inputs * inputs;
        member->anchor = room;
        member->covariance = room + inputs * inputs;
        state += inputs * inputs + nodes * nodes;
        room += inputs * inputs + nodes * nodes;
    }
    return state && room;
}

void gft_group_close(gft_group *group)
{
    for (int m = 0; m < group->count; m++)
        gft_domain_close(&group->members[m].domain);
    free(group->members);
    free(group->state);
    free(group->room);
}

void gft_group_publish(gft_group *group)
{
    for (const gft_member *member = group->members; member < group->members + group->count;
         member++) {
        const gft_domain *domain = &member->domain;
        for (size_t k = 0; k < domain->outputs; k++)
            for (size_t i = 0; i < domain->inputs; i++)
                group->rows[member->number][k * domain->nodes + domain->place.inputs[i]] =
                    (float)member->basis[k * domain->inputs + i];
    }
}

/* How far each choice is ahead of the fixed transform, in bits. Returns their number. */
static int find_leads(const gft_group *group, const gft_item *item, gft_pick *choices, float *leads)
{
    const int count = gft_item_choices(group->pool, item, choices);
    const float to_beat = item->saving + (item->flagged ? 0 : FLAG_BITS) + log2f((float)count);
    for (int c = 0; c < count; c++)
        leads[c] = gft_pick_saving(group->pool, group->rows, item, choices[c], false) - to_beat;
    return count;
}

int gft_group_shares(const gft_group *group, const gft_item *item, float softness,
                     gft_pick *choices, float *shares)
{
    const int count = find_leads(group, item, choices, shares);
    float best = 0;
    for (int c = 0; c < count; c++)
        best = shares[c] > best ? shares[c] : best;
    float total = exp2f(-best / softness);
    for (int c = 0; c < count; c++)
        total += shares[c] = exp2f((shares[c] - best) / softness);
    for (int c = 0; c < count; c++)
        shares[c] = shares[c] > LEAST_SHARE * total ? shares[c] / total : 0;
    return count;
}

double gft_group_gain(const gft_group *group, gft_items items, size_t most)
{
    gft_pick choices[GFT_MAX_CHOICES];
    float leads[GFT_MAX_CHOICES];
    double gain = 0;
    for (size_t i = 0; i < items.count && i < most; i++) {
        float best = 0;
        for (int c = find_leads(group, items.at[i], choices, leads); c-- > 0;)
            best = leads[c] > best ? leads[c] : best;
        gain += best;
    }
    return gain;
}

/* Adds `lines` vectors of a member's nodes. Scaled to about unit energy, since a few strong blocks
 * would otherwise decide a covariance, and they cost only the logarithm of their strength. */
static void add_block(gft_member *member, const float *values, int lines, bool columns,
                      double share)
{
    const double noise = 4;
    const int n = (int)member->domain.nodes;
    const double scale = share / (noise + cblas_sdot(n * lines, values, 1, values, 1));
    double vector[GFT_MAX_NODES];
    for (int line = 0; line < lines; line++) {
        for (int i = 0; i < n; i++)
            vector[i] = values[columns ? i * lines + line : line * n + i];
        gft_add_products(member->covariance,
                         (gft_vectors){.values = vector, .order = n, .count = 1, .stride = n},
                         vector, scale);
    }
    member->weight += share;
}

static void collect_item(gft_group *group, const gft_item *item, uint64_t draw)
{
    const float softness = 1;
    gft_pick choices[GFT_MAX_CHOICES];
    float shares[GFT_MAX_CHOICES], room[GFT_BLOCK_SIDE * GFT_BLOCK_SIDE];
    const int count = draw ? gft_item_choices(group->pool, item, choices)
                           : gft_group_shares(group, item, softness, choices, shares);
    for (int c = 0; c < count; c++) {
        gft_member *member = group->by_number[choices[c].kernel];
        if (draw)
            shares[c] = gft_scatter(draw + (uint64_t)c) % 64 ? 1 : 256;
        if (shares[c] == 0)
            continue;
        const float *input = gft_pick_input(group->pool, item, choices[c], room);
        if (choices[c].down < 0) {
            add_block(member, input, 1, false, shares[c]);
            continue;
        }
        if (choices[c].ways != GFT_DOWN)
            add_block(member, input, gft_item_height(item), false, shares[c]);
        if (choices[c].ways != GFT_ACROSS)
            add_block(group->by_number[choices[c].down], input, gft_item_width(item), true,
                      shares[c]);
    }
}

void gft_group_collect(gft_group *group, size_t most, uint64_t draw)
{
    /* A tenth of a block's worth of the anchor stands in where there is no data. */
    for (gft_member *member = group->members; member < group->members + group->count; member++) {
        const gft_domain *domain = &member->domain;
        double vector[GFT_MAX_NODES] = {0};
        memset(member->covariance, 0, domain->nodes * domain->nodes * sizeof *member->covariance);
        member->weight = 0;
        for (size_t k = 0; k < domain->inputs; k++) {
            for (size_t i = 0; i < domain->inputs; i++)
                vector[domain->place.inputs[i]] = member->anchor[k * domain->inputs + i];
            gft_dense_add_outer(member->covariance, domain->nodes, 0.02 / (double)(k + 1), vector);
        }
    }
    for (size_t i = 0; i < group->training.count && i < most; i++)
        collect_item(group, group->training.at[i], draw ? gft_scatter(draw + i) | 1 : 0);
    for (int m = 0; m < group->count; m++)
        gft_dense_mirror(group->members[m].covariance, group->members[m].domain.nodes);
}

bool gft_best_open(gft_best *best, const gft_group *group)
{
    *best = (gft_best){gft_alloc(group->state_size, sizeof(double)), -INFINITY};
    return best->state != NULL;
}

void gft_best_save(gft_best *best, const gft_group *group, double gain)
{
    memcpy(best->state, group->state, group->state_size * sizeof *best->state);
    best->gain = gain;
}

bool gft_best_offer(gft_best *best, const gft_group *group)
{
    const double gain = gft_group_gain(group, group->tuning, MOST_TUNING);
    if (gain <= best->gain)
        return false;
    gft_best_save(best, group, gain);
    return true;
}

void gft_best_restore(const gft_best *best, gft_group *group)
{
    memcpy(group->state, best->state, group->state_size * sizeof *best->state);
    gft_group_publish(group);
}
