/* Numbers as people write them in a cell. */
#include "tools/lib/table/internal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_NUMBER = 512 /* bytes; the largest double has 309 digits before its point */
};

static const char *skip_digits(const char *at)
{
    while (*at >= '0' && *at <= '9')
        at++;
    return at;
}

static const char *skip_sign(const char *at)
{
    return at + (*at == '+' || *at == '-');
}

/* Digits, perhaps in groups of three. */
static const char *skip_whole_part(const char *start, char mark)
{
    const char *at = skip_digits(start);
    char separator = *at;
    bool separates =
        separator == (mark == '.' ? ',' : '.') || separator == ' ' || separator == '\'';
    if (separates && at > start && at - start <= 3 && *start != '0')
        while (*at == separator && skip_digits(at + 1) == at + 4)
            at += 4;
    return at;
}

static bool is_number(const char *text, char mark)
{
    const char *start = skip_sign(text);
    const char *at = skip_whole_part(start, mark);
    bool has_digits = at > start;
    if (*at == mark) {
        start = at + 1;
        at = skip_digits(start);
        has_digits = at > start || (has_digits && mark == '.');
    }
    if (*at && strchr("eEdD", *at)) {
        start = skip_sign(at + 1);
        at = skip_digits(start);
        has_digits = has_digits && at > start;
    }
    return has_digits && !*at && at - text < MAX_NUMBER;
}

bool cell_is_error(const char *text)
{
    static const char *const errors[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        if (strncmp(text, errors[k], strlen(errors[k])) == 0)
            return true;
    return false;
}

static bool is_broken(const char *text)
{
    static const char *const words[] = {"nan", "inf", "infinity", "n/a", "null"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (strcasecmp(skip_sign(text), words[k]) == 0)
            return true;
    /* "Na" is sodium. An amount with a sign for percent, dollars, pounds or euros is no label. */
    return strcmp(text, "NA") == 0 || cell_is_error(text) ||
           (!text[strspn(text, "0123456789.,+- %$\xc2\xa3\xe2\x82\xac")] &&
            strpbrk(text, "0123456789") && strpbrk(text, "%$\xa3\xac"));
}

const char *cell_unit(const char *text)
{
    static const char *const units[] = {"%", "$", "\xc2\xa3", "\xe2\x82\xac", "\xc2\xa5"};
    for (size_t k = strpbrk(text, "%$\xc2\xe2") ? 0 : SIZE_MAX; k < sizeof units / sizeof *units;
         k++)
        if (strstr(text, units[k]))
            return units[k];
    return NULL;
}

/* The text, or a copy in `room` without its unit. A currency may also lead, as in "-$5". */
static const char *without_unit(const char *text, char room[MAX_NUMBER])
{
    const char *unit = cell_unit(text);
    if (!unit || strlen(text) >= MAX_NUMBER)
        return text;
    const char *start = strstr(text, unit), *rest = start + strlen(unit);
    if (*rest && (*unit == '%' || start > skip_sign(text)))
        return text;
    while (start > text && start[-1] == ' ')
        start--;
    stpcpy(mempcpy(room, text, (size_t)(start - text)), rest + strspn(rest, " "));
    return room;
}

static unsigned marks_that_fit(const char *text)
{
    return (is_number(text, '.') ? CELL_POINT : 0U) | (is_number(text, ',') ? CELL_COMMA : 0U);
}

unsigned cell_kind(const char *text)
{
    if (!*text)
        return CELL_EMPTY;
    char room[MAX_NUMBER];
    unsigned kind = marks_that_fit(text);
    if (!kind)
        kind = marks_that_fit(without_unit(text, room));
    if (!kind)
        return is_broken(text) ? CELL_BROKEN : CELL_TEXT;
    return kind != CELL_NUMBER || strpbrk(text, ".,") ? kind | CELL_MARKED : kind;
}

double cell_value(const char *text, char mark)
{
    char plain[MAX_NUMBER + sizeof "e-2"];
    char *to = plain;
    bool is_percent = false;
    for (; *text; text++) {
        is_percent |= *text == '%';
        if (*text == mark)
            *to++ = '.';
        else if (*text > '9' && *text <= 'z')
            *to++ = 'e';
        else if ((*text >= '0' && *text <= '9') || *text == '-')
            *to++ = *text;
    }
    *to = 0;
    if (is_percent && strchr(plain, 'e'))
        return strtod(plain, NULL) / 100;
    if (is_percent)
        memcpy(to, "e-2", sizeof "e-2"); /* so that 0.7% rounds as 0.007 does */
    return strtod(plain, NULL);
}
