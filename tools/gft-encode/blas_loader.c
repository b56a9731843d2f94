#include "tools/gft-encode/blas_loader.h"

#include "tools/lib/cli/blas_buffers.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/message.h"

#include <cblas.h>
#include <dlfcn.h>
#include <lapack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

static const char LIBRARY[] = "libopenblas.so.0";

static void *library;
static sem_t free_buffers;

/* Under a cap on memory the threads share one buffer, which takes 129 MiB of address space. */
static int buffer_count(void)
{
    return blas_memory_is_capped() ? 1 : BLAS_MAX_CALLERS;
}

bool blas_loader_setup(void)
{
    sem_init(&free_buffers, 0, (unsigned)buffer_count());
    /* OpenBLAS would start a thread for each core as it is loaded. */
    return setenv("OPENBLAS_NUM_THREADS", "1", 1) == 0 || cli_out_of_memory(NULL);
}

/* Keeps the lock, so that no other thread makes a file before the process ends. */
static _Noreturn void give_up(void)
{
    cleanup_lock();
    cleanup_run();
    _exit(EXIT_FAILURE);
}

static void *needed(void *found)
{
    if (found)
        return found;
    cli_error(NULL,
              "learning a stack's graphs needs OpenBLAS (%s); install it, or use --across dct or "
              "--max-error",
              dlerror());
    give_up();
}

static void load(void)
{
    library = needed(dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL));
    if (!blas_take_buffers(buffer_count(), (void *(*)(int))dlsym(library, "blas_memory_alloc"),
                           (void (*)(void *))dlsym(library, "blas_memory_free")))
        give_up();
}

static void *find(void *_Atomic *known, const char *name)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!*known) {
        pthread_once(&once, load);
        *known = needed(dlsym(library, name));
    }
    return *known;
}

static void wait_for_buffer(void)
{
    while (sem_wait(&free_buffers) != 0)
        continue;
}

/* NOLINTBEGIN(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name) */
#define REAL(name) ((__typeof__(name) *)find(&known, #name))

/* A function of vectors, with or without a result, needs no buffer. One of matrices does. */
#define RESULT(type, name, parameters, arguments)                                                  \
    type name parameters                                                                           \
    {                                                                                              \
        static void *_Atomic known;                                                                \
        return REAL(name) arguments;                                                               \
    }
#define VECTOR(name, parameters, arguments)                                                        \
    void name parameters                                                                           \
    {                                                                                              \
        static void *_Atomic known;                                                                \
        REAL(name) arguments;                                                                      \
    }
#define MATRIX(name, parameters, arguments)                                                        \
    void name parameters                                                                           \
    {                                                                                              \
        static void *_Atomic known;                                                                \
        wait_for_buffer();                                                                         \
        REAL(name) arguments;                                                                      \
        sem_post(&free_buffers);                                                                   \
    }

/* The headers check these types. An array comes with its stride, which is `x_` for `x`. */
#define IN(x) const double *x, blasint x##_
#define OUT(x) double *x, blasint x##_
#define ORDER enum CBLAS_ORDER o
#define HALF enum CBLAS_UPLO u
#define SIDE enum CBLAS_SIDE s
#define DIAGONAL enum CBLAS_DIAG d
#define WAY(t) enum CBLAS_TRANSPOSE t
#define MNK blasint m, blasint n, blasint k

/* clang-format off */
RESULT(double, cblas_dasum, (blasint n, IN(x)), (n, x, x_))
RESULT(double, cblas_dnrm2, (blasint n, IN(x)), (n, x, x_))
RESULT(double, cblas_ddot, (blasint n, IN(x), IN(y)), (n, x, x_, y, y_))
RESULT(CBLAS_INDEX, cblas_idamax, (blasint n, IN(x)), (n, x, x_))

VECTOR(cblas_daxpy, (blasint n, double p, IN(x), OUT(y)), (n, p, x, x_, y, y_))
VECTOR(cblas_dcopy, (blasint n, IN(x), OUT(y)), (n, x, x_, y, y_))
VECTOR(cblas_drot, (blasint n, OUT(x), OUT(y), double c, double s), (n, x, x_, y, y_, c, s))
VECTOR(cblas_dscal, (blasint n, double p, OUT(x)), (n, p, x, x_))

MATRIX(cblas_dgemv, (ORDER, WAY(t), blasint m, blasint n, double p, IN(a), IN(x), double q, OUT(y)),
       (o, t, m, n, p, a, a_, x, x_, q, y, y_))
MATRIX(cblas_dger, (ORDER, blasint m, blasint n, double p, IN(x), IN(y), OUT(a)),
       (o, m, n, p, x, x_, y, y_, a, a_))
MATRIX(cblas_dsymv, (ORDER, HALF, blasint n, double p, IN(a), IN(x), double q, OUT(y)),
       (o, u, n, p, a, a_, x, x_, q, y, y_))
MATRIX(cblas_dsyr, (ORDER, HALF, blasint n, double p, IN(x), OUT(a)), (o, u, n, p, x, x_, a, a_))
MATRIX(cblas_dsyr2, (ORDER, HALF, blasint n, double p, IN(x), IN(y), OUT(a)),
       (o, u, n, p, x, x_, y, y_, a, a_))
MATRIX(cblas_dtrsv, (ORDER, HALF, WAY(t), DIAGONAL, blasint n, IN(a), OUT(x)),
       (o, u, t, d, n, a, a_, x, x_))
MATRIX(cblas_dgemm, (ORDER, WAY(t), WAY(v), MNK, double p, IN(a), IN(b), double q, OUT(c)),
       (o, t, v, m, n, k, p, a, a_, b, b_, q, c, c_))
MATRIX(cblas_dsymm,
       (ORDER, SIDE, HALF, blasint m, blasint n, double p, IN(a), IN(b), double q, OUT(c)),
       (o, s, u, m, n, p, a, a_, b, b_, q, c, c_))
MATRIX(cblas_dsyrk, (ORDER, HALF, WAY(t), blasint n, blasint k, double p, IN(a), double q, OUT(c)),
       (o, u, t, n, k, p, a, a_, q, c, c_))
MATRIX(cblas_dsyr2k,
       (ORDER, HALF, WAY(t), blasint n, blasint k, double p, IN(a), IN(b), double q, OUT(c)),
       (o, u, t, n, k, p, a, a_, b, b_, q, c, c_))
MATRIX(cblas_dtrsm, (ORDER, SIDE, HALF, WAY(t), DIAGONAL, blasint m, blasint n, double p, IN(a), OUT(b)),
       (o, s, u, t, d, m, n, p, a, a_, b, b_))

/* Fortran takes all by reference, and the lengths of its strings last. */
#define INT(n) const lapack_int *n
#define ARRAY(a) double *a, INT(a##_)

MATRIX(dpotrf_, (const char *u, INT(n), ARRAY(a), lapack_int *info, size_t u_),
       (u, n, a, a_, info, u_))
MATRIX(dpotri_, (const char *u, INT(n), ARRAY(a), lapack_int *info, size_t u_),
       (u, n, a, a_, info, u_))
MATRIX(dgeqrf_, (INT(m), INT(n), ARRAY(a), double *tau, ARRAY(work), lapack_int *info),
       (m, n, a, a_, tau, work, work_, info))
MATRIX(dorgqr_, (INT(m), INT(n), INT(k), ARRAY(a), const double *tau, ARRAY(work), lapack_int *info),
       (m, n, k, a, a_, tau, work, work_, info))
MATRIX(dsyevd_,
       (const char *job, const char *u, INT(n), ARRAY(a), double *w, ARRAY(work), lapack_int *ints,
        INT(ints_), lapack_int *info, size_t job_, size_t u_),
       (job, u, n, a, a_, w, work, work_, ints, ints_, info, job_, u_))
MATRIX(dsyevr_,
       (const char *job, const char *range, const char *u, INT(n), ARRAY(a), const double *low,
        const double *high, INT(first), INT(last), const double *tolerance, lapack_int *found,
        double *w, ARRAY(z), lapack_int *support, ARRAY(work), lapack_int *ints, INT(ints_),
        lapack_int *info, size_t job_, size_t range_, size_t u_),
       (job, range, u, n, a, a_, low, high, first, last, tolerance, found, w, z, z_, support, work,
        work_, ints, ints_, info, job_, range_, u_))
/* clang-format on */
/* NOLINTEND(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name) */
