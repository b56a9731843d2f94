#include "tools/gft-train/settings.h"

#include "codec/base/bits.h"
#include "codec/gftbase.h"
#include "learn/graph/prior.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/table/prior_file.h"

#include <stdlib.h>

enum {
    CHROMA_CLASSES = 8, /* at most, at each size */
    DENSE_UP_TO = 16,   /* luma's blocks; chroma's are dense up to half of this */
    ROUNDS = 60,
    ADAPTING_ROUNDS = 20,
    LONGEST_NUMBER = 32
};

static const int default_classes[GFT_SIZES] = {48, 120, 16, 8};
static const char *const transform_names[] = {"gft", "dct", "klt"};

static const char *const augment_names[] = {"none", "shift", "all"};

typedef struct texts {
    const char *blocks, *classes, *rho, *steps;
} texts;

/* Splits at commas. Returns the number of items. */
static int split_list(const char *option, const char *text, int most, char items[][LONGEST_NUMBER])
{
    for (int count = 0; count < most; count++) {
        size_t length = strcspn(text, ",");
        if (length >= LONGEST_NUMBER)
            break;
        snprintf(items[count], LONGEST_NUMBER, "%.*s", (int)length, text);
        if (text[length] == '\0')
            return count + 1;
        text += length + 1;
    }
    cli_usage_error("%s takes at most %d numbers, separated by commas", option, most);
}

static void parse_sizes(train_settings *s, const texts *given)
{
    char sizes[GFT_SIZES][LONGEST_NUMBER], classes[GFT_SIZES][LONGEST_NUMBER];
    int size_count = split_list("--blocks", given->blocks, GFT_SIZES, sizes);
    int class_count =
        given->classes ? split_list("--classes", given->classes, GFT_SIZES, classes) : 0;
    if (class_count > 1 && (class_count != size_count || s->samples))
        cli_usage_error("--classes takes one number, or one for each size in --blocks");
    for (int i = 0; i < size_count; i++) {
        int index = cli_choice("--blocks", sizes[i], "4|8|16|32");
        if (s->classes[index])
            cli_usage_error("--blocks names %s twice", sizes[i]);
        s->classes[index] = class_count
                                ? cli_int("--classes", classes[i % class_count], 1, GFT_MAX_CLASSES)
                                : default_classes[index];
    }
}

static void parse_texts(train_settings *s, const texts *given)
{
    gft_recipe *recipe = &s->recipe;
    parse_sizes(s, given);
    recipe->rho = strcmp(given->rho, "auto") == 0 ? -1 : cli_real("--rho", given->rho, 0, 1e6);
    recipe->solver = cli_choice("--solver", s->solver_name, "exact|proj-lasso")
                         ? GFT_SOLVER_PROJ_LASSO
                         : GFT_SOLVER_EXACT;
    char steps[2][LONGEST_NUMBER];
    int count = split_list("--steps", given->steps, 2, steps);
    for (int i = 0; i < 2; i++)
        recipe->steps[i] = cli_real("--steps", steps[i % count], 1.0 / 256, 1024);
    if (recipe->steps[0] > recipe->steps[1])
        cli_usage_error("--steps takes the finer step first");
    if (recipe->rounds == 0)
        recipe->rounds = s->from || s->samples ? ADAPTING_ROUNDS : ROUNDS;
    recipe->threads = s->call.threads;
}

static void check_call(const train_settings *s)
{
    if (!s->output)
        cli_usage_error("no output: name the model with -o MODEL.gftm");
    if (s->labels && !s->samples)
        cli_usage_error("--labels needs --samples");
    if (!s->samples && s->call.operand_count == 0)
        cli_usage_error("no images: name files, folders or an @LIST");
    if (s->samples && s->call.operand_count > 0)
        cli_usage_error("give either images or --samples, not both");
    if (s->samples &&
        (s->from || s->blocks_given || (s->predict_given && s->predict) || s->holdout > 0))
        cli_usage_error("--from, --blocks, --predict graph and --holdout need images");
}

static const char description[] =
    "Learn block transforms from images and write them as a model. Blocks are sorted into "
    "classes by rate and distortion. Each class gets a predictor and a sparse graph Laplacian, "
    "whose eigenvectors are its transform.";

static const char examples[] = "gft-train photos/ -o photos.gftm\n"
                               "gft-train scans/ --from builtin -o scans.gftm\n"
                               "gft-train photos/ --transform dct -o control.gftm\n"
                               "gft-train --samples blocks.npy --labels modes.npy -o modes.gftm";

void train_settings_parse(train_settings *s, int argc, char **argv)
{
    *s = (train_settings){.prior_name = "constant",
                          .solver_name = "exact",
                          .holdout = -1,
                          .checkpoint_seconds = 30,
                          .limits = image_default_limits()};
    texts given = {"4,8,16,32", NULL, "auto", "6,72"};
    int predict = 1, augment = -1, transform = GFT_TRANSFORM_GFT;
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &s->output, "MODEL", .help = "the model to write"},
        {"from", 0, CLI_TEXT, &s->from, "MODEL",
         .help = "adapt this model, or \"builtin\", keeping its blocks and classes"},
        {"samples", 0, CLI_TEXT, &s->samples, "FILE",
         .help = "learn from a .npy array of count x height x width, instead of images"},
        {"labels", 0, CLI_TEXT, &s->labels, "FILE",
         .help = "the class of each sample, from 0 (default: find 8 classes)"},
        {"The model", .kind = CLI_HEADING},
        {"blocks", 0, CLI_TEXT, &given.blocks, "SIZES", .help = "block sizes (default 4,8,16,32)",
         .given = &s->blocks_given},
        {"classes", 0, CLI_TEXT, &given.classes, "N",
         .help = "luma classes, 1 to 256, for all sizes or for each (default 48,120,16,8); chroma "
                 "gets as many, up to 8",
         .given = &s->classes_given},
        {"predict", 0, CLI_CHOICE, &predict, "dc|graph",
         .help = "predict by the neighbours' mean, or by each class's own rule (default graph)",
         .given = &s->predict_given},
        {"transform", 0, CLI_CHOICE, &transform, "gft|dct|klt",
         .help = "the basis; dct and klt are the controls (default gft)",
         .given = &s->transform_given},
        {"prior", 0, CLI_TEXT, &s->prior_name, "PRIOR",
         .help = "the first eigenvectors: constant, none, dct:K, adst:K, givens:K, or a file of N "
                 "rows and K columns (default constant)"},
        {"rho", 0, CLI_TEXT, &given.rho, "R",
         .help = "the penalty on edges, relative to a class's mean variance; auto lowers it as the "
                 "class gets more blocks (default auto)"},
        {"solver", 0, CLI_TEXT, &s->solver_name, "exact|proj-lasso",
         .help = "how graphs are learned (default exact)"},
        {"The run", .kind = CLI_HEADING},
        {"rounds", 0, CLI_INT, &s->recipe.rounds, "N",
         .help = "rounds of coding and refitting (default 60, or 20 with --from or --samples)", 1,
         10000},
        {"steps", 0, CLI_TEXT, &given.steps, "FINE,COARSE",
         .help = "the range of quantiser steps to train for (default 6,72)"},
        {"augment", 0, CLI_CHOICE, &augment, "none|shift|all",
         .help = "also train on shifted copies of the images, or on flipped and transposed ones "
                 "too; it usually helps (default none, or all with --from)"},
        {"holdout", 0, CLI_INT, &s->holdout, "N",
         .help = "images to keep back and score (default one in six, up to 16)", 0, 1e6},
        {"seed", 0, CLI_UINT64, &s->recipe.seed, "N",
         .help = "varies the order, crops and steps (default 0)", .max = INFINITY},
        {"checkpoint", 0, CLI_REAL, &s->checkpoint_seconds, "SECONDS",
         .help = "save MODEL.checkpoint this often; the same command resumes from it (default 30)",
         .max = INFINITY},
        {"strict", 0, CLI_FLAG, &s->strict,
         .help = "stop at an unreadable image instead of skipping it"},
        IMAGE_LIMIT_OPTIONS(&s->limits),
        {0},
    };
    const cli_program program = {
        "gft-train",
        "IMAGE|FOLDER|@LIST... -o MODEL.gftm [OPTION]...\n"
        "--samples BLOCKS.npy [--labels LABELS.npy] -o MODEL.gftm [OPTION]...",
        description, options, examples};
    s->call = cli_parse(&program, argc, argv);
    s->predict = predict;
    s->recipe.augment = augment >= 0 ? (gft_augment)augment
                        : s->from    ? GFT_AUGMENT_ALL
                                     : GFT_AUGMENT_NONE;
    s->recipe.header.transform = (uint32_t)transform;
    check_call(s);
    parse_texts(s, &given);
}

static bool adopt_base(train_settings *s)
{
    const gft_model *base = s->recipe.base;
    if (!gft_model_can_code(base))
        return cli_error(s->from, "%s", gft_status_text(GFT_MODEL_CANNOT_CODE));
    for (int index = 0; index < GFT_SIZES; index++) {
        const gft_shape *shape = &base->shapes[index];
        if ((s->blocks_given && !shape->classes != !s->classes[index]) ||
            (shape->classes && s->classes_given && shape->classes != s->classes[index]) ||
            (shape->classes && s->predict_given && (shape->rank > 0) != s->predict))
            return cli_error(s->from, "its blocks, classes or prediction are not those asked for, "
                                      "and adapting cannot change them");
    }
    memcpy(s->recipe.header.shapes, base->shapes, sizeof base->shapes);
    if (!s->transform_given)
        s->recipe.header.transform = base->transform;
    return true;
}

bool train_settings_load(train_settings *s)
{
    gft_recipe *recipe = &s->recipe;
    if (!prior_read(s->prior_name, &recipe->prior, &s->prior_vectors))
        return false;
    if (s->from) {
        recipe->base = model_file_load(s->from);
        return recipe->base && adopt_base(s);
    }
    for (int index = 0; index < GFT_SIZES && !s->samples; index++) {
        int size = 4 << index, classes = s->classes[index];
        if (classes == 0)
            continue;
        recipe->header.shapes[index] =
            gft_codec_shape(size, classes, s->predict, size <= DENSE_UP_TO);
        recipe->header.shapes[GFT_SIZES + index] = gft_codec_shape(
            size, gft_min(classes, CHROMA_CLASSES), s->predict, 2 * size <= DENSE_UP_TO);
    }
    return true;
}

/* A file must fit some set; a named prior is cut short for the sets that are too small. */
static bool check_prior(train_settings *s)
{
    gft_prior *prior = &s->recipe.prior;
    size_t largest = 0, length = s->prior_vectors.columns;
    bool fits = false;
    for (int index = 0; index < GFT_SETS; index++) {
        const gft_shape *shape = &s->recipe.header.shapes[index];
        size_t order = shape->separable ? shape->width : (size_t)shape->width * shape->height;
        largest = order > largest ? order : largest;
        fits |= order == length;
    }
    if (prior->kind != GFT_PRIOR_VECTORS)
        return prior->count <= largest ||
               cli_error(s->prior_name, "more vectors than the largest graph's %zu nodes", largest);
    if (!fits)
        return cli_error(s->prior_name, "its %zu rows match the nodes of no graph in this model",
                         length);
    prior->width = length;
    double *vectors = gft_alloc(prior->count * length, sizeof *vectors);
    gft_learn_status status = prior->count > length ? GFT_LEARN_PRIOR_SIZE
                              : vectors ? gft_prior_vectors(prior, NULL, length, vectors)
                                        : GFT_LEARN_OUT_OF_MEMORY;
    free(vectors);
    return status == GFT_LEARN_OK || cli_error(s->prior_name, "%s", gft_learn_status_text(status));
}

bool train_settings_finish(train_settings *s)
{
    gft_recipe *recipe = &s->recipe;
    char rho[LONGEST_NUMBER] = "auto";
    if (recipe->rho >= 0)
        snprintf(rho, sizeof rho, "%g", recipe->rho);
    /* No paths: a model is the same wherever its inputs lay. */
    snprintf(
        recipe->header.recipe, sizeof recipe->header.recipe,
        "%s--transform %.3s --prior %.24s --rho %.12s --solver %.12s --rounds %d --steps %g,%g "
        "--seed %llu --augment %.5s",
        s->from      ? "--from MODEL "
        : s->samples ? "--samples FILE "
                     : "",
        transform_names[recipe->header.transform],
        recipe->prior.kind == GFT_PRIOR_VECTORS ? "FILE" : s->prior_name, rho, s->solver_name,
        recipe->rounds, recipe->steps[0], recipe->steps[1], (unsigned long long)recipe->seed,
        augment_names[recipe->augment]);
    return check_prior(s);
}

void train_settings_free(train_settings *settings)
{
    table_free(&settings->prior_vectors);
    model_file_close(settings->recipe.base);
}
