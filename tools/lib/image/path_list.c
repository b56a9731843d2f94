#include "codec/gftbase.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/image/internal.h"

#include <errno.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char byte_order_mark[] = "\xEF\xBB\xBF";

static bool is_utf16(const input_bytes *text)
{
    return text->size >= 2 &&
           (memcmp(text->data, "\xFF\xFE", 2) == 0 || memcmp(text->data, "\xFE\xFF", 2) == 0);
}

/* Sets errno on failure. */
static bool convert_utf16(input_bytes *text)
{
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1)
        return false;
    size_t left = text->size, room = 2 * text->size; /* two bytes become at most three */
    char *converted = gft_alloc(room + 1, 1), *from = (char *)text->data, *to = converted;
    bool ok = converted && iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    free(ok ? (char *)text->data : converted);
    if (ok)
        *text = (input_bytes){(uint8_t *)converted, (size_t)(to - converted)};
    iconv_close(converter);
    return ok;
}

/* Leaves the line itself in `path` if it names nothing. */
static bool locate(const char *list_path, const char *line, char path[PATH_MAX])
{
    int folder_length = (int)(basename(list_path) - list_path);
    if (line[0] != '/' && access(line, F_OK) != 0 &&
        snprintf(path, PATH_MAX, "%.*s%s", folder_length, list_path, line) < PATH_MAX &&
        access(path, F_OK) == 0)
        return true;
    snprintf(path, PATH_MAX, "%s", line);
    return access(path, F_OK) == 0;
}

/* Strips blanks and a pair of quotes. A comment becomes empty. */
static char *trim(char *line)
{
    line += strspn(line, " \t");
    size_t length = line[0] == '#' ? 0 : strlen(line);
    while (length > 0 && (line[length - 1] == ' ' || line[length - 1] == '\t'))
        length--;
    bool quoted = length >= 2 && line[0] == '"' && line[length - 1] == '"';
    line[length - quoted] = '\0';
    return line + quoted;
}

static bool visit_lines(const char *list_path, char *text, path_list_visitor *visit, void *context)
{
    char path[PATH_MAX], *rest;
    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0)
        text += strlen(byte_order_mark);
    for (char *line = strtok_r(text, "\r\n", &rest); line; line = strtok_r(NULL, "\r\n", &rest)) {
        if (!locate(list_path, line, path)) {
            line = trim(line);
            if (!*line)
                continue;
            locate(list_path, line, path);
        }
        if (!visit(context, path))
            return false;
    }
    return true;
}

bool path_list_read(const char *list_path, path_list_visitor *visit, void *context)
{
    input_bytes text;
    const char *name = input_name(list_path);
    bool ok = input_read(list_path, &text);
    if (ok && is_utf16(&text) && !convert_utf16(&text))
        ok = cli_errno(name, "cannot read this UTF-16 list");
    if (ok && memchr(text.data, 0, text.size))
        ok = cli_error(name, "not a list of paths in UTF-8, or in UTF-16 with a byte-order mark");
    ok = ok && visit_lines(list_path, (char *)text.data, visit, context);
    free(text.data);
    return ok;
}
