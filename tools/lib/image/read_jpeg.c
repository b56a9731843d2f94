#include "tools/lib/image/internal.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>
/* After jpeglib.h, whose configuration decides the codes. */
#include <jerror.h>

enum {
    MAX_SCANS = 4096, /* each may cost a pass over the picture, however few its bytes */
    MAX_SEGMENT = 0xFFFF,
    MARKER_EXIF = JPEG_APP0 + 1,
    MARKER_ICC = JPEG_APP0 + 2,
    INKS = 4,
    WINDOW = 256 /* with 512 bytes a block at hand, libjpeg-turbo passes over bad Huffman codes */
};

typedef struct jpeg_reader {
    struct jpeg_decompress_struct jpeg; /* first, so that callbacks find the rest */
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    reader *in;
    size_t offered; /* bytes of the file */
    boolean (*fill_at_end)(j_decompress_ptr jpeg);
    bool met_end_of_file;
} jpeg_reader;

static void on_error(j_common_ptr jpeg)
{
    jpeg_reader *state = (jpeg_reader *)jpeg;
    image_report *report = state->in->report;
    char text[JMSG_LENGTH_MAX];
    int code = jpeg->err->msg_code;
    jpeg->err->format_message(jpeg, text);
    if (state->met_end_of_file)
        reader_cut_short(state->in);
    else if (code == JERR_BAD_PRECISION)
        report_error(report, "%d-bit JPEG is not supported", state->jpeg.data_precision);
    else if (code == JERR_EMPTY_IMAGE || code == JERR_FRACT_SAMPLE_NOTIMPL)
        report_error(report, "this form of JPEG is not supported: %s", text);
    else
        report_error(report, "damaged JPEG: %s", text);
    longjmp(state->escape, 1);
}

/* These faults leave the pixels as they were written. */
static bool is_harmless(int code)
{
    return code == JWRN_JPEG_EOF || code == JWRN_JFIF_MAJOR || code == JWRN_NOT_SEQUENTIAL ||
           code == JWRN_BOGUS_ICC;
}

/* libjpeg only warns of damage, and makes up the pixels that it could not decode. */
static void on_message(j_common_ptr jpeg, int level)
{
    jpeg_reader *state = (jpeg_reader *)jpeg;
    char text[JMSG_LENGTH_MAX];
    int code = jpeg->err->msg_code;
    if (level >= 0)
        return;
    if (!is_harmless(code))
        on_error(jpeg);
    if (code == JWRN_JPEG_EOF && state->jpeg.arith_code) {
        /* This decoder may read past its data, so a cut would go unseen. */
        report_error(state->in->report, "the file is cut short, or lacks the end marker that "
                                        "shows an arithmetic JPEG to be whole");
        longjmp(state->escape, 1);
    }
    state->met_end_of_file |= code == JWRN_JPEG_EOF;
    jpeg->err->format_message(jpeg, text);
    report_warning(state->in->report, "%s",
                   code == JWRN_JPEG_EOF ? "the JPEG lacks its end marker" : text);
}

static void on_progress(j_common_ptr jpeg)
{
    jpeg_reader *state = (jpeg_reader *)jpeg;
    if (state->jpeg.input_scan_number > MAX_SCANS) {
        report_error(state->in->report, "damaged JPEG: more than %d scans", MAX_SCANS);
        longjmp(state->escape, 1);
    }
}

static boolean on_fill(j_decompress_ptr jpeg)
{
    jpeg_reader *state = (jpeg_reader *)jpeg;
    size_t left = state->in->size - state->offered;
    if (left == 0)
        return state->fill_at_end(jpeg);
    jpeg->src->next_input_byte = state->in->data + state->offered;
    jpeg->src->bytes_in_buffer = left < WINDOW ? left : WINDOW;
    state->offered += jpeg->src->bytes_in_buffer;
    return TRUE;
}

static void open_source(jpeg_reader *state)
{
    jpeg_mem_src(&state->jpeg, state->in->data, state->in->size);
    struct jpeg_source_mgr *source = state->jpeg.src;
    state->fill_at_end = source->fill_input_buffer;
    source->fill_input_buffer = on_fill;
    source->bytes_in_buffer = 0;
}

static bool take_metadata(jpeg_reader *state)
{
    static const char exif[6] = "Exif";
    JOCTET *profile = NULL;
    unsigned size = 0;
    bool ok = !jpeg_read_icc_profile(&state->jpeg, &profile, &size) ||
              reader_copy_profile(state->in, profile, size);
    free(profile);
    for (jpeg_saved_marker_ptr m = state->jpeg.marker_list; ok && m; m = m->next)
        if (m->marker == MARKER_EXIF && m->data_length > sizeof exif &&
            memcmp(m->data, exif, sizeof exif) == 0)
            return orientation_from_exif(m->data, m->data_length, &state->in->orientation,
                                         state->in->report);
    return ok;
}

/* A file cut between two scans decodes without complaint. */
static bool has_every_scan(const jpeg_reader *state)
{
    const struct jpeg_decompress_struct *jpeg = &state->jpeg;
    for (int c = 0; c < jpeg->num_components; c++) {
        if (!jpeg->comp_info[c].quant_table)
            return false;
        for (int k = 0; jpeg->progressive_mode && state->met_end_of_file && k < DCTSIZE2; k++)
            if (jpeg->coef_bits[c][k] != 0)
                return false;
    }
    return true;
}

/* Inks are stored inverted, as Adobe writes them and viewers assume. */
static void convert_inks(const JSAMPLE *inks, uint8_t *rgb, size_t width)
{
    for (size_t x = 0; x < width; x++, inks += INKS)
        for (int c = 0; c < 3; c++)
            *rgb++ = (uint8_t)light_from_ink(255U - inks[c], 255U - inks[3], 255);
}

static void read_rows(j_decompress_ptr jpeg, gft_image *image)
{
    JSAMPARRAY inks = NULL;
    if (jpeg->output_components == INKS)
        inks = jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, INKS * image->width, 1);
    for (size_t y = 0; y < image->height; y++) {
        JSAMPROW row = (uint8_t *)image->samples + y * image->width * image->channels;
        jpeg_read_scanlines(jpeg, inks ? inks : &row, 1);
        if (inks)
            convert_inks(inks[0], row, image->width);
    }
}

static bool decode(jpeg_reader *state)
{
    j_decompress_ptr jpeg = &state->jpeg;
    reader *in = state->in;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &state->progress;
    open_source(state);
    jpeg_save_markers(jpeg, MARKER_EXIF, MAX_SEGMENT);
    jpeg_save_markers(jpeg, MARKER_ICC, MAX_SEGMENT);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN)
        return report_error(in->report, "JPEG with %d components is not supported",
                            jpeg->num_components);
    uint32_t channels = jpeg->num_components == 1 ? 1 : 3;
    if (!take_metadata(state) ||
        !reader_allocate(in, jpeg->image_width, jpeg->image_height, channels, 255))
        return false;
    jpeg_start_decompress(jpeg);
    if (!has_every_scan(state))
        return reader_cut_short(in);
    read_rows(jpeg, in->image);
    jpeg_finish_decompress(jpeg); /* data left over are often the only sign of damage */
    size_t end = state->met_end_of_file ? in->size : state->offered - jpeg->src->bytes_in_buffer;
    if (jpeg_has_more_pictures(in->data, in->size, end))
        report_loss(in->report, "the JPEG holds several pictures; only the first is used");
    return true;
}

static bool decode_or_escape(jpeg_reader *state)
{
    if (setjmp(state->escape))
        return false;
    return decode(state);
}

bool read_jpeg(reader *in)
{
    const char *process = jpeg_unsupported_process(in->data, in->size);
    if (process)
        return report_error(in->report, "%s is not supported", process);
    jpeg_reader state = {.in = in, .progress.progress_monitor = on_progress};
    state.jpeg.err = jpeg_std_error(&state.errors);
    state.errors.error_exit = on_error;
    state.errors.emit_message = on_message;
    bool ok = decode_or_escape(&state);
    jpeg_destroy_decompress(&state.jpeg);
    return ok;
}
