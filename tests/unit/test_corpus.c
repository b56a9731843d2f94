#include "tests/support/unit.h"
#include "tools/lib/image/corpus.h"

#include <string.h>
#include <unistd.h>

static const char picture[] = "P2 1 1 9 4\n";

/* `expected` has a '|' after each path. */
static void assert_paths(const corpus *list, const char *expected)
{
    char text[512] = "", *end = text;
    for (size_t i = 0; i < list->count; i++)
        end = stpcpy(stpcpy(end, list->items[i].path), "|");
    assert_string_equal(text, expected);
}

static void assert_listed(char *operand, const char *expected)
{
    corpus list;
    assert_int_equal(corpus_list(&operand, 1, false, &list), *expected != '\0');
    assert_paths(&list, expected);
    corpus_free(&list);
}

static void make_messy_folder(void)
{
    assert_int_equal(mkdir("in", 0777) | mkdir("in/sub", 0777) | symlink("..", "in/sub/loop") |
                         symlink("nowhere", "in/gone.png") | mkfifo("in/pipe", 0666),
                     0);
    put_text("in/é b.PGM", picture);
    put_text("in/-dash", picture);
    put_text("in/sub/misnamed.txt", picture);
    put_text("in/._fork.png", "metadata");
    put_text("in/cut.pgm", "P2 1 1 9");
    put_text("in/notes.txt", "BMX is not a bitmap format");
    put_text("in/other", "GIF89a");
}

TEST(a_messy_folder_gives_its_images_in_order)
{
    corpus list;
    make_messy_folder();
    assert_true(corpus_list((char *[]){"in/"}, 1, false, &list));
    assert_paths(&list, "in/-dash|in/cut.pgm|in/gone.png|in/other|in/sub/misnamed.txt|in/é b.PGM|");
    assert_int_equal(list.others, 2);
    assert_true(corpus_drop_unreadable(&list, NULL, 2));
    assert_paths(&list, "in/-dash|in/sub/misnamed.txt|in/é b.PGM|");
    assert_int_equal(list.skipped, 3);
    corpus_free(&list);

    assert_true(corpus_list((char *[]){"in"}, 1, true, &list));
    assert_false(corpus_drop_unreadable(&list, NULL, 2));
    corpus_free(&list);
}

TEST(lists_are_read_as_people_save_them)
{
    static const char utf16[] = "\xFF\xFE"
                                "b\0\r\0\n\0\xE9\0 \0a\0";
    put_text("b", picture);
    put_text("é a", picture);
    put_text("list", "\xEF\xBB\xBF"
                     "b \r\n\r\n# note\r\n  \"é a\"\r\n");
    assert_listed("@list", "b|é a|");
    put_file("list", utf16, sizeof utf16 - 1);
    assert_listed("@list", "b|é a|");

    assert_int_equal(mkdir("set", 0777), 0);
    put_text("set/c", picture);
    put_text("set/list", "c\nb\nmissing");
    assert_listed("@set/list", "set/c|b|missing|");
}

TEST(nothing_to_read_is_an_error)
{
    assert_listed("missing", "");
    assert_listed("@missing", "");
    assert_listed(".", "");
    put_file("list", "a\0b", 3);
    assert_listed("@list", "");
}

TEST(a_pipe_can_be_read_again)
{
    int ends[2];
    char path[32];
    corpus list;
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], picture, strlen(picture)), strlen(picture));
    close(ends[1]);
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    assert_true(corpus_list((char *[]){path}, 1, true, &list));
    assert_true(corpus_drop_unreadable(&list, NULL, 1));
    assert_true(corpus_drop_unreadable(&list, NULL, 1));
    corpus_free(&list);
    close(ends[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_empty_folder(a_messy_folder_gives_its_images_in_order),
        test_in_empty_folder(lists_are_read_as_people_save_them),
        test_in_empty_folder(nothing_to_read_is_an_error),
        cmocka_unit_test(a_pipe_can_be_read_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
