/* The splitter of other programs' commands. It only parses: nothing is run. */
#include "tools/lib/command/command.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static command_line line;
    const command_values values = {
        {"a 'source'", "coded {q}", "x", "y z"}, "log", .numbers = {1.5, 832, 480}};
    char *command = strndup((const char *)data, size);
    if (command && !command_parse(command, &values, &line))
        for (char **word = line.words; *word; word++)
            if (*word + strlen(*word) >= line.text + sizeof line.text)
                abort();
    free(command);
    return 0;
}
