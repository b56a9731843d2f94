#include "tools/gft-inspect/stack_report.h"

#include "codec/gftbase.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A chain has no basis, and counts after the classes. */
typedef double class_shares[GFT_LENGTHS][GFT_STACK_CLASSES + 1];

static void count_places(const gft_across_state *state, class_shares shares, chunk_summary *summary)
{
    const gft_chunk *chunk = state->chunk;
    for (int column = 0; column < state->across * state->down; column++) {
        const int x = column % state->across, y = column / state->across;
        const gft_box area = gft_column_box(chunk, x, y);
        const double share =
            area.width * area.height / (double)gft_chunk_area(chunk) / chunk->planes;
        const gft_place *places = gft_places_of(state, x, y);
        for (int plane = 0; plane < chunk->planes; plane++) {
            const gft_leaf leaf = gft_leaf_at(&places[plane]);
            shares[gft_length_index(leaf.length, chunk->planes)][leaf.index] += share;
            summary->untransformed += gft_leaf_basis(state, leaf) ? 0 : share;
            summary->empty += places[plane].content == GFT_EMPTY ? share : 0;
        }
    }
}

static bool add_sets(stack_report *report, const gft_across_state *state, class_shares shares)
{
    const gft_chunk *chunk = state->chunk;
    for (int index = GFT_LENGTHS - 1; index >= 0; index--) {
        const gft_leaf_set *leaves = &state->layout.sets[index];
        const int n = index == GFT_WHOLE ? chunk->planes : 1 << index;
        plane_set form = {.first = n == chunk->planes ? chunk->first_plane : 0,
                          .planes = n,
                          .classes = leaves->classes};
        snprintf(form.name, sizeof form.name, "length%d", n);
        if (form.classes == 0 ||
            (report->request->set && strcmp(report->request->set, form.name) != 0))
            continue;
        plane_set *set = stack_report_add_set(report, &form, false);
        if (!set)
            return false;
        memcpy(set->shares, shares[index], (size_t)form.classes * sizeof *set->shares);
        for (int i = 0; i < form.classes * n * n; i++)
            set->bases[i] = ldexp(leaves->bases[i], -GFT_ACROSS_BITS);
    }
    return true;
}

bool stack_chunk_read(stack_report *report, const gft_stack_header *header, const gft_model *model,
                      const stored_chunk *stored, chunk_summary *summary)
{
    gft_chunk chunk = stored->chunk;
    const gft_chunk_coding coding = {model, header->across, .dsp = gft_dsp_find(NULL),
                                     .threads = report->request->threads};
    const size_t count = gft_chunk_area(&chunk) * (size_t)chunk.planes;
    uint8_t *missing = header->map.masked ? gft_alloc(count, 1) : NULL;
    chunk.samples = gft_alloc(count, sizeof *chunk.samples);
    chunk.missing = missing;
    gft_across_state *state =
        chunk.samples && (missing || !header->map.masked) ? gft_across_open(&chunk, &coding) : NULL;
    if (state && missing) {
        gft_bytes bytes;
        gft_range coder = gft_range_reader(&bytes, stored->sections[GFT_SECTION_MASK],
                                           stored->sizes[GFT_SECTION_MASK]);
        gft_code_mask(&coder, &chunk, missing);
    }
    const gft_status status = state ? gft_across_read(state, stored->sections[GFT_SECTION_LEVELS],
                                                      stored->sizes[GFT_SECTION_LEVELS])
                                    : GFT_OUT_OF_MEMORY;
    class_shares shares = {{0}};
    if (status == GFT_OK)
        count_places(state, shares, summary);
    const bool ok = status == GFT_OK
                        ? add_sets(report, state, shares)
                        : cli_error(report->request->name, "%s", gft_status_text(status));
    summary->is_read = ok;
    gft_across_close(state);
    free(chunk.samples);
    free(missing);
    return ok;
}
