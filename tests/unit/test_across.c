/* The lossy coder of a chunk: its bases, its choices, and its decoder on any bytes. */
#include "codec/across/across.h"
#include "learn/gftstacktrain.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

static unsigned short seed[3];

typedef enum content {
    BANDS,    /* three spectra, mixed by three rough pictures */
    HALVES,   /* on the left every plane is the same picture, and on the right each has its own */
    EXTREMES, /* each sample at one end of the range */
    STEPS,    /* flat planes */
    CONTENTS
} content;

static double rough(int x, int y, int picture)
{
    const unsigned hash =
        (unsigned)(x / 2 * 7919 + y / 2 * 104729 + picture * 611953) * 2654435761U;
    return 0.5 + 0.3 * sin(0.2 * x + picture) * cos(0.13 * y * (1 + picture % 3)) +
           (hash * hash >> 24) / 1280.0 - 0.1;
}

static double level_of(content kind, int x, int y, int plane, int width)
{
    if (kind == EXTREMES)
        return erand48(seed) < 0.5;
    if (kind == STEPS)
        return plane % 3 / 2.0;
    if (kind == HALVES)
        return rough(x, y, x < width / 2 ? 0 : plane);
    double sum = 0;
    for (int spectrum = 0; spectrum < 3; spectrum++)
        sum += rough(x, y, spectrum) * rough(2 * plane, 0, 5 + spectrum) / 3;
    return sum;
}

static size_t count_of(const gft_chunk *chunk)
{
    return (size_t)gft_sample_index(chunk, chunk->planes, 0, 0);
}

static gft_chunk make_chunk(content kind, int planes, int height, int width, int32_t span)
{
    gft_chunk chunk = {.planes = planes, .width = width, .height = height, .low = -100};
    chunk.high = chunk.low + span;
    chunk.samples = gft_alloc(count_of(&chunk), sizeof *chunk.samples);
    assert_non_null(chunk.samples);
    for (int i = 0; i < (int)count_of(&chunk); i++)
        chunk.samples[i] =
            chunk.low + (int32_t)lrint(span * level_of(kind, i % width, i / width % height,
                                                       i / width / height, width));
    return chunk;
}

static gft_chunk copy_of(const gft_chunk *chunk)
{
    gft_chunk copy = *chunk;
    copy.samples = gft_alloc(count_of(chunk), sizeof *chunk->samples);
    assert_non_null(copy.samples);
    memcpy(copy.samples, chunk->samples, count_of(chunk) * sizeof *chunk->samples);
    return copy;
}

static gft_chunk_coding coding_at(gft_across across, double step)
{
    return (gft_chunk_coding){.model = gft_model_builtin(),
                              .across = across,
                              .dsp = gft_dsp_find(NULL),
                              .threads = 1,
                              .effort = 1,
                              .step = step,
                              .lambda_scale = 1,
                              .learner = gft_learner_for_stacks()};
}

typedef struct result {
    gft_payload payload;
    double error; /* the root of the mean square, over the samples that are present */
} result;

/* Asserts that the decoder, in plain C on two threads, gives what the encoder left. */
static result code(const gft_chunk *chunk, gft_chunk_coding coding, void **memo)
{
    const gft_chunk left = copy_of(chunk), decoded = copy_of(chunk);
    result r = {0};
    assert_int_equal(gft_across_encode(&left, &coding, memo, &r.payload), GFT_OK);
    coding.dsp = &gft_dsp_scalar;
    coding.threads = 2;
    memset(decoded.samples, 0x55, count_of(chunk) * sizeof *chunk->samples);
    assert_int_equal(gft_across_decode(&decoded, &coding, r.payload.data, r.payload.size), GFT_OK);
    assert_memory_equal(left.samples, decoded.samples, count_of(chunk) * sizeof *chunk->samples);
    double count = 0;
    for (size_t i = 0; i < count_of(chunk); i++)
        if (!chunk->missing || !chunk->missing[i]) {
            r.error += pow(decoded.samples[i] - chunk->samples[i], 2);
            count++;
        }
    r.error = sqrt(r.error / count);
    free(left.samples);
    free(decoded.samples);
    return r;
}

static double size_of(const gft_chunk *chunk, gft_across across, double step)
{
    const result r = code(chunk, coding_at(across, step), NULL);
    free(r.payload.data);
    assert_true(r.error < step / 2);
    return (double)r.payload.size;
}

TEST(any_reflections_give_an_orthonormal_basis)
{
    enum {
        N = 37
    };
    static int16_t mixes[N * N];
    static int32_t basis[N * N];
    for (int trial = 0; trial < 6; trial++) {
        for (int i = 0; i < N * N; i++)
            mixes[i] = (int16_t)(jrand48(seed) % (trial < 2 ? 2 : GFT_MIX_LIMIT + 1));
        for (int k = 0; k < N; k++)
            mixes[k * N + k] = (int16_t)(trial == 5 ? 0 : abs(mixes[k * N + k]));
        gft_build_basis(basis, &(gft_reflections){N, N - 1, (gft_seed)(trial % 2), mixes});
        for (int i = 0; i < N * N; i++) {
            const int32_t *row = basis + i / N * N, *other = basis + i % N * N;
            double product = 0;
            for (int p = 0; p < N; p++)
                product += ldexp((double)row[p] * other[p], -2 * GFT_ACROSS_BITS);
            assert_true(fabs(product - (i / N == i % N)) < 1e-6);
        }
    }
}

TEST(the_seed_is_the_dct_and_a_reflection_gives_its_mix)
{
    enum {
        N = GFT_CHUNK_PLANES
    };
    static int32_t basis[N * N];
    gft_build_basis(basis, &(gft_reflections){.order = N, .seed = GFT_SEED_DCT});
    for (int k = 0; k < N; k++)
        for (int p = 0; p < N; p++)
            assert_true(fabs(ldexp(basis[k * N + p], -GFT_ACROSS_BITS) -
                             sqrt((k ? 2.0 : 1.0) / N) * cos(M_PI * k * (p + 0.5) / N)) < 1e-7);
    gft_build_basis(basis, &(gft_reflections){2, 1, GFT_SEED_PLANES, (int16_t[]){3, -4, 0, 0}});
    const double expected[4] = {0.6, -0.8, 0.8, 0.6};
    for (int i = 0; i < 4; i++)
        assert_true(fabs(ldexp(basis[i], -GFT_ACROSS_BITS) - expected[i]) < 1e-7);
}

TEST(every_shape_and_content_comes_back_within_its_step)
{
    static const int shapes[][3] = {{1, 1, 1},   {1, 35, 67}, {2, 1, 70},  {3, 66, 2},
                                    {6, 17, 33}, {21, 5, 9},  {16, 16, 16}};
    int trial = 0;
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
        for (int kind = 0; kind < CONTENTS; kind++, trial++) {
            const int *size = shapes[shape];
            const gft_chunk chunk =
                make_chunk((content)kind, size[0], size[1], size[2], trial % 3 ? 255 : 65535);
            const double step = trial % 5 < 2 ? 2 : 40;
            const result r =
                code(&chunk, coding_at((gft_across)((trial + (int)shape) % 4), step), NULL);
            assert_true(r.error < step * (count_of(&chunk) > 1 ? 0.6 : 3));
            free(r.payload.data);
            free(chunk.samples);
        }
}

/* With 16 bits, a long transform at this step would overflow the picture codec. */
TEST(the_ends_of_the_steps_work)
{
    for (int32_t span = 255; span < GFT_LOSSY_SPAN; span = 256 * span + 255) {
        const gft_chunk chunk = make_chunk(EXTREMES, 20, 9, 12, span);
        const result fine = code(&chunk, coding_at(GFT_ACROSS_GRAPH, 1.0 / 256), NULL);
        const result coarse = code(&chunk, coding_at(GFT_ACROSS_GRAPH, 0x1p19), NULL);
        assert_true(span == 255 ? fine.error == 0 : fine.error < 0.1);
        assert_true(coarse.payload.size < 20);
        free(fine.payload.data);
        free(coarse.payload.data);
        free(chunk.samples);
    }
}

TEST(a_graph_matches_the_klt_on_bands_and_beats_the_dct)
{
    const gft_chunk chunk = make_chunk(BANDS, 24, 48, 48, 4000);
    const double graph = size_of(&chunk, GFT_ACROSS_GRAPH, 12);
    assert_true(graph < 1.03 * size_of(&chunk, GFT_ACROSS_KLT, 12));
    assert_true(graph < 0.6 * size_of(&chunk, GFT_ACROSS_DCT, 12));
    assert_true(graph < 0.6 * size_of(&chunk, GFT_ACROSS_NONE, 12));
    free(chunk.samples);
}

/* The mean length of the leaves over a column's planes, where they have a transform. */
static double transformed_length(const gft_across_state *state, int x)
{
    const gft_place *places = gft_places_of(state, x, 0);
    double sum = 0;
    for (int plane = 0; plane < state->chunk->planes; plane++)
        if (gft_leaf_basis(state, gft_leaf_at(&places[plane])))
            sum += gft_leaf_at(&places[plane]).length;
    return sum / state->chunk->planes;
}

TEST(each_column_chooses_its_own_transform)
{
    gft_chunk chunk = make_chunk(HALVES, 8, 32, 128, 255);
    /* An edge in one plane alone, which any transform would spread over the others. */
    for (int i = 0; i < (int)count_of(&chunk); i++)
        if (i % 128 >= 64)
            chunk.samples[i] =
                (i % 32 - 16) * (i / 4096 - 3) + (i / 128 % 32 - 16) * 2 > i / 4096 * 3 - 9 ? 100
                                                                                            : 0;
    const gft_chunk_coding coding = coding_at(GFT_ACROSS_DCT, 6);
    const result r = code(&chunk, coding, NULL);
    gft_across_state *read = gft_across_open(&chunk, &coding);
    assert_int_equal(gft_across_read(read, r.payload.data, r.payload.size), GFT_OK);
    assert_true(transformed_length(read, 0) == 8 && transformed_length(read, 1) == 8);
    assert_true(transformed_length(read, 2) < 2 && transformed_length(read, 3) < 2);
    gft_across_close(read);
    free(r.payload.data);
    free(chunk.samples);
}

TEST(without_a_transform_a_plane_is_predicted_from_the_one_before)
{
    gft_chunk chunk = make_chunk(HALVES, 8, 32, 64, 255);
    for (int i = 0; i < (int)count_of(&chunk); i++)
        chunk.samples[i] = chunk.samples[i % 2048] - i / 2048;
    const double all = size_of(&chunk, GFT_ACROSS_NONE, 6);
    chunk.planes = 1;
    assert_true(all < 2 * size_of(&chunk, GFT_ACROSS_NONE, 6));
    free(chunk.samples);
}

TEST(threads_and_the_memo_change_no_byte)
{
    const gft_chunk chunk = make_chunk(HALVES, 12, 140, 160, 255);
    gft_chunk_coding coding = coding_at(GFT_ACROSS_GRAPH, 60);
    void *memo = NULL;
    const result first = code(&chunk, coding, &memo);
    coding.threads = 3;
    const result again = code(&chunk, coding, &memo);
    assert_int_equal(first.payload.size, again.payload.size);
    assert_memory_equal(first.payload.data, again.payload.data, first.payload.size);
    gft_across_state *read = gft_across_open(&chunk, &coding);
    assert_int_equal(gft_across_read(read, first.payload.data, first.payload.size), GFT_OK);
    assert_int_equal(read->layout.lanes, 2);
    gft_across_close(read);
    free(first.payload.data);
    free(again.payload.data);
    free(memo);
    free(chunk.samples);
}

TEST(the_filter_across_planes_lowers_the_error)
{
    const gft_chunk chunk = make_chunk(STEPS, 12, 64, 64, 255), plain = copy_of(&chunk);
    for (int i = 0; i < (int)count_of(&chunk); i++) {
        const int x = i % 64, y = i / 64 % 64, plane = i / 4096;
        chunk.samples[i] = (int32_t)(90 * sin(0.02 * x * y + 0.5 * plane) * cos(0.3 * x - 0.2 * y));
    }
    const gft_chunk_coding coding = coding_at(GFT_ACROSS_NONE, 40);
    const result r = code(&chunk, coding, NULL);
    gft_across_state *read = gft_across_open(&plain, &coding);
    assert_int_equal(gft_across_read(read, r.payload.data, r.payload.size), GFT_OK);
    assert_int_equal(gft_invert_columns(read), GFT_OK);
    read->layout.smoothed = false;
    gft_store_levels(read);
    double squares = 0;
    for (size_t i = 0; i < count_of(&chunk); i++)
        squares += pow(plain.samples[i] - chunk.samples[i], 2);
    assert_true(r.error < 0.97 * sqrt(squares / (double)count_of(&chunk)));
    gft_across_close(read);
    free(r.payload.data);
    free(chunk.samples);
    free(plain.samples);
}

TEST(missing_samples_cost_their_neighbours_little)
{
    gft_chunk chunk = make_chunk(BANDS, 4, 48, 48, 4000);
    const double whole = size_of(&chunk, GFT_ACROSS_DCT, 30);
    uint8_t *missing = gft_alloc(count_of(&chunk), 1);
    for (int i = 0; i < (int)count_of(&chunk); i++) {
        missing[i] = (i % 48 + i / 48 % 48 * 2) % 37 < 12;
        chunk.samples[i] = missing[i] ? chunk.low : chunk.samples[i];
    }
    chunk.missing = missing;
    assert_true(size_of(&chunk, GFT_ACROSS_DCT, 30) < whole);
    free(missing);
    free(chunk.samples);
}

TEST(any_bytes_are_refused_or_give_levels_in_range)
{
    const gft_chunk chunk = make_chunk(HALVES, 6, 34, 66, 255);
    const gft_chunk_coding coding = coding_at(GFT_ACROSS_GRAPH, 40);
    const result r = code(&chunk, coding, NULL);
    int refused = 0;
    for (int trial = 0; trial < 100; trial++) {
        uint8_t *byte =
            &r.payload
                 .data[trial < 60 ? (size_t)trial % 20 : (size_t)nrand48(seed) % r.payload.size];
        const uint8_t before = *byte;
        *byte ^= (uint8_t)(1 + nrand48(seed) % 255);
        const gft_status status =
            gft_across_decode(&chunk, &coding, r.payload.data, r.payload.size);
        assert_true(status == GFT_OK || status == GFT_DAMAGED_STREAM);
        refused += status != GFT_OK;
        for (size_t i = 0; i < count_of(&chunk) && status == GFT_OK; i += 7)
            assert_true(chunk.samples[i] >= chunk.low && chunk.samples[i] <= chunk.high);
        *byte = before;
    }
    assert_in_range(refused, 1, 99);
    free(r.payload.data);
    free(chunk.samples);
}

TEST(a_payload_pays_for_its_area)
{
    const gft_chunk chunk = make_chunk(STEPS, 2, 1, 8192, 255);
    const gft_chunk_coding coding = coding_at(GFT_ACROSS_NONE, 0x1p19);
    const result r = code(&chunk, coding, NULL);
    assert_int_equal(r.payload.size, 2 * 8192 / 32 / 8);
    assert_int_equal(gft_across_decode(&chunk, &coding, r.payload.data, r.payload.size - 1),
                     GFT_DAMAGED_STREAM);
    free(r.payload.data);
    free(chunk.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_reflections_give_an_orthonormal_basis),
        cmocka_unit_test(the_seed_is_the_dct_and_a_reflection_gives_its_mix),
        cmocka_unit_test(every_shape_and_content_comes_back_within_its_step),
        cmocka_unit_test(the_ends_of_the_steps_work),
        cmocka_unit_test(a_graph_matches_the_klt_on_bands_and_beats_the_dct),
        cmocka_unit_test(each_column_chooses_its_own_transform),
        cmocka_unit_test(without_a_transform_a_plane_is_predicted_from_the_one_before),
        cmocka_unit_test(threads_and_the_memo_change_no_byte),
        cmocka_unit_test(the_filter_across_planes_lowers_the_error),
        cmocka_unit_test(missing_samples_cost_their_neighbours_little),
        cmocka_unit_test(any_bytes_are_refused_or_give_levels_in_range),
        cmocka_unit_test(a_payload_pays_for_its_area)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
