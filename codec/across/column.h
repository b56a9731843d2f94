/* Codes a chunk's columns on several threads, in either direction. */
#ifndef GFT_ACROSS_COLUMN_H
#define GFT_ACROSS_COLUMN_H

#include "codec/across/across.h"

enum {
    GFT_SIDES = 4,      /* the neighbours of a column: above left, above, above right and left */
    GFT_SIDE = 64,      /* the most samples of a border that lie in one of them */
    GFT_NEAR_COUNTS = 3 /* none, one or both of the neighbours left and above */
};

/* The rows of columns take turns among the lanes. Each lane has its own bytes and odds. */
typedef struct gft_lane {
    gft_coder coder;
    gft_series series;
    gft_bytes bytes;
    uint16_t split_odds[GFT_LENGTHS][GFT_NEAR_COUNTS];
    uint16_t class_odds[GFT_LENGTHS][GFT_STACK_CLASSES][GFT_NEAR_COUNTS];
    uint16_t coded_odds[2][4][GFT_NEAR_COUNTS + 1];
    uint16_t wide_odds[2];
} gft_lane;

typedef struct gft_side {
    const gft_place *places; /* NULL outside the chunk */
    gft_box box;
    bool known[GFT_CHUNK_PLANES]; /* those planes of `samples` that are filled */
    int32_t *samples;             /* not components */
} gft_side;

/* One thread's work on one column. The picture codec sees a window that holds one component's
 * superblock, and round it the neighbours as they would be in this leaf's basis. */
typedef struct gft_column {
    gft_across_state *state;
    gft_lane *lane;
    int worker;
    gft_box box;
    gft_place *places;
    gft_side sides[GFT_SIDES];
    int32_t *work;

    gft_row *window;
    int x; /* of the superblock, in the window */

    /* The component under way. */
    gft_leaf leaf;
    int k;
    bool chained, ready;
    int coded_history; /* a bit for each component of the leaf so far; the latest is lowest */
    /* The cells of the last component, and of the last leaf's first. */
    gft_cell likes[2][GFT_CELLS * GFT_CELLS];
    bool has_like[2];
} gft_column;

/* ---- window.c ---- */

void gft_lane_reset(gft_lane *lane, const gft_across_state *state);

/* NULL if memory runs out. */
gft_column *gft_column_create(gft_across_state *state, int worker);
void gft_column_destroy(gft_column *column);

/* `alone` hides the neighbours, for a trial before any is coded. */
void gft_column_place(gft_column *column, gft_lane *lane, int x, int y, bool alone);

/* A leaf's components come in order, each between these two. */
void gft_component_begin(gft_column *column, gft_leaf leaf, int k);
gft_content gft_component_end(gft_column *column, bool coded);

/* Fills the window round the superblock, which must come before it is searched or coded. In a chain
 * that is done already, and after the first component the window's second plane holds the guide. */
void gft_component_ready(gft_column *column);

/* The place in a neighbour whose component is most like this one; NULL outside the chunk. */
const gft_place *gft_like_place(const gft_column *column, int side);

enum {
    GFT_ABOVE = 1,
    GFT_LEFT = 3
};

/* ---- columns.c: their syntax ---- */

/* How the encoder takes part. */
typedef struct gft_column_writer {
    void *context;
    /* Sets the leaves in the column's places. */
    void (*choose)(void *context, gft_column *column);
    /* NULL to leave the component out. Otherwise it is in the window, and coder.wide is set. */
    const gft_plan *(*search)(void *context, gft_column *column);
} gft_column_writer;

/* The odds of the decisions about a node, and about the component under way. */
uint16_t *gft_split_odds(const gft_column *column, int first, int length);
uint16_t *gft_class_odds(const gft_column *column, gft_leaf leaf);
uint16_t *gft_coded_odds(const gft_column *column);

/* Writes a placed column or, without a writer, reads it. */
void gft_code_column(gft_column *column, const gft_column_writer *writer);

/* ---- lanes.c ---- */

/* Codes all the columns. The lanes are reset, and have their range coders. */
gft_status gft_code_lanes(gft_across_state *state, gft_lane *lanes,
                          const gft_column_writer *writer);

/* The threads that it uses, whose workers count from 0. */
int gft_lane_threads(const gft_across_state *state);

#endif
