#include "learn/train/request.h"

#include "codec/encoder/target.h"
#include "codec/format1/format1.h"
#include "learn/graph/learn.h"
#include "learn/graph/prior.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROUNDS_FOR_BLOCKS = 20,
    MOST_ROUNDS = 10000
};

static const double default_steps[2] = {6, 72};

/* GL-SigRep's penalty spreads the weights out, so the other solvers' small values would leave it
 * hardly any edges. Of 0.01 to 3, this gave photographs' classes the most coding gain. */
static const double sigrep_rho = 3;

_Static_assert((int)GFT_TRAIN_GFT == (int)GFT_TRANSFORM_GFT &&
                   (int)GFT_TRAIN_DCT == (int)GFT_TRANSFORM_DCT &&
                   (int)GFT_TRAIN_KLT == (int)GFT_TRANSFORM_KLT,
               "a model stores the public values");

gft_train_options gft_train_defaults(void)
{
    return (gft_train_options){.predictor = GFT_PREDICT_AUTO,
                               .transform = GFT_TRAIN_TRANSFORM_AUTO,
                               .prior = {.kind = GFT_PRIOR_CONSTANT},
                               .rho = -1,
                               .augment = GFT_AUGMENT_AUTO,
                               .holdout = -1};
}

static bool team_is_valid(const gft_team *team)
{
    return !team || (team->rank >= 0 && team->rank < team->size &&
                     (team->size == 1 || (team->add && team->exclusive_or)));
}

/* NULL if there is none. */
static const char *fault_of(const gft_train_options *o)
{
    const gft_train_options defaults = gft_train_defaults();
    if (o->predictor < GFT_PREDICT_AUTO || o->predictor > GFT_PREDICT_GRAPH ||
        o->transform < GFT_TRAIN_TRANSFORM_AUTO || o->transform > GFT_TRAIN_KLT ||
        o->augment < GFT_AUGMENT_AUTO || o->augment > GFT_AUGMENT_ALL ||
        (unsigned)o->prior.kind > GFT_PRIOR_VECTORS || !gft_solver_name(o->solver) ||
        o->no_rotation > 1 || (o->own && (o->own->reserved[0] || o->own->reserved[1])) ||
        memcmp(o->reserved, defaults.reserved, sizeof o->reserved) != 0)
        return "a choice is unknown to this version";
    if (o->own && !o->own->find)
        return "the caller's own transform lacks its function";
    if (o->structure && !gft_takes_structure(o->solver, o->structure))
        return "a structure needs the solver ggl, cgl or ddgl, and a mask needs its entries";
    if (o->solver == GFT_SOLVER_SIGREP && o->rho == 0)
        return "gl-sigrep needs a rho above 0";
    if (!(o->rho <= 1e6))
        return "rho must be at most 1e6";
    if (o->rounds < 0 || o->rounds > MOST_ROUNDS)
        return "rounds must be from 1 to 10000";
    if ((o->steps[0] != 0 || o->steps[1] != 0) &&
        !(GFT_MIN_STEP <= o->steps[0] && o->steps[0] <= o->steps[1] && o->steps[1] <= GFT_MAX_STEP))
        return "the steps must be from 1/256 to 1024, with the finer first";
    if (o->threads < 0)
        return "threads must be 0 or more";
    return team_is_valid(o->team) ? NULL : "the team lacks a function, or its rank is outside it";
}

static bool start_recipe(gft_recipe *recipe, bool from_blocks, gft_request *request)
{
    const gft_train_options *o = &request->options;
    const char *fault = fault_of(o);
    if (fault)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS, "%s", fault);
    *recipe = (gft_recipe){.base = o->base,
                           .prior = o->prior,
                           .solver = o->solver,
                           .structure = o->structure,
                           .own = o->own,
                           .no_rotation = o->no_rotation,
                           .rho = o->rho < 0 ? -1 : o->rho,
                           .seed = o->seed,
                           .rounds = o->rounds,
                           .follow_range = o->steps[0] == 0,
                           .augment = o->augment,
                           .run = &request->run};
    memcpy(recipe->steps, recipe->follow_range ? default_steps : o->steps, sizeof recipe->steps);
    if (o->rho < 0 && o->solver == GFT_SOLVER_SIGREP)
        recipe->rho = sigrep_rho;
    if (o->rounds == 0 && from_blocks)
        recipe->rounds = ROUNDS_FOR_BLOCKS;
    if (o->augment == GFT_AUGMENT_AUTO)
        recipe->augment = GFT_AUGMENT_NONE;
    if (o->transform != GFT_TRAIN_TRANSFORM_AUTO)
        recipe->header.transform = (uint32_t)o->transform;
    else if (o->base)
        recipe->header.transform = o->base->transform;
    recipe->header.own_transform = o->own != NULL;
    recipe->header.has_correlations = 1;
    recipe->keeps_base_bases = o->base && o->base->transform == recipe->header.transform &&
                               !o->base->own_transform && !o->own && !o->no_rotation &&
                               o->solver <= GFT_SOLVER_PROJ_LASSO;
    request->progress.rounds = recipe->rounds;
    return true;
}

static bool has_graph_for(const gft_model *header, const gft_prior *prior)
{
    return prior->kind == GFT_PRIOR_VECTORS
               ? gft_largest_graph(header, prior->width) == prior->width
               : gft_prior_count(prior) <= gft_largest_graph(header, SIZE_MAX);
}

/* Given vectors must fit some graph; a named prior is cut short for the graphs that are too small.
 */
static bool check_prior(const gft_recipe *recipe, gft_request *request)
{
    const gft_prior *prior = &recipe->prior;
    const size_t length = prior->width, largest = gft_largest_graph(&recipe->header, SIZE_MAX);
    const bool fits = has_graph_for(&recipe->header, prior);
    if (prior->kind != GFT_PRIOR_VECTORS)
        return fits || GFT_REFUSE(&request->fault, GFT_SUBJECT_PRIOR,
                                  "more vectors than the largest graph's %zu nodes", largest);
    if (length == 0 || !fits)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_PRIOR,
                          "its %zu rows match the nodes of no graph in this model", length);
    gft_learn_status status = GFT_LEARN_PRIOR_SIZE;
    if (prior->count <= length) {
        double *vectors = gft_alloc(prior->count * length, sizeof *vectors);
        if (!vectors)
            return gft_fail(&request->fault, GFT_SUBJECT_PRIOR, GFT_OUT_OF_MEMORY);
        status = gft_prior_vectors(prior, NULL, length, vectors);
        free(vectors);
    }
    return status == GFT_LEARN_OK ||
           GFT_REFUSE(&request->fault, GFT_SUBJECT_PRIOR, "%s", gft_learn_status_text(status));
}

/* A mask must fit some graph, and join all its nodes if there are no loops. */
static bool check_structure(const gft_recipe *recipe, gft_request *request)
{
    const gft_structure *structure = recipe->structure;
    if (!structure || structure->kind != GFT_STRUCTURE_MASK)
        return true;
    const size_t n = structure->size;
    if (n == 0 || gft_largest_graph(&recipe->header, n) != n)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_STRUCTURE,
                          "its %zu rows match the nodes of no graph in this model", n);
    const gft_learn_status status =
        recipe->solver == GFT_SOLVER_CGL ? gft_check_connected(structure) : GFT_LEARN_OK;
    if (status == GFT_LEARN_OUT_OF_MEMORY)
        return gft_fail_memory(&request->fault);
    return status == GFT_LEARN_OK ||
           GFT_REFUSE(&request->fault, GFT_SUBJECT_STRUCTURE, "%s", gft_learn_status_text(status));
}

/* As gft-train's options, without paths: a model is the same wherever its inputs lay. */
static void describe(gft_recipe *recipe, const char *source)
{
    static const char *const transforms[] = {"gft", "dct", "klt"};
    static const char *const augments[] = {"none", "shift", "all"};
    static const char *const priors[] = {"none", "constant", "dct", "adst", "givens", "FILE"};
    static const char *const structures[] = {" --structure 4", " --structure 8",
                                             " --structure FILE"};
    const gft_prior_kind kind = recipe->prior.kind;
    char rho[32] = "auto", count[32] = "";
    if (recipe->rho >= 0)
        snprintf(rho, sizeof rho, "%g", recipe->rho);
    if (kind > GFT_PRIOR_CONSTANT && kind < GFT_PRIOR_VECTORS)
        snprintf(count, sizeof count, ":%zu", recipe->prior.count);
    char text[2 * sizeof recipe->header.recipe];
    snprintf(text, sizeof text,
             "%.15s%s--transform %.3s --prior %.8s%.8s --rho %.12s --solver %.10s%s%s --rounds %d "
             "--steps "
             "%g,%g --seed %llu --augment %.5s",
             source, recipe->own ? "--bases OWN " : "", transforms[recipe->header.transform],
             priors[kind], count, rho, gft_solver_name(recipe->solver),
             recipe->structure ? structures[recipe->structure->kind] : "",
             recipe->no_rotation ? " --no-rotation" : "", recipe->rounds, recipe->steps[0],
             recipe->steps[1], (unsigned long long)recipe->seed, augments[recipe->augment]);
    snprintf(recipe->header.recipe, sizeof recipe->header.recipe, "%.*s",
             (int)sizeof recipe->header.recipe - 1, text);
}

bool gft_recipe_for_images(gft_recipe *recipe, gft_request *request)
{
    if (!start_recipe(recipe, false, request) || !gft_shapes_for_images(&recipe->header, request))
        return false;
    /* Only format 1 has graphs of 256 nodes, and paths. */
    request->report->older_format =
        !recipe->base && !has_graph_for(&recipe->header, &recipe->prior);
    if (request->report->older_format)
        gft_format1_shapes(&recipe->header);
    return check_prior(recipe, request) && check_structure(recipe, request);
}

void gft_suit_recipe(gft_recipe *recipe, const gft_corpus_split *split, gft_request *request)
{
    gft_suit_chroma(&recipe->header, split->has_colour);
    if (request->options.rounds == 0)
        recipe->rounds = gft_default_rounds(recipe, &split->training.corpus);
    recipe->images_line_up = split->is_aligned;
    if (request->options.augment == GFT_AUGMENT_AUTO && !split->is_aligned)
        recipe->augment = GFT_AUGMENT_SHIFT;
    request->progress.rounds = recipe->rounds;
    describe(recipe, recipe->base ? "--from MODEL " : "");
}

bool gft_recipe_for_blocks(gft_recipe *recipe, int width, int height, int classes,
                           gft_request *request)
{
    const gft_train_options *o = &request->options;
    if (o->base || o->blocks[0] || o->predictor == GFT_PREDICT_GRAPH || o->holdout > 0)
        return GFT_REFUSE(&request->fault, GFT_SUBJECT_OPTIONS,
                          "a base model, block sizes, prediction and a holdout need images");
    if (!start_recipe(recipe, true, request))
        return false;
    gft_shapes_for_blocks(&recipe->header, width, height, classes);
    describe(recipe, "--samples FILE ");
    return check_prior(recipe, request) && check_structure(recipe, request);
}
