/* gft-study: whether learned graphs pay on a set of images. */
#include "tools/gft-study/study.h"
#include "tools/lib/cli/blas.h"

#include <stdlib.h>

int main(int argc, char **argv)
{
    static study s;
    blas_use_one_thread();
    study_parse(&s, argc, argv);
    const int status = cli_finish(study_split(&s) && study_plan(&s) && study_check_outputs(&s) &&
                                  blas_reserve(s.eval.threads) && study_run(&s) &&
                                  study_conclude(&s) && study_write(&s));
    if (status == EXIT_SUCCESS)
        study_drop_checkpoints(&s);
    for (size_t m = 0; m < s.model_count; m++)
        train_settings_free(&s.models[m].settings);
    evaluation_free(&s.eval);
    return status;
}
