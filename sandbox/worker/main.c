/* ivplab-worker: forks one jailed child for each order of the server. See jail/jail.h. */
#include "sandbox/compile/compile.h"
#include "sandbox/worker/allocation.h"
#include "sandbox/worker/run.h"
#include "sandbox/worker/supervise.h"
#include "sandbox/worker/trial.h"

#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static bool tell_server(const void *packet, size_t size)
{
    return send(CONTROL_FD, packet, size, MSG_NOSIGNAL) == (ssize_t)size;
}

/* `scratch` is null for a run. */
static struct outcome carry_out(const struct jail *jail, const struct order *order,
                                struct task_files files, const struct scratch *scratch)
{
    pid_t child = jail_fork(jail, files.exchange, files.printed);
    if (child < 0)
        return (struct outcome){.start_errno = errno};
    if (child > 0)
        return supervise(child, order, scratch);
    allocation_tune();
    if (scratch)
        compile_child(jail,
                      &(struct compile_cell){scratch->path, order->memory_mb, order->cpu_seconds});
    run_child(jail);
}

static bool serve(const struct jail *jail, const struct order *order, struct task_files files)
{
    struct scratch scratch;
    bool has_scratch = false;
    struct outcome outcome = {0};
    if (files.exchange < 0)
        outcome.start_errno = EMFILE;
    else if (order->kind == ORDER_COMPILE && !(has_scratch = scratch_create(&scratch, jail)))
        outcome.start_errno = errno;
    else
        outcome = carry_out(jail, order, files, has_scratch ? &scratch : NULL);
    close(files.exchange);
    close(files.printed);
    bool told = tell_server(&outcome, sizeof outcome);
    return (!has_scratch || scratch_remove(&scratch)) && told;
}

int main(int argc, char **argv)
{
    int socket_type = 0;
    if (getsockopt(CONTROL_FD, SOL_SOCKET, SO_TYPE, &socket_type, &(socklen_t){sizeof(int)})) {
        fputs("This program is started by ivplab, and is of no use by itself.\n", stderr);
        return 2;
    }
    struct jail jail = {.namespaces = true, .landlock = true};
    for (int i = 1; i < argc; i++) {
        jail.namespaces = jail.namespaces && strcmp(argv[i], WITHOUT_NAMESPACES) != 0;
        jail.landlock = jail.landlock && strcmp(argv[i], WITHOUT_LANDLOCK) != 0;
    }
    run_prepare();
    struct greeting greeting = try_jail(&jail);
    malloc_trim(0); /* see allocation_tune */
    if (!supervise_prepare() || !tell_server(&greeting, sizeof greeting) || !greeting.can_run)
        return EXIT_FAILURE;

    struct order order;
    struct task_files files;
    while (control_receive_order(CONTROL_FD, &order, &files))
        if (order.kind != ORDER_CANCEL && !serve(&jail, &order, files))
            return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
