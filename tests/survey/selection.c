#include "tests/survey/selection.h"

#include <err.h>
#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEFAULT_CPU_SECONDS = 15, LARGEST_NUMBER = 10000 };

static int whole_number(const char *option, const char *text)
{
    char *end = NULL;
    long number = strtol(text, &end, 10);
    if (*end || number < 1 || number > LARGEST_NUMBER)
        errx(2, "%s takes a whole number from 1 to %d, not \"%s\"", option, LARGEST_NUMBER, text);
    return (int)number;
}

struct selection selection_parse(int argc, char **argv)
{
    static const struct option options[] = {{"jobs", required_argument, NULL, 'j'},
                                            {"cpu-seconds", required_argument, NULL, 'c'},
                                            {"stride", required_argument, NULL, 's'},
                                            {"all", no_argument, NULL, 'a'},
                                            {0}};
    struct selection selection = {
        .limits = {(int)sysconf(_SC_NPROCESSORS_ONLN), DEFAULT_CPU_SECONDS}, .stride = 1};
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;)
        if (option == 'j')
            selection.limits.jobs = whole_number("--jobs", optarg);
        else if (option == 'c')
            selection.limits.cpu_seconds = whole_number("--cpu-seconds", optarg);
        else if (option == 's')
            selection.stride = whole_number("--stride", optarg);
        else if (option == 'a')
            selection.lists_all = true;
        else
            errx(2, "takes [--jobs N] [--cpu-seconds N] [--stride N] [--all] [SOLVER|PROBLEM]...");

    selection.names = argv + optind;
    selection.name_count = argc - optind;
    for (int k = 0; k < selection.name_count; k++)
        if (solver_info_find(selection.names[k]))
            selection.names_solvers = true;
        else if (!catalogue_find(selection.names[k]))
            errx(2, "%s is neither a solver nor a built-in problem", selection.names[k]);
    return selection;
}

static bool selects(const struct selection *selection, bool among_solvers, const void *wanted)
{
    bool names_some = false;
    for (int k = 0; k < selection->name_count; k++) {
        const void *named = among_solvers ? (const void *)solver_info_find(selection->names[k])
                                          : catalogue_find(selection->names[k]);
        if (named == wanted)
            return true;
        names_some = names_some || named;
    }
    return !names_some;
}

bool selects_solver(const struct selection *selection, const struct solver_info *solver)
{
    return selects(selection, true, solver);
}

bool selects_problem(const struct selection *selection, const char *name)
{
    return selects(selection, false, catalogue_find(name));
}
