/* What the files of gft-design share. Each function that can fail reports its errors. */
#ifndef GFT_TOOLS_DESIGN_H
#define GFT_TOOLS_DESIGN_H

#include "codec/gft.h"
#include "learn/design/designer.h"
#include "tools/lib/cli/options.h"
#include "tools/lib/clip/clip.h"
#include "tools/lib/report/listing.h"

#define DESIGN_TARGETS "vvc-lfnst|vvc-mts|ecm-nspt|av2-ist|av2-ddt"

enum {
    DESIGN_MAX_QPS = 16,
    DESIGN_MAX_ROUNDS = 32
};

typedef struct loop_result loop_result;

typedef struct design_request {
    cli_call call;
    gft_design_options options; /* all but the prior, which may be a file */
    const char *target, *output, *from, *score, *header, *html, *labels, *prior;
    double step; /* NaN if not given */
    int max_memory;
    bool print_target;

    bool has_clips; /* the operands are clips, and the rest is for the loop */
    const char *encoder, *work;
    cli_texts tests;
    double qps[DESIGN_MAX_QPS], timeout;
    size_t qp_count;
    int rounds;
    uint64_t frames;
    clip_shape raw; /* zeros where the options are silent */
} design_request;

/* Exits with status 2 on a wrong call. */
void design_request_parse(design_request *request, int argc, char **argv);

/* These give a designer what the command line names. */
bool design_load_target(gft_designer *designer, const design_request *request);
bool design_load_residuals(gft_designer *designer, const design_request *request);

/* Scores *kernels, or designs them if that is NULL, and shows the progress. */
bool design_compute(gft_designer *designer, const gft_design_options *options, const char *label,
                    const gft_kernels *from, gft_kernels **kernels);

/* Prints the warnings that have not been printed yet. */
void design_summary_warn(const gft_design_report *report);
/* The report, for the terminal and for the page. The lines are safe in HTML too. */
void design_summary_lines(const gft_design_report *report, FILE *out);
listing design_summary_tables(const gft_kernels *kernels);
listing design_summary_sweep(const gft_design_report *report);

/* The picture of the kernel with this number: its graph, if it has one, and its first outputs.
 * Release the image with gft_image_free. */
bool design_card_draw(const gft_kernels *kernels, int number, gft_image *image);

/* Free the kernels whatever this returns. */
bool design_folder_read(gft_designer *designer, const char *folder, gft_kernels **kernels);
/* Makes the folder, and says before a long job whether it can take a design. */
bool design_folder_check(gft_designer *designer, const char *folder);
bool design_folder_write(const gft_kernels *kernels, const char *folder);

/* `loop` may be NULL. */
bool design_page_write(const gft_kernels *kernels, const loop_result *loop, const char *path);
bool design_header_write(const gft_kernels *kernels, const char *path);

#endif
