/* The text of --help, in the layout that help2man reads. */
#ifndef GFT_TOOLS_HELP_H
#define GFT_TOOLS_HELP_H

#include "tools/lib/cli/program.h"

void help_print(const cli_program *program, const cli_option *options, size_t count);

#endif
