/* The views jss_methods and jss_options. */
#include "postgres/backend_host.h"

#include "funcapi.h"
#include "utils/jsonb.h"

#include "postgres/io/values.h"
#include "solve/methods.h"

JSS_SQL_FUNCTION(jss_sql_list_methods)
{
    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < jss_method_count; i++) {
        const JssMethod *method = jss_methods[i];

        jss_return_row(fcinfo, (JssArg[]){jss_text_arg(method->name),
                                          jss_text_arg(jss_method_accepts(method)),
                                          jss_text_arg(method->summary)});
    }
    return 0;
}

static JssArg default_arg(const JssOption *option)
{
    const char *json = NULL;

    if (isnan(option->standard))
        return jss_null_arg(JSONBOID);
    if (option->type == JSS_OPTION_WORD)
        json = psprintf("\"%s\"", option->words[(int)option->standard]);
    else if (option->type == JSS_OPTION_BOOLEAN)
        json = option->standard != 0 ? "true" : "false";
    else
        json = psprintf("%.15g", option->standard);
    return (JssArg){JSONBOID, DirectFunctionCall1(jsonb_in, CStringGetDatum(json)), false};
}

JSS_SQL_FUNCTION(jss_sql_list_options)
{
    static const char *const types[] = {
        [JSS_OPTION_BOOLEAN] = "boolean", [JSS_OPTION_INTEGER] = "integer",
        [JSS_OPTION_NUMBER] = "number",   [JSS_OPTION_LENGTH] = "interval",
        [JSS_OPTION_WORD] = "text",       [JSS_OPTION_NAMES] = "array"};
    JssHost *host = jss_host_create("", jss_memory_limit());

    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < jss_method_count; i++) {
        const JssOption *const *lists[] = {jss_methods[i]->options, jss_common_options,
                                           jss_planning_options};

        for (int list = 0; list < JSS_LENGTH(lists); list++)
            for (const JssOption *const *option = lists[list]; *option; option++)
                jss_return_row(fcinfo, (JssArg[]){jss_text_arg(jss_methods[i]->name),
                                                  jss_text_arg((*option)->name),
                                                  jss_text_arg(types[(*option)->type]),
                                                  default_arg(*option),
                                                  jss_text_arg(jss_option_range(host, *option)),
                                                  jss_text_arg((*option)->meaning)});
    }
    jss_host_destroy(host);
    return 0;
}
