#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/results.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_WORD = 64,
    RANK_OF_GUESS = 100
};

/* Earlier rows, and earlier words in a row, are preferred. */
static const struct {
    const char *words;
    int role;
} MEANINGS[] = {
    {"psnr psnrrgb rgbpsnr", GFT_METRIC_PSNR},
    {"psnry ypsnr psnrluma lumapsnr y", GFT_METRIC_PSNR_Y},
    {"psnrcb cbpsnr psnru upsnr u cb", GFT_METRIC_PSNR_CB},
    {"psnrcr crpsnr psnrv vpsnr v cr", GFT_METRIC_PSNR_CR},
    {"psnrycbcr ycbcrpsnr psnryuv yuvpsnr psnr611", GFT_METRIC_PSNR_YCBCR},
    {"ssim ssimrgb ssimy", GFT_METRIC_SSIM},
    {"msssim msssimrgb msssimy", GFT_METRIC_MS_SSIM},
    {"setting qp q quality crf step qpislice", FIELD_SETTING},
    {"encodeseconds encodingtime", FIELD_ENCODE_SECONDS},
    {"decodeseconds decodingtime", FIELD_DECODE_SECONDS},
    {"image sequence seq clip video picture file filename name", ROLE_IMAGE},
    {"codec encoder method model config", ROLE_CODEC},
};

/* The letters and digits of the first `size` bytes, in lower case. Empty if they are too many. */
static void normalise(const char *text, size_t size, char word[MAX_WORD])
{
    size_t length = 0;
    for (size_t i = 0; i < size && length < MAX_WORD; i++)
        if (isalnum((unsigned char)text[i]))
            word[length++] = (char)tolower((unsigned char)text[i]);
    word[length < MAX_WORD ? length : 0] = '\0';
}

/* Its place among words that blanks separate, or -1. */
static int place_among(const char *word, const char *words)
{
    for (int place = 0; *words; place++) {
        size_t size = strcspn(words, " ");
        if (size == strlen(word) && strncmp(words, word, size) == 0)
            return place;
        words += size + (words[size] != 0);
    }
    return -1;
}

static heading look_up(const evaluation *eval, const char *word)
{
    char name[MAX_WORD];
    for (int which = BUILT_IN_METRICS; which < metric_count(eval); which++) {
        normalise(field_key(eval, which), strlen(field_key(eval, which)), name);
        if (*word && strcmp(word, name) == 0)
            return (heading){.role = which, .scale = 1};
    }
    for (int i = 0; i < (int)(sizeof MEANINGS / sizeof *MEANINGS); i++) {
        int place = place_among(word, MEANINGS[i].words);
        if (place >= 0)
            return (heading){MEANINGS[i].role, 10 * i + place, .scale = 1};
    }
    return (heading){.role = ROLE_NONE};
}

/* Moves past the first of the words with which the text starts. Returns its place, or -1. */
static int take_any(const char **text, const char *words)
{
    for (int place = 0; *words; place++) {
        size_t size = strcspn(words, " ");
        if (strncmp(*text, words, size) == 0) {
            *text += size;
            return place;
        }
        words += size + (words[size] != 0);
    }
    return -1;
}

/* As normalise, but spells out what case and punctuation say: "kB/s" is "kbytepers". */
static void spell_rate(const char *text, size_t size, char word[MAX_WORD])
{
    char spelt[5 * MAX_WORD] = "";
    for (size_t i = 0, length = 0; i < size && length + 5 < sizeof spelt; i++) {
        const char *next = text + i + 1, letter[2] = {text[i]};
        const bool is_byte = text[i] == 'B' && i > 0 &&
                             (!isalpha((unsigned char)*next) ||
                              (strncmp(next, "ps", 2) == 0 && isalpha((unsigned char)text[i - 1])));
        const bool is_per = text[i] == '/' || (strchr("_ ", text[i]) && *next == 's' &&
                                               !isalpha((unsigned char)next[1]));
        length += (size_t)snprintf(spelt + length, 5, "%s",
                                   is_byte  ? "byte"
                                   : is_per ? "per"
                                            : letter);
    }
    normalise(spelt, strlen(spelt), word);
}

/* A name such as "rate", a unit such as "kbit/s", or both. */
static heading look_up_rate(const char *text, size_t size)
{
    static const double multiples[] = {1, 1e3, 1e6, 0x1p10, 0x1p20, 0x1p30, 1e3, 1e6, 1e9};
    char word[MAX_WORD];
    spell_rate(text, size, word);
    const char *rest = word;
    const int name = take_any(&rest, "rate bitrate filesize size total");
    const heading unnamed = {FIELD_BPP, RANK_OF_GUESS / 2 + (name < 0 ? 4 : name), RATE_UNNAMED,
                             .scale = 1};
    if (strcmp(word, "r") == 0 || (!*rest && name >= 0 && strcmp(word, "total") != 0))
        return unnamed;
    take_any(&rest, "in");
    const int prefix = 1 + take_any(&rest, "kilo mega ki mi gi k m g");
    const int base = take_any(&rest, "bytes byte bits bit b");
    const double bits = multiples[prefix] * (base < 2 ? 8 : 1);
    const int rank = 2 * prefix + (base >= 2);
    if (base < 0)
        return (heading){.role = ROLE_NONE};
    if (place_among(rest, "pp perpixel perpx pixel px") >= 0)
        return (heading){FIELD_BPP, base < 2, RATE_BPP, .scale = bits};
    if (place_among(rest, "ps s pers sec persec persecond") >= 0)
        return (heading){FIELD_BPP, 2 + (prefix ? rank : 18), RATE_KBPS, .scale = bits / 1000};
    /* People write "kb" for both bits and bytes. */
    if (!*rest && base == 4 && (prefix || name >= 0))
        return (heading){FIELD_BPP, RANK_OF_GUESS / 2 + 5, RATE_UNNAMED, .scale = 1};
    return *rest || base == 4 ? (heading){.role = ROLE_NONE}
                              : (heading){FIELD_BPP, 24 + rank, RATE_BYTES, .scale = bits / 8};
}

static heading read_start(const evaluation *eval, const char *text, size_t size)
{
    char word[MAX_WORD];
    normalise(text, size, word);
    heading found = look_up(eval, word);
    char *decibels = found.role == ROLE_NONE ? strstr(word, "db") : NULL;
    if (decibels) {
        memmove(decibels, decibels + 2, strlen(decibels + 2) + 1);
        found = look_up(eval, word);
        found.in_decibels = found.role == GFT_METRIC_SSIM || found.role == GFT_METRIC_MS_SSIM;
    }
    return found.role == ROLE_NONE ? look_up_rate(text, size) : found;
}

heading heading_read(const evaluation *eval, const char *text)
{
    heading found = read_start(eval, text, strlen(text));
    if (found.role != ROLE_NONE)
        return found;
    found = read_start(eval, text, strcspn(text, "(["));
    found.rank += found.role == FIELD_BPP ? 1 : RANK_OF_GUESS;
    found.in_decibels |= (found.role == GFT_METRIC_SSIM || found.role == GFT_METRIC_MS_SSIM) &&
                         strcasestr(text, "db");
    return found;
}

double heading_value(const heading *column, double cell)
{
    return column->in_decibels ? 1 - pow(10, -cell / 10) : cell * column->scale;
}

bool heading_is_rate(const char *text)
{
    return heading_read(&(evaluation){0}, text).role == FIELD_BPP;
}

bool heading_is_summary(const char *text)
{
    char word[MAX_WORD];
    normalise(text, strlen(text), word);
    return place_among(word, "average avg mean overall total grandtotal all") >= 0;
}
