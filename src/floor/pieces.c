/* Pieces that are done shorten their step, and pieces that are lost the steps after it. */
#include "floor/internal.h"

static int64_t counted(int64_t pieces)
{
    return jss_max(pieces, 0);
}

/* Good pieces that were counted on the way are not all that a finished step has made. */
static bool is_final_count(const JssActualRow *actual)
{
    return actual->end_time != JSS_NULL && actual->good > 0 &&
           (actual->reported_at == JSS_NULL || actual->reported_at >= actual->end_time);
}

/* Of the flows' takes, or of their gifts. */
static void shrink_flows(const JssFloor *floor, int s, bool is_gift, int64_t pieces, int64_t whole)
{
    const JssRows *rows = &floor->document->tables[JSS_FLOWS];
    const JssOperationRow *step = jss_step_row(&floor->routes, s);
    JssRange own = jss_rows_range(rows, JSS_KEY(step->job, step->step));

    for (JssFlowRow *row = rows->flows + own.first; row < rows->flows + own.end; row++)
        if (is_gift)
            row->gives = (int64_t)((JssWide)row->gives * pieces / whole);
        else
            row->takes = (int64_t)((JssWide)row->takes * pieces / whole);
    jss_work(floor->host, 16 + own.end - own.first);
}

static void shrink_step(const JssFloor *floor, int s, int64_t pieces, int64_t whole)
{
    const JssRows *needs = &floor->document->tables[JSS_NEEDS];
    JssOperationRow *rows = floor->document->tables[JSS_OPERATIONS].operations;
    JssRange own = floor->routes.steps[s].rows;
    JssRange paces = jss_rows_range(needs, JSS_KEY(rows[own.first].job, rows[own.first].step));

    for (JssOperationRow *row = rows + own.first; row < rows + own.end; row++)
        if (pieces == 0 || jss_goes_by_pieces(jss_document_machine(floor->document, row->machine)))
            row->duration = jss_time_for_pieces(row->duration, pieces, whole);
    for (JssNeedRow *row = needs->needs + paces.first; row < needs->needs + paces.end; row++)
        if (row->duration != JSS_NULL)
            row->duration = jss_time_for_pieces(row->duration, pieces, whole);
    jss_work(floor->host, 16 + own.end - own.first + paces.end - paces.first);
}

/* A piece counts only when it is finished, so the clock is right if it is less than one ahead. */
static void shorten_running(const JssFloor *floor, JssActualRow *actual, int64_t pieces)
{
    int64_t left = jss_max(0, pieces - counted(actual->good) - counted(actual->scrap));

    if (pieces == 0 || left == pieces || actual->remaining != JSS_NULL)
        return;

    JssMark mark = jss_mark(floor->host);
    JssEffort effort = jss_effort_of(floor, actual, false, false);
    JssTime at =
        actual->reported_at == JSS_NULL ? floor->now : jss_min(floor->now, actual->reported_at);
    JssTime by_clock = effort.work - jss_working_time_between(effort.hours, actual->start_time, at);

    actual->remaining = jss_time_for_pieces(effort.work, left, pieces);
    if (left > 0 && by_clock < actual->remaining &&
        by_clock > jss_time_for_pieces(effort.work, left - JSS_AMOUNT_SCALE, pieces))
        actual->remaining = by_clock;
    jss_free_since(floor->host, mark);
}

/* Its quantity, or else all that its first counted step has finished; 0 if neither is known. */
static int64_t size_of_job(const JssFloor *floor, int job)
{
    int64_t whole = counted(floor->document->tables[JSS_JOBS].jobs[job].quantity);

    for (int s = floor->routes.jobs[job].first; s < floor->routes.jobs[job].end && whole == 0;
         s++) {
        const JssActualRow *actual = &floor->actuals[s];

        if (jss_is_known(actual) && is_final_count(actual))
            whole = actual->good + jss_min(counted(actual->scrap), INT64_MAX - actual->good);
    }
    return whole;
}

/* The scrap for which its routing has had so many more pieces begun. */
static int64_t allowance_of(const JssFloor *floor, const JssActualRow *actual, int64_t pieces)
{
    const JssRoutingRow *routing = jss_routing_of(floor->document, actual->job, actual->step);
    JssWide kept = routing ? JSS_AMOUNT_SCALE - routing->scrap : 0;

    if (kept <= 0)
        return 0;

    JssWide units =
        ((JssWide)pieces * routing->scrap / kept + JSS_AMOUNT_SCALE - 1) / JSS_AMOUNT_SCALE;

    return units > INT64_MAX / JSS_AMOUNT_SCALE ? INT64_MAX : (int64_t)units * JSS_AMOUNT_SCALE;
}

/* Returns the pieces that it hands on. */
static int64_t count_step(const JssFloor *floor, JssActualRow *actual, int64_t pieces)
{
    int64_t yield =
        jss_max(0, pieces - counted(counted(actual->scrap) - allowance_of(floor, actual, pieces)));

    if (jss_is_running(actual))
        shorten_running(floor, actual, pieces);
    if (is_final_count(actual))
        yield = jss_min(yield, actual->good);
    actual->good = actual->scrap = JSS_NULL;
    return yield;
}

static void count_job(const JssFloor *floor, int job, int64_t *yields)
{
    const JssRoutes *routes = &floor->routes;
    int64_t whole = size_of_job(floor, job);

    for (int s = routes->jobs[job].first; s < routes->jobs[job].end; s++) {
        JssActualRow *actual = &floor->actuals[s];
        int64_t pieces = whole;

        for (int i = routes->steps[s].follows.first; i < routes->steps[s].follows.end; i++)
            pieces = jss_min(pieces, yields[routes->follows[i]]);
        if (whole > 0 && pieces < whole) {
            shrink_step(floor, s, pieces, whole);
            shrink_flows(floor, s, false, pieces, whole);
        }
        yields[s] = jss_is_known(actual) ? count_step(floor, actual, pieces) : pieces;
        if (whole > 0 && yields[s] < whole)
            shrink_flows(floor, s, true, yields[s], whole);
        jss_work(floor->host, 2);
    }
}

void jss_count_pieces(const JssFloor *floor)
{
    int64_t *yields = JSS_NEW(floor->host, int64_t, floor->routes.step_count);

    for (int job = 0; job < floor->document->tables[JSS_JOBS].count; job++)
        count_job(floor, job, yields);
}
