#include "codec/block/series.h"

/* The groups of the slopes' rows: by the block's size, its two neighbours' slopes and the guess. */
enum {
    LEFT_ROWS = GFT_SIZES,
    ABOVE_ROWS = LEFT_ROWS + GFT_SLOPES,
    GUESS_ROWS = ABOVE_ROWS + GFT_SLOPES,
    LEARNING_STEP = 24,
    LOGIT_LIMIT = 1024
};

void gft_series_reset(gft_series *series)
{
    *series = (gft_series){.slopes = {.logits = series->logits[0],
                                      .symbols = GFT_SLOPES,
                                      .width = GFT_SLOPES + 1,
                                      .rows = GFT_SLOPE_ROWS,
                                      .groups = 4,
                                      .first_row = {0, LEFT_ROWS, ABOVE_ROWS, GUESS_ROWS}}};
    for (int slope = 0; slope < GFT_SLOPES; slope++) {
        series->logits[LEFT_ROWS + slope][slope] = 3 * GFT_LOGIT_ONE / 2;
        series->logits[ABOVE_ROWS + slope][slope] = 3 * GFT_LOGIT_ONE / 2;
        for (int trust = 0; trust < 3; trust++)
            series->logits[GUESS_ROWS + trust * GFT_SLOPES + slope][slope] =
                (int16_t)(trust * GFT_LOGIT_ONE / 2);
    }
}

/* A neighbour counts as a little like the like picture here, and a missing one as wholly so. */
static void borrow(gft_cell *neighbour, const gft_cell *like, bool tall)
{
    if (neighbour->size[0]) {
        neighbour->busy[0] = (uint8_t)((3 * neighbour->busy[0] + like->busy[0] + 2) >> 2);
        return;
    }
    neighbour->busy[0] = like->busy[0];
    neighbour->size[0] = like->size[tall];
    neighbour->size[1] = like->size[!tall];
}

void gft_series_locate(gft_site *site, const gft_series *series, const gft_row *row)
{
    const gft_area *area = &site->area;
    site->guided = series->guided;
    site->guide_plane = 1;
    if (!series->like)
        return;
    const int x = gft_min(area->x + area->width / 2, row->width - 1) % GFT_MAX_SIZE;
    const int y = gft_min(area->y + area->height / 2, row->height - 1);
    const gft_cell *like = &series->like[y / 4 * GFT_CELLS + x / 4];
    site->luma_id = like->id;
    borrow(&site->left, like, site->tall);
    borrow(&site->above, like, site->tall);
}

void gft_series_weigh(gft_choice *choice, const gft_coder *coder, const gft_site *site, int kind)
{
    if (kind == GFT_TABLE_SLOPE) {
        choice->table = &coder->series->slopes;
        choice->context = (gft_context){{site->set->size_index, site->left.slope[0],
                                         site->above.slope[0], site->slope_guess[0]}};
    }
    if (kind != GFT_TABLE_CLASS || site->luma_id == 0) {
        gft_choice_weigh(choice, coder->dsp, NULL);
        return;
    }
    /* The like picture's block tells of this one's class as a neighbour on the left would. */
    const gft_table rows = {.logits = choice->table->logits,
                            .width = choice->table->width,
                            .groups = 1,
                            .first_row = {choice->table->first_row[1]}};
    gft_choice like;
    like.table = &rows;
    like.context.row[0] = site->luma_id;
    gft_choice_weigh(choice, coder->dsp, &like);
}

void gft_series_learn_slope(const gft_choice *choice, int symbol)
{
    int changes[GFT_SLOPES];
    for (int i = 0; i < GFT_SLOPES; i++)
        changes[i] = (i == symbol) * LEARNING_STEP -
                     (choice->weights[i] * LEARNING_STEP + choice->total / 2) / choice->total;
    for (int group = 0; group < choice->table->groups; group++) {
        int16_t *logits = choice->table->logits + gft_choice_row(choice, group);
        for (int i = 0; i < GFT_SLOPES; i++)
            logits[i] = (int16_t)gft_limit(logits[i] + changes[i], LOGIT_LIMIT);
    }
}
