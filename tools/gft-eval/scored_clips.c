#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_named_as_picture(const char *path)
{
    image_format format;
    const char *dot = strrchr(path, '.');
    return image_format_of(path, &format) ||
           (dot && (strncasecmp(dot, ".jp", 3) == 0 || strncasecmp(dot, ".tif", 4) == 0));
}

static void add_clip(evaluation *eval, const char *path)
{
    scored_image *clip = evaluation_add_image(eval);
    if (clip)
        clip->path = evaluation_text(eval, "%s", path);
    eval->out_of_memory |= clip && !input_protect(path);
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* A folder that holds pictures too is a folder of pictures. */
static void add_folder(evaluation *eval, const char *folder)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, by_bytes);
    bool has_pictures = false;
    for (int i = 0; i < count; i++)
        has_pictures |= is_named_as_picture(entries[i]->d_name);
    const char *slash = *folder && folder[strlen(folder) - 1] == '/' ? "" : "/";
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (!has_pictures && *name != '.' && clip_kind_of(name))
            add_clip(eval, evaluation_text(eval, "%s%s%s", folder, slash, name));
        free(entries[i]);
    }
    free((void *)entries);
}

bool scored_clip_open(const evaluation *eval, const scored_image *clip, clip_reader *reader)
{
    return clip_open(reader, fopen(clip->path, "rbe"),
                     clip_kind_of(clip->path) == CLIP_RAW ? &clip->in_file : NULL,
                     eval->limits.max_pixels);
}

bool scored_clip_next(clip_reader *reader)
{
    bool ok = clip_next(reader);
    if (!ok && !reader->error[0])
        snprintf(reader->error, sizeof reader->error, "it ends after %zu frames",
                 reader->frames_read);
    return ok;
}

static bool describe_clip(evaluation *eval, scored_image *clip, const clip_shape *given)
{
    struct stat status;
    if (stat(clip->path, &status) != 0)
        return cli_errno(clip->path, "cannot read");
    if (!S_ISREG(status.st_mode))
        return cli_error(clip->path, "a clip is read many times, so it must be a plain file");
    if (clip_kind_of(clip->path) == CLIP_RAW && !clip_raw_shape(clip->path, given, &clip->in_file))
        return false;
    clip_reader reader;
    bool ok = scored_clip_open(eval, clip, &reader);
    clip->shape = reader.shape;
    if (given->rate[0])
        memcpy(clip->shape.rate, given->rate, sizeof given->rate);
    clip->shape.format.chroma = eval->grey ? 400 : reader.shape.format.chroma;
    clip->channels = clip->shape.format.chroma == 400 ? 1 : 3;
    while (ok && (!eval->frames || reader.frames_read < eval->frames) && clip_next(&reader))
        for (uint32_t p = 0; p < clip->channels; p++)
            clip->fingerprint =
                31 * clip->fingerprint + gft_image_fingerprint(&reader.frame.planes[p]);
    clip->width = reader.shape.width;
    clip->height = reader.shape.height;
    clip->max_value = reader.frame.planes[0].max_value;
    clip->peak = clip->max_value;
    clip->used = clip->extremes = (gft_level_range){0, clip->max_value};
    clip->frames = reader.frames_read;
    clip_close(&reader);
    if (reader.error[0])
        return cli_error(clip->path, "%s", reader.error);
    return clip->frames > 0 || cli_error(clip->path, "it holds no frame");
}

bool scored_clips_survey(evaluation *eval, char *const *operands, size_t count,
                         const clip_shape *given)
{
    const char *other = NULL;
    for (size_t i = 0; i < count; i++) {
        size_t before = eval->image_count;
        if (clip_kind_of(operands[i]))
            add_clip(eval, operands[i]);
        else
            add_folder(eval, operands[i]);
        other = eval->image_count == before ? operands[i] : other;
    }
    eval->video = eval->image_count > 0;
    if (eval->video && other && !eval->out_of_memory)
        cli_usage_error("%s is no y4m or YUV file; score pictures and clips in separate runs",
                        other);
    bool ok = !eval->out_of_memory;
    for (size_t i = 0; ok && i < eval->image_count; i++)
        ok = describe_clip(eval, &eval->images[i], given);
    return ok;
}
