#include "support/plain_host.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "solve/methods.h"

static void *allocate(JssHost *host, size_t size)
{
    return ((PlainHost *)host)->allocations_left-- == 0 ? NULL : malloc(size);
}

static void release(JssHost *host, void *memory)
{
    (void)host;
    free(memory);
}

static void resume(JssHost *host)
{
    PlainHost *plain = (PlainHost *)host;

    if (plain->on_error)
        longjmp(*plain->on_error, 1);
    (void)fprintf(stderr, "%s\n", plain->text);
    abort();
}

static bool contain(JssHost *host, void (*action)(void *state), void *state)
{
    PlainHost *plain = (PlainHost *)host;
    jmp_buf *outer = plain->on_error;
    jmp_buf own;

    if (setjmp(own) != 0) {
        plain->on_error = outer;
        return false;
    }
    plain->on_error = &own;
    action(state);
    plain->on_error = outer;
    return true;
}

static void fail(JssHost *host, const JssError *error)
{
    PlainHost *plain = (PlainHost *)host;

    plain->code = error->code;
    (void)snprintf(plain->text, sizeof plain->text, "%s\n%s\n%s", error->message,
                   error->detail ? error->detail : "", error->hint ? error->hint : "");
    resume(host);
}

static double now(JssHost *host)
{
    struct timespec time;

    (void)host;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void poll(JssHost *host)
{
    if (((PlainHost *)host)->polls_left-- == 0)
        fail(host, &(JssError){JSS_ERROR_INTERNAL, "cancelled", NULL, NULL});
}

PlainHost *plain_host_create(void)
{
    PlainHost *plain = malloc(sizeof *plain);

    if (plain == NULL)
        abort();
    *plain = (PlainHost){.host = {.allocate = allocate,
                                  .release = release,
                                  .fail = fail,
                                  .now = now,
                                  .poll = poll,
                                  .contain = contain,
                                  .resume = resume,
                                  .subject = "test",
                                  .memory_limit = (size_t)1 << 30},
                         .allocations_left = -1,
                         .polls_left = -1};
    return plain;
}

void plain_host_destroy(PlainHost *plain)
{
    jss_free_since(&plain->host, 0);
    free(plain);
}

void plain_set_options(JssHost *host, JssSettings *settings, const char *options)
{
    char name[64];
    char word[64];

    for (int used = 0; sscanf(options, " %63[^=]=%63s%n", name, word, &used) == 2;
         options += used) {
        char *end = NULL;
        JssOptionValue value = {JSS_OPTION_NUMBER, strtod(word, &end), NULL};

        if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0)
            value = (JssOptionValue){JSS_OPTION_BOOLEAN, word[0] == 't', NULL};
        else if (*end != '\0')
            value = (JssOptionValue){JSS_OPTION_WORD, 0, word};
        jss_set_option(host, settings, name, value);
    }
}
