/* What the server and a job's process tell each other, through a memory file that serves one task.
 * The decoders are pure functions of their bytes. When one fails, its output must not be used. */
#ifndef SANDBOX_WIRE_WIRE_H
#define SANDBOX_WIRE_WIRE_H

#include "base/arena.h"
#include "sandbox/job.h"

enum {
    MAX_MESSAGE_BYTES = 64 << 20,
    MAX_IMAGE_BYTES = 32 << 20,
    MAX_DIAGNOSTICS = 20,
};

struct compile_task {
    struct source source;
    enum compiler compiler;
    bool is_solver;
};

/* A compiled source, as a shared object. Absent if size is 0. */
struct image {
    const char *bytes;
    size_t size;
    enum language language;
    enum compiler compiler;
};

/* It has either a failure or an image. */
struct compile_reply {
    struct failure failure;
    int diagnostic_count;
    struct diagnostic diagnostics[MAX_DIAGNOSTICS];
    struct image image;
};

struct run_task {
    struct job job; /* its sources do not travel; its cpu_seconds is the limit in force */
    struct image problem, solver;
    int memory_mb, max_equations, max_restarts;
};

bool wire_write_compile_task(int fd, const struct compile_task *task);
bool wire_decode_compile_task(const void *bytes, size_t size, struct arena *arena,
                              struct compile_task *task);

bool wire_write_compile_reply(int fd, const struct compile_reply *reply);
bool wire_decode_compile_reply(const void *bytes, size_t size, struct arena *arena,
                               struct compile_reply *reply);

bool wire_write_run_task(int fd, const struct run_task *task);
bool wire_decode_run_task(const void *bytes, size_t size, struct arena *arena,
                          struct run_task *task);

/* Only the result and the info travel: the rest of a reply is not the job's to say. */
bool wire_write_reply(int fd, const struct job_reply *reply);
bool wire_decode_reply(const void *bytes, size_t size, struct arena *arena,
                       struct job_reply *reply);

/* A reply to the job that has nothing to tell yet. */
void wire_blank_reply(const struct job *job, struct job_reply *reply);

/* Whether a decoded reply is one that the task could have led to. */
bool wire_reply_answers(const struct job_reply *reply, const struct run_task *task);

/* Replaces NULs, and bytes that are not part of valid UTF-8, by question marks. */
void repair_utf8(char *text, size_t size);

bool write_fully(int fd, const void *bytes, size_t size);

/* A whole file, followed by a NUL. Null if it cannot be read or is above MAX_MESSAGE_BYTES. */
char *read_fully(int fd, struct arena *arena, size_t *size);

#endif
