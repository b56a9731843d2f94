/* Part of libgftlearn: designs integer transform kernels for a slot in another codec.
 *
 *     gft_designer *designer = gft_designer_new();
 *     gft_kernels *kernels = NULL;
 *     if (gft_designer_set_target(designer, "vvc-lfnst") ||
 *         gft_designer_add_file(designer, "picture.gftr") ||
 *         gft_designer_train(designer, "{\"transform\": \"free\"}", NULL, &kernels))
 *         puts(gft_designer_error(designer));
 *
 * Targets, options and reports are JSON, as docs/reference/design.md and
 * docs/reference/design-targets.md describe. The library never prints or exits. A handle serves one
 * thread at a time. With OpenBLAS on one thread, results repeat bit for bit whatever the option
 * "threads" is. */
#ifndef GFTDESIGN_H
#define GFTDESIGN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define GFT_DESIGN_API __attribute__((visibility("default")))
#else
#define GFT_DESIGN_API
#endif

typedef enum gft_design_status {
    GFT_DESIGN_OK = 0,
    GFT_DESIGN_OUT_OF_MEMORY,
    GFT_DESIGN_CANCELLED,
    GFT_DESIGN_BAD_ARGUMENT, /* an option, or calls in the wrong order */
    GFT_DESIGN_BAD_TARGET,
    GFT_DESIGN_BAD_RESIDUALS,
    GFT_DESIGN_BAD_KERNELS,
    GFT_DESIGN_CANNOT_READ,
    GFT_DESIGN_OVER_BUDGET
} gft_design_status;

/* A target and a sample of residual blocks. */
typedef struct gft_designer gft_designer;
/* Integer tables, with their graphs and their report. They outlive their designer. */
typedef struct gft_kernels gft_kernels;

/* NULL if memory runs out, which every call that takes a designer then reports. */
GFT_DESIGN_API gft_designer *gft_designer_new(void);
GFT_DESIGN_API void gft_designer_free(gft_designer *designer);
/* One line on the last failure, which names the source, label, key or table at fault. */
GFT_DESIGN_API const char *gft_designer_error(const gft_designer *designer);

/* Told how much of a training or a scoring is done, from 0 to 1; anything but 0 cancels it. It is
 * called only on the thread that called the library. */
typedef int gft_design_progress(void *context, double done);
GFT_DESIGN_API void gft_designer_watch(gft_designer *designer, gft_design_progress *progress,
                                       void *context);

/* ---- Targets ---- */

/* The names of the built-in targets, and NULL past the last. */
GFT_DESIGN_API const char *gft_design_target_name(size_t index);
/* A built-in target's JSON, or NULL. */
GFT_DESIGN_API const char *gft_design_target_text(const char *name);
/* Takes a built-in name or JSON text. Call it once, before adding blocks. */
GFT_DESIGN_API gft_design_status gft_designer_set_target(gft_designer *designer,
                                                         const char *target);

/* ---- Residuals ----
 * Each call adds one source: a picture or a sequence, which is kept back whole or not at all.
 * After a failure the designer holds nothing of that source. */

/* Past this many bytes of blocks, 128 MiB by default, the designer keeps an even sample of them. */
GFT_DESIGN_API void gft_designer_limit_memory(gft_designer *designer, size_t bytes);
/* A record file, as gftresiduals.h writes it. It may be a pipe. */
GFT_DESIGN_API gft_design_status gft_designer_add_file(gft_designer *designer, const char *path);
/* The bytes of a record file. `name` is for messages. */
GFT_DESIGN_API gft_design_status gft_designer_add_records(gft_designer *designer, const char *name,
                                                          const void *bytes, size_t size);
/* count x height x width luma samples. `labels` and `steps` have one entry a block. Without
 * labels each is 0, and without steps each is the root mean square of the samples. */
GFT_DESIGN_API gft_design_status gft_designer_add_blocks(gft_designer *designer, const char *name,
                                                         const double *samples, size_t count,
                                                         size_t height, size_t width,
                                                         const int32_t *labels,
                                                         const double *steps);

/* ---- Designing and scoring ----
 * `options` is a JSON object or NULL, with the keys "transform", "fit", "prior" (a name, or a list
 * of vectors), "rho" ("auto" or a number), "family", "max_multiplies", "max_bytes", "sweep",
 * "holdout", "effort", "seed" and "threads". `from` may be NULL. */

/* Release the result with gft_kernels_free. A failure sets it to NULL. */
GFT_DESIGN_API gft_design_status gft_designer_train(gft_designer *designer, const char *options,
                                                    const gft_kernels *from, gft_kernels **result);
/* Measures kernels on every block, beside `from`, and replaces their report. */
GFT_DESIGN_API gft_design_status gft_designer_score(gft_designer *designer, const char *options,
                                                    const gft_kernels *from, gft_kernels *kernels);

/* ---- Kernels ---- */

typedef enum gft_array_type {
    GFT_ARRAY_INT8,
    GFT_ARRAY_INT16,
    GFT_ARRAY_FLOAT32
} gft_array_type;

#define GFT_ARRAY_MAX_DIMENSIONS 4

/* Tables of zeros for the designer's target, to fill with gft_kernels_set. `saved_target` is NULL,
 * or what gft_kernels_target gave: the tables then have its layout and scales, and a report warns
 * where those are not the designer's. */
GFT_DESIGN_API gft_design_status gft_kernels_new(gft_designer *designer, const char *saved_target,
                                                 gft_kernels **result);
GFT_DESIGN_API void gft_kernels_free(gft_kernels *kernels);

/* The names of the arrays, and NULL past the last: the integer tables, and then, if the kernels
 * were trained, NAME.laplacian for each. */
GFT_DESIGN_API const char *gft_kernels_name(const gft_kernels *kernels, size_t index);
/* An array in C order, owned by the kernels; NULL if there is none of that name. */
GFT_DESIGN_API const void *gft_kernels_get(const gft_kernels *kernels, const char *name,
                                           gft_array_type *type, size_t *dimensions,
                                           size_t shape[GFT_ARRAY_MAX_DIMENSIONS]);
/* Fills an integer table, after checking its shape and range. The designer takes the error. */
GFT_DESIGN_API gft_design_status gft_kernels_set(gft_designer *designer, gft_kernels *kernels,
                                                 const char *name, const double *values,
                                                 size_t dimensions, const size_t *shape);

/* JSON text, owned by the kernels. The report is NULL until they are trained or scored. */
GFT_DESIGN_API const char *gft_kernels_target(const gft_kernels *kernels);
GFT_DESIGN_API const char *gft_kernels_report(const gft_kernels *kernels);

/* Draws what one output of a kernel stands for, as a picture of unit norm on the graph's nodes.
 * `table` counts as in the report, which gives the picture's width and height. */
GFT_DESIGN_API gft_design_status gft_kernels_picture(const gft_kernels *kernels, size_t table,
                                                     size_t set, size_t kernel, size_t output,
                                                     double *picture);

#ifdef __cplusplus
}
#endif

#endif
