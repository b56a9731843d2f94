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

#define GFT_VERSION "1.0.0"

typedef enum gft_status {
    GFT_OK = 0,
    GFT_BAD_ARGUMENT, /* an option or an image field is outside its range */
    GFT_OUT_OF_MEMORY,
    GFT_OVER_LIMIT, /* raise max_pixels or max_metadata */
    GFT_NOT_A_STREAM,
    GFT_NOT_A_MODEL,
    GFT_DAMAGED_STREAM,
    GFT_DAMAGED_MODEL,
    GFT_NEWER_FORMAT,     /* written by a later version of this library */
    GFT_WRONG_MODEL,      /* the stream was made with another model */
    GFT_UNSUPPORTED_CPU,  /* the instruction set named is unknown, or this machine lacks it */
    GFT_TARGET_MISSED,    /* no step reaches the PSNR or the rate asked for */
    GFT_MODEL_CANNOT_CODE /* it was learned from blocks of a shape that this codec lacks */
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

/* ---- Models ---- */

typedef struct gft_model gft_model;

/* The model for photographs that is part of the library. It is never closed. */
GFT_API const gft_model *gft_model_builtin(void);

/* Checks the bytes of a .gftm file and copies them. Close the result with gft_model_close. */
GFT_API gft_status gft_model_open(const void *data, size_t size, gft_model **model);
GFT_API void gft_model_close(gft_model *model);

/* ---- Encoding ---- */

typedef enum gft_target {
    GFT_TARGET_QUALITY, /* 0 to 100 */
    GFT_TARGET_STEP,    /* quantiser step in 8-bit units, 1/256 to 1024 */
    GFT_TARGET_PSNR,    /* dB; met to within 0.05 */
    GFT_TARGET_BPP      /* bits a pixel; met to within 1%, and never over */
} gft_target;

/* Start from gft_encode_defaults. */
typedef struct gft_encode_options {
    gft_target target;
    double value;      /* in the unit of the target */
    int effort;        /* 1 (fastest) to 9 (smallest) */
    int threads;       /* 0 for one a core; changes no byte of the stream */
    const char *cpu;   /* NULL or "auto", "scalar", "avx2", "avx512", "neon" */
    double alpha_step; /* 0 keeps alpha exact */
    uint64_t reserved[4];
} gft_encode_options;

typedef struct gft_encoded {
    uint8_t *data;
    size_t size;
    double step; /* the step that was used */
    double psnr; /* of the decoder's picture, without alpha; infinity if it is exact */
    uint64_t reserved[4];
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
    int threads;           /* 0 for one a core */
    const char *cpu;       /* as for encoding; changes no pixel */
    uint64_t max_pixels;   /* 2^28 by default */
    uint64_t max_metadata; /* bytes of ICC profile; 2^24 by default */
    uint64_t reserved[4];
} gft_decode_options;

GFT_API gft_decode_options gft_decode_defaults(void);

/* A NULL model means the built-in one that the stream names. Free the result with
 * gft_image_free. */
GFT_API gft_status gft_decode(const void *data, size_t size, const gft_model *model,
                              const gft_decode_options *options, gft_image *image);

#ifdef __cplusplus
}
#endif

#endif
