/* A model that was trained on stacks: the graphs across one instrument's planes.
 * docs/reference/format-across.md defines every field.
 *
 * It starts with a gft_model that has no shapes, so its view has no sets. */
#ifndef GFT_MODEL_STACK_H
#define GFT_MODEL_STACK_H

#include "codec/model/model.h"

enum {
    GFT_STACK_MODEL_VERSION = 3,
    GFT_STACK_MODEL_PLANES = 4096,
    GFT_RUN_PLANES = 256, /* as many as a chunk may have */
    GFT_STACK_CLASSES = 8,
    GFT_ACROSS_BITS = 24 /* the fraction of a basis across planes */
};

typedef struct gft_stack_model {
    gft_model header;
    uint32_t planes, classes;
    uint32_t picture_id; /* of the built-in model that codes its components */
    uint32_t zero;
} gft_stack_model;

/* The planes are cut into runs of equal length, as a stack's chunks are; the last may be shorter.
 * Each array holds class after class. Only the trainer writes through it. */
typedef struct gft_plane_run {
    int first, planes, classes;
    int32_t *bases; /* a vector a row, after the final rotation; decoding reads no other array */
    float *laplacians;
    float *first_vectors; /* before that rotation */
    float *variances;     /* of each component */
    float *shares;        /* of the training regions */
} gft_plane_run;

/* NULL for a model of pictures, and for NULL. */
static inline const gft_stack_model *gft_as_stack_model(const gft_model *model)
{
    return model && model->version == GFT_STACK_MODEL_VERSION ? (const gft_stack_model *)model
                                                              : NULL;
}

/* Runs count from 0. False past the last. */
bool gft_stack_model_run(const gft_stack_model *model, int index, gft_plane_run *run);

/* The run that has just these planes. False if there is none. */
bool gft_stack_model_find(const gft_stack_model *model, uint64_t first, int planes,
                          gft_plane_run *run);

/* As gft_model_graph. The basis is the graph's, before the final rotation. */
void gft_plane_run_graph(const gft_plane_run *run, int class_index, double *laplacian,
                         double *basis, double *variances);

/* A model of zeros with these counts, transform and recipe, or NULL. Seal it with gft_model_seal.
 */
gft_stack_model *gft_stack_model_create(const gft_stack_model *header);

/* ---- For file.c ---- */

uint64_t gft_stack_model_id(const gft_stack_model *model);

/* Of a whole file whose checksum is right. */
bool gft_stack_model_is_valid(const gft_model *file, size_t size);

#endif
