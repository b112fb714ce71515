#include "sandbox/wire/control.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

union rights {
    struct cmsghdr header;
    char space[CMSG_SPACE(sizeof(struct task_files))];
};

bool control_send_order(int socket, const struct order *order, const struct task_files *files)
{
    struct iovec data = {(void *)order, sizeof *order};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};
    union rights rights = {.space = {0}};
    if (files) {
        rights.header.cmsg_len = CMSG_LEN(sizeof *files);
        rights.header.cmsg_level = SOL_SOCKET;
        rights.header.cmsg_type = SCM_RIGHTS;
        memcpy(rights.space + CMSG_LEN(0), files, sizeof *files);
        message.msg_control = &rights;
        message.msg_controllen = sizeof rights;
    }
    return TEMP_FAILURE_RETRY(sendmsg(socket, &message, MSG_NOSIGNAL)) == sizeof *order;
}

bool control_receive_order(int socket, struct order *order, struct task_files *files)
{
    struct iovec data = {order, sizeof *order};
    union rights rights = {.space = {0}};
    struct msghdr message = {
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = &rights, .msg_controllen = sizeof rights};
    *files = (struct task_files){-1, -1};
    /* A worker that is killed while it waits in recvmsg could still take an order to its grave. */
    poll(&(struct pollfd){socket, POLLIN, 0}, 1, -1);
    if (TEMP_FAILURE_RETRY(recvmsg(socket, &message, 0)) != sizeof *order)
        return false;
    if (rights.header.cmsg_len == CMSG_LEN(sizeof *files))
        memcpy(files, rights.space + CMSG_LEN(0), sizeof *files);
    return true;
}

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
