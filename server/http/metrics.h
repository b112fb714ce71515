/* Counters for /metrics, in Prometheus's text format. No label ever holds a user's text. */
#ifndef SERVER_HTTP_METRICS_H
#define SERVER_HTTP_METRICS_H

#include "server/http/clients.h"
#include "server/service.h"

struct metrics *metrics_new(void);
void metrics_free(struct metrics *metrics);

void metrics_count_request(struct metrics *metrics, const char *route, unsigned status,
                           double seconds);

/* Takes the answer to a run, or one run of a series. */
void metrics_count_run(struct metrics *metrics, const json_t *result);

void metrics_write(struct metrics *metrics, struct service *service, struct client_counts clients,
                   GString *out);

#endif
