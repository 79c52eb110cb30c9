/* jss_validate. */
#include "postgres/backend_host.h"

#include "funcapi.h"

#include "postgres/io/earlier_runs.h"
#include "postgres/io/values.h"
#include "postgres/io/warnings.h"
#include "solve/prepare.h"

static void return_finding(FunctionCallInfo fcinfo, const JssDocument *document,
                           const char *severity, const JssFinding *finding)
{
    JssArg columns[1 + JSS_FINDING_COLUMNS] = {jss_text_arg(severity)};

    jss_finding_args(document, finding, columns + 1);
    jss_return_row(fcinfo, columns);
}

static void return_error(void *fcinfo, const JssDocument *document, const JssFinding *error)
{
    return_finding(fcinfo, document, "error", error);
}

JSS_SQL_FUNCTION(jss_sql_validate)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_no_options(fcinfo, 1);

    JssHost *host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit());
    JssDocument *document = jss_document_create(host);

    InitMaterializedSRF(fcinfo, 0);
    jss_begin_examining(document, return_error, fcinfo);
    jss_read_input(document, NULL);
    jss_read_published(document);
    jss_set_clock(document, jss_document_clock(document));
    if (jss_examine_document(document)) {
        const JssProblem *problem = jss_prepare_problem(document);
        JssWarnings warnings =
            jss_warnings(document, problem, (JssAftermath){.present = jss_present_tick(document)});

        for (int i = 0; i < warnings.count; i++)
            return_finding(fcinfo, document, "warning", &warnings.items[i]);
    }
    jss_host_destroy(host);
    return 0;
}
