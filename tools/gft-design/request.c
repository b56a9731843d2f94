#include "tools/gft-design/request.h"

#include "tools/lib/cli/json.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/table/prior_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TRANSFORMS "gft|klt|free"
#define FITS "cost|likelihood"
#define FAMILIES "dense|secondary|separable|givens"

/* `trains` is set by any option that only a training takes. */
static void parse(design_request *to, const char **rho, bool *trains, int argc, char **argv)
{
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
        {"holdout", 0, CLI_REAL, &to->holdout, "PART", .min = 0, .max = 0.9, .given = trains,
         .help = "the part of the files that is kept back to measure the gain (default 0.2)"},
        {"max-memory", 0, CLI_INT, &to->max_memory, "MIB", .min = 1, .max = 1 << 20,
         .help = "past this much of blocks, use an even sample of them (default 128)"},

        {"Method", .kind = CLI_HEADING},
        {"transform", 0, CLI_TEXT, &to->transform, TRANSFORMS, .given = trains,
         .help = "a sparse graph's eigenvectors, a covariance's, or any orthonormal kernel "
                 "(default gft)"},
        {"fit", 0, CLI_TEXT, &to->fit, FITS, .given = trains,
         .help = "fit graphs to rate and distortion, or only to covariances (default cost)"},
        {"prior", 0, CLI_TEXT, &to->prior, "none|constant|dct:K|adst:K|givens:K|FILE",
         .given = trains, .help = "the first eigenvectors (default none)"},
        {"rho", 0, CLI_TEXT, rho, "auto|R", .given = trains,
         .help = "the graphs' sparsity penalty, over the mean variance (default auto)"},
        {"effort", 0, CLI_INT, &to->effort, "N", .min = 1, .max = 9, .given = trains,
         .help = "1 to 9 (default 5)"},
        {"seed", 0, CLI_UINT64, &to->seed, "N", .max = 0x1p53, .given = trains,
         .help = "for the starts and the order of blocks (default 1)"},

        {"Complexity", .kind = CLI_HEADING},
        {"family", 0, CLI_TEXT, &to->family, FAMILIES, .given = trains,
         .help = "the kind of kernel (default the target's)"},
        {"max-multiplies", 0, CLI_REAL, &to->max_multiplies, "M", .max = 1e9,
         .given = &to->has_max_multiplies,
         .help = "for each sample of the worst block shape, besides a primary transform"},
        {"max-bytes", 0, CLI_UINT64, &to->max_bytes, "B", .max = 0x1p53,
         .given = &to->has_max_bytes, .help = "for all the tables"},
        {"sweep", 0, CLI_FLAG, &to->sweep, .given = trains,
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
    const char *rho = NULL;
    bool trains = false;
    *request = (design_request){
        .rho = NAN, .step = NAN, .holdout = 0.2, .seed = 1, .effort = 5, .max_memory = 128};
    parse(request, &rho, &trains, argc, argv);
    if (request->transform)
        cli_choice("--transform", request->transform, TRANSFORMS);
    if (request->fit)
        cli_choice("--fit", request->fit, FITS);
    if (request->family)
        cli_choice("--family", request->family, FAMILIES);
    if (rho && strcmp(rho, "auto") != 0)
        request->rho = cli_real("--rho", rho, 0, 1e6);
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
    if (request->score && (trains || request->has_max_multiplies || request->has_max_bytes))
        cli_note("--score", "nothing is trained, so the options for training are ignored");
}

static bool add_prior(cJSON *options, const char *text)
{
    gft_prior prior;
    table vectors;
    const bool ok = prior_read(text, &prior, &vectors);
    if (ok && prior.kind == GFT_PRIOR_VECTORS) {
        cJSON *list = json_array(options, "prior");
        for (size_t k = 0; k < vectors.rows; k++) {
            cJSON *vector = json_array(list, NULL);
            for (size_t i = 0; i < vectors.columns; i++)
                json_number(vector, NULL, vectors.values[k * vectors.columns + i]);
        }
    } else {
        json_text(options, "prior", text);
    }
    table_free(&vectors);
    return ok;
}

char *design_request_options(const design_request *request)
{
    cJSON *options = json_new();
    json_text(options, "transform", request->transform);
    json_text(options, "fit", request->fit);
    json_text(options, "family", request->family);
    json_number(options, "rho", request->rho);
    json_number(options, "max_multiplies",
                request->has_max_multiplies ? request->max_multiplies : NAN);
    json_number(options, "max_bytes", request->has_max_bytes ? (double)request->max_bytes : NAN);
    json_bool(options, "sweep", request->sweep);
    json_number(options, "holdout", request->holdout);
    json_number(options, "effort", request->effort);
    json_count(options, "seed", request->seed);
    json_number(options, "threads", request->call.threads);
    if (request->prior && !add_prior(options, request->prior)) {
        cJSON_Delete(options);
        return NULL;
    }
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory) {
        cJSON_Delete(options);
        cli_out_of_memory(NULL);
        return NULL;
    }
    const bool printed = json_print(options, memory);
    const bool whole = !ferror(memory);
    if ((fclose(memory) == 0 && whole && text) ? printed : cli_out_of_memory(NULL))
        return text;
    free(text);
    return NULL;
}
