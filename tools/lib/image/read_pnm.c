/* PBM, PGM and PPM (P1 to P6) and PAM (P7). */
#include "tools/lib/image/internal.h"

#include <ctype.h>
#include <string.h>

enum {
    INKS = 4,
    MAX_DEPTH = INKS + 1
};

typedef struct pnm_reader {
    reader *in;
    const uint8_t *at, *end;
    uint32_t width, height, depth, max_value;
    bool is_ascii, is_bitmap, is_cmyk, names_colours, names_alpha;
} pnm_reader;

static size_t remaining(const pnm_reader *pnm)
{
    return (size_t)(pnm->end - pnm->at);
}

static void skip_to_line_end(pnm_reader *pnm)
{
    while (pnm->at < pnm->end && *pnm->at != '\n' && *pnm->at != '\r')
        pnm->at++;
}

/* Skips white space and comments. False at the end of the file. */
static bool find_token(pnm_reader *pnm)
{
    while (pnm->at < pnm->end) {
        if (*pnm->at == '#')
            skip_to_line_end(pnm);
        else if (isspace(*pnm->at))
            pnm->at++;
        else
            return true;
    }
    return false;
}

static bool at_token_end(const pnm_reader *pnm)
{
    return pnm->at == pnm->end || isspace(*pnm->at) || *pnm->at == '#';
}

static bool read_number(pnm_reader *pnm, const char *what, uint32_t min, uint32_t max,
                        uint32_t *number)
{
    if (!find_token(pnm))
        return reader_cut_short(pnm->in);
    uint64_t value = 0;
    while (pnm->at < pnm->end && isdigit(*pnm->at) && value <= max)
        value = 10 * value + (uint64_t)(*pnm->at++ - '0');
    *number = (uint32_t)value;
    if (at_token_end(pnm) && value >= min && value <= max)
        return true;
    return report_error(pnm->in->report, "damaged PNM: %s is not a number from %u to %u", what, min,
                        max);
}

static bool skip_word(pnm_reader *pnm, const char *word)
{
    size_t length = strlen(word);
    bool found = remaining(pnm) >= length && memcmp(pnm->at, word, length) == 0;
    pnm->at += found ? length : 0;
    return found;
}

static bool has_word(const uint8_t *start, const uint8_t *end, const char *word)
{
    return memmem(start, (size_t)(end - start), word, strlen(word));
}

static bool read_pam_field(pnm_reader *pnm)
{
    if (skip_word(pnm, "WIDTH"))
        return read_number(pnm, "the width", 1, UINT32_MAX, &pnm->width);
    if (skip_word(pnm, "HEIGHT"))
        return read_number(pnm, "the height", 1, UINT32_MAX, &pnm->height);
    if (skip_word(pnm, "DEPTH"))
        return read_number(pnm, "the depth", 1, UINT32_MAX, &pnm->depth);
    if (skip_word(pnm, "MAXVAL"))
        return read_number(pnm, "maxval", 1, UINT16_MAX, &pnm->max_value);
    if (!skip_word(pnm, "TUPLTYPE"))
        return report_error(pnm->in->report, "damaged PAM: the header has an unknown line");
    const uint8_t *type = pnm->at;
    skip_to_line_end(pnm);
    pnm->names_colours |= has_word(type, pnm->at, "GRAYSCALE") || has_word(type, pnm->at, "RGB") ||
                          has_word(type, pnm->at, "CMYK");
    pnm->is_cmyk |= has_word(type, pnm->at, "CMYK");
    pnm->names_alpha |= has_word(type, pnm->at, "ALPHA") || has_word(type, pnm->at, "RGBA") ||
                        has_word(type, pnm->at, "CMYKA");
    return true;
}

static bool read_pam_header(pnm_reader *pnm)
{
    for (;;) {
        if (!find_token(pnm))
            return reader_cut_short(pnm->in);
        if (skip_word(pnm, "ENDHDR"))
            break;
        if (!read_pam_field(pnm))
            return false;
    }
    if (!pnm->width || !pnm->height || !pnm->depth || !pnm->max_value)
        return report_error(pnm->in->report,
                            "damaged PAM: WIDTH, HEIGHT, DEPTH or MAXVAL is missing");
    if (pnm->is_cmyk ? pnm->depth < INKS || pnm->depth > MAX_DEPTH : pnm->depth > 4)
        return report_error(pnm->in->report, "PAM of depth %u is not supported", pnm->depth);
    return true;
}

static bool read_header(pnm_reader *pnm)
{
    int type = pnm->at[1] - '0';
    pnm->at += 2;
    if (type == 7)
        return read_pam_header(pnm);
    pnm->is_ascii = type <= 3;
    pnm->is_bitmap = type % 3 == 1;
    pnm->depth = type % 3 == 0 ? 3 : 1;
    pnm->max_value = 1;
    return read_number(pnm, "the width", 1, UINT32_MAX, &pnm->width) &&
           read_number(pnm, "the height", 1, UINT32_MAX, &pnm->height) &&
           (pnm->is_bitmap || read_number(pnm, "maxval", 1, UINT16_MAX, &pnm->max_value));
}

/* One white-space byte ends the header, and the next may be a sample that looks like another. A
 * longer line end is skipped only when the header's other lines or the file's size call for it. */
static void find_raster(pnm_reader *pnm, uint64_t raster_size)
{
    if (pnm->at < pnm->end && *pnm->at == '#')
        skip_to_line_end(pnm);
    pnm_reader line = *pnm;
    bool uses_crlf = memmem(pnm->in->data, (size_t)(pnm->at - pnm->in->data), "\r\n", 2) != NULL;
    if (uses_crlf && skip_word(pnm, "\r\n"))
        return;
    while (skip_word(&line, " ") || skip_word(&line, "\t"))
        continue;
    if (skip_word(&line, "#"))
        skip_to_line_end(&line);
    if ((skip_word(&line, "\r\n") || skip_word(&line, "\n")) && remaining(&line) == raster_size)
        pnm->at = line.at;
    else
        pnm->at += pnm->at < pnm->end;
}

static bool read_sample(pnm_reader *pnm, uint32_t *sample)
{
    if (pnm->is_ascii && !pnm->is_bitmap)
        return read_number(pnm, "a sample", 0, pnm->max_value, sample);
    if (pnm->is_ascii) {
        if (!find_token(pnm))
            return reader_cut_short(pnm->in);
        *sample = (uint32_t)('1' - *pnm->at++); /* bits need no spaces, and 1 is black */
    } else {
        *sample = *pnm->at++;
        if (pnm->max_value > UINT8_MAX)
            *sample = *sample << 8 | *pnm->at++;
    }
    return *sample <= pnm->max_value ||
           report_error(pnm->in->report, "damaged PNM: a sample is not a number from 0 to %u",
                        pnm->max_value);
}

static bool read_samples(pnm_reader *pnm, gft_image *image)
{
    for (size_t next = 0, count = gft_image_sample_count(image); next < count;) {
        uint32_t tuple[MAX_DEPTH] = {0};
        for (uint32_t c = 0; c < pnm->depth; c++)
            if (!read_sample(pnm, &tuple[c]))
                return false;
        if (pnm->is_cmyk) {
            for (int c = 0; c < 3; c++)
                tuple[c] = light_from_ink(tuple[c], tuple[3], pnm->max_value);
            tuple[3] = tuple[INKS];
        }
        for (uint32_t c = 0; c < image->channels; c++)
            gft_image_set(image, next++, tuple[c]);
    }
    return true;
}

static void read_packed_bits(pnm_reader *pnm, uint8_t *samples)
{
    for (size_t y = 0; y < pnm->height; y++, pnm->at += (pnm->width + 7ULL) / 8)
        for (size_t x = 0; x < pnm->width; x++)
            *samples++ = !(pnm->at[x / 8] & 0x80 >> x % 8);
}

/* In ASCII, the least that a row can take. */
static uint64_t row_bytes(const pnm_reader *pnm)
{
    uint64_t samples = (uint64_t)pnm->width * pnm->depth;
    if (pnm->is_ascii)
        return samples;
    return pnm->is_bitmap ? (samples + 7) / 8 : samples * (pnm->max_value > UINT8_MAX ? 2 : 1);
}

static bool read_raster(pnm_reader *pnm, gft_image *image)
{
    if (!pnm->is_ascii && pnm->is_bitmap) {
        read_packed_bits(pnm, image->samples);
    } else if (!pnm->is_ascii && pnm->depth == image->channels && pnm->max_value == UINT8_MAX) {
        memcpy(image->samples, pnm->at, gft_image_sample_count(image));
        pnm->at += gft_image_sample_count(image);
    } else {
        return read_samples(pnm, image);
    }
    return true;
}

bool read_pnm(reader *in)
{
    pnm_reader pnm = {.in = in, .at = in->data, .end = in->data + in->size};
    if (!read_header(&pnm) || !reader_check_size(in, pnm.width, pnm.height))
        return false;
    uint64_t raster_size;
    if (__builtin_mul_overflow(row_bytes(&pnm), pnm.height, &raster_size))
        return reader_cut_short(in);
    if (!pnm.is_ascii)
        find_raster(&pnm, raster_size);
    if (raster_size > remaining(&pnm))
        return reader_cut_short(in);
    uint32_t channels = pnm.depth - pnm.is_cmyk;
    if (channels % 2 == 0 && pnm.names_colours && !pnm.names_alpha) {
        report_loss(in->report, "its extra channel is not marked as alpha, and is dropped");
        channels--;
    }
    if (!reader_allocate(in, pnm.width, pnm.height, channels, pnm.max_value) ||
        !read_raster(&pnm, in->image))
        return false;
    if (find_token(&pnm))
        report_loss(in->report, "the data after the first picture are ignored");
    return true;
}
