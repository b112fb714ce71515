/* Results and errors as JSON. Every other format is made from these values. */
#ifndef SERVER_FORMATS_RESULT_JSON_H
#define SERVER_FORMATS_RESULT_JSON_H

#include "sandbox/job.h"
#include "server/request/typed.h"

/* What results call a solver that came as solver_source. */
#define UPLOADED_SOLVER "user"

/* The answer to a run, whatever its status. One that never started has the shape of an error,
 * unless it belongs to a series. */
json_t *result_json(const struct job *job, const struct job_reply *reply);

/* The status, with the error if any, the warnings, the compilations and the printing. */
json_t *outcome_json(const struct job_reply *reply);

/* The answer to a request that failed before any job. */
json_t *error_json(const struct request *request);

void result_add_warnings(json_t *answer, const struct warnings *warnings);

bool result_has_status(const json_t *answer, const char *status);

#endif
