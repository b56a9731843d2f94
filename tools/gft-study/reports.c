#include "tools/gft-eval/reports.h"
#include "tools/gft-study/study.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/report/html.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef bool study_writer(study *s, FILE *out);

static void add_estimate(listing *rows, gft_mean_estimate rate)
{
    listing_number(rows, rate.mean, "%+.2f%%", rate.mean);
    listing_number(rows, rate.low, "%+.2f", rate.low);
    listing_number(rows, rate.high, "%+.2f", rate.high);
}

/* For programs, the headings are JSON's keys. */
static listing tabulate(const study *s, bool for_programs)
{
    listing rows = {0};
    listing_headings(&rows, for_programs ? "model|against|bd_rate|low|high"
                                         : "model|against|BD-rate|95%\nfrom|to");
    if (study_has_controls(s))
        listing_headings(&rows, for_programs ? "control_bd_rate|control_low|control_high"
                                             : "against the DCT\ntrained alike|95%\nfrom|to");
    listing_headings(&rows, for_programs ? "edges|bytes" : "edges\na graph|model's\nbytes");
    for (const finding *found = s->findings; found < s->findings + s->eval.codec_count; found++) {
        const double edges = found->model ? found->model->edges : NAN;
        const double bytes = found->model ? round(found->model->bytes) : NAN;
        if (found->codec == s->eval.anchor)
            continue;
        listing_text(&rows, "%s", found->codec->name);
        listing_text(&rows, "%s", s->eval.anchor->name);
        add_estimate(&rows, found->anchor);
        if (study_has_controls(s))
            add_estimate(&rows, found->control);
        listing_number(&rows, edges, "%.0f", edges);
        listing_number(&rows, bytes, "%.0f", bytes);
    }
    return rows;
}

static const char *describe_split(study *s)
{
    const size_t scored = s->eval.image_count, trained = s->all_images - scored;
    const char *noun = image_noun(&s->eval);
    if (s->folds == 1)
        return evaluation_text(&s->eval, "Trained on %zu %s%s, and scored on the %zu kept back.",
                               trained, noun, trained == 1 ? "" : "s", scored);
    return evaluation_text(
        &s->eval,
        "Scored on %zu of %zu %ss, in %zu folds: each by models that were trained without it.",
        scored, s->all_images, noun, s->folds);
}

static bool write_text(study *s, FILE *out)
{
    fprintf(out, "%s\n\n", describe_split(s));
    bool ok = listing_print(tabulate(s, false), out);
    fprintf(out, "\n%s\n", s->verdict);
    return ok;
}

static const char *path_in(study *s, const char *name, size_t fold, const char *extension)
{
    return fold == 0 ? evaluation_text(&s->eval, "%s/%s%s", s->base.output, name, extension)
                     : evaluation_text(&s->eval, "%s/%s-fold%zu%s", s->base.output, name, fold + 1,
                                       extension);
}

static void add_json_estimate(cJSON *item, const char *against, gft_mean_estimate rate)
{
    json_text(item, "against", against);
    json_number(item, "bd_rate", rate.mean);
    json_number(item, "low", rate.low);
    json_number(item, "high", rate.high);
    json_count(item, "images", rate.count);
}

static void add_json_model(study *s, cJSON *item, const finding *found)
{
    const study_model *model = found->model;
    json_text(item, "name", model->name);
    json_text(item, "file", model_has_file(s, model) ? path_in(s, model->name, 0, ".gftm") : NULL);
    json_text(item, "options", model->options);
    json_count(item, "images", model_images(s, model, 0));
    json_number(item, "bytes", round(model->bytes));
    json_number(item, "edges", model->edges);
    add_json_estimate(json_object(item, "control"), s->models[model->control].name, found->control);
    add_json_estimate(json_object(item, "builtin"), s->eval.codecs[s->model_count].name,
                      found->builtin);
    json_number(item, "pays_after", found->pays_after);
}

static bool write_json(study *s, FILE *out)
{
    const evaluation *eval = &s->eval;
    cJSON *root = json_new();
    json_text(root, "verdict", s->verdict);
    json_text(root, "anchor", eval->anchor->name);
    json_count(root, "folds", s->folds);
    cJSON *comparisons = json_array(root, "comparisons"), *models = json_array(root, "models");
    cJSON *kept = json_array(root, "kept_back"), *warnings = json_array(root, "warnings");
    for (const finding *found = s->findings; found < s->findings + eval->codec_count; found++) {
        if (found->model)
            add_json_model(s, json_object(models, NULL), found);
        if (found->codec == eval->anchor)
            continue;
        cJSON *item = json_object(comparisons, NULL);
        json_text(item, "model", found->codec->name);
        add_json_estimate(item, eval->anchor->name, found->anchor);
        json_number(item, "edges", found->model ? found->model->edges : NAN);
    }
    for (size_t i = 0; i < eval->image_count; i++)
        json_text(kept, NULL, eval->images[i].path);
    for (size_t n = 0; n < eval->note_count; n++)
        json_text(warnings, NULL, eval->notes[n]);
    return json_print(root, out);
}

static bool write_csv(study *s, FILE *out)
{
    return listing_csv(tabulate(s, true), out);
}

static bool write_latex(study *s, FILE *out)
{
    return listing_latex(tabulate(s, false), out);
}

static bool write_points(study *s, FILE *out)
{
    return eval_write_json(&s->eval, out);
}

static bool write_curves(study *s, FILE *out)
{
    return eval_write_svg(&s->eval, out);
}

static bool write_spread(study *s, FILE *out)
{
    return eval_write_spread(&s->eval, out);
}

static bool write_page(study *s, FILE *out)
{
    evaluation *eval = &s->eval;
    html_begin(out, "Do learned graphs pay?");
    for (const char *line = s->verdict; *line;) {
        const size_t size = strcspn(line, "\n");
        html_element(out, line == s->verdict ? "h3" : "p",
                     evaluation_text(eval, "%.*s", (int)size, line));
        line += size + (line[size] != 0);
    }
    fprintf(
        out,
        "<h2>Every model</h2>\n<p>%s A BD-rate is the change in file size at equal PSNR, "
        "averaged over the images; below zero, the model needs fewer bits. Its interval says "
        "how far it could move on other such images, but not with other luck in training.</p>\n",
        describe_split(s));
    bool ok = listing_html(tabulate(s, false), out);
    eval_write_warnings(eval, out);
    study_plot plots[MAX_PLOTS];
    const size_t count = study_plots(s, plots);
    fputs("<div class=\"charts\">\n", out);
    for (size_t p = 0; p < count; p++)
        if (chart_has_points(&plots[p].chart))
            chart_lines(out, &plots[p].chart);
    ok = ok && write_curves(s, out) && write_spread(s, out);
    fputs("</div>\n<h2>Each image</h2>\n", out);
    ok = ok && listing_html(tabulate_images(eval), out);
    fputs("<h2>Commands</h2>\n", out);
    const char *command = "gft-study";
    for (char **word = s->argv + 1; *word && word < s->base.call.operands + 8; word++)
        command = evaluation_text(eval, strchr(*word, ' ') ? "%s '%s'" : "%s %s", command, *word);
    html_element(out, "p",
                 s->base.call.operand_count > 8 ? evaluation_text(eval, "%s ...", command)
                                                : command);
    ok = ok && listing_html(tabulate_codecs(eval), out);
    html_end(out);
    return ok;
}

/* Whole paths, so that the list serves from any folder. */
static void write_list(const study *s, size_t fold, bool of_training, FILE *out)
{
    const index_range kept = fold_scored(s, fold);
    for (size_t i = 0; i < (of_training ? fold_training_count(s, fold) : kept.count); i++) {
        const char *path =
            s->eval.images[of_training ? fold_training_image(s, fold, i) : kept.first + i].path;
        char whole[PATH_MAX];
        fprintf(out, "%s\n", realpath(path, whole) ? whole : path);
    }
}

/* Until there are findings it only checks the path, and `file` is NULL. */
static bool open_output(const study *s, const char *path, FILE **file)
{
    *file = s->findings ? output_open(path) : NULL;
    return s->findings ? *file != NULL : output_check(path);
}

static bool write_fold(study *s, size_t fold)
{
    bool ok = true;
    for (const study_model *model = s->models; ok && model < s->models + s->model_count; model++) {
        const char *path = path_in(s, model->name, fold, ".gftm");
        if (model_has_file(s, model))
            ok = s->findings ? study_save_model(s, model, fold, path) : output_check(path);
    }
    for (int of_training = 0; ok && of_training < 2; of_training++) {
        FILE *file;
        ok = open_output(s, path_in(s, of_training ? "trained-on" : "kept-back", fold, ".txt"),
                         &file);
        if (file) {
            write_list(s, fold, of_training, file);
            ok = output_close(file);
        }
    }
    return ok;
}

static bool write_folder(study *s)
{
    static const struct {
        const char *name;
        study_writer *write;
    } reports[] = {{"study.html", write_page},   {"table.csv", write_csv},
                   {"table.tex", write_latex},   {"bd-rates.svg", write_spread},
                   {"curves.svg", write_curves}, {"points.json", write_points}};
    FILE *file;
    bool ok = true;
    for (size_t fold = 0; ok && fold < s->folds; fold++)
        ok = write_fold(s, fold);
    for (size_t r = 0; ok && r < sizeof reports / sizeof *reports; r++)
        ok = open_output(s, path_in(s, reports[r].name, 0, ""), &file) &&
             (!file || (reports[r].write(s, file) && output_close(file)));
    study_plot plots[MAX_PLOTS];
    for (size_t p = 0, count = study_plots(s, plots); ok && p < count; p++) {
        ok = open_output(s, path_in(s, plots[p].name, 0, ".svg"), &file);
        if (file) {
            chart_lines(file, &plots[p].chart);
            ok = output_close(file);
        }
    }
    return ok && !s->eval.out_of_memory;
}

bool study_check_outputs(study *s)
{
    return output_folder(s->base.output) && write_folder(s);
}

bool study_write(study *s)
{
    return write_folder(s) && (s->base.call.json ? write_json : write_text)(s, output_results());
}
