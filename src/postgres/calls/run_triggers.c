/* The triggers by which runs follow what is renamed or deleted. */
#include "postgres/io/query.h"

#include "access/xact.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

static const TriggerData *require_updated_row(FunctionCallInfo fcinfo)
{
    const TriggerData *trigger = (TriggerData *)fcinfo->context;

    if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_BY_UPDATE(trigger->tg_event) ||
        !TRIGGER_FIRED_FOR_ROW(trigger->tg_event))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("a trigger for renames must be fired for each updated row"));
    return trigger;
}

static JssArg cell_of(const TriggerData *trigger, HeapTuple row, int column)
{
    return jss_text_arg(SPI_getvalue(row, RelationGetDescr(trigger->tg_relation), column));
}

/* A rename may have waited for a solve, whose run is newer than the transaction. */
static void change_latest(JssQuery query)
{
    query.snapshot = jss_latest_snapshot();
    query.as_owner = true;
    jss_query(query);
    UnregisterSnapshot(query.snapshot);
}

JSS_SQL_FUNCTION(jss_sql_rename_runs)
{
    const TriggerData *trigger = require_updated_row(fcinfo);

    change_latest((JssQuery){"UPDATE @jss_runs SET problem = $2 WHERE problem = $1",
                             JSS_ARGS(cell_of(trigger, trigger->tg_trigtuple, 1),
                                      cell_of(trigger, trigger->tg_newtuple, 1))});
    return PointerGetDatum(NULL);
}

JSS_SQL_FUNCTION(jss_sql_note_rename)
{
    const TriggerData *trigger = require_updated_row(fcinfo);

    change_latest((JssQuery){
        "WITH runs AS (SELECT run FROM @jss_runs WHERE problem = $1 AND"
        "              (run < (SELECT run FROM @jss_published WHERE problem = $1)) IS NOT TRUE),"
        " again AS (UPDATE @jss_renames SET new_name = $4 WHERE (new_name, kind) = ($3, $2)"
        "           AND run = ANY (ARRAY(TABLE runs)) RETURNING run) "
        "INSERT INTO @jss_renames SELECT run, $2, $3, $4 FROM (TABLE runs EXCEPT TABLE again) rest "
        "ON CONFLICT DO NOTHING",
        JSS_ARGS(cell_of(trigger, trigger->tg_newtuple, 1),
                 jss_text_arg(SPI_fname(RelationGetDescr(trigger->tg_relation), 2)),
                 cell_of(trigger, trigger->tg_trigtuple, 2),
                 cell_of(trigger, trigger->tg_newtuple, 2))});
    return PointerGetDatum(NULL);
}

static bool has_deleted_problems;

/* A problem that this transaction has made anew is a reload if it shares any step with the plan. */
static void retire_plans(XactEvent event, void *state)
{
    bool is_due =
        has_deleted_problems && (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE);

    has_deleted_problems = false;
    if (!is_due || !OidIsValid(jss_runs_table()))
        return;
    PushActiveSnapshot(GetTransactionSnapshot());
    change_latest((JssQuery){
        "UPDATE @jss_runs r "
        "SET publish_order = NULL, publish = publish AND finished_at IS NOT NULL "
        "WHERE (publish_order IS NOT NULL OR publish AND finished_at IS NULL)"
        "  AND (NOT EXISTS (SELECT FROM @jss_problems p WHERE p.problem = r.problem)"
        "       OR publish_order IS NOT NULL AND problem IN ("
        "           SELECT problem FROM @jss_problems p JOIN @jss_published b USING (problem)"
        "           WHERE age(p.xmin) <= 0 AND b.published_at < now() AND NOT EXISTS ("
        "               SELECT FROM @jss_schedule s"
        "               JOIN @jss_all_operations o USING (job, step, machine)"
        "               WHERE s.run = b.run AND o.problem = p.problem)))"});
    PopActiveSnapshot();
}

JSS_SQL_FUNCTION(jss_sql_retire_plans)
{
    static bool is_registered;

    if (!is_registered)
        RegisterXactCallback(retire_plans, NULL);
    is_registered = has_deleted_problems = true;
    return PointerGetDatum(NULL);
}
