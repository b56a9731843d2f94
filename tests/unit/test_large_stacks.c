/* Stacks too large for memory take their own paths; tests/cli/stacks.bats has the small ones. */
#include "tests/support/unit.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/internal.h"
#include "tools/lib/stack/sink.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <tiffio.h>
#include <unistd.h>

enum {
    PLANES = 3,
    HEIGHT = 700,
    WIDTH = 1001,
    LEFT = 600 /* where the windows are cut */
};

static const gft_stack_shape large = {.type = GFT_FLOAT64, 3, {PLANES, HEIGHT, WIDTH}};
static const stack_reading unlimited = {.max_samples = STACK_MAX_SAMPLES};

static double sample_at(uint64_t plane, uint32_t y, uint32_t x)
{
    return (double)((plane * HEIGHT + y) * WIDTH + x);
}

static gft_window window_at(int index)
{
    const uint32_t left = index % 2 ? 0 : LEFT;
    return (gft_window){(uint64_t)(PLANES - 1 - index / 2), left, 0, left ? WIDTH - LEFT : LEFT,
                        HEIGHT};
}

static double *samples_of(const gft_window *w)
{
    double *samples = malloc(sizeof *samples * w->width * w->height);
    assert_non_null(samples);
    for (uint32_t y = 0; y < w->height; y++)
        for (uint32_t x = 0; x < w->width; x++)
            samples[y * w->width + x] = sample_at(w->plane, y, w->left + x);
    return samples;
}

static void write_large(const char *path, image_format format, uint32_t pixel_layout)
{
    stack_sink sink;
    gft_stack_shape shape = large;
    shape.pixel_layout = pixel_layout;
    assert_true(gft_stack_samples(&shape) * sizeof(double) > SEEKABLE_MEMORY);
    assert_true(stack_sink_open(&sink, path, format, &shape));
    for (int index = 0; index < 2 * PLANES; index++) {
        const gft_window window = window_at(index);
        double *samples = samples_of(&window);
        assert_int_equal(sink.stack.transfer(sink.stack.context, &window, samples), GFT_OK);
        free(samples);
    }
    assert_true(output_finish(stack_sink_close(&sink, true)));
}

static void assert_large(const char *path, uint32_t pixel_layout)
{
    stack_file file;
    image_report report;
    glob_t named;
    assert_true(stack_open(path, &unlimited, &file, &report));
    assert_null(file.bytes.data);
    assert_int_equal(glob("gft-*", 0, NULL, &named), GLOB_NOMATCH);
    assert_memory_equal(file.shape.sizes, large.sizes, sizeof large.sizes);
    assert_int_equal(file.shape.pixel_layout, pixel_layout);
    const gft_stack stack = stack_source(&file);
    for (int index = 0; index < 2 * PLANES; index++) {
        const gft_window window = window_at(index);
        const size_t bytes = sizeof(double) * window.width * window.height;
        double *expected = samples_of(&window);
        void *found = malloc(bytes);
        assert_int_equal(stack.transfer(stack.context, &window, found), GFT_OK);
        assert_true(found && memcmp(found, (void *)expected, bytes) == 0);
        free(expected);
        free(found);
    }
    stack_close(&file);
}

TEST(planes_that_lie_in_order_need_no_temporary_file)
{
    setenv("TMPDIR", "missing", 1);
    write_large("array", IMAGE_NPY, 1);
    write_large("pages", IMAGE_TIFF, 0);
    write_large("planar", IMAGE_TIFF, 2);
    assert_large("array", 0);
    assert_large("pages", 0);
    assert_large("planar", 2);
}

TEST(interleaved_samples_pass_through_a_file_without_a_name)
{
    stack_file file;
    image_report report;
    setenv("TMPDIR", ".", 1);
    write_large("interleaved", IMAGE_TIFF, 1);
    assert_large("interleaved", 1);
    setenv("TMPDIR", "missing", 1);
    assert_false(stack_open("interleaved", &unlimited, &file, &report));
    assert_contains(report.error, "temporary copy in missing");
}

TEST(a_pipe_is_written_in_order_and_read_in_any)
{
    int status;
    setenv("TMPDIR", ".", 1);
    assert_int_equal(mkfifo("pipe", 0600), 0);
    const pid_t writer = fork();
    if (writer == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        write_large("pipe", IMAGE_NPY, 0);
        _exit(0);
    }
    assert_large("pipe", 0);
    assert_true(waitpid(writer, &status, 0) == writer && status == 0);
}

static uint8_t last_sample(const char *path, const char *shape)
{
    stack_file file;
    image_report report;
    uint8_t sample = 0;
    assert_true(stack_open(path, &unlimited, &file, &report));
    assert_string_equal(stack_shape_text(&file.shape).text, shape);
    const gft_window corner = {stack_planes(&file.shape) - 1, stack_width(&file.shape) - 1,
                               stack_height(&file.shape) - 1, 1, 1};
    assert_int_equal(stack_source(&file).transfer(&file, &corner, &sample), GFT_OK);
    stack_close(&file);
    return sample;
}

TEST(one_huge_compressed_strip_is_read_by_rows)
{
    static uint8_t row[6000];
    setenv("TMPDIR", ".", 1);
    TIFF *tiff = TIFFOpen("strip", "w");
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 6000);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 6000);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 6000);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_PACKBITS);
    for (uint32_t y = 0; y < 6000; y++)
        assert_int_equal(TIFFWriteScanline(tiff, memset(row, (uint8_t)y, sizeof row), y, 0), 1);
    TIFFClose(tiff);
    assert_int_equal(last_sample("strip", "6000x6000"), 5999 % 256);
}

/* The files are sparse, and the second passes 4 GiB only by its directories. */
TEST(bigtiff_starts_where_offsets_pass_32_bits)
{
    for (uint32_t height = 65000; height <= 65535; height += 535) {
        char shape[32];
        const tiff_plan plan = {2, 32768, height, 1, 8, .kind = 'u'};
        FILE *file = fopen("big", "w");
        const uint64_t end = write_tiff_directories(file, &plan) + 2ULL * 32768 * height;
        assert_true(fseeko(file, (off_t)end - 1, SEEK_SET) == 0 && fputc(77, file) == 77);
        fclose(file);
        TIFF *tiff = TIFFOpen("big", "rm");
        assert_int_equal(TIFFIsBigTIFF(tiff), height == 65535);
        TIFFClose(tiff);
        snprintf(shape, sizeof shape, "2x%ux32768", height);
        assert_int_equal(last_sample("big", shape), 77);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_empty_folder(planes_that_lie_in_order_need_no_temporary_file),
        test_in_empty_folder(interleaved_samples_pass_through_a_file_without_a_name),
        test_in_empty_folder(a_pipe_is_written_in_order_and_read_in_any),
        test_in_empty_folder(one_huge_compressed_strip_is_read_by_rows),
        test_in_empty_folder(bigtiff_starts_where_offsets_pass_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
