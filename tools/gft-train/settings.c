#include "tools/gft-train/settings.h"

#include "tools/gft-train/ask.h"
#include "tools/gft-train/bases.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/stack/stack.h"
#include "tools/lib/table/prior_file.h"
#include "tools/lib/table/structure_file.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIZES = 4,
    LONGEST_NUMBER = 32
};

typedef struct texts {
    const char *blocks, *classes, *rho, *solver, *steps; /* NULL if not given */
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
    gft_train_options *o = &s->options;
    char items[SIZES][LONGEST_NUMBER];
    const int sides = given->blocks ? split_list("--blocks", given->blocks, SIZES, items) : SIZES;
    for (int i = 0; i < sides && given->blocks; i++) {
        o->blocks[i] = 4 << cli_choice("--blocks", items[i], "4|8|16|32");
        for (int earlier = 0; earlier < i; earlier++)
            if (o->blocks[earlier] == o->blocks[i])
                cli_usage_error("--blocks names %s twice", items[i]);
    }
    const int counts = given->classes ? split_list("--classes", given->classes, SIZES, items) : 0;
    if (counts > 1 && (counts != sides || s->samples))
        cli_usage_error("--classes takes one number, or one for each size in --blocks");
    for (int i = 0; i < counts; i++)
        o->classes[i] = cli_int("--classes", items[i], 1, GFT_TRAIN_MAX_CLASSES);
}

static void parse_texts(train_settings *s, const texts *given)
{
    gft_train_options *o = &s->options;
    parse_sizes(s, given);
    if (given->rho && strcmp(given->rho, "auto") != 0)
        o->rho = cli_real("--rho", given->rho, 0, 1e6);
    const char *solver = given->solver;
    o->solver = structure_solver(&solver, s->structure_name);
    if (o->solver == GFT_SOLVER_SIGREP && o->rho == 0)
        cli_usage_error("gl-sigrep needs a number above 0 for --rho");
    if (o->solver > GFT_SOLVER_PROJ_LASSO && strcmp(s->prior_name, "constant") != 0 &&
        strcmp(s->prior_name, "none") != 0) {
        cli_warning("--prior", "the solver %s has no prior, and ignores it", solver);
        s->prior_name = "none";
    }
    char steps[2][LONGEST_NUMBER];
    const int count = given->steps ? split_list("--steps", given->steps, 2, steps) : 0;
    for (int i = 0; i < 2 && count > 0; i++)
        o->steps[i] = cli_real("--steps", steps[i % count], 1.0 / 256, 1024);
    if (o->steps[0] > o->steps[1])
        cli_usage_error("--steps takes the finer step first");
}

static void check_call(const train_settings *s, const texts *given)
{
    if (!s->output)
        cli_usage_error("no output: name the model with -o MODEL.gftm");
    if (s->labels && !s->samples)
        cli_usage_error("--labels needs --samples");
    if (s->bases && s->ask >= 0)
        cli_usage_error("give either --bases or --ask, not both");
    if (s->bases && !s->from)
        cli_usage_error("--bases needs --from, with the model whose classes they are for");
    if (!s->samples && s->call.operand_count == 0)
        cli_usage_error("no images: name files, folders or an @LIST");
    if (s->samples && s->call.operand_count > 0)
        cli_usage_error("give either images or --samples, not both");
    if (s->samples && (s->from || given->blocks || s->options.predictor == GFT_PREDICT_GRAPH ||
                       s->options.holdout > 0))
        cli_usage_error("--from, --blocks, --predict graph and --holdout need images");
    const gft_train_options *o = &s->options;
    if (s->stack &&
        (s->samples || s->from || given->blocks || given->steps || o->rounds ||
         o->predictor != GFT_PREDICT_AUTO || o->augment != GFT_AUGMENT_AUTO || s->ask >= 0))
        cli_usage_error("--stack takes no --samples, --from, --blocks, --predict, --rounds, "
                        "--steps or --augment, and no graphs of your own");
}

static const char description[] =
    "Learn block transforms from images and write them as a model. Blocks are sorted into "
    "classes by rate and distortion. Each class gets a predictor and a sparse graph Laplacian, "
    "whose eigenvectors are its transform.";

static const char examples[] = "gft-train photos/ -o photos.gftm\n"
                               "gft-train scans/ --from builtin -o scans.gftm\n"
                               "gft-train photos/ --transform dct -o control.gftm\n"
                               "gft-train scenes/ --stack -o sensor.gftm\n"
                               "gft-train --samples blocks.npy --labels modes.npy -o modes.gftm";

void train_settings_parse(train_settings *s, int argc, char **argv, const train_host *host)
{
    *s = (train_settings){.prior_name = "constant",
                          .ask = -1,
                          .options = gft_train_defaults(),
                          .checkpoint_seconds = 30,
                          .limits.max_metadata = image_default_limits().max_metadata};
    texts given = {0};
    bool no_rotation = false;
    gft_train_options *o = &s->options;
    int predict = o->predictor, augment = o->augment, transform = o->transform;
    const cli_option options[] = {
        {"output", 'o', CLI_TEXT, &s->output, "MODEL", .help = "the model to write"},
        {"from", 0, CLI_TEXT, &s->from, "MODEL",
         .help = "adapt this model, or \"builtin\", keeping its blocks and classes"},
        {"bases", 0, CLI_TEXT, &s->bases, "FOLDER",
         .help = "with --from, hold these Laplacians or bases fixed; the files are named as by "
                 "gft-inspect --npy"},
        {"ask", 0, CLI_INT, &s->ask, .max = INT_MAX},
        {"samples", 0, CLI_TEXT, &s->samples, "FILE",
         .help = "learn from a .npy array of count x height x width, instead of images"},
        {"labels", 0, CLI_TEXT, &s->labels, "FILE",
         .help = "the class of each sample, from 0 (default: find 8 classes)"},
        {"stack", 0, CLI_FLAG, &s->stack,
         .help = "learn the graphs across the planes of one instrument's .npy or TIFF stacks; it "
                 "takes --classes (up to 8), --rho and --transform gft|klt"},
        {"The model", .kind = CLI_HEADING},
        {"blocks", 0, CLI_TEXT, &given.blocks, "SIZES", .help = "block sizes (default 4,8,16,32)"},
        {"classes", 0, CLI_TEXT, &given.classes, "N",
         .help = "luma classes, 1 to 256, for all sizes or for each (default 56,56,16,2); chroma "
                 "gets as many, up to 12,10,4,2"},
        {"predict", 0, CLI_CHOICE, &predict, "dc|graph",
         .help = "predict by the neighbours' mean, or by each class's own rule (default graph)"},
        {"transform", 0, CLI_CHOICE, &transform, "gft|dct|klt",
         .help = "the basis; dct and klt are the controls (default gft)"},
        {"prior", 0, CLI_TEXT, &s->prior_name, "PRIOR",
         .help = "the first eigenvectors: constant, none, dct:K, adst:K, givens:K, or a file of N "
                 "rows and K columns (default constant)"},
        {"rho", 0, CLI_TEXT, &given.rho, "R",
         .help = "the penalty on edges, relative to a class's mean variance; auto lowers it as the "
                 "class gets more blocks (default auto)"},
        {"solver", 0, CLI_TEXT, &given.solver, SOLVER_NAMES,
         .help = "how graphs are learned; only the first two have a prior (default exact, or ggl "
                 "with --structure)"},
        {"structure", 0, CLI_TEXT, &s->structure_name, "4|8|FILE",
         .help = "for ggl, cgl and ddgl, the edges allowed: 4-connected, 8-connected, or an N x N "
                 "mask (default all)"},
        {"no-rotation", 0, CLI_FLAG, &no_rotation,
         .help = "leave out the final rotation, to measure the pure GFT or the plain DCT"},
        {"The run", .kind = CLI_HEADING},
        {"rounds", 0, CLI_INT, &o->rounds, "N",
         .help = "rounds of coding and refitting (default 19 to 60 as the corpus grows, 5 to 20 "
                 "with --from, 20 with --samples)",
         1, 10000},
        {"steps", 0, CLI_TEXT, &given.steps, "FINE,COARSE",
         .help = "the range of quantiser steps to train for (default 6,72, scaled to the levels "
                 "that a deep image uses)"},
        {"augment", 0, CLI_CHOICE, &augment, "none|shift|all",
         .help = "also train on shifted copies of the images, or on flipped and transposed ones "
                 "too (default shift, or none if the images line up, like slices of a scan)"},
        {"holdout", 0, CLI_INT, &o->holdout, "N",
         .help = "images to keep back and score (default one in six, up to 16)", 0, 1e6},
        {"seed", 0, CLI_UINT64, &o->seed, "N",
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
        "STACK|FOLDER|@LIST... --stack -o MODEL.gftm [OPTION]...\n"
        "--samples BLOCKS.npy [--labels LABELS.npy] -o MODEL.gftm [OPTION]...",
        description, options, examples};
    s->call =
        host ? host->parse(host->context, options, argc, argv) : cli_parse(&program, argc, argv);
    o->predictor = (gft_train_predictor)predict;
    o->augment = (gft_augment)augment;
    o->transform = (gft_train_transform)transform;
    o->no_rotation = no_rotation;
    o->threads = s->call.threads;
    s->max_samples = s->limits.max_pixels ? s->limits.max_pixels : STACK_MAX_SAMPLES;
    if (s->limits.max_pixels == 0)
        s->limits.max_pixels = image_default_limits().max_pixels;
    check_call(s, &given);
    parse_texts(s, &given);
}

bool train_settings_load(train_settings *s)
{
    if (!prior_read(s->prior_name, &s->options.prior, &s->prior_vectors))
        return false;
    s->options.prior.width = s->prior_vectors.columns;
    if (s->structure_name && !structure_read(s->structure_name, &s->structure))
        return false;
    s->options.structure = s->structure_name ? &s->structure : NULL;
    s->options.base = s->from ? model_file_load(s->from) : NULL;
    if (s->from && !s->options.base)
        return false;
    if (s->ask >= 0) {
        s->options.own = &s->asked;
        return ask_open(&s->ask, &s->asked);
    }
    s->options.own = s->bases ? bases_load(s->bases, s->options.base) : NULL;
    return !s->bases || s->options.own;
}

bool train_error(const train_settings *s, const gft_train_report *report)
{
    const char *subject = NULL;
    if (report->about == GFT_ABOUT_BASE)
        subject = input_name(s->from);
    else if (report->about == GFT_ABOUT_PRIOR)
        subject = input_name(s->prior_name);
    else if (report->about == GFT_ABOUT_HOLDOUT)
        subject = "--holdout";
    else if (report->about == GFT_ABOUT_BLOCKS)
        subject = input_name(s->samples);
    else if (report->about == GFT_ABOUT_LABELS)
        subject = input_name(s->labels);
    else if (report->about == GFT_ABOUT_STRUCTURE)
        subject = input_name(s->structure_name);
    else if (report->about == GFT_ABOUT_OWN_TRANSFORM)
        subject = s->bases ? bases_file_of(s->options.own, report->message) : NULL;
    return cli_error(subject, "%s", report->message);
}

void train_settings_free(train_settings *settings)
{
    table_free(&settings->prior_vectors);
    structure_free(&settings->structure);
    if (settings->bases)
        bases_free(settings->options.own);
    model_file_close(settings->options.base);
}
