#include "tools/gft-study/study.h"

#include <stdlib.h>
#include <string.h>

/* What lies along a plot: a sweep's index, or this. */
static const size_t EDGES = MAX_SWEEPS;

static double number_in(const char *text)
{
    char *end = NULL;
    const double value = text ? strtod(text, &end) : NAN;
    return text && end != text && !*end ? value : NAN;
}

static double place_along(const study *s, const study_model *model, size_t along)
{
    if (along == EDGES)
        return model->edges;
    return strcmp(s->sweeps[along].option, "images") == 0 ? (double)model_images(s, model, 0)
                                                          : number_in(model->values[along]);
}

static bool is_numeric(const sweep *swept)
{
    size_t numbers = 0;
    for (size_t i = 0; i < swept->values.count; i++)
        numbers += isnan(number_in(swept->values.items[i])) ? 0 : 1;
    return numbers > 1 || strcmp(swept->option, "images") == 0;
}

/* The models of one line differ only in what lies along it, which for edges is a number that sets
 * their penalty. */
static const char *line_of(study *s, const study_model *model, size_t along)
{
    const char *name = model->family;
    for (size_t v = 0; v < s->sweep_count; v++) {
        const sweep *swept = &s->sweeps[v];
        if (model->values[v] && v != along &&
            !(along == EDGES && strcmp(swept->option, "rho") == 0))
            name = evaluation_text(&s->eval, "%s %s=%s", name, swept->option, model->values[v]);
    }
    return name;
}

static void add_point(study *s, chart *plot, chart_series *lines, const char *name,
                      chart_point point)
{
    chart_series *line = lines;
    while (line < lines + plot->count && strcmp(line->name, name) != 0)
        line++;
    if (line == lines + plot->count)
        lines[plot->count++] = (chart_series){.name = name};
    chart_point *points = evaluation_grow(&s->eval, line->points, line->count, sizeof *points);
    if (points) {
        line->points = points;
        points[line->count++] = point;
    }
}

static chart plot_sweep(study *s, size_t along, bool against_controls)
{
    evaluation *eval = &s->eval;
    chart_series *lines = evaluation_alloc(eval, s->model_count, sizeof *lines);
    const char *option = along == EDGES ? "edges a graph" : s->sweeps[along].option;
    chart plot = {evaluation_text(eval, "Against %s, with 95%% intervals",
                                  against_controls ? "the DCT trained alike" : eval->anchor->name),
                  strcmp(option, "images") == 0 ? "training images" : option, "BD-rate (%)", lines,
                  .count = 0};
    double least = INFINITY, most = 0;
    for (size_t m = 0; lines && s->findings && m < s->model_count; m++) {
        const finding *found = &s->findings[m];
        const gft_mean_estimate rate = against_controls ? found->control : found->anchor;
        const double x = place_along(s, found->model, along);
        const double y = !against_controls && found->codec == eval->anchor ? 0 : rate.mean;
        if (isnan(x) || isnan(y))
            continue;
        add_point(s, &plot, lines, line_of(s, found->model, along),
                  (chart_point){x, y, evaluation_text(eval, "%s: %+.2f%%", found->codec->name, y),
                                rate.high - rate.mean});
        least = fmin(least, x);
        most = fmax(most, x);
    }
    plot.log_x = along != EDGES && least > 0 && most >= 8 * least;
    return plot;
}

size_t study_plots(study *s, study_plot plots[MAX_PLOTS])
{
    size_t count = 0;
    bool of_graphs = s->request.added.count > 0;
    for (size_t v = 0; v < s->sweep_count; v++) {
        const sweep *swept = &s->sweeps[v];
        of_graphs |= swept->of_graphs;
        if (is_numeric(swept))
            plots[count++] = (study_plot){swept->option, plot_sweep(s, v, false)};
        if (is_numeric(swept) && study_has_controls(s))
            plots[count++] = (study_plot){evaluation_text(&s->eval, "%s-controls", swept->option),
                                          plot_sweep(s, v, true)};
    }
    if (of_graphs)
        plots[count++] = (study_plot){"edges", plot_sweep(s, EDGES, study_has_controls(s))};
    return count;
}
