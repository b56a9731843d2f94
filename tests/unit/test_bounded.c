/* The coder of chunks with a bound on the error: its guarantee, and what each of its tools saves.
 */
#include "codec/base/bits.h"
#include "codec/stack/chunk.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

typedef enum texture {
    WAVES, /* with some grain; each plane is a multiple of the first */
    NOISE,
    EXTREMES,
    SPIKES,
    GLYPHS, /* a few squares of noise, laid out at random */
    CONSTANT,
    TEXTURES
} texture;

static unsigned short seed[3] = {5, 1, 9};

static int32_t below(int32_t limit)
{
    return (int32_t)(nrand48(seed) % limit);
}

static double scatter(uint32_t a, uint32_t b)
{
    uint32_t hash = (a * 7919 + b + 1) * 0x9e3779b1U;
    hash = (hash ^ hash >> 15) * 0x85ebca6bU;
    return (hash ^ hash >> 13) / (double)UINT32_MAX;
}

/* From 0 to 1. */
static double shade(texture kind, uint32_t plane, uint32_t x, uint32_t y)
{
    const uint32_t glyph = (uint32_t)(scatter(x / 10, y / 10) * 4);
    switch (kind) {
    case WAVES:
        return (0.46 + 0.44 * sin(x / 9.0) * cos(y / 7.0) + 0.04 * scatter(x, y)) *
               (1 - plane % 3 / 8.0);
    case NOISE:
        return erand48(seed);
    case EXTREMES:
        return below(2);
    case SPIKES:
        return below(40) ? 0.5 : below(2);
    case GLYPHS:
        return x % 10 > 7 || y % 10 > 7 ? 1 : scatter(glyph, x % 10 * 8 + y % 10);
    default:
        return 0.3;
    }
}

static size_t count_of(const gft_chunk *chunk)
{
    return (size_t)chunk->planes * (size_t)chunk->width * (size_t)chunk->height;
}

static gft_chunk make_chunk(texture kind, int planes, int width, int height, int32_t span)
{
    gft_chunk chunk = {.planes = planes, .width = width, .height = height, .low = -span / 3};
    chunk.high = chunk.low + span;
    int32_t *at = chunk.samples = test_malloc(count_of(&chunk) * sizeof *at);
    for (uint32_t plane = 0; plane < (uint32_t)planes; plane++)
        for (uint32_t y = 0; y < (uint32_t)height; y++)
            for (uint32_t x = 0; x < (uint32_t)width; x++)
                *at++ = chunk.low + (int32_t)lround(span * shade(kind, plane, x, y));
    return chunk;
}

static gft_chunk_coding within(int32_t max_error)
{
    return (gft_chunk_coding){
        .dsp = gft_dsp_find(NULL), .threads = 1, .max_error = max_error, .effort = 5};
}

/* Leaves the chunk alone. The decoder must give what the encoder left, and keep the bound. */
static gft_payload round_trip(const gft_chunk *source, gft_chunk_coding coding)
{
    const size_t count = count_of(source);
    gft_chunk left = *source, decoded = *source;
    left.samples = test_malloc(count * sizeof(int32_t));
    decoded.samples = test_malloc(count * sizeof(int32_t));
    memcpy(left.samples, source->samples, count * sizeof(int32_t));
    gft_payload payload;
    assert_int_equal(gft_bounded_encode(&left, &coding, &payload), GFT_OK);
    assert_int_equal(gft_bounded_decode(&decoded, &coding, payload.data, payload.size), GFT_OK);
    for (size_t i = 0; i < count; i++) {
        const int32_t got = decoded.samples[i];
        if (source->missing && source->missing[i])
            continue;
        if (got != left.samples[i] || got < source->low || got > source->high ||
            abs(got - source->samples[i]) > coding.max_error)
            fail_msg("%d x %d x %d within %d: sample %zu was %d and is %d", source->planes,
                     source->height, source->width, coding.max_error, i, source->samples[i], got);
    }
    test_free(left.samples);
    test_free(decoded.samples);
    return payload;
}

static size_t size_of(const gft_chunk *chunk, gft_chunk_coding coding)
{
    const gft_payload payload = round_trip(chunk, coding);
    free(payload.data);
    return payload.size;
}

/* Frees the chunk. */
static size_t size_within(gft_chunk chunk, int32_t max_error)
{
    const size_t size = size_of(&chunk, within(max_error));
    test_free(chunk.samples);
    return size;
}

static const int shapes[][3] = {{1, 1, 1},  {1, 2, 1},   {1, 200, 1}, {1, 1, 90},
                                {70, 1, 1}, {9, 1, 7},   {5, 19, 1},  {1, 33, 24},
                                {2, 16, 9}, {3, 17, 13}, {16, 7, 5}};
static const int32_t spans[] = {1, 2, 7, 255, 4095, 65535, GFT_BOUNDED_SPAN - 1};

typedef struct trial {
    gft_chunk chunk;
    gft_chunk_coding coding;
    uint8_t missing[1024];
} trial;

static void draw_trial(trial *t)
{
    const int *shape = shapes[below(COUNT_OF(shapes))];
    const int32_t span = spans[below(COUNT_OF(spans))];
    const int32_t bounds[] = {0, 0, 0, 1, 2, span / 50, (span - 1) / 2, GFT_BOUNDED_SPAN - 1};
    t->chunk = make_chunk((texture)below(TEXTURES), shape[0], shape[1], shape[2], span);
    t->coding = within(bounds[below(COUNT_OF(bounds))]);
    t->coding.effort = below(2) ? 5 : 9;
    t->coding.across = below(5) ? GFT_ACROSS_GRAPH : GFT_ACROSS_NONE;
    const int eighths = below(3) ? 0 : 1 + below(8);
    t->chunk.missing = eighths ? t->missing : NULL;
    for (size_t i = 0; i < count_of(&t->chunk); i++) {
        t->missing[i] = below(8) < eighths;
        if (t->missing[i])
            t->chunk.samples[i] = below(2) ? INT32_MIN : INT32_MAX;
    }
}

TEST(the_bound_holds_for_any_texture_shape_span_and_mask)
{
    for (int i = 0; i < 2000; i++) {
        trial t;
        draw_trial(&t);
        size_of(&t.chunk, t.coding);
        test_free(t.chunk.samples);
    }
}

/* Frees the chunk. */
static void assert_same_bytes(gft_chunk chunk, int32_t max_error, const char *cpu, int threads)
{
    gft_chunk_coding other = within(max_error);
    other.dsp = gft_dsp_find(cpu);
    other.threads = threads;
    if (other.dsp) {
        const gft_payload a = round_trip(&chunk, within(max_error)), b = round_trip(&chunk, other);
        assert_int_equal(a.size, b.size);
        assert_memory_equal(a.data, b.data, a.size);
        free(a.data);
        free(b.data);
    }
    test_free(chunk.samples);
}

TEST(no_byte_depends_on_the_cpu_or_the_threads)
{
    const char *const cpus[] = {"scalar", "avx2"};
    for (int i = 0; i < 2 * TEXTURES; i++)
        assert_same_bytes(make_chunk((texture)(i / 2), 5, 37, 12, spans[6 - i % 4]), i % 3,
                          cpus[i % 2], 1);
    /* Large enough for two parts: of rows, and of planes. */
    assert_same_bytes(make_chunk(WAVES, 2, 300, 260, 4095), 1, NULL, 2);
    assert_same_bytes(make_chunk(WAVES, 60, 64, 40, 4095), 0, NULL, 3);
}

TEST(any_bytes_are_refused_or_give_samples_within_the_limits)
{
    int refused = 0, decoded = 0;
    for (int i = 0; i < 1500; i++) {
        trial t;
        draw_trial(&t);
        const gft_payload payload = round_trip(&t.chunk, t.coding);
        const int32_t from = below(2) ? 0 : below((int32_t)payload.size);
        for (size_t at = (size_t)from; at < payload.size; at++)
            payload.data[at] = (uint8_t)(i % 4 ? below(256) : 255);
        const gft_status status =
            gft_bounded_decode(&t.chunk, &t.coding, payload.data, payload.size);
        refused += status == GFT_DAMAGED_STREAM;
        decoded += status == GFT_OK;
        for (size_t at = 0; at < count_of(&t.chunk) && status == GFT_OK; at++)
            assert_true(t.chunk.samples[at] >= t.chunk.low && t.chunk.samples[at] <= t.chunk.high);
        free(payload.data);
        test_free(t.chunk.samples);
    }
    assert_int_equal(refused + decoded, 1500);
    assert_true(refused > 100 && decoded > 100);
}

TEST(parts_that_do_not_fit_their_chunk_are_refused)
{
    /* The count, a cut and the first part's size. */
    const uint8_t cases[][5] = {{0}, {3, 1, 0, 2, 0}, {2, 0, 1}, {2, 128, 2, 1}, {2, 9, 3}};
    const gft_chunk chunk = make_chunk(CONSTANT, 1, 600, 256, 255);
    const gft_chunk_coding coding = within(0);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(gft_bounded_decode(&chunk, &coding, cases[i], 5), GFT_DAMAGED_STREAM);
    assert_int_equal(gft_bounded_decode(&chunk, &coding, (const uint8_t[]){2, 9, 1, 0, 0}, 5),
                     GFT_OK);
    test_free(chunk.samples);
}

TEST(planes_that_follow_from_others_cost_little_unless_that_is_turned_off)
{
    const size_t one = size_within(make_chunk(WAVES, 1, 64, 64, 4095), 0);
    const gft_chunk chunk = make_chunk(WAVES, 6, 64, 64, 4095);
    gft_chunk_coding alone = within(0);
    alone.across = GFT_ACROSS_NONE;
    assert_in_range(size_of(&chunk, alone), 5 * one, 6 * one);
    assert_in_range(size_within(chunk, 0), one, 5 * one / 2);
}

TEST(each_doubling_of_the_step_saves_a_bit)
{
    const size_t exact = size_within(make_chunk(WAVES, 1, 80, 80, 65535), 0);
    const size_t near = size_within(make_chunk(WAVES, 1, 80, 80, 65535), 127);
    assert_in_range(exact - near, 80 * 80 * 98 / 100, 80 * 80 * 102 / 100);
}

TEST(unused_levels_cost_almost_nothing)
{
    gft_chunk chunk = make_chunk(WAVES, 1, 80, 80, 255);
    const size_t dense = size_of(&chunk, within(0));
    for (size_t i = 0; i < count_of(&chunk); i++)
        chunk.samples[i] *= 257;
    chunk.low *= 257;
    chunk.high *= 257;
    assert_in_range(size_within(chunk, 0), 1, dense + 32);
}

TEST(what_repeats_exactly_is_paid_for_once)
{
    /* 400 squares of 64 bytes each, of which four differ. */
    assert_in_range(size_within(make_chunk(GLYPHS, 1, 200, 200, 255), 0), 1, 2000);
    assert_in_range(size_within(make_chunk(GLYPHS, 1, 200, 200, 255), 3), 1, 2000);
}

TEST(noise_and_tiny_chunks_do_not_grow)
{
    assert_in_range(size_within(make_chunk(NOISE, 2, 50, 50, 255), 0), 1, 5000 + 2);
    assert_in_range(size_within(make_chunk(NOISE, 1, 2, 2, 255), 0), 1, 4 + 3);
    assert_in_range(size_within(make_chunk(CONSTANT, 3, 90, 90, 65535), 0), 1, 3);
}

TEST(missing_samples_cost_nothing_whatever_they_hold)
{
    static uint8_t missing[80 * 80];
    gft_chunk chunk = make_chunk(WAVES, 1, 80, 80, 4095);
    const size_t whole = size_of(&chunk, within(0));
    for (int i = 0; i < 80 * 80; i++)
        missing[i] = (i % 80 / 20 + i / 1600) % 2 == 1;
    chunk.missing = missing;
    const size_t half = size_of(&chunk, within(0));
    assert_in_range(half, 1, whole * 53 / 100);
    for (int i = 0; i < 80 * 80; i++)
        chunk.samples[i] = missing[i] ? below(INT32_MAX) : chunk.samples[i];
    assert_int_equal(size_within(chunk, 0), half);
}

TEST(both_directions_can_be_cancelled)
{
    const gft_chunk chunk = make_chunk(WAVES, 1, 40, 40, 255);
    gft_chunk_coding coding = within(0);
    gft_payload payload = round_trip(&chunk, coding), unmade;
    coding.cancel = &(int){1};
    assert_int_equal(gft_bounded_decode(&chunk, &coding, payload.data, payload.size),
                     GFT_CANCELLED);
    assert_int_equal(gft_bounded_encode(&chunk, &coding, &unmade), GFT_CANCELLED);
    free(payload.data);
    test_free(chunk.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_holds_for_any_texture_shape_span_and_mask),
        cmocka_unit_test(no_byte_depends_on_the_cpu_or_the_threads),
        cmocka_unit_test(any_bytes_are_refused_or_give_samples_within_the_limits),
        cmocka_unit_test(parts_that_do_not_fit_their_chunk_are_refused),
        cmocka_unit_test(planes_that_follow_from_others_cost_little_unless_that_is_turned_off),
        cmocka_unit_test(each_doubling_of_the_step_saves_a_bit),
        cmocka_unit_test(unused_levels_cost_almost_nothing),
        cmocka_unit_test(what_repeats_exactly_is_paid_for_once),
        cmocka_unit_test(noise_and_tiny_chunks_do_not_grow),
        cmocka_unit_test(missing_samples_cost_nothing_whatever_they_hold),
        cmocka_unit_test(both_directions_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
