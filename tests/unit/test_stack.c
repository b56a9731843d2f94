/* What the container promises of every stack: its shape and type back, a bound kept, NaN in place,
 * and damage refused. */
#include "codec/stack/stack.h"
#include "tests/support/scenes.h"
#include "tests/support/unit.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static unsigned short seed[3] = {1, 2, 3};

static gft_stack new_stack(gft_sample_type type, uint32_t planes, uint32_t height, uint32_t width)
{
    gft_stack stack = {.shape = {.type = type, .axes = 3, .sizes = {planes, height, width}}};
    stack.samples = gft_alloc(gft_stack_samples(&stack.shape), gft_sample_size(type));
    assert_non_null(stack.samples);
    return stack;
}

static size_t count_of(const gft_stack *stack)
{
    return gft_stack_samples(&stack->shape);
}

static size_t bytes_of(const gft_stack *stack)
{
    return count_of(stack) * gft_sample_size(stack->shape.type);
}

#define BY_TYPE(stack, action)                                                                     \
    switch ((stack)->shape.type) {                                                                 \
    case GFT_UINT8:                                                                                \
        action(uint8_t) case GFT_INT8 : action(int8_t) case GFT_UINT16                             \
            : action(uint16_t) case GFT_INT16 : action(int16_t) case GFT_FLOAT32                   \
            : action(float) default : action(double)                                               \
    }

static double get(const gft_stack *stack, size_t i)
{
#define GET(T) return ((const T *)stack->samples)[i];
    BY_TYPE(stack, GET)
}

static void set(const gft_stack *stack, size_t i, double value)
{
#define SET(T)                                                                                     \
    ((T *)stack->samples)[i] = (T)value;                                                           \
    return;
    BY_TYPE(stack, SET)
}

typedef enum content {
    WAVES,
    NOISE,
    EXTREMES,
    CONSTANT,
    CONTENTS
} content;

static void fill(const gft_stack *stack, content kind, double least, double most)
{
    const gft_extents extents = gft_stack_extents(&stack->shape);
    for (size_t i = 0; i < count_of(stack); i++) {
        const size_t x = i % extents.width, y = i / extents.width % extents.height;
        const size_t plane = i / extents.width / extents.height;
        const double wave = sin((double)x / 5 + (double)plane / 9) * cos((double)y / 7);
        const double shares[CONTENTS] = {[WAVES] = 0.45 + 0.4 * wave + 0.05 * erand48(seed),
                                         [NOISE] = erand48(seed),
                                         [EXTREMES] = erand48(seed) < 0.5,
                                         [CONSTANT] = 0.75};
        set(stack, i, least * (1 - shares[kind]) + most * shares[kind]);
    }
}

static gft_stack_options aim(gft_target target, double value)
{
    gft_stack_options options = gft_stack_defaults();
    options.encode = at_target(target, value);
    options.encode.effort = 3;
    options.across = GFT_ACROSS_DCT;
    return options;
}

static gft_status decode_into(const gft_encoded *encoded, const gft_stack *stack)
{
    return gft_stack_decode(&(gft_stream){.size = encoded->size, .data = encoded->data}, NULL, NULL,
                            stack);
}

/* Holds the encoder's figures to what the decoder wrote. The result has no data. */
static gft_encoded stack_round_trip(const gft_stack *stack, gft_stack_options options)
{
    gft_encoded encoded;
    gft_stream_info info;
    assert_int_equal(gft_stack_encode(stack, NULL, &options, &encoded), GFT_OK);
    assert_int_equal(
        gft_stream_describe(&(gft_stream){.size = encoded.size, .data = encoded.data}, &info),
        GFT_OK);
    assert_true(info.is_stack);
    assert_memory_equal(&info.shape, &stack->shape, sizeof info.shape);
    gft_stack back = {.shape = info.shape, .samples = gft_alloc(bytes_of(stack), 1)};
    assert_int_equal(decode_into(&encoded, &back), GFT_OK);
    double largest = 0, squares = 0, finite = 0;
    for (size_t i = 0; i < count_of(stack); i++) {
        const double a = get(stack, i), b = get(&back, i);
        assert_true(isfinite(a) ? isfinite(b) : isnan(a) ? isnan(b) : a == b);
        if (isfinite(a)) {
            largest = fmax(largest, fabs(a - b));
            squares += pow((a - b) / encoded.peak, 2);
            finite++;
        }
    }
    assert_true(largest == encoded.max_error);
    assert_true(squares > 0 ? fabs(10 * log10(finite / squares) - encoded.psnr) < 1e-6
                            : isinf(encoded.psnr));
    if (options.encode.target == GFT_TARGET_MAX_ERROR)
        assert_true(largest <= options.encode.value);
    if (options.encode.target == GFT_TARGET_MAX_ERROR && options.encode.value == 0)
        assert_memory_equal(back.samples, stack->samples, bytes_of(stack));
    free(back.samples);
    free(encoded.data);
    encoded.data = NULL;
    return encoded;
}

static const uint32_t odd_shapes[][3] = {{1, 1, 1},  {5, 1, 37},  {3, 33, 1},
                                         {4, 9, 35}, {261, 2, 3}, {1, 1, 8200}};

TEST(integers_of_every_type_keep_every_bound)
{
    static const double bounds[] = {0, 0.9, 1, 2.5, 100, 1e9};
    size_t round = 0;
    for (gft_sample_type type = GFT_UINT8; type <= GFT_INT16; type++)
        for (size_t s = 0; s < COUNT_OF(odd_shapes); s++, round++)
            for (content kind = WAVES; kind < CONTENTS; kind++) {
                gft_stack stack =
                    new_stack(type, odd_shapes[s][0], odd_shapes[s][1], odd_shapes[s][2]);
                fill(&stack, kind, gft_type_least(type), gft_type_most(type));
                stack_round_trip(&stack, aim(GFT_TARGET_MAX_ERROR,
                                             bounds[(round + type + kind) % COUNT_OF(bounds)]));
                free(stack.samples);
            }
}

static void punch_holes(const gft_stack *stack)
{
    static const double holes[] = {NAN, NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < count_of(stack); i++)
        if (erand48(seed) < 0.2)
            set(stack, i, holes[nrand48(seed) % 4]);
}

TEST(floats_of_any_range_keep_their_finest_bound_and_refuse_a_finer)
{
    for (gft_sample_type type = GFT_FLOAT32; type <= GFT_FLOAT64; type++) {
        const double most = type == GFT_FLOAT32 ? FLT_MAX : DBL_MAX;
        const double tiny = type == GFT_FLOAT32 ? FLT_TRUE_MIN : DBL_TRUE_MIN;
        const double ranges[][2] = {
            {-2, 33}, {1e6, 1e6 + 1}, {-1e-20, 0}, {-most, most}, {0, 1000 * tiny}};
        for (size_t i = 0; i < COUNT_OF(ranges) * CONTENTS; i++) {
            gft_stack stack = new_stack(type, 3, 7, 9);
            gft_encoded refused;
            const gft_stack_options too_fine = aim(GFT_TARGET_MAX_ERROR, DBL_TRUE_MIN);
            fill(&stack, (content)(i % CONTENTS), ranges[i / CONTENTS][0], ranges[i / CONTENTS][1]);
            if (i % 3 == 0)
                punch_holes(&stack);
            assert_int_equal(gft_stack_encode(&stack, NULL, &too_fine, &refused),
                             GFT_BOUND_TOO_FINE);
            const double finest = refused.max_error;
            const gft_stack_options finer = aim(GFT_TARGET_MAX_ERROR, finest * 0.99);
            assert_int_equal(gft_stack_encode(&stack, NULL, &finer, &refused), GFT_BOUND_TOO_FINE);
            const double bounds[] = {0, finest, 3 * finest, 1000 * finest, DBL_MAX};
            for (size_t b = 0; b < COUNT_OF(bounds); b++)
                stack_round_trip(&stack, aim(GFT_TARGET_MAX_ERROR, bounds[b]));
            stack_round_trip(&stack, aim(GFT_TARGET_QUALITY, 75));
            free(stack.samples);
        }
    }
}

TEST(a_bound_on_floats_is_used_to_the_full)
{
    gft_stack stack = new_stack(GFT_FLOAT32, 2, 30, 30);
    fill(&stack, NOISE, -2, 33);
    assert_true(stack_round_trip(&stack, aim(GFT_TARGET_MAX_ERROR, 0.04)).max_error > 0.0398);
    free(stack.samples);
}

TEST(any_bits_come_back_at_a_bound_of_zero)
{
    for (gft_sample_type type = GFT_FLOAT32; type <= GFT_FLOAT64; type++) {
        gft_stack stack = new_stack(type, 2, 60, 70);
        for (size_t i = 0; i < bytes_of(&stack); i++)
            ((uint8_t *)stack.samples)[i] = (uint8_t)nrand48(seed);
        stack_round_trip(&stack, aim(GFT_TARGET_MAX_ERROR, 0));
        const double few[] = {NAN, -0.0, -INFINITY, 0.0, -NAN};
        for (size_t kinds = 1; kinds <= COUNT_OF(few); kinds++) {
            for (size_t i = 0; i < count_of(&stack); i++)
                set(&stack, i, few[i % kinds]);
            stack_round_trip(&stack, aim(GFT_TARGET_MAX_ERROR, 0));
        }
        free(stack.samples);
    }
}

TEST(floats_that_hold_whole_numbers_cost_what_integers_do)
{
    gft_stack whole = new_stack(GFT_INT16, 3, 40, 40), real = new_stack(GFT_FLOAT64, 3, 40, 40);
    fill(&whole, WAVES, -300, 300);
    for (size_t i = 0; i < count_of(&whole); i++)
        set(&real, i, get(&whole, i));
    const gft_stack_options exact = aim(GFT_TARGET_MAX_ERROR, 0);
    assert_true(stack_round_trip(&real, exact).size <
                stack_round_trip(&whole, exact).size * 102 / 100 + 20);
    free(whole.samples);
    free(real.samples);
}

TEST(an_area_of_nan_costs_less_than_the_samples_that_it_hides)
{
    const gft_stack_options options[] = {aim(GFT_TARGET_MAX_ERROR, 0.04), aim(GFT_TARGET_STEP, 4)};
    for (size_t o = 0; o < COUNT_OF(options); o++) {
        gft_stack stack = new_stack(GFT_FLOAT32, 4, 64, 64);
        fill(&stack, WAVES, 100, 130);
        const size_t whole = stack_round_trip(&stack, options[o]).size;
        for (size_t i = 0; i < count_of(&stack); i++)
            if (hypot((double)(i % 64) - 30, (double)(i / 64 % 64) - 33) < 25)
                set(&stack, i, NAN);
        assert_true(stack_round_trip(&stack, options[o]).size < whole * 8 / 10);
        free(stack.samples);
    }
}

TEST(a_psnr_and_a_rate_are_met_for_every_type)
{
    for (gft_sample_type type = GFT_UINT8; type <= GFT_FLOAT64; type++) {
        gft_stack stack = new_stack(type, 4, 32, 48);
        fill(&stack, WAVES, gft_type_is_float(type) ? -1e-3 : gft_type_least(type),
             gft_type_is_float(type) ? 1e-3 : gft_type_most(type));
        gft_stack_options options =
            aim(type % 2 ? GFT_TARGET_PSNR : GFT_TARGET_BPP, type % 2 ? 38 : 1.5);
        options.peak = type == GFT_INT16 ? 30000 : 0;
        const gft_encoded encoded = stack_round_trip(&stack, options);
        if (type % 2)
            assert_true(fabs(encoded.psnr - 38) <= 0.05);
        else
            assert_in_range(8 * encoded.size, 149 * count_of(&stack) / 101,
                            3 * count_of(&stack) / 2);
        assert_true((encoded.peak == 30000) == (type == GFT_INT16));
        free(stack.samples);
    }
}

TEST(chunks_cover_any_stack_within_their_limits)
{
    static const gft_extents stacks[] = {{1, 1, 1},
                                         {198, 2000, 2500},
                                         {4096, 512, 512},
                                         {1, GFT_MAX_SIDE, 3},
                                         {257, 40, GFT_MAX_SIDE},
                                         {3, 5000, 9000}};
    for (size_t i = 0; i < COUNT_OF(stacks); i++) {
        const gft_extents size = gft_choose_chunks(stacks[i], GFT_CHUNK_PLANES);
        const uint64_t count = gft_chunk_count(stacks[i], size),
                       all = stacks[i].planes * stacks[i].height * stacks[i].width;
        uint64_t covered = 0;
        assert_true(size.planes * size.height * size.width <= GFT_CHUNK_SAMPLES);
        assert_true(size.planes <= GFT_CHUNK_PLANES && size.height <= GFT_CHUNK_SIDE &&
                    size.width <= GFT_CHUNK_SIDE);
        for (uint64_t index = 0; index < count; index++) {
            gft_chunk chunk;
            gft_place_chunk(stacks[i], size, index, &chunk);
            covered += gft_chunk_area(&chunk) * (size_t)chunk.planes;
        }
        assert_int_equal(covered, all);
    }
}

/* ---- Callbacks ---- */

typedef struct outside {
    const gft_stack *array;
    bool storing;
    size_t moved, size, fail_after;
    uint8_t bytes[1 << 18];
} outside;

static gft_status transfer(void *context, const gft_window *window, void *samples)
{
    outside *o = context;
    const gft_extents extents = gft_stack_extents(&o->array->shape);
    for (size_t y = 0; y < window->height; y++) {
        uint8_t *own = (uint8_t *)o->array->samples +
                       (window->plane * extents.height + window->top + y) * extents.width +
                       window->left;
        uint8_t *row = (uint8_t *)samples + y * window->width;
        memcpy(o->storing ? own : row, o->storing ? row : own, window->width);
        o->moved += window->width;
    }
    return o->fail_after && o->moved > o->fail_after ? GFT_CANCELLED : GFT_OK;
}

static gft_status write_bytes(void *context, const void *bytes, size_t size)
{
    outside *o = context;
    assert_true(size <= sizeof o->bytes - o->size);
    memcpy(o->bytes + o->size, bytes, size);
    o->size += size;
    return GFT_OK;
}

static gft_status read_bytes(void *context, uint64_t offset, void *bytes, size_t size)
{
    const outside *o = context;
    assert_true(offset + size <= o->size);
    memcpy(bytes, o->bytes + offset, size);
    return GFT_OK;
}

TEST(callbacks_give_the_bytes_and_the_samples_that_arrays_do)
{
    static outside o;
    gft_stack array = new_stack(GFT_UINT8, 258, 4, 8), back = new_stack(GFT_UINT8, 258, 4, 8),
              expected = new_stack(GFT_UINT8, 258, 4, 8);
    const gft_stack windows = {.shape = array.shape, .transfer = transfer, .context = &o};
    gft_stack_options options[] = {aim(GFT_TARGET_MAX_ERROR, 1), aim(GFT_TARGET_PSNR, 36)};
    fill(&array, WAVES, 0, 255);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        gft_encoded held, passed;
        assert_int_equal(gft_stack_encode(&array, NULL, &options[i], &held), GFT_OK);
        assert_int_equal(decode_into(&held, &expected), GFT_OK);
        o = (outside){.array = &array};
        options[i].write = write_bytes;
        options[i].context = &o;
        assert_int_equal(gft_stack_encode(&windows, NULL, &options[i], &passed), GFT_OK);
        assert_null(passed.data);
        assert_int_equal(passed.size, held.size);
        assert_int_equal(o.size, held.size);
        assert_memory_equal(o.bytes, held.data, held.size);

        const gft_stream stream = {.size = o.size, .read = read_bytes, .context = &o};
        o.array = &back;
        o.storing = true;
        o.moved = 0;
        assert_int_equal(gft_stack_decode(&stream, NULL, NULL, &windows), GFT_OK);
        assert_int_equal(o.moved, count_of(&array));
        assert_memory_equal(back.samples, expected.samples, bytes_of(&array));
        o.fail_after = 1;
        assert_int_equal(gft_stack_decode(&stream, NULL, NULL, &windows), GFT_CANCELLED);
        gft_encoded_free(&held);
    }
    free(array.samples);
    free(back.samples);
    free(expected.samples);
}

/* ---- Refusals ---- */

TEST(damage_and_limits_are_refused_before_a_sample_is_given)
{
    static outside o;
    gft_stack array = new_stack(GFT_UINT8, 3, 6, 5);
    const gft_stack windows = {.shape = array.shape, .transfer = transfer, .context = &o};
    const gft_stack_options options = aim(GFT_TARGET_MAX_ERROR, 0);
    gft_encoded encoded;
    gft_image image;
    o = (outside){.array = &array, .storing = true};
    fill(&array, NOISE, 0, 255);
    assert_int_equal(gft_stack_encode(&array, NULL, &options, &encoded), GFT_OK);
    for (size_t i = sizeof gft_stream_magic; i < encoded.size; i++) {
        assert_int_equal(decode_into(&(gft_encoded){.data = encoded.data, .size = i}, &windows),
                         GFT_DAMAGED_STREAM);
        encoded.data[i] ^= 2;
        assert_int_equal(decode_into(&encoded, &windows), GFT_DAMAGED_STREAM);
        encoded.data[i] ^= 2;
    }
    const gft_stream stream = {.size = encoded.size, .data = encoded.data};
    gft_decode_options limits = gft_decode_defaults();
    limits.max_pixels = count_of(&array) - 1;
    assert_int_equal(gft_stack_decode(&stream, NULL, &limits, &windows), GFT_OVER_LIMIT);
    gft_stack narrower = windows;
    narrower.shape.sizes[2]--;
    assert_int_equal(decode_into(&encoded, &narrower), GFT_BAD_ARGUMENT);
    assert_int_equal(gft_decode(encoded.data, encoded.size, NULL, NULL, &image), GFT_IS_A_STACK);
    assert_int_equal(o.moved, 0);
    limits.max_pixels++;
    assert_int_equal(gft_stack_decode(&stream, NULL, &limits, &windows), GFT_OK);
    gft_encoded_free(&encoded);
    free(array.samples);
}

TEST(a_picture_keeps_a_bound_its_alpha_and_its_profile)
{
    static const uint32_t depths[] = {1, 255, 1000, 65535};
    for (uint32_t i = 0; i < 4 * COUNT_OF(depths); i++) {
        const uint32_t channels = i % 4 + 1, bound = i % 3;
        gft_image image = make_scene(i % 5 ? SCENE_MIXED : SCENE_NOISE, 19, 13, channels,
                                     depths[i / 4]),
                  decoded;
        uint8_t profile[200] = {1, 2, 3};
        image.colour = (gft_colour){.icc = profile, .icc_size = sizeof profile, .gamma = 45455};
        gft_encoded encoded =
            round_trip(&image, NULL, at_target(GFT_TARGET_MAX_ERROR, bound), &decoded);
        for (size_t k = 0; k < gft_image_sample_count(&image); k++) {
            const bool alpha = gft_image_has_alpha(&image) && k % channels == channels - 1;
            assert_in_range(abs((int)gft_image_get(&image, k) - (int)gft_image_get(&decoded, k)), 0,
                            alpha ? 0 : bound);
        }
        assert_int_equal(decoded.colour.gamma, 45455);
        assert_int_equal(decoded.colour.icc_size, sizeof profile);
        assert_memory_equal(decoded.colour.icc, profile, sizeof profile);
        image.colour.icc = NULL;
        gft_encoded_free(&encoded);
        gft_image_free(&decoded);
        gft_image_free(&image);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_of_every_type_keep_every_bound),
        cmocka_unit_test(floats_of_any_range_keep_their_finest_bound_and_refuse_a_finer),
        cmocka_unit_test(a_bound_on_floats_is_used_to_the_full),
        cmocka_unit_test(any_bits_come_back_at_a_bound_of_zero),
        cmocka_unit_test(floats_that_hold_whole_numbers_cost_what_integers_do),
        cmocka_unit_test(an_area_of_nan_costs_less_than_the_samples_that_it_hides),
        cmocka_unit_test(a_psnr_and_a_rate_are_met_for_every_type),
        cmocka_unit_test(chunks_cover_any_stack_within_their_limits),
        cmocka_unit_test(callbacks_give_the_bytes_and_the_samples_that_arrays_do),
        cmocka_unit_test(damage_and_limits_are_refused_before_a_sample_is_given),
        cmocka_unit_test(a_picture_keeps_a_bound_its_alpha_and_its_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
