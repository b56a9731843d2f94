#include "tools/lib/clip/clip.h"

#include "tools/lib/cli/message.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* 29.97 is also written 29_97, 29p97 and 2997. */
#define RATE "((23|29|47|59|119)[._,p]?(97|976|98|952|94|88)|[0-9]{1,3}([.,][0-9]{1,2})?)"
#define SEPARATORS "_ .,@()[]-"

typedef enum field_kind {
    FIELD_SIZE,
    FIELD_BARE_FORMAT, /* might be part of a title */
    FIELD_DEPTH,
    FIELD_RATE,
    FIELD_BARE_NUMBER,
    FIELD_FORMAT, /* perhaps one that is not planar YCbCr */
    FIELD_BARE_LAYOUT,
    FIELD_WORD
} field_kind;

/* The first that fits a whole field says what it is. */
static const char *const PATTERNS[FIELD_WORD] = {
    "[0-9]+x[0-9]+([pi]|[pi]" RATE "(fps|hz)?)?",
    "gr[ae]y|mono|4(00|20|22|44)",
    "(8|9|1[0-6])(b|-?bits?|le)|p1[0-6](le)?",
    RATE "[_ -]?(fps|hz)",
    RATE,
    "(yuv[aj]?|yvu|[pi])?4[0-4][0-4](s?p[0-9]*|jpeg|mpeg2|paldv)?([lb]e)?|"
    "(gr[ae]y|mono|nv|yv|yvu|a?rgb[ap]*|a?bgra?|gbr[ap]*)[0-9]+([lb]e)?|gbrp|[ipvy][024]1[026]([lb]"
    "e)?|"
    "(uyvy|yuyv|yvyu|vyuy)(422)?|yuy2|iyuv|ayuv|y800|1[0-6](bits?)?be",
    "rgba?|bgra?|gbr|be"};

typedef struct name_reader {
    clip_shape shape; /* zeros where the name is silent */
    bool follows_size, rates_differ, sizes_differ;
    char bare[32];         /* a format in the title, with no word after it so far */
    char unsure[32];       /* a field that may or may not give the format */
    char may_be_depth[32]; /* a number that could be the rate too */
    char foreign[32];      /* a format that is not read */
} name_reader;

static void keep(char to[32], const char *field)
{
    snprintf(to, 32, "%.31s", field);
}

static void set_part(name_reader *name, uint32_t *part, uint32_t value, const char *field)
{
    if (*part && *part != value)
        keep(name->unsure, field);
    *part = value;
}

static void take_format(name_reader *name, const char *field)
{
    frame_format format;
    if (!frame_format_parse(field, &format)) {
        keep(name->foreign, field);
        return;
    }
    set_part(name, &name->shape.format.chroma, format.chroma, field);
    if (format.depth > 8)
        set_part(name, &name->shape.format.depth, format.depth, field);
    name->shape.full_range |= strncasecmp(field, "yuvj", 4) == 0;
}

static void take_rate(name_reader *name, const char *text)
{
    char *rest = NULL;
    double rate = (double)strtoul(text, &rest, 10);
    if (*rest && strchr("._,pP", *rest) && isdigit((unsigned char)rest[1]))
        rate +=
            (double)strtoul(rest + 1, NULL, 10) / pow(10, (double)strspn(rest + 1, "0123456789"));
    while (rate > 999 || (rest - text > 3 && rate > 120))
        rate /= 10;
    name->rates_differ |= name->shape.rate[0] && clip_rate(&name->shape, 0) != rate;
    clip_set_rate(&name->shape, rate);
}

static void take_size(name_reader *name, char *field)
{
    char *end = field + strspn(field, "0123456789xX");
    if (*end && end[1])
        take_rate(name, end + 1);
    *end = '\0';
    const clip_shape before = name->shape;
    clip_size_parse(field, &name->shape);
    name->sizes_differ |=
        before.width && (before.width != name->shape.width || before.height != name->shape.height);
    if (*name->bare && strcmp(name->bare, "420") != 0)
        keep(name->unsure, name->bare);
    *name->bare = '\0';
}

/* After the size comes the rate, and after that perhaps the depth. */
static void take_number(name_reader *name, const char *field)
{
    char *rest = NULL;
    const unsigned long number = strtoul(field, &rest, 10);
    const bool is_depth = !*rest && number >= 10 && number <= 16 && number % 2 == 0;
    if (is_depth && name->shape.width)
        keep(name->may_be_depth, field);
    /* 8-bit frames that are taken for 10 or 12 bits fail at their first bright sample. */
    if (is_depth && number <= 12 && name->shape.rate[0] && !name->shape.format.depth)
        name->shape.format.depth = (uint32_t)number;
    else if (name->follows_size && !name->shape.rate[0])
        take_rate(name, field);
}

static void take_field(name_reader *name, field_kind kind, char *field)
{
    const bool in_title = !name->shape.width;
    if (kind == FIELD_SIZE)
        take_size(name, field);
    else if (kind == FIELD_DEPTH)
        set_part(name, &name->shape.format.depth,
                 (uint32_t)strtoul(field + !isdigit((unsigned char)*field), NULL, 10), field);
    else if (kind == FIELD_RATE)
        take_rate(name, field);
    else if (kind == FIELD_BARE_NUMBER)
        take_number(name, field);
    else if (kind == FIELD_WORD)
        *name->bare = isdigit((unsigned char)*name->bare) ? *name->bare : '\0';
    else if (kind == FIELD_FORMAT || !in_title)
        take_format(name, field);
    else
        keep(name->bare, field);
    name->follows_size = kind == FIELD_SIZE;
}

/* The length of the field at `text` if it is of this kind, or 0. Negative when out of memory. */
static int match(field_kind kind, const char *text)
{
    char pattern[512];
    regex_t compiled;
    regmatch_t found[2];
    snprintf(pattern, sizeof pattern, "^(%s)([]_ .,@()[-]|$)", PATTERNS[kind]);
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE) != 0)
        return -1;
    const int status = regexec(&compiled, text, 2, found, 0);
    regfree(&compiled);
    return status == 0 ? found[1].rm_eo : status == REG_NOMATCH ? 0 : -1;
}

static bool read_name(const char *path, name_reader *name)
{
    const char *slash = strrchr(path, '/');
    for (const char *text = slash ? slash + 1 : path; *(text += strspn(text, SEPARATORS));) {
        field_kind kind = FIELD_SIZE;
        int length = 0;
        while (kind < FIELD_WORD && (length = match(kind, text)) == 0)
            kind++;
        if (length < 0)
            return cli_out_of_memory(path);
        length = length ? length : (int)strcspn(text, SEPARATORS);
        char field[64];
        snprintf(field, sizeof field, "%.*s", length, text);
        text += length;
        if (*text) /* else it is the extension */
            take_field(name, kind, field);
    }
    if (*name->bare)
        take_format(name, name->bare);
    return true;
}

/* Of 16-bit words with at most 12 bits, every second byte is small. No picture is like that. */
static bool has_wide_samples(const char *path, const clip_shape *shape)
{
    FILE *file = fopen(path, "rbe");
    int most[2] = {0}, byte;
    for (uint64_t i = 0; file && i < frame_bytes(shape) && (byte = getc(file)) != EOF; i++)
        most[i % 2] = byte > most[i % 2] ? byte : most[i % 2];
    if (file)
        fclose(file);
    return (most[0] < 16 && most[1] >= 64) || (most[1] < 16 && most[0] >= 64);
}

static bool settle_format(const char *path, name_reader *name)
{
    frame_format *format = &name->shape.format;
    const char *unsure = *name->unsure || format->depth ? name->unsure : name->may_be_depth;
    if (*name->foreign)
        return cli_error(path,
                         "its name says %s, and only planar Y, Cb and Cr with the low byte first "
                         "are read; convert it, or give --format if the name misleads",
                         name->foreign);
    if (*unsure)
        return cli_error(path, "the %s in its name leaves the format in doubt; give --format",
                         unsure);
    *format =
        (frame_format){format->chroma ? format->chroma : 420, format->depth ? format->depth : 8};
    return format->depth > 8 || !has_wide_samples(path, &name->shape) ||
           cli_error(path, "its samples seem to take two bytes each; give their depth, as in "
                           "--format 420p10");
}

bool clip_raw_shape(const char *path, const clip_shape *given, clip_shape *shape)
{
    name_reader name = {0};
    struct stat status;
    if (stat(path, &status) != 0)
        return cli_errno(path, "cannot read");
    if (!read_name(path, &name))
        return false;
    if (given->width) {
        name.shape.width = given->width;
        name.shape.height = given->height;
    } else if (!name.shape.width || name.sizes_differ) {
        return cli_error(path, "a raw file needs --size, or one size such as _832x480 in its name");
    }
    if (given->format.depth)
        name.shape.format = given->format;
    else if (!settle_format(path, &name))
        return false;
    *shape = name.shape;
    if (given->rate[0] || name.rates_differ)
        memcpy(shape->rate, given->rate, sizeof shape->rate);

    char reading[64];
    snprintf(reading, sizeof reading, "%ux%u, %up%u", shape->width, shape->height,
             shape->format.chroma, shape->format.depth);
    if ((uint64_t)status.st_size % frame_bytes(shape) != 0)
        return cli_error(path,
                         "its %jd bytes are not whole frames of %s; check --size and --format",
                         (intmax_t)status.st_size, reading);
    if (!given->format.depth)
        cli_note(path, "read as %s; --format says otherwise", reading);
    return true;
}
