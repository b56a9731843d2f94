#include "tools/gft-eval/headings.h"

#include "tools/gft-eval/metrics.h"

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
    {"bpp bitsperpixel bitperpixel bitspixel bitpixel bitspx", FIELD_BPP, RATE_BPP, 1},
    {"kbps kbits kbs kbitsec", FIELD_BPP, RATE_KBPS, 1},
    {"mbps mbits mbs", FIELD_BPP, RATE_KBPS, 1e3},
    {"bps bitss", FIELD_BPP, RATE_KBPS, 1e-3},
    {"bytes byte", FIELD_BPP, RATE_BYTES, 1},
    {"bits", FIELD_BPP, RATE_BYTES, 0.125},
    {"rate bitrate filesize size r", FIELD_BPP, RATE_UNNAMED, 1},
    {"psnr psnrrgb rgbpsnr", GFT_METRIC_PSNR, 0, 1},
    {"psnry ypsnr psnrluma lumapsnr y", GFT_METRIC_PSNR_Y, 0, 1},
    {"psnrcb cbpsnr psnru upsnr u cb", GFT_METRIC_PSNR_CB, 0, 1},
    {"psnrcr crpsnr psnrv vpsnr v cr", GFT_METRIC_PSNR_CR, 0, 1},
    {"psnrycbcr ycbcrpsnr psnryuv yuvpsnr psnr611", GFT_METRIC_PSNR_YCBCR, 0, 1},
    {"ssim ssimrgb ssimy", GFT_METRIC_SSIM, 0, 1},
    {"msssim msssimrgb msssimy", GFT_METRIC_MS_SSIM, 0, 1},
    {"setting qp q quality crf step qpislice", FIELD_SETTING, 0, 1},
    {"encodeseconds encodingtime", FIELD_ENCODE_SECONDS, 0, 1},
    {"decodeseconds decodingtime", FIELD_DECODE_SECONDS, 0, 1},
    {"image sequence seq clip video picture file filename name", ROLE_IMAGE, 0, 1},
    {"codec encoder method model config", ROLE_CODEC, 0, 1},
};

/* The letters and digits of the first `size` bytes, in lower case. Empty if they are too many. */
static void squeeze(const char *text, size_t size, char word[MAX_WORD])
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

static heading look_up(const study *run, const char *word)
{
    char name[MAX_WORD];
    for (int which = BUILT_IN_METRICS; which < metric_count(run); which++) {
        squeeze(field_key(run, which), strlen(field_key(run, which)), name);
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
static heading look_up_rate(const study *run, const char *word)
{
    static const char *const starts[] = {"rate", "bitrate", "size", "filesize", "total"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        if (strncmp(word, starts[i], strlen(starts[i])) != 0)
            continue;
        heading found = look_up(run, word + strlen(starts[i]));
        if (found.role == FIELD_BPP)
            return found;
    }
    return (heading){.role = ROLE_NONE};
}

heading heading_read(const study *run, const char *text)
{
    char word[MAX_WORD];
    squeeze(text, strlen(text), word);
    size_t length = strlen(word);
    bool in_decibels = length > 2 && strcmp(word + length - 2, "db") == 0;
    word[in_decibels ? length - 2 : length] = '\0';
    heading found = look_up(run, word);
    if (found.role == ROLE_NONE)
        found = look_up_rate(run, word);
    if (found.role == ROLE_NONE) {
        squeeze(text, strcspn(text, "(["), word);
        found = look_up(run, word);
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
    return heading_read(&(study){0}, text).role == FIELD_BPP;
}

bool heading_is_summary(const char *text)
{
    char word[MAX_WORD];
    squeeze(text, strlen(text), word);
    return place_among(word, "average avg mean overall total grandtotal all") >= 0;
}
