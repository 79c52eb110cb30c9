/* What a caller chose for a run. It holds no pointers, so it can be placed in shared memory. */
#ifndef JSS_SEARCH_RUN_OPTIONS_H
#define JSS_SEARCH_RUN_OPTIONS_H

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/host.h"

typedef enum JssOptionType {
    JSS_OPTION_BOOLEAN,
    JSS_OPTION_INTEGER,
    JSS_OPTION_NUMBER,
    JSS_OPTION_LENGTH, /* ticks, which the host may take as an interval too */
    JSS_OPTION_WORD,   /* its value is an index into words */
    JSS_OPTION_NAMES   /* its value is their number; only the host knows them */
} JssOptionType;

/* The default of an option that the method derives from the problem, or does without. */
#define JSS_UNSET NAN

typedef struct JssOption {
    const char *name;
    JssOptionType type;
    double standard; /* the default */
    double least;
    double most;
    const char *const *words; /* ends with NULL */
    const char *meaning;
} JssOption;

#define JSS_MAX_OPTIONS 24

typedef struct JssSettings {
    int method; /* index into jss_methods */
    int seed;
    int worker; /* this searcher's number, from 0 */
    int worker_count;
    double deadline; /* of the search, on the host's clock */
    double tidy_deadline;
    double align_deadline;
    double chill; /* the share by which annealing stays cooler, and so nearer to its start */
    int given_count;
    struct {
        char name[32];
        double value;
    } given[JSS_MAX_OPTIONS];
} JssSettings;

static inline double jss_option(const JssSettings *settings, const JssOption *option)
{
    for (int i = 0; i < settings->given_count; i++)
        if (strcmp(settings->given[i].name, option->name) == 0)
            return settings->given[i].value;
    return option->standard;
}

static inline void jss_give_option(JssSettings *settings, const JssOption *option, double value)
{
    int at = 0;

    while (at < settings->given_count && strcmp(settings->given[at].name, option->name) != 0)
        at++;
    settings->given_count += at == settings->given_count;
    (void)snprintf(settings->given[at].name, sizeof settings->given[at].name, "%s", option->name);
    settings->given[at].value = value;
}

/* For an option whose default is JSS_UNSET. */
static inline double jss_option_or(const JssSettings *settings, const JssOption *option,
                                   double derived)
{
    double value = jss_option(settings, option);

    return isnan(value) ? derived : value;
}

#endif
