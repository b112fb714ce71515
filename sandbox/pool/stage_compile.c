#include "sandbox/pool/stages.h"

#include "sandbox/jail/jail.h"

#include <errno.h>
#include <glib.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_PASSED_WARNINGS = 4 };

static bool perform(const struct assignment *assignment, const struct compile_task *compile,
                    struct task_result *result, struct failure *failure)
{
    const struct job_limits *limits = assignment->limits;
    struct task task = {
        .order = {ORDER_COMPILE, limits->compile_memory_mb, limits->compile_seconds},
        .exchange = memfd_create("compile", MFD_CLOEXEC),
        .watch_fd = assignment->watch_fd};
    if (task.exchange < 0)
        return fail_no_resources(failure, errno);
    bool done = wire_write_compile_task(task.exchange, compile)
                    ? worker_perform(assignment->worker, &task, assignment->arena, result, failure)
                    : fail_no_resources(failure, errno);
    close(task.exchange);
    return done;
}

/* The child names the limit that it met, and the words are chosen here for every such case. */
static enum failure_code cause_of_silence(const struct outcome *outcome)
{
    if (outcome->intervention == INTERVENTION_SCRATCH)
        return FAIL_TOO_LARGE;
    bool killed = WIFSIGNALED(outcome->wait_status) && WTERMSIG(outcome->wait_status) == SIGKILL;
    return killed ? FAIL_TIME_LIMIT : FAIL_CRASHED;
}

static void explain_limit(const struct job_limits *limits, struct failure *failure)
{
    static const char advice[] = "Look for macros that expand without bound and for huge arrays "
                                 "with initial values, or make the file smaller.";
    if (failure->code == FAIL_TIME_LIMIT)
        fail(failure, FAIL_TIME_LIMIT, "Compiling took longer than the limit of %.3g s. %s",
             limits->compile_seconds, advice);
    else if (failure->code == FAIL_MEMORY_LIMIT && !failure->message[0])
        fail(failure, FAIL_MEMORY_LIMIT, "Compiling needed more than the limit of %d MB. %s",
             limits->compile_memory_mb, advice);
    else if (failure->code == FAIL_TOO_LARGE)
        fail(failure, FAIL_MEMORY_LIMIT,
             "Compiling wrote more than the limit of %d MB of files, or %d MB of code. %s",
             SCRATCH_MB, MAX_IMAGE_BYTES >> 20, advice);
    else if (failure->code == FAIL_CRASHED)
        fail(failure, FAIL_COMPILE_ERROR,
             "The compiler crashed on this file. Look for very deep nesting, and simplify it.");
}

static void compile_once(const struct assignment *assignment, const struct compile_task *task,
                         struct compile_reply *reply)
{
    *reply = (struct compile_reply){0};
    struct task_result result = {0};
    if (perform(assignment, task, &result, &reply->failure)) {
        if (result.outcome.wait_status != 0 ||
            !wire_decode_compile_reply(result.reply, result.reply_size, assignment->arena, reply))
            *reply = (struct compile_reply){.failure.code = cause_of_silence(&result.outcome)};
        explain_limit(assignment->limits, &reply->failure);
    }
    assignment->reply->cpu_seconds += result.outcome.cpu_seconds;
    reply->image.language = task->source.language;
    reply->image.compiler = task->compiler;
}

static struct diagnostic first_error(const struct compile_reply *reply)
{
    for (int i = 0; i < reply->diagnostic_count; i++)
        if (reply->diagnostics[i].severity == SEVERITY_ERROR)
            return reply->diagnostics[i];
    return (struct diagnostic){.message = "it gave up"};
}

/* Only a fault in the text leads to the other compiler, never a limit: the route must not depend
 * on the load of the machine. */
static void compile_by_route(const struct assignment *assignment, struct compile_task task,
                             struct compilation *compilation)
{
    *compilation = (struct compilation){0};
    if (task.compiler == COMPILER_TCC && task.source.language == LANGUAGE_FORTRAN_FREE) {
        compilation->fallback_reason = (struct diagnostic){.message = "it is in free form"};
    } else if (task.compiler == COMPILER_TCC) {
        compile_once(assignment, &task, &compilation->reply);
        if (compilation->reply.failure.code != FAIL_COMPILE_ERROR)
            return;
        compilation->fallback_reason = first_error(&compilation->reply);
    }
    task.compiler = COMPILER_GCC;
    compile_once(assignment, &task, &compilation->reply);
}

/* Returns whether the cache had it. */
static bool obtain(const struct assignment *assignment, const struct compile_task *task,
                   struct compilation *compilation)
{
    struct cache_key key = cache_key_of(task);
    enum cache_answer answer = CACHE_PENDING;
    while (answer == CACHE_PENDING) {
        if (has_hung_up(assignment->watch_fd)) {
            *compilation = (struct compilation){0};
            return fail_cancelled(&compilation->reply.failure);
        }
        answer = cache_claim(assignment->cache, &key, assignment->arena, compilation);
    }
    if (answer == CACHE_MISS) {
        compile_by_route(assignment, *task, compilation);
        cache_settle(assignment->cache, &key, compilation);
    }
    return answer == CACHE_HIT;
}

static void warn_of(struct warnings *warnings, const char *code, const char *lead,
                    const struct diagnostic *diagnostic)
{
    char place[32] = "";
    if (diagnostic->line)
        snprintf(place, sizeof place, " (line %d)", diagnostic->line);
    warn_user(warnings, code, "%s%s: %s.", lead, place, diagnostic->message);
}

static void pass_on_warnings(const struct compile_task *task, const struct compilation *compilation,
                             struct warnings *warnings)
{
    const char *role = task->is_solver ? "solver" : "problem";
    bool is_c = task->source.language == LANGUAGE_C;
    char lead[120];
    if (compilation->fallback_reason.message[0]) {
        snprintf(lead, sizeof lead, "The %s was compiled with %s, since %s could not take it", role,
                 is_c ? "gcc" : "gfortran", is_c ? "tcc" : "f2c");
        warn_of(warnings, "compiler_fallback", lead, &compilation->fallback_reason);
    }
    snprintf(lead, sizeof lead, "The compiler warns of the %s", role);
    const struct compile_reply *reply = &compilation->reply;
    for (int i = 0, passed = 0; i < reply->diagnostic_count && passed < MAX_PASSED_WARNINGS; i++)
        if (reply->diagnostics[i].severity == SEVERITY_WARNING) {
            warn_of(warnings, "compiler_warning", lead, &reply->diagnostics[i]);
            passed++;
        }
}

bool stage_compile(const struct assignment *assignment, bool is_solver, struct image *image)
{
    const struct job *job = assignment->job;
    struct job_reply *reply = assignment->reply;
    struct compile_task task = {is_solver ? job->solver : job->problem, job->compiler, is_solver};
    *image = (struct image){0};
    if (task.source.size == 0)
        return true;

    double start = monotonic_seconds();
    struct compilation compilation;
    bool cached = obtain(assignment, &task, &compilation);
    const struct compile_reply *compiled = &compilation.reply;
    *(is_solver ? &reply->solver_compile : &reply->problem_compile) = (struct compile_report){
        .attempted = true,
        .language = task.source.language,
        .compiler = compiled->image.compiler,
        .cached = cached,
        .seconds = monotonic_seconds() - start,
        .diagnostic_count = compiled->diagnostic_count,
        .diagnostics = arena_copy(assignment->arena, compiled->diagnostics,
                                  compiled->diagnostic_count, sizeof(struct diagnostic))};
    if (compiled->failure.code != FAIL_NONE) {
        struct failure *failure = &reply->result.failure;
        *failure = compiled->failure;
        g_strlcpy(failure->field, is_solver ? "solver_source" : "source", sizeof failure->field);
        return false;
    }
    pass_on_warnings(&task, &compilation, &reply->result.warnings);
    *image = compiled->image;
    return true;
}
