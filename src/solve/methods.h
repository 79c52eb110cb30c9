/* The table of methods, and the checking of their options. */
#ifndef JSS_SOLVE_METHODS_H
#define JSS_SOLVE_METHODS_H

#include "search/run/search.h"

extern const JssMethod *const jss_methods[];
extern const int jss_method_count;

/* These are the host's business. */
extern const JssOption jss_repeatable_option;
extern const JssOption jss_servers_option;
extern const JssOption jss_verbose_option;

/* The options that every method takes: for the search, and for the plan. Both end with NULL. */
extern const JssOption *const jss_common_options[];
extern const JssOption *const jss_planning_options[];

/* The index of the method; an unknown name is an error. */
int jss_find_method(JssHost *host, const char *name);

/* What the method accepts, and what about the problem it does not (or NULL), both for people. */
const char *jss_method_accepts(const JssMethod *method);
const char *jss_method_obstacle(const JssMethod *method, const JssProblem *problem);

/* An option's value as the caller wrote it. */
typedef struct JssOptionValue {
    JssOptionType type; /* any number is JSS_OPTION_NUMBER */
    double number;
    const char *word; /* for JSS_OPTION_WORD; NULL for a value of no usable type */
} JssOptionValue;

/* Whether the option of that name is one whose value is a length of time. */
bool jss_is_length_option(const char *name);

/* Sets an option of settings->method. An unknown name or a value out of range is an error. */
void jss_set_option(JssHost *host, JssSettings *settings, const char *name, JssOptionValue value);

/* For people: "1 to 1000", "true, false" or the words. */
const char *jss_option_range(JssHost *host, const JssOption *option);

#endif
