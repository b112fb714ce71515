/* The worker stands in for malloc and its kin, to see when they fail. User code seldom checks, and
 * would otherwise end as a puzzling crash rather than at the memory limit. */
#ifndef SANDBOX_WORKER_ALLOCATION_H
#define SANDBOX_WORKER_ALLOCATION_H

#include <stdbool.h>

/* Page faults are most of a short run. With no spare room atop the heap, calloc gets fresh pages
 * that it need not touch; and memory that is freed is kept for the next use. */
void allocation_tune(void);

/* From now on a failed allocation calls the handler, unless the worker's own code asked for it. */
void allocation_watch(void (*handler)(void));

bool allocation_has_failed(void);

#endif
