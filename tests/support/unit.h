/* cmocka, after the headers that it needs, and what many unit tests share. */
#ifndef GFT_TESTS_UNIT_H
#define GFT_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Defines a test that has no fixture. */
#define TEST(name) static void name(void **state __attribute__((unused)))

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

void assert_contains(const char *text, const char *part);

/* A fixture that runs a test in an empty working folder, and removes it afterwards. */
#define test_in_empty_folder(name)                                                                 \
    cmocka_unit_test_setup_teardown(name, enter_empty_folder, leave_folder)
int enter_empty_folder(void **state);
int leave_folder(void **state);

void put_file(const char *path, const void *data, size_t size);
void put_text(const char *path, const char *text);

#endif
