/* The command line of gft-learn. */
#include "tools/gft-learn/job.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <string.h>

/* Options that need a second look before they enter the request. */
typedef struct raw_options {
    const char *sources[LEARN_SOURCES];
    const char *rho;
    uint64_t max_cells;
    int criterion;
    bool has_criterion, has_smoothing, has_tolerance, has_cap, free_diagonal;
} raw_options;

static cli_call parse(int argc, char **argv, learn_request *to, raw_options *raw)
{
    const char **out = to->outputs;
    // clang-format off
    const cli_option options[] = {
        {"Input (CSV, .npy or Matrix Market)", .kind = CLI_HEADING},
        {"cov", 0, CLI_TEXT, &raw->sources[LEARN_FROM_COVARIANCE], "FILE",
         .help = "learn from this covariance"},
        {"samples", 0, CLI_TEXT, &raw->sources[LEARN_FROM_SAMPLES], "FILE",
         .help = "learn from these samples, one a row"},
        {"laplacian", 0, CLI_TEXT, &raw->sources[LEARN_FROM_LAPLACIAN], "FILE",
         .help = "take this matrix as it is, to project, compare or decompose it"},
        {"count", 0, CLI_UINT64, &to->count, "M", .min = 2, .max = INFINITY,
         .help = "the number of samples behind --cov, for --rho auto"},
        {"transpose", 0, CLI_FLAG, &to->layout.transposed, .help = "the samples are columns"},
        {"no-centre", 0, CLI_FLAG, &to->no_centre, .help = "do not subtract the samples' mean"},
        {"columns", 0, CLI_TEXT, &to->layout.columns, "LIST",
         .help = "use these columns, by name or number, as in age,3-5 (default all)"},
        {"header", 0, CLI_CHOICE, &to->layout.header, TABLE_ANSWERS,
         .help = "whether a row names the columns (default auto)"},
        {"row-names", 0, CLI_CHOICE, &to->layout.row_names, TABLE_ANSWERS,
         .help = "whether the first column names the rows (default auto)"},
        {"decimal", 0, CLI_CHOICE, &to->layout.decimal, TABLE_DECIMALS,
         .help = "the decimal mark (default auto)"},
        {"delimiter", 0, CLI_CHOICE, &to->layout.delimiter, TABLE_DELIMITERS,
         .help = "what separates cells (default auto)"},
        {"max-cells", 0, CLI_UINT64, &raw->max_cells, "N", .min = 1, .max = INFINITY,
         .help = "refuse a table or a Laplacian of more numbers (default 268435456)"},

        {"Problem", .kind = CLI_HEADING},
        {"prior", 0, CLI_TEXT, &to->prior, "constant|none|dct:K|adst:K|givens:K|FILE",
         .help = "the first eigenvectors; a file has N rows and K columns (default constant)"},
        {"width", 0, CLI_INT, &to->width, "W", .min = 1, .max = GFT_LEARN_MAX_SIZE,
         .help = "the block's width for dct, adst, --structure and ties; N for a path (default: a "
                 "square if N is one, else a path)"},
        {"rotations", 0, CLI_INT, &to->givens_rotations, "J", .min = 1, .max = 1e7,
         .help = "the rotations behind givens:K (default N log2 N)"},
        {"rho", 0, CLI_TEXT, &raw->rho, "auto|R",
         .help = "the penalty, in the covariance's units (default auto; a hundredth of the mean "
                 "variance for --cov without --count, and for gl-sigrep)"},
        {"criterion", 0, CLI_CHOICE, &raw->criterion, "held-out|ebic", .given = &raw->has_criterion,
         .help = "how --rho auto chooses (default held-out for samples, else ebic)"},
        {"no-diagonal-penalty", 0, CLI_FLAG, &raw->free_diagonal,
         .help = "leave the diagonal unpenalised, as scikit-learn does"},
        {"solver", 0, CLI_TEXT, &to->solver, SOLVER_NAMES,
         .help = "only the first two have a prior (default exact, or ggl with --structure)"},
        {"structure", 0, CLI_TEXT, &to->structure, "4|8|FILE",
         .help = "for ggl, cgl and ddgl, the edges allowed: 4-connected, 8-connected, or an N x N "
                 "mask (default all)"},
        {"smoothing", 0, CLI_REAL, &to->settings.smoothing, "A", .min = 1e-9, .max = 1e9,
         .given = &raw->has_smoothing, .help = "alpha of gl-sigrep, whose beta is rho (default 1)"},
        {"tolerance", 0, CLI_REAL, &to->settings.tolerance, "GAP", .min = 1e-15, .max = 1e6,
         .given = &raw->has_tolerance,
         .help = "the duality gap to reach (default: aim at 1e-6 or less, accept 1e-4)"},
        {"max-iterations", 0, CLI_INT, &to->settings.max_iterations, "N", .min = 1, .max = 1e9,
         .given = &raw->has_cap, .help = "give up after so many (default 10000)"},
        {"keep-unfinished", 0, CLI_FLAG, &to->keep_unfinished,
         .help = "write the result even if the gap did not close"},
        {"project", 0, CLI_CHOICE, &to->projection, "exact|greedy", .given = &to->projects,
         .help = "project --laplacian on the prior's cone"},

        {"Output (.csv, .tsv, .npy or .mtx)", .kind = CLI_HEADING},
        {"output", 'o', CLI_TEXT, &out[LEARN_LAPLACIAN], "FILE", .help = "the Laplacian"},
        {"basis", 0, CLI_TEXT, &out[LEARN_BASIS], "FILE",
         .help = "its eigenvectors, one a row, by rising eigenvalue"},
        {"eigenvalues", 0, CLI_TEXT, &out[LEARN_EIGENVALUES], "FILE", .help = "its eigenvalues"},
        {"edges", 0, CLI_TEXT, &out[LEARN_EDGES], "FILE",
         .help = "its edges, as CSV with the columns source,target,weight"},
        {"format", 0, CLI_CHOICE, &to->format, TABLE_FORMATS,
         .help = "the format of the matrices (default: by the file's name; csv for -)"},
        {"compare", 0, CLI_TEXT, &to->reference, "FILE",
         .help = "report relative error, DeltaCon and lambda-distance from this matrix"},
        {"fast", 0, CLI_INT, &to->fast, "J", .min = 1, .max = 1e7,
         .help = "approximate the basis by J Givens rotations, and report the error against J"},
        {"fast-basis", 0, CLI_TEXT, &out[LEARN_FAST_BASIS], "FILE", .help = "their product"},
        {"fast-rotations", 0, CLI_TEXT, &out[LEARN_FAST_ROTATIONS], "FILE",
         .help = "each rotation's two nodes (from 1), cosine, sine and remaining error"},
        {0},
    };
    // clang-format on
    const cli_program program = {
        "gft-learn",
        "--cov FILE | --samples FILE  -o FILE [OPTION]...\n--laplacian FILE [OPTION]...",
        "Learn a sparse graph Laplacian whose first eigenvectors are chosen in advance. It "
        "minimises "
        "Tr(LS) - log det L + rho sum|L_ij|, and reports the duality gap that certifies the "
        "result.",
        options,
        "gft-learn --samples data.csv -o L.npy --edges edges.csv\n"
        "gft-learn --cov S.csv --prior dct:3 --rho 0.5 -o L.mtx --basis basis.npy\n"
        "gft-learn --laplacian L.npy --compare truth.csv --fast 200"};
    return cli_parse(&program, argc, argv);
}

static void refuse_if(bool wrong, const char *message)
{
    if (wrong)
        cli_usage_error("%s", message);
}

static void resolve_source(learn_request *request, const raw_options *raw)
{
    if (request->call.operand_count)
        cli_usage_error("'%s' needs --cov, --samples or --laplacian before it",
                        request->call.operands[0]);
    int given = 0;
    for (int k = 0; k < LEARN_SOURCES; k++) {
        if (raw->sources[k]) {
            request->source = (learn_source)k;
            request->input = raw->sources[k];
            given++;
        }
    }
    refuse_if(given != 1, "give one of --cov, --samples and --laplacian");
    bool samples = request->source == LEARN_FROM_SAMPLES;
    bool learns = request->source != LEARN_FROM_LAPLACIAN;
    refuse_if(!samples && (request->layout.transposed || request->no_centre),
              "--transpose and --no-centre need --samples");
    refuse_if(request->count && request->source != LEARN_FROM_COVARIANCE, "--count needs --cov");
    refuse_if(learns && request->projects, "--project needs --laplacian");
    refuse_if(!learns && request->prior && !request->projects,
              "with --laplacian, --prior needs --project");
    refuse_if(!learns && (raw->rho || request->solver || request->structure || raw->free_diagonal ||
                          raw->has_tolerance || raw->has_cap),
              "--laplacian learns nothing, so it takes no option of a solver");
    request->layout.square = !samples;
    request->layout.max_cells = raw->max_cells < SIZE_MAX ? (size_t)raw->max_cells : SIZE_MAX;
}

static void resolve_solver(learn_request *request, const raw_options *raw)
{
    gft_learn_settings *settings = &request->settings;
    settings->solver = structure_solver(&request->solver, request->structure);
    refuse_if(raw->has_smoothing && settings->solver != GFT_SOLVER_SIGREP,
              "--smoothing needs --solver gl-sigrep");
    settings->penalise_diagonal = !raw->free_diagonal;
    bool baseline = settings->solver > GFT_SOLVER_PROJ_LASSO;
    if (baseline && request->prior && strcmp(request->prior, "none") != 0)
        cli_warning("--prior", "the solver %s has no prior, and ignores it", request->solver);
    if (baseline || (request->source == LEARN_FROM_LAPLACIAN && !request->projects))
        request->prior = "none";
    if (!request->prior)
        request->prior = "constant";
}

static void check_prior(const learn_request *request)
{
    gft_prior prior;
    gft_prior_kind kind = gft_prior_parse(request->prior, &prior) ? GFT_PRIOR_VECTORS : prior.kind;
    if (request->width && kind != GFT_PRIOR_DCT && kind != GFT_PRIOR_ADST && !request->structure &&
        !request->outputs[LEARN_BASIS])
        cli_warning("--width", "is ignored, since the prior is not dct:K or adst:K");
    if (request->givens_rotations && kind != GFT_PRIOR_GIVENS)
        cli_warning("--rotations", "is ignored, since the prior is not givens:K");
}

static void resolve_rho(learn_request *request, const raw_options *raw)
{
    bool samples = request->source == LEARN_FROM_SAMPLES;
    bool sigrep = request->settings.solver == GFT_SOLVER_SIGREP;
    request->auto_rho =
        raw->rho ? strcmp(raw->rho, "auto") == 0 : (samples || request->count) && !sigrep;
    request->has_rho = raw->rho && !request->auto_rho;
    if (request->has_rho)
        request->settings.rho = cli_real("--rho", raw->rho, 0, INFINITY);
    refuse_if(sigrep && raw->rho && request->settings.rho == 0,
              "gl-sigrep needs a number above 0 for --rho");
    refuse_if(request->auto_rho && !samples && !request->count,
              "--rho auto with --cov needs the number of samples: pass --count");
    refuse_if(raw->has_criterion && !request->auto_rho, "--criterion needs --rho auto");
    request->by_ebic = raw->has_criterion ? raw->criterion == 1 : !samples;
    refuse_if(!request->by_ebic && !samples, "--criterion held-out needs --samples");
}

static void check_outputs(const learn_request *request)
{
    const char *const *outputs = request->outputs;
    bool any = request->reference || request->fast;
    for (int k = 0; k < LEARN_OUTPUTS; k++) {
        any = any || outputs[k];
        if (outputs[k] && k != LEARN_EDGES && !request->format && !table_format_of(outputs[k]))
            cli_usage_error(
                "%s: the name must end in .csv, .tsv, .npy or .mtx, or --format must say which",
                outputs[k]);
    }
    refuse_if(!any, "name an output with -o");
    refuse_if(!request->fast && (outputs[LEARN_FAST_BASIS] || outputs[LEARN_FAST_ROTATIONS]),
              "--fast-basis and --fast-rotations need --fast");
}

learn_request learn_parse(int argc, char **argv)
{
    learn_request request = {.layout = {.has_flags = true, .has_limit_flag = true},
                             .settings = gft_learn_defaults()};
    raw_options raw = {.max_cells = 1 << 28};
    request.call = parse(argc, argv, &request, &raw);
    resolve_source(&request, &raw);
    resolve_solver(&request, &raw);
    resolve_rho(&request, &raw);
    check_outputs(&request);
    check_prior(&request);
    return request;
}
