/* Makes fork wait for the calls of BLAS that are under way, and holds back new ones meanwhile.
 *
 * Beyond level 1, OpenBLAS takes its buffers under a mutex that it does not guard against fork. A
 * child that is born while another thread holds it hangs at its first such call.
 *
 * The same gate keeps the callers within OpenBLAS's buffers, however many threads Python has. */
#include "tools/lib/cli/blas_buffers.h"

#include <cblas.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static atomic_int calls;

static void close_gate_until(int most_calls)
{
    pthread_mutex_lock(&gate);
    while (calls > most_calls)
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
}

static void enter(void)
{
    close_gate_until(BLAS_MAX_CALLERS - 1);
    calls++;
    pthread_mutex_unlock(&gate);
}

static void close_gate(void)
{
    close_gate_until(0);
}

static void open_gate(void)
{
    pthread_mutex_unlock(&gate);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(close_gate, open_gate, open_gate);
}

/* The Makefile has the linker send each of these functions' calls here. A test checks that none
 * is missing. */
#define GATED(name, parameters, arguments)                                                         \
    void real_##name parameters __asm__("__real_" #name);                                          \
    void gated_##name parameters __asm__("__wrap_" #name);                                         \
    void gated_##name parameters                                                                   \
    {                                                                                              \
        enter();                                                                                   \
        real_##name arguments;                                                                     \
        calls--;                                                                                   \
    }

/* Lower-case letters are numbers and options, and capitals are addresses. */
typedef blasint count;
typedef void *at;

GATED(cblas_dgemm,
      (int o, int s, int t, count m, count n, count k, double x, at A, count a, at B, count b,
       double y, at C, count c),
      (o, s, t, m, n, k, x, A, a, B, b, y, C, c))
GATED(cblas_sgemm,
      (int o, int s, int t, count m, count n, count k, float x, at A, count a, at B, count b,
       float y, at C, count c),
      (o, s, t, m, n, k, x, A, a, B, b, y, C, c))
GATED(cblas_dgemv,
      (int o, int t, count m, count n, double x, at A, count a, at B, count b, double y, at C,
       count c),
      (o, t, m, n, x, A, a, B, b, y, C, c))
GATED(cblas_sgemv,
      (int o, int t, count m, count n, float x, at A, count a, at B, count b, float y, at C,
       count c),
      (o, t, m, n, x, A, a, B, b, y, C, c))
GATED(cblas_dger, (int o, count m, count n, double x, at A, count a, at B, count b, at C, count c),
      (o, m, n, x, A, a, B, b, C, c))
GATED(cblas_sger, (int o, count m, count n, float x, at A, count a, at B, count b, at C, count c),
      (o, m, n, x, A, a, B, b, C, c))
GATED(cblas_dsymm,
      (int o, int s, int u, count m, count n, double x, at A, count a, at B, count b, double y,
       at C, count c),
      (o, s, u, m, n, x, A, a, B, b, y, C, c))
GATED(cblas_dsymv,
      (int o, int u, count n, double x, at A, count a, at B, count b, double y, at C, count c),
      (o, u, n, x, A, a, B, b, y, C, c))
GATED(cblas_dsyr, (int o, int u, count n, double x, at A, count a, at B, count b),
      (o, u, n, x, A, a, B, b))
GATED(cblas_dsyr2, (int o, int u, count n, double x, at A, count a, at B, count b, at C, count c),
      (o, u, n, x, A, a, B, b, C, c))
GATED(cblas_dsyrk,
      (int o, int u, int t, count n, count k, double x, at A, count a, double y, at C, count c),
      (o, u, t, n, k, x, A, a, y, C, c))
GATED(cblas_dsyr2k,
      (int o, int u, int t, count n, count k, double x, at A, count a, at B, count b, double y,
       at C, count c),
      (o, u, t, n, k, x, A, a, B, b, y, C, c))
GATED(cblas_dtrmm,
      (int o, int s, int u, int t, int d, count m, count n, double x, at A, count a, at B, count b),
      (o, s, u, t, d, m, n, x, A, a, B, b))
GATED(cblas_dtrsm,
      (int o, int s, int u, int t, int d, count m, count n, double x, at A, count a, at B, count b),
      (o, s, u, t, d, m, n, x, A, a, B, b))
GATED(cblas_dtrsv, (int o, int u, int t, int d, count n, at A, count a, at B, count b),
      (o, u, t, d, n, A, a, B, b))

/* Fortran takes the lengths of its strings last. */
GATED(dpotrf_, (at A, at B, at C, at D, at E, size_t a), (A, B, C, D, E, a))
GATED(dpotri_, (at A, at B, at C, at D, at E, size_t a), (A, B, C, D, E, a))
GATED(dgeqrf_, (at A, at B, at C, at D, at E, at F, at G, at H), (A, B, C, D, E, F, G, H))
GATED(dorgqr_, (at A, at B, at C, at D, at E, at F, at G, at H, at J), (A, B, C, D, E, F, G, H, J))
GATED(dsyevd_,
      (at A, at B, at C, at D, at E, at F, at G, at H, at J, at K, at L, size_t a, size_t b),
      (A, B, C, D, E, F, G, H, J, K, L, a, b))
GATED(dsyevr_,
      (at A, at B, at C, at D, at E, at F, at G, at H, at J, at K, at L, at M, at N, at O, at P,
       at Q, at R, at S, at T, at U, at V, size_t a, size_t b, size_t c),
      (A, B, C, D, E, F, G, H, J, K, L, M, N, O, P, Q, R, S, T, U, V, a, b, c))
