/* Runs with several outputs; tests/cli/faults.bats has those with one. */
#include "tests/support/unit.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/json.h"
#include "tools/lib/cli/options.h"
#include "tools/lib/cli/output.h"

#include <glob.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void assert_holds(const char *path, const char *text)
{
    input_bytes bytes;
    assert_int_equal(input_read_quietly(path, &bytes), 0);
    assert_string_equal((char *)bytes.data, text);
    free(bytes.data);
}

static size_t entry_count(void)
{
    glob_t found;
    assert_int_equal(glob("*", GLOB_PERIOD, NULL, &found), 0);
    size_t count = found.gl_pathc - 2; /* . and .. */
    globfree(&found);
    return count;
}

static bool write_several(void)
{
    output_setup(true);
    return output_write("old", "new", 3) && output_folder("a/b/") && output_write("a/b/c", "c", 1);
}

TEST(outputs_appear_together_or_not_at_all)
{
    put_text("old", "old");
    assert_true(write_several());
    assert_int_equal(cli_finish(false), 1);
    assert_holds("old", "old");
    assert_int_equal(entry_count(), 1);

    assert_true(write_several());
    assert_holds("old", "old");
    assert_int_equal(cli_finish(true), 0);
    assert_holds("old", "new");
    assert_holds("a/b/c", "c");
    assert_int_equal(entry_count(), 2);
}

TEST(a_signal_removes_outputs_folders_and_scratch_files)
{
    int status;
    put_text("old", "old");
    pid_t child = fork();
    if (child == 0) {
        cleanup_setup();
        setenv("TMPDIR", ".", 1);
        char path[64];
        if (write_several() && snprintf(path, sizeof path, "%s/x", cleanup_scratch_folder()) > 0 &&
            fopen(path, "w"))
            raise(SIGTERM);
        _exit(1);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM);
    assert_holds("old", "old");
    assert_int_equal(entry_count(), 1);
}

TEST(one_file_cannot_be_two_outputs)
{
    output_setup(true);
    assert_int_equal(symlink("out", "link"), 0);
    assert_true(output_write("out", "1", 1));
    assert_false(output_write("./link", "2", 1));
    assert_int_equal(cli_finish(false), 1);
}

TEST(a_file_that_appears_meanwhile_is_kept)
{
    output_setup(false);
    assert_true(output_write("out", "ours", 4));
    put_text("out", "theirs");
    assert_int_equal(cli_finish(true), 1);
    assert_holds("out", "theirs");
    assert_int_equal(entry_count(), 1);
}

TEST(an_input_named_late_is_kept)
{
    output_setup(true);
    put_text("in", "input");
    assert_true(output_write("in", "output", 6) && input_protect("in"));
    assert_int_equal(cli_finish(true), 1);
    assert_holds("in", "input");
}

TEST(a_checkpoint_outlives_a_failed_run)
{
    output_setup(false);
    assert_true(output_replace_now("state", "1", 1) && output_replace_now("state", "2", 1));
    assert_int_equal(cli_finish(false), 1);
    assert_holds("state", "2");
}

TEST(json_is_exact_and_always_valid)
{
    cJSON *root = json_new(), *list = json_array(root, "\xFF");
    json_number(list, NULL, 0.1);
    json_number(list, NULL, 0.1 + 0.2);
    json_number(list, NULL, -INFINITY);
    json_number(list, NULL, NAN);
    json_count(list, NULL, UINT64_MAX);
    json_text(list, NULL, "é\xE9\"\xED\xA0\x80\xF0\x9F\x98\x80");
    assert_true(json_print(root, output_open("out")));
    assert_int_equal(cli_finish(true), 0);
    assert_holds("out", "{\n\t\"\uFFFD\":\t[0.1, 0.30000000000000004, \"-inf\", null, "
                        "18446744073709551615, \"é\uFFFD\\\"\uFFFD\uFFFD\uFFFD\U0001F600\"]\n}\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_empty_folder(outputs_appear_together_or_not_at_all),
        test_in_empty_folder(a_signal_removes_outputs_folders_and_scratch_files),
        test_in_empty_folder(one_file_cannot_be_two_outputs),
        test_in_empty_folder(a_file_that_appears_meanwhile_is_kept),
        test_in_empty_folder(an_input_named_late_is_kept),
        test_in_empty_folder(a_checkpoint_outlives_a_failed_run),
        test_in_empty_folder(json_is_exact_and_always_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
