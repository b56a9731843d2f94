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
    rate_unit unit;
    double scale;
} MEANINGS[] = {
    {.words = "bpp bitsperpixel bitperpixel bitspixel bitpixel bitspx",
     .role = FIELD_BPP,
     .unit = RATE_BPP,
     .scale = 1},
    {.words = "kbps kbits kbs kbitsec", .role = FIELD_BPP, .unit = RATE_KBPS, .scale = 1},
    {.words = "mbps mbits mbs", .role = FIELD_BPP, .unit = RATE_KBPS, .scale = 1e3},
    {.words = "bps bitss", .role = FIELD_BPP, .unit = RATE_KBPS, .scale = 1e-3},
    {.words = "bytes byte", .role = FIELD_BPP, .unit = RATE_BYTES, .scale = 1},
    {.words = "bits", .role = FIELD_BPP, .unit = RATE_BYTES, .scale = 0.125},
    {.words = "rate bitrate filesize size r", .role = FIELD_BPP, .unit = RATE_UNNAMED, .scale = 1},
    {.words = "psnr psnrrgb rgbpsnr", .role = GFT_METRIC_PSNR, .scale = 1},
    {.words = "psnry ypsnr psnrluma lumapsnr y", .role = GFT_METRIC_PSNR_Y, .scale = 1},
    {.words = "psnrcb cbpsnr psnru upsnr u cb", .role = GFT_METRIC_PSNR_CB, .scale = 1},
    {.words = "psnrcr crpsnr psnrv vpsnr v cr", .role = GFT_METRIC_PSNR_CR, .scale = 1},
    {.words = "psnrycbcr ycbcrpsnr psnryuv yuvpsnr psnr611",
     .role = GFT_METRIC_PSNR_YCBCR,
     .scale = 1},
    {.words = "ssim ssimrgb ssimy", .role = GFT_METRIC_SSIM, .scale = 1},
    {.words = "msssim msssimrgb msssimy", .role = GFT_METRIC_MS_SSIM, .scale = 1},
    {.words = "setting qp q quality crf step qpislice", .role = FIELD_SETTING, .scale = 1},
    {.words = "encodeseconds encodingtime", .role = FIELD_ENCODE_SECONDS, .scale = 1},
    {.words = "decodeseconds decodingtime", .role = FIELD_DECODE_SECONDS, .scale = 1},
    {.words = "image sequence seq clip video picture file filename name",
     .role = ROLE_IMAGE,
     .scale = 1},
    {.words = "codec encoder method model config", .role = ROLE_CODEC, .scale = 1},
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
            return (heading){MEANINGS[i].role, 10 * i + place, MEANINGS[i].unit, MEANINGS[i].scale,
                             false};
    }
    return (heading){.role = ROLE_NONE};
}

/* "Rate (bpp)" and "bitrate_kbps" mean what their units do. */
static heading look_up_rate(const evaluation *eval, const char *word)
{
    static const char *const starts[] = {"rate", "bitrate", "size", "filesize", "total"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        if (strncmp(word, starts[i], strlen(starts[i])) != 0)
            continue;
        heading found = look_up(eval, word + strlen(starts[i]));
        if (found.role == FIELD_BPP)
            return found;
    }
    return (heading){.role = ROLE_NONE};
}

heading heading_read(const evaluation *eval, const char *text)
{
    char word[MAX_WORD];
    normalise(text, strlen(text), word);
    size_t length = strlen(word);
    bool in_decibels = length > 2 && strcmp(word + length - 2, "db") == 0;
    word[in_decibels ? length - 2 : length] = '\0';
    heading found = look_up(eval, word);
    if (found.role == ROLE_NONE)
        found = look_up_rate(eval, word);
    if (found.role == ROLE_NONE) {
        normalise(text, strcspn(text, "(["), word);
        found = look_up(eval, word);
        found.rank += found.role == FIELD_BPP ? 1 : RANK_OF_GUESS;
    }
    found.in_decibels =
        in_decibels && (found.role == GFT_METRIC_SSIM || found.role == GFT_METRIC_MS_SSIM);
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
