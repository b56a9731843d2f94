/* A codec's slot for kernels, as docs/design-targets.md describes it. */
#ifndef GFT_DESIGN_TARGET_H
#define GFT_DESIGN_TARGET_H

#include "learn/design/plain.h"

#define GFT_FAMILIES "dense|secondary|separable|givens"

typedef enum gft_family {
    GFT_DENSE,
    GFT_SECONDARY,
    GFT_SEPARABLE,
    GFT_GIVENS
} gft_family;

typedef enum gft_direction {
    GFT_BOTH_WAYS,
    GFT_ACROSS,
    GFT_DOWN
} gft_direction;

enum {
    GFT_MAX_NAME = 48,
    GFT_MAX_TABLES = 32,
    GFT_MAX_FIXED = 16,
    GFT_MAX_PRIMARIES = 2,
    GFT_MAX_LABELS = 256,
    GFT_MAX_SETS = 64,
    GFT_MAX_KERNELS = 8, /* of a set */
    GFT_MAX_OFFERED = 8, /* sets for one label */
    GFT_MAX_NODES = 256,
    GFT_MAX_REGIONS = 8,
    GFT_MAX_RULES = 8,
    GFT_MAX_LAYERS = 32
};

/* Blocks that a table serves, by their shape after any transposition. */
typedef struct gft_shape_rule {
    uint64_t widths, heights; /* bit N - 1 for a side of N */
    int keep[GFT_MAX_PRIMARIES];
} gft_shape_rule;

typedef struct gft_offer {
    uint8_t count, sets[GFT_MAX_OFFERED];
} gft_offer;

/* A kernel's graph lies on width x height nodes: a block, the corner of its primary transform, or
 * one line. The kernel reads `inputs` of them. */
typedef struct gft_kernel_table {
    char name[GFT_MAX_NAME];
    int width, height, nodes, inputs, outputs, sets, kernels, bits, layers;
    double scale;
    gft_direction direction;
    int first; /* the number, among all the target's kernels, of its first */
    int rule_count;
    gft_shape_rule rules[GFT_MAX_RULES];
    gft_offer offers[GFT_MAX_LABELS]; /* from the least label up */
    uint8_t primary_of_set[GFT_MAX_SETS];
    uint8_t region_of_kernel[GFT_MAX_SETS][GFT_MAX_KERNELS];
    uint8_t regions[GFT_MAX_REGIONS][GFT_MAX_NODES]; /* the node of each input */
} gft_kernel_table;

typedef struct gft_design_target {
    cJSON *json;
    char name[GFT_MAX_NAME];
    gft_family family;
    int least_label, most_label, least_coded, input_bits;
    bool luma_only;
    bool transposed[GFT_MAX_LABELS];
    int fixed_count, primary_count; /* without primaries, kernels read samples */
    gft_plain fixed[GFT_MAX_FIXED], primaries[GFT_MAX_PRIMARIES];
    int table_count, kernel_count;
    gft_kernel_table tables[];
} gft_design_target;

/* Each returns NULL after a fault. The second takes `json` over, and NULL as lack of memory. */
gft_design_target *gft_target_parse(const char *text, gft_fault *fault);
gft_design_target *gft_target_adopt(cJSON *json, gft_fault *fault);
void gft_target_free(gft_design_target *target);

/* One of a target's kernels. */
typedef struct gft_place {
    const gft_kernel_table *table;
    int set, kernel;
    int index; /* within the table */
    const uint8_t *inputs;
    const gft_plain *primary; /* or NULL */
} gft_place;

gft_place gft_target_place(const gft_design_target *target, int number);

/* The first table, and its rule, for blocks of this shape; -1 if none serves them. */
int gft_target_find_shape(const gft_design_target *target, int width, int height, int *rule);
/* The same for a separable target, and one side. */
int gft_target_find_line(const gft_design_target *target, int length, gft_direction direction);

#endif
