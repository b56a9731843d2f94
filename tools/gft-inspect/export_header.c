#include "codec/gftbase.h"
#include "learn/gftexport.h"
#include "tools/gft-inspect/export.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    NUMBERS_A_LINE = 16
};

typedef struct header_file {
    FILE *out;
    const char *prefix;
    int bits;
} header_file;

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

static bool write_matrices(header_file file, const set_facts *facts, int graph)
{
    const gft_set *set = facts->set;
    const char *suffix = gft_graph_suffix(set, graph);
    int n = gft_graph_order(set);
    int16_t shifts[GFT_MAX_CLASSES] = {0};
    double *basis = gft_alloc((size_t)n * (size_t)n, sizeof *basis);
    int16_t *integers = gft_alloc((size_t)n * (size_t)n, sizeof *integers);
    bool ok = basis && integers;

    fprintf(file.out, "\nstatic const int%d_t %s_%s%s_basis[%d][%d][%d] = {\n",
            file.bits > 8 ? 16 : 8, file.prefix, facts->name, suffix, set->classes, n, n);
    for (int c = 0; ok && c < set->classes; c++) {
        gft_graph_basis(set, c, graph, basis);
        int shift = 0;
        ok = gft_integer_round(basis, n, file.bits, integers, &shift) == GFT_OK;
        shifts[c] = (int16_t)shift;
        fprintf(
            file.out,
            "    /* class %d: orthogonality error %.2g, loss of coding gain %.4f dB */\n    {\n", c,
            facts->classes[c].orthogonality_error, facts->classes[c].gain_loss);
        for (int row = 0; row < n; row++) {
            write_row(file.out, integers + row * n, n, "        ");
            fputs(",\n", file.out);
        }
        fputs("    },\n", file.out);
    }
    fprintf(file.out, "};\n\nstatic const uint8_t %s_%s%s_shift[%d] =\n", file.prefix, facts->name,
            suffix, set->classes);
    write_row(file.out, shifts, set->classes, "    ");
    fputs(";\n", file.out);
    free(basis);
    free(integers);
    return ok || cli_out_of_memory(NULL);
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
        ok = write_matrices(file, facts, graph);
    if (set->separable)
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
