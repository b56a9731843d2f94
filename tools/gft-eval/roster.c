#include "tools/gft-eval/roster.h"

#include "codec/model/model.h"
#include "tools/gft-eval/command.h"
#include "tools/gft-eval/jpeg.h"
#include "tools/gft-eval/peers.h"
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

static const char *name_in(study *run, const char *option, const char *item)
{
    size_t size = strcspn(item, "=");
    if (size == 0 || !item[size] || memchr(item, ' ', size))
        cli_usage_error("%s: '%s' must start with a one-word name and '='", option, item);
    return study_text(run, "%.*s", (int)size, item);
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
    ladder steps = {"--steps", request->steps ? request->steps : "8,14,24,42,64", 1.0 / 256, 1024,
                    false};
    const char *name = strcmp(path, "builtin") == 0 ? "gft" : study_stem(run, path);
    contender *who = add_with_ladder(run, CONTENDER_MODEL, name, steps);
    if (!who)
        return false;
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
    command_run(command, &(command_values){.out = log, .log = log}, &seconds, line);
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

static void set_peer_commands(study *run, contender *who, const peer *known, int speed)
{
    const char *start = known->speed_flag
                            ? study_text(run, "%s %s %d", known->encoder, known->speed_flag, speed)
                            : known->encoder;
    who->encode = study_text(run, "%s %s", start, known->arguments);
    if (known->grey_arguments)
        who->encode_grey = study_text(run, "%s %s", start, known->grey_arguments);
    who->decode = known->decode;
    who->version = version_from(run, known->identify, known->version_marker);
    describe_commands(run, who);
}

static const peer *find_peer(const char *name, size_t size)
{
    for (const peer *known = known_peers; known->name; known++)
        if (strlen(known->name) == size && strncmp(known->name, name, size) == 0)
            return known;
    return NULL;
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

/* The name is a peer's, with or without ":SPEED". */
static bool add_peer(study *run, const eval_request *request, const char *name)
{
    size_t size = strcspn(name, ":");
    const peer *known = find_peer(name, size);
    if (!known || (name[size] && !known->speed_flag))
        cli_usage_error("--against: '%s' is not jpeg, webp[:METHOD], avif[:SPEED], jxl[:EFFORT], "
                        "jpeg2000 or none",
                        name);
    int speed = name[size]
                    ? cli_int("--against", name + size + 1, known->least_speed, known->most_speed)
                    : known->speed;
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
    who->version = jpeg_peer_version();
    who->description = "cjpeg -optimize -quality {q} (-baseline under 65536 pixels), as a library";
    if (known->package)
        set_peer_commands(run, who, known, speed);
    return true;
}

static bool check_command(const char *option, const char *name, const char *command)
{
    command_line line;
    image_format format;
    const char *problem = command_parse(command, NULL, &line);
    if (!problem && strcmp(option, "--encode") == 0) {
        char sample[COMMAND_MAX_EXTENSION + 1];
        snprintf(sample, sizeof sample, "x%s", line.in_extension);
        if (!line.has_q)
            problem = "the command has no {q}";
        else if (line.in_extension[0] && !image_format_of(sample, &format))
            problem = "the extension of {in} must be one of " IMAGE_FORMAT_NAMES;
    }
    if (problem)
        cli_usage_error("%s %s: %s", option, name, problem);
    return command_is_installed(line.words[0]) ||
           cli_error(name, "the program %s was not found", line.words[0]);
}

static bool add_own_codec(study *run, const eval_request *request, const char *item)
{
    const char *name = name_in(run, "--encode", item), *encode = strchr(item, '=') + 1;
    const char *decode = value_for(&request->decoders, name);
    const char *list = value_for(&request->settings, name);
    const char *identify = value_for(&request->versions, name);
    if (run->out_of_memory)
        return false;
    if (!decode || !list)
        cli_usage_error("--encode %s also needs --decode %s=COMMAND and --settings %s=LIST", name,
                        name, name);
    if (!check_command("--encode", name, encode) || !check_command("--decode", name, decode) ||
        (identify && !check_command("--identify", name, identify)) || !cleanup_scratch_folder())
        return false;
    ladder rungs = {"--settings", list, -INT_MAX, INT_MAX, !strpbrk(list, ".eE")};
    contender *who = add_with_ladder(run, CONTENDER_COMMAND, name, rungs);
    if (!who)
        return false;
    who->encode = encode;
    who->decode = decode;
    who->version = identify ? version_from(run, identify, NULL) : "unknown";
    describe_commands(run, who);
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
        const char *name = name_in(run, option, texts->items[i]);
        if (!value_for(&request->encoders, name) && !is_asked_for(run, against, name) &&
            !run->out_of_memory)
            cli_usage_error("%s: %s is not named by %s", option, name,
                            against ? "--against or --encode" : "--encode");
    }
}

bool roster_build(study *run, const eval_request *request)
{
    const char *against = request->against ? request->against : "jpeg";
    check_names(run, request, "--decode", &request->decoders, NULL);
    check_names(run, request, "--identify", &request->versions, NULL);
    check_names(run, request, "--settings", &request->settings, against);

    bool ok = request->models.count > 0 || add_model(run, request, "builtin");
    for (size_t i = 0; ok && i < request->models.count; i++)
        ok = add_model(run, request, request->models.items[i]);
    while (ok && against) {
        const char *name = next_item(run, &against);
        ok = !run->out_of_memory && (strcmp(name, "none") == 0 || add_peer(run, request, name));
    }
    for (size_t i = 0; ok && i < request->encoders.count; i++)
        ok = add_own_codec(run, request, request->encoders.items[i]);
    return ok && !run->out_of_memory;
}
