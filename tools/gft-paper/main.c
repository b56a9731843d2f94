/* Repeats the experiments of Bagheri, Cheung, Ortega and Wang, and prints them as Markdown. */
#include "codec/gftbase.h"
#include "tools/gft-paper/paper.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/options.h"

#include <math.h>
#include <stdlib.h>

enum {
    TUNING_DRAWS = 10, /* made first, and never scored */
    RHOS = 2
};

typedef struct experiment {
    random_draw *draws;
    size_t count;
    penalties settings[RHOS];
    cJSON *json; /* the array of results, or NULL to print tables */
} experiment;

static void print_row(const paper_method *method, const estimate *scores)
{
    printf("| %s |", method->name);
    for (int m = 0; m < METRICS; m++) {
        int decimals = m == METRICS - 1 ? 2 : 3;
        printf(" %.*f ± %.*f |", decimals, scores[m].mean, decimals, scores[m].error);
        printf(method->published[m] > 0 ? " %.4g |" : " |", method->published[m]);
    }
    putchar('\n');
}

static void add_row(cJSON *results, int number, double rho, const paper_method *method,
                    const estimate *scores)
{
    static const char *const names[] = {"relative_error", "deltacon", "lambda_distance"};
    cJSON *row = json_object(results, NULL);
    json_count(row, "table", (uint64_t)number);
    json_number(row, "rho", rho);
    json_text(row, "method", method->name);
    for (int m = 0; m < METRICS; m++) {
        cJSON *metric = json_object(row, names[m]);
        json_number(metric, "mean", scores[m].mean);
        json_number(metric, "standard_error", scores[m].error);
        json_number(metric, "published", method->published[m] > 0 ? method->published[m] : NAN);
    }
}

static bool run_table(const experiment *run, int number, const penalties *given)
{
    if (!run->json)
        printf("\nTable %d, rho = %.3g%s\n\n| Method | Relative error | Paper | DeltaCon | Paper | "
               "Lambda-distance | Paper |\n|---|---|---|---|---|---|---|\n",
               number, given->rho, given == run->settings ? " (the paper's)" : "");
    for (const paper_method *method = number == 1 ? TABLE_1 : TABLE_2; method->name; method++) {
        estimate scores[METRICS];
        if (!method_score(method, given, run->draws + TUNING_DRAWS, run->count, scores))
            return false;
        if (run->json)
            add_row(run->json, number, given->rho, method, scores);
        else
            print_row(method, scores);
    }
    return true;
}

static bool prepare(experiment *run)
{
    run->draws = gft_alloc(TUNING_DRAWS + run->count, sizeof *run->draws);
    bool ok = run->draws;
    unsigned short random[3] = {2021, 0, 0};
    for (size_t k = 0; ok && k < TUNING_DRAWS + run->count; k++)
        ok = draw_make(random, &run->draws[k]);
    if (!ok)
        return cli_out_of_memory(NULL);
    if (!method_tune_sigrep(run->draws, TUNING_DRAWS, &run->settings[0]))
        return false;
    run->settings[1] = run->settings[0];
    run->settings[0].rho = exp(-6);
    run->settings[1].rho = 0.05;
    return true;
}

static bool run_tables(const experiment *run)
{
    if (!run->json)
        printf(
            "Means of %zu draws, with standard errors. GL-SigRep has alpha = %g and beta = %g.\n",
            run->count, run->settings[0].alpha, run->settings[0].beta);
    for (int k = 0; k < 2 * RHOS; k++)
        if (!run_table(run, 1 + k / RHOS, &run->settings[k % RHOS]))
            return false;
    if (!run->json)
        puts("\ndocs/reference/paper.md says what reproduces and what does not.");
    return true;
}

int main(int argc, char **argv)
{
    int draws = 100;
    const char *figure = NULL;
    const cli_option options[] = {
        {"draws", 0, CLI_INT, &draws, "N", .help = "graphs to average over (default 100)", .min = 2,
         .max = 1000},
        {"figure", 0, CLI_TEXT, &figure, "FILE", .help = "write the figure as a PNG"},
        {0},
    };
    const cli_program program = {"paper", "[OPTION]...", "Repeat the paper's experiments.", options,
                                 NULL};
    cli_call call = cli_parse(&program, argc, argv);
    if (call.operand_count)
        cli_usage_error("'%s' is not an option", call.operands[0]);
    blas_use_one_thread();

    cJSON *root = call.json ? json_new() : NULL;
    experiment run = {.count = (size_t)draws,
                      .json = call.json ? json_array(root, "results") : NULL};
    bool ok = prepare(&run) && run_tables(&run) &&
              (!figure || figure_write(figure, &run.draws[TUNING_DRAWS], run.settings, RHOS));
    if (ok && call.json)
        ok = json_print(root, stdout);
    else
        cJSON_Delete(root);
    free(run.draws);
    return cli_finish(ok);
}
