#include "tools/gft-eval/request.h"

#include <string.h>

static void check_operands(const eval_request *request, const study *run)
{
    size_t count = request->call.operand_count;
    if (!request->bd && count == 0)
        cli_usage_error("name the images or folders to score");
    if (request->bd && count != 2)
        cli_usage_error("--bd takes two tables, the anchor's and the test's");
    if (request->bd && (request->models.count || request->anchors.count ||
                        request->encoders.count || request->against || request->steps ||
                        request->html || request->csv || request->svg || request->compressai))
        cli_usage_error("--bd compares two tables and prints the result; it takes no codecs and "
                        "writes no reports");
    if (request->bd && (run->metric != GFT_METRIC_PSNR || run->grey))
        cli_usage_error("--bd reads the column psnr; --metric and --grey are for images");
}

void eval_parse(int argc, char **argv, eval_request *request, study *run)
{
    *request = (eval_request){.crops = 3};
    *run = (study){.effort = gft_encode_defaults().effort, .limits = image_default_limits()};
    int which = GFT_METRIC_PSNR, method = GFT_BD_PCHIP;
    const cli_option options[] = {
        {.name = "Codecs", .kind = CLI_HEADING},
        {"model", 'm', CLI_TEXTS, &request->models, "MODEL",
         .help = "a model to score (default builtin); repeat it to compare the first with others, "
                 "such as a DCT control"},
        {"steps", 0, CLI_TEXT, &request->steps, "LIST",
         .help = "the models' quantiser steps (default 8,14,24,42,64)"},
        {"effort", 0, CLI_INT, &run->effort, "N",
         .help = "the models' effort, 1 to 9 (default as in gft-encode)", .min = 1, .max = 9},
        {"against", 0, CLI_TEXT, &request->against, "LIST",
         .help = "peers: jpeg (the default), webp[:METHOD], avif[:SPEED], jxl[:EFFORT], jpeg2000, "
                 "or none"},
        {"anchor", 0, CLI_TEXTS, &request->anchors, "FILE",
         .help = "compare with stored curves: JSON for each image, or a table of one mean curve; "
                 "may be repeated"},
        {"encode", 0, CLI_TEXTS, &request->encoders, "NAME=COMMAND",
         .help = "add a codec; the command may hold {in}, {out} and {q}, and {in.ppm} or "
                 "{out.heic} picks an extension"},
        {"decode", 0, CLI_TEXTS, &request->decoders, "NAME=COMMAND",
         .help = "the added codec's decoder"},
        {"identify", 0, CLI_TEXTS, &request->versions, "NAME=COMMAND",
         .help = "a command that prints the added codec's version"},
        {"settings", 0, CLI_TEXTS, &request->settings, "NAME=LIST",
         .help = "the values of {q} for an added codec, or other qualities for a peer"},

        {.name = "Images", .kind = CLI_HEADING},
        {"grey", 0, CLI_FLAG, &run->grey, NULL, .help = "score grey copies (BT.601 luma)"},
        {"strict", 0, CLI_FLAG, &run->strict, NULL,
         .help = "stop at an unreadable image, a missing peer or a peer's failure"},
        IMAGE_LIMIT_OPTIONS(&run->limits),

        {.name = "Comparison", .kind = CLI_HEADING},
        {"metric", 0, CLI_CHOICE, &which, "psnr|psnr-y|psnr-ycbcr|ssim|ms-ssim",
         .help = "the measure that leads the report (default psnr)"},
        {"method", 0, CLI_CHOICE, &method, "pchip|akima|cubic",
         .help = "how BD-rates interpolate (default pchip)"},
        {"bd", 0, CLI_FLAG, &request->bd, NULL,
         .help = "compare two tables with the columns bpp and psnr"},

        {.name = "Reports", .kind = CLI_HEADING},
        {"html", 0, CLI_TEXT, &request->html, "FILE", .help = "write one self-contained page"},
        {"crops", 0, CLI_INT, &request->crops, "N",
         .help = "images that the page shows side by side (default 3)", .max = 100},
        {"svg", 0, CLI_TEXT, &request->svg, "FILE", .help = "draw the mean curves"},
        {"csv", 0, CLI_TEXT, &request->csv, "FILE",
         .help = "write a row for each image, codec and setting"},
        {"compressai", 0, CLI_TEXT, &request->compressai, "FOLDER",
         .help = "write each codec's mean curve in the layout of CompressAI's result files"},
        {0},
    };
    const cli_program program = {
        "gft-eval", "IMAGE|FOLDER|@LIST... [OPTION]...\n--bd ANCHOR.csv TEST.csv [OPTION]...",
        "Measure rate-distortion curves and BD-rates of models and other codecs. Rates are the "
        "bytes of whole files, and qualities are measured on decoded pictures. A BD-rate below "
        "zero means that the model needs fewer bits.",
        options,
        "gft-eval photos --against jpeg,webp,avif --html report.html\n"
        "gft-eval photos -m learned.gftm -m dct.gftm\n"
        "gft-eval --bd anchor.csv test.csv"};
    request->call = cli_parse(&program, argc, argv);
    run->threads = request->call.threads;
    run->metric = (gft_metric)which;
    run->method = (gft_bd_method)method;
    check_operands(request, run);
}
