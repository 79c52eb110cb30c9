/* A host for programs without a server: malloc, the system's clock, and longjmp for errors. */
#ifndef JSS_TEST_PLAIN_HOST_H
#define JSS_TEST_PLAIN_HOST_H

#include <setjmp.h>

#include "search/run/options.h"

typedef struct PlainHost {
    JssHost host;
    jmp_buf *on_error; /* if NULL, an error is printed and aborts */
    JssErrorCode code;
    char text[2000];          /* the last error's message, detail and hint */
    int64_t allocations_left; /* before one fails; negative for no limit */
    int64_t polls_left;       /* before one jumps out as a cancel would; likewise */
} PlainHost;

PlainHost *plain_host_create(void);
void plain_host_destroy(PlainHost *plain);

/* Sets options written as "rule=spt tenure=3". */
void plain_set_options(JssHost *host, JssSettings *settings, const char *options);

#endif
