/* A helper: a background worker that searches with a run's leader. It opens no database. */
#include "postgres/workers/board.h"

#include "pgstat.h"
#include "storage/dsm.h"
#include "storage/ipc.h"

#include "postgres/workers/worker.h"
#include "solve/solve.h"

PGDLLEXPORT void jss_helper_main(Datum argument);

static void poll_as_helper(JssHost *host)
{
    jss_check_for_interrupts();
    if (pg_atomic_read_u32(&jss_seat_of(host)->board->is_closed))
        proc_exit(0);
}

void jss_helper_main(Datum argument)
{
    JssSummons summons;

    memcpy(&summons, MyBgworkerEntry->bgw_extra, sizeof summons);
    if (strcmp(summons.version, JSS_VERSION) != 0) {
        ereport(LOG, errmsg("%s exits, as that process has loaded another version of jss",
                            MyBgworkerEntry->bgw_name));
        return;
    }
    jss_worker_begin(InvalidOid);

    /* The segment is gone if the leader has finished already. */
    dsm_segment *segment = dsm_attach(DatumGetUInt32(argument));

    if (segment == NULL)
        return;

    JssSeat seat = {dsm_segment_address(segment), summons.worker};
    JssHost *host = jss_host_create(seat.board->problem_name, seat.board->memory_limit);
    JssProblem problem = jss_problem_unpack((char *)seat.board + seat.board->problem_offset);
    JssSettings settings = seat.board->settings;

    settings.worker = seat.worker;
    jss_board_join(host, &seat);
    host->poll = poll_as_helper;
    pgstat_report_activity(STATE_RUNNING, MyBgworkerEntry->bgw_name);
    jss_help_solve(host, &problem, &settings, seat.board->is_warm);
}
