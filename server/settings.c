#include "server/settings.h"

#include "server/request/values.h"

#define AT(member) offsetof(struct settings, member)
#define TEXT(name, member, placeholder) name, FLAG_TEXT, false, AT(member), 0, 0, placeholder
#define COUNT(name, member, most) name, FLAG_COUNT, false, AT(member), 1, most, "N"
#define SECONDS(name, member) name, FLAG_SECONDS, false, AT(member), 0.001, 1e6, "S"
#define SERVE_TEXT(name, member, placeholder) name, FLAG_TEXT, true, AT(member), 0, 0, placeholder
#define SERVE_COUNT(name, member, most) name, FLAG_COUNT, true, AT(member), 1, most, "N"

const struct flag setting_flags[] = {
    {"port", FLAG_COUNT, true, AT(port), 0, 65535, "N", "The port; 0 picks a free one"},
    {SERVE_TEXT("bind", bind, "ADDRESS"), "The address to listen on (127.0.0.1)"},
    {TEXT("data-dir", data_dir, "DIR"), "For uploads and saved runs (~/.local/share/ivplab)"},
    {SERVE_TEXT("token-file", token_file, "FILE"), "Serve only clients that give this token"},
    {SERVE_TEXT("allowed-hosts", allowed_hosts, "A,B"), "Host names by which a proxy is reached"},
    {SERVE_TEXT("trusted-proxies", trusted_proxies, "A,B"),
     "Addresses whose X-Forwarded-For is believed"},
    {"no-uploads", FLAG_SWITCH, true, AT(no_uploads), 0, 0, "", "Serve built-in problems only"},
    {TEXT("disable-layers", pool.disabled_layers, "A,B"), "Do without namespaces or landlock"},
    {SERVE_COUNT("workers", pool.workers, 1024), "Jobs that run at once"},
    {SERVE_COUNT("max-queued", pool.max_queued, 1e5), "Jobs that wait"},
    {SERVE_COUNT("max-connections", max_connections, 1e5), "Open connections"},
    {SERVE_COUNT("max-client-connections", max_client_connections, 1e5),
     "Open connections of one address"},
    {"client-seconds", FLAG_SECONDS, true, AT(client_seconds), 0.1, 1e6, "S",
     "To send a request or take an answer, plus 1 s per 16 KiB"},
    {SERVE_COUNT("max-body-kb", max_body_kb, 1 << 18), "Size of a request"},
    {SERVE_COUNT("max-json-depth", max_json_depth, 100), "Nesting of a request"},
    {COUNT("max-source-kb", max_source_kb, 1 << 16), "Size of a source file"},
    {COUNT("store-mb", store_mb, 1e9), "Quota of the data directory"},
    {COUNT("cache-mb", pool.cache_mb, 1e6), "Memory for compiled files"},
    {SECONDS("cpu-seconds", pool.limits.cpu_seconds), "CPU time of a run"},
    {COUNT("memory-mb", pool.limits.memory_mb, 1e7), "Memory of a run"},
    {SECONDS("compile-seconds", pool.limits.compile_seconds), "Time of a compilation"},
    {COUNT("compile-memory-mb", pool.limits.compile_memory_mb, 1e7), "Memory of a compilation"},
    {COUNT("max-equations", pool.limits.max_equations, 1e8), "Equations of a problem"},
    {COUNT("max-restarts", pool.limits.max_restarts, 1e8), "Discontinuities of a problem"},
    {SERVE_COUNT("max-steps", max_steps, 2e9), "Steps of a run"},
    {COUNT("max-output-bytes", pool.limits.max_output_bytes, 1 << 24), "Printing that is kept"},
    {"max-plot-points", FLAG_COUNT, false, AT(max_plot_points), 16, 1e5, "N",
     "Points in a plotted series"},
    {COUNT("max-t-out", max_t_out, 1e6), "Times in t_out"},
    {COUNT("max-t-out-values", max_t_out_values, 1e8), "Times in t_out, times equations"},
    {COUNT("max-sweep-runs", max_sweep_runs, 1e5), "Runs of a sweep or a scorecard"},
    {SECONDS("sweep-seconds", sweep_seconds), "CPU time of a sweep"},
    {SECONDS("scorecard-seconds", scorecard_seconds), "CPU time of a scorecard"},
    {SECONDS("scorecard-run-seconds", scorecard_run_seconds), "CPU time of each of its runs"},
    {NULL, FLAG_TEXT, false, 0, 0, 0, NULL, NULL}};

struct settings settings_defaults(void)
{
    return (struct settings){.port = 8080,
                             .bind = "127.0.0.1",
                             .max_connections = 512,
                             .max_client_connections = 384,
                             .client_seconds = 30,
                             .max_body_kb = 4096,
                             .max_source_kb = 1024,
                             .max_json_depth = 8,
                             .store_mb = 1024,
                             .max_steps = (int)solve_defaults().max_steps,
                             .max_plot_points = solve_defaults().plot_points,
                             .max_t_out = 10000,
                             .max_t_out_values = 1000000,
                             .max_sweep_runs = 1000,
                             .sweep_seconds = 120,
                             .scorecard_seconds = 300,
                             .scorecard_run_seconds = 2,
                             .pool = pool_defaults()};
}

static bool read_number(const struct flag *flag, const char *text, double *number,
                        struct failure *failure)
{
    struct reading reading;
    if (!value_number(text, &reading))
        return fail_field(failure, flag->name, "--%s: \"%.60s\" %s.", flag->name, text,
                          reading.remark);
    *number = reading.value;
    bool whole = flag->type == FLAG_COUNT;
    if (*number < flag->least || *number > flag->most || (whole && *number != floor(*number)))
        return fail_field(failure, flag->name, "--%s must be a %snumber from %.15g to %.15g.",
                          flag->name, whole ? "whole " : "", flag->least, flag->most);
    return true;
}

bool settings_set(struct settings *settings, const struct flag *flag, const char *text,
                  struct failure *failure)
{
    void *member = (char *)settings + flag->offset;
    double number = 0;
    if (flag->type == FLAG_TEXT)
        *(const char **)member = text;
    else if (flag->type == FLAG_SWITCH)
        *(bool *)member = true;
    else if (!read_number(flag, text, &number, failure))
        return false;
    else if (flag->type == FLAG_COUNT)
        *(int *)member = (int)number;
    else
        *(double *)member = number;
    return true;
}

double settings_number(const struct settings *settings, const struct flag *flag)
{
    const void *member = (const char *)settings + flag->offset;
    return flag->type == FLAG_COUNT ? *(const int *)member : *(const double *)member;
}
