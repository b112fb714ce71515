/* Turns the fields of a call into a job. Failures and warnings go to call->request.
 * A source that is not UTF-8 is replaced in the fields by its decoded text. */
#ifndef SERVER_OPERATIONS_JOB_READER_H
#define SERVER_OPERATIONS_JOB_READER_H

#include "server/service.h"
#include "solvers/solver_info.h"

/* Checks the fields' names, and starts a job with the operation's defaults and `compiler`. */
bool job_begin(struct call *call, enum operation operation, struct job *job);

/* problem or source, language and params. *builtin is null for a source. */
bool job_read_problem(struct call *call, struct job *job, const struct builtin **builtin);

/* solver or solver_source. */
bool job_read_solver(struct call *call, struct job *job);

/* max_steps and repeats. */
bool job_read_effort(struct call *call, struct job *job);

/* rtol, atol, h0, hmax and h. */
bool job_read_steps(struct call *call, struct job *job);

/* Fails with unsupported_solver and the nearest name. */
const struct solver_info *job_find_solver(const char *name, const char *field,
                                          struct failure *failure);

#endif
