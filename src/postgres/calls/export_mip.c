/* jss_export_mip. */
#include "postgres/backend_host.h"

#include "mip/mip.h"
#include "postgres/io/earlier_runs.h"
#include "postgres/io/values.h"
#include "solve/methods.h"
#include "solve/prepare.h"
#include "solve/solve.h"

/* For the schedule that sets the windows. Iterations make the text the same each time. */
#define START_ITERATIONS 20000
#define START_SECONDS 10

JSS_SQL_FUNCTION(jss_sql_export_mip)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 1, "method");
    jss_require_no_options(fcinfo, 2);

    JssHost *host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit());
    JssSettings settings = {.method = jss_find_method(host, text_to_cstring(PG_GETARG_TEXT_PP(1))),
                            .seed = 1,
                            .worker_count = 1};
    JssDocument *document = jss_read_problem(host, NULL);

    jss_read_published(document);
    jss_document_finish(document);
    jss_set_clock(document, jss_document_clock(document));

    const JssProblem *problem = jss_prepare_problem(document);

    jss_require_accepted(host, problem, &settings);
    settings.deadline = jss_now() + START_SECONDS;
    jss_set_option(host, &settings, "max_iterations",
                   (JssOptionValue){JSS_OPTION_NUMBER, START_ITERATIONS, NULL});

    text *program = cstring_to_text(jss_export_mip(jss_begin_search(host, problem, &settings),
                                                   jss_methods[settings.method], document));

    jss_host_destroy(host);
    PG_RETURN_TEXT_P(program);
}
