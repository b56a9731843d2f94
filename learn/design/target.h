/* A target: the place that a codec has for kernels, as docs/reference/design-targets.md describes
 * it. */
#ifndef GFT_DESIGN_TARGET_H
#define GFT_DESIGN_TARGET_H

#include "learn/gftdesign.h"
#include "learn/route/run.h"

#define GFT_FAMILIES "dense|secondary|separable|givens"

typedef enum gft_family {
    GFT_DENSE,
    GFT_SECONDARY,
    GFT_SEPARABLE,
    GFT_GIVENS
} gft_family;

const char *gft_family_name(gft_family family);

typedef enum gft_direction {
    GFT_BOTH_WAYS,
    GFT_ACROSS,
    GFT_DOWN
} gft_direction;

enum {
    GFT_BLOCK_SIDE = 64,
    GFT_MAX_NAME = 48,
    GFT_MAX_DIFFERENCES = 320,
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
    GFT_MAX_LAYERS = 32,
    GFT_MAX_PAIRED = 3 /* kernels of a set, where they are mirrored or mixed */
};

/* The weights of the loops at a path's ends. A negative `first` stands for the identity. */
typedef struct gft_line {
    float first, last;
} gft_line;

/* A separable transform that the codec already has: the GFT of a path for each length, in each
 * direction. */
typedef struct gft_plain {
    gft_line across[GFT_BLOCK_SIDE + 1], down[GFT_BLOCK_SIDE + 1];
} gft_plain;

/* length x length, a vector a row, each starting above zero. False if memory runs out. */
bool gft_line_matrix(gft_line line, int length, double *matrix);

/* The same for a block, on samples and coefficients in raster order. */
bool gft_plain_matrix(const gft_plain *plain, int width, int height, double *matrix);

/* Blocks that a table serves, by their shape after any transposition. */
typedef struct gft_shape_rule {
    uint64_t widths, heights;    /* bit N - 1 for a side of N */
    int keep[GFT_MAX_PRIMARIES]; /* 0 where a primary's sets are not on offer */
} gft_shape_rule;

typedef struct gft_offer {
    uint8_t count, sets[GFT_MAX_OFFERED];
    uint8_t least_side, least_coded; /* 0 for no limit but the target's */
} gft_offer;

/* What kernels compete with. */
typedef struct gft_rivals {
    int count;
    gft_plain fixed[2 * GFT_MAX_FIXED];    /* luma's, and then any that chroma has of its own */
    uint32_t luma[GFT_MAX_LABELS], chroma; /* a bit for each that is on offer */
} gft_rivals;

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
    struct cJSON *json; /* the user's own words, kept only to be written out again */
    char name[GFT_MAX_NAME];
    char differences[GFT_MAX_DIFFERENCES]; /* of a saved target from the one in use, or empty */
    gft_family family;
    int least_label, most_label, least_coded, input_bits;
    bool derived; /* a family or a budget changed the layout */
    bool luma_only, untried, wide_angles;
    bool whole_diagonals; /* the scan has no 4x4 groups */
    bool mirrored, mixed; /* a separable kernel may be reversed, or paired with fixed[0] */
    bool transposed[GFT_MAX_LABELS];
    gft_rivals rivals;
    int primary_count; /* without primaries, kernels read samples */
    gft_plain primaries[GFT_MAX_PRIMARIES];
    int table_count, kernel_count;
    gft_kernel_table tables[];
} gft_design_target;

/* Each returns NULL after a fault. */
gft_design_target *gft_target_new(gft_fault *fault); /* zeros, with room for every table */
gft_design_target *gft_target_copy(const gft_design_target *target, gft_fault *fault);
gft_design_target *gft_target_parse(const char *text, gft_fault *fault);
void gft_target_free(gft_design_target *target);

/* For a table whose inputs are known: it keeps them all, in 8 bits. */
void gft_kernel_table_defaults(gft_kernel_table *table);
/* Sets each table's `first`, and `kernel_count`. */
void gft_target_number_kernels(gft_design_target *target);
/* Whether each table's bits hold the DCT at its scale. Only a design asks: tables that exist can be
 * read whatever the answer. */
bool gft_target_check_scales(const gft_design_target *target, gft_fault *fault);
bool gft_plain_is_same(const gft_plain *plain, const gft_plain *other);
/* Whether kernels of the one can be measured on the other's blocks, against the same transforms. */
bool gft_target_is_comparable(const gft_design_target *target, const gft_design_target *other);

/* ---- saved.c: the target of kernels that were made earlier ---- */

/* The target by which to read tables that were saved with this JSON: their own layout, against the
 * rivals of `current`. NULL after a fault. */
gft_design_target *gft_target_of_saved(const char *text, const gft_design_target *current,
                                       gft_fault *fault);

/* ---- Places ---- */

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

/* ---- What kernels cost to run and to store, and targets that cost less ---- */

typedef struct gft_budget {
    double multiplies; /* a sample, for the worst shape, and without any primary transform */
    double bytes;
} gft_budget;

gft_budget gft_kernel_table_expense(const gft_design_target *target, const gft_kernel_table *table);
gft_budget gft_target_expense(const gft_design_target *target);

/* Of one number in a table. Rotations hold indices too. */
static inline size_t gft_kernel_table_item_size(const gft_design_target *target,
                                                const gft_kernel_table *table)
{
    return table->bits > 8 || (target->family == GFT_GIVENS && table->inputs > INT8_MAX + 1) ? 2
                                                                                             : 1;
}

/* A new target with the same labels, sets and competitors, of this family and within the budget.
 * NULL after a fault. */
gft_design_target *gft_target_derive(const gft_design_target *source, gft_family family,
                                     gft_budget budget, gft_fault *fault);

/* How a derived target differs from its source. */
typedef struct gft_target_changes {
    bool family, layout, sizes;
} gft_target_changes;

/* Brings a derived target's JSON up to date. False if memory runs out. */
bool gft_target_write(gft_design_target *target, const gft_design_target *source,
                      gft_target_changes changes);

#endif
