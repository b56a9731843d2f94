/* gft-design's library on blocks from known graphs. */
#include "learn/design/cost.h"
#include "learn/design/target.h"
#include "learn/gftdesign.h"
#include "learn/gftresiduals.h"
#include "tests/support/matrices.h"
#include "tests/support/unit.h"

#include <cblas.h>
#include <cjson/cJSON.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE = 8,
    SIDE = 4,
    NODES = SIDE * SIDE,
    BLOCKS = 4000
};

/* Against the identity, a kernel wins every block. */
#define TARGET(rest) "{\"name\": \"t\", \"fixed\": \"identity\", " rest "}"
static const char path_target[] =
    TARGET("\"family\": \"separable\", \"tables\": [{\"name\": \"k\", \"size\": 8}]");
static const char grid_target[] = TARGET(
    "\"family\": \"dense\", \"kernels\": 2, \"tables\": [{\"name\": \"k\", \"size\": [4, 4]}]");

static double samples[BLOCKS * LINE * LINE], steps[BLOCKS];
static unsigned short random_state[3];

static double gaussian(void)
{
    return sqrt(-2 * log(1 - erand48(random_state))) * cos(2 * M_PI * erand48(random_state));
}

static gft_designer *designer_for(const char *target, size_t side, double step)
{
    gft_designer *designer = gft_designer_new();
    for (size_t i = 0; i < BLOCKS; i++)
        steps[i] = step;
    assert_int_equal(gft_designer_set_target(designer, target), GFT_DESIGN_OK);
    assert_int_equal(
        gft_designer_add_blocks(designer, "blocks", samples, BLOCKS, side, side, NULL, steps),
        GFT_DESIGN_OK);
    return designer;
}

static gft_kernels *train(gft_designer *designer, const char *options)
{
    gft_kernels *kernels;
    if (gft_designer_train(designer, options, NULL, &kernels) != GFT_DESIGN_OK)
        fail_msg("%s", gft_designer_error(designer));
    return kernels;
}

static double reported(const gft_kernels *kernels, const char *object, const char *key)
{
    cJSON *report = cJSON_Parse(gft_kernels_report(kernels));
    const double value = cJSON_GetNumberValue(
        cJSON_GetObjectItem(object ? cJSON_GetObjectItem(report, object) : report, key));
    cJSON_Delete(report);
    return value;
}

/* Along rows and along columns, a sample is `pull` times the one before, plus noise. */
static void draw_chains(double pull, double first_spread)
{
    memset(random_state, 0, sizeof random_state);
    for (double *block = samples; block < samples + COUNT_OF(samples); block += LINE * LINE) {
        for (int i = 0; i < LINE * LINE; i++)
            block[i] = gaussian();
        for (int along = 1, across = LINE; along <= LINE; along *= LINE, across /= LINE)
            for (int i = 0; i < LINE * LINE; i++) {
                double *at = block + i / LINE * across + i % LINE * along;
                *at = i % LINE ? *at + pull * at[-along] : *at * first_spread;
            }
    }
}

static double dct2(int k, int i)
{
    return sqrt((k ? 2.0 : 1.0) / LINE) * cos(M_PI * k * (i + 0.5) / LINE);
}

static double dst7(int k, int i)
{
    return sqrt(4.0 / (2 * LINE + 1)) * sin(M_PI * (2 * k + 1) * (i + 1) / (2 * LINE + 1));
}

static double worst_cosine(const gft_kernels *kernels, double (*wave)(int, int))
{
    const int8_t *rows = gft_kernels_get(kernels, "k", NULL, NULL, NULL);
    double worst = 1;
    for (int k = 0; k < LINE; k++) {
        double cosine = 0;
        for (int i = 0; i < LINE; i++)
            cosine += rows[k * LINE + i] / 128.0 * wave(k, i);
        worst = fmin(worst, fabs(cosine));
    }
    return worst;
}

static void assert_chains_give(double (*wave)(int, int), double (*other)(int, int))
{
    static const char *const options[] = {"{\"effort\": 1}",
                                          "{\"effort\": 1, \"fit\": \"likelihood\"}"};
    gft_designer *designer = designer_for(path_target, LINE, 0.5);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        gft_kernels *kernels = train(designer, options[i]);
        assert_near(worst_cosine(kernels, wave), 1, 0.03);
        assert_true(worst_cosine(kernels, other) < 0.9);
        gft_kernels_free(kernels);
    }
    gft_designer_free(designer);
}

TEST(stationary_markov_rows_give_the_dct2)
{
    draw_chains(0.95, 1 / sqrt(1 - 0.95 * 0.95));
    assert_chains_give(dct2, dst7);
}

TEST(rows_predicted_from_one_side_give_the_dst7)
{
    draw_chains(1, 1);
    assert_chains_give(dst7, dct2);
}

/* Strong edges join each node to the one `right` of it and `down` from it, and weak ones make a
 * grid. */
static void make_graph(double *laplacian, int right, int down)
{
    const struct {
        int x, y;
        double weight;
    } edges[] = {{right, down, 1}, {1, 0, 0.03}, {0, 1, 0.03}};
    memset(laplacian, 0, NODES * NODES * sizeof *laplacian);
    for (int i = 0; i < NODES; i++) {
        laplacian[i * NODES + i] += 0.01;
        for (size_t e = 0; e < COUNT_OF(edges); e++) {
            const int x = i % SIDE + edges[e].x, y = i / SIDE + edges[e].y, j = y * SIDE + x;
            if (x >= SIDE || y >= SIDE)
                continue;
            laplacian[i * NODES + i] += edges[e].weight;
            laplacian[j * NODES + j] += edges[e].weight;
            laplacian[i * NODES + j] -= edges[e].weight;
            laplacian[j * NODES + i] -= edges[e].weight;
        }
    }
}

static double graphs[2][NODES * NODES];

static gft_designer *designer_of_mixture(void)
{
    double factors[2][NODES * NODES];
    make_graph(graphs[0], 0, 1);
    make_graph(graphs[1], 1, 1);
    memcpy(factors, graphs, sizeof factors);
    memset(random_state, 0, sizeof random_state);
    for (int g = 0; g < 2; g++)
        assert_int_equal(LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'U', NODES, factors[g], NODES), 0);
    for (int b = 0; b < BLOCKS; b++) {
        for (int i = 0; i < NODES; i++)
            samples[b * NODES + i] = gaussian();
        cblas_dtrsv(CblasRowMajor, CblasUpper, CblasNoTrans, CblasNonUnit, NODES, factors[b % 2],
                    NODES, samples + b * NODES, 1);
    }
    return designer_for(grid_target, SIDE, 0.7);
}

/* The cosine between two graphs' edge weights. */
static double likeness(const float *learned, const double *known)
{
    double both = 0, first = 0, second = 0;
    for (int i = 0; i < NODES * NODES; i++)
        if (i / NODES != i % NODES) {
            both += learned[i] * known[i];
            first += learned[i] * learned[i];
            second += known[i] * known[i];
        }
    return both / sqrt(first * second);
}

TEST(a_mixture_of_graphs_gives_them_back)
{
    static const char *const options[] = {"{\"effort\": 3, \"fit\": \"likelihood\"}",
                                          "{\"effort\": 3}"};
    gft_designer *designer = designer_of_mixture();
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        gft_kernels *kernels = train(designer, options[i]);
        const float *learned = gft_kernels_get(kernels, "k.laplacian", NULL, NULL, NULL);
        const int first = likeness(learned, graphs[1]) > likeness(learned, graphs[0]);
        assert_near(likeness(learned, graphs[first]), 1, 0.1);
        assert_near(likeness(learned + NODES * NODES, graphs[!first]), 1, 0.1);
        assert_near(likeness(learned, graphs[!first]), 0, 0.2);
        gft_kernels_free(kernels);
    }
    gft_designer_free(designer);
}

TEST(kernels_are_their_graphs_eigenvectors_and_the_report_is_true_of_the_integers)
{
    gft_designer *designer = designer_of_mixture();
    gft_kernels *kernels = train(designer, "{\"effort\": 1, \"prior\": \"constant\"}");
    const int8_t *rows = gft_kernels_get(kernels, "k", NULL, NULL, NULL);
    const float *laplacian = gft_kernels_get(kernels, "k.laplacian", NULL, NULL, NULL);
    double worst_error = 0, widest = 0;
    for (int kernel = 0; kernel < 2; kernel++, rows += NODES * NODES, laplacian += NODES * NODES) {
        double basis[NODES * NODES], graph[NODES * NODES], rotated[NODES * NODES], squares = 0;
        for (int i = 0; i < NODES * NODES; i++) {
            basis[i] = rows[i] / 128.0;
            graph[i] = laplacian[i];
        }
        matrix_rotate(graph, NODES, basis, NODES, rotated);
        for (int k = 0; k < NODES; k++) {
            assert_int_equal(rows[k], 32);
            widest = fmax(widest, 128 * cblas_dasum(NODES, basis + k * NODES, 1));
            widest = fmax(widest, 128 * cblas_dasum(NODES, basis + k, NODES));
            for (int j = 0; j < NODES; j++) {
                squares +=
                    pow(matrix_dot(basis + k * NODES, basis + j * NODES, NODES) - (j == k), 2);
                if (j != k)
                    assert_near(rotated[k * NODES + j] / rotated[NODES * NODES - 1], 0, 0.02);
            }
        }
        worst_error = fmax(worst_error, sqrt(squares / NODES));
    }
    assert_near(reported(kernels, NULL, "reconstruction_error"), worst_error, 1e-9);
    assert_true(worst_error < 0.01);
    assert_near(reported(kernels, NULL, "accumulator_bits"), 16 + floor(log2(widest)) + 1, 0);
    gft_kernels_free(kernels);
    gft_designer_free(designer);
}

TEST(the_costs_slopes_are_its_derivatives)
{
    gft_scan *scan = gft_scan_new(LINE, LINE, false);
    float values[NODES], slopes[NODES];
    for (int i = 0; i < NODES; i++)
        values[i] = (i % 3 ? 1.0F : -1.0F) * (1.5F + 6.0F / (float)(1 + i));
    assert_int_equal(gft_cost_saving(scan, values, NODES, 1, slopes).coded, NODES);
    for (int i = 0; i < NODES; i++) {
        values[i] += 0.05F;
        const float above = gft_cost_saving(scan, values, NODES, 1, NULL).bits;
        values[i] -= 0.1F;
        const float below = gft_cost_saving(scan, values, NODES, 1, NULL).bits;
        values[i] += 0.05F;
        assert_near((above - below) / 0.1, slopes[i], 0.05);
    }
    free(scan);
}

TEST(past_the_memory_limit_an_even_sample_is_kept)
{
    enum {
        RECORD = GFT_RESIDUALS_RECORD_SIZE(SIDE, SIDE),
        LIMIT = 40000
    };
    static uint8_t file[GFT_RESIDUALS_MAGIC_SIZE + BLOCKS * RECORD] = GFT_RESIDUALS_MAGIC;
    for (size_t b = 0; b < BLOCKS; b++) {
        const int16_t block[NODES] = {(int16_t)(b % 50), 30, 20};
        gft_residuals_pack(file + GFT_RESIDUALS_MAGIC_SIZE + b * RECORD, block, SIDE, SIDE, SIDE, 0,
                           0, 4);
    }
    gft_designer *designer = gft_designer_new();
    gft_designer_limit_memory(designer, LIMIT);
    assert_int_equal(gft_designer_set_target(designer, grid_target), GFT_DESIGN_OK);
    for (int i = 0; i < 5; i++)
        assert_int_equal(gft_designer_add_records(designer, "whole", file, sizeof file), 0);
    assert_int_equal(gft_designer_add_records(designer, "cut", file, sizeof file - 1),
                     GFT_DESIGN_BAD_RESIDUALS);
    gft_kernels *kernels = train(designer, "{\"effort\": 1, \"transform\": \"klt\"}");
    const double sampled = reported(kernels, "blocks", "sampled");
    assert_near(reported(kernels, "blocks", "read"), 5 * BLOCKS, 0);
    assert_in_range(sampled * RECORD, LIMIT / 2, LIMIT);
    assert_near(reported(kernels, "blocks", "measured") / sampled, 0.2, 0.05);
    gft_kernels_free(kernels);
    gft_designer_free(designer);
}

static int stop_half_way(void *context, double done)
{
    assert_true(done >= *(double *)context);
    *(double *)context = done;
    return done > 0.5;
}

TEST(progress_rises_and_may_cancel)
{
    gft_designer *designer = designer_of_mixture();
    gft_kernels *kernels;
    double done = 0;
    gft_designer_watch(designer, stop_half_way, &done);
    assert_int_equal(gft_designer_train(designer, "{\"effort\": 1}", NULL, &kernels),
                     GFT_DESIGN_CANCELLED);
    assert_null(kernels);
    assert_true(done > 0.5 && done < 1);
    assert_int_equal(gft_designer_train(designer, "{\"efort\": 1}", NULL, &kernels),
                     GFT_DESIGN_BAD_ARGUMENT);
    assert_contains(gft_designer_error(designer), "efort");
    gft_designer_free(designer);
}

static void assert_same_table(const gft_kernel_table *table, const gft_kernel_table *other)
{
    assert_string_equal(table->name, other->name);
    assert_memory_equal(&table->width, &other->width,
                        offsetof(gft_kernel_table, layers) + sizeof table->layers -
                            offsetof(gft_kernel_table, width));
    assert_true(table->scale == other->scale && table->direction == other->direction);
    assert_int_equal(table->first, other->first);
    assert_int_equal(table->rule_count, other->rule_count);
    assert_memory_equal(table->rules, other->rules, sizeof table->rules);
    assert_memory_equal(table->offers, other->offers, sizeof table->offers);
    assert_memory_equal(table->primary_of_set, other->primary_of_set, sizeof table->primary_of_set);
    assert_memory_equal(table->regions, other->regions, sizeof table->regions);
    for (int set = 0; set < table->sets; set++)
        assert_memory_equal(table->region_of_kernel[set], other->region_of_kernel[set],
                            (size_t)table->kernels);
}

/* Returns the bytes of the derived target's tables. */
static double derive_and_read_back(const gft_design_target *source, gft_family family, double bytes)
{
    gft_fault fault = {0};
    gft_design_target *derived =
        gft_target_derive(source, family, (gft_budget){INFINITY, bytes}, &fault);
    assert_string_equal(fault.text, "");
    char *text = cJSON_Print(derived->json);
    gft_design_target *read = gft_target_parse(text, &fault);
    assert_string_equal(fault.text, "");
    assert_int_equal(read->family, family);
    assert_int_equal(read->derived, family != source->family || bytes < INFINITY);
    assert_int_equal(read->table_count, derived->table_count);
    assert_int_equal(read->kernel_count, derived->kernel_count);
    assert_int_equal(read->primary_count, derived->primary_count);
    assert_memory_equal(read->primaries, derived->primaries, sizeof read->primaries);
    for (int t = 0; t < read->table_count; t++)
        assert_same_table(&read->tables[t], &derived->tables[t]);
    const double used = gft_target_expense(read).bytes;
    assert_true(used <= bytes);
    gft_target_free(read);
    gft_target_free(derived);
    cJSON_free(text);
    return used;
}

static void a_derived_target_is_what_its_json_says(void **state)
{
    (void)state;
    for (size_t i = 0; gft_design_target_name(i); i++) {
        gft_fault fault = {0};
        gft_design_target *source =
            gft_target_parse(gft_design_target_text(gft_design_target_name(i)), &fault);
        assert_non_null(source);
        for (gft_family family = GFT_DENSE; family <= GFT_GIVENS; family++) {
            const double full = derive_and_read_back(source, family, INFINITY);
            derive_and_read_back(source, family, 0.7 * full);
            /* Only a target with several kernels a set can shrink this far. */
            if (source->tables[0].kernels > 1)
                derive_and_read_back(source, family, 0.2 * full);
        }
        gft_target_free(source);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stationary_markov_rows_give_the_dct2),
        cmocka_unit_test(rows_predicted_from_one_side_give_the_dst7),
        cmocka_unit_test(a_mixture_of_graphs_gives_them_back),
        cmocka_unit_test(
            kernels_are_their_graphs_eigenvectors_and_the_report_is_true_of_the_integers),
        cmocka_unit_test(the_costs_slopes_are_its_derivatives),
        cmocka_unit_test(past_the_memory_limit_an_even_sample_is_kept),
        cmocka_unit_test(progress_rises_and_may_cancel),
        cmocka_unit_test(a_derived_target_is_what_its_json_says),
    };
    openblas_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
