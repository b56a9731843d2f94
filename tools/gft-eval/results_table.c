#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/results.h"
#include "tools/lib/table/table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const size_t ABSENT = SIZE_MAX;

typedef struct sheet {
    evaluation *eval;
    result_file *file;
    table cells;
    size_t columns[ROLE_COUNT]; /* for each role */
    heading headings[ROLE_COUNT];
} sheet;

typedef struct labelled_point {
    const char *codec, *image;
    size_t codec_row, image_row; /* where each name first appears */
    rd_point point;
} labelled_point;

static const char *text_at(const sheet *s, size_t row, int role)
{
    return s->columns[role] == ABSENT || !s->cells.texts
               ? ""
               : s->cells.texts[row * s->cells.columns + s->columns[role]];
}

static bool has_quality(const sheet *s)
{
    for (int which = 0; which < MAX_METRICS; which++)
        if (s->columns[which] != ABSENT)
            return true;
    return false;
}

static bool read_headings(sheet *s)
{
    for (size_t j = 0; j < s->cells.columns; j++) {
        heading found = heading_read(s->eval, s->cells.names[j]);
        if (found.role == ROLE_NONE)
            continue;
        bool is_first = s->columns[found.role] == ABSENT;
        bool is_required = found.role == FIELD_BPP || found.role == s->eval->metric;
        if (!is_first && is_required && found.rank == s->headings[found.role].rank)
            return cli_error(s->file->path, "has two columns like '%.40s'; keep one",
                             s->cells.names[j]);
        if (is_first || found.rank < s->headings[found.role].rank) {
            s->columns[found.role] = j;
            s->headings[found.role] = found;
        }
    }
    if (s->columns[FIELD_BPP] == ABSENT)
        return cli_error(s->file->path,
                         "has no column of rates, such as 'bpp', 'kbps', 'bytes' or 'rate'");
    return has_quality(s) ||
           cli_error(
               s->file->path,
               "has no column of qualities, such as 'psnr' or 'Y-PSNR'; --metric names another");
}

static double spread_of(const table *cells, size_t column)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t row = 0; row < cells->rows; row++) {
        least = fmin(least, cells->values[row * cells->columns + column]);
        most = fmax(most, cells->values[row * cells->columns + column]);
    }
    return most / least;
}

/* A doubling of the rate adds only a few dB, so rates spread by the greater factor. */
static bool guess_headings(sheet *s)
{
    if (s->cells.columns != 2)
        return cli_error(s->file->path,
                         "has %zu columns and no header row; name them, as in 'qp,bpp,psnr'",
                         s->cells.columns);
    size_t rates = spread_of(&s->cells, 1) > spread_of(&s->cells, 0);
    s->columns[FIELD_BPP] = rates;
    s->columns[s->eval->metric] = 1 - rates;
    s->headings[FIELD_BPP] = (heading){.unit = RATE_UNNAMED, .scale = 1};
    s->headings[s->eval->metric] = (heading){.scale = 1};
    evaluation_warn(s->eval, s->file->path,
                    "it has no header row; column %zu is taken as the rate, and %zu as %s",
                    rates + 1, 2 - rates, metric_title(s->eval, s->eval->metric));
    return true;
}

static bool is_blank(const char *text)
{
    static const char *const words[] = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* A rate must be there. So must some quality, and one that is likely to lead must not be garbled.
 */
static bool read_point(const sheet *s, size_t row, rd_point *point)
{
    bool any = false;
    curve_clear(point, 1);
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (s->columns[field] == ABSENT)
            continue;
        const char *text = text_at(s, row, field);
        double cell = strcasecmp(text, "inf") == 0
                          ? INFINITY
                          : s->cells.values[row * s->cells.columns + s->columns[field]];
        bool is_malformed =
            isnan(cell) && !is_blank(text) && (metric_is_psnr(field) || field == s->eval->metric);
        if (field == FIELD_BPP ? !isfinite(cell) : is_malformed)
            return cli_error(s->file->path, "row %zu, column %zu: '%.40s' is not a finite number",
                             row + 1, s->columns[field] + 1, text);
        point->of[field] = heading_value(&s->headings[field], cell);
        any |= field < MAX_METRICS && !isnan(cell);
    }
    return any || cli_error(s->file->path, "row %zu has no quality", row + 1);
}

/* A blank cell repeats the one above, as under merged cells. A column in which no name comes twice
 * names points and not curves, so it is passed over. */
static void read_labels(const sheet *s, int role, const char **labels, size_t *first_rows)
{
    bool repeats = false;
    for (size_t row = 0; row < s->cells.rows; row++) {
        const char *text = text_at(s, row, role);
        labels[row] = *text || row == 0 ? text : labels[row - 1];
        size_t first =
            row > 0 && strcmp(labels[row], labels[row - 1]) == 0 ? first_rows[row - 1] : 0;
        while (first < row &&
               (first_rows[first] != first || strcmp(labels[first], labels[row]) != 0))
            first++;
        first_rows[row] = first;
        repeats |= first < row;
    }
    for (size_t row = 0; !repeats && row < s->cells.rows; row++) {
        labels[row] = "";
        first_rows[row] = 0;
    }
}

static int by_curve_and_rate(const void *left, const void *right)
{
    const labelled_point *a = left, *b = right;
    if (a->codec_row != b->codec_row)
        return a->codec_row < b->codec_row ? -1 : 1;
    if (a->image_row != b->image_row)
        return a->image_row < b->image_row ? -1 : 1;
    return (a->point.of[FIELD_BPP] > b->point.of[FIELD_BPP]) -
           (a->point.of[FIELD_BPP] < b->point.of[FIELD_BPP]);
}

static bool group_points(const sheet *s, labelled_point *rows, size_t count)
{
    qsort(rows, count, sizeof *rows, by_curve_and_rate);
    result_codec *codec = NULL;
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && rows[end].codec_row == rows[start].codec_row &&
               rows[end].image_row == rows[start].image_row)
            end++;
        if (start == 0 || rows[start].codec_row != rows[start - 1].codec_row)
            codec = results_add_codec(s->eval, s->file, rows[start].codec);
        const char *image = rows[start].image;
        result_curve *curve =
            codec ? results_add_curve(s->eval, codec, *image ? image : NULL, end - start) : NULL;
        if (!curve)
            return false;
        codec->may_name_set = true;
        for (size_t p = 0; p < curve->count; p++)
            curve->points[p] = rows[start + p].point;
    }
    return true;
}

static bool read_rows(const sheet *s)
{
    size_t count = s->cells.rows, kept = 0;
    labelled_point *rows = evaluation_alloc(s->eval, count, sizeof *rows);
    const char **labels = (const char **)evaluation_alloc(s->eval, 2 * count, sizeof *labels);
    size_t *first_rows = evaluation_alloc(s->eval, 2 * count, sizeof *first_rows);
    if (!rows || !labels || !first_rows)
        return false;
    read_labels(s, ROLE_CODEC, labels, first_rows);
    read_labels(s, ROLE_IMAGE, labels + count, first_rows + count);
    for (size_t row = 0; row < count; row++) {
        labelled_point *next = &rows[kept];
        *next = (labelled_point){labels[row], labels[count + row], first_rows[row],
                                 .image_row = first_rows[count + row]};
        if (next->image_row > 0 && heading_is_summary(next->image))
            continue;
        if (!read_point(s, row, &next->point))
            return false;
        kept++;
    }
    s->file->unit = s->headings[FIELD_BPP].unit;
    s->file->scale = s->headings[FIELD_BPP].scale;
    return group_points(s, rows, kept);
}

bool results_from_table(evaluation *eval, const input_bytes *bytes, result_file *file)
{
    sheet s = {.eval = eval, .file = file};
    for (int role = 0; role < ROLE_COUNT; role++)
        s.columns[role] = ABSENT;
    if (!table_parse(file->path, bytes->data, bytes->size,
                     &(table_options){.is_key_name = heading_is_rate}, &s.cells))
        return false;
    bool ok = (s.cells.names ? read_headings(&s) : guess_headings(&s)) && read_rows(&s);
    table_free(&s.cells);
    return ok;
}
