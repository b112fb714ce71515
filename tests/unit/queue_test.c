/* The order in which waiting jobs get a worker. */
#include "sandbox/pool/queue.h"

#include <glib.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/unit/support/check.h"

static struct queue *queue;
static char served[32];
static atomic_int refused;

/* A capital letter is a client's single run, and the small letter a job of its series. */
struct caller {
    char letter;
    int watch_fd;
    struct failure failure;
    GThread *thread;
};

static void *call(void *data)
{
    struct caller *caller = data;
    struct job_ticket ticket = {g_ascii_toupper(caller->letter), caller->watch_fd};
    int slot = queue_acquire(queue, ticket, g_ascii_islower(caller->letter), &caller->failure);
    if (slot < 0) {
        refused++;
        return NULL;
    }
    served[strlen(served)] = caller->letter;
    queue_release(queue, slot);
    return NULL;
}

static void occupy_only_slot(int max_waiting)
{
    queue = queue_new(1, max_waiting);
    memset(served, 0, sizeof served);
    refused = 0;
    assert_true(queue_try_acquire(queue, 0));
    assert_false(queue_try_acquire(queue, 0));
}

static void arrive(struct caller *caller, int arrived_before)
{
    caller->thread = g_thread_new("caller", call, caller);
    while (queue_load(queue).waiting + refused <= arrived_before)
        g_usleep(200);
}

static const char *order_of(const char *arrivals, int max_waiting)
{
    occupy_only_slot(max_waiting);
    struct caller callers[sizeof served];
    int count = (int)strlen(arrivals);
    for (int i = 0; i < count; i++) {
        callers[i] = (struct caller){.letter = arrivals[i], .watch_fd = -1};
        arrive(&callers[i], i);
    }
    queue_release(queue, 0);
    int busy = 0;
    for (int i = 0; i < count; i++) {
        g_thread_join(callers[i].thread);
        busy += callers[i].failure.code == FAIL_BUSY;
    }
    assert_int_equal(busy, count - strlen(served));
    queue_close(queue);
    return served;
}

static void clients_take_turns(void **state)
{
    assert_string_equal(order_of("AAAABBC", 20), "ABCABAA");
}

static void single_runs_pass_a_series_but_do_not_starve_it(void **state)
{
    assert_string_equal(order_of("aaaaaabAB", 20), "ABabaaaaa");
    assert_string_equal(order_of("bAAAAAAA", 20), "AAAAbAAA");
}

static void a_full_queue_refuses_the_greediest_client(void **state)
{
    assert_string_equal(order_of("AAAAAABC", 4), "ABCA");
    assert_string_equal(order_of("AAAABBBB", 4), "ABAB");
    assert_string_equal(order_of("ABC", 2), "AB");
    assert_string_equal(order_of("A", 0), "");
}

static void a_client_that_hangs_up_leaves_the_queue(void **state)
{
    occupy_only_slot(4);
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    struct caller caller = {.letter = 'A', .watch_fd = ends[0]};
    arrive(&caller, 0);
    close(ends[1]);
    g_thread_join(caller.thread);
    close(ends[0]);
    assert_int_equal(caller.failure.code, FAIL_CANCELLED);
    assert_int_equal(queue_load(queue).waiting, 0);
    queue_release(queue, 0);
    assert_int_equal(queue_load(queue).busy, 0);
    queue_close(queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clients_take_turns),
        cmocka_unit_test(single_runs_pass_a_series_but_do_not_starve_it),
        cmocka_unit_test(a_full_queue_refuses_the_greediest_client),
        cmocka_unit_test(a_client_that_hangs_up_leaves_the_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
