#include "sandbox/pool/worker.h"

#include "sandbox/wire/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { GREETING_MS = 30000, PARTING_MS = 1000, SILENCE_SECONDS = 10 };

bool has_hung_up(int watch_fd)
{
    return watch_fd >= 0 && poll(&(struct pollfd){watch_fd, POLLHUP, 0}, 1, 0) > 0;
}

bool fail_cancelled(struct failure *failure)
{
    return fail(failure, FAIL_CANCELLED, "The job was cancelled, since its client has gone.");
}

bool fail_no_resources(struct failure *failure, int error_number)
{
    return fail(failure, FAIL_UNAVAILABLE, "The server could not start the job (%s). Try again.",
                g_strerror(error_number));
}

char *worker_find_program(struct failure *failure)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = g_path_get_dirname(self ? self : "/");
    static const char *const places[] = {".", "../libexec/ivplab"};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        char *path = g_build_filename(folder, places[i], "ivplab-worker", NULL);
        if (access(path, X_OK) == 0)
            return path;
        g_free(path);
    }
    fail(failure, FAIL_UNAVAILABLE, "ivplab-worker is neither in %s nor in %s/%s.", folder, folder,
         places[1]);
    return NULL;
}

/* Debian's OpenBLAS is unsound on core types newer than Haswell. */
static char *openblas_setting(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return "OPENBLAS_CORETYPE=Haswell";
#endif
    return NULL;
}

/* The worker inherits its socket and nothing else. In a session of its own it is spared a
 * terminal's interrupt, so that running jobs can finish. Returns an error number. */
static int spawn(struct worker *worker, int its_socket)
{
    const struct worker_recipe *recipe = worker->recipe;
    char *arguments[4] = {"ivplab-worker"}, **next = arguments + 1;
    if (!recipe->namespaces)
        *next++ = WITHOUT_NAMESPACES;
    if (!recipe->landlock)
        *next = WITHOUT_LANDLOCK;
    char *environment[] = {"GFORTRAN_UNBUFFERED_PRECONNECTED=y", "GFORTRAN_ERROR_BACKTRACE=n",
                           "TZ=UTC0", openblas_setting(), NULL};

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    int error = posix_spawn_file_actions_adddup2(&files, its_socket, CONTROL_FD);
    for (int fd = 0; fd < CONTROL_FD && !error; fd++)
        error =
            posix_spawn_file_actions_addopen(&files, fd, "/dev/null", fd ? O_WRONLY : O_RDONLY, 0);
    if (!error)
        error = posix_spawn_file_actions_addclosefrom_np(&files, CONTROL_FD + 1);

    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    if (!error)
        error =
            posix_spawn(&worker->pid, recipe->program, &files, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

static bool readable_within(int fd, int milliseconds)
{
    return TEMP_FAILURE_RETRY(poll(&(struct pollfd){fd, POLLIN, 0}, 1, milliseconds)) > 0;
}

static bool receive(int socket, void *packet, size_t size)
{
    errno = 0;
    return TEMP_FAILURE_RETRY(recv(socket, packet, size, 0)) == (ssize_t)size;
}

bool worker_start(struct worker *worker, struct greeting *greeting, struct failure *failure)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
        return fail_no_resources(failure, errno);
    int error = spawn(worker, ends[1]);
    close(ends[1]);
    if (error) {
        worker->pid = 0;
        close(ends[0]);
        return fail_no_resources(failure, error);
    }
    worker->socket = ends[0];
    if (!readable_within(worker->socket, GREETING_MS) ||
        !receive(worker->socket, greeting, sizeof *greeting))
        *greeting = (struct greeting){.reason = "ivplab-worker ended as it started."};
    if (greeting->can_run)
        return true;
    worker_stop(worker);
    return fail(failure, FAIL_UNAVAILABLE, "%s", greeting->reason);
}

void worker_stop(struct worker *worker)
{
    if (!worker->pid)
        return;
    /* It gets a moment to remove its scratch folder. */
    shutdown(worker->socket, SHUT_WR);
    poll(&(struct pollfd){worker->socket, POLLRDHUP, 0}, 1, PARTING_MS);
    kill(worker->pid, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(worker->pid, NULL, 0));
    close(worker->socket);
    worker->pid = 0;
}

/* If this fails, the next task tries again. */
static void replace(struct worker *worker)
{
    worker_stop(worker);
    worker->recipe->restarts++;
    worker_start(worker, &(struct greeting){0}, &(struct failure){0});
}

void worker_check(struct worker *worker)
{
    if (worker->pid && has_hung_up(worker->socket))
        replace(worker);
}

/* What a task prints, up to one byte beyond its limit. */
struct capture {
    int pipe[2];
    size_t limit;
    GString *text;
};

static bool capture_some(struct capture *capture)
{
    char chunk[16384];
    ssize_t count = read(capture->pipe[0], chunk, sizeof chunk);
    if (count > 0)
        g_string_append_len(capture->text, chunk,
                            MIN((size_t)count, capture->limit + 1 - capture->text->len));
    return count > 0;
}

enum attempt { ATTEMPT_ANSWERED, ATTEMPT_UNHEARD, ATTEMPT_LOST };

static enum attempt attempt(struct worker *worker, const struct task *task, struct capture *capture,
                            struct outcome *outcome)
{
    struct task_files files = {task->exchange, capture->pipe[1]};
    if (!control_send_order(worker->socket, &task->order, &files))
        return ATTEMPT_UNHEARD;
    double deadline =
        monotonic_seconds() + wall_seconds_for(task->order.cpu_seconds) + SILENCE_SECONDS;
    struct pollfd events[] = {
        {worker->socket, POLLIN, 0}, {capture->pipe[0], POLLIN, 0}, {task->watch_fd, POLLHUP, 0}};
    while (!events[0].revents) {
        if (monotonic_seconds() > deadline)
            return ATTEMPT_LOST;
        if (poll(events, G_N_ELEMENTS(events), 1000) <= 0)
            continue;
        if (events[1].revents)
            capture_some(capture);
        if (events[2].revents) {
            control_send_order(worker->socket, &(struct order){.kind = ORDER_CANCEL}, NULL);
            events[2].fd = -1;
        }
    }
    if (!receive(worker->socket, outcome, sizeof *outcome))
        /* A reset means that the worker died with the order unread. */
        return errno == ECONNRESET && events[2].fd == task->watch_fd ? ATTEMPT_UNHEARD
                                                                     : ATTEMPT_LOST;
    while (capture_some(capture))
        continue;
    return ATTEMPT_ANSWERED;
}

static bool obtain_outcome(struct worker *worker, const struct task *task, struct capture *capture,
                           struct outcome *outcome, struct failure *failure)
{
    enum attempt state = ATTEMPT_UNHEARD;
    for (int tries = 0; tries < 2 && state == ATTEMPT_UNHEARD; tries++) {
        if (!worker->pid && !worker_start(worker, &(struct greeting){0}, failure))
            return false;
        state = attempt(worker, task, capture, outcome);
        if (state != ATTEMPT_ANSWERED)
            replace(worker);
    }
    if (state != ATTEMPT_ANSWERED)
        return fail(failure, FAIL_UNAVAILABLE,
                    "The worker that had this job was killed, and has been replaced. Try again.");
    if (outcome->start_errno)
        return fail_no_resources(failure, outcome->start_errno);
    return outcome->intervention != INTERVENTION_CANCEL || fail_cancelled(failure);
}

bool worker_perform(struct worker *worker, const struct task *task, struct arena *arena,
                    struct task_result *result, struct failure *failure)
{
    *result = (struct task_result){.printed = ""};
    struct capture capture = {.limit = task->max_printed};
    if (pipe2(capture.pipe, O_CLOEXEC))
        return fail_no_resources(failure, errno);
    fcntl(capture.pipe[0], F_SETFL, O_NONBLOCK);
    capture.text = g_string_new(NULL);
    bool done = obtain_outcome(worker, task, &capture, &result->outcome, failure);
    close(capture.pipe[0]);
    close(capture.pipe[1]);

    result->printed_cut = capture.text->len > capture.limit;
    g_string_truncate(capture.text, capture.limit);
    repair_utf8(capture.text->str, capture.text->len);
    result->printed = arena_copy(arena, capture.text->str, capture.text->len + 1, 1);
    g_string_free(capture.text, true);
    if (done && !(result->reply = read_fully(task->exchange, arena, &result->reply_size)))
        return fail_no_resources(failure, errno);
    return done;
}
