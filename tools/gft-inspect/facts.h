/* What gft-inspect works out about a model's classes. */
#ifndef GFT_TOOLS_INSPECT_FACTS_H
#define GFT_TOOLS_INSPECT_FACTS_H

#include "codec/inspect.h"

typedef struct class_facts {
    int index;
    const gft_class_notes *notes;
    double density;   /* the share of its Laplacians' entries that are not zero */
    double negative;  /* the share of its edges whose weight is below zero */
    double *spectrum; /* b'Lb for each basis vector b */
    int *positions;   /* of each b in the scan */
    double orthogonality_error, gain_loss; /* of its integer matrices */
} class_facts;

typedef struct set_facts {
    char name[24];
    const gft_set *set;
    class_facts *classes;
    double *spectra;
    int *positions;
} set_facts;

typedef struct model_facts {
    const char *name;
    gft_view view;
    int bits; /* of the integer matrices */
    set_facts sets[GFT_SETS];
    int set_count;
} model_facts;

/* Covers one set, or with NULL all. Reports its errors. Call facts_free whatever it returns. */
bool facts_gather(const gft_model *model, const char *name, const char *only_set, int bits,
                  model_facts *facts);
void facts_free(model_facts *facts);

const char *facts_transform(const model_facts *facts);

/* The first rows of a class's basis on its pixels, in the order of its spectrum. */
void facts_basis(const gft_set *set, const class_facts *facts, int rows, double *basis);

/* The matrix that a codec multiplies by for one graph: a core's acts on DCT coefficients. */
void facts_matrix(const gft_set *set, int class_index, int graph, double *matrix);

/* "" for a dense set, otherwise " separable" or " secondary". */
const char *facts_kind(const gft_set *set);

#endif
