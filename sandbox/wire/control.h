/* The packets between the server and a worker. They hold nothing of a job, whose data passes the
 * worker by as descriptors: so no child can find an earlier job in the memory that it inherits. */
#ifndef SANDBOX_WIRE_CONTROL_H
#define SANDBOX_WIRE_CONTROL_H

#include <stdbool.h>

enum { CONTROL_FD = 3 }; /* a worker's end of its socket */

#define WITHOUT_NAMESPACES "--without-namespaces"
#define WITHOUT_LANDLOCK "--without-landlock"

/* A worker's first packet, once it has tried its jail. */
struct greeting {
    bool can_run, can_compile;
    bool landlock, namespaces, unprivileged_user;
    char reason[240]; /* why it cannot */
};

enum order_kind { ORDER_RUN, ORDER_COMPILE, ORDER_CANCEL };

struct order {
    enum order_kind kind;
    int memory_mb;
    double cpu_seconds;
};

/* They come with every order but a cancellation. */
struct task_files {
    int exchange; /* a memory file that holds the task, and afterwards the reply */
    int printed;  /* a pipe for standard output and error */
};

enum intervention {
    INTERVENTION_NONE,
    INTERVENTION_CPU,
    INTERVENTION_WALL_CLOCK,
    INTERVENTION_SCRATCH,
    INTERVENTION_CANCEL
};

/* Sent when the task's processes are all gone. */
struct outcome {
    int start_errno; /* not 0 if the task could not be started */
    int wait_status;
    enum intervention intervention;
    double cpu_seconds;
};

/* The exit status of a child that crashed again while it reported a crash. */
enum { EXIT_DAMAGED = 113 };

/* The real time that a task may take, which allows for a busy machine. */
static inline double wall_seconds_for(double cpu_seconds)
{
    return 2 * cpu_seconds + 1;
}

/* `files` is null for a cancellation. */
bool control_send_order(int socket, const struct order *order, const struct task_files *files);

/* False once the server has gone. Files that did not arrive are -1. */
bool control_receive_order(int socket, struct order *order, struct task_files *files);

double monotonic_seconds(void);

#endif
