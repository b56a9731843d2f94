#include "tools/gft-study/study.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEW_IMAGES = 16, /* a third of fewer would be under six */
    FEW_FOLDS = 3,
    MOST_KEPT_BACK = 48
};

/* Neither names nor the order of the operands change the split. */
static uint64_t lot_of(const scored_image *image, uint64_t seed)
{
    uint64_t lot = image->fingerprint + seed * 0x9e3779b97f4a7c15;
    lot = (lot ^ lot >> 31) * 0xd6e8feb86659fd93;
    return lot ^ lot >> 32;
}

/* Copies of an image come together, with the first that was named in front. */
static int by_lot(const void *left, const void *right, void *seed)
{
    const scored_image *a = left, *b = right;
    const uint64_t p = lot_of(a, *(uint64_t *)seed), q = lot_of(b, *(uint64_t *)seed);
    return p != q ? (p > q) - (p < q) : (a->item > b->item) - (a->item < b->item);
}

static bool is_listed(const corpus *list, const char *path)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i].path, path) == 0)
            return true;
    return false;
}

/* A copy on both sides of the split would flatter every model. */
static void shuffle_without_copies(study *s, const corpus *named)
{
    evaluation *eval = &s->eval;
    scored_image *images = eval->images;
    qsort_r(images, eval->image_count, sizeof *images, by_lot, &s->base.options.seed);
    size_t last = 0;
    for (size_t i = 1, count = eval->image_count; i < count; i++) {
        if (images[i].fingerprint != images[last].fingerprint)
            images[++last] = images[i];
        else if (!is_listed(named, images[last].path))
            evaluation_warn(eval, images[i].path, "left out: it has the pixels of %s",
                            images[last].path);
    }
    s->all_images = last + 1;
}

static size_t put_named_first(study *s, const corpus *named)
{
    scored_image *images = s->eval.images;
    size_t count = 0;
    for (size_t i = 0; i < s->all_images; i++) {
        const scored_image image = images[i];
        if (is_listed(named, image.path)) {
            images[i] = images[count];
            images[count++] = image;
        }
    }
    return count;
}

static size_t count_scored(study *s)
{
    const size_t all = s->all_images, third = (all + 2) / 3;
    const int each = s->base.options.holdout;
    s->folds = s->request.folds ? (size_t)s->request.folds : 1;
    if (!s->request.folds && each <= 0 && all < FEW_IMAGES)
        s->folds = all < FEW_FOLDS ? all : FEW_FOLDS;
    const size_t scored = each > 0       ? s->folds * (size_t)each
                          : s->folds > 1 ? all
                                         : (third < MOST_KEPT_BACK ? third : MOST_KEPT_BACK);
    if (s->folds > all || scored > all || (s->folds == 1 && scored == all))
        cli_usage_error("--folds and --holdout ask for more than the %zu images allow", all);
    return scored;
}

static bool survey(study *s)
{
    const cli_texts *kept = &s->request.kept_back;
    const cli_call *call = &s->base.call;
    const size_t count = kept->count + call->operand_count;
    char **operands = (char **)evaluation_alloc(&s->eval, count, sizeof *operands);
    for (size_t i = 0; operands && i < count; i++)
        operands[i] = i < kept->count ? (char *)kept->items[i] : call->operands[i - kept->count];
    if (!operands ||
        !(s->eval.stacks ? scored_stacks_survey : pixels_survey)(&s->eval, operands, count))
        return false;
    evaluation_label_images(&s->eval);
    return true;
}

bool study_split(study *s)
{
    const cli_texts *kept = &s->request.kept_back;
    corpus named = {0};
    bool ok = (!kept->count || (s->eval.stacks ? scored_stacks_list : corpus_list)(
                                   (char *const *)kept->items, kept->count, false, &named)) &&
              survey(s);
    if (ok) {
        shuffle_without_copies(s, &named);
        ok = s->all_images > 1 ||
             cli_error(NULL, "a study needs two different %ss at least%s", image_noun(&s->eval),
                       s->eval.stacks ? "; cut one into tiles, or score it with gft-eval --stack"
                                      : "");
    }
    s->folds = 1;
    if (ok)
        s->eval.image_count = kept->count ? put_named_first(s, &named) : count_scored(s);
    corpus_free(&named);
    return ok && !s->eval.out_of_memory &&
           ((s->eval.image_count > 0 && fold_training_count(s, 0) > 0) ||
            cli_error("--keep-back", "it must name some of the images, and not all"));
}

index_range fold_scored(const study *s, size_t fold)
{
    const size_t first = fold * s->eval.image_count / s->folds;
    return (index_range){first, (fold + 1) * s->eval.image_count / s->folds - first};
}

size_t fold_training_count(const study *s, size_t fold)
{
    return s->all_images - fold_scored(s, fold).count;
}

size_t fold_training_image(const study *s, size_t fold, size_t place)
{
    const index_range own = fold_scored(s, fold);
    const size_t spare = s->all_images - s->eval.image_count;
    /* Among the images that are left when its own are taken out. */
    const size_t start =
        spare < s->folds ? own.first : s->eval.image_count - own.count + fold * spare / s->folds;
    const size_t at = (start + place) % fold_training_count(s, fold);
    return at < own.first ? at : at + own.count;
}
