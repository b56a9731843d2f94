/* Linked with each fuzz_NAME.c in place of libFuzzer, to run its seeds as a test. */
#include "tests/support/unit.h"
#include "tools/lib/cli/input.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
__attribute__((weak)) int LLVMFuzzerInitialize(int *argc, char ***argv);

TEST(no_seed_crashes)
{
    char pattern[256];
    glob_t seeds = {0};
    snprintf(pattern, sizeof pattern, "tests/fuzz/seeds/%s/*",
             program_invocation_short_name + strlen("replay_"));
    assert_int_equal(glob(pattern, 0, NULL, &seeds), 0);
    for (size_t i = 0; i < seeds.gl_pathc; i++) {
        input_bytes seed;
        fprintf(stderr, "# %s\n", seeds.gl_pathv[i]);
        assert_int_equal(input_read_quietly(seeds.gl_pathv[i], &seed), 0);
        LLVMFuzzerTestOneInput(seed.data, seed.size);
        free(seed.data);
    }
    globfree(&seeds);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_seed_crashes)};
    if (LLVMFuzzerInitialize)
        LLVMFuzzerInitialize(&argc, &argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
