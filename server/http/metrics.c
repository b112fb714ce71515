#include "server/http/metrics.h"

#include "server/formats/json_values.h"

#include <stdio.h>

static const double BUCKET_SECONDS[] = {0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60};
enum { BUCKETS = G_N_ELEMENTS(BUCKET_SECONDS) };

struct metrics {
    GMutex lock;
    GHashTable *requests, *runs; /* from labels to a long */
    long within[BUCKETS], request_count;
    double request_seconds;
    double start_time;
};

struct metrics *metrics_new(void)
{
    struct metrics *metrics = g_new0(struct metrics, 1);
    g_mutex_init(&metrics->lock);
    metrics->requests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    metrics->runs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    metrics->start_time = (double)g_get_real_time() / G_USEC_PER_SEC;
    return metrics;
}

void metrics_free(struct metrics *metrics)
{
    g_hash_table_unref(metrics->requests);
    g_hash_table_unref(metrics->runs);
    g_mutex_clear(&metrics->lock);
    g_free(metrics);
}

static void increment(GHashTable *counters, const char *labels)
{
    long *count = g_hash_table_lookup(counters, labels);
    if (!count) {
        count = g_new0(long, 1);
        g_hash_table_insert(counters, g_strdup(labels), count);
    }
    ++*count;
}

void metrics_count_request(struct metrics *metrics, const char *route, unsigned status,
                           double seconds)
{
    char labels[96];
    snprintf(labels, sizeof labels, "route=\"%s\",status=\"%u\"", route, status);
    g_mutex_lock(&metrics->lock);
    increment(metrics->requests, labels);
    for (int i = 0; i < BUCKETS; i++)
        metrics->within[i] += seconds <= BUCKET_SECONDS[i];
    metrics->request_count++;
    metrics->request_seconds += seconds;
    g_mutex_unlock(&metrics->lock);
}

void metrics_count_run(struct metrics *metrics, const json_t *result)
{
    char labels[96];
    const char *code = text_at(result, "error.code");
    snprintf(labels, sizeof labels, "status=\"%s\",code=\"%s\"", text_at(result, "status"),
             *code ? code : "none");
    g_mutex_lock(&metrics->lock);
    increment(metrics->runs, labels);
    g_mutex_unlock(&metrics->lock);
}

static void declare(GString *out, const char *name, const char *type, const char *help)
{
    g_string_append_printf(out, "# HELP ivplab_%s %s\n# TYPE ivplab_%s %s\n", name, help, name,
                           type);
}

static void write_value(GString *out, const char *name, const char *help, double value)
{
    declare(out, name, g_str_has_suffix(name, "_total") ? "counter" : "gauge", help);
    g_string_append_printf(out, "ivplab_%s %.15g\n", name, value);
}

static void write_counters(GString *out, const char *name, const char *help, GHashTable *counters)
{
    declare(out, name, "counter", help);
    GHashTableIter iterator;
    void *labels = NULL, *count = NULL;
    g_hash_table_iter_init(&iterator, counters);
    while (g_hash_table_iter_next(&iterator, &labels, &count))
        g_string_append_printf(out, "ivplab_%s{%s} %ld\n", name, (char *)labels, *(long *)count);
}

static void write_histogram(GString *out, const struct metrics *metrics)
{
    static const char name[] = "request_duration_seconds";
    declare(out, name, "histogram", "Time from a request's first line to its answer's end.");
    for (int i = 0; i < BUCKETS; i++)
        g_string_append_printf(out, "ivplab_%s_bucket{le=\"%g\"} %ld\n", name, BUCKET_SECONDS[i],
                               metrics->within[i]);
    g_string_append_printf(out,
                           "ivplab_%s_bucket{le=\"+Inf\"} %ld\nivplab_%s_sum %.6f\n"
                           "ivplab_%s_count %ld\n",
                           name, metrics->request_count, name, metrics->request_seconds, name,
                           metrics->request_count);
}

void metrics_write(struct metrics *metrics, struct service *service, struct client_counts clients,
                   GString *out)
{
    g_mutex_lock(&metrics->lock);
    write_counters(out, "requests_total", "Requests by route and HTTP status.", metrics->requests);
    write_counters(out, "runs_total", "Runs by status and error code.", metrics->runs);
    write_histogram(out, metrics);
    g_mutex_unlock(&metrics->lock);

    struct pool_status pool = pool_status(service->pool);
    write_value(out, "workers", "Jobs that can run at once.", pool.workers);
    write_value(out, "workers_busy", "Jobs that are running.", pool.busy);
    write_value(out, "jobs_queued", "Jobs that wait for a worker.", pool.queued);
    write_value(out, "jobs_total", "Jobs given to workers.", (double)pool.jobs);
    write_value(out, "worker_restarts_total", "Workers replaced.", (double)pool.worker_restarts);
    write_value(out, "cache_hits_total", "Compilations saved.", (double)pool.cache_hits);
    write_value(out, "connections", "Open connections.", clients.open);
    write_value(out, "slow_clients_total", "Clients dropped as slow.", (double)clients.timed_out);
    write_value(out, "start_time_seconds", "When the server started.", metrics->start_time);
    struct failure failure;
    struct store *store = service_store(service, &failure);
    write_value(out, "store_bytes", "What uploads and saved runs take.",
                store ? (double)store_used_bytes(store) : 0);
    write_value(out, "store_quota_bytes", "What they may take.",
                (double)((uint64_t)service->settings.store_mb << 20));
}
