#include "tools/gft-eval/roster.h"

#include "codec/gftbase.h"
#include "tools/gft-eval/coding.h"
#include "tools/gft-eval/jpeg.h"
#include "tools/gft-eval/metrics.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/model_file.h"

#include <limits.h>
#include <string.h>

typedef struct ladder {
    const char *option, *list;
    double least, most;
    bool whole;
} ladder;

/* A copy of the text up to the next comma. Moves past it, or to NULL after the last. */
static const char *next_item(study *run, const char **list)
{
    size_t size = strcspn(*list, ",");
    const char *item = study_text(run, "%.*s", (int)size, *list);
    *list = (*list)[size] && !run->out_of_memory ? *list + size + 1 : NULL;
    return item;
}

/* The value of the last item NAME=VALUE with this name, or NULL. */
static const char *value_for(const cli_texts *texts, const char *name)
{
    size_t size = strlen(name);
    for (size_t i = texts->count; i-- > 0;)
        if (strncmp(texts->items[i], name, size) == 0 && texts->items[i][size] == '=')
            return texts->items[i] + size + 1;
    return NULL;
}

static contender *add_with_ladder(study *run, contender_kind kind, const char *name, ladder rungs)
{
    size_t count = 1;
    for (const char *c = rungs.list; *c; c++)
        count += *c == ',';
    contender *who = study_add(run, kind, name, count);
    if (who)
        who->whole_settings = rungs.whole;
    for (size_t p = 0; who && rungs.list; p++) {
        const char *item = next_item(run, &rungs.list);
        if (run->out_of_memory)
            return NULL;
        double setting = rungs.whole
                             ? cli_int(rungs.option, item, (int)rungs.least, (int)rungs.most)
                             : cli_real(rungs.option, item, rungs.least, rungs.most);
        for (size_t earlier = 0; earlier < p; earlier++)
            if (who->mean[earlier].of[FIELD_SETTING] == setting)
                cli_usage_error("%s: %s appears twice", rungs.option, item);
        who->mean[p].of[FIELD_SETTING] = setting;
    }
    return who;
}

static bool add_model(study *run, const eval_request *request, const char *path)
{
    ladder steps = {"--steps", request->steps ? request->steps : "8,14,24,42,64", LEAST_STEP, 1024,
                    false};
    const char *name = strcmp(path, "builtin") == 0 ? "gft" : study_stem(run, path);
    contender *who = add_with_ladder(run, CONTENDER_MODEL, name, steps);
    if (!who)
        return false;
    who->is_test = true;
    who->steps_follow_range = !request->steps;
    who->version = "gft " GFT_VERSION;
    who->description =
        study_text(run, "gft-encode -m %s --effort %d --step {q}", path, run->effort);
    who->model = model_file_load(path);
    return who->model &&
           (gft_model_can_code(who->model) ||
            cli_error(path, "this model was trained on --samples, and cannot code images"));
}

/* The exit status does not count: some programs print their version only beside an error. */
static const char *version_from(study *run, const char *command, const char *marker)
{
    const char *log = study_text(run, "%s/version", cleanup_scratch_folder());
    char line[COMMAND_MAX_MESSAGE];
    double seconds;
    command_run(command, &(command_values){.paths[COMMAND_OUT] = log, .log = log}, &seconds, line);
    command_log_line(log, marker, line, sizeof line);
    return study_text(run, "%s", *line ? line : "unknown");
}

/* The program of a sound command, if it cannot be found. */
static const char *missing_program(study *run, const char *command)
{
    command_line line;
    if (command_parse(command, NULL, &line) || command_is_installed(line.words[0]))
        return NULL;
    return study_text(run, "%s", line.words[0]);
}

static void describe_commands(study *run, contender *who)
{
    who->description = who->encode_grey ? study_text(run, "%s (for grey: %s); %s", who->encode,
                                                     who->encode_grey, who->decode)
                                        : study_text(run, "%s; %s", who->encode, who->decode);
}

static tuning choose_tuning(const study *run, const eval_request *request)
{
    if (request->tune != TUNING_COUNT)
        return request->tune;
    if (metric_is_outside(run->metric))
        return strcmp(field_key(run, run->metric), "ssimulacra2") == 0 ? TUNE_SSIMULACRA2
                                                                       : TUNE_PERCEPTUAL;
    if (!metric_is_psnr(run->metric))
        return TUNE_SSIM;
    return run->metric == GFT_METRIC_PSNR_Y || run->metric == GFT_METRIC_PSNR_YCBCR ? TUNE_PSNR_Y
                                                                                    : TUNE_PSNR;
}

/* Versions and builds differ in the switches that they take, and only running one tells. */
static bool codes_a_picture(const study *run, const contender *who)
{
    enum {
        SIDE = 32
    };
    uint8_t samples[SIDE * SIDE * 3] = {0};
    const gft_image black = {SIDE, SIDE, 3, UINT8_MAX, samples, {0}};
    const scored_image about = {.channels = 3, .frames = 1};
    trial task = {run, who, &about, &black, .setting = who->mean->of[FIELD_SETTING]};
    bool ok = coding_run(&task);
    gft_image_free(&task.decoded);
    return ok;
}

/* The start of the encoder's command, with the first of the tunings that it takes. */
static const char *tuned_encoder(study *run, const contender *who, const peer *known,
                                 const char *start, const char *tunings)
{
    contender probe = *who;
    probe.decode = known->decode;
    for (const char *rest = tunings; rest && *rest && !run->out_of_memory;) {
        size_t size = strcspn(rest, "|");
        const char *tuned = study_text(run, "%s %.*s", start, (int)size, rest);
        probe.encode = study_text(run, "%s %s", tuned, known->arguments);
        if (!run->out_of_memory && codes_a_picture(run, &probe))
            return tuned;
        rest += size + (rest[size] != 0);
    }
    if (tunings)
        study_warn(run, who->name, "it fails with %s, so it runs with its default tuning", tunings);
    return start;
}

static void set_peer_commands(study *run, contender *who, const peer *known, const char *speed,
                              tuning aim)
{
    const char *start = known->speed_flag
                            ? study_text(run, "%s %s %s", known->encoder, known->speed_flag, speed)
                            : known->encoder;
    start = tuned_encoder(run, who, known, start, known->tunings[aim]);
    who->encode =
        study_text(run, "%s %s", start, run->video ? known->clip_arguments : known->arguments);
    if (known->grey_arguments && !run->video)
        who->encode_grey = study_text(run, "%s %s", start, known->grey_arguments);
    who->decode = run->video ? known->clip_decode : known->decode;
    who->version = version_from(run, known->identify, known->version_marker);
    describe_commands(run, who);
}

static bool skip_missing_peer(study *run, const peer *known, const char *program)
{
    const char *advice =
        study_text(run, "%s was not found; install the package %s", program, known->package);
    if (run->strict)
        return cli_error(known->name, "%s", advice);
    study_warn(run, known->name, "left out: %s", advice);
    return true;
}

static const char *speed_in(const char *name, const peer *known)
{
    const char *colon = strchr(name, ':');
    if (colon && known->presets)
        cli_choice("--against", colon + 1, known->presets);
    else if (colon)
        cli_int("--against", colon + 1, known->least_speed, known->most_speed);
    return colon ? colon + 1 : known->speed;
}

/* The name is a peer's, with or without ":SPEED". */
static bool add_peer(study *run, const eval_request *request, const char *name)
{
    const peer *known = peer_find(name);
    if (!known || (strchr(name, ':') && !known->speed_flag))
        cli_usage_error("--against: '%s' is not " PEER_NAMES " or none", name);
    if (run->video && !known->clip_arguments)
        cli_usage_error("--against: %s codes pictures; for clips take avif, vvenc or --encode",
                        name);
    const char *speed = speed_in(name, known);
    if (known->package) {
        const char *missing = missing_program(run, known->encoder);
        missing = missing ? missing : missing_program(run, known->decode);
        if (missing)
            return skip_missing_peer(run, known, missing);
        if (!cleanup_scratch_folder())
            return false;
    }
    const char *list = value_for(&request->settings, name);
    list = list ? list : value_for(&request->settings, known->name);
    ladder rungs = {"--settings", list ? list : known->settings, known->least, known->most,
                    known->whole_settings};
    contender *who =
        add_with_ladder(run, known->package ? CONTENDER_COMMAND : CONTENDER_JPEG, name, rungs);
    if (!who)
        return false;
    who->setting_is_ratio = known->setting_is_ratio;
    who->eight_bits_only = known->eight_bits_only;
    who->is_peer = true;
    who->feed = known->feed;
    who->colour_caution = known->colour_caution;
    who->version = jpeg_peer_version();
    who->description = "cjpeg -optimize -quality {q} (-baseline under 65536 pixels), as a library";
    if (known->package)
        set_peer_commands(run, who, known, speed, choose_tuning(run, request));
    return true;
}

static bool is_picture_extension(const char *extension)
{
    char sample[COMMAND_MAX_EXTENSION + 1];
    image_format format;
    snprintf(sample, sizeof sample, "x%s", extension);
    return image_format_of(sample, &format);
}

static const char *encoder_problem(const study *run, const command_line *line)
{
    const char *input = line->extensions[COMMAND_IN];
    if (!line->has_q)
        return "the command has no {q}";
    if (!*input || clip_kind_of(input))
        return NULL;
    if (run->video)
        return "for clips, the extension of {in} must be y4m or yuv";
    return is_picture_extension(input) ? NULL
                                       : "the extension of {in} must be one of " IMAGE_FORMAT_NAMES
                                         "|y4m|yuv";
}

static const char *metric_problem(const study *run, const command_line *line)
{
    for (command_path which = COMMAND_SOURCE; which <= COMMAND_DECODED; which++) {
        const char *extension = line->extensions[which];
        if (!line->has_path[which] || line->has_path[COMMAND_IN])
            return "the command needs {source} and {decoded}, and takes no {in}";
        if (*extension && run->video && !clip_kind_of(extension))
            return "it reads pictures, and for clips the extensions must be y4m or yuv";
        if (*extension && !run->video && !is_picture_extension(extension))
            return "the extensions must be among " IMAGE_FORMAT_NAMES;
    }
    return NULL;
}

static bool check_command(const study *run, const char *option, const char *name,
                          const char *command)
{
    command_line line;
    const char *problem = command_parse(command, NULL, &line);
    if (!problem && strcmp(option, "--measure") == 0)
        problem = metric_problem(run, &line);
    else if (!problem && (line.has_path[COMMAND_SOURCE] || line.has_path[COMMAND_DECODED]))
        problem = "{source} and {decoded} are for --measure; a codec has {in} and {out}";
    else if (!problem && strcmp(option, "--encode") == 0)
        problem = encoder_problem(run, &line);
    if (problem)
        cli_usage_error("%s %s: %s", option, name, problem);
    return command_is_installed(line.words[0]) ||
           cli_error(name, "the program %s was not found", line.words[0]);
}

/* Whoever turns colours into frames must turn them back, or the two matrices might differ. */
static void check_frames(const study *run, const char *name, const char *encode, const char *decode,
                         bool has_feed)
{
    command_line encoder, decoder;
    command_parse(encode, NULL, &encoder);
    command_parse(decode, NULL, &decoder);
    const char *output = decoder.extensions[COMMAND_OUT];
    bool reads_frames = run->video || clip_kind_of(encoder.extensions[COMMAND_IN]);
    if (*output && reads_frames != (clip_kind_of(output) != CLIP_NONE))
        cli_usage_error("--decode %s: {out} is y4m or yuv if the encoder's {in} is, and only then",
                        name);
    if (has_feed && (run->video || !reads_frames))
        cli_usage_error(
            "--feed %s: it is for pictures that an encoder reads as {in.y4m} or {in.yuv}", name);
}

static bool add_own_codec(study *run, const eval_request *request, const char *item)
{
    const char *name = eval_name_in(run, "--encode", item), *encode = strchr(item, '=') + 1;
    const char *decode = value_for(&request->decoders, name);
    const char *list = value_for(&request->settings, name);
    const char *identify = value_for(&request->versions, name),
               *feed = value_for(&request->feeds, name);
    if (run->out_of_memory)
        return false;
    if (!decode || !list)
        cli_usage_error("--encode %s also needs --decode %s=COMMAND and --settings %s=LIST", name,
                        name, name);
    if (!check_command(run, "--encode", name, encode) ||
        !check_command(run, "--decode", name, decode) ||
        (identify && !check_command(run, "--identify", name, identify)) ||
        !cleanup_scratch_folder())
        return false;
    check_frames(run, name, encode, decode, feed);
    ladder rungs = {"--settings", list, -INT_MAX, INT_MAX, !strpbrk(list, ".eE")};
    contender *who = add_with_ladder(run, CONTENDER_COMMAND, name, rungs);
    if (!who)
        return false;
    if (feed)
        who->feed = eval_frame_format("--feed", feed);
    who->encode = encode;
    who->decode = decode;
    who->version = identify ? version_from(run, identify, NULL) : "unknown";
    describe_commands(run, who);
    if (feed)
        who->description = study_text(run, "%s; fed %s", who->description, feed);
    return true;
}

static bool is_asked_for(study *run, const char *against, const char *name)
{
    size_t size = strlen(name);
    while (against) {
        const char *item = next_item(run, &against);
        if (strncmp(item, name, size) == 0 && (!item[size] || item[size] == ':'))
            return true;
    }
    return false;
}

/* A misspelt name must not be passed over in silence. `against` may be NULL. */
static void check_names(study *run, const eval_request *request, const char *option,
                        const cli_texts *texts, const char *against)
{
    for (size_t i = 0; i < texts->count; i++) {
        const char *name = eval_name_in(run, option, texts->items[i]);
        if (!value_for(&request->encoders, name) && !is_asked_for(run, against, name) &&
            !run->out_of_memory)
            cli_usage_error("%s: %s is not named by %s", option, name,
                            against ? "--against or --encode" : "--encode");
    }
}

static bool add_models(study *run, const eval_request *request)
{
    bool others = request->against || request->encoders.count || request->anchors.count;
    if (request->models.count == 0)
        return (run->video && others) || add_model(run, request, "builtin");
    bool ok = true;
    for (const char *const *path = request->models.items;
         ok && path < request->models.items + request->models.count; path++)
        ok = strcmp(*path, "none") == 0 || add_model(run, request, *path);
    return ok;
}

static bool add_peers(study *run, const eval_request *request, const char *against)
{
    bool ok = true;
    while (ok && against) {
        const char *name = next_item(run, &against);
        ok = !run->out_of_memory && (strcmp(name, "none") == 0 || add_peer(run, request, name));
    }
    return ok;
}

static bool add_own_codecs(study *run, const eval_request *request)
{
    bool ok = true;
    for (size_t i = 0; ok && i < request->encoders.count; i++)
        ok = add_own_codec(run, request, request->encoders.items[i]);
    return ok;
}

bool roster_build(study *run, const eval_request *request)
{
    check_names(run, request, "--decode", &request->decoders, NULL);
    check_names(run, request, "--identify", &request->versions, NULL);
    check_names(run, request, "--feed", &request->feeds, NULL);
    if (!add_models(run, request))
        return false;
    bool has_models = run->contender_count > 0;
    const char *against = has_models && !run->video ? "jpeg" : "none";
    against = request->against ? request->against : against;
    check_names(run, request, "--settings", &request->settings, against);

    /* Without a model the first codec is the one on trial, and that is likely the user's own. */
    bool ok = has_models ? add_peers(run, request, against) && add_own_codecs(run, request)
                         : add_own_codecs(run, request) && add_peers(run, request, against);
    bool any_runs = run->contender_count > 0;
    for (int m = 0; ok && any_runs && m < run->outside_count; m++)
        ok = check_command(run, "--measure", run->outside[m].name, run->outside[m].command);
    return ok && !run->out_of_memory &&
           (!(run->video || run->outside_count) || cleanup_scratch_folder());
}
