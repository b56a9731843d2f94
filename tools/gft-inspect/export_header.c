#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/gft-inspect/export.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    NUMBERS_A_LINE = 16,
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
    " * The orthogonality error is the largest entry of |M transpose(M) / 4^shift - I|. */\n";

static void write_row(FILE *out, const int16_t *numbers, int count, const char *indent)
{
    fprintf(out, "%s{", indent);
    for (int i = 0; i < count; i++) {
        if (i > 0 && i % NUMBERS_A_LINE == 0)
            fprintf(out, ",\n%s ", indent);
        else if (i > 0)
            fputs(", ", out);
        fprintf(out, "%d", numbers[i]);
    }
    fputc('}', out);
}

static bool write_matrices(header_file file, const set_facts *facts, matrix_list list)
{
    const int n = list.order;
    int16_t shifts[GFT_MAX_CLASSES] = {0};
    double *basis = gft_alloc((size_t)n * (size_t)n, sizeof *basis);
    int16_t *integers = gft_alloc((size_t)n * (size_t)n, sizeof *integers);
    bool ok = basis && integers;

    fprintf(file.out, "\nstatic const int%d_t %s_%s%s_basis[%d][%d][%d] = {\n",
            file.bits > 8 ? 16 : 8, file.prefix, facts->name, list.suffix, list.count, n, n);
    for (int c = 0; ok && c < list.count; c++) {
        list.fill(facts->set, c, list.part, basis);
        int shift = 0;
        ok = gft_integer_round(basis, n, file.bits, integers, &shift) == GFT_OK;
        shifts[c] = (int16_t)shift;
        if (list.fill == facts_matrix)
            fprintf(file.out,
                    "    /* class %d: orthogonality error %.2g, loss of coding gain %.4f dB */\n",
                    c, facts->classes[c].orthogonality_error, facts->classes[c].gain_loss);
        fputs("    {\n", file.out);
        for (int row = 0; row < n; row++) {
            write_row(file.out, integers + row * n, n, "        ");
            fputs(",\n", file.out);
        }
        fputs("    },\n", file.out);
    }
    fprintf(file.out, "};\n\nstatic const uint8_t %s_%s%s_shift[%d] =\n", file.prefix, facts->name,
            list.suffix, list.count);
    write_row(file.out, shifts, list.count, "    ");
    fputs(";\n", file.out);
    free(basis);
    free(integers);
    return ok || cli_out_of_memory(NULL);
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

static void write_scans(header_file file, const set_facts *facts)
{
    const gft_set *set = facts->set;
    fprintf(file.out, "\nstatic const uint16_t %s_%s_scan[%d][%d] = {\n", file.prefix, facts->name,
            set->classes, set->pixels);
    for (int c = 0; c < set->classes; c++) {
        int16_t places[GFT_MAX_PIXELS];
        for (int position = 0; position < set->pixels; position++)
            places[position] = (int16_t)gft_class_coefficients(set, c)[position].place;
        write_row(file.out, places, set->pixels, "    ");
        fputs(",\n", file.out);
    }
    fputs("};\n", file.out);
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
    if (gft_set_has_places(set))
        write_scans(file, facts);
    return ok;
}

bool export_header(const model_facts *facts, const char *path, const char *prefix)
{
    header_file file = {output_open(path), prefix, facts->bits};
    if (!file.out)
        return false;
    fprintf(file.out,
            "/* The transforms of model %016" PRIx64 " as %d-bit integers, from gft-inspect.\n%s",
            facts->view.model->id, facts->bits, GUIDE);
    const char *scope = facts->set_count == 1 ? facts->sets[0].name : "transforms";
    fprintf(file.out, "#ifndef %s_%s_included\n#define %s_%s_included\n\n#include <stdint.h>\n",
            prefix, scope, prefix, scope);
    bool ok = true;
    for (int s = 0; ok && s < facts->set_count; s++)
        ok = write_set(file, &facts->sets[s]);
    fputs("\n#endif\n", file.out);
    return ok && output_close(file.out);
}
