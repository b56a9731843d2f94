/* libgft: stacks of planes, such as the bands of a spectral image or the slices of a scan.
 *
 * A stack is coded a chunk at a time, so memory does not grow with it. Callbacks are called only on
 * the thread that called the library, and any status but GFT_OK ends the work with that status. */
#ifndef GFTSTACK_H
#define GFTSTACK_H

#include "gft.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Stacks ---- */

#define GFT_MAX_AXES 8

typedef enum gft_sample_type {
    GFT_UINT8,
    GFT_INT8,
    GFT_UINT16,
    GFT_INT16,
    GFT_FLOAT32,
    GFT_FLOAT64
} gft_sample_type;

/* The bytes of one sample; 0 for an unknown type. */
GFT_API size_t gft_sample_size(gft_sample_type type);

typedef struct gft_stack_shape {
    gft_sample_type type;
    /* From 2 axes up. The last two are a plane's height and width, each up to GFT_MAX_SIDE. The
     * others count the planes, as in a C array. */
    uint32_t axes, sizes[GFT_MAX_AXES];
    /* The source kept the last axis of planes in one page, as a pixel's samples: 1 if they were
     * interleaved, 2 if they were apart; otherwise 0. The codec carries it and never acts on it. */
    uint32_t pixel_layout;
    uint32_t reserved[5];
} gft_stack_shape;

/* The number of samples; 0 if the shape is outside its limits, or has over 2^48 samples. */
GFT_API uint64_t gft_stack_samples(const gft_stack_shape *shape);

/* A rectangle of one plane. */
typedef struct gft_window {
    uint64_t plane;
    uint32_t left, top, width, height;
} gft_window;

typedef struct gft_stack {
    gft_stack_shape shape;
    void
        *samples; /* all of them, in C order and the machine's byte order; NULL to use `transfer` */
    /* Encoding: fills `samples` with a window's rows, without padding, and may be asked for it
     * again. Decoding: takes them, once for each window. */
    gft_status (*transfer)(void *context, const gft_window *window, void *samples);
    void *context;
} gft_stack;

/* The planes of the stacks that a model was trained on, which are the only ones that it fits. It is
 * 0 for a model of pictures, which fits any stack. */
GFT_API uint32_t gft_model_planes(const gft_model *model);

/* ---- Encoding ---- */

/* What is done across the planes. With GFT_TARGET_MAX_ERROR there is no transform: each sample is
 * predicted, and with any choice but GFT_ACROSS_NONE from the planes before too. */
typedef enum gft_across {
    GFT_ACROSS_GRAPH,
    GFT_ACROSS_KLT, /* this and the next two are the controls */
    GFT_ACROSS_DCT,
    GFT_ACROSS_NONE
} gft_across;

/* Learning needs LAPACK, which libgft does not link. libgftlearn's gft_learner_for_stacks gives
 * one. */
typedef struct gft_stack_learner gft_stack_learner;

/* Start from gft_stack_defaults. */
typedef struct gft_stack_options {
    /* GFT_TARGET_BPP counts bits a sample. GFT_TARGET_STEP is in 255ths of an integer type's whole
     * range, or of the range of a stack of floats. */
    gft_encode_options encode;
    double peak; /* for the PSNR; by default 0, for the greatest finite sample less the least */
    gft_across across;
    /* A graph or a KLT needs this, or a model that was trained on stacks. */
    const gft_stack_learner *learner;
    /* NULL, or takes the stream's bytes in order. The result's `data` is then NULL. */
    gft_status (*write)(void *context, const void *bytes, size_t size);
    /* NULL, or told the share, 0 to 1, of a pass over the stack. A PSNR or a rate takes several. */
    void (*progress)(void *context, int pass, double done);
    void *context;
    uint64_t reserved[4];
} gft_stack_options;

GFT_API gft_stack_options gft_stack_defaults(void);

/* As gft_encode. NaN and infinities come back in place, and count in no error. */
GFT_API gft_status gft_stack_encode(const gft_stack *stack, const gft_model *model,
                                    const gft_stack_options *options, gft_encoded *encoded);

/* ---- Decoding ---- */

typedef struct gft_stream {
    uint64_t size;
    const void *data; /* all the bytes; NULL to use `read` */
    gft_status (*read)(void *context, uint64_t offset, void *bytes, size_t size);
    void *context;
} gft_stream;

typedef struct gft_stream_info {
    int version;
    int is_stack;      /* else gft_decode takes it, and the shape is channels x height x width */
    uint32_t model_id; /* as gft_model_id; 0 if it needs no model */
    gft_across across; /* of a stack */
    double max_error;  /* the bound that it keeps; negative if it has none */
    gft_stack_shape shape;
    uint64_t reserved[4];
} gft_stream_info;

/* Checks any stream, of a picture or a stack, and describes it without decoding it. */
GFT_API gft_status gft_stream_describe(const gft_stream *stream, gft_stream_info *info);

/* Decodes into `stack`, whose shape must be the stream's. The options' max_pixels counts the
 * samples of all planes. A stream that was damaged after it was written gives `stack` nothing. */
GFT_API gft_status gft_stack_decode(const gft_stream *stream, const gft_model *model,
                                    const gft_decode_options *options, const gft_stack *stack);

#ifdef __cplusplus
}
#endif

#endif
