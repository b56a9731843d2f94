#include "tools/gft-train/team.h"

#include "tools/lib/cli/message.h"

#include <stdlib.h>

/* Open MPI's launcher sets the first size, and MPICH's and Slurm's PMI-2 the second. PMIx gives
 * only a rank, so under it the size is Slurm's; if that is missing too, MPI has to tell. */
static bool launched_with_others(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    size = size ? size : getenv("PMI_SIZE");
    const bool pmix = getenv("PMIX_RANK") != NULL;
    size = size || !pmix ? size : getenv("SLURM_STEP_NUM_TASKS");
    return size ? strtol(size, NULL, 10) > 1 : pmix;
}

#ifdef GFT_MPI
#include <mpi.h>

/* In pieces, since counts are ints and MPI keeps a copy of each. Errors abort the job. */
static void reduce(void *values, size_t count, MPI_Datatype type, MPI_Op operation)
{
    const size_t piece = 1 << 20;
    for (size_t done = 0; done < count; done += piece)
        MPI_Allreduce(MPI_IN_PLACE, (char *)values + 8 * done,
                      (int)(count - done < piece ? count - done : piece), type, operation,
                      MPI_COMM_WORLD);
}

static void add(void *context, double *values, size_t count)
{
    (void)context;
    reduce(values, count, MPI_DOUBLE, MPI_SUM);
}

static void exclusive_or(void *context, uint64_t *words, size_t count)
{
    (void)context;
    reduce(words, count, MPI_UINT64_T, MPI_BXOR);
}

static bool join_others(gft_team *team)
{
    int provided;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return cli_error(NULL, "MPI could not start");
    MPI_Comm_rank(MPI_COMM_WORLD, &team->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team->size);
    team->add = add;
    team->exclusive_or = exclusive_or;
    return true;
}

void team_leave(const gft_team *team, bool ok)
{
    if (team->add && ok)
        MPI_Finalize();
    else if (team->add)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}
#else
static bool join_others(const gft_team *team)
{
    (void)team;
    return cli_error(NULL, "this build has no MPI: rebuild it with `make MPI=1`");
}

void team_leave(const gft_team *team, bool ok)
{
    (void)team;
    (void)ok;
}
#endif

bool team_join(gft_team *team)
{
    *team = (gft_team){.size = 1};
    return !launched_with_others() || join_others(team);
}
