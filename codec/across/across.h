/* A chunk that is coded by transforms, as both directions see it.
 * docs/reference/format-across.md defines every bit.
 *
 * A column is a square of 32x32 through all the planes. A tree cuts its planes into leaves, and
 * each leaf takes a class: a basis across its planes, or none. The squares that the basis gives are
 * its components, and the picture codec codes each as one superblock. */
#ifndef GFT_ACROSS_ACROSS_H
#define GFT_ACROSS_ACROSS_H

#include "codec/across/basis.h"
#include "codec/block/series.h"
#include "codec/stack/chunk.h"

enum {
    GFT_WHOLE = 9, /* the set for all the planes, unless they are 1 << another's index */
    GFT_LENGTHS,
    GFT_MOST_LANES = 8,
    GFT_UNIT_BITS = 16,       /* the fraction of gft_layout.unit */
    GFT_LEAST_SMOOTHED = 16,  /* the side of a chunk that may have the filter across planes */
    GFT_MOST_SMOOTHING = 127, /* of a weight */
    GFT_MOST_OFFSET_UNIT = 1024
};

_Static_assert((int)GFT_RUN_PLANES == (int)GFT_CHUNK_PLANES, "a model's run is a chunk's planes");

/* The classes for leaves of one length. */
typedef struct gft_leaf_set {
    int classes;   /* that have a basis */
    bool chained;  /* one more has none, and each of its planes is the guide of the next */
    bool of_model; /* the bases are a stack model's; otherwise they are made from reflections */
    gft_reflections reflections[GFT_STACK_CLASSES];
    int32_t *bases;
} gft_leaf_set;

/* All that holds for the whole chunk. */
typedef struct gft_layout {
    int32_t unit;   /* of the quantiser, in levels */
    int32_t centre; /* the level of a sample of 0 */
    int lanes;
    int offset_unit; /* in samples; 0 if there are no offsets */
    int16_t offsets[GFT_CHUNK_PLANES];
    gft_leaf_set sets[GFT_LENGTHS];
    bool smoothed;
    int16_t smoothing[GFT_SMOOTHING_WEIGHTS];
} gft_layout;

typedef struct gft_leaf {
    int first, length;
    int index; /* of its class; that of the chain follows those with a basis */
} gft_leaf;

/* What a component holds. */
typedef enum gft_content {
    GFT_EMPTY,
    GFT_COPIED, /* from the component before it in a chain */
    GFT_CODED
} gft_content;

/* One plane of one column. */
typedef struct gft_place {
    uint8_t first, last, index; /* of its leaf */
    uint8_t content;
} gft_place;

/* Until gft_invert_columns, the chunk's samples are the components, each in the place of one of
 * its leaf's planes. Those that are empty are undefined, and so are their cells. */
typedef struct gft_across_state {
    const gft_chunk *chunk;
    const gft_chunk_coding *coding;
    gft_view view;
    gft_layout layout;
    int across, down;  /* columns */
    gft_place *places; /* column after column */
    gft_cell *cells;   /* plane after plane */
    int16_t *low;      /* NULL, or the planes as the filter across them reads them */
} gft_across_state;

/* ---- state.c ---- */

/* NULL if memory runs out. */
gft_across_state *gft_across_open(const gft_chunk *chunk, const gft_chunk_coding *coding);
void gft_across_close(gft_across_state *state);

/* Makes room for a set's reflections and bases, in place of any that it had. */
bool gft_leaf_set_open(gft_leaf_set *set, int length, int classes);
void gft_leaf_set_close(gft_leaf_set *set);

/* Gives the set for all the planes the bases of the coding's model. False if it has none that fit.
 */
bool gft_adopt_model(gft_across_state *state);

/* The index of the set for leaves of this length, or -1 if there can be none. */
int gft_length_index(int length, int planes);

/* Of a node of the tree: the classes that it may take, and whether it may be cut. One that has no
 * classes is always cut, unless it is one plane. */
int gft_node_classes(const gft_across_state *state, int length);
bool gft_node_may_split(const gft_across_state *state, int length);

/* NULL for a chain. */
const int32_t *gft_leaf_basis(const gft_across_state *state, gft_leaf leaf);

/* The first part of a node that is cut is the longest power of two. */
static inline int gft_first_part_length(int length)
{
    return 1 << (gft_bit_length((uint64_t)length - 1) - 1);
}

static inline gft_leaf gft_leaf_at(const gft_place *place)
{
    return (gft_leaf){place->first, place->last - place->first + 1, place->index};
}

static inline gft_place *gft_places_of(const gft_across_state *state, int x, int y)
{
    return state->places + (ptrdiff_t)(y * state->across + x) * state->chunk->planes;
}

static inline ptrdiff_t gft_sample_index(const gft_chunk *chunk, int plane, int x, int y)
{
    return ((ptrdiff_t)plane * chunk->height + y) * chunk->width + x;
}

static inline gft_cell *gft_cell_at(const gft_across_state *state, int plane, int x, int y)
{
    const int width = (state->chunk->width + 3) / 4, height = (state->chunk->height + 3) / 4;
    return state->cells + ((ptrdiff_t)plane * height + y / 4) * width + x / 4;
}

/* The cell of an empty component: one flat block. */
static const gft_cell gft_empty_cell = {.id = 1, .size = {GFT_SIZES, GFT_SIZES}};

/* A rectangle of a plane. */
typedef struct gft_box {
    int left, top, width, height;
} gft_box;

gft_box gft_column_box(const gft_chunk *chunk, int x, int y);

/* Packed, a box's lines follow each other, and zeros follow them up to this count. */
static inline int gft_packed_count(gft_box box)
{
    return gft_round_up(box.width * box.height, GFT_COMBINE_RUN);
}

void gft_pack_box(int32_t *packed, const int32_t *plane, ptrdiff_t stride, gft_box box);
void gft_unpack_box(int32_t *plane, ptrdiff_t stride, const int32_t *packed, gft_box box);

/* Sets `planes` to a leaf's samples in one box of its column, packed, each `stride` after the
 * last. `work` has room for as many. */
void gft_invert_leaf(int32_t *planes, int32_t *work, int stride, const gft_across_state *state,
                     const gft_place *places, gft_leaf leaf, gft_box box);

/* Component k of a leaf's samples, which lie so. */
void gft_transform_leaf(int32_t *component, const int32_t *planes, int stride, int count,
                        const gft_across_state *state, gft_leaf leaf, int k);

/* ---- layout.c: the syntax of the layout ---- */

/* Writes the state's layout, or reads it and builds its bases. `size` is the payload's. */
gft_status gft_code_layout(gft_range *range, gft_across_state *state, size_t size);

/* Makes a payload pay for its work, so that a small one cannot ask for much time. */
size_t gft_least_payload(const gft_across_state *state);

/* ---- numbers.c: vectors of small numbers ---- */

enum {
    GFT_NUMBER_CONTEXTS = 16,
    GFT_NUMBER_BINS = 3
};

typedef struct gft_number_odds {
    uint16_t odds[GFT_NUMBER_CONTEXTS][GFT_NUMBER_BINS];
    int usual; /* the size of recent differences, times 16 */
} gft_number_odds;

void gft_number_odds_reset(gft_number_odds *odds);
void gft_code_numbers(gft_range *range, gft_number_odds *odds, int16_t *numbers, int count);

/* The same for a reflection's mix, whose first number stands apart. */
void gft_code_mix(gft_range *range, gft_number_odds *odds, int16_t *mix, int count);

/* ---- decode.c ---- */

/* Reads a payload's layout, places and components, and leaves them so. */
gft_status gft_across_read(gft_across_state *state, const uint8_t *data, size_t size);

/* ---- output.c: from the components to the chunk's levels ---- */

/* The picture codec's filters on each plane of components, and then the inverse transforms. */
gft_status gft_invert_columns(gft_across_state *state);

/* Sets state->low. */
gft_status gft_keep_low_planes(gft_across_state *state);

/* For dsp->smooth at the start of line y of a plane: that line, and those in the planes round it.
 */
void gft_low_lines(const int16_t *lines[GFT_SMOOTHING_PLANES], const gft_across_state *state,
                   int plane, int y);

static inline ptrdiff_t gft_low_stride(const gft_chunk *chunk)
{
    return chunk->width + 2 * GFT_SMOOTHING_REACH;
}

/* Adds the filter across planes, if the layout has it, and the offsets, and leaves levels. */
void gft_store_levels(const gft_across_state *state);

#endif
