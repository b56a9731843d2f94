#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/gft-inspect/export.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/kernels/c_header.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    WHOLE_UP_TO = 256 /* pixels; beyond, one whole matrix is megabytes of text */
};

typedef struct header_file {
    FILE *out;
    const char *prefix;
    int bits;
} header_file;

/* Matrices of one kind: one for each class, or one for the set. */
typedef struct matrix_list {
    const char *suffix;
    int count, order, part;
    void (*fill)(const gft_set *set, int class_index, int part, double *matrix);
} matrix_list;

static const char GUIDE[] =
    " *\n"
    " * Each row of a matrix M is a basis vector times 2^shift. With x a block in raster order:\n"
    " *\n"
    " *     coefficients = M x / 2^shift        x = transpose(M) coefficients / 2^shift\n"
    " *\n"
    " * A separable class applies its vertical matrix to each column of the block and its\n"
    " * horizontal one to each row; its scan lists the results by raster position. A dense "
    "class's\n"
    " * rows are in scan order already.\n"
    " *\n"
    " * A secondary class applies its set's two DCTs in that way. Its core matrix then replaces "
    "the\n"
    " * top-left 8x8 results, taken and put back in raster order, and its scan follows.\n"
    " *\n"
    " * The orthogonality error is the largest entry of |M transpose(M) / 4^shift - I|. */";

/* Names the array PREFIX_SET, and then the suffix and the ending. */
static bool write_array(header_file file, const set_facts *facts, const char *suffix,
                        const char *ending, c_array array)
{
    char *name = NULL;
    if (asprintf(&name, "%s_%s%s_%s", file.prefix, facts->name, suffix, ending) < 0)
        return false;
    array.name = name;
    c_header_array(file.out, &array);
    free(name);
    return true;
}

static void note_class(FILE *out, const void *context, size_t index)
{
    const class_facts *facts = (const class_facts *)context + index;
    fprintf(out, "class %zu: orthogonality error %.2g, loss of coding gain %.4f dB", index,
            facts->orthogonality_error, facts->gain_loss);
}

static bool write_matrices(header_file file, const set_facts *facts, matrix_list list)
{
    const size_t n = (size_t)list.order, count = (size_t)list.count;
    int16_t shifts[GFT_MAX_CLASSES] = {0};
    double *basis = gft_alloc(n * n, sizeof *basis);
    int16_t *integers = gft_alloc(count * n * n, sizeof *integers);
    bool ok = basis && integers;
    for (size_t c = 0; ok && c < count; c++) {
        list.fill(facts->set, (int)c, list.part, basis);
        int shift = 0;
        ok =
            gft_integer_round(basis, list.order, file.bits, integers + c * n * n, &shift) == GFT_OK;
        shifts[c] = (int16_t)shift;
    }
    const c_array matrices = {.type = file.bits > 8 ? "int16_t" : "int8_t",
                              .values = integers,
                              .dimensions = 3,
                              .shape = {count, n, n},
                              .note = list.fill == facts_matrix ? note_class : NULL,
                              .context = facts->classes};
    const c_array scales = {.type = "uint8_t", .values = shifts, .dimensions = 1, .shape = {count}};
    ok = ok && write_array(file, facts, list.suffix, "basis", matrices) &&
         write_array(file, facts, list.suffix, "shift", scales);
    free(basis);
    free(integers);
    return ok;
}

static void fill_dct(const gft_set *set, int class_index, int horizontal, double *matrix)
{
    const int n = horizontal ? set->width : set->height;
    const int16_t *dct = gft_class_lines(set, class_index) + horizontal * set->height * set->height;
    for (int i = 0; i < n * n; i++)
        matrix[i] = dct[i] / (double)GFT_BASIS_ONE;
}

static void fill_whole(const gft_set *set, int class_index, int part, double *matrix)
{
    (void)part;
    gft_class_full_basis(set, class_index, matrix);
}

static bool write_primary(header_file file, const set_facts *facts)
{
    const gft_set *set = facts->set;
    return write_matrices(file, facts,
                          (matrix_list){"_vertical_dct", 1, set->height, 0, fill_dct}) &&
           write_matrices(file, facts,
                          (matrix_list){"_horizontal_dct", 1, set->width, 1, fill_dct}) &&
           (set->pixels > WHOLE_UP_TO ||
            write_matrices(file, facts,
                           (matrix_list){"", set->classes, set->pixels, 0, fill_whole}));
}

static bool write_scans(header_file file, const set_facts *facts)
{
    const gft_set *set = facts->set;
    c_array scans = {
        .type = "uint16_t", .dimensions = 2, .shape = {(size_t)set->classes, (size_t)set->pixels}};
    int16_t *places = gft_alloc(scans.shape[0] * scans.shape[1], sizeof *places);
    for (int c = 0; places && c < set->classes; c++)
        for (int k = 0; k < set->pixels; k++)
            places[c * set->pixels + k] = (int16_t)gft_class_coefficients(set, c)[k].place;
    scans.values = places;
    const bool ok = places && write_array(file, facts, "", "scan", scans);
    free(places);
    return ok;
}

static bool write_set(header_file file, const set_facts *facts)
{
    const gft_set *set = facts->set;
    fprintf(file.out, "\nenum { %s_%s_classes = %d, %s_%s_width = %d, %s_%s_height = %d };\n",
            file.prefix, facts->name, set->classes, file.prefix, facts->name, set->width,
            file.prefix, facts->name, set->height);
    bool ok = true;
    for (int graph = 0; ok && graph < gft_set_graphs(set); graph++)
        ok = write_matrices(file, facts,
                            (matrix_list){gft_graph_suffix(set, graph), set->classes,
                                          gft_graph_order(set), graph, facts_matrix});
    if (ok && set->secondary)
        ok = write_primary(file, facts);
    return ok && (!gft_set_has_places(set) || write_scans(file, facts));
}

/* facts_matrix undoes the final rotation, where the model has one. */
static void describe(const model_facts *facts, char *comment, size_t size)
{
    const uint32_t transform = facts->view.model->transform;
    const char *name = facts->view.model->own_transform ? "given transform"
                       : transform == GFT_TRANSFORM_GFT ? "GFT"
                       : transform == GFT_TRANSFORM_DCT ? "DCT"
                                                        : "KLT";
    const char *coded = facts->view.format->final_rotation
                            ? "not the coded transform. gft-encode follows it with\n"
                              " * one rotation, which is left out here."
                            : "which is also the coded transform: in this model no\n"
                              " * rotation follows it.";
    snprintf(comment, size,
             "/* The transforms of model %016" PRIx64 " as %d-bit integers, from gft-inspect.\n *\n"
             " * This header holds the pure %s, %s\n%s",
             facts->view.model->id, facts->bits, name, coded, GUIDE);
}

bool export_header(const model_facts *facts, const char *path, const char *prefix)
{
    char comment[sizeof GUIDE + 256], *guard = NULL;
    const char *scope = facts->set_count == 1 ? facts->sets[0].name : "transforms";
    if (asprintf(&guard, "%s_%s_included", prefix, scope) < 0)
        return cli_out_of_memory(NULL);
    describe(facts, comment, sizeof comment);
    const header_file file = {c_header_open(path, comment, guard), prefix, facts->bits};
    free(guard);
    if (!file.out)
        return false;
    for (int s = 0; s < facts->set_count; s++)
        if (!write_set(file, &facts->sets[s]))
            return cli_out_of_memory(NULL);
    return c_header_close(file.out);
}
