/* What jss_move does when it has read its options. */
#include "postgres/calls/solving.h"

#include "utils/snapmgr.h"

#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "postgres/reading/reviews.h"

enum {
    JOB_ARG = 4,
    STEP_ARG,
    MACHINE_ARG,
    BEFORE_JOB_ARG,
    BEFORE_STEP_ARG,
    TIME_ARG,
    IS_EXACT_ARG,
    RECORD_ARG
};

typedef struct PinReader {
    JssDocument *document;
    JssMoveRequest *request;
} PinReader;

/* A new name gets a cell, which changes when the document is finished. */
static int64 name_of(JssDocument *document, const char *text)
{
    int name = jss_names_find(&document->names, text);

    return name != JSS_NONE ? name : jss_document_name(document, text, strlen(text));
}

static int64 name_arg(JssDocument *document, FunctionCallInfo fcinfo, int index)
{
    return PG_ARGISNULL(index) ? JSS_NULL
                               : name_of(document, text_to_cstring(PG_GETARG_TEXT_PP(index)));
}

static void read_pin(void *state, TupleTableSlot *row)
{
    const PinReader *reader = state;
    JssStepName name = {name_of(reader->document, jss_column_text(row, 0)),
                        DatumGetInt32(row->tts_values[1])};

    JSS_PUSH(reader->document->host, reader->request->kept, name);
}

JSS_SQL_FUNCTION(jss_sql_move)
{
    JssCallShape shape = {.problem = 1, .warm_start = 2, .time_limit = 3, .workers = 4};
    JssRequest request = jss_accept_call(fcinfo, "jss_move()", shape);

    jss_require_arg(fcinfo, JOB_ARG, "job");
    jss_require_arg(fcinfo, STEP_ARG, "step");
    jss_require_arg(fcinfo, RECORD_ARG, "record");
    jss_lock_requested(&request, JSS_KEEP_PROBLEM);
    if (strcmp(jss_lock_run(request.warm_start), request.problem) != 0)
        jss_refuse_unknown_run(request.warm_start);

    JssRun run = jss_run_begin(request);
    Snapshot snapshot = jss_snapshot_of_run(request.warm_start);
    JssDocument *document = jss_read_run_document(run.host, request.warm_start, snapshot);

    jss_read_schedule(document, request.warm_start, snapshot);
    jss_scan_result(document, JSS_MISSED_LIMITS, request.warm_start, snapshot);
    UnregisterSnapshot(snapshot);
    name_arg(document, fcinfo, JOB_ARG);
    name_arg(document, fcinfo, MACHINE_ARG);
    name_arg(document, fcinfo, BEFORE_JOB_ARG);
    jss_run_prepare(&run, document);

    JssMoveRequest asked = {
        {{name_arg(document, fcinfo, JOB_ARG), PG_GETARG_INT32(STEP_ARG)},
         name_arg(document, fcinfo, MACHINE_ARG),
         {name_arg(document, fcinfo, BEFORE_JOB_ARG), PG_GETARG_INT32(BEFORE_STEP_ARG)},
         PG_ARGISNULL(TIME_ARG) ? JSS_NULL : jss_within_reach(PG_GETARG_INT64(TIME_ARG)),
         !PG_ARGISNULL(TIME_ARG) && PG_GETARG_BOOL(IS_EXACT_ARG)},
        {JSS_NEW(run.host, JssStepName, 0)}};
    Jsonb *record = PG_GETARG_JSONB_P(RECORD_ARG);

    if (getKeyJsonValueFromContainer(&record->root, "tidy", strlen("tidy"), NULL))
        jss_query((JssQuery){"SELECT job, step FROM @jss_moves($1) UNION SELECT $2, $3",
                             JSS_ARGS(jss_bigint_arg(request.warm_start),
                                      (JssArg){TEXTOID, PG_GETARG_DATUM(JOB_ARG), false},
                                      jss_integer_arg(PG_GETARG_INT32(STEP_ARG))),
                             .read_row = read_pin, .state = &(PinReader){document, &asked}});
    run.move = &asked;
    run.request.method = "move";
    run.request.options = record;
    jss_return_only_row(fcinfo, jss_solve_now(&run, &(JssOutcome){0}));
    jss_host_destroy(run.host);
    return 0;
}
