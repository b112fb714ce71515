/* Failures and warnings as values. Their codes appear in the JSON and never change. */
#ifndef BASE_FAILURE_H
#define BASE_FAILURE_H

#include <stdbool.h>

#define FAILURE_CODES(X)                                                                           \
    X(FAIL_NONE, "none")                                                                           \
    /* The request. */                                                                             \
    X(FAIL_BAD_REQUEST, "bad_request")                                                             \
    X(FAIL_UNKNOWN_PROBLEM, "unknown_problem")                                                     \
    X(FAIL_UNSUPPORTED_SOLVER, "unsupported_solver")                                               \
    X(FAIL_NOT_FOUND, "not_found")                                                                 \
    X(FAIL_TOO_LARGE, "too_large")                                                                 \
    X(FAIL_UNAUTHORIZED, "unauthorized")                                                           \
    X(FAIL_FORBIDDEN, "forbidden")                                                                 \
    /* The user's file. */                                                                         \
    X(FAIL_COMPILE_ERROR, "compile_error")                                                         \
    X(FAIL_INVALID_PROBLEM, "invalid_problem")                                                     \
    /* The integration. */                                                                         \
    X(FAIL_STEP_TOO_SMALL, "step_too_small")                                                       \
    X(FAIL_MAX_STEPS, "max_steps")                                                                 \
    X(FAIL_NOT_FINITE, "not_finite")                                                               \
    X(FAIL_INCONSISTENT, "inconsistent")                                                           \
    X(FAIL_SINGULAR_MATRIX, "singular_matrix")                                                     \
    X(FAIL_NO_CONVERGENCE, "no_convergence")                                                       \
    X(FAIL_SOLVER_FAILED, "solver_failed")                                                         \
    /* The job's process. */                                                                       \
    X(FAIL_CRASHED, "crashed")                                                                     \
    X(FAIL_STOPPED, "stopped")                                                                     \
    X(FAIL_TIME_LIMIT, "time_limit")                                                               \
    X(FAIL_MEMORY_LIMIT, "memory_limit")                                                           \
    X(FAIL_FORBIDDEN_CALL, "forbidden_call")                                                       \
    /* The service. */                                                                             \
    X(FAIL_CANCELLED, "cancelled")                                                                 \
    X(FAIL_BUSY, "busy")                                                                           \
    X(FAIL_UNAVAILABLE, "unavailable")                                                             \
    X(FAIL_STORAGE_FULL, "storage_full")                                                           \
    X(FAIL_INTERNAL, "internal")

enum failure_code {
#define X(constant, name) constant,
    FAILURE_CODES(X)
#undef X
        FAILURE_CODE_COUNT
};

/* A zeroed failure means that nothing failed. */
struct failure {
    enum failure_code code;
    bool has_t;
    double t;
    int component;     /* from 1; 0 if none */
    char field[48];    /* the request's field at fault, or empty */
    char message[640]; /* the cause in the user's terms, and the next thing to try */
};

struct warning {
    char code[32];
    char message[480];
};

enum { MAX_WARNINGS = 16 };

struct warnings {
    int count;
    struct warning items[MAX_WARNINGS];
};

const char *failure_code_name(enum failure_code code);

/* Both replace *failure and return false, so that a check can end in `return fail(...)`. */
__attribute__((format(printf, 3, 4))) bool fail(struct failure *failure, enum failure_code code,
                                                const char *format, ...);
__attribute__((format(printf, 3, 4))) bool fail_field(struct failure *failure, const char *field,
                                                      const char *format, ...); /* bad_request */

/* Adds a warning, unless the same one is there already or the list is full. */
__attribute__((format(printf, 3, 4))) void warn_user(struct warnings *warnings, const char *code,
                                                     const char *format, ...);

#endif
