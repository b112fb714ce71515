/* What the operator can set, and the flags that do it. */
#ifndef SERVER_SETTINGS_H
#define SERVER_SETTINGS_H

#include "sandbox/pool.h"

#include <stddef.h>

struct settings {
    int port;
    const char *bind;
    const char *data_dir;        /* null: the user's data folder */
    const char *token_file;      /* or null */
    const char *allowed_hosts;   /* with commas between them; or null */
    const char *trusted_proxies; /* likewise */
    bool no_uploads;

    int max_connections, max_client_connections;
    double client_seconds;
    int max_body_kb, max_source_kb, max_json_depth;
    int store_mb;

    int max_steps, max_plot_points;
    int max_t_out, max_t_out_values;
    int max_sweep_runs;
    double sweep_seconds, scorecard_seconds, scorecard_run_seconds;

    struct pool_settings pool;
};

enum flag_type { FLAG_TEXT, FLAG_SWITCH, FLAG_COUNT, FLAG_SECONDS };

struct flag {
    const char *name; /* without its dashes */
    enum flag_type type;
    bool serve_only;
    size_t offset; /* in struct settings */
    double least, most;
    const char *placeholder, *meaning;
};

/* Ended by an entry whose name is null. */
extern const struct flag setting_flags[];

struct settings settings_defaults(void);

/* Keeps the pointer of a text. A switch ignores it. */
bool settings_set(struct settings *settings, const struct flag *flag, const char *text,
                  struct failure *failure);

/* The value of a count or of seconds. */
double settings_number(const struct settings *settings, const struct flag *flag);

#endif
