/* The commands of the program, and what their arguments come to. */
#ifndef SERVER_CLI_COMMAND_H
#define SERVER_CLI_COMMAND_H

#include "server/formats/views.h"
#include "server/service.h"

enum { EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* What a command takes without a flag. */
enum operand { NO_OPERAND, PROBLEM_OPERAND, SOLVER_OPERAND, LIST_OPERAND };

struct invocation {
    const struct command *command;
    struct settings settings;
    struct call call;
    const char *list; /* "problems" or "solvers"; null for both */
    enum format format;
    bool help;
};

struct command {
    const char *name;
    int (*execute)(struct invocation *invocation); /* returns the exit status */
    enum operation operation;                      /* whose fields are its flags; or 0 */
    enum operand operand;
    enum view view;
    bool serves;
    const char *synopsis, *summary;
};

/* commands.c: ended by an entry whose name is null. */
extern const struct command commands[];

/* Prints an answer, or an error, and returns the exit status. Takes the JSON. */
int command_print(const struct invocation *invocation, json_t *answer);

/* arguments.c: reads those after the command's name. A failure goes to the call's request. */
bool arguments_read(struct invocation *invocation, char **arguments);

/* help.c: of the program if the command is null. */
void help_print(const struct command *command);

#endif
