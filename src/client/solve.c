/* jss solve. */
#include <stdlib.h>
#include <string.h>

#include "client/command.h"

#define MOST_WARNINGS 10

static PGresult *submit(const JssCommand *command)
{
    return jss_run(
        command,
        command->flags[JSS_FLAG_REPLAN]
            ? "SELECT run FROM @jss_replan($1, now(), $3::interval, $4::integer, options => "
              "jsonb_build_object('submit', true, 'method', $2::text) || $5::jsonb)"
            : "SELECT @jss_submit($1, $2, $3::interval, $4::integer, options => $5::jsonb)",
        JSS_TEXTS(command->words[0], jss_flag_or(command, JSS_FLAG_METHOD, "auto"),
                  jss_flag_or(command, JSS_FLAG_TIME_LIMIT, "10 s"),
                  command->flags[JSS_FLAG_WORKERS], jss_flag_or(command, JSS_FLAG_OPTIONS, "{}")));
}

static _Noreturn void cancel(const JssCommand *command, const char *run)
{
    PGresult *result = jss_require_success(
        command, jss_send_texts(&command->session, "SELECT @jss_cancel($1)", JSS_TEXTS(run)));

    (void)fprintf(stderr,
                  *PQgetvalue(result, 0, 0) == 't'
                      ? "Run %s is cancelled; the published plan stays.\n"
                      : "Run %s had ended.\n",
                  run);
    exit(JSS_EXIT_SIGNALLED + jss_ending_signal());
}

/* Each look at the run is a statement of its own, so no snapshot is held for long. */
static bool goes_on(const JssCommand *command, const char *run)
{
    PGresult *result = jss_send_texts(
        &command->session,
        "SELECT format('Run %s is %s', $1, status) || coalesce(("
        " SELECT format(', at %s%% of its time: value %s, bound %s', round(100 * least(time_used, "
        "1)),"
        " coalesce(p.objective_value::text, 'none yet'), coalesce(p.lower_bound::text, 'none yet'))"
        " FROM @jss_progress p WHERE p.run = w.run), '')"
        " FROM @jss_wait($1::bigint, '1 s') w WHERE status IN ('queued', 'running')",
        JSS_TEXTS(run));
    bool is_running = PQntuples(result) > 0;

    if (jss_ending_signal())
        cancel(command, run);
    if (!jss_has_succeeded(result))
        jss_give_up(JSS_EXIT_FAILED, "%srun %s goes on; SELECT * FROM jss_wait(%s) waits for it",
                    PQerrorMessage(command->session.connection), run, run);
    if (is_running)
        (void)fprintf(stderr, "%s\n", PQgetvalue(result, 0, 0));
    PQclear(result);
    return is_running;
}

static void tell_of_run(const JssCommand *command, const char *run)
{
    PGresult *lines =
        jss_run(command,
                "SELECT message, 0 FROM @jss_runs WHERE run = $1 AND message IS NOT NULL"
                " UNION ALL SELECT 'WARNING:  ' || message, seq FROM @jss_warnings WHERE run = $1 "
                "ORDER BY 2",
                JSS_TEXTS(run));

    for (int i = 0; i < PQntuples(lines) && i <= MOST_WARNINGS; i++)
        (void)fprintf(stderr, "%s\n",
                      i < MOST_WARNINGS ? PQgetvalue(lines, i, 0) : "jss_warnings has more.");
    PQclear(lines);
}

void jss_solve_command(JssCommand *command)
{
    jss_open_session(command);

    PGresult *submitted = submit(command);
    const char *run = PQgetvalue(submitted, 0, 0);

    while (goes_on(command, run))
        continue;

    PGresult *summary = jss_run(
        command,
        "SELECT run, status, objective, objective_value, lower_bound, tardy_jobs AS late_jobs,"
        " to_char(timezone(time_zone, @jss_clock_time(origin, time_unit, makespan)), 'Dy "
        "YYYY-MM-DD HH24:MI') AS ends"
        " FROM @jss_runs WHERE run = $1",
        JSS_TEXTS(run));
    const char *status = PQntuples(summary) > 0 ? PQgetvalue(summary, 0, 1) : "deleted";

    jss_print_table(summary);
    tell_of_run(command, run);
    if (strcmp(status, "optimal") != 0 && strcmp(status, "feasible") != 0)
        jss_give_up(JSS_EXIT_FAILED, "run %s is %s, and is not published", run, status);
    PQclear(summary);
    PQclear(submitted);
}
