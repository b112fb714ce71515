/* Finds the valid name that is nearest to a mistyped one. */
#ifndef SERVER_REQUEST_SPELLING_H
#define SERVER_REQUEST_SPELLING_H

/* Set `typed` and leave the rest zero, then offer each valid name. */
struct spelling {
    const char *typed;
    const char *nearest; /* null until a name is offered */
    int distance;
};

void spelling_offer(struct spelling *spelling, const char *name);

#endif
