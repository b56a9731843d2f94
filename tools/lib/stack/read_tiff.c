/* A first walk over the pages finds the shape. If their planes lie uncompressed at even steps, they
 * are used where they are. Otherwise a second walk unpacks them, in the order of the file: the
 * encoder asks for windows in another order, and would have each strip decoded many times. */
#include "tools/lib/stack/tiff_internal.h"

#include <errno.h>

typedef struct tiff_stack {
    const stack_reader *in;
    tiff_source source;
    TIFF *tiff;
    uint64_t visited; /* full pages so far in this walk */
    stack_page first;
    page_axes axes;
    bool is_swapped;
    bool has_slices;      /* the first directory says that slices without directories follow */
    uint64_t slices;      /* that each directory stands for */
    uint64_t needed;      /* the most that tiff_pages_needed has said */
    uint64_t start, step; /* of raw pages; start is 0 if they are not all raw and evenly spaced */
} tiff_stack;

typedef bool page_visitor(tiff_stack *t, stack_page *page);

static bool is_full_page(tiff_stack *t)
{
    uint16_t children = 0;
    const uint64_t *offsets;
    TIFFGetField(t->tiff, TIFFTAG_SUBIFD, &children, &offsets);
    const uint32_t type = tiff_long(t->tiff, TIFFTAG_SUBFILETYPE, 0);
    if (type & FILETYPE_MASK)
        report_loss(t->in->report, "its transparency mask is dropped");
    else if (type & FILETYPE_REDUCEDIMAGE)
        report_warning(t->in->report, "its reduced pages are left out");
    if (children > 0)
        report_warning(t->in->report, "its sub-directories, such as a pyramid's, are left out");
    return !(type & (FILETYPE_MASK | FILETYPE_REDUCEDIMAGE));
}

static bool walk_pages(tiff_stack *t, page_visitor *visit)
{
    image_report *report = t->in->report;
    t->source = (tiff_source){.bytes = t->in->input, .report = report};
    t->visited = 0;
    errno = 0;
    t->tiff = tiff_open(&t->source, 0);
    if (!t->tiff)
        return false;
    bool ok = true;
    for (bool is_last = false; ok && !is_last;) {
        stack_page page;
        if (is_full_page(t)) {
            ok = page_describe(&t->source, t->tiff, &page) && visit(t, &page);
            t->visited++;
        }
        t->source.lacks_pieces = false;
        is_last = TIFFLastDirectory(t->tiff);
        if (ok && !is_last && (!TIFFReadDirectory(t->tiff) || errno == ENOMEM))
            ok = report_error(report, "the TIFF is damaged or cut short after page %" PRIu64 ": %s",
                              t->visited, t->source.last_error);
    }
    return tiff_close(t->tiff, report) && ok;
}

static bool survey_page(tiff_stack *t, stack_page *page)
{
    const stack_page *first = &t->first;
    const uint64_t start = page_raw_start(t->tiff, page);
    const uint64_t needed = tiff_pages_needed(t->tiff, page);
    t->needed = needed > t->needed ? needed : t->needed;
    if (t->visited == 0) {
        t->first = *page;
        t->axes = tiff_page_axes(t->tiff, page);
        t->has_slices = tiff_has_slices(t->tiff);
        t->is_swapped = TIFFIsByteSwapped(t->tiff);
        t->start = start;
        t->step = page_stored_bytes(page);
        tiff_report_dropped(t->tiff, page, t->in->report);
    }
    if (t->visited == 1 && start > t->start)
        t->step = start - t->start;
    if (start != t->start + t->visited * t->step || page->bits != first->bits ||
        page->is_planar != first->is_planar)
        t->start = 0;
    return (page->width == first->width && page->height == first->height &&
            page->samples == first->samples && page->type == first->type) ||
           report_error(t->in->report,
                        "its pages are not one stack: page 1 is %ux%ux%u %s, and page %" PRIu64
                        " is %ux%ux%u %s",
                        first->samples, first->height, first->width, stack_type_name(first->type),
                        t->visited + 1, page->samples, page->height, page->width,
                        stack_type_name(page->type));
}

static bool count_slices(tiff_stack *t)
{
    t->slices = t->visited == 1 && t->has_slices ? t->axes.pages : 1;
    if (t->visited == 0)
        return report_error(t->in->report, "the TIFF's pages are all reduced pictures or masks");
    if (t->visited > 1 && t->visited < t->needed)
        report_loss(t->in->report, "the slices that have no page of their own are dropped");
    if (t->slices != 1 && (t->slices == 0 || t->start == 0))
        return report_error(t->in->report, "the slices that follow its one page cannot be found");
    return t->slices == 1 || t->slices <= (t->in->input->size - t->start) / t->step ||
           report_error(t->in->report, "the file is cut short: it should have %" PRIu64 " slices",
                        t->slices);
}

static bool set_shape(const tiff_stack *t, gft_stack_shape *shape)
{
    const stack_page *page = &t->first;
    const uint64_t pages = t->visited * t->slices;
    const uint32_t page_axes_count = page->samples > 1 ? 3 : 2;
    page_axes axes = t->axes;
    if (axes.pages != pages || axes.count + page_axes_count > GFT_MAX_AXES)
        axes = (page_axes){pages > 1, {(uint32_t)pages}, pages};
    *shape = (gft_stack_shape){.type = page->type};
    for (; shape->axes < axes.count; shape->axes++)
        shape->sizes[shape->axes] = axes.sizes[shape->axes];
    if (page->samples > 1) {
        shape->sizes[shape->axes++] = page->samples;
        shape->pixel_layout = page->is_planar ? 2 : 1;
    }
    shape->sizes[shape->axes++] = page->height;
    shape->sizes[shape->axes++] = page->width;
    return stack_check_shape(shape, t->in->reading->max_samples, t->in->report);
}

static bool use_in_place(const tiff_stack *t, stack_file *file)
{
    const stack_page *page = &t->first;
    if (t->start == 0 || page->bits != 8 * gft_sample_size(page->type) ||
        (page->samples > 1 && (!page->is_planar || t->step != page_stored_bytes(page))))
        return false;
    file->start = t->start;
    file->plane_step = t->step / page->samples;
    file->swapped = t->is_swapped;
    return true;
}

static bool unpack_page(tiff_stack *t, stack_page *page)
{
    const gft_stack_shape *shape = &t->in->file->shape;
    bool ok = (page->width == stack_width(shape) && page->height == stack_height(shape) &&
               page->type == shape->type && page->samples == t->first.samples) ||
              report_error(t->in->report, "the file changed while it was read");
    for (uint64_t slice = 0; ok && slice < t->slices; slice++) {
        page->first_plane = (t->visited + slice) * page->samples;
        page->shift = slice * t->step;
        ok = page_unpack(t->in, &t->source, t->tiff, page);
    }
    return ok;
}

bool stack_read_tiff(const stack_reader *in)
{
    tiff_stack t = {.in = in};
    const bool ok = walk_pages(&t, survey_page) && count_slices(&t) &&
                    set_shape(&t, &in->file->shape) &&
                    (use_in_place(&t, in->file) ||
                     (stack_make_room(in->file, in->report) && walk_pages(&t, unpack_page)));
    /* libtiff words a failed allocation in many ways. */
    return ok || (errno == ENOMEM && report_out_of_memory(in->report));
}
