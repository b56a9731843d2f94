#include "tools/gft-train/jobs.h"
#include "tools/gft-train/team.h"
#include "tools/lib/cli/blas.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Beside the model, unless that goes to a pipe or a device. False if memory runs out. */
static bool name_checkpoint(const char *output, char **path)
{
    struct stat status;
    if (strcmp(output, "-") == 0 || (stat(output, &status) == 0 && !S_ISREG(status.st_mode)))
        return true;
    if (asprintf(path, "%s.checkpoint", output) >= 0)
        return true;
    *path = NULL;
    return cli_out_of_memory(output);
}

static bool train(train_settings *settings, const gft_team *team, char **checkpoint)
{
    if (!train_settings_load(settings))
        return false;
    settings->options.team = team;
    if (team->rank > 0)
        return settings->samples || settings->stack || train_from_images(settings, NULL);
    if (!output_check(settings->output))
        return false;
    if (settings->samples)
        return train_from_samples(settings);
    if (settings->stack)
        return train_from_stacks(settings);
    return name_checkpoint(settings->output, checkpoint) &&
           train_from_images(settings, *checkpoint);
}

int main(int argc, char **argv)
{
    blas_use_one_thread();
    train_settings settings;
    train_settings_parse(&settings, argc, argv, NULL);
    gft_team team;
    char *checkpoint = NULL;
    bool ok = team_join(&team);
    if (team.rank > 0)
        cli_message_setup("gft-train", true);
    ok = ok && train(&settings, &team, &checkpoint);
    train_settings_free(&settings);
    int status = cli_finish(ok);
    if (status == EXIT_SUCCESS && checkpoint)
        unlink(checkpoint);
    free(checkpoint);
    team_leave(&team, status == EXIT_SUCCESS);
    return status;
}
