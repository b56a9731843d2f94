/* The container round a stack's chunks. docs/reference/format-stacks.md defines every field. */
#ifndef GFT_STACK_STACK_H
#define GFT_STACK_STACK_H

#include "codec/base/fields.h"
#include "codec/entropy/range.h"
#include "codec/stack/chunk.h"

enum {
    GFT_STACK_VERSION = 3,
    GFT_STACK_SIGNATURE_BYTES = 6,
    GFT_CHUNK_SIDE = 1 << 13,
    GFT_STACK_HEADER_BYTES = 128 /* the most, unless it is a picture's */
};

/* ---- shape.c: a stack's geometry, and its chunks' ---- */

typedef struct gft_extents {
    uint64_t planes;
    uint32_t height, width;
} gft_extents;

/* The shape must be valid. */
gft_extents gft_stack_extents(const gft_stack_shape *shape);

static inline bool gft_type_is_float(gft_sample_type type)
{
    return type >= GFT_FLOAT32;
}

/* An integer type's least and greatest values. */
int32_t gft_type_least(gft_sample_type type);
int32_t gft_type_most(gft_sample_type type);

/* The size of the chunks that the encoder cuts, of at most this many planes. */
gft_extents gft_choose_chunks(gft_extents stack, uint64_t most_planes);

/* Chunks go across, then down, then through the planes. Those at the far edges are smaller. */
uint64_t gft_chunk_count(gft_extents stack, gft_extents chunk);

/* Sets the chunk's place and size, and returns the window of its first plane. */
gft_window gft_place_chunk(gft_extents stack, gft_extents size, uint64_t index, gft_chunk *chunk);

static inline size_t gft_chunk_area(const gft_chunk *chunk)
{
    return (size_t)chunk->width * (size_t)chunk->height;
}

/* ---- levels.c: samples as integer levels ---- */

/* A float is coded as a level from 0 up, in one of two ways.
 * On a grid, it is (offset + level) * multiplier * 2^exponent.
 * By its bits, it has a key: its magnitude's bits without `zeros` low ones, complemented if it is
 * negative. Then offset + level is the key without its `raw_bits` low bits, which are sent apart.
 */
typedef struct gft_float_map {
    bool by_bits;
    bool masked; /* NaN and infinities are in a mask */
    int64_t offset;
    int multiplier, exponent;
    int zeros, raw_bits;
    uint64_t nan; /* the bits of every NaN in the mask */
} gft_float_map;

enum {
    GFT_MAX_MULTIPLIER = 1 << 12,
    GFT_LEAST_EXPONENT = -1074,
    GFT_MOST_EXPONENT = 1023,
    GFT_GRID_BITS = 40 /* of offset + level, so that its product with the multiplier is exact */
};

/* What a sample is in a mask. */
typedef enum gft_missing {
    GFT_PRESENT,
    GFT_NAN,
    GFT_PLUS_INFINITY,
    GFT_MINUS_INFINITY
} gft_missing;

/* What one pass finds in a stack's samples. Start from gft_survey_start. */
typedef struct gft_survey {
    gft_sample_type type;
    double least, most;       /* of the finite ones */
    uint64_t missing;         /* the others */
    uint64_t nan, magnitudes; /* the first NaN's bits, and the OR of the finite ones' */
    int lowest_bit;           /* the exponent of the least bit that any has */
    bool mixed_nans, negative_zero;
} gft_survey;

gft_survey gft_survey_start(gft_sample_type type);
void gft_survey_add(gft_survey *survey, const void *samples, size_t count);

/* The map for transforms, and that for a bound on the error. The second is false if the bound is
 * above 0 but under gft_finest_bound. */
gft_float_map gft_map_for_transforms(const gft_survey *survey);
bool gft_map_for_bound(const gft_survey *survey, double bound, gft_float_map *map);
double gft_finest_bound(const gft_survey *survey);

/* The grid's spacing. */
double gft_map_unit(const gft_float_map *map);

/* A run of samples, and the same run as coded. */
typedef struct gft_sample_run {
    gft_sample_type type;
    const gft_float_map *map;
    void *samples;
    int32_t *levels;
    uint8_t *missing; /* a gft_missing each; NULL unless the map is masked */
    gft_range *raw;   /* the coder of the raw bits, if the map has any */
    size_t count;
} gft_sample_run;

/* These serve integers too, which are their own levels. */
void gft_samples_to_levels(const gft_sample_run *run);
void gft_levels_to_samples(const gft_sample_run *run);

/* Adds how far `levels`, which have no raw bits, are from the samples. */
typedef struct gft_errors {
    double squares; /* in units of `scale`, which keeps the sum within a double */
    double scale, largest;
    uint64_t count;
} gft_errors;

void gft_add_errors(gft_errors *errors, const gft_sample_run *run);

/* ---- mask.c: which samples are missing ---- */

void gft_code_mask(gft_range *coder, const gft_chunk *chunk, uint8_t *missing);

/* ---- header.c ---- */

typedef struct gft_stack_header {
    bool is_picture; /* its planes are a picture's channels, and it has a bound */
    gft_stack_shape shape;
    gft_extents chunk;
    gft_across across;
    bool has_model, bounded;
    uint32_t model_id;
    double max_error; /* with `bounded`; a whole number for integers */
    gft_float_map map;

    int max_value;     /* of a picture */
    gft_colour colour; /* its profile is borrowed */
} gft_stack_header;

/* Whether a stream that starts with these bytes is one of these, and not of codec/picture/. */
bool gft_is_chunked(const void *data, size_t size);

/* Whether its first GFT_STACK_SIGNATURE_BYTES say that it holds a stack, and not a picture. */
bool gft_starts_stack(const uint8_t *first);

/* All before the first chunk. */
void gft_stack_header_fields(gft_cursor *at, gft_stack_header *header);

/* What lies before a chunk's payload, but for the bytes of its sections. */
enum {
    GFT_SECTION_MASK,
    GFT_SECTION_RAW,
    GFT_SECTION_LEVELS,
    GFT_SECTIONS,
    GFT_CHUNK_HEADER_BYTES = 32 /* the most */
};

void gft_chunk_fields(gft_cursor *at, const gft_stack_header *header, gft_chunk *chunk,
                      size_t sizes[GFT_SECTIONS]);

/* The bound on a chunk's levels. A picture's alpha is exact, and so are a float's levels. */
int32_t gft_chunk_bound(const gft_stack_header *header, const gft_chunk *chunk);

/* ---- encode.c and decode.c ---- */

/* gft_stack_encode after its checks. `picture` is NULL, or gives the fields of a picture. */
gft_status gft_encode_planes(const gft_stack *stack, const gft_image *picture,
                             const gft_model *model, const gft_stack_options *options,
                             gft_encoded *encoded);

/* Checks the checksum and the header. `start` gets the place of the first chunk. A picture's stream
 * must be in memory. */
gft_status gft_stack_header_read(const gft_stream *stream, gft_stack_header *header,
                                 uint64_t *start);

/* In codec/decode.c. Replaces the caller's model by the one that the stream needs, or by NULL if it
 * needs none. False if that one is not at hand. */
bool gft_find_stack_model(const gft_stack_header *header, const gft_model **model);

gft_status gft_decode_planes(const gft_stream *stream, const gft_stack_header *header,
                             uint64_t start, const gft_model *model,
                             const gft_decode_options *options, const gft_stack *stack);

/* ---- windows.c: a chunk's samples, to and from the caller's stack ---- */

typedef struct gft_chunk_buffers {
    const gft_stack *stack;
    const gft_stack_header *header;
    gft_extents extents;
    gft_chunk chunk;
    gft_window window; /* of the chunk's first plane */
    uint8_t *missing;
    void *plane; /* room for a window, if the stack has no `samples` */
} gft_chunk_buffers;

/* False if memory runs out. Close them either way. */
bool gft_buffers_open(gft_chunk_buffers *buffers, const gft_stack *stack,
                      const gft_stack_header *header);
void gft_buffers_close(gft_chunk_buffers *buffers);
void gft_buffers_place(gft_chunk_buffers *buffers, uint64_t index);

/* Calls `visit` on all of the chunk's samples, run after run. With `storing` the stack takes them
 * afterwards, and otherwise it gives them before. */
gft_status gft_visit_runs(const gft_chunk_buffers *buffers, bool storing, gft_range *raw,
                          void (*visit)(void *context, const gft_sample_run *run), void *context);

/* ---- picture.c: an ordinary picture with a bound on the error ---- */

/* Channels x height x width. */
gft_stack_shape gft_channels_shape(const gft_image *image);

gft_status gft_encode_bounded_picture(const gft_image *image, const gft_encode_options *options,
                                      gft_encoded *encoded);

/* As gft_decode_shape. */
gft_status gft_bounded_picture_shape(const void *data, size_t size, gft_image *shape);

/* Fills the samples of an image of that shape. */
gft_status gft_decode_bounded_picture(const void *data, size_t size,
                                      const gft_decode_options *options, gft_image *image);

#endif
