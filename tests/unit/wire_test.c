/* The wire format: round trips, forged replies and seeded mutations. */
#include "sandbox/wire/wire.h"

#include <glib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/unit/support/check.h"

enum { NEQN = 3, POINTS = 700 }; /* enough points to pass the writer's buffer */

static struct arena arena;
static int exchange;

struct bytes {
    char *data;
    size_t size;
};

static int set_up(void **state)
{
    exchange = memfd_create("test", 0);
    return exchange < 0;
}

static int tear_down(void **state)
{
    arena_release(&arena);
    return close(exchange);
}

static struct bytes collect(bool written)
{
    assert_true(written);
    struct bytes bytes = {0};
    bytes.data = read_fully(exchange, &arena, &bytes.size);
    assert_non_null(bytes.data);
    assert_int_equal(ftruncate(exchange, 0) | lseek(exchange, 0, SEEK_SET), 0);
    return bytes;
}

static double *numbers(int count, uint64_t seed)
{
    double *values = ARENA_NEW(&arena, double, count);
    for (int i = 0; i < count; i++)
        values[i] = random_unit(&seed);
    return values;
}

static struct job_reply full_reply(int points)
{
    struct job_reply reply = {
        .has_info = true,
        .info = {.name = "tank",
                 .title = "Zürich ∂y/∂t",
                 .time_name = "s",
                 .type = IVP_DAE,
                 .neqn = NEQN,
                 .t0 = 1,
                 .tend = 2,
                 .ndisc = 4,
                 .nevents = 2,
                 .max_index = 2,
                 .mljac = 1,
                 .mujac = 2,
                 .mlmas = IVP_FULL,
                 .mumas = IVP_FULL,
                 .has_jacobian = true,
                 .ladder = {4, 8, 32, .h0 = 1e-3},
                 .param_count = 1,
                 .name_count = NEQN,
                 .plot_count = 1},
        .result = {.status = RUN_OK,
                   .solver = "auto",
                   .method = "radau",
                   .rtol = 1e-7,
                   .h0 = NAN,
                   .neqn = NEQN,
                   .t = 2,
                   .y = numbers(NEQN, 1),
                   .reference = numbers(NEQN, 2),
                   .scd = 6.5,
                   .mescd = 7.5,
                   .event_index = 2,
                   .stats = {9, 8, 7, 6, 5, 4, 0.25},
                   .repeats = 3,
                   .plot = {points, numbers(points, 3), 1, NULL, 2, numbers(2, 4), numbers(2, 5)},
                   .output = {2, numbers(2, 6), numbers(2 * NEQN, 7)},
                   .verification = {true, 5, 9, "two", "They agree."}}};
    reply.info.params =
        arena_copy(&arena, &(struct param_info){"N", "cells", 3, 4, 1, INFINITY, true}, 1,
                   sizeof(struct param_info));
    reply.info.names = arena_copy(&arena, (struct component_name[]){{"u"}, {"v"}, {"w"}}, NEQN,
                                  sizeof(struct component_name));
    reply.info.plot = arena_copy(&arena, &(int){3}, 1, sizeof(int));
    reply.result.digits = ARENA_NEW(&arena, struct component_digits, NEQN);
    reply.result.digits[2] = (struct component_digits){1, 2, 3, true};
    reply.result.plot.series = ARENA_NEW(&arena, struct plot_series, 1);
    *reply.result.plot.series = (struct plot_series){3, {"w"}, numbers(points, 8)};
    warn_user(&reply.result.warnings, "code", "Take care.");
    return reply;
}

static bool round_trip(const struct job_reply *sent, struct job_reply *got)
{
    struct bytes bytes = collect(wire_write_reply(exchange, sent));
    return wire_decode_reply(bytes.data, bytes.size, &arena, got);
}

static void a_reply_arrives_whole(void **state)
{
    struct job_reply sent = full_reply(POINTS), got;
    assert_true(round_trip(&sent, &got));
    const struct solve_result *a = &sent.result, *b = &got.result;
    assert_string_equal(got.info.title, sent.info.title);
    assert_string_equal(got.info.names[2].text, "w");
    assert_string_equal(got.info.params[0].meaning, "cells");
    assert_true(got.info.params[0].max == INFINITY && got.info.ladder.h0 == 1e-3);
    assert_true(got.info.mujac == 2 && got.info.mlmas == IVP_FULL && got.info.plot[0] == 3);
    assert_true(isnan(b->h0) && b->mescd == 7.5 && b->event_index == 2 && b->digits[2].in_scd);
    assert_memory_equal(b->y, a->y, NEQN * sizeof(double));
    assert_memory_equal(b->reference, a->reference, NEQN * sizeof(double));
    assert_memory_equal(&b->stats, &a->stats, sizeof a->stats);
    assert_memory_equal(b->plot.series[0].y, a->plot.series[0].y, POINTS * sizeof(double));
    assert_memory_equal(b->plot.step_h, a->plot.step_h, 2 * sizeof(double));
    assert_memory_equal(b->output.y, a->output.y, sizeof(double) * 2 * NEQN);
    assert_string_equal(b->warnings.items[0].message, "Take care.");
    assert_string_equal(b->verification.message, "They agree.");
    assert_string_equal(got.printed, "");
}

static void a_task_arrives_whole_and_without_stray_bytes(void **state)
{
    struct param_value param = {"mu\0secret", 5};
    struct run_task got, sent = {.job = {.kind = JOB_REFERENCE,
                                         .builtin = "hires\0secret",
                                         .param_count = 1,
                                         .params = &param,
                                         .options = solve_defaults(),
                                         .cpu_seconds = 3},
                                 .solver = {"a\0b", 3, LANGUAGE_FORTRAN_FREE, COMPILER_GCC},
                                 .max_restarts = 12};
    sent.job.options.t_out_count = POINTS;
    sent.job.options.t_out = numbers(POINTS, 1);
    struct bytes bytes = collect(wire_write_run_task(exchange, &sent));
    assert_null(memmem(bytes.data, bytes.size, "secret", 6));
    assert_true(wire_decode_run_task(bytes.data, bytes.size, &arena, &got));
    assert_string_equal(got.job.builtin, "hires");
    assert_true(got.job.kind == JOB_REFERENCE && got.job.params[0].value == 5);
    assert_true(got.job.options.plot_count == PLOT_DEFAULT && isnan(got.job.options.atol));
    assert_true(got.job.options.max_steps == 5000000 && got.max_restarts == 12);
    assert_memory_equal(got.job.options.t_out, sent.job.options.t_out, POINTS * sizeof(double));
    assert_true(got.problem.size == 0 && got.solver.language == LANGUAGE_FORTRAN_FREE);
    assert_memory_equal(got.solver.bytes, "a\0b", 3);
}

static void a_compilation_has_an_image_or_a_failure(void **state)
{
    for (int flags = 0; flags < 4; flags++) {
        struct compile_reply got,
            sent = {.failure.code = flags & 1 ? FAIL_COMPILE_ERROR : FAIL_NONE,
                    .diagnostic_count = 1,
                    .diagnostics = {{SEVERITY_WARNING, 7, "odd"}},
                    .image = {"ELF", flags & 2 ? 3 : 0}};
        struct bytes bytes = collect(wire_write_compile_reply(exchange, &sent));
        assert_int_equal(wire_decode_compile_reply(bytes.data, bytes.size, &arena, &got),
                         flags == 1 || flags == 2);
        assert_int_equal(got.diagnostics[0].line, 7);
    }
}

#define ASSERT_REFUSED(change)                                                                     \
    do {                                                                                           \
        struct job_reply reply = full_reply(4), got;                                               \
        change;                                                                                    \
        assert_false(round_trip(&reply, &got) && wire_reply_answers(&got, &task));                 \
    } while (0)

static void forged_replies_are_refused(void **state)
{
    struct run_task task = {.job = {.kind = JOB_RUN, .options.t_out_count = 2}, .max_equations = 3};
    struct job_reply honest = full_reply(4);
    assert_true(wire_reply_answers(&honest, &task));
    ASSERT_REFUSED(reply.has_info = false);
    ASSERT_REFUSED(reply.result.neqn = 2);
    ASSERT_REFUSED(reply.result.y[1] = NAN);
    ASSERT_REFUSED((reply.result.y = NULL, reply.result.digits = NULL));
    ASSERT_REFUSED(reply.result.status = RUN_FAILED);
    ASSERT_REFUSED(reply.result.failure.code = FAIL_CRASHED);
    ASSERT_REFUSED((reply.result.status = RUN_ERROR, reply.result.failure.code = FAIL_BUSY));
    ASSERT_REFUSED(reply.result.failure.component = 4);
    ASSERT_REFUSED(reply.result.event_index = 3);
    ASSERT_REFUSED(reply.result.stats.lu = -1);
    ASSERT_REFUSED(reply.result.plot.series[0].component = 0);
    ASSERT_REFUSED(reply.info.plot[0] = 4);
    ASSERT_REFUSED(reply.info.name_count = 2);
    ASSERT_REFUSED(reply.info.mljac = 3);
    ASSERT_REFUSED(reply.info.ladder.steps_per_decade = 0);
    ASSERT_REFUSED(reply = full_reply(5000));
    task.job.options.t_out_count = 1;
    assert_false(wire_reply_answers(&honest, &task));
}

static void every_truncation_and_extension_is_refused(void **state)
{
    struct job_reply reply = full_reply(4);
    struct bytes bytes = collect(wire_write_reply(exchange, &reply));
    for (size_t size = 0; size <= bytes.size + 1; size++) {
        char *exact = arena_copy(&arena, bytes.data, size, 1);
        assert_int_equal(wire_decode_reply(exact, size, &arena, &reply), size == bytes.size);
    }
}

static void mutated_replies_are_refused_or_sound(void **state)
{
    struct job_reply reply = full_reply(4);
    struct bytes original = collect(wire_write_reply(exchange, &reply));
    uint64_t seed = 1;
    int accepted = 0, trials = 5000;
    for (int trial = 0; trial < trials; trial++) {
        char *mutant = arena_copy(&arena, original.data, original.size, 1);
        for (int i = 0; i <= trial % 3; i++)
            mutant[(size_t)((random_unit(&seed) + 1) / 2 * original.size)] =
                (char)(127 * random_unit(&seed));
        if (!wire_decode_reply(mutant, original.size, &arena, &reply))
            continue;
        accepted++;
        assert_true(g_utf8_validate(reply.info.title, -1, NULL));
        assert_true(g_utf8_validate(reply.result.warnings.items[0].message, -1, NULL));
        /* Writing it again reads every array to its stated end. */
        assert_int_equal(collect(wire_write_reply(exchange, &reply)).size, original.size);
    }
    assert_in_range(accepted, trials / 10, trials * 9 / 10);
}

static void repair_agrees_with_glib_on_what_is_valid(void **state)
{
    static const unsigned char edges[] = {0,    'a',  0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf,
                                          0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5};
    int n = COUNT(edges);
    for (int code = 0; code < n * n * n * n; code++) {
        char text[4], repaired[4];
        for (int i = 0, rest = code; i < 4; i++, rest /= n)
            text[i] = repaired[i] = (char)edges[rest % n];
        repair_utf8(repaired, 4);
        assert_true(g_utf8_validate_len(repaired, 4, NULL));
        assert_int_equal(memcmp(text, repaired, 4) == 0, g_utf8_validate_len(text, 4, NULL));
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_reply_arrives_whole),
        TEST(a_task_arrives_whole_and_without_stray_bytes),
        TEST(a_compilation_has_an_image_or_a_failure),
        TEST(forged_replies_are_refused),
        TEST(every_truncation_and_extension_is_refused),
        TEST(mutated_replies_are_refused_or_sound),
        TEST(repair_agrees_with_glib_on_what_is_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
