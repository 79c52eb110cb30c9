#include "postgres/workers/runs.h"

#include "access/xlog.h"
#include "commands/async.h"
#include "miscadmin.h"

#include "base/speed.h"
#include "postgres/io/document_json.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "postgres/workers/queue.h"
#include "shop/left_out.h"
#include "solve/auto.h"
#include "solve/calm.h"
#include "solve/coverage.h"
#include "solve/methods.h"
#include "solve/prepare.h"
#include "solve/quote.h"

/* What storing a result takes, with some room to spare. */
#define STORING_CYCLES 7.5e6
#define STORING_CYCLES_PER_ROW 35000.0

#define LARGEST_PROVED_VARIANT 100 /* operations; a proof there only ends the run sooner */
#define REPAIR_SHARE 0.2           /* of the time, at most */

static bool is_repeatable(const JssRun *run)
{
    return jss_option(&run->settings, &jss_repeatable_option) != 0;
}

JssRun jss_run_begin(JssRequest request)
{
    JssRun run = {.request = request, .started = jss_now()};

    run.host = jss_host_create(request.problem, request.max_memory);
    run.settings = jss_request_settings(run.host, &request, USECS_PER_MINUTE);
    jss_require_steerable(run.host, &run.settings);
    if (is_repeatable(&run) &&
        (jss_request_servers(&request) != NIL || strncmp(request.method, "mip", 3) == 0))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("a run with other servers or a mip method cannot be repeatable"),
                errdetail("Their work cannot be counted."));
    run.servers = jss_servers_find(&request);
    return run;
}

void jss_run_prepare(JssRun *run, JssDocument *document)
{
    jss_document_finish(document);
    jss_set_clock(document, jss_document_clock(document));
    run->document = document;
    if (run->quoted_job)
        document->quoted_job = jss_names_find(&document->names, run->quoted_job);
    run->settings = jss_request_settings(run->host, &run->request, document->clock.tick);
    run->problem = jss_prepare_problem(document);
    jss_require_accepted(run->host, run->problem, &run->settings);
}

typedef struct InputWriter {
    int64 run;
    int part_count;
} InputWriter;

/* In parts, so that neither the memory nor the time between interrupts grows with the problem. */
static void store_input_part(void *state, StringInfo json)
{
    InputWriter *writer = state;
    JssArg content = jss_text_arg(json->data);

    jss_query((JssQuery){
        "INSERT INTO @jss_run_inputs (run, part, content) VALUES ($1, $2, $3)",
        JSS_ARGS(jss_bigint_arg(writer->run), jss_integer_arg(++writer->part_count), content),
        .as_owner = true, .has_sound_references = true});
    pfree(DatumGetPointer(content.value));
    resetStringInfo(json);
}

static void store_input(const JssRun *run)
{
    JssDocument whole = jss_whole_document(run->document);
    StringInfoData json;

    initStringInfo(&json);
    jss_write_json(&whole, &json, store_input_part, &(InputWriter){run->number, 0});
    pfree(json.data);
}

static void copy_input(const JssRun *run)
{
    static const char *const tables[] = {"jss_run_inputs", "jss_assumptions", "jss_renames"};

    for (int i = 0; i < JSS_LENGTH(tables); i++)
        jss_query((JssQuery){
            psprintf("INSERT INTO @%s SELECT copy.* FROM @%s t, jsonb_populate_record(t, "
                     "jsonb_build_object('run', $1)) copy WHERE t.run = $2",
                     tables[i], tables[i]),
            JSS_ARGS(jss_bigint_arg(run->number), jss_bigint_arg(run->request.warm_start)),
            .as_owner = true});
}

void jss_run_insert(JssRun *run, bool is_queued)
{
    const JssRequest *request = &run->request;
    const JssDocument *document = run->document;
    const JssProblemRow *clock = jss_document_settings(document);
    TupleTableSlot *row = jss_query_row((JssQuery){
        "INSERT INTO @jss_runs (problem, method, status, objective, time_limit, workers, seed,"
        "                       warm_start, publish, options, max_memory, origin, time_unit,"
        "                       time_zone, submitted_by, submitted_at, started_at, attempts, run,"
        " earliest_start) "
        "SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12::timestamptz, $13::interval, $14,"
        "       current_user, began, CASE $3 WHEN 'running' THEN began END,"
        "       ($3 = 'running')::integer, $16, $17 "
        "FROM (SELECT clock_timestamp() - $15) call (began) RETURNING run",
        JSS_ARGS(jss_text_arg(request->problem), jss_text_arg(request->method),
                 jss_text_arg(is_queued ? "queued" : "running"),
                 jss_cell_arg(document, clock->objective), jss_seconds_arg(request->time_limit),
                 jss_integer_arg(request->workers), jss_integer_arg(request->seed),
                 (JssArg){INT8OID, Int64GetDatum(request->warm_start), !request->has_warm_start},
                 jss_boolean_arg(request->publish),
                 (JssArg){JSONBOID, JsonbPGetDatum(request->options), false},
                 jss_bigint_arg((int64)request->max_memory), jss_cell_arg(document, clock->origin),
                 jss_cell_arg(document, clock->time_unit), jss_cell_arg(document, clock->time_zone),
                 jss_seconds_arg(jss_now() - run->started),
                 jss_bigint_arg(jss_next_run(request->problem)),
                 jss_bigint_arg(clock->earliest_start)),
        .as_owner = true});

    if (row == NULL)
        ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                errmsg("a trigger on jss_runs has dropped the run of problem \"%s\"",
                       request->problem));
    run->number = DatumGetInt64(row->tts_values[0]);
    if (run->move) {
        copy_input(run);
        return;
    }
    store_input(run);
    jss_write_rows(document, &document->tables[JSS_ASSUMPTIONS], jss_bigint_arg(run->number));
}

/* If each operation takes its first choice. */
static int count_assignments(const JssProblem *problem)
{
    int count = 0;

    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_NEEDS); op++) {
        JssRange needs = jss_need_set(problem, problem->ops[op].first_choice)->needs;

        count += needs.end - needs.first;
    }
    return count;
}

/* A variant's values say nothing of the problem, so its history is only how it has ended. */
static void restart_trace(const JssRun *run, JssOutcome *outcome, const char *source)
{
    outcome->trace = JSS_NEW(run->host, JssTrace, 1);
    jss_trace_add(outcome->trace, jss_now() - run->started, outcome->result.value,
                  outcome->result.bound, source);
}

static JssOutcome search_variant(JssRun *run, JssSearchTask task, JssVariant variant)
{
    JssValue bound = jss_prove_apart(run->document, run->problem, &run->settings);

    bool is_calm = jss_option(&run->settings, &jss_move_cost_option) > 0;
    bool is_large = variant.problem->op_count > LARGEST_PROVED_VARIANT;
    JssResult repaired = {.value = JSS_NO_VALUE};

    if (is_large && jss_seeks_bounds(&run->settings))
        jss_forgo_bounds(&run->settings);
    if (is_calm && is_large && jss_methods[run->settings.method] == &jss_auto_method &&
        jss_has(variant.problem, JSS_HAS_SUM)) {
        variant.problem =
            jss_calm_problem(run->document, variant.document, variant.problem, &run->settings);
        run->settings.chill = JSS_CALM_CHILL;
    }
    if (is_calm) {
        JssSettings brief = run->settings;
        double now = run->host->now(run->host);

        jss_set_deadlines(run->host, variant.problem, &brief,
                          now + REPAIR_SHARE * (brief.align_deadline - now));
        repaired = jss_mend_warm_start(variant.document, variant.problem, &brief);
    }
    task.problem = variant.problem;
    task.known_bound =
        bound == JSS_NO_VALUE
            ? bound
            : jss_unreported_value(variant.problem, jss_reported_value(run->problem, bound));

    JssOutcome outcome = jss_team_solve(task);

    if (is_calm)
        outcome.result = jss_calmer_result(run->document, variant.problem, &run->settings, repaired,
                                           outcome.result);
    if (variant.problem != run->problem)
        outcome.result.price_count = 0;
    jss_restate(run->document, run->problem, bound, &outcome.result);
    restart_trace(run, &outcome, "steering");
    return outcome;
}

static void set_deadlines(JssRun *run)
{
    const JssRows *tables = run->document->tables;
    int rows = run->problem->step_count + tables[JSS_JOBS].count + count_assignments(run->problem) +
               (jss_methods[run->settings.method]->has_prices ? JSS_MOST_PRICE_RUNS / 2 : 0);

    jss_set_deadlines(
        run->host, run->problem, &run->settings,
        (is_repeatable(run) ? 0 : run->started) + run->request.time_limit -
            jss_seconds_for(run->host, STORING_CYCLES + STORING_CYCLES_PER_ROW * rows));
}

static JssOutcome search_with_team(JssRun *run, const JssOverseer *overseer,
                                   JssAftermath *aftermath)
{
    set_deadlines(run);

    JssSearchTask task = {run->document, run->problem, &run->settings, JSS_NULL,
                          run->started,  run->servers, overseer};

    jss_heed_overseer(run->host, task);

    JssVariant variant = jss_steer(run->document, run->problem, &run->settings);
    task.document = variant.document;

    /* Other servers might drop other limits, and their bounds would be of another problem. */
    if (variant.has_dropped_limits)
        task.servers = NULL;

    JssOutcome outcome = variant.problem == run->problem && !run->problem->has_guesses &&
                                 jss_option(&run->settings, &jss_move_cost_option) == 0
                             ? jss_team_solve(task)
                             : search_variant(run, task, variant);

    /* A queued run may have waited for the slots of these helpers. Runners see to their own. */
    if (outcome.workers > 1 && overseer == NULL && !RecoveryInProgress())
        jss_queue_start_runners();
    aftermath->grip = variant.grip;
    aftermath->is_replan = jss_steers(&run->settings);
    return outcome;
}

static JssOutcome search_for_quote(const JssRun *run, JssAftermath *aftermath)
{
    JssQuote quote = jss_quote(run->document, run->problem, &run->settings,
                               run->document->quoted_job, run->request.time_limit);
    JssOutcome outcome = {.result = quote.result, .workers = 1};

    restart_trace(run, &outcome, "quote");
    aftermath->grip = quote.grip;
    aftermath->outdated_count = quote.outdated_count;
    return outcome;
}

/* The search that tidies up is as calm as a replan's. */
static JssOutcome make_move(JssRun *run)
{
    JssSettings *settings = &run->settings;
    JssOutcome outcome = {.result = jss_move_step(run->document, run->problem, run->move->move),
                          .workers = 1};

    set_deadlines(run);
    if (run->move->kept.count == 0) {
        jss_forgo_bounds(settings);
        jss_restate(run->document, run->problem,
                    jss_prove_apart(run->document, run->problem, settings), &outcome.result);
        restart_trace(run, &outcome, "move");
        return outcome;
    }

    JssVariant pinned = jss_pin_steps(run->document, run->problem, &outcome.result,
                                      run->move->kept.items, run->move->kept.count);

    jss_set_usual_costs(run->document, run->problem, settings);

    JssVariant variant = jss_steer(pinned.document, pinned.problem, settings);

    return search_variant(
        run, (JssSearchTask){variant.document, variant.problem, settings, JSS_NULL, run->started},
        variant);
}

static JssOutcome search(JssRun *run, const JssOverseer *overseer, JssAftermath *aftermath)
{
    if (run->move)
        return make_move(run);
    if (run->quoted_job)
        return search_for_quote(run, aftermath);
    if (!is_repeatable(run))
        return search_with_team(run, overseer, aftermath);
    run->settings.worker_count = 1;

    JssRealClock real = jss_clock_work(run->host);
    JssOutcome outcome = search_with_team(run, overseer, aftermath);

    jss_clock_time_again(run->host, real);
    return outcome;
}

JssOutcome jss_run_search(JssRun *run, const JssOverseer *overseer)
{
    JssDocument *document = run->document;
    JssAftermath aftermath = {.present = jss_present_tick(document), .grip = JSS_HOLDS_ORDER};
    JssOutcome outcome = search(run, overseer, &aftermath);

    while (jss_cover_plan(document, &outcome.result.plan, &outcome.result.assignments)) {
        if (!jss_steers(&run->settings) && run->quoted_job == NULL && run->move == NULL) {
            document->tables[JSS_SCHEDULE] = outcome.result.plan;
            document->tables[JSS_ASSIGNMENTS] = outcome.result.assignments;
        }
        run->servers = NULL;
        run->has_longer_calendars = true;
        run->problem = jss_prepare_problem(document);
        outcome = search(run, overseer, &aftermath);
    }
    aftermath.result = &outcome.result;
    outcome.warnings = jss_warnings(run->document, run->problem, aftermath);
    return outcome;
}

static void store_trace(const JssRun *run, const JssTrace *trace)
{
    JssArg *times = palloc(sizeof(JssArg) * 4 * JSS_TRACE_CAPACITY);
    JssArg *values = times + JSS_TRACE_CAPACITY;
    JssArg *bounds = values + JSS_TRACE_CAPACITY;
    JssArg *sources = bounds + JSS_TRACE_CAPACITY;

    for (int i = 0; i < trace->count; i++) {
        times[i] = jss_seconds_arg(trace->points[i].elapsed);
        values[i] = jss_value_arg(run->problem, trace->points[i].value);
        bounds[i] = jss_value_arg(run->problem, trace->points[i].bound);
        sources[i] = jss_text_arg(trace->points[i].source);
    }
    jss_query((JssQuery){
        "INSERT INTO @jss_bounds (run, elapsed, objective_value, lower_bound, source, seq) "
        "SELECT $1, * FROM unnest($2, $3, $4, $5) WITH ORDINALITY",
        JSS_ARGS(jss_bigint_arg(run->number), jss_array_arg(INTERVALOID, times, trace->count),
                 jss_array_arg(NUMERICOID, values, trace->count),
                 jss_array_arg(NUMERICOID, bounds, trace->count),
                 jss_array_arg(TEXTOID, sources, trace->count)),
        .as_owner = true, .has_sound_references = true});
}

/* A price's key is a name, which a machine and a resource may share. */
static JssArg price_key(const JssDocument *document, int number, int64 resource)
{
    const char *key = jss_document_text(document, resource);

    if (document->machine_rows[resource] == JSS_NONE)
        return jss_text_arg(key);
    do
        key = psprintf("%s (resource %d)", key, number);
    while (jss_names_find(&document->names, key) != JSS_NONE);
    return jss_text_arg(key);
}

static void store_prices(const JssRun *run, const JssResult *result)
{
    const JssDocument *document = run->document;
    int count = result->price_count;
    JssArg *keys = palloc(sizeof(JssArg) * 5 * count);
    JssArg *starts = keys + count;
    JssArg *ends = starts + count;
    JssArg *prices = ends + count;
    JssArg *resources = prices + count;

    for (int i = 0; i < count; i++) {
        int pool = result->prices[i].pool;
        int row = pool - run->problem->machine_count;
        int64 resource =
            row < 0 ? JSS_NULL : document->tables[JSS_RESOURCES].resources[row].resource;
        double parts = row < 0 ? 1 : document->resource_parts[row];

        keys[i] =
            row < 0 ? jss_cell_arg(document, document->tables[JSS_MACHINES].machines[pool].machine)
                    : price_key(document, row + 1, resource);
        starts[i] = jss_bigint_arg(result->prices[i].start);
        ends[i] = jss_bigint_arg(result->prices[i].end);
        prices[i] = (JssArg){FLOAT8OID, Float8GetDatum(result->prices[i].price * parts), false};
        resources[i] = jss_cell_arg(document, resource);
    }
    jss_query((JssQuery){
        "INSERT INTO @jss_prices (run, machine, start_time, end_time, price, resource) "
        "SELECT $1, * FROM unnest($2, $3, $4, $5, $6)",
        JSS_ARGS(jss_bigint_arg(run->number), jss_array_arg(TEXTOID, keys, count),
                 jss_array_arg(INT8OID, starts, count), jss_array_arg(INT8OID, ends, count),
                 jss_array_arg(FLOAT8OID, prices, count), jss_array_arg(TEXTOID, resources, count)),
        .as_owner = true, .has_sound_references = true});
}

const char *jss_outcome_status(const JssOutcome *outcome)
{
    static const char *const names[] = {[JSS_OPTIMAL] = "optimal",
                                        [JSS_FEASIBLE] = "feasible",
                                        [JSS_INFEASIBLE] = "infeasible",
                                        [JSS_UNKNOWN] = "unknown"};

    return outcome->was_stopped ? "cancelled" : names[outcome->result.status];
}

static const char *describe_outcome(const JssRun *run, const JssOutcome *outcome)
{
    bool is_proved = outcome->result.status == JSS_INFEASIBLE;

    if (outcome->result.value != JSS_NO_VALUE)
        return run->message;
    if (outcome->result.broken_limit_count > 0)
        return psprintf("%s; %s, and the run's warnings name every limit that it breaks",
                        is_proved ? "no schedule can keep all limits"
                                  : "no schedule was found that keeps all limits",
                        outcome->warnings.items->message);
    if (jss_has(run->problem, JSS_HAS_BLOCKED_JOINS))
        return is_proved ? "steps that join would hold blocking machines in a deadlock"
                         : "no way was found to get steps that join off their blocking machines";
    if (is_proved)
        return "the fixed operations leave jobs on blocking machines in a deadlock";
    return "no way was found to get the jobs of the fixed operations off their blocking machines";
}

const char *jss_outcome_message(const JssRun *run, const JssOutcome *outcome)
{
    const char *own = describe_outcome(run, outcome);
    const char *servers = run->servers ? jss_servers_message(run->servers) : NULL;

    if (own && servers)
        return psprintf("%s\n%s", own, servers);
    return own ? own : servers;
}

/* A job that is left out has no end, although its facts have one. */
static void store_job_results(const JssRun *run, const JssRows *results)
{
    JssRows rows = jss_rows_create(run->host, JSS_JOB_RESULTS, results->count);

    for (int j = 0; j < results->count; j++)
        if (!jss_left_out(run->document, results->job_results[j].job))
            jss_rows_append(run->host, &rows, &results->job_results[j]);
    jss_write_rows(run->document, &rows, jss_bigint_arg(run->number));
}

bool jss_run_store(JssRun *run, const JssOutcome *outcome)
{
    const JssResult *result = &outcome->result;
    JssArg number = jss_bigint_arg(run->number);
    const TupleTableSlot *row = jss_query_run(
        run->number,
        (JssQuery){
            "SELECT problem FROM @jss_runs WHERE ctid = $1 AND status = 'running' FOR UPDATE",
            .as_owner = true});

    if (row == NULL)
        return false;
    run->request.problem = jss_column_text(row, 0); /* it may have been renamed */
    if (run->has_longer_calendars) {
        jss_query((JssQuery){"DELETE FROM @jss_run_inputs WHERE run = $1", JSS_ARGS(number),
                             .as_owner = true});
        store_input(run);
    }
    if (result->value != JSS_NO_VALUE) {
        jss_write_schedule(run->document, &result->plan, &result->assignments, number);
        store_job_results(run, &result->job_results);
    }
    jss_write_rows(run->document, &run->document->tables[JSS_LEFT_OUT], number);
    if (result->price_count > 0)
        store_prices(run, result);
    store_trace(run, outcome->trace);
    jss_store_warnings(run->document, outcome->warnings, run->number);
    return true;
}

typedef struct Totals {
    JssTime makespan;
    JssWide tardiness;
    int tardy_jobs;
} Totals;

static Totals add_up(const JssRows *jobs)
{
    Totals totals = {jobs->count > 0 ? PG_INT64_MIN : 0, 0, 0};

    for (int j = 0; j < jobs->count; j++) {
        totals.makespan = jss_max(totals.makespan, jobs->job_results[j].completion_time);
        totals.tardiness += jobs->job_results[j].tardiness;
        totals.tardy_jobs += jobs->job_results[j].tardiness > 0;
    }
    return totals;
}

/* An automatic publication is ordered by its run, so no later run's can be overtaken. */
static bool is_overtaken(const JssRun *run)
{
    return jss_last_publication(run->request.problem, run->number) > run->number;
}

TupleTableSlot *jss_run_end(const JssRun *run, const JssOutcome *outcome)
{
    const JssResult *result = &outcome->result;
    bool has_none = result->value == JSS_NO_VALUE;
    bool publishes =
        run->request.publish && !has_none && !outcome->was_stopped && !is_overtaken(run);
    Totals totals = add_up(&result->job_results);

    if (!run->is_quiet)
        jss_run_announce(run->number);
    return jss_query_run(
        run->number,
        (JssQuery){
            "UPDATE @jss_runs "
            "SET status = $2, objective_value = $3, lower_bound = $4, gap = $5, setup_cost = $6,"
            "    makespan = $7, total_tardiness = $8, tardy_jobs = $9, iterations = $10,"
            "    message = $11, elapsed = $12, finished_at = clock_timestamp(),"
            "    (published_at, publish_order) = (SELECT clock_timestamp(), run WHERE $13 AND "
            "publish),"
            "    operation_cost = $14 "
            "WHERE ctid = $1 RETURNING " JSS_SUMMARY_COLUMNS,
            JSS_ARGS(jss_text_arg(jss_outcome_status(outcome)),
                     jss_value_arg(run->problem, result->value),
                     jss_value_arg(run->problem, result->bound),
                     jss_gap_arg(run->problem, result->value, result->bound),
                     (JssArg){NUMERICOID, jss_amount_datum(result->setup_cost), has_none},
                     (JssArg){INT8OID, Int64GetDatum(totals.makespan), has_none},
                     (JssArg){NUMERICOID, jss_amount_datum(totals.tardiness * JSS_AMOUNT_SCALE),
                              has_none},
                     (JssArg){INT4OID, Int32GetDatum(totals.tardy_jobs), has_none},
                     jss_bigint_arg(result->iterations),
                     jss_text_arg(jss_outcome_message(run, outcome)),
                     jss_seconds_arg(jss_now() - run->started), jss_boolean_arg(publishes),
                     (JssArg){NUMERICOID, jss_amount_datum(result->operation_cost), has_none}),
            .as_owner = true});
}

TupleTableSlot *jss_look_at_run(int64 run, const char *columns)
{
    TupleTableSlot *row = jss_query_run(
        run, (JssQuery){psprintf(
                 "SELECT " JSS_SUMMARY_COLUMNS ", %s FROM @jss_runs WHERE ctid = $1", columns)});

    if (row == NULL)
        jss_refuse_unknown_run(run);
    return row;
}

bool jss_is_live(const TupleTableSlot *summary)
{
    const char *status = jss_column_text(summary, 1);

    return strcmp(status, "queued") == 0 || strcmp(status, "running") == 0;
}

void jss_run_announce(int64 run)
{
    Async_Notify("jss", psprintf(INT64_FORMAT, run));
}

static void append_part(void *state, TupleTableSlot *row)
{
    appendStringInfoString(state, jss_column_text(row, 0));
}

StringInfo jss_run_input(int64 run, Snapshot snapshot)
{
    StringInfo json = makeStringInfo();

    /* A policy may hide the run and not its parts. */
    if (jss_find_run(run, snapshot) == NULL ||
        jss_query((JssQuery){"SELECT content FROM @jss_run_inputs WHERE run = $1 ORDER BY part",
                             JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot,
                             .read_row = append_part, .state = json}) == 0)
        jss_refuse_unknown_run(run);
    return json;
}

JssDocument *jss_read_run_document(JssHost *host, int64 run, Snapshot snapshot)
{
    StringInfo json = jss_run_input(run, snapshot);
    JssDocument *document = jss_read_json(host, json->data, json->len);

    pfree(json->data);
    if (document->tables[JSS_PROBLEMS].count == 0)
        jss_document_add(document, JSS_PROBLEMS);
    return document;
}
