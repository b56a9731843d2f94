#include "tools/lib/image/pnm_sink.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/internal.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

bool pnm_sink_open(pnm_sink *sink, const char *path, image_format format, const gft_image *shape)
{
    *sink = (pnm_sink){.path = path, .file = output_open(path)};
    if (!sink->file)
        return false;
    sink->channels = write_pnm_header(sink->file, format, shape, &sink->report);
    sink->start = ftello(sink->file);
    return sink->channels > 0 || image_report_print(&sink->report, path, false);
}

/* Returns 0 or an errno value. */
static int write_at(int descriptor, const uint8_t *bytes, size_t size, off_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = pwrite(descriptor, bytes + done, size - done, offset + (off_t)done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

void pnm_sink_take(void *context, const gft_image *lines, uint32_t top)
{
    pnm_sink *sink = context;
    size_t row_bytes = pnm_row_bytes(lines, sink->channels);
    bool packs = pnm_needs_packing(lines, sink->channels);
    uint8_t *packed = packs ? gft_alloc(lines->height, row_bytes) : NULL;
    for (size_t y = 0; packed && y < lines->height; y++)
        pack_row(lines, y, sink->channels, lines->max_value, packed + y * row_bytes);
    const uint8_t *bytes = packs ? packed : lines->samples;
    int error = bytes ? write_at(fileno(sink->file), bytes, lines->height * row_bytes,
                                 sink->start + (off_t)(top * row_bytes))
                      : ENOMEM;
    if (error)
        atomic_store(&sink->error, error);
    free(packed);
}

bool pnm_sink_close(pnm_sink *sink)
{
    errno = atomic_load(&sink->error);
    if (errno)
        return cli_errno(sink->path, "cannot write");
    return output_close(sink->file) && image_report_print(&sink->report, sink->path, true);
}
