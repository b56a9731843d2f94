/* A model's bytes, and a view of the arrays in them. docs/reference/format.md defines every field.
 *
 * A gft_model is the file itself: every offset follows from the shapes in its header, so the
 * built-in one is used where it lies. */
#ifndef GFT_MODEL_MODEL_H
#define GFT_MODEL_MODEL_H

#include "codec/gftbase.h"
#include "codec/model/format.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Models are used in place, which needs a little-endian machine."
#endif

enum {
    GFT_LUMA,   /* one plane */
    GFT_CHROMA, /* two planes that share blocks and classes */
    GFT_LAYERS
};

enum {
    GFT_PLANES = 3,
    GFT_SIZES = 4,                           /* a block's long side is 4 << its size index */
    GFT_FREE_SHAPE = GFT_LAYERS * GFT_SIZES, /* blocks of any other shape, for other codecs */
    GFT_SHAPES,
    /* The sets are the squares of each layer, then the halves of each, and then the free one. */
    GFT_FIRST_HALF = GFT_LAYERS * GFT_SIZES,
    GFT_FREE_SET = GFT_FIRST_HALF + GFT_LAYERS * (GFT_SIZES - 1),
    GFT_SETS,
    GFT_MAX_SIZE = 32,
    GFT_MAX_PIXELS = GFT_MAX_SIZE * GFT_MAX_SIZE,
    GFT_MAX_INPUTS = 6 * GFT_MAX_SIZE + 4, /* neighbours that a predictor reads */
    GFT_MAX_RANK = 32,
    GFT_MAX_CLASSES = 256,
    GFT_MAX_SYMBOLS = 2 * GFT_MAX_CLASSES, /* each class as it is, and transposed */
    GFT_CORE_SIDE = 8,                     /* the low frequencies that a secondary graph takes */
    GFT_CORE = GFT_CORE_SIDE * GFT_CORE_SIDE,
    GFT_BASIS_ONE = 1 << 14,
    GFT_ANALYSIS_ONE = 1 << 14,
    GFT_SYNTHESIS_ONE = 1 << 11,
    GFT_LOGIT_ONE = 256, /* a factor of two in probability */
    GFT_MIXER_ONE = 1 << 10,
    GFT_SPREAD_ONE = 256,
    GFT_DEBLOCK_ONE = 1 << 13,
    GFT_FILTER_ONE = 1 << 15,
    GFT_DIFFUSION_ONE = 1 << 14
};

/* Sizes of the entropy coder's and the filters' tables. */
enum {
    GFT_ZONES = 36, /* runs of scan positions: eight single ones, then four an octave */
    GFT_NEIGHBOURS = 4,
    GFT_MIXER_INPUTS = 6,
    GFT_BANKS = 3, /* the two quantisers, and a block's last coefficient */
    GFT_LEVEL_CONTEXTS = 36,
    GFT_LEVEL_BINS = 8,
    GFT_BUSY_LEVELS = 28,
    GFT_STRENGTHS = 6,
    GFT_ANGLES = 16,
    GFT_DIRECTIONS = 1 + (GFT_STRENGTHS - 1) * GFT_ANGLES,
    GFT_SURROUNDINGS = 6 * 6, /* for each side: its neighbour's size, and whether it runs on */
    GFT_BORDER_LEVELS = 9,    /* of the step from a border to its block */
    GFT_SLOPES = 15,
    GFT_EDGE_KINDS = 2 * GFT_SIZES * GFT_SIZES,
    GFT_EDGE_GATES = 2,
    GFT_EDGE_REACH = 8,
    GFT_FILTER_CLASSES = 17 * 6 * 6,
    GFT_FILTER_TAPS = 16,  /* of the linear last filter */
    GFT_DIFFUSION_TAPS = 8 /* of the diffusion; the last only fills a vector */
};

typedef enum gft_transform {
    GFT_TRANSFORM_GFT,
    GFT_TRANSFORM_DCT,
    GFT_TRANSFORM_KLT
} gft_transform;

typedef struct gft_shape {
    uint16_t classes; /* 0: the set is absent, and the other fields are 0 */
    uint8_t width, height;
    uint8_t rank;      /* of the predictor: 0 (the mean alone), 16 or 32 */
    uint8_t separable; /* 1 only for 16x16 and 32x32 in format 1 */
    uint16_t halves;   /* classes of width x height / 2; none in format 1 */
} gft_shape;

struct gft_model {
    char magic[4];
    uint32_t version;
    uint64_t checksum; /* of the whole file */
    uint64_t size;
    uint64_t id; /* a hash of all that affects decoding */
    gft_shape shapes[GFT_SHAPES];
    /* The words of eight bytes that end the file: any correlations, then a fingerprint for each
     * training image. Release 1.1.0 takes them all for fingerprints, and so opens the model. */
    uint32_t tail_words;
    uint32_t transform;    /* a gft_transform */
    char recipe[204];      /* the options that it was trained with; ends in a zero */
    uint8_t own_transform; /* 1 if the trainer's caller gave classes their transforms */
    uint8_t has_correlations;
    uint8_t zeros[2];
};

/* The decisions that are coded with a table of logits. SLOPE and LAST have one for each plane of
 * a layer. HINT is never coded: the encoder shortlists classes with it. */
typedef enum gft_table_kind {
    GFT_TABLE_SPLIT,
    GFT_TABLE_CLASS,
    GFT_TABLE_LAST,
    GFT_TABLE_SLOPE = GFT_TABLE_LAST + 2,
    GFT_TABLE_HINT = GFT_TABLE_SLOPE + 2,
    GFT_TABLE_KINDS
} gft_table_kind;

/* What becomes of a square. A half is always one block. */
typedef enum gft_cut {
    GFT_CUT_NONE,
    GFT_CUT_SQUARES,
    GFT_CUT_WIDE, /* an upper and a lower half */
    GFT_CUT_TALL,
    GFT_CUTS
} gft_cut;

enum {
    GFT_MAX_GROUPS = 8
};

/* A context picks one row from each group; the rows' sum is the logits of the symbols. */
typedef struct gft_table {
    int16_t *logits; /* rows x width */
    int symbols;     /* 0 if the set has no such table */
    int width;       /* symbols, rounded up to 16 */
    int rows, groups;
    int first_row[GFT_MAX_GROUPS];
} gft_table;

/* One scan position of one class. */
typedef struct gft_coefficient {
    uint16_t neighbours[GFT_NEIGHBOURS]; /* later positions of like frequency; pixels for none */
    uint16_t spread;                     /* eigenvalue^(-1/2), over its root mean square */
    uint16_t place;                      /* see gft_set_has_places; else 0 */
} gft_coefficient;

typedef int16_t gft_mixer[GFT_MIXER_INPUTS];
typedef uint16_t gft_level_odds[GFT_BANKS][GFT_LEVEL_CONTEXTS][GFT_LEVEL_BINS];
typedef int16_t gft_edge_weights[GFT_EDGE_GATES][GFT_EDGE_REACH];

/* What training found out about a class. Decoding does not read it. */
typedef struct gft_class_notes {
    float share;                    /* of its set's training blocks */
    float blocks;                   /* distinct training blocks behind it, about */
    float rho;                      /* relative to the mean variance */
    float gap;                      /* the duality gap; a separable class has the sum of its two */
    float gain, dct_gain, klt_gain; /* coding gains on the class's covariance, in dB */
    float ties;                     /* the vectors that its graphs left to the DCT */
} gft_class_notes;

/* The classes of one block shape in one layer. Each array holds class after class.
 *
 * A class may be transposed: it then serves the transpose of the block and of its border. So a set
 * of halves, which are wide, serves the tall ones too. */
typedef struct gft_set {
    int classes, width, height, pixels, rank, inputs;
    int index, layer, size_index;
    int orientations;  /* 2 if the stream says whether a class is transposed, else 1 */
    bool separable;    /* a class has two path graphs */
    bool secondary;    /* a class's graph is on the low frequencies of the DCT */
    bool rotated;      /* a class's basis has the final rotation */
    bool directional;  /* a class has a direction */
    bool stores_edges; /* as in gft_format */
    int first_id;      /* 1 + the classes of smaller squares; 0 for a half */

    int basis_entries;
    /* A vector a row. Separable: the vertical matrix, then the horizontal. In a rotated set it is
     * the graph's basis after gft_final_rotation. */
    int16_t *basis;
    int16_t *primary;    /* secondary: the vertical DCT, then the horizontal, for all classes */
    uint8_t *directions; /* of each class's detail, as neighbours' context */
    int16_t *analysis, *synthesis; /* inputs x rank and rank x pixels, rows woven in pairs */
    gft_coefficient *coefficients;
    gft_mixer *mixers; /* GFT_ZONES a class */
    gft_table tables[GFT_TABLE_KINDS];

    int16_t *woven;         /* each horizontal matrix, transposed, rows woven in pairs */
    int16_t *first_vectors; /* rotated: each graph's first vector, before the rotation */

    gft_class_notes *notes;
    int nodes, pairs;     /* of a class's graph, or of its two graphs together */
    float *variances;     /* nodes a class: of each coefficient */
    int8_t *correlations; /* NULL, or pairs a class: see learn/route/correlations.c */
    /* The Laplacians, unless the set stores edges. */
    float *eigenvalues; /* nodes a class */
    uint8_t *joined;    /* a bit for each pair below the diagonal; a class starts on a byte */
    /* If it does. */
    float *diagonals;  /* nodes a class */
    float *edge_units; /* two a class, one for each graph */
    int16_t *edges;    /* pairs a class: the Laplacian below its diagonal, in edge units */
} gft_set;

/* Only the trainer writes through a view, and only to a model of its own. */
typedef struct gft_view {
    const gft_model *model;
    const gft_format *format;
    gft_set sets[GFT_SETS];         /* see gft_set_index */
    gft_level_odds *odds;           /* for each plane */
    gft_edge_weights *edge_weights; /* GFT_LAYERS x GFT_EDGE_KINDS */
    int16_t *filters;               /* GFT_LAYERS x GFT_FILTER_CLASSES x filter_taps */
    int filter_taps;
    uint64_t *fingerprints; /* of the training images: see gft_image_fingerprint */
    uint32_t images;
    size_t coding_end, size;
} gft_view;

void gft_model_view(const gft_model *model, gft_view *view);

/* The view of a header alone, whose shapes must be valid: it has every count and no array. */
void gft_model_shape(const gft_model *header, gft_view *view);

/* The bytes of a model with this header. */
size_t gft_model_size(const gft_model *header);

/* Sets tail_words, after the shapes and has_correlations. */
void gft_model_set_images(gft_model *header, uint32_t images);

/* A model of zeros with this header, or NULL. */
gft_model *gft_model_create(const gft_model *header);

/* Sets the id and the checksum, after the last change. */
void gft_model_seal(gft_model *model);

/* The built-in model whose id has these low 32 bits, or NULL. */
const gft_model *gft_model_find_builtin(uint32_t id);

static inline int gft_layer_planes(int layer)
{
    return layer == GFT_LUMA ? 1 : 2;
}

static inline int gft_set_index(int layer, int size_index, bool half)
{
    return half ? GFT_FIRST_HALF + layer * (GFT_SIZES - 1) + size_index - 1
                : layer * GFT_SIZES + size_index;
}

/* Whether coefficients have a place: vertical vector * width + horizontal vector. In a secondary
 * set, the graph's vectors take the places of the core, in raster order. */
static inline bool gft_set_has_places(const gft_set *set)
{
    return set->separable || set->secondary;
}

static inline int gft_core_place(const gft_set *set, int vector)
{
    return vector / GFT_CORE_SIDE * set->width + vector % GFT_CORE_SIDE;
}

/* The graph's vector at a place of a secondary set, or -1. Widths are powers of two. */
static inline int gft_core_vector(const gft_set *set, int place)
{
    const int u = place & (set->width - 1), v = place >> (set->size_index + 2);
    return (u | v) < GFT_CORE_SIDE ? v * GFT_CORE_SIDE + u : -1;
}

static inline int gft_zone_of(int position)
{
    if (position < 8)
        return position;
    int octave = 31 - __builtin_clz((unsigned)position);
    return 4 * (octave - 2) + (position >> (octave - 2));
}

/* The low bits of a position that its zone leaves open. */
static inline int gft_zone_bits(int zone)
{
    return zone < 8 ? 0 : zone / 4 - 1;
}

static inline int gft_zone_start(int zone)
{
    return zone < 8 ? zone : (4 + zone % 4) << gft_zone_bits(zone);
}

/* Where entry (row, column) lies in a matrix whose rows are woven in pairs. */
static inline int gft_woven_index(int row, int column, int columns)
{
    return (row / 2 * columns + column) * 2 + row % 2;
}

static inline int16_t *gft_class_basis(const gft_set *set, int class_index)
{
    return set->basis + (ptrdiff_t)class_index * set->basis_entries;
}

/* For a set with places: the vertical matrix, followed by the horizontal. */
static inline const int16_t *gft_class_lines(const gft_set *set, int class_index)
{
    return set->secondary ? set->primary : gft_class_basis(set, class_index);
}

static inline int8_t *gft_class_correlations(const gft_set *set, int class_index, int graph)
{
    return set->correlations + (ptrdiff_t)class_index * set->pairs + graph * set->pairs / 2;
}

static inline gft_coefficient *gft_class_coefficients(const gft_set *set, int class_index)
{
    return set->coefficients + (ptrdiff_t)class_index * set->pixels;
}

#endif
