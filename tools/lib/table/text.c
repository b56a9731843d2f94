/* From a file's bytes to plain text. */
#include "codec/gftbase.h"
#include "tools/lib/table/internal.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* Without a byte-order mark, the zero byte of an ASCII character gives UTF-16 away. */
static const char *wide_encoding(const uint8_t *data, size_t size)
{
    if (size < 2)
        return NULL;
    if (size >= 4 && (!memcmp(data, "\xff\xfe\0\0", 4) || !memcmp(data, "\0\0\xfe\xff", 4)))
        return data[0] ? "UTF-32LE" : "UTF-32BE";
    if (!memcmp(data, "\xff\xfe", 2) || (data[0] && !data[1]))
        return "UTF-16LE";
    if (!memcmp(data, "\xfe\xff", 2) || (!data[0] && data[1]))
        return "UTF-16BE";
    return NULL;
}

/* `size` is that of the data, and then that of the text, which has room for twice as much. */
static bool convert(const char *encoding, const uint8_t *data, char *text, size_t *size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)data;
    char *to = text;
    size_t room = 2 * *size;
    bool ok = iconv(converter, &from, size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(to - text);
    return ok;
}

static const struct {
    const char *from;
    char to; /* or 0 to drop it */
} PLAIN_FORMS[] = {
    {.from = "\r\r\n", .to = '\n'},
    {.from = "\r\n", .to = '\n'},
    {.from = "\r", .to = '\n'},
    {.from = "\x1a"},                    /* the end of a DOS file */
    {.from = "\xef\xbb\xbf"},            /* byte-order mark */
    {.from = "\xe2\x80\x8b"},            /* zero-width space */
    {.from = "\xc2\xa0", .to = ' '},     /* no-break space */
    {.from = "\xe2\x80\xaf", .to = ' '}, /* narrow no-break space */
    {.from = "\xe2\x80\x89", .to = ' '}, /* thin space */
    {.from = "\xe2\x88\x92", .to = '-'}, /* minus sign */
    {.from = "\xe2\x80\x93", .to = '-'}, /* en dash */
};

static void simplify(char *text)
{
    const size_t forms = sizeof PLAIN_FORMS / sizeof *PLAIN_FORMS;
    char *to = text;
    for (const char *from = text; *from;) {
        size_t k = *from >= ' ' && *from <= '~' ? forms : 0;
        while (k < forms && strncmp(from, PLAIN_FORMS[k].from, strlen(PLAIN_FORMS[k].from)) != 0)
            k++;
        if (k == forms) {
            *to++ = *from++;
            continue;
        }
        from += strlen(PLAIN_FORMS[k].from);
        if (PLAIN_FORMS[k].to)
            *to++ = PLAIN_FORMS[k].to;
    }
    to[0] = '\n';
    to[1] = 0;
}

char *text_decode(const char *name, const uint8_t *data, size_t size)
{
    const char *encoding = wide_encoding(data, size);
    char *text = gft_alloc(size + 2, encoding ? 2 : 1);
    if (!text) {
        cli_out_of_memory(name);
        return NULL;
    }
    if (!encoding && size > 0)
        memcpy(text, data, size);
    if ((encoding && !convert(encoding, data, text, &size)) || memchr(text, 0, size)) {
        cli_error(name, "is not a table in CSV, .npy or Matrix Market form, or is damaged");
        free(text);
        return NULL;
    }
    simplify(text);
    return text;
}
