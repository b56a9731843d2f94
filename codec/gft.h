/* libgft: an image codec whose block transforms are learned graph Fourier transforms.
 *
 * The library never prints, exits or keeps global state. Any number of threads may share a model.
 * A function that fails leaves nothing to free. */
#ifndef GFT_H
#define GFT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define GFT_API __attribute__((visibility("default")))
#else
#define GFT_API
#endif

#define GFT_VERSION "1.2.0"

/* The GFT_VERSION of the library that is linked. */
GFT_API const char *gft_version(void);

/* The most pixels on a side of a stream's picture. */
#define GFT_MAX_SIDE (1 << 24)

typedef enum gft_status {
    GFT_OK = 0,
    GFT_BAD_ARGUMENT, /* an option or an image field is outside its range */
    GFT_OUT_OF_MEMORY,
    GFT_OVER_LIMIT, /* raise max_pixels or max_metadata */
    GFT_NOT_A_STREAM,
    GFT_NOT_A_MODEL,
    GFT_DAMAGED_STREAM,
    GFT_DAMAGED_MODEL,
    GFT_NEWER_FORMAT,      /* written by a later version of this library */
    GFT_WRONG_MODEL,       /* the stream was made with another model */
    GFT_UNSUPPORTED_CPU,   /* the instruction set named is unknown, or this machine lacks it */
    GFT_TARGET_MISSED,     /* no step reaches the PSNR or the rate asked for */
    GFT_MODEL_CANNOT_CODE, /* it was learned from blocks of a shape that this codec lacks */
    GFT_CANCELLED,         /* by the caller's flag or callback */
    GFT_IS_A_STACK,        /* decode it with gftstack.h */
    GFT_BOUND_TOO_FINE, /* for these floats; the result's max_error is the finest that they can have
                         */
    GFT_MODEL_MISFITS   /* it was trained on stacks, and this is a picture or has other planes */
} gft_status;

/* A static string, in lower case and without a full stop. */
GFT_API const char *gft_status_text(gft_status status);

/* ---- Images ---- */

/* How a viewer should show the samples. The codec carries it and never acts on it.
 * All zero means that nothing is known. */
typedef struct gft_colour {
    uint8_t *icc; /* ICC profile, or NULL */
    size_t icc_size;
    uint32_t gamma;             /* as in PNG's gAMA, times 100000 */
    uint32_t chromaticities[8]; /* x and y of white, red, green and blue, times 100000 */
    uint32_t srgb;              /* 1 + the rendering intent of PNG's sRGB */
} gft_colour;

typedef struct gft_image {
    uint32_t width, height;
    uint32_t channels;  /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha (not premultiplied) */
    uint32_t max_value; /* the value of white, 1 to 65535 */
    /* Interleaved, rows from the top, no padding: uint8_t if max_value < 256, else uint16_t. */
    void *samples;
    gft_colour colour;
} gft_image;

/* Frees the samples and the profile of an image that this library made, and zeroes it. */
GFT_API void gft_image_free(gft_image *image);

/* The levels that an image uses. It is all of them, 0 and max_value, unless the samples have more
 * than 8 bits and their colours span under half of that, as those of microscopes, CT and satellites
 * do. The darkest and the brightest sample in 4096 do not count, since they may be faulty. */
typedef struct gft_level_range {
    uint32_t low, span; /* span is at least 1 */
} gft_level_range;

GFT_API gft_level_range gft_image_range(const gft_image *image);

/* ---- Models ---- */

typedef struct gft_model gft_model;

/* The model for photographs that is part of the library. It is never closed. */
GFT_API const gft_model *gft_model_builtin(void);

/* Checks the bytes of a .gftm file and copies them. Close the result with gft_model_close. */
GFT_API gft_status gft_model_open(const void *data, size_t size, gft_model **model);
GFT_API void gft_model_close(gft_model *model);

/* The bytes of its .gftm file, which last as long as the model. */
GFT_API const void *gft_model_bytes(const gft_model *model, size_t *size);

/* The number by which streams name it. People see it as eight hexadecimal digits. */
GFT_API uint32_t gft_model_id(const gft_model *model);

/* How many classes it has for luma blocks of this shape; 0 if it has no such blocks. */
GFT_API int gft_model_classes(const gft_model *model, uint32_t width, uint32_t height);

/* ---- Encoding ---- */

typedef enum gft_target {
    GFT_TARGET_QUALITY, /* 0 to 100; the step follows gft_image_range */
    GFT_TARGET_STEP,    /* quantiser step in 8-bit units, 1/256 to 1024 */
    /* dB, with max_value as the peak. It is met to within 0.05 or, where no step does that or a
     * better drawing is smaller, by the smallest stream found above it. */
    GFT_TARGET_PSNR,
    /* Bits a pixel. It is never passed, and met to within 1% unless a smaller stream is as good. */
    GFT_TARGET_BPP,
    GFT_TARGET_MAX_ERROR /* no sample is off by more than this, in its own units; 0 is lossless */
} gft_target;

/* Start from gft_encode_defaults. */
typedef struct gft_encode_options {
    gft_target target;
    double value;               /* in the unit of the target */
    int effort;                 /* 1 (fastest) to 9 (smallest) */
    int threads;                /* 0 for one a core; changes no byte of the stream */
    const char *cpu;            /* NULL or "auto", "scalar", "avx2", "avx512", "neon" */
    double alpha_step;          /* 0 keeps alpha exact */
    const volatile int *cancel; /* NULL, or a flag that another thread sets to stop the work */
    uint64_t reserved[3];
} gft_encode_options;

typedef struct gft_encoded {
    uint8_t *data;
    size_t size;
    double step;      /* the step that was used */
    double psnr;      /* of the decoder's picture, without alpha; infinity if it is exact */
    double max_error; /* of stacks, and with GFT_TARGET_MAX_ERROR: the largest error of a sample */
    double peak;      /* of stacks: the one that `psnr` has */
    uint64_t reserved[2];
} gft_encoded;

GFT_API gft_encode_options gft_encode_defaults(void);

/* A NULL model means the built-in one. Free the result with gft_encoded_free. With
 * GFT_TARGET_MISSED, data is NULL and the other fields describe the nearest stream found. */
GFT_API gft_status gft_encode(const gft_image *image, const gft_model *model,
                              const gft_encode_options *options, gft_encoded *encoded);
GFT_API void gft_encoded_free(gft_encoded *encoded);

/* ---- Decoding ---- */

/* Start from gft_decode_defaults. */
typedef struct gft_decode_options {
    int threads;                /* 0 for one a core */
    const char *cpu;            /* as for encoding; changes no pixel */
    uint64_t max_pixels;        /* 2^28 by default; see gft_decode_pixels */
    uint64_t max_metadata;      /* bytes of ICC profile; 2^24 by default */
    const volatile int *cancel; /* as for encoding */
    uint64_t reserved[3];
} gft_decode_options;

GFT_API gft_decode_options gft_decode_defaults(void);

/* A NULL model means the built-in one that the stream names. Free the result with
 * gft_image_free. */
GFT_API gft_status gft_decode(const void *data, size_t size, const gft_model *model,
                              const gft_decode_options *options, gft_image *image);

/* Checks a stream, and describes its picture without decoding it. The samples are NULL and the
 * profile points into `data`, so do not free the result. */
GFT_API gft_status gft_decode_shape(const void *data, size_t size, gft_image *shape);

/* The least max_pixels that lets a picture of this shape be decoded. It is width x height, or for
 * a flat picture over 65,536 wide more: up to 256 x width, since memory goes by rows of blocks. */
GFT_API uint64_t gft_decode_pixels(const gft_image *shape);

/* Takes the picture's colours, without alpha, a few lines at a time: in any order, and from several
 * threads at once. */
typedef struct gft_line_sink {
    void *context;
    void (*take)(void *context, const gft_image *lines, uint32_t top);
} gft_line_sink;

/* gft_decode without holding the picture. The sink gets nothing before the stream has passed every
 * check, and after that only lack of memory or `cancel` can stop it. */
GFT_API gft_status gft_decode_lines(const void *data, size_t size, const gft_model *model,
                                    const gft_decode_options *options, const gft_line_sink *sink);

/* ---- Residuals ---- */

/* A luma block, as its transform got it. Later versions may add fields at the end. */
typedef struct gft_residual {
    uint32_t x, y, width, height;
    const float *samples; /* the source less its prediction, in raster order */
    double step;          /* in the unit of the samples, which is a level of the image */
    int class_index;      /* among those of its shape; -1 for flat regions, predicted by a mean */
    int mode;   /* the VVC intra mode, -14 to 80, nearest to the direction of its prediction */
    int turned; /* whether its class took it transposed; `samples` is upright all the same */
} gft_residual;

/* Passes `take` the blocks of a stream that lie wholly inside its picture, in the stream's order.
 * `image` is what was encoded. */
GFT_API gft_status gft_stream_residuals(const void *data, size_t size, const gft_model *model,
                                        const gft_image *image,
                                        void (*take)(void *context, const gft_residual *block),
                                        void *context);

#ifdef __cplusplus
}
#endif

#endif
