/* gft-inspect: shows what is in a model or a stream, and exports a model's transforms. */
#include "learn/gftexport.h"
#include "tools/gft-inspect/export.h"
#include "tools/gft-inspect/model_report.h"
#include "tools/gft-inspect/stack_report.h"
#include "tools/gft-inspect/stream_report.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/image.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct request {
    cli_call call;
    const char *name, *model, *set;
    const char *html, *png, *npy, *header, *prefix;
    int top, order, bits;
    uint64_t chunk;
    image_limits limits;
} request;

static bool is_identifier(const char *text)
{
    for (const char *c = text; *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '_')
            return false;
    return !isdigit((unsigned char)*text);
}

static request parse(int argc, char **argv)
{
    request r = {.prefix = "gft", .top = GFT_MAX_CLASSES, .bits = 8};
    r.limits = image_default_limits();
    const cli_option options[] = {
        {"html", 0, CLI_TEXT, &r.html, "FILE", .help = "write one self-contained page"},
        {"png", 0, CLI_TEXT, &r.png, "FOLDER",
         .help = "draw a model's graphs and bases, or a stream's blocks and classes"},

        {.name = "For a model", .kind = CLI_HEADING},
        {"set", 0, CLI_TEXT, &r.set, "NAME",
         .help = "cover one set of classes, such as luma8 (default all)"},
        {"top", 0, CLI_INT, &r.top, "N", .help = "draw only the first N classes of each set",
         .min = 1, .max = GFT_MAX_CLASSES},
        {"order", 0, CLI_CHOICE, &r.order, "use|gain",
         .help = "draw classes by use (the default) or by gain over the DCT"},
        {"npy", 0, CLI_TEXT, &r.npy, "FOLDER",
         .help = "write Laplacians, bases, spectra and covariances as NumPy arrays"},
        {"c-header", 0, CLI_TEXT, &r.header, "FILE", .help = "write the bases as integer matrices"},
        {"bits", 0, CLI_INT, &r.bits, "N",
         .help = "the width of those integers with their sign, 6 to 16 (default 8)",
         .min = GFT_INTEGER_MIN_BITS, .max = GFT_INTEGER_MAX_BITS},
        {"prefix", 0, CLI_TEXT, &r.prefix, "NAME",
         .help = "how the header's names start (default gft)"},

        {.name = "For a stream", .kind = CLI_HEADING},
        {"model", 'm', CLI_TEXT, &r.model, "MODEL",
         .help = "the model that it was made with (default builtin)"},
        {"chunk", 0, CLI_UINT64, &r.chunk, "N",
         .help = "of a stack, the chunk whose bases to show, which --npy exports (default 0)",
         .max = INFINITY},
        IMAGE_LIMIT_OPTIONS(&r.limits),
        {0},
    };
    const cli_program program = {
        "gft-inspect", "MODEL|STREAM|builtin [OPTION]...",
        "Show what is in a model or a stream, and export a model's transforms. For a model it "
        "lists each class's use, density, duality gap and coding gain; for a stream, the header, "
        "where the bits went, and the blocks.",
        options,
        "gft-inspect builtin --html builtin.html\n"
        "gft-inspect photos.gftm --set luma8 --c-header luma8.h --bits 8\n"
        "gft-inspect sensor.gftm --html bands.html\n"
        "gft-inspect photo.gft -m photos.gftm --png maps"};
    r.call = cli_parse(&program, argc, argv);
    if (r.call.operand_count != 1)
        cli_usage_error("name one model, one stream, or builtin");
    if (!is_identifier(r.prefix))
        cli_usage_error("--prefix: '%s' cannot start a name in C", r.prefix);
    r.name = input_name(r.call.operands[0]);
    return r;
}

static bool outputs_are_writable(const request *r)
{
    return (!r->png || output_folder(r->png)) && (!r->npy || output_folder(r->npy)) &&
           (!r->html || output_check(r->html)) && (!r->header || output_check(r->header));
}

static stack_request request_for_stack(const request *r)
{
    if (r->header)
        cli_usage_error("--c-header is for models of pictures, which %s is not", r->name);
    return (stack_request){r->name, r->model, r->set,   r->html,         r->png,
                           r->npy,  r->top,   r->chunk, r->call.threads, r->call.json};
}

static bool show_model(const request *r, const gft_model *model)
{
    if (r->model)
        cli_usage_error("%s is a model; --model is for streams", r->name);
    if (gft_as_stack_model(model)) {
        const stack_request stack = request_for_stack(r);
        return outputs_are_writable(r) && stack_model_show(&stack, model);
    }
    class_choice choice = {r->top, r->order == 1};
    if (!outputs_are_writable(r) || !blas_reserve(1))
        return false;
    model_facts facts;
    bool ok = facts_gather(model, r->name, r->set, r->bits, &facts) &&
              (!r->header || export_header(&facts, r->header, r->prefix)) &&
              (!r->npy || export_npy(&facts, r->npy)) &&
              (!r->png || model_write_sheets(&facts, choice, r->png)) &&
              (!r->html || model_write_html(&facts, choice, r->html)) &&
              (r->call.json ? model_write_json : model_write_text)(&facts, output_results());
    facts_free(&facts);
    return ok;
}

/* Without its model, a stream still shows its header, unless more than that was asked for. */
static bool decode_stream(const request *r, const input_bytes *bytes, stream_stats *stats)
{
    const gft_model *model = model_file_load(r->model);
    if (!model)
        return false;
    gft_decode_options options = gft_decode_defaults();
    options.max_pixels = r->limits.max_pixels;
    options.max_metadata = r->limits.max_metadata;
    gft_status status = stream_stats_decode(stats, bytes, model, options);
    model_file_close(model);
    if (status != GFT_WRONG_MODEL)
        return status == GFT_OK || cli_error(r->name, "%s", gft_status_text(status));
    if (r->model || r->html || r->png)
        return cli_error(r->name,
                         "it was made with another model, whose id ends in %08x; give "
                         "that with -m",
                         stats->header.model_id);
    cli_warning(r->name, "give its model with -m to see its bits and blocks");
    return true;
}

static bool show_stream(const request *r, const input_bytes *bytes)
{
    if (gft_is_chunked(bytes->data, bytes->size)) {
        const stack_request stack = request_for_stack(r);
        return outputs_are_writable(r) && stack_stream_show(&stack, bytes);
    }
    stream_stats stats = {.name = r->name, .bytes = bytes->size};
    gft_status status = gft_header_read(&stats.header, bytes->data, bytes->size);
    if (status != GFT_OK)
        return cli_error(r->name, "%s",
                         status == GFT_NOT_A_STREAM ? "not a gft model or stream"
                                                    : gft_status_text(status));
    if (r->npy || r->header || r->set)
        cli_usage_error("%s is a stream; --npy, --c-header and --set are for models", r->name);
    bool ok = outputs_are_writable(r) && decode_stream(r, bytes, &stats) &&
              (!r->png || stream_write_maps(&stats, r->png)) &&
              (!r->html || stream_write_html(&stats, r->html)) &&
              (r->call.json ? stream_write_json : stream_write_text)(&stats, output_results());
    stream_stats_free(&stats);
    return ok;
}

static bool show_file(const request *r, const char *path)
{
    input_bytes bytes;
    if (!input_read(path, &bytes))
        return false;
    gft_model *model = NULL;
    gft_status status = gft_model_open(bytes.data, bytes.size, &model);
    bool ok = status == GFT_OK            ? show_model(r, model)
              : status == GFT_NOT_A_MODEL ? show_stream(r, &bytes)
                                          : cli_error(r->name, "%s", gft_status_text(status));
    gft_model_close(model);
    free(bytes.data);
    return ok;
}

int main(int argc, char **argv)
{
    blas_use_one_thread();
    request r = parse(argc, argv);
    const char *path = r.call.operands[0];
    return cli_finish(strcmp(path, "builtin") == 0 ? show_model(&r, gft_model_builtin())
                                                   : show_file(&r, path));
}
