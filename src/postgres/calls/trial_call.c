/* The solves behind jss_what_if and jss_levers. */
#include "postgres/calls/solving.h"

#include "executor/spi.h"
#include "funcapi.h"

#include "postgres/io/values.h"

enum {
    CHANGE_ARG = 1,
    QUOTED_JOB_ARG = 7,
    MESSAGE_ARG
};

typedef struct Trial {
    JssRequest request;
    const char *change;
    const char *quoted_job;
    JssRun run;
} Trial;

static const char *text_or_null(FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(index));
}

/* The statement runs with the caller's own rights, as if the caller had sent it. */
static void read_changed(void *state)
{
    Trial *trial = state;

    if (trial->change) {
        SPI_connect();
        SPI_execute(trial->change, false, 0);
        SPI_finish();
    }
    trial->run = jss_read_run(trial->request, JSS_AS_IT_STANDS,
                              trial->quoted_job ? &(JssInquiry){.job = trial->quoted_job} : NULL);
}

JSS_SQL_FUNCTION(jss_sql_solve_trial)
{
    JssCallShape shape = {
        .problem = 1, .time_limit = 3, .workers = 4, .seed = 5, .warm_start = 6, .options = 7};
    Trial trial = {.request = jss_accept_call(fcinfo, "jss_what_if() or jss_levers()", shape),
                   .change = text_or_null(fcinfo, CHANGE_ARG),
                   .quoted_job = text_or_null(fcinfo, QUOTED_JOB_ARG)};

    jss_lock_requested(&trial.request, JSS_KEEP_PROBLEM);

    ErrorData *error = jss_try(read_changed, &trial);

    if (error)
        ReThrowError(error);
    jss_require_quoted_job(&trial.run);
    trial.run.message = text_or_null(fcinfo, MESSAGE_ARG);
    trial.run.is_quiet = true;
    jss_return_only_row(fcinfo, jss_solve_now(&trial.run, &(JssOutcome){0}));
    jss_host_destroy(trial.run.host);
    return 0;
}
