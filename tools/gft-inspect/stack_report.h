/* What is shown of a model of stacks, and of a stream of format 3. */
#ifndef GFT_TOOLS_INSPECT_STACK_REPORT_H
#define GFT_TOOLS_INSPECT_STACK_REPORT_H

#include "codec/inspect.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/report/lettering.h"
#include "tools/lib/report/listing.h"

/* The classes of one run of planes. Each array holds class after class. */
typedef struct plane_set {
    char name[48];
    uint64_t first;
    int planes, classes;
    double *shares;
    double *bases;      /* a vector a row */
    double *laplacians; /* NULL in a stream, which holds only bases; and so is the next */
    double *variances;
} plane_set;

typedef struct stack_request {
    const char *name;
    const char *model, *set, *html, *png, *npy; /* or NULL */
    int top;                                    /* the most classes of a set to draw */
    uint64_t chunk;                             /* of a stream: the one to decode */
    int threads;
    bool json;
} stack_request;

typedef struct stack_report {
    const stack_request *request;
    plane_set *sets;
    size_t set_count;
    /* What comes before the sets. */
    const void *subject;
    bool (*write_tables)(const void *subject, listing_writer *write, FILE *out);
    void (*add_json)(const void *subject, cJSON *root);
} stack_report;

/* Each function that returns a bool reports its errors. */

/* ---- stack_model.c and stack_stream.c ---- */

bool stack_model_show(const stack_request *request, const gft_model *model);
bool stack_stream_show(const stack_request *request, const input_bytes *bytes);

/* ---- stack_chunk.c ---- */

typedef struct stored_chunk {
    gft_chunk chunk; /* without samples */
    const uint8_t *sections[GFT_SECTIONS];
    size_t sizes[GFT_SECTIONS];
} stored_chunk;

typedef struct chunk_summary {
    bool is_read;
    double untransformed, empty; /* shares of its samples, and of its components */
} chunk_summary;

/* Adds a set for each length of the transforms of a chunk that was coded by them. */
bool stack_chunk_read(stack_report *report, const gft_stack_header *header, const gft_model *model,
                      const stored_chunk *stored, chunk_summary *summary);

/* ---- plane_set.c ---- */

/* Adds a set of zeros with the name and the counts of `form`. Returns it, or NULL. */
plane_set *stack_report_add_set(stack_report *report, const plane_set *form, bool has_graphs);
void stack_report_free(stack_report *report);

/* An edge's weight, -L_ij, over the root of L_ii L_jj: the two planes' partial correlation. */
double plane_link(const plane_set *set, int class_index, int i, int j);

typedef struct plane_edge {
    int from, to;
    double link;
} plane_edge;

/* Fills in up to `most` of a class's edges, the strongest first, and returns their number. */
int plane_strongest_edges(const plane_set *set, int class_index, plane_edge *edges, int most);

/* ---- plane_figure.c ---- */

/* A row for each of the `top` most used classes: its graph as a matrix and as arcs, and its first
 * vectors. Release the sheet with gft_image_free. */
bool plane_sheet_draw(gft_image *sheet, lettering *font, const plane_set *set, int top);

/* ---- stack_report.c ---- */

/* Writes the files that were asked for, and prints the text or the JSON. */
bool stack_report_write(const stack_report *report);

#endif
