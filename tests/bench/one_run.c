/* Solves one problem with auto in a process of its own, and prints the cost as JSON.
 * Usage: one_run BUILTIN|periodic PARAMETER VALUE */
#include "problems/catalogue.h"
#include "solvers/solve.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Unlike getrusage, this knows nothing of the process that started the program. */
static long peak_kb(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    long kb = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kb = strtol(line + 6, NULL, 10);
    if (status)
        fclose(status);
    return kb;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    const struct builtin *builtin = catalogue_find(argv[1]);
    struct param_value param = {.value = strtod(argv[3], NULL)};
    snprintf(param.name, sizeof param.name, "%s", argv[2]);
    struct load_request load = {builtin ? builtin->prob : prob, .param_count = 1, .params = &param};

    struct arena arena = {0};
    struct problem problem;
    struct solve_request request = {&problem, .options = solve_defaults()};
    request.options.plot_count = 0;
    struct solve_result result = {0};
    long start_kb = peak_kb();
    if (problem_load(&load, &arena, &problem, &result.failure))
        solve_problem(&request, &arena, &result);
    if (result.failure.code) {
        fprintf(stderr, "%s: %s\n", argv[1], result.failure.message);
        return EXIT_FAILURE;
    }
    printf("{\"neqn\": %d, \"method\": \"%s\", \"seconds\": %g, \"steps\": %ld, \"kb\": %ld}\n",
           result.neqn, result.method, result.stats.cpu_seconds, result.stats.steps,
           peak_kb() - start_kb);
    return EXIT_SUCCESS;
}
