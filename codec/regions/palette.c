#include "codec/regions/palette.h"

typedef struct palette_coder {
    gft_answers *answers;
    gft_palette_odds *odds;
    const gft_canvas *canvas;
    gft_palette unsent; /* a writer's */
    gft_palette *sent;
    int taken; /* counts repeats too, so that a stream of them ends */
} palette_coder;

static int few(int count)
{
    return gft_min(count, 3);
}

static int code_unary(gft_answers *answers, gft_counter *counters, int most, int number)
{
    int coded = 0;
    while (coded < most && gft_ask(answers, &counters[coded], coded < number))
        coded++;
    return coded;
}

static int code_change(gft_answers *answers, gft_counter *lengths, int change)
{
    const int length =
        code_unary(answers, lengths, GFT_CHANGE_BITS, gft_bit_length((uint32_t)abs(change)));
    if (length == 0)
        return 0;
    int size = 1;
    for (int bit = length - 2; bit >= 0; bit--)
        size = 2 * size + gft_code_answer(answers, GFT_EVEN, abs(change) >> bit & 1);
    return gft_code_answer(answers, GFT_EVEN, change < 0) ? -size : size;
}

static void take(palette_coder *p, gft_tone tone)
{
    gft_palette *unsent = &p->unsent;
    const int at = gft_find_tone(unsent->tones, unsent->count, tone);
    if (at >= 0)
        memmove(unsent->tones + at, unsent->tones + at + 1,
                (size_t)(--unsent->count - at) * sizeof tone);
    gft_palette_add(p->sent, tone);
    p->taken++;
}

static bool code_offer(palette_coder *p, gft_counter *counter, gft_tone tone)
{
    const bool wanted =
        gft_ask(p->answers, counter, gft_find_tone(p->unsent.tones, p->unsent.count, tone) >= 0);
    if (wanted)
        take(p, tone);
    return wanted;
}

static void code_border(palette_coder *p)
{
    const gft_canvas *c = p->canvas;
    for (int i = 0; i < c->offers; i++) {
        const int share = gft_bit_length((uint32_t)(c->offer_lengths[i] * 32 / c->square.side)) - 1;
        code_offer(p, &p->odds->offered[share][few(c->offers - 1)], c->offered[i]);
    }
}

static void code_recent(palette_coder *p)
{
    gft_palette_odds *odds = p->odds;
    int last = -1;
    for (int i = 0; i < p->unsent.count; i++)
        last = gft_max(last, gft_find_tone(odds->recent, odds->recent_count, p->unsent.tones[i]));
    bool took = true;
    for (int i = 0, count = 0; i < odds->recent_count && p->taken < GFT_MAX_TONES; i++) {
        if (gft_find_tone(p->canvas->offered, p->canvas->offers, odds->recent[i]) >= 0)
            continue;
        if (took && !gft_ask(p->answers, &odds->more_recent[few(p->taken)][few(count)], i <= last))
            return;
        took = code_offer(p, &odds->reused[gft_bit_length((uint32_t)i)][few(count)][took],
                          odds->recent[i]);
        count += took;
    }
}

static gft_tone code_new_tone(palette_coder *p, gft_tone tone)
{
    const gft_square *square = &p->canvas->square;
    const gft_tone wanted = p->unsent.tones[0];
    const int coarse = code_unary(
        p->answers, p->odds->coarse[gft_square_size(square) - 2], GFT_COARSEST,
        __builtin_ctz((uint32_t)(wanted.planes[0] | wanted.planes[1] | 1 << GFT_COARSEST)));
    for (int plane = 0; plane < gft_layer_planes(square->layer); plane++) {
        const int from = tone.planes[plane] >> coarse;
        const int change = code_change(p->answers, p->odds->lengths[coarse > 1],
                                       (wanted.planes[plane] >> coarse) - from);
        tone.planes[plane] = gft_limit((from + change) * (1 << coarse), GFT_TONE_LIMIT);
    }
    return tone;
}

static void code_new(palette_coder *p)
{
    gft_tone tone = p->canvas->offered[0];
    for (int count = 0; p->taken < GFT_MAX_TONES; count++) {
        if (p->taken > 0 && !gft_ask(p->answers, &p->odds->more_new[few(p->taken - 1)][few(count)],
                                     p->unsent.count > 0))
            return;
        tone = code_new_tone(p, tone);
        take(p, tone);
    }
}

static void remember(gft_palette_odds *odds, const gft_palette *palette)
{
    gft_tone older[GFT_RECENT_TONES];
    int count = palette->count;
    memcpy(older, odds->recent, sizeof older);
    memcpy(odds->recent, palette->tones, (size_t)count * sizeof *older);
    for (int i = 0; i < odds->recent_count && count < GFT_RECENT_TONES; i++)
        if (gft_find_tone(palette->tones, palette->count, older[i]) < 0)
            odds->recent[count++] = older[i];
    odds->recent_count = count;
}

void gft_code_palette(gft_answers *answers, gft_palette_odds *odds, const gft_canvas *canvas,
                      gft_palette *palette)
{
    palette_coder p = {answers, odds, canvas, *palette, palette, 0};
    palette->count = 0;
    code_border(&p);
    code_recent(&p);
    code_new(&p);
    if (answers->range)
        remember(odds, palette);
}
