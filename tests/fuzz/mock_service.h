/* The real service on a pool without workers, whose replies the fuzzer chooses. */
#ifndef TESTS_FUZZ_MOCK_SERVICE_H
#define TESTS_FUZZ_MOCK_SERVICE_H

#include "server/service.h"

/* Without a reply, a job describes a small ODE or fails to solve it. */
void mock_call_begin(struct call *call, const struct job_reply *reply);

/* Carries out the operation, checks its answer in every format, and releases the request. */
void mock_call_finish(struct call *call, enum operation operation);

#endif
