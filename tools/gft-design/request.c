/* The command line of gft-design. */
#include "tools/gft-design/loop.h"
#include "tools/lib/cli/message.h"

#include <math.h>
#include <string.h>

/* Values that the command line gives in another form than the designer takes. */
typedef struct raw_values {
    const char *rho, *qps, *size, *format;
    double fps;
    int kind, likelihood, family;
    uint64_t max_bytes;
    bool has_max_bytes;
    bool trains, loops; /* set by options that only a training, or only the loop, takes */
} raw_values;

static void parse(design_request *to, raw_values *raw, int argc, char **argv)
{
    bool *trains = &raw->trains, *loops = &raw->loops;
    // clang-format off
    const cli_option options[] = {
        {"target", 0, CLI_TEXT, &to->target, DESIGN_TARGETS "|FILE",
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

        {"The loop", .kind = CLI_HEADING},
        {"clips", 0, CLI_FLAG, &to->has_clips,
         .help = "the operands are pictures or clips, for --encoder to code"},
        {"encoder", 0, CLI_TEXT, &to->encoder, "COMMAND", .given = loops,
         .help = "with {in}, {out}, {recon}, {q}, {tables} and {residuals}, and perhaps {width}, "
                 "{height}, {depth}, {chroma}, {frames} and {fps}"},
        {"qps", 0, CLI_TEXT, &raw->qps, "Q,Q...", .given = loops,
         .help = "the values of {q} (default 22,27,32,37)"},
        {"rounds", 0, CLI_INT, &to->rounds, "N", .min = 1, .max = DESIGN_MAX_ROUNDS, .given = loops,
         .help = "of encoding and training; the best is kept (default 3)"},
        {"test", 0, CLI_TEXTS, &to->tests, "FILE|FOLDER", .given = loops,
         .help = "clips for the final figure; may be repeated (default: kept back from the others)"},
        {"work", 0, CLI_TEXT, &to->work, "FOLDER", .given = loops,
         .help = "keep the encodes here, for later runs too (default: in the output, until the end)"},
        COMMAND_TIMEOUT_OPTION(&to->timeout),
        {"format", 0, CLI_TEXT, &raw->format, "FORMAT", .given = loops,
         .help = "of raw clips, and that pictures are given in, such as " FRAME_FORMAT_EXAMPLES
                 " (default: from the name, or 420)"},
        {"size", 0, CLI_TEXT, &raw->size, "WxH", .given = loops,
         .help = "of raw clips (default: from the name)"},
        {"fps", 0, CLI_REAL, &raw->fps, "RATE", .min = 0.001, .max = 1e6, .given = loops,
         .help = "frames a second (default: from the header or the name)"},
        {"frames", 0, CLI_UINT64, &to->frames, "N", .min = 1, .max = INFINITY, .given = loops,
         .help = "code only the first frames of each clip"},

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
        "--clips CLIPS... --target NAME|FILE --encoder COMMAND -o FOLDER [options]\n"
        "--clips CLIPS... --target NAME|FILE --encoder COMMAND --score FOLDER [options]\n"
        "--target NAME|FILE --print-target",
        "Designs integer transform kernels for another codec. RESIDUALS are record files (.gftr), "
        "folders of them, or .npy arrays of count x height x width. With --clips, the encoder "
        "itself "
        "supplies them and measures the kernels. CLIPS are pictures, y4m or YUV files, or folders.",
        options,
        "gft-design dumps/ --target vvc-lfnst -o kernels --c-header lfnst.h --html kernels.html\n"
        "gft-design other-dumps/ --target vvc-lfnst --score kernels --from standard\n"
        "gft-design dumps/ --target ecm-nspt -o small --family givens --max-multiplies 8\n"
        "gft-design --clips photos/ --target vvc-lfnst -o kernels --encoder 'enc -q {q} -i {in} "
        "-b {out} -o {recon} --tables {tables} --dump {residuals}'"};
    to->call = cli_parse(&program, argc, argv);
}

static void read_qps(design_request *request, const char *list)
{
    for (const char *at = list;; at++) {
        char word[32];
        const int length = (int)strcspn(at, ",");
        if (request->qp_count == DESIGN_MAX_QPS || length >= (int)sizeof word)
            cli_usage_error("--qps takes 2 to %d numbers, as in 22,27,32,37", DESIGN_MAX_QPS);
        snprintf(word, sizeof word, "%.*s", length, at);
        const double qp = cli_real("--qps", word, -1e6, 1e6);
        for (size_t i = 0; i < request->qp_count; i++)
            if (request->qps[i] == qp)
                cli_usage_error("--qps has %g twice", qp);
        request->qps[request->qp_count++] = qp;
        if (!*(at += length))
            break;
    }
    if (request->qp_count < 2)
        cli_usage_error("--qps takes 2 to %d numbers, as in 22,27,32,37", DESIGN_MAX_QPS);
}

static void read_loop(design_request *request, const raw_values *raw)
{
    if (!request->encoder)
        cli_usage_error("--clips needs --encoder");
    if (request->labels || !isnan(request->step) || request->options.sweep)
        cli_usage_error("--labels, --step and --sweep do not go with --clips");
    if (request->score && request->tests.count > 0)
        cli_usage_error("with --score every clip tests, so leave out --test");
    loop_check_command(request->encoder);
    read_qps(request, raw->qps ? raw->qps : "22,27,32,37");
    if (raw->size && !clip_size_parse(raw->size, &request->raw))
        cli_usage_error("--size: '%s' is no size such as 832x480", raw->size);
    if (raw->format && !frame_format_parse(raw->format, &request->raw.format))
        cli_usage_error("--format: '%s' is no format such as " FRAME_FORMAT_EXAMPLES, raw->format);
    if (raw->fps > 0)
        clip_set_rate(&request->raw, raw->fps);
}

void design_request_parse(design_request *request, int argc, char **argv)
{
    raw_values raw = {0};
    *request = (design_request){.options = gft_design_defaults(),
                                .step = NAN,
                                .max_memory = 128,
                                .rounds = 3,
                                .frames = UINT64_MAX};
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
        cli_usage_error("no %s were named", request->has_clips ? "clips" : "residuals");
    if (request->has_clips)
        read_loop(request, &raw);
    else if (raw.loops || request->timeout > 0)
        cli_usage_error("--encoder and the other options of the loop need --clips");
    if (!request->output == !request->score)
        cli_usage_error("give either -o FOLDER or --score FOLDER");
    if (request->output && strcmp(request->output, "-") == 0)
        cli_usage_error("-o takes a folder, not standard output");
    if (request->score && (raw.trains || options->has_family || raw.has_max_bytes))
        cli_note("--score", "nothing is trained, so the options for training are ignored");
}
