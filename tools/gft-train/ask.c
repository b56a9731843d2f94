#include "tools/gft-train/ask.h"

#include "tools/lib/cli/message.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/socket.h>

static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;

/* Sends `from`, or if that is NULL receives into `to`. */
static bool transfer(int socket, const void *from, void *to, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t part =
            from ? send(socket, (const char *)from + done, size - done, MSG_NOSIGNAL)
                 : recv(socket, (char *)to + done, size - done, 0);
        if (part == 0 || (part < 0 && errno != EINTR))
            return false;
        done += part > 0 ? (size_t)part : 0;
    }
    return true;
}

static gft_answer find(void *context, const gft_train_class *fitted, double *matrix)
{
    const int socket = *(const int *)context;
    const size_t nodes = fitted->height * fitted->width, size = nodes * nodes * sizeof *matrix;
    char line[128], kind = 0;
    const int length = snprintf(line, sizeof line, "%s %d %zu %zu\n", fitted->family, fitted->index,
                                fitted->height, fitted->width);
    pthread_mutex_lock(&one_at_a_time);
    const bool ok = transfer(socket, line, NULL, (size_t)length) &&
                    transfer(socket, fitted->covariance, NULL, size) &&
                    transfer(socket, NULL, &kind, 1) && (kind == 'L' || kind == 'B') &&
                    transfer(socket, NULL, matrix, size);
    /* Or the other threads could wait for answers that never come. */
    if (!ok)
        shutdown(socket, SHUT_RDWR);
    pthread_mutex_unlock(&one_at_a_time);
    return !ok ? GFT_ANSWER_FAILED : kind == 'L' ? GFT_ANSWER_LAPLACIAN : GFT_ANSWER_BASIS;
}

bool ask_open(const int *descriptor, gft_own_transform *own)
{
    int type;
    if (getsockopt(*descriptor, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) != 0 ||
        type != SOCK_STREAM || fcntl(*descriptor, F_SETFD, FD_CLOEXEC) != 0)
        return cli_error("--ask", "descriptor %d is not an open stream socket", *descriptor);
    *own = (gft_own_transform){.find = find, .context = (void *)descriptor};
    /* Nothing tells whether the other side's method has changed, so no checkpoint may match. */
    return getentropy(&own->key, sizeof own->key) == 0 || cli_errno("--ask", "no random number");
}
