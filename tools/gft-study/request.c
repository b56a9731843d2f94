#include "tools/gft-eval/request.h"
#include "tools/gft-study/study.h"
#include "tools/lib/command/command.h"

#include <assert.h>
#include <string.h>

/* Of gft-train's options: those that no control has, those that are the same for all models, and
 * those that a study does not take. */
#define GRAPH_OPTIONS " rho solver prior structure bases ask "
#define COMMON_OPTIONS " holdout checkpoint strict max-pixels max-metadata stack "
#define DROPPED_OPTIONS " output samples labels "

enum {
    MAX_ROWS = 64
};

typedef struct parsing {
    study *s;
    study_request *request;
    bool is_model, is_control;
} parsing;

static bool is_among(const char *option, const char *list)
{
    const size_t size = strlen(option);
    for (const char *at = list; size > 0 && (at = strstr(at + 1, option));)
        if (at[-1] == ' ' && at[size] == ' ')
            return true;
    return false;
}

bool option_is_of_graphs(const char *option)
{
    return is_among(option, GRAPH_OPTIONS);
}

void study_check_option(const study *s, const char *given_to, const char *option)
{
    if (!is_among(option, s->trainable) && !s->eval.out_of_memory)
        cli_usage_error("%s: '%s' is not one of%s", given_to, option, s->trainable);
}

/* Appends those of gft-train's rows that apply. */
static void add_training_rows(const parsing *p, const cli_option *training, cli_option *rows)
{
    static const char *ignored;
    study *s = p->s;
    size_t count = 0;
    while (rows[count].name)
        count++;
    for (const cli_option *option = training; option->name; option++) {
        const bool is_transform = strcmp(option->name, "transform") == 0;
        if (is_among(option->name, DROPPED_OPTIONS))
            continue;
        if (!p->is_model && option->kind != CLI_HEADING && !is_among(option->name, COMMON_OPTIONS))
            s->trainable = evaluation_text(&s->eval, "%s%s ", s->trainable, option->name);
        if (is_transform && !p->is_model)
            continue;
        assert(count + 1 < MAX_ROWS);
        cli_option *row = &rows[count++];
        *row = *option;
        if (p->is_control && option_is_of_graphs(option->name))
            *row = (cli_option){option->name, 0, CLI_TEXT, (void *)&ignored, .help = ""};
        if (strcmp(option->name, "holdout") == 0) {
            row->help = "images that each fold keeps back (default a third, up to 48)";
            row->min = 1;
        }
        if (strcmp(option->name, "stack") == 0)
            row->help =
                "study the graphs across the planes of one instrument's .npy or TIFF stacks";
        if (strcmp(option->name, "checkpoint") == 0)
            row->help =
                "save an unfinished training this often; the same command resumes (default 30)";
    }
}

static cli_call parse(void *context, const cli_option *training, int argc, char **argv)
{
    const parsing *p = context;
    study_request *r = p->request;
    const cli_option *output = training;
    while (output->letter != 'o')
        output++;
    cli_option rows[MAX_ROWS] = {
        {"output", 'o', CLI_TEXT, output->value, "FOLDER",
         .help = "where to write the models, the page, the plots and the tables"},
        {"vary", 0, CLI_TEXTS, &r->varied, "OPTION=V1,V2,...",
         .help = "also train with each value of an option below, or of \"images\", the number to "
                 "train on; repeat it for every combination"},
        {"add", 0, CLI_TEXTS, &r->added, "NAME=OPTIONS",
         .help = "also train a model with these options of gft-train; may be repeated"},
        {"against", 0, CLI_TEXT, &r->against, "LIST", .help = "also score peers: " PEER_NAMES},
        {"anchor", 0, CLI_TEXT, &r->anchor, "NAME",
         .help = "the model or peer that all are compared with (default dct)"},
        {"folds", 0, CLI_INT, &r->folds, "N",
         .help = "train N times, keeping back other images each time (default 1, or 3 with under "
                 "16 images)",
         .min = 1, .max = MAX_FOLDS},
        {"keep-back", 0, CLI_TEXTS, &r->kept_back, "IMAGE|FOLDER|@LIST",
         .help = "score these, and train on the others; may be repeated"},
        {"grey", 0, CLI_FLAG, &r->grey, .help = "train on and score grey copies (BT.601 luma)"},
        {"effort", 0, CLI_INT, &r->effort, "N",
         .help = "the effort of scoring, 1 to 9 (default as in gft-encode)", .min = 1, .max = 9},
        COMMAND_TIMEOUT_OPTION(&p->s->eval.timeout),
    };
    add_training_rows(p, training, rows);
    const cli_program program = {
        "gft-study", "IMAGE|FOLDER|@LIST... -o FOLDER [OPTION]...",
        "Say whether learned graphs pay on a set of images. It keeps some images back, trains the "
        "graphs and their DCT and KLT controls on the others, and scores them and the built-in "
        "model on those kept back.",
        rows,
        "gft-study scans/ -o study\n"
        "gft-study scans/ -o study --vary rho=0.001,0.01,0.1 --against avif\n"
        "gft-study scans/ -o study --vary images=1,4,all --add 'grid=--structure 4'"};
    const cli_call call = cli_parse(&program, argc, argv);
    if (!*(const char **)output->value)
        cli_usage_error("no output: name a folder with -o FOLDER");
    return call;
}

void study_parse(study *s, int argc, char **argv)
{
    s->request.effort = gft_encode_defaults().effort;
    s->request.anchor = "dct";
    s->argv = argv;
    s->trainable = " ";
    train_settings_parse(&s->base, argc, argv,
                         &(train_host){parse, &(parsing){.s = s, .request = &s->request}});
    if (s->request.kept_back.count && (s->request.folds || s->base.options.holdout > 0))
        cli_usage_error("--keep-back names the images itself, so it takes no --folds or --holdout");
    if (strcmp(s->base.output, "-") == 0)
        cli_usage_error("-o: a study needs a folder, and not standard output");
    if (s->base.stack && s->request.grey)
        cli_usage_error("--grey is for pictures, and not for --stack");
    s->eval.stacks = s->base.stack;
    s->eval.grey = s->request.grey;
    s->eval.effort = s->request.effort;
    s->eval.strict = s->base.strict;
    s->eval.limits = s->base.limits;
    s->eval.threads = s->base.call.threads;
    s->eval.psnr_only = true;
}

bool study_settings(study *s, const cli_texts *words, bool is_control, train_settings *settings)
{
    size_t count = (size_t)(s->base.call.operands - s->argv);
    count -= strcmp(s->argv[count - 1], "--") == 0;
    const char **argv =
        (const char **)evaluation_alloc(&s->eval, count + words->count + 2, sizeof *argv);
    if (!argv)
        return false;
    memcpy((void *)argv, (const void *)s->argv, count * sizeof *argv);
    memcpy((void *)(argv + count), (const void *)words->items, words->count * sizeof *argv);
    count += words->count;
    argv[count++] = "images";
    study_request again = {0};
    train_settings_parse(settings, (int)count, (char **)argv,
                         &(train_host){parse, &(parsing){s, &again, true, is_control}});
    if (settings->call.operand_count != 1)
        cli_usage_error("--add: '%s' is no option", settings->call.operands[0]);
    settings->options.holdout = 0;
    return train_settings_load(settings);
}
