#include "sandbox/pool/queue.h"

#include "sandbox/pool/worker.h"

#include <errno.h>
#include <glib.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { SERIES_DELAY_TURNS = 4, NO_SLOT = -1 };

/* It lives on the stack of the thread that waits. */
struct waiter {
    uint64_t client;
    bool in_series;
    long turn;
    int wake_fd;
    bool dismissed;
    int slot;
};

struct queue {
    GMutex lock;
    GCond changed;
    bool *taken;
    int slots, busy, max_waiting;
    int sleepers;       /* threads that will take the lock again */
    GPtrArray *waiters; /* in order of arrival */
    long turn;          /* the latest that was served */
    bool closing;
};

struct queue *queue_new(int slots, int max_waiting)
{
    struct queue *queue = g_new(struct queue, 1);
    *queue = (struct queue){.taken = g_new0(bool, slots),
                            .slots = slots,
                            .max_waiting = max_waiting,
                            .waiters = g_ptr_array_new()};
    g_mutex_init(&queue->lock);
    g_cond_init(&queue->changed);
    return queue;
}

static struct waiter *waiter_at(const struct queue *queue, guint i)
{
    return g_ptr_array_index(queue->waiters, i);
}

static void dismiss(struct queue *queue, struct waiter *waiter, int slot)
{
    g_ptr_array_remove(queue->waiters, waiter);
    waiter->dismissed = true;
    waiter->slot = slot;
    eventfd_write(waiter->wake_fd, 1);
}

void queue_close(struct queue *queue)
{
    g_mutex_lock(&queue->lock);
    queue->closing = true;
    while (queue->waiters->len)
        dismiss(queue, waiter_at(queue, 0), NO_SLOT);
    while (queue->busy || queue->sleepers)
        g_cond_wait(&queue->changed, &queue->lock);
    g_mutex_unlock(&queue->lock);
    g_mutex_clear(&queue->lock);
    g_cond_clear(&queue->changed);
    g_ptr_array_unref(queue->waiters);
    g_free(queue->taken);
    g_free(queue);
}

static bool take(struct queue *queue, int slot)
{
    if (queue->taken[slot])
        return false;
    queue->taken[slot] = true;
    queue->busy++;
    return true;
}

static int count_waiting(const struct queue *queue, uint64_t client)
{
    int count = 0;
    for (guint i = 0; i < queue->waiters->len; i++)
        count += waiter_at(queue, i)->client == client;
    return count;
}

static bool make_room_for(struct queue *queue, uint64_t client)
{
    if ((int)queue->waiters->len < queue->max_waiting)
        return true;
    struct waiter *loser = NULL;
    int most = count_waiting(queue, client) + 1;
    for (guint i = queue->waiters->len; i-- > 0 && most < queue->max_waiting;) {
        int count = count_waiting(queue, waiter_at(queue, i)->client);
        if (count > most) {
            most = count;
            loser = waiter_at(queue, i);
        }
    }
    if (loser)
        dismiss(queue, loser, NO_SLOT);
    return loser != NULL;
}

/* The next turn, or the one after the client's last waiting job of the same kind. */
static long turn_for(const struct queue *queue, const struct waiter *newcomer)
{
    long last = queue->turn;
    for (guint i = 0; i < queue->waiters->len; i++) {
        const struct waiter *other = waiter_at(queue, i);
        if (other->client == newcomer->client && other->in_series == newcomer->in_series)
            last = MAX(last, other->turn);
    }
    return last + 1;
}

static long rank(const struct waiter *waiter)
{
    return waiter->turn + (waiter->in_series ? SERIES_DELAY_TURNS : 0);
}

static bool fail_refused(const struct queue *queue, struct failure *failure)
{
    if (queue->closing)
        return fail(failure, FAIL_UNAVAILABLE, "The server is shutting down. Try again shortly.");
    return fail(failure, FAIL_BUSY,
                "All workers are busy and the queue of %d jobs is full. Try again shortly.",
                queue->max_waiting);
}

/* Called with the lock, which it gives up while it sleeps. */
static int wait_in_line(struct queue *queue, struct job_ticket ticket, bool in_series,
                        struct failure *failure)
{
    struct waiter waiter = {.client = ticket.client,
                            .in_series = in_series,
                            .wake_fd = eventfd(0, EFD_CLOEXEC),
                            .slot = NO_SLOT};
    if (waiter.wake_fd < 0) {
        fail_no_resources(failure, errno);
        return NO_SLOT;
    }
    waiter.turn = turn_for(queue, &waiter);
    g_ptr_array_add(queue->waiters, &waiter);
    queue->sleepers++;
    g_mutex_unlock(&queue->lock);

    struct pollfd events[] = {{waiter.wake_fd, POLLIN, 0}, {ticket.watch_fd, POLLHUP, 0}};
    TEMP_FAILURE_RETRY(poll(events, G_N_ELEMENTS(events), -1));

    g_mutex_lock(&queue->lock);
    queue->sleepers--;
    g_cond_signal(&queue->changed);
    close(waiter.wake_fd);
    if (!waiter.dismissed) {
        g_ptr_array_remove(queue->waiters, &waiter);
        fail_cancelled(failure);
    } else if (waiter.slot == NO_SLOT) {
        fail_refused(queue, failure);
    }
    return waiter.slot;
}

int queue_acquire(struct queue *queue, struct job_ticket ticket, bool in_series,
                  struct failure *failure)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&queue->lock);
    for (int slot = 0; slot < queue->slots && !queue->closing; slot++)
        if (take(queue, slot))
            return slot;
    if (!queue->closing && make_room_for(queue, ticket.client))
        return wait_in_line(queue, ticket, in_series, failure);
    fail_refused(queue, failure);
    return NO_SLOT;
}

bool queue_try_acquire(struct queue *queue, int slot)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&queue->lock);
    return take(queue, slot);
}

void queue_release(struct queue *queue, int slot)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&queue->lock);
    struct waiter *first = NULL;
    for (guint i = 0; i < queue->waiters->len; i++)
        if (!first || rank(waiter_at(queue, i)) < rank(first))
            first = waiter_at(queue, i);
    if (first) {
        queue->turn = MAX(queue->turn, first->turn);
        dismiss(queue, first, slot);
        return;
    }
    queue->taken[slot] = false;
    queue->busy--;
    g_cond_signal(&queue->changed);
}

struct queue_load queue_load(struct queue *queue)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&queue->lock);
    return (struct queue_load){queue->busy, (int)queue->waiters->len};
}
