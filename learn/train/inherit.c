/* Copies a base into a model whose chroma has other shapes. */
#include "learn/train/train.h"

#include <string.h>

static void copy_between(void *to, const void *start, const void *end)
{
    memcpy(to, start, (size_t)((const char *)end - (const char *)start));
}

/* In each part of a model, a set's arrays reach up to the next set's. */
static void copy_layer(const gft_view *to, const gft_view *from, int layer)
{
    for (int index = 0; index < GFT_FREE_SET; index++) {
        const gft_set *own = &to->sets[index], *set = &from->sets[index], *next = set + 1;
        if (set->layer != layer)
            continue;
        copy_between(own->basis, set->basis, next->basis);
        copy_between(own->tables[GFT_TABLE_HINT].logits, set->tables[GFT_TABLE_HINT].logits,
                     next->tables[GFT_TABLE_HINT].logits);
        if (own->correlations && set->correlations)
            copy_between(own->correlations, set->correlations, next->correlations);
    }
}

/* A model remembers the images of all that it was adapted from, the oldest first. */
static bool descends_from(const gft_view *view, const gft_view *older)
{
    return view->images >= older->images &&
           memcmp(view->fingerprints, older->fingerprints, older->images * sizeof(uint64_t)) == 0;
}

bool gft_inherit(const gft_view *view, const gft_view *base)
{
    copy_between(view->odds, base->odds, base->sets[0].basis); /* with the filters */
    copy_layer(view, base, GFT_LUMA);
    memcpy(view->fingerprints, base->fingerprints, base->images * sizeof(uint64_t));

    gft_view builtin;
    gft_model_view(gft_model_builtin(), &builtin);
    const bool regains =
        memcmp(view->model->shapes, builtin.model->shapes, sizeof builtin.model->shapes) == 0 &&
        view->format == builtin.format && base->model->transform == builtin.model->transform &&
        descends_from(base, &builtin);
    if (regains)
        copy_layer(view, &builtin, GFT_CHROMA);
    return regains;
}
