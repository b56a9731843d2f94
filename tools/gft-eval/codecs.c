#include "codec/gftbase.h"
#include "tools/gft-eval/evaluation.h"
#include "tools/gft-eval/request.h"
#include "tools/gft-eval/trial.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/model_file.h"

#include <limits.h>
#include <string.h>

typedef struct setting_list {
    const char *option, *list;
    double least, most;
    bool whole;
} setting_list;

/* The value of the last item NAME=VALUE with this name, or NULL. */
static const char *value_for(const cli_texts *texts, const char *name)
{
    size_t size = strlen(name);
    for (size_t i = texts->count; i-- > 0;)
        if (strncmp(texts->items[i], name, size) == 0 && texts->items[i][size] == '=')
            return texts->items[i] + size + 1;
    return NULL;
}

static eval_codec *add_with_settings(evaluation *eval, codec_kind kind, const char *name,
                                     setting_list settings)
{
    size_t count = 1;
    for (const char *c = settings.list; *c; c++)
        count += *c == ',';
    eval_codec *codec = evaluation_add_codec(eval, kind, name, count);
    if (codec)
        codec->whole_settings = settings.whole;
    for (size_t p = 0; codec && settings.list; p++) {
        const char *item = eval_next_item(eval, &settings.list);
        if (eval->out_of_memory)
            return NULL;
        double setting =
            settings.whole ? cli_int(settings.option, item, (int)settings.least, (int)settings.most)
                           : cli_real(settings.option, item, settings.least, settings.most);
        for (size_t earlier = 0; earlier < p; earlier++)
            if (codec->mean[earlier].of[FIELD_SETTING] == setting)
                cli_usage_error("%s: %s appears twice", settings.option, item);
        codec->mean[p].of[FIELD_SETTING] = setting;
    }
    return codec;
}

/* `how` is its options in gft-encode. */
static eval_codec *add_gft(evaluation *eval, const eval_request *request, const char *name,
                           const char *how)
{
    const char *usual = eval->stacks ? "1,2,4,8,16" : "8,14,24,42,64";
    setting_list steps = {"--steps", request->steps ? request->steps : usual, LEAST_STEP, 1024,
                          false};
    eval_codec *codec = add_with_settings(eval, CODEC_MODEL, name, steps);
    if (!codec)
        return NULL;
    codec->is_test = true;
    codec->steps_follow_range = !request->steps;
    codec->version = "gft " GFT_VERSION;
    codec->description = evaluation_text(eval, "gft-encode %s%s --effort %d --step {q}",
                                         eval->stacks ? "--stack " : "", how, eval->effort);
    return codec;
}

static bool add_model(evaluation *eval, const eval_request *request, const char *path)
{
    const char *name = strcmp(path, "builtin") == 0 ? "gft" : evaluation_stem(eval, path);
    eval_codec *codec = add_gft(eval, request, name, evaluation_text(eval, "-m %s", path));
    if (!codec)
        return false;
    codec->model_path = path;
    codec->model = model_file_load(path);
    return codec->model &&
           (eval->stacks || gft_model_can_code(codec->model) ||
            cli_error(path,
                      "this model was trained on --samples or stacks, and cannot code images"));
}

static bool add_across(evaluation *eval, const eval_request *request, const char *name)
{
    eval_codec *codec = add_gft(eval, request, name, evaluation_text(eval, "--across %s", name));
    if (codec && !eval->out_of_memory)
        codec->across = (gft_across)cli_choice("--across", name, STACK_ACROSS_NAMES);
    return codec;
}

/* The exit status does not count: some programs print their version only beside an error. */
static const char *version_from(evaluation *eval, const char *command, const char *marker)
{
    const char *log = evaluation_text(eval, "%s/version", cleanup_scratch_folder());
    char line[COMMAND_MAX_MESSAGE];
    double seconds;
    command_run(command,
                &(command_values){.paths[COMMAND_OUT] = log, .log = log, .timeout = eval->timeout},
                &seconds, line);
    command_log_line(log, marker, line, sizeof line);
    return evaluation_text(eval, "%s", *line ? line : "unknown");
}

/* The program of a well-formed command, if it cannot be found. */
static const char *missing_program(evaluation *eval, const char *command)
{
    command_line line;
    if (command_parse(command, NULL, &line) || command_is_installed(line.words[0]))
        return NULL;
    return evaluation_text(eval, "%s", line.words[0]);
}

static const char *with_grey(evaluation *eval, const char *command, const char *for_grey)
{
    return for_grey ? evaluation_text(eval, "%s (for grey: %s)", command, for_grey) : command;
}

static void describe_commands(evaluation *eval, eval_codec *codec)
{
    codec->description =
        evaluation_text(eval, "%s; %s", with_grey(eval, codec->encode, codec->encode_grey),
                        with_grey(eval, codec->decode, codec->decode_grey));
}

static tuning choose_tuning(const evaluation *eval, const eval_request *request)
{
    if (request->tune != TUNING_COUNT)
        return request->tune;
    if (metric_is_external(eval->metric))
        return strcmp(field_key(eval, eval->metric), "ssimulacra2") == 0 ? TUNE_SSIMULACRA2
                                                                         : TUNE_PERCEPTUAL;
    if (!metric_is_psnr(eval->metric))
        return TUNE_SSIM;
    return eval->metric == GFT_METRIC_PSNR_Y || eval->metric == GFT_METRIC_PSNR_YCBCR ? TUNE_PSNR_Y
                                                                                      : TUNE_PSNR;
}

/* Versions and builds differ in the switches that they take, and only running one tells. */
static bool codes_a_picture(const evaluation *eval, const eval_codec *codec)
{
    enum {
        SIDE = 32
    };
    uint8_t samples[SIDE * SIDE * 3] = {0};
    const gft_image black = {SIDE, SIDE, 3, UINT8_MAX, samples, {0}};
    const scored_image image = {.channels = 3, .frames = 1};
    eval_trial trial = {eval, codec, &image, &black, .setting = codec->mean->of[FIELD_SETTING]};
    bool ok = coding_run(&trial);
    gft_image_free(&trial.decoded);
    return ok;
}

/* The start of the encoder's command, with the first of the tunings that it takes. */
static const char *tuned_encoder(evaluation *eval, const eval_codec *codec, const peer_codec *peer,
                                 const char *start, const char *tunings)
{
    eval_codec probe = *codec;
    probe.decode = peer->decode;
    for (const char *rest = tunings; rest && *rest && !eval->out_of_memory;) {
        size_t size = strcspn(rest, "|");
        const char *tuned = evaluation_text(eval, "%s %.*s", start, (int)size, rest);
        probe.encode = evaluation_text(eval, "%s %s", tuned, peer->arguments);
        if (!eval->out_of_memory && codes_a_picture(eval, &probe))
            return tuned;
        rest += size + (rest[size] != 0);
    }
    if (tunings)
        evaluation_warn(eval, codec->name, "it fails with %s, so it runs with its default tuning",
                        tunings);
    return start;
}

static void set_peer_commands(evaluation *eval, eval_codec *codec, const peer_codec *peer,
                              const char *speed, tuning tune)
{
    const char *start =
        peer->speed_flag ? evaluation_text(eval, "%s %s %s", peer->encoder, peer->speed_flag, speed)
                         : peer->encoder;
    start = tuned_encoder(eval, codec, peer, start, peer->tunings[tune]);
    codec->encode =
        evaluation_text(eval, "%s %s", start, eval->video ? peer->clip_arguments : peer->arguments);
    if (peer->grey_arguments && !eval->video)
        codec->encode_grey = evaluation_text(eval, "%s %s", start, peer->grey_arguments);
    codec->decode = eval->video ? peer->clip_decode : peer->decode;
    codec->decode_grey = peer->grey_decode;
    codec->version = version_from(eval, peer->identify, peer->version_marker);
    describe_commands(eval, codec);
}

static bool skip_missing_peer(evaluation *eval, const peer_codec *peer, const char *program)
{
    const char *advice =
        evaluation_text(eval, "%s was not found; install the package %s", program, peer->package);
    if (eval->strict)
        return cli_error(peer->name, "%s", advice);
    evaluation_warn(eval, peer->name, "left out: %s", advice);
    return true;
}

static const char *speed_in(const char *name, const peer_codec *peer)
{
    const char *colon = strchr(name, ':');
    if (colon && peer->presets)
        cli_choice("--against", colon + 1, peer->presets);
    else if (colon)
        cli_int("--against", colon + 1, peer->least_speed, peer->most_speed);
    return colon ? colon + 1 : peer->speed;
}

/* The name is a peer's, with or without ":SPEED". */
static bool add_peer(evaluation *eval, const eval_request *request, const char *name)
{
    const peer_codec *peer = peer_find(name, eval->stacks);
    if (!peer && eval->stacks)
        cli_usage_error("--against: for stacks take jpeg2000 or --encode, and not '%s'", name);
    if (!peer || (strchr(name, ':') && !peer->speed_flag))
        cli_usage_error("--against: '%s' is not " PEER_NAMES " or none", name);
    if (eval->video && !peer->clip_arguments)
        cli_usage_error("--against: %s codes pictures; for clips take avif, vvenc or --encode",
                        name);
    const char *speed = speed_in(name, peer);
    if (peer->package) {
        const char *missing = missing_program(eval, peer->encoder);
        missing = missing ? missing : missing_program(eval, peer->decode);
        if (missing)
            return skip_missing_peer(eval, peer, missing);
        if (!cleanup_scratch_folder())
            return false;
    }
    const char *list = value_for(&request->settings, name);
    list = list ? list : value_for(&request->settings, peer->name);
    setting_list settings = {"--settings", list ? list : peer->settings, peer->least, peer->most,
                             peer->whole_settings};
    eval_codec *codec =
        add_with_settings(eval, peer->package ? CODEC_COMMAND : CODEC_JPEG, name, settings);
    if (!codec)
        return false;
    codec->setting_is_ratio = peer->setting_is_ratio;
    codec->eight_bits_only = peer->eight_bits_only;
    codec->is_peer = true;
    codec->feed = peer->feed;
    codec->colour_caution = peer->colour_caution;
    codec->version = jpeg_peer_version();
    codec->description =
        "cjpeg -optimize -quality {q} (-baseline under 65536 pixels), as a library";
    if (peer->package)
        set_peer_commands(eval, codec, peer, speed, choose_tuning(eval, request));
    return true;
}

static bool is_picture_extension(const char *extension)
{
    char sample[COMMAND_MAX_EXTENSION + 1];
    image_format format;
    snprintf(sample, sizeof sample, "x%s", extension);
    return image_format_of(sample, &format);
}

static const char *encoder_problem(const evaluation *eval, const command_line *line)
{
    const char *input = line->extensions[COMMAND_IN];
    if (!line->has_q)
        return "the command has no {q}";
    if (!*input || eval->stacks || clip_kind_of(input))
        return NULL;
    if (eval->video)
        return "for clips, the extension of {in} must be y4m or yuv";
    return is_picture_extension(input) ? NULL
                                       : "the extension of {in} must be one of " IMAGE_FORMAT_NAMES
                                         "|y4m|yuv";
}

static const char *metric_problem(const evaluation *eval, const command_line *line)
{
    for (command_path which = COMMAND_SOURCE; which <= COMMAND_DECODED; which++) {
        const char *extension = line->extensions[which];
        if (!line->has_path[which] || line->has_path[COMMAND_IN])
            return "the command needs {source} and {decoded}, and takes no {in}";
        if (*extension && eval->video && !clip_kind_of(extension))
            return "it reads pictures, and for clips the extensions must be y4m or yuv";
        if (*extension && !eval->video && !is_picture_extension(extension))
            return "the extensions must be among " IMAGE_FORMAT_NAMES;
    }
    return NULL;
}

static bool check_command(const evaluation *eval, const char *option, const char *name,
                          const char *command)
{
    command_line line;
    const char *problem = command_parse(command, NULL, &line);
    if (!problem && strcmp(option, "--measure") == 0)
        problem = metric_problem(eval, &line);
    else if (!problem && (line.has_path[COMMAND_SOURCE] || line.has_path[COMMAND_DECODED]))
        problem = "{source} and {decoded} are for --measure; a codec has {in} and {out}";
    else if (!problem && strcmp(option, "--encode") == 0)
        problem = encoder_problem(eval, &line);
    if (problem)
        cli_usage_error("%s %s: %s", option, name, problem);
    return command_is_installed(line.words[0]) ||
           cli_error(name, "the program %s was not found", line.words[0]);
}

/* Whoever converts colours to frames must convert them back, or the two matrices might differ. */
static void check_frames(const evaluation *eval, const char *name, const char *encode,
                         const char *decode, bool has_feed)
{
    command_line encoder, decoder;
    command_parse(encode, NULL, &encoder);
    command_parse(decode, NULL, &decoder);
    const char *output = decoder.extensions[COMMAND_OUT];
    bool reads_frames = eval->video || clip_kind_of(encoder.extensions[COMMAND_IN]);
    if (*output && !eval->stacks && reads_frames != (clip_kind_of(output) != CLIP_NONE))
        cli_usage_error("--decode %s: {out} is y4m or yuv if the encoder's {in} is, and only then",
                        name);
    if (has_feed && (eval->video || !reads_frames))
        cli_usage_error(
            "--feed %s: it is for pictures that an encoder reads as {in.y4m} or {in.yuv}", name);
}

static bool add_own_codec(evaluation *eval, const eval_request *request, const char *item)
{
    const char *name = eval_name_in(eval, "--encode", item), *encode = strchr(item, '=') + 1;
    const char *decode = value_for(&request->decoders, name);
    const char *list = value_for(&request->settings, name);
    const char *identify = value_for(&request->versions, name),
               *feed = value_for(&request->feeds, name);
    if (eval->out_of_memory)
        return false;
    if (!decode || !list)
        cli_usage_error("--encode %s also needs --decode %s=COMMAND and --settings %s=LIST", name,
                        name, name);
    if (!check_command(eval, "--encode", name, encode) ||
        !check_command(eval, "--decode", name, decode) ||
        (identify && !check_command(eval, "--identify", name, identify)) ||
        !cleanup_scratch_folder())
        return false;
    check_frames(eval, name, encode, decode, feed);
    setting_list settings = {"--settings", list, -INT_MAX, INT_MAX, !strpbrk(list, ".eE")};
    eval_codec *codec = add_with_settings(eval, CODEC_COMMAND, name, settings);
    if (!codec)
        return false;
    if (feed)
        codec->feed = eval_frame_format("--feed", feed);
    codec->encode = encode;
    codec->decode = decode;
    codec->version = identify ? version_from(eval, identify, NULL) : "unknown";
    describe_commands(eval, codec);
    if (feed)
        codec->description = evaluation_text(eval, "%s; fed %s", codec->description, feed);
    return true;
}

static bool is_asked_for(evaluation *eval, const char *against, const char *name)
{
    size_t size = strlen(name);
    while (against) {
        const char *item = eval_next_item(eval, &against);
        if (strncmp(item, name, size) == 0 && (!item[size] || item[size] == ':'))
            return true;
    }
    return false;
}

/* A misspelt name must not be passed over in silence. `against` may be NULL. */
static void check_names(evaluation *eval, const eval_request *request, const char *option,
                        const cli_texts *texts, const char *against)
{
    for (size_t i = 0; i < texts->count; i++) {
        const char *name = eval_name_in(eval, option, texts->items[i]);
        if (!value_for(&request->encoders, name) && !is_asked_for(eval, against, name) &&
            !eval->out_of_memory)
            cli_usage_error("%s: %s is not named by %s", option, name,
                            against ? "--against or --encode" : "--encode");
    }
}

static bool add_models(evaluation *eval, const eval_request *request)
{
    bool others = request->against || request->encoders.count || request->anchors.count;
    if (request->models.count == 0 && !eval->stacks)
        return (eval->video && others) || add_model(eval, request, "builtin");
    bool ok = true;
    for (const char *const *path = request->models.items;
         ok && path < request->models.items + request->models.count; path++)
        ok = strcmp(*path, "none") == 0 || add_model(eval, request, *path);
    const char *list = request->across ? request->across : "graph,klt,dct,none";
    while (ok && eval->stacks && *(list ? list : ""))
        ok = add_across(eval, request, eval_next_item(eval, &list));
    return ok;
}

static bool add_peers(evaluation *eval, const eval_request *request, const char *against)
{
    bool ok = true;
    while (ok && against) {
        const char *name = eval_next_item(eval, &against);
        ok = !eval->out_of_memory && (strcmp(name, "none") == 0 || add_peer(eval, request, name));
    }
    return ok;
}

static bool add_own_codecs(evaluation *eval, const eval_request *request)
{
    bool ok = true;
    for (size_t i = 0; ok && i < request->encoders.count; i++)
        ok = add_own_codec(eval, request, request->encoders.items[i]);
    return ok;
}

bool codecs_from_request(evaluation *eval, const eval_request *request)
{
    check_names(eval, request, "--decode", &request->decoders, NULL);
    check_names(eval, request, "--identify", &request->versions, NULL);
    check_names(eval, request, "--feed", &request->feeds, NULL);
    if (!add_models(eval, request))
        return false;
    bool has_models = eval->codec_count > 0;
    const char *against = has_models && !eval->video && !eval->stacks ? "jpeg" : "none";
    against = request->against ? request->against : against;
    check_names(eval, request, "--settings", &request->settings, against);

    /* Without a model the first codec is the one under test, and that is likely the user's own. */
    bool ok = has_models ? add_peers(eval, request, against) && add_own_codecs(eval, request)
                         : add_own_codecs(eval, request) && add_peers(eval, request, against);
    bool any_runs = eval->codec_count > 0;
    for (int m = 0; ok && any_runs && m < eval->external_count; m++)
        ok = check_command(eval, "--measure", eval->external[m].name, eval->external[m].command);
    return ok && !eval->out_of_memory &&
           (!(eval->video || eval->external_count) || cleanup_scratch_folder());
}
