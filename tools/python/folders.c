/* What the Python package takes from tools/lib. These calls are private to it, and it makes one at
 * a time, since inputs and outputs are listed for the whole process. */
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/kernels/folder.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

/* ---- In place of message.c: the first error is kept for an exception, and nothing is printed ----
 */

static char failure[PATH_MAX + 1024];
static int failure_number;

bool cli_error(const char *subject, const char *format, ...)
{
    const int number = errno;
    char text[1000];
    if (failure[0])
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    snprintf(failure, sizeof failure, "%.*s%s%s", PATH_MAX, subject ? subject : "",
             subject ? ": " : "", text);
    /* errno is the cause only if the message quotes it. */
    failure_number = strstr(text, strerror(number)) ? number : 0;
    return false;
}

bool cli_errno(const char *subject, const char *action)
{
    return cli_error(subject, "%s: %s", action, strerror(errno));
}

/* Only tables in text draw warnings, and kernels are not such. */
void cli_warning(const char *subject, const char *format, ...)
{
    (void)subject, (void)format;
}

/* The last call's error, and its errno or 0. */
EXPORTED const char *gft_python_failure(int *number)
{
    *number = failure_number;
    return failure;
}

static void begin(void)
{
    failure[0] = '\0';
    failure_number = 0;
}

/* ---- Folders ---- */

EXPORTED bool gft_python_find_records(const char *folder, file_visitor *visit)
{
    begin();
    return record_folder_walk(folder, visit, NULL);
}

typedef bool text_taker(void *context, const char *path, const char *text);
typedef bool array_taker(const char *name, const char *item_type, const double *values,
                         size_t dimensions, const size_t *shape);

static bool hand_array(void *context, const char *path, const char *name, const table *values)
{
    array_taker *const *take = context;
    return values->item_type[0]
               ? (*take)(name, values->item_type, values->values, values->dimensions, values->shape)
               : cli_error(path, "is not a .npy file");
}

/* `take_text` is called for the target, and then for the report. */
EXPORTED bool gft_python_load_kernels(const char *folder, text_taker *take_text,
                                      array_taker *take_array)
{
    begin();
    const bool ok = kernel_folder_read(folder, &(kernel_reader){.context = (void *)&take_array,
                                                                .target = take_text,
                                                                .report = take_text,
                                                                .array = hand_array});
    input_forget_all();
    return ok;
}

/* JSON as the library prints it, to release with cJSON_free; NULL if it cannot. */
static char *reprint(const char *text)
{
    cJSON *json = cJSON_Parse(text);
    char *printed = cJSON_Print(json);
    cJSON_Delete(json);
    return printed;
}

EXPORTED bool gft_python_save_kernels(const char *folder, const kernel_array *arrays, size_t count,
                                      const char *target, const char *report)
{
    char *neat_target = reprint(target), *neat_report = reprint(report);
    const kernel_folder contents = {.arrays = arrays,
                                    .count = count,
                                    .target = neat_target ? neat_target : target,
                                    .report = neat_report ? neat_report : report};
    begin();
    output_setup(true);
    const bool ok = kernel_folder_write(folder, &contents) && output_commit();
    output_discard();
    cJSON_free(neat_target);
    cJSON_free(neat_report);
    return ok;
}
