#include "tools/lib/cli/input.h"
#include "tools/lib/image/internal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Offsets in an ICC profile. */
enum {
    ICC_COLOUR_SPACE = 16,
    ICC_MAGIC = 36,
    ICC_TAG_COUNT = 128,
    ICC_TAGS = 132,
    ICC_TAG_SIZE = 12
};

static reader_function *find_reader(const uint8_t *data, size_t size, image_report *report)
{
    static reader_function *const readers[] = {[SIGNATURE_PNG] = read_png,
                                               [SIGNATURE_JPEG] = read_jpeg,
                                               [SIGNATURE_PNM] = read_pnm,
                                               [SIGNATURE_TIFF] = read_tiff};
    const char *name;
    signature_kind kind = signature_of(data, size, &name);
    if (kind < SIGNATURE_UNSUPPORTED)
        return readers[kind];
    if (size == 0)
        report_error(report, "the file is empty");
    else if (kind == SIGNATURE_NPY)
        report_error(report, "a NumPy array is read only with --stack");
    else if (name)
        report_error(report, "%s files are not supported; use PNG, JPEG, PNM, PAM or TIFF", name);
    else
        report_error(report, "not a PNG, JPEG, PNM, PAM or TIFF image");
    return NULL;
}

static uint64_t big_endian(const uint8_t *bytes)
{
    return (uint64_t)bytes[0] << 24 | (uint64_t)bytes[1] << 16 | (uint64_t)bytes[2] << 8 | bytes[3];
}

/* Why viewers would ignore the profile, or NULL. */
static const char *profile_fault(const gft_image *image)
{
    const uint8_t *icc = image->colour.icc;
    size_t size = image->colour.icc_size;
    if (size < ICC_TAGS || memcmp(icc + ICC_MAGIC, "acsp", 4) != 0 || big_endian(icc) > size ||
        ICC_TAGS + ICC_TAG_SIZE * big_endian(icc + ICC_TAG_COUNT) > size)
        return "is faulty";
    if (memcmp(icc + ICC_COLOUR_SPACE, gft_image_colours(image) == 1 ? "GRAY" : "RGB ", 4) != 0)
        return "is for another colour space";
    return NULL;
}

static void drop_faulty_profile(gft_image *image, image_report *report)
{
    const char *fault = image->colour.icc ? profile_fault(image) : NULL;
    if (!fault)
        return;
    report_warning(report, "the colour profile %s and is dropped", fault);
    free(image->colour.icc);
    image->colour.icc = NULL;
    image->colour.icc_size = 0;
}

bool image_parse(const void *data, size_t size, const image_limits *limits, gft_image *image,
                 image_report *report)
{
    *image = (gft_image){0};
    *report = (image_report){0};
    reader in = {data, size, limits ? *limits : image_default_limits(), image, report, 0};
    reader_function *read_format = find_reader(data, size, report);
    errno = 0;
    bool ok = read_format && read_format(&in) && !report->error[0];
    /* The libraries word a failed allocation in many ways, and go on without metadata after one. */
    if (errno == ENOMEM && (!ok || report->warning[0]))
        ok = report_out_of_memory(report);
    ok = ok && (orientation_apply(image, in.orientation) || report_out_of_memory(report));
    if (ok)
        drop_faulty_profile(image, report);
    else
        gft_image_free(image);
    return ok;
}

/* Stops after the signature if that is foreign, so that a large or endless file costs nothing. */
static int read_if_supported(const char *path, input_bytes *bytes)
{
    const char *name;
    int descriptor = input_open(path);
    if (descriptor < 0)
        return errno;
    int error = input_append(descriptor, SIGNATURE_BYTES, bytes);
    if (!error && bytes->size == SIGNATURE_BYTES &&
        signature_of(bytes->data, bytes->size, &name) < SIGNATURE_UNSUPPORTED)
        error = input_append(descriptor, SIZE_MAX, bytes);
    close(descriptor);
    return error;
}

bool image_read(const char *path, const image_limits *limits, gft_image *image,
                image_report *report)
{
    input_bytes bytes = {0};
    *image = (gft_image){0};
    *report = (image_report){0};
    int error = read_if_supported(path, &bytes);
    bool ok = error == ENOMEM ? report_out_of_memory(report)
              : error         ? report_error(report, "cannot read: %s", strerror(error))
                              : image_parse(bytes.data, bytes.size, limits, image, report);
    free(bytes.data);
    return ok;
}

bool image_load(const char *path, const image_limits *limits, gft_image *image)
{
    image_report report;
    *image = (gft_image){0};
    return input_protect(path) &&
           image_report_print(&report, input_name(path), image_read(path, limits, image, &report));
}
