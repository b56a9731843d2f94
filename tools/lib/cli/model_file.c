#include "tools/lib/cli/model_file.h"

#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"

#include <stdlib.h>
#include <string.h>

const gft_model *model_file_load(const char *name)
{
    if (!name || strcmp(name, "builtin") == 0)
        return gft_model_builtin();
    input_bytes bytes;
    if (!input_read(name, &bytes))
        return NULL;
    gft_model *model = NULL;
    gft_status status = gft_model_open(bytes.data, bytes.size, &model);
    free(bytes.data);
    if (status == GFT_OK)
        return model;
    cli_error(input_name(name), "%s", gft_status_text(status));
    return NULL;
}

void model_file_close(const gft_model *model)
{
    if (model && model != gft_model_builtin())
        gft_model_close((gft_model *)model);
}
