/* The operations that take one job. Each returns its answer, which may be an error. */
#ifndef SERVER_OPERATIONS_SINGLE_H
#define SERVER_OPERATIONS_SINGLE_H

#include "server/service.h"

json_t *operation_run(struct call *call);
json_t *operation_describe(struct call *call);
json_t *operation_upload(struct call *call);

/* The problem's file as the compilers would get it. It takes no job. */
json_t *operation_source(struct call *call);

/* Loads the job's problem, unless it is a built-in that is known already.
 * Returns null and fills *reply, or returns the error to answer with. */
json_t *describe_problem(struct call *call, const struct job *job, const struct builtin *builtin,
                         struct job_reply *reply);

#endif
