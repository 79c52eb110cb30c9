#include "solve/methods.h"

#include "cp/cp.h"
#include "lagrange/lr.h"
#include "mip/mip.h"
#include "papers/methods.h"
#include "search/construct/dispatch.h"
#include "search/methods/alignment.h"
#include "search/methods/tabu.h"
#include "search/methods/vns.h"
#include "solve/auto.h"
#include "solve/calm.h"
#include "solve/steering.h"

const JssMethod *const jss_methods[] = {
    &jss_auto_method,
    &jss_dispatch_method,
    &jss_tabu_method,
    &jss_sa_method,
    &jss_descent_method,
    &jss_vns_method,
    &jss_vnd_method,
    &jss_cp_method,
    &jss_lr_method,
    &jss_lr_surrogate_method,
    &jss_lr_operations_method,
    &jss_lr_relax_and_cut_method,
    &jss_sa_families_method,
    &jss_mip_method,
    &jss_mip_position_method,
    &jss_mip_time_indexed_method,
    &jss_mip_vns_method,
};

const int jss_method_count = JSS_LENGTH(jss_methods);

const JssOption jss_verbose_option = {
    .name = "verbose",
    .type = JSS_OPTION_BOOLEAN,
    .standard = false,
    .meaning =
        "Sends a NOTICE when the value or the bound has moved, a few times a second at most.",
};

const JssOption jss_repeatable_option = {
    .name = "repeatable",
    .type = JSS_OPTION_BOOLEAN,
    .standard = false,
    .meaning =
        "One input and seed give one plan: one process searches, and counts work instead of time.",
};

const JssOption jss_servers_option = {
    .name = "servers",
    .type = JSS_OPTION_NAMES,
    .standard = JSS_UNSET,
    .least = 0,
    .most = 64,
    .meaning = "Foreign servers that search in place of this one, through dblink.",
};

const JssOption *const jss_common_options[] = {&jss_gap_option, &jss_max_iterations_option,
                                               &jss_servers_option, &jss_verbose_option, NULL};

const JssOption *const jss_planning_options[] = {&jss_hold_option,
                                                 &jss_change_cost_option,
                                                 &jss_move_cost_option,
                                                 &jss_align_option,
                                                 &jss_buffer_option,
                                                 &jss_repeatable_option,
                                                 NULL};

static const char *add_to_list(JssHost *host, const char *list, const char *item)
{
    return list ? jss_format(host, "%s, %s", list, item) : item;
}

int jss_find_method(JssHost *host, const char *name)
{
    const char *known = NULL;

    for (int i = 0; i < jss_method_count; i++)
        if (strcmp(jss_methods[i]->name, name) == 0)
            return i;
    for (int i = 0; i < jss_method_count; i++)
        known = add_to_list(host, known, jss_methods[i]->name);
    jss_fail(host, JSS_ERROR_ARGUMENT,
             jss_format(host, "unknown method \"%s\" for problem \"%s\"", name, host->subject),
             NULL, jss_format(host, "Use one of %s. The view jss_methods describes them.", known));
}

const char *jss_method_accepts(const JssMethod *method)
{
    return method->accepts ? method->accepts : "every problem";
}

const char *jss_method_obstacle(const JssMethod *method, const JssProblem *problem)
{
    const char *obstacle = method->obstacle ? method->obstacle(problem) : NULL;

    return obstacle ? obstacle : jss_feature_name(problem->features & ~method->features);
}

/* Adds the names that it passes over to *known. */
static const JssOption *find_among(JssHost *host, const JssOption *const *options, const char *name,
                                   const char **known)
{
    for (; *options && strcmp((*options)->name, name) != 0; options++)
        *known = add_to_list(host, *known, (*options)->name);
    return *options;
}

static const JssOption *find_option(JssHost *host, const JssMethod *method, const char *name)
{
    const char *own = NULL;
    const char *planning = NULL;
    const JssOption *option = find_among(host, jss_common_options, name, &own);

    option = option ? option : find_among(host, method->options, name, &own);
    option = option ? option : find_among(host, jss_planning_options, name, &planning);
    if (option)
        return option;
    jss_fail(host, JSS_ERROR_ARGUMENT,
             jss_format(host, "unknown option \"%s\" for problem \"%s\"", name, host->subject),
             NULL,
             jss_format(host,
                        "Method \"%s\" takes %s. The view jss_options describes them. Every solve "
                        "also takes %s. Only jss_replan takes unreported, submit, method, seed.",
                        method->name, own, planning));
}

const char *jss_option_range(JssHost *host, const JssOption *option)
{
    const char *words = NULL;

    if (option->type == JSS_OPTION_BOOLEAN)
        return "true, false";
    if (option->type != JSS_OPTION_WORD)
        return jss_format(host, "%g to %g%s", option->least, option->most,
                          option->type == JSS_OPTION_NAMES    ? " names"
                          : option->type == JSS_OPTION_LENGTH ? " ticks"
                                                              : "");
    for (const char *const *word = option->words; *word; word++)
        words = add_to_list(host, words, *word);
    return words;
}

/* The papers write their rules in capitals, and so may the caller. */
static bool is_same_word(const char *given, const char *word)
{
    for (; *word; given++, word++)
        if (*given != *word && !(*word >= 'a' && *word <= 'z' && *given == *word - 'a' + 'A'))
            return false;
    return *given == '\0';
}

/* The value as it is stored, or JSS_UNSET if the option cannot have it. */
static double convert(const JssOption *option, JssOptionValue value)
{
    if (option->type == JSS_OPTION_WORD) {
        for (int i = 0; value.word && option->words[i]; i++)
            if (is_same_word(value.word, option->words[i]))
                return i;
        return JSS_UNSET;
    }
    if (option->type == JSS_OPTION_BOOLEAN)
        return value.type == JSS_OPTION_BOOLEAN ? value.number : JSS_UNSET;
    if (value.type != (option->type == JSS_OPTION_NAMES ? JSS_OPTION_NAMES : JSS_OPTION_NUMBER) ||
        value.number < option->least || value.number > option->most ||
        (option->type == JSS_OPTION_INTEGER && value.number != floor(value.number)))
        return JSS_UNSET;
    return value.number;
}

bool jss_is_length_option(const char *name)
{
    for (const JssOption *const *option = jss_planning_options; *option; option++)
        if (strcmp((*option)->name, name) == 0)
            return (*option)->type == JSS_OPTION_LENGTH;
    return false;
}

void jss_set_option(JssHost *host, JssSettings *settings, const char *name, JssOptionValue value)
{
    static const char *const kinds[] = {[JSS_OPTION_BOOLEAN] = "one of",
                                        [JSS_OPTION_INTEGER] = "a whole number from",
                                        [JSS_OPTION_NUMBER] = "a number from",
                                        [JSS_OPTION_LENGTH] =
                                            "an interval such as \"8 hours\", or a number from",
                                        [JSS_OPTION_WORD] = "one of",
                                        [JSS_OPTION_NAMES] = "an array of"};
    const JssOption *option = find_option(host, jss_methods[settings->method], name);
    double number = convert(option, value);

    if (isnan(number))
        jss_fail(
            host, JSS_ERROR_ARGUMENT,
            jss_format(host, "invalid value of option \"%s\" for problem \"%s\"", name,
                       host->subject),
            NULL,
            jss_format(host, "Use %s %s.", kinds[option->type], jss_option_range(host, option)));
    jss_give_option(settings, option, number);
}
