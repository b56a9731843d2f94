#include "tools/gft-inspect/model_report.h"

#include <inttypes.h>
#include <math.h>

/* The columns that a class and a whole set have in common. */
typedef struct figures {
    double density, negative, gain, over_dct, under_klt;
    double gap, orthogonality_error, gain_loss;
} figures;

static figures figures_of(const class_facts *facts)
{
    const gft_class_notes *notes = facts->notes;
    return (figures){facts->density,
                     facts->negative,
                     notes->gain,
                     notes->gain - notes->dct_gain,
                     notes->gain - notes->klt_gain,
                     notes->gap,
                     facts->orthogonality_error,
                     facts->gain_loss};
}

/* Means weighted by use, but the worst gap and the worst costs of rounding. */
static figures pooled_figures(const set_facts *facts)
{
    figures all = {0};
    double total = 0;
    for (int c = 0; c < facts->set->classes; c++)
        total += facts->classes[c].notes->share;
    for (int c = 0; c < facts->set->classes; c++) {
        figures one = figures_of(&facts->classes[c]);
        double weight =
            total > 0 ? facts->classes[c].notes->share / total : 1.0 / facts->set->classes;
        all.density += weight * one.density;
        all.negative += weight * one.negative;
        all.gain += weight * one.gain;
        all.over_dct += weight * one.over_dct;
        all.under_klt += weight * one.under_klt;
        all.gap = fmax(all.gap, one.gap);
        all.orthogonality_error = fmax(all.orthogonality_error, one.orthogonality_error);
        all.gain_loss = fmax(all.gain_loss, one.gain_loss);
    }
    return all;
}

static void add_headings(listing *table, int bits)
{
    listing_headings(table, "density|negative\nedges|gain\ndB|vs\nDCT|vs\nKLT|duality\ngap");
    listing_heading(table, "%d-bit\nerror", bits);
    listing_heading(table, "%d-bit\nloss dB", bits);
}

static void add_figures(listing *table, figures row)
{
    listing_number(table, row.density, "%.0f%%", 100 * row.density);
    listing_number(table, row.negative, "%.0f%%", 100 * row.negative);
    listing_number(table, row.gain, "%.2f", row.gain);
    listing_number(table, row.over_dct, "%+.2f", row.over_dct);
    listing_number(table, row.under_klt, "%+.2f", row.under_klt);
    listing_number(table, row.gap, "%.1e", row.gap);
    listing_number(table, row.orthogonality_error, "%.1e", row.orthogonality_error);
    listing_number(table, row.gain_loss, "%.4f", row.gain_loss);
}

listing tabulate_model(const model_facts *facts)
{
    const gft_model *model = facts->view.model;
    listing table = {0};
    listing_headings(&table, "id|format|bytes|transform|training\nimages|trained with");
    listing_text(&table, "%016" PRIx64, model->id);
    listing_number(&table, model->version, "%u", model->version);
    listing_number(&table, (double)model->size, "%" PRIu64, model->size);
    listing_text(&table, "%s", facts_transform(facts));
    listing_number(&table, facts->view.images, "%u", facts->view.images);
    listing_text(&table, "%s", model->recipe);
    return table;
}

listing tabulate_sets(const model_facts *facts)
{
    listing table = {0};
    listing_headings(&table, "set|blocks|classes");
    add_headings(&table, facts->bits);
    for (int s = 0; s < facts->set_count; s++) {
        const gft_set *set = facts->sets[s].set;
        listing_text(&table, "%s", facts->sets[s].name);
        listing_text(&table, "%dx%d%s", set->height, set->width, facts_kind(set));
        listing_number(&table, set->classes, "%d", set->classes);
        add_figures(&table, pooled_figures(&facts->sets[s]));
    }
    return table;
}

listing tabulate_classes(const set_facts *facts, int bits)
{
    listing table = {0};
    listing_headings(&table, "class|use|training\nblocks|rho");
    add_headings(&table, bits);
    for (int c = 0; c < facts->set->classes; c++) {
        const gft_class_notes *notes = facts->classes[c].notes;
        listing_number(&table, c, "%d", c);
        listing_number(&table, notes->share, "%.1f%%", 100 * notes->share);
        listing_number(&table, notes->blocks, "%.0f", notes->blocks);
        listing_number(&table, notes->rho, "%.2g", notes->rho);
        add_figures(&table, figures_of(&facts->classes[c]));
    }
    return table;
}
