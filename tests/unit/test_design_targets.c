/* What the built-in targets and gftresiduals.h say of other codecs, as read in their sources. */
#include "learn/design/fit.h"
#include "learn/design/pool.h"
#include "learn/gftresiduals.h"
#include "tests/support/matrices.h"
#include "tests/support/unit.h"

#include <cblas.h>
#include <math.h>

enum {
    MOST_BLOCKS = 400,
    MOST_AREA = GFT_BLOCK_SIDE * GFT_BLOCK_SIDE
};

typedef struct block {
    int width, height, label, plane;
} block;

/* A target's view of one block. */
typedef struct view {
    gft_fault fault;
    gft_run run;
    gft_design_options options;
    gft_design_target *target;
    gft_store store;
    gft_pool *pool;
    gft_pick choices[GFT_MAX_CHOICES];
    int count;
} view;

static uint8_t file[GFT_RESIDUALS_MAGIC_SIZE + MOST_BLOCKS * GFT_RESIDUALS_RECORD_SIZE(8, 16)] =
    GFT_RESIDUALS_MAGIC;
static int16_t samples[MOST_AREA];

static size_t pack(size_t size, block shape)
{
    gft_residuals_pack(file + size, samples, shape.width, shape.width, shape.height, shape.label,
                       shape.plane, 4);
    return size + GFT_RESIDUALS_RECORD_SIZE(shape.width, shape.height);
}

static bool read_file(view *seen, const char *target, size_t size)
{
    *seen = (view){.store = gft_store_empty(), .options = gft_design_defaults()};
    seen->target = gft_target_parse(gft_design_target_text(target), &seen->fault);
    FILE *stream = fmemopen(file, size, "rb");
    const bool ok =
        gft_store_read(&(gft_intake){&seen->store, seen->target, "file", &seen->fault}, stream);
    fclose(stream);
    return ok;
}

static void look(view *seen, const char *target, block shape)
{
    assert_true(read_file(seen, target, pack(GFT_RESIDUALS_MAGIC_SIZE, shape)));
    gft_run_start(&seen->run, 1, &seen->fault);
    seen->pool = gft_pool_new(&seen->store, seen->target, &seen->options, &seen->run);
    if (seen->pool->items->served)
        seen->count = gft_item_choices(seen->pool, seen->pool->items, seen->choices);
}

static void close_view(view *seen)
{
    gft_pool_free(seen->pool);
    gft_target_free(seen->target);
    free(seen->store.bytes);
}

/* The sets on offer, as in "6 1 0 5". */
static void assert_sets(block shape, const char *expected)
{
    view seen;
    char sets[64] = "";
    look(&seen, "av2-ist", shape);
    for (int c = 0; c < seen.count; c += 3)
        snprintf(sets + strlen(sets), sizeof sets - strlen(sets), c ? " %d" : "%d",
                 gft_target_place(seen.target, seen.choices[c].kernel).set);
    assert_string_equal(sets, expected);
    close_view(&seen);
}

static float fixed_cost(const char *target, block shape)
{
    view seen;
    look(&seen, target, shape);
    const float cost = seen.pool->items->cost;
    close_view(&seen);
    return cost;
}

/* One basis picture of a separable transform of 8x8. */
static void draw(gft_line across, gft_line down, int x, int y)
{
    double row[64] = {0}, column[64] = {0};
    assert_true(gft_line_matrix(across, 8, row) && gft_line_matrix(down, 8, column));
    for (int i = 0; i < 64; i++)
        samples[i] = (int16_t)lround(4000 * row[8 * x + i % 8] * column[8 * y + i / 8]);
}

TEST(ecms_tables_have_its_outputs_and_norms)
{
    static const int tables[][4] = {{4, 4, 16, 128},  {4, 8, 20, 181},  {8, 8, 32, 256},
                                    {4, 16, 24, 256}, {8, 16, 40, 362}, {4, 32, 20, 362},
                                    {8, 32, 24, 512}};
    for (size_t i = 0; i < 2 * COUNT_OF(tables); i++) {
        const int *expected = tables[i / 2];
        view seen;
        look(&seen, "ecm-nspt", (block){.width = expected[i % 2], .height = expected[!(i % 2)]});
        assert_int_equal(seen.count, 3);
        const gft_kernel_table *table = gft_target_place(seen.target, seen.choices->kernel).table;
        assert_int_equal(table->outputs, expected[2]);
        assert_near(table->scale, expected[3], 0.1);
        assert_true(seen.target->untried);
        close_view(&seen);
    }
}

TEST(av2_offers_four_sets_a_primary_and_no_adst_past_16)
{
    assert_sets((block){8, 8, 0, 0}, "6 1 0 5 10 8 7 9");
    assert_sets((block){16, 16, 4, 0}, "3 4 6 1 7 9 10 8");
    assert_sets((block){4, 16, 4, 0}, "3 4 6 1 10 11 13 8");
    assert_sets((block){32, 8, 4, 0}, "3 4 6 1");
    assert_sets((block){4, 64, 1, 0}, "1 6 0 4");
    assert_sets((block){8, 8, 12, 0}, "");
    assert_sets((block){16, 32, 13, 0}, "0");
    assert_sets((block){8, 32, 13, 0}, "");
}

TEST(av2_scans_whole_diagonals)
{
    view seen;
    look(&seen, "av2-ist", (block){8, 8, 0, 0});
    const gft_scan_entry *entries = seen.pool->scans[8][8]->entries;
    assert_int_equal(8 * entries[10].y + entries[10].x, 32);
    assert_int_equal(8 * entries[20].y + entries[20].x, 5);
    close_view(&seen);
}

TEST(av2s_competitors_follow_the_mode)
{
    /* DC_PRED has the mirrored ADST down with the DCT across, and V_PRED lacks it. */
    draw((gft_line){1.5F, 0}, (gft_line){0, 0}, 0, 0);
    const float alike = fixed_cost("av2-ist", (block){8, 8, 0, 0});
    draw((gft_line){0, 0}, (gft_line){0, 1.5F}, 0, 0);
    assert_near(fixed_cost("av2-ist", (block){8, 8, 0, 0}), alike, 10);
    assert_true(fixed_cost("av2-ist", (block){8, 8, 1, 0}) > 2 * alike);
}

TEST(vvcs_chroma_competes_with_the_dct2_and_its_luma_with_the_dst7)
{
    for (int loop = 0; loop <= 1; loop++) {
        draw((gft_line){(float)loop, 0}, (gft_line){(float)loop, 0}, 0, 0);
        const float luma = fixed_cost("vvc-lfnst", (block){8, 8, 0, 0});
        const float chroma = fixed_cost("vvc-lfnst", (block){8, 8, 0, 2});
        assert_true(loop ? 2 * luma < chroma : 2 * chroma < luma);
    }
}

/* With the DST-7 as its kernel, each basis picture of a pair is coded best by that pair. */
TEST(a_ddt_may_be_mirrored_or_go_one_way)
{
    static const gft_line lines[] = {{1, 0}, {0, 1}, {0, 0}};
    double dst7[64];
    assert_true(gft_line_matrix(lines[0], 8, dst7));
    for (int pair = 0; pair < 8; pair++) {
        view seen;
        draw(lines[pair / 3], lines[pair % 3], 0, 0);
        look(&seen, "av2-ddt", (block){8, 8, 0, 0});
        float **rows = gft_rows_new(seen.target), savings[8];
        assert_int_equal(seen.count, 8);
        for (int i = 0; i < 64; i++)
            rows[0][i] = (float)dst7[i];
        for (int c = 0; c < 8; c++)
            savings[c] = gft_pick_saving(seen.pool, rows, seen.pool->items, seen.choices[c], false);
        assert_int_equal(cblas_isamax(8, savings, 1), pair);
        free(rows);
        close_view(&seen);
    }
    for (int side = 4; side <= 32; side *= 8) {
        view seen;
        look(&seen, "av2-ddt", (block){side, 16, 0, 0});
        assert_true(seen.count == 2 && seen.choices->ways == GFT_DOWN);
        assert_near(gft_target_place(seen.target, seen.choices->kernel).table->scale, 256, 0);
        close_view(&seen);
    }
}

TEST(a_sets_kernels_start_apart)
{
    static const char *const names[] = {"vvc-lfnst", "ecm-nspt"};
    static double bases[2][48 * 48];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        gft_design_target *target =
            gft_target_parse(gft_design_target_text(names[i]), &(gft_fault){0});
        for (int k = 0; k < 2; k++) {
            gft_domain domain;
            assert_true(gft_domain_open(&domain, target, k) && gft_fit_plain(&domain, bases[k]));
            gft_domain_close(&domain);
        }
        const double likeness = fabs(cblas_ddot(target->tables->inputs, bases[0], 1, bases[1], 1));
        assert_true(likeness > 0.9 && likeness < 0.96);
        gft_target_free(target);
    }
}

TEST(labels_follow_the_specifications_wide_angles)
{
    /* Mode, width, height and label. */
    static const int cases[][4] = {
        {2, 8, 8, 2},    {66, 8, 8, 66},   {2, 8, 4, 67},   {7, 8, 4, 72},
        {8, 8, 4, 8},    {11, 16, 4, 76},  {12, 16, 4, 12}, {15, 64, 4, 80},
        {16, 64, 4, 16}, {1, 64, 4, 1},    {66, 4, 8, -1},  {61, 4, 8, -6},
        {60, 4, 8, 60},  {53, 4, 64, -14}, {52, 4, 64, 52}, {2, 4, 8, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(gft_residuals_vvc_label(cases[i][0], cases[i][1], cases[i][2]),
                         cases[i][3]);
}

TEST(other_numberings_are_doubted)
{
    static const struct {
        int shift;
        const char *doubt;
    } numberings[] = {{67, NULL}, {65, "as if 65"}, {0, "not mapped"}};
    for (size_t n = 0; n < COUNT_OF(numberings); n++) {
        view seen;
        size_t size = GFT_RESIDUALS_MAGIC_SIZE;
        for (int b = 0; b < MOST_BLOCKS; b++)
            size = pack(size, (block){8, 16, 61 + b % 6 - numberings[n].shift, 0});
        assert_true(read_file(&seen, "vvc-lfnst", size));
        if (numberings[n].doubt)
            assert_contains(gft_store_doubt_labels(&seen.store), numberings[n].doubt);
        else
            assert_null(gft_store_doubt_labels(&seen.store));
        close_view(&seen);
    }
}

TEST(any_changed_byte_of_a_record_file_is_seen)
{
    assert_int_equal(gft_residuals_check(1, (const unsigned char *)"Wikipedia", 9), 0x11e60398);
    const size_t size =
        pack(pack(GFT_RESIDUALS_MAGIC_SIZE, (block){4, 4, 0, 0}), (block){4, 8, 5, 1});
    for (size_t at = 0; at <= size; at++) {
        view seen;
        file[at] ^= 3;
        assert_int_equal(read_file(&seen, "vvc-lfnst", size), at == size);
        file[at] ^= 3;
        close_view(&seen);
    }
}

TEST(a_basis_is_rotated_into_range_and_its_fixed_rows_stay)
{
    enum {
        N = 16
    };
    /* A weak edge cuts three nodes off the path, whose vectors are then tall. */
    double basis[N * N] = {0}, part[N * N], before[N * N];
    for (int first = 0, length = 3; first < N; first += length, length = N - length) {
        assert_true(gft_line_matrix((gft_line){1, 0}, length, part));
        for (int i = 0; i < length * length; i++)
            basis[(N - 1 - first - i / length) * N + first + i % length] = part[i];
    }
    memcpy(before, basis, sizeof basis);
    assert_true(fabs(basis[cblas_idamax(N * N, basis, 1)]) > 0.7);
    assert_true(gft_confine_basis(basis, N, 1, N, 0.6));
    assert_true(fabs(basis[cblas_idamax(N * N, basis, 1)]) <= 0.6);
    assert_memory_equal(basis, before, N * sizeof *basis);
    for (int i = 0; i < N * N; i++)
        assert_near(cblas_ddot(N, basis + i / N * N, 1, basis + i % N * N, 1), i / N == i % N,
                    1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ecms_tables_have_its_outputs_and_norms),
        cmocka_unit_test(av2_offers_four_sets_a_primary_and_no_adst_past_16),
        cmocka_unit_test(av2_scans_whole_diagonals),
        cmocka_unit_test(av2s_competitors_follow_the_mode),
        cmocka_unit_test(vvcs_chroma_competes_with_the_dct2_and_its_luma_with_the_dst7),
        cmocka_unit_test(a_ddt_may_be_mirrored_or_go_one_way),
        cmocka_unit_test(a_sets_kernels_start_apart),
        cmocka_unit_test(labels_follow_the_specifications_wide_angles),
        cmocka_unit_test(other_numberings_are_doubted),
        cmocka_unit_test(any_changed_byte_of_a_record_file_is_seen),
        cmocka_unit_test(a_basis_is_rotated_into_range_and_its_fixed_rows_stay),
    };
    openblas_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
