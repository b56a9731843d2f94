#include "tools/gft-eval/request.h"
#include "tools/gft-study/study.h"
#include "tools/lib/command/command.h"

#include <limits.h>
#include <string.h>

/* Models that differ only in the values of the sweeps. */
typedef struct family {
    const char *name, *options;
    bool is_control;
    bool takes_graph_sweeps;
} family;

static bool is_size_of_corpus(const sweep *swept)
{
    return strcmp(swept->option, "images") == 0;
}

static void read_sweep(study *s, const char *item)
{
    if (s->sweep_count == MAX_SWEEPS)
        cli_usage_error("--vary: given more than %d times", MAX_SWEEPS);
    sweep *swept = &s->sweeps[s->sweep_count++];
    swept->option = eval_name_in(&s->eval, "--vary", item);
    swept->option += strspn(swept->option, "-");
    swept->of_graphs = option_is_of_graphs(swept->option);
    if (strcmp(swept->option, "transform") == 0)
        cli_usage_error("--vary: every study has all three transforms");
    if (!is_size_of_corpus(swept))
        study_check_option(s, "--vary", swept->option);
    for (const sweep *earlier = s->sweeps; earlier < swept; earlier++)
        if (strcmp(earlier->option, swept->option) == 0 && !s->eval.out_of_memory)
            cli_usage_error("--vary: %s is varied twice", swept->option);
    for (const char *list = strchr(item, '=') + 1; list && swept->values.count < CLI_MAX_TEXTS;)
        swept->values.items[swept->values.count++] = eval_next_item(&s->eval, &list);
}

static size_t count_images(const study *s, const char *value)
{
    const size_t most = fold_training_count(s, s->folds - 1);
    const size_t count = (size_t)cli_int("--vary images", value, 1, INT_MAX);
    if (count > most)
        cli_usage_error("--vary images: %zu is more than the %zu that are not kept back", count,
                        most);
    return count;
}

static void add_word(cli_texts *words, const char *word)
{
    words->items[words->count++] = word;
}

static void split_options(study *s, const family *kind, cli_texts *words)
{
    command_line line;
    const char *problem = command_parse(kind->options, NULL, &line);
    if (problem && !s->eval.out_of_memory)
        cli_usage_error("--add %s: give options of gft-train, such as '--rho 0.1'", kind->name);
    for (char **word = line.words; !problem && *word; word++) {
        if (**word == '-')
            study_check_option(s, "--add",
                               evaluation_text(&s->eval, "%.*s",
                                               (int)strcspn(*word + 1 + ((*word)[1] == '-'), "="),
                                               *word + 1 + ((*word)[1] == '-')));
        add_word(words, evaluation_text(&s->eval, "%s", *word));
    }
}

/* It names files. */
static const char *plain_name(study *s, const char *name)
{
    char *plain = (char *)evaluation_text(&s->eval, "%s", name);
    for (char *c = plain; *c; c++)
        if (strchr("/\\: ", *c) || (unsigned char)*c < ' ')
            *c = '_';
    return plain;
}

static bool is_planned(const study *s, const char *name)
{
    for (size_t m = 0; m < s->model_count; m++)
        if (strcmp(s->models[m].name, name) == 0)
            return true;
    return false;
}

/* Passes over a model that is there already. */
static bool add_model(study *s, const family *kind, const char *const values[MAX_SWEEPS])
{
    study_model model = {kind->name, kind->name, .options = kind->options, .control = MODEL_DCT};
    cli_texts words = {0};
    split_options(s, kind, &words);
    for (size_t v = 0; v < s->sweep_count; v++) {
        const sweep *swept = &s->sweeps[v];
        if (!values[v] || (swept->of_graphs && !kind->takes_graph_sweeps) ||
            (is_size_of_corpus(swept) && strcmp(values[v], "all") == 0))
            continue;
        model.values[v] = values[v];
        model.name = evaluation_text(&s->eval, "%s-%s=%s", model.name, swept->option, values[v]);
        if (is_size_of_corpus(swept)) {
            model.images = count_images(s, values[v]);
        } else {
            add_word(&words, evaluation_text(&s->eval, "--%s=%s", swept->option, values[v]));
            model.options =
                evaluation_text(&s->eval, "%s %s", model.options, words.items[words.count - 1]);
        }
    }
    model.name = plain_name(s, model.name);
    if (s->eval.out_of_memory || is_planned(s, model.name))
        return !s->eval.out_of_memory;
    if (s->model_count == MAX_MODELS)
        cli_usage_error("--vary and --add ask for more than %d models", MAX_MODELS);
    study_model *added = &s->models[s->model_count++];
    *added = model;
    return study_settings(s, &words, kind->is_control, &added->settings);
}

/* Every combination of the sweeps' values. */
static bool add_swept(study *s, const family *kind)
{
    size_t combinations = 1;
    for (size_t v = 0; v < s->sweep_count && combinations <= MAX_MODELS; v++)
        combinations *= s->sweeps[v].values.count;
    if (combinations > MAX_MODELS)
        cli_usage_error("--vary asks for more than %d models", MAX_MODELS);
    bool ok = true;
    for (size_t c = 0; ok && c < combinations; c++) {
        const char *values[MAX_SWEEPS] = {0};
        for (size_t v = s->sweep_count, rest = c; v-- > 0; rest /= s->sweeps[v].values.count)
            values[v] = s->sweeps[v].values.items[rest % s->sweeps[v].values.count];
        ok = add_model(s, kind, values);
    }
    return ok;
}

/* Adapting often gives the best model, but it is no fair trial of graphs: its classes were chosen
 * for them, and its graphs come from other pictures. So it stands beside a plain study. */
static bool wants_adapted(const study *s)
{
    const gft_train_options *o = &s->base.options;
    return !s->eval.stacks && !s->sweep_count && !s->request.added.count && !s->base.from &&
           !o->blocks[0] && !o->classes[0] && o->predictor == GFT_PREDICT_AUTO && !o->no_rotation;
}

static bool add_models(study *s)
{
    static const family first[] = {{"gft", "--transform gft", false, true},
                                   {"dct", "--transform dct", true, false},
                                   {"klt", "--transform klt", true, false}};
    static const family adapted = {"adapted", "--from builtin", true, false};
    static const char *const unswept[MAX_SWEEPS] = {0};
    bool ok = true;
    for (int f = MODEL_GFT; ok && f <= MODEL_KLT; f++)
        ok = add_model(s, &first[f], unswept);
    for (int f = MODEL_GFT; ok && f <= MODEL_KLT; f++)
        ok = (s->eval.stacks && f == MODEL_DCT) || add_swept(s, &first[f]);
    for (size_t a = 0; ok && a < s->request.added.count; a++) {
        const char *item = s->request.added.items[a];
        const family added = {eval_name_in(&s->eval, "--add", item), strchr(item, '=') + 1, false,
                              false};
        for (size_t m = 0; m < s->model_count; m++)
            if (strcmp(s->models[m].family, added.name) == 0 ||
                strcmp(added.name, "builtin") == 0 || strcmp(added.name, "sent") == 0 ||
                peer_find(added.name, false))
                cli_usage_error("--add: the name %s is taken", added.name);
        ok = add_swept(s, &added);
    }
    return ok && (!wants_adapted(s) || add_model(s, &adapted, unswept));
}

static void find_control(const study *s, study_model *model)
{
    for (size_t m = 0; m < s->model_count; m++) {
        bool alike = strcmp(s->models[m].family, "dct") == 0;
        for (size_t v = 0; v < s->sweep_count; v++)
            alike &= s->sweeps[v].of_graphs || s->models[m].values[v] == model->values[v];
        model->control = alike ? m : model->control;
    }
}

/* gft-eval's own, or as many within the range that is trained for. A narrow one is widened, so that
 * the curves overlap. */
static const char *scoring_steps(study *s)
{
    const double *range = s->base.options.steps;
    if (range[0] == 0)
        return NULL;
    const double ratio = fmax(pow(range[1] / range[0], 0.85), 4);
    const double finest =
        fmin(fmax(sqrt(range[0] * range[1] / ratio), LEAST_STEP * 1.01), 1020 / ratio);
    const char *list = "";
    for (int point = 0; point < 5; point++)
        list = evaluation_text(&s->eval, "%s%s%.3g", list, point ? "," : "",
                               finest * pow(ratio, point / 4.0));
    return list;
}

/* The built-in model holds each trained one's place, until that is there. */
static bool add_codecs(study *s)
{
    evaluation *eval = &s->eval;
    eval_request request = {.steps = scoring_steps(s),
                            .against = s->request.against ? s->request.against : "none",
                            .across = "",
                            .tune = TUNING_COUNT};
    while (request.models.count <= s->model_count)
        add_word(&request.models, "builtin");
    if (!codecs_from_request(eval, &request))
        return false;
    eval->codecs[s->model_count].name = eval->stacks ? "sent" : "builtin";
    for (size_t m = 0; m < s->model_count; m++) {
        eval_codec *codec = &eval->codecs[m];
        const study_model *model = &s->models[m];
        codec->name = model->name;
        codec->across = model_has_file(s, model) ? GFT_ACROSS_GRAPH : GFT_ACROSS_DCT;
        codec->description = model_has_file(s, model)
                                 ? evaluation_text(eval, "gft-train %s", model->options)
                                 : "gft-encode --stack --across dct";
        codec->model_path = NULL;
        codec->model = model->settings.options.base;
    }
    eval->anchor = evaluation_anchor(eval, s->request.anchor);
    caveats_warn(eval);
    for (size_t m = 0; m < s->model_count; m++)
        eval->codecs[m].model = NULL;
    return true;
}

bool study_plan(study *s)
{
    const scored_image *images = s->eval.images;
    for (size_t i = 1; i < s->all_images; i++)
        if (images[i].frames != images->frames)
            return cli_error(images[i].path,
                             "it has %zu planes, and %s has %zu; a model needs one number",
                             images[i].frames, images->path, images->frames);
    for (size_t v = 0; v < s->request.varied.count; v++)
        read_sweep(s, s->request.varied.items[v]);
    s->models = evaluation_alloc(&s->eval, MAX_MODELS, sizeof *s->models);
    if (s->eval.out_of_memory || !add_models(s))
        return false;
    for (size_t m = 0; m < s->model_count; m++)
        find_control(s, &s->models[m]);
    if (s->base.from)
        evaluation_warn(&s->eval, "--from",
                        "the controls start from classes and tables that suit the transform of %s, "
                        "which may flatter that one",
                        s->base.from);
    return add_codecs(s) && !s->eval.out_of_memory;
}
