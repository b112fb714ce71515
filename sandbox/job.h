/* A job for the sandbox and its reply, as plain data. */
#ifndef SANDBOX_JOB_H
#define SANDBOX_JOB_H

#include "solvers/options.h"
#include "solvers/result.h"

#include <stddef.h>

enum language { LANGUAGE_C, LANGUAGE_FORTRAN_FIXED, LANGUAGE_FORTRAN_FREE };
enum compiler { COMPILER_TCC, COMPILER_GCC };

/* UTF-8 with LF line ends and no NUL. Absent if size is 0. */
struct source {
    const char *text;
    size_t size;
    enum language language;
};

enum job_kind {
    JOB_DESCRIBE, /* load the problem, and reply with its info alone */
    JOB_RUN,      /* solve_problem */
    JOB_REFERENCE /* solve_reference */
};

struct job {
    enum job_kind kind;
    char builtin[NAME_BYTES]; /* empty if the problem is a source */
    struct source problem, solver;
    enum compiler compiler;
    bool in_series; /* one of many with the same sources, which are compiled once for all */
    int param_count;
    struct param_value *params;
    struct solve_options options;
    double cpu_seconds; /* a limit below the pool's; 0 keeps the pool's */
};

enum severity { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE };

struct diagnostic {
    enum severity severity;
    int line; /* in the user's file; 0 if none */
    char message[240];
};

struct compile_report {
    bool attempted;
    enum language language;
    enum compiler compiler; /* the one that was used in the end */
    bool cached;
    double seconds;
    int diagnostic_count;
    struct diagnostic *diagnostics;
};

/* Sizes agree with each other, enums are in range, and all text is valid UTF-8 that ends in NUL. */
struct job_reply {
    struct solve_result result; /* its status, failure and warnings speak for the whole job */
    bool has_info;
    struct problem_info info;
    struct compile_report problem_compile, solver_compile;
    const char *printed; /* the program's standard output and error; never null */
    double cpu_seconds;  /* what the job cost in all, as the kernel counted it */
};

#endif
