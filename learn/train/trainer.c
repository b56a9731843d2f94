#include "learn/train/trainer.h"

#include "codec/base/hash.h"
#include "codec/base/memory.h"
#include "codec/base/parallel.h"

#include <stdlib.h>
#include <string.h>

/* Everything that shapes the model, and nothing that does not, such as the number of threads. */
static uint64_t key_of(const gft_trainer *t)
{
    const gft_recipe *r = t->recipe;
    const double numbers[] = {r->rho,         r->rounds, r->steps[0],   r->steps[1],
                              r->augment,     r->solver, r->prior.kind, (double)r->prior.count,
                              r->follow_range};
    uint64_t key = gft_hash(numbers, sizeof numbers, r->seed);
    key = gft_hash(GFT_VERSION, sizeof GFT_VERSION, key ^ t->anchor.model->checksum);
    if (r->prior.kind == GFT_PRIOR_VECTORS)
        key = gft_hash(r->prior.vectors, r->prior.count * r->prior.width * sizeof(double), key);
    if (r->structure && r->structure->kind == GFT_STRUCTURE_MASK)
        key = gft_hash(r->structure->mask, r->structure->size * r->structure->size, key);
    key ^= r->own ? r->own->key : 0;
    key = gft_hash(&r->header, sizeof r->header, key);
    return gft_hash(t->corpus->fingerprints, t->corpus->count * sizeof(uint64_t), key);
}

/* A copy of the anchor that remembers the anchor's training images and the corpus's. */
static void start_model(gft_trainer *t, const gft_model *header)
{
    const gft_model *anchor = t->anchor.model;
    memcpy(t->model, anchor, (size_t)((const char *)t->anchor.fingerprints - (const char *)anchor));
    *t->model = *header;
    memcpy(t->model->magic, anchor->magic, sizeof anchor->magic);
    t->model->size = gft_model_size(header);
    gft_model_view(t->model, &t->view);
    memcpy(t->view.fingerprints, t->anchor.fingerprints, t->anchor.images * sizeof(uint64_t));
    memcpy(t->view.fingerprints + t->anchor.images, t->corpus->fingerprints,
           t->corpus->count * sizeof(uint64_t));
}

static bool allocate(gft_trainer *t)
{
    const gft_recipe *recipe = t->recipe;
    const gft_model *anchor = recipe->base;
    if (!anchor || memcmp(anchor->shapes, recipe->header.shapes, sizeof anchor->shapes) != 0)
        anchor = t->seed = gft_seed_model(recipe);
    if (!anchor)
        return false;
    gft_model_view(anchor, &t->anchor);
    t->layout = gft_tally_lay_out(&t->anchor);

    gft_model header = recipe->header;
    gft_model_set_images(&header, t->anchor.images + (uint32_t)t->corpus->count);
    size_t model_size = gft_model_size(&header);
    t->state_size = sizeof *t->state + model_size + t->layout.length * sizeof(double);
    t->state = gft_alloc_aligned(1, t->state_size);
    t->fresh = gft_alloc(t->layout.length, sizeof(double));
    if (!t->state || !t->fresh)
        return false;
    t->model = (gft_model *)(t->state + 1);
    t->history = (double *)(t->state + 1) + model_size / sizeof(double);
    start_model(t, &header);
    t->state->key = key_of(t);
    t->collector = gft_collector_create(&t->view, t->fresh, gft_thread_count(recipe->run->threads));
    return t->collector != NULL;
}

gft_trainer *gft_trainer_create(const gft_recipe *recipe, const gft_corpus *corpus)
{
    gft_trainer *trainer = gft_alloc(1, sizeof *trainer);
    if (trainer)
        *trainer = (gft_trainer){.recipe = recipe, .corpus = corpus};
    if (trainer && allocate(trainer))
        return trainer;
    gft_trainer_destroy(trainer);
    gft_fail_memory(recipe->run->fault);
    return NULL;
}

void gft_trainer_destroy(gft_trainer *trainer)
{
    if (!trainer)
        return;
    gft_collector_destroy(trainer->collector);
    free(trainer->fresh);
    free(trainer->state);
    free(trainer->seed);
    free(trainer);
}

int gft_trainer_rounds_done(const gft_trainer *trainer)
{
    return (int)trainer->state->rounds_done;
}

const gft_model *gft_trainer_model(const gft_trainer *trainer)
{
    gft_model_seal(trainer->model);
    return trainer->model;
}

size_t gft_trainer_exchange_bytes(const gft_trainer *trainer)
{
    const size_t batches = (size_t)gft_plan_round(trainer->recipe, trainer->corpus, 0).batches;
    return (trainer->layout.length + (batches - 1) * trainer->layout.small) * sizeof(double) +
           trainer->view.size;
}

static uint64_t checksum_of(const void *state, size_t size)
{
    return gft_hash((const uint8_t *)state + sizeof(uint64_t), size - sizeof(uint64_t), 0);
}

const void *gft_trainer_checkpoint(gft_trainer *trainer, size_t *size)
{
    gft_model_seal(trainer->model);
    trainer->state->checksum = checksum_of(trainer->state, trainer->state_size);
    *size = trainer->state_size;
    return trainer->state;
}

static bool checkpoint_fits(const gft_trainer *t, const void *data, size_t size)
{
    gft_trainer_state head;
    if (size != t->state_size)
        return false;
    memcpy(&head, data, sizeof head);
    if (head.key != t->state->key || head.rounds_done < 0 || head.rounds_done > t->recipe->rounds ||
        head.checksum != checksum_of(data, size) || !gft_splits_fit(&head.splits, &t->view))
        return false;
    gft_model *model;
    if (gft_model_open((const uint8_t *)data + sizeof head, t->view.size, &model) != GFT_OK)
        return false;
    bool same_shapes = memcmp(model->shapes, t->model->shapes, sizeof model->shapes) == 0;
    gft_model_close(model);
    return same_shapes;
}

bool gft_trainer_resume(gft_trainer *trainer, const void *data, size_t size)
{
    const gft_team *team = &trainer->recipe->run->team;
    uint64_t fits = team->rank == 0 && checkpoint_fits(trainer, data, size);
    if (team->size > 1)
        team->exclusive_or(team->context, &fits, 1);
    if (!fits)
        return false;
    if (team->rank == 0)
        memcpy(trainer->state, data, size);
    else
        memset(trainer->state, 0, trainer->state_size);
    if (team->size > 1)
        team->exclusive_or(team->context, (uint64_t *)trainer->state,
                           trainer->state_size / sizeof(uint64_t));
    return true;
}
