/* Guesses what parts the cells of a text. */
#include "tools/lib/table/internal.h"

#include <ctype.h>
#include <string.h>

/* In the order of TABLE_DELIMITERS, which is also that of preference. */
static const char DELIMITERS[] = "\t;|, ";

enum {
    HARD_DELIMITERS = 4,
    ONLY_TABS = 1 << 0,
    ONLY_COMMAS = 1 << 3,
    SAMPLE_LINES = 100
};

/* "1,5 2,5": every comma lies between digits, and so does a blank. */
static bool has_spaced_decimals(const char *line, const char *end)
{
    bool spaced = false;
    int commas = 0;
    for (const char *at = line; at < end; at++) {
        bool after_digit = at > line && isdigit((unsigned char)at[-1]);
        if (*at == ',' && (++commas > 1 || !after_digit || !isdigit((unsigned char)at[1])))
            return false;
        if (*at == ' ' && after_digit) {
            const char *next = at + strspn(at, " ");
            spaced = spaced || (commas && (isdigit((unsigned char)*next) || *next == '-'));
            commas = 0;
        }
    }
    return spaced;
}

/* A line of numbers alone in which a space, too, parts two of them, and not as in "1 234". */
static bool has_spaced_numbers(const char *line, const char *end)
{
    if (line + strspn(line, "0123456789+-.eE \t") < end)
        return false;
    for (const char *at = line + 1; at < end; at++) {
        if (*at != ' ' || isblank((unsigned char)at[-1]))
            continue;
        const char *next = at + strspn(at, " ");
        if (!isspace((unsigned char)*next) && (next > at + 1 || strspn(next, "0123456789") != 3))
            return true;
    }
    return false;
}

/* A bit for each hard delimiter outside quotes. A tab beside another delimiter is padding. */
static unsigned delimiters_in(const char *line, const char *end)
{
    unsigned found = 0;
    bool quoted = false;
    for (const char *at = line + strspn(line, " \t"); at < end; at++) {
        quoted ^= *at == '"';
        const char *which =
            *at < '-' || *at > '9' ? memchr(DELIMITERS, *at, HARD_DELIMITERS) : NULL;
        if (!which || quoted)
            continue;
        if (*at != '\t' || !(strchr(",;|\t", at[-1]) || strchr(",;|\n", at[strspn(at, " \t")])))
            found |= 1U << (which - DELIMITERS);
    }
    bool spaced = (found == ONLY_TABS && has_spaced_numbers(line, end)) ||
                  (found == ONLY_COMMAS && has_spaced_decimals(line, end));
    return spaced ? 0 : found;
}

/* The first delimiter that most lines with digits hold, or 0 if there are no such lines. */
static char guess_delimiter(const char *text, bool decimal_comma, bool of_comments)
{
    int votes[HARD_DELIMITERS] = {0};
    int lines = 0;
    /* Decimal commas can stand between commas only in quotes. */
    bool may_be_comma = !decimal_comma || strchr(text, '"');
    for (const char *end = NULL; *text && lines < SAMPLE_LINES; text = end + 1) {
        end = strchr(text, '\n');
        if (text[strcspn(text, "0123456789\n")] == '\n' || comment_starts(text) != of_comments)
            continue;
        unsigned found = delimiters_in(text, end);
        for (int k = 0; k < HARD_DELIMITERS; k++)
            votes[k] += (int)(found >> k & 1);
        lines++;
    }
    for (int k = 0; k < HARD_DELIMITERS; k++)
        if (votes[k] > 0 && 2 * votes[k] >= lines && (may_be_comma || DELIMITERS[k] != ','))
            return DELIMITERS[k];
    return lines ? ' ' : 0;
}

char text_find_delimiter(const table_options *options, const char *text)
{
    if (options->delimiter)
        return DELIMITERS[options->delimiter - 1];
    bool decimal_comma = options->decimal == TABLE_COMMA;
    char found = guess_delimiter(text, decimal_comma, false);
    if (!found)
        found = guess_delimiter(text, decimal_comma, true);
    return (char)(found ? found : ' ');
}
