/* The command line of gft-design. */
#include "tools/gft-design/design.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <string.h>

/* Values that the command line gives in another form than the designer takes. */
typedef struct raw_values {
    const char *rho;
    int kind, likelihood, family;
    uint64_t max_bytes;
    bool has_max_bytes;
    bool trains; /* set by options that only a training takes */
} raw_values;

static void parse(design_request *to, raw_values *raw, int argc, char **argv)
{
    bool *trains = &raw->trains;
    // clang-format off
    const cli_option options[] = {
        {"target", 0, CLI_TEXT, &to->target, "vvc-lfnst|vvc-mts|ecm-nspt|av2-ist|FILE",
         .help = "the codec's slot: a built-in name, or a JSON file"},
        {"print-target", 0, CLI_FLAG, &to->print_target,
         .help = "print the target's JSON, to start your own from"},
        {"output", 'o', CLI_TEXT, &to->output, "FOLDER", .given = trains,
         .help = "where to write the tables, their graphs and the report"},
        {"score", 0, CLI_TEXT, &to->score, "FOLDER", .help = "measure these kernels; train nothing"},
        {"from", 0, CLI_TEXT, &to->from, "FOLDER",
         .help = "kernels to start from, to pull toward and to compare with"},
        {"c-header", 0, CLI_TEXT, &to->header, "FILE", .help = "write the tables as C"},
        {"html", 0, CLI_TEXT, &to->html, "FILE",
         .help = "write a page with each kernel, its graph and what it saves"},

        {"Residuals", .kind = CLI_HEADING},
        {"labels", 0, CLI_TEXT, &to->labels, "FILE",
         .help = "a label for each .npy block, over all such files in order (default 0)"},
        {"step", 0, CLI_REAL, &to->step, "Q", .min = 1e-30, .max = 1e30,
         .help = "the quantiser step of .npy blocks (default their root mean square)"},
        {"holdout", 0, CLI_REAL, &to->options.holdout, "PART", .min = 0, .max = 0.9,
         .given = trains,
         .help = "the part of the files that is kept back to measure the gain (default 0.2)"},
        {"max-memory", 0, CLI_INT, &to->max_memory, "MIB", .min = 1, .max = 1 << 20,
         .help = "past this much of blocks, use an even sample of them (default 128)"},

        {"Method", .kind = CLI_HEADING},
        {"transform", 0, CLI_CHOICE, &raw->kind, GFT_KERNEL_KINDS, .given = trains,
         .help = "a sparse graph's eigenvectors, a covariance's, or any orthonormal kernel "
                 "(default gft)"},
        {"fit", 0, CLI_CHOICE, &raw->likelihood, GFT_FITS, .given = trains,
         .help = "fit graphs to rate and distortion, or only to covariances (default cost)"},
        {"prior", 0, CLI_TEXT, &to->prior, "none|constant|dct:K|adst:K|givens:K|FILE",
         .given = trains, .help = "the first eigenvectors (default none)"},
        {"rho", 0, CLI_TEXT, &raw->rho, "auto|R", .given = trains,
         .help = "the graphs' sparsity penalty, over the mean variance (default auto)"},
        {"effort", 0, CLI_INT, &to->options.effort, "N", .min = 1, .max = 9, .given = trains,
         .help = "1 to 9 (default 5)"},
        {"seed", 0, CLI_UINT64, &to->options.seed, "N", .max = 0x1p53, .given = trains,
         .help = "for the starts and the order of blocks (default 1)"},

        {"Complexity", .kind = CLI_HEADING},
        {"family", 0, CLI_CHOICE, &raw->family, GFT_FAMILIES, .given = &to->options.has_family,
         .help = "the kind of kernel (default the target's)"},
        {"max-multiplies", 0, CLI_REAL, &to->options.budget.multiplies, "M", .max = 1e9,
         .given = trains,
         .help = "for each sample of the worst block shape, besides a primary transform"},
        {"max-bytes", 0, CLI_UINT64, &raw->max_bytes, "B", .max = 0x1p53,
         .given = &raw->has_max_bytes, .help = "for all the tables"},
        {"sweep", 0, CLI_FLAG, &to->options.sweep, .given = trains,
         .help = "also try each family at three sizes"},
        {0},
    };
    // clang-format on
    const cli_program program = {
        "gft-design",
        "RESIDUALS... --target NAME|FILE -o FOLDER [options]\n"
        "RESIDUALS... --target NAME|FILE --score FOLDER [options]\n"
        "--target NAME|FILE --print-target",
        "Designs integer transform kernels for another codec. RESIDUALS are record files (.gftr), "
        "folders of them, or .npy arrays of count x height x width.",
        options,
        "gft-design dumps/ --target vvc-lfnst -o kernels --c-header lfnst.h --html kernels.html\n"
        "gft-design other-dumps/ --target vvc-lfnst --score kernels --from standard\n"
        "gft-design dumps/ --target ecm-nspt -o small --family givens --max-multiplies 8"};
    to->call = cli_parse(&program, argc, argv);
}

void design_request_parse(design_request *request, int argc, char **argv)
{
    raw_values raw = {0};
    *request = (design_request){.options = gft_design_defaults(), .step = NAN, .max_memory = 128};
    parse(request, &raw, argc, argv);
    gft_design_options *options = &request->options;
    options->kind = (gft_kernel_kind)raw.kind;
    options->fit_cost = !raw.likelihood;
    options->family = (gft_family)raw.family;
    options->threads = request->call.threads;
    if (raw.has_max_bytes)
        options->budget.bytes = (double)raw.max_bytes;
    if (raw.rho && strcmp(raw.rho, "auto") != 0)
        options->rho = cli_real("--rho", raw.rho, 0, 1e6);
    if (!request->target)
        cli_usage_error("--target is missing");
    if (request->print_target)
        return;
    if (request->call.operand_count == 0)
        cli_usage_error("no residuals were named");
    if (!request->output == !request->score)
        cli_usage_error("give either -o FOLDER or --score FOLDER");
    if (request->output && strcmp(request->output, "-") == 0)
        cli_usage_error("-o takes a folder, not standard output");
    if (request->score && (raw.trains || options->has_family || raw.has_max_bytes))
        cli_note("--score", "nothing is trained, so the options for training are ignored");
}
