#include "review/tracer.h"

#include <inttypes.h>

JssLimit jss_find_arrival(const JssTracer *tracer, int i)
{
    const JssDocument *document = tracer->review->document;
    JssTime release = jss_max(jss_document_job(document, tracer->review->rows[i].job)->release_time,
                              jss_document_settings(document)->earliest_start);
    JssLimit ready = jss_job_ready(tracer->problem, &tracer->timetable, tracer->choices[i]);
    const JssPeg *peg = jss_awaited_peg(tracer->review, i);

    release = jss_max(release, tracer->review->routes.steps[i].terms->earliest_start);

    /* Lots from an actual arrive before its end. */
    ready.time = jss_min(ready.time, tracer->review->rows[i].start_time);
    if (peg && peg->time > jss_max(ready.time, release))
        return (JssLimit){peg->time, JSS_BY_MATERIAL};
    return ready.time >= release ? (JssLimit){ready.time, tracer->rows[ready.cause]}
                                 : (JssLimit){release, JSS_NONE};
}

static JssCause begin_chain(JssTracer *tracer, const char *kind, const JssScheduleRow *row,
                            const char *explanation)
{
    JssTime earliest = jss_document_settings(tracer->review->document)->earliest_start;

    if (tracer->time > earliest)
        jss_add_link(tracer, kind, row, earliest, explanation);
    return (JssCause){JSS_NONE, JSS_AT_START};
}

static const char *step_name(const JssTracer *tracer, const JssScheduleRow *row)
{
    return jss_format(tracer->host, "%s step %" PRId64, jss_traced_name(tracer, row->job),
                      row->step);
}

/* Whether row i follows the other in its route, and has arrived from there just now. */
static bool arrives_from(const JssTracer *tracer, int i, int before)
{
    const JssRoutes *routes = &tracer->review->routes;
    const JssScheduleRow *earlier = &tracer->review->rows[before];
    bool follows = false;

    for (int at = routes->steps[i].follows.first; at < routes->steps[i].follows.end; at++)
        follows |= routes->follows[at] == before;
    return follows && jss_arrival(tracer->problem, tracer->choices[before],
                                  (JssSpan){earlier->start_time, earlier->end_time},
                                  tracer->choices[i]) == tracer->time;
}

static JssCause follow_route(JssTracer *tracer, int i, int cause)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssScheduleRow *before = &tracer->review->rows[cause];
    JssTime wait = tracer->review->routes.steps[i].terms->wait;
    bool overlaps = jss_overlaps(tracer->problem, tracer->choices[cause]);
    JssTime travel =
        jss_route_lag(tracer->problem, tracer->choices[cause], tracer->choices[i]) - wait;

    if (wait > 0)
        jss_add_link(tracer, "wait", row, jss_max(before->start_time, tracer->time - wait),
                     jss_format(host, "%s has to wait after step %" PRId64,
                                jss_traced_name(tracer, row->job), before->step));
    if (travel > 0)
        jss_add_link(tracer, "transport", row, jss_max(before->start_time, tracer->time - travel),
                     jss_format(host, "%s travels from %s to %s", jss_traced_name(tracer, row->job),
                                jss_traced_name(tracer, before->machine),
                                jss_traced_name(tracer, row->machine)));
    if (overlaps)
        jss_add_stretch(tracer, "work", cause, JSS_WORK, before->start_time,
                        jss_format(host,
                                   "%s runs on %s until step %" PRId64 " has enough lots to start",
                                   step_name(tracer, before),
                                   jss_traced_name(tracer, before->machine), row->step));
    return (JssCause){cause, overlaps ? JSS_AT_START : JSS_AT_WORK};
}

static JssCause follow_material(JssTracer *tracer, int i)
{
    const JssDocument *document = tracer->review->document;
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssPeg *peg = jss_awaited_peg(tracer->review, i);
    const char *text = jss_format(tracer->host, "%s waits for %s", step_name(tracer, row),
                                  jss_describe_peg(document, &document->tables[JSS_SCHEDULE], peg));

    if (peg->kind != JSS_FROM_ORDER)
        return begin_chain(tracer, "material", row, text);
    jss_add_link(tracer, "material", row, tracer->time, text);
    return (JssCause){peg->source, JSS_AT_WORK};
}

JssCause jss_follow_job(JssTracer *tracer, int i, int cause)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];

    if (cause == JSS_BY_MATERIAL)
        return follow_material(tracer, i);
    if (cause == JSS_NONE)
        return begin_chain(
            tracer, "release", row,
            tracer->review->routes.steps[i].terms->earliest_start == tracer->time
                ? jss_format(host, "%s waits for its earliest_start", step_name(tracer, row))
                : jss_format(host, "%s is not released yet", jss_traced_name(tracer, row->job)));
    if (arrives_from(tracer, i, cause))
        return follow_route(tracer, i, cause);

    const JssScheduleRow *before = &tracer->review->rows[cause];

    if (before->end_time > tracer->time)
        return (JssCause){cause, JSS_AT_WORK};

    bool names_steps = jss_has(tracer->problem, JSS_HAS_STEP_LINKS);

    jss_add_link(
        tracer, "precedence", row, before->end_time,
        jss_format(host, "%s may only start after %s",
                   names_steps ? step_name(tracer, row) : jss_traced_name(tracer, row->job),
                   names_steps ? step_name(tracer, before) : jss_traced_name(tracer, before->job)));
    return (JssCause){cause, JSS_AT_WORK};
}

static JssTime first_start(const JssTracer *tracer, int i, JssTime ready)
{
    return jss_first_start(tracer, i, JSS_WORK, ready);
}

static JssTime set_up_from(const JssTracer *tracer, int i, JssTime free)
{
    JssTeam team;

    jss_traced_team(tracer, i, &team);
    return jss_team_advance(tracer->host, &team, JSS_SETUP, free,
                            tracer->review->rows[i].setup_duration);
}

/* On a station that can be full, the row waited for another if it came as soon as that was gone. */
static JssTurn turn_of(const JssTracer *tracer, int i, JssTime arrival)
{
    const JssReview *review = tracer->review;
    const JssProblem *problem = tracer->problem;
    JssRange queue = jss_lane_of(review, &review->rows[i])->queue;
    JssTurn turn = review->turns[i];

    if (problem->machines[problem->choices[tracer->choices[i]].machine].kind != JSS_STATION ||
        first_start(tracer, i, arrival) == tracer->time)
        return turn;
    for (int at = queue.first; at < queue.end; at++) {
        int other = review->queues[at];
        JssTime end = review->rows[other].end_time;

        if (other != i && end > turn.free && end <= turn.setup_start) {
            turn.free = end;
            turn.freed_by = other;
        }
        jss_work(tracer->host, 1);
    }
    return first_start(tracer, i, set_up_from(tracer, i, turn.free)) == tracer->time
               ? turn
               : review->turns[i];
}

static void add_setup(JssTracer *tracer, int i, JssTime start)
{
    const JssScheduleRow *row = &tracer->review->rows[i];

    jss_add_stretch(tracer, "setup", i, JSS_SETUP, start,
                    jss_format(tracer->host, "%s is set up for %s",
                               jss_traced_name(tracer, row->machine),
                               jss_traced_name(tracer, row->job)));
}

static JssCause follow_machine(JssTracer *tracer, int i, const JssTurn *turn)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];
    const char *machine = jss_traced_name(tracer, row->machine);

    tracer->has_waited[i] = true;
    if (tracer->time > turn->free)
        add_setup(tracer, i, turn->free);
    if (turn->freed_by == JSS_NONE)
        return begin_chain(tracer, "availability", row,
                           jss_format(host, "%s is not available yet", machine));

    const JssScheduleRow *before = &tracer->review->rows[turn->freed_by];
    bool is_held = turn->free > before->end_time;
    int next =
        is_held ? tracer->review->routes.steps[turn->freed_by].first_follower : turn->freed_by;

    if (before->job != row->job)
        jss_add_link(
            tracer, is_held ? "blocked" : "queue", row, tracer->time,
            is_held ? jss_format(
                          host, "%s waited for %s, which blocked %s until it could move to %s",
                          jss_traced_name(tracer, row->job), jss_traced_name(tracer, before->job),
                          machine, jss_traced_name(tracer, tracer->review->rows[next].machine))
                    : jss_format(host, "%s waited for %s on %s", jss_traced_name(tracer, row->job),
                                 jss_traced_name(tracer, before->job), machine));
    return (JssCause){next, is_held ? JSS_AT_START : JSS_AT_WORK};
}

/* Accounts for a start that is later than its job and its machine need it to be. */
static void add_holding(JssTracer *tracer, int i, JssTime ready)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    JssLimit floor = jss_wait_floor(tracer->problem, &tracer->timetable, tracer->choices[i]);
    JssTime start = first_start(tracer, i, ready);

    if (start >= tracer->time)
        return;
    if (floor.cause != JSS_NONE && floor.time > start)
        jss_add_link(tracer, "held", row, start,
                     jss_format(tracer->host,
                                "%s is held back, so that step %" PRId64 " keeps its max_wait",
                                step_name(tracer, row),
                                tracer->review->rows[tracer->rows[floor.cause]].step));
    else if (jss_is_on_station(tracer->problem, tracer->choices[i]))
        jss_add_link(tracer, "queue", row, start,
                     jss_format(tracer->host, "%s waited for its turn on %s",
                                jss_traced_name(tracer, row->job),
                                jss_traced_name(tracer, row->machine)));
    else
        jss_add_link(tracer, "held", row, start,
                     jss_format(tracer->host, "%s is held back", step_name(tracer, row)));
}

/* Goes back over the pauses that keep a phase from starting when it is ready. */
static void add_pauses(JssTracer *tracer, int i, JssPhase phase, JssTime ready)
{
    if (ready < tracer->time)
        jss_add_stretch(
            tracer, "downtime", i, phase, ready,
            jss_format(tracer->host,
                       "%s waits for a downtime to pass, as its work cannot be interrupted",
                       jss_traced_name(tracer, tracer->review->rows[i].job)));
}

/* The later of a rival and the last use of the resource that ends between `ready` and now. */
static const JssUse *later_rival(const JssTracer *tracer, int i, int resource, JssTime ready,
                                 const JssUse *rival)
{
    const JssReview *review = tracer->review;

    for (int u = review->use_ranges[resource].first; u < review->use_ranges[resource].end; u++) {
        const JssUse *use = &review->uses[u];

        if (use->stretch.end > (rival ? rival->stretch.end : ready) &&
            use->stretch.end <= tracer->time &&
            (use->row == JSS_NONE
                 ? use->amount < tracer->problem->resources[resource].capacity
                 : review->turns[use->row].load.first != review->turns[i].load.first))
            rival = use;
        jss_work(tracer->host, 1);
    }
    return rival;
}

const JssUse *jss_find_rival(const JssTracer *tracer, int i, JssPhase phase, JssTime ready)
{
    const JssProblem *problem = tracer->problem;
    const JssUse *rival = NULL;
    JssTeam team;

    jss_traced_team(tracer, i, &team);
    for (const JssTake *take = team.takes; take < team.takes + team.take_count; take++)
        if (take->pool >= problem->machine_count && take->held + take->amounts[phase] > 0)
            rival = later_rival(tracer, i, take->pool - problem->machine_count, ready, rival);
    for (const JssDuty *duty = team.duties; duty < team.duties + team.duty_count; duty++) {
        const JssRoster *roster = &problem->rosters[duty->roster];

        for (int at = roster->members.first;
             at < roster->members.end && jss_phase_of(roster) == phase; at++)
            rival = later_rival(tracer, i, problem->candidates[at].resource, ready, rival);
    }
    return rival && jss_first_start(tracer, i, phase, rival->stretch.end) == tracer->time ? rival
                                                                                          : NULL;
}

/* Returns no row unless another has had the resource. After an absence the chain is at `ready`. */
static JssCause follow_rival(JssTracer *tracer, int i, JssPhase phase, JssTime ready)
{
    const JssReview *review = tracer->review;
    const JssScheduleRow *row = &review->rows[i];
    const JssUse *rival = jss_find_rival(tracer, i, phase, ready);

    if (rival == NULL)
        return (JssCause){JSS_NONE, JSS_AT_START};

    const JssScheduleRow *other = rival->row == JSS_NONE ? NULL : &review->rows[rival->row];
    const char *wait =
        jss_format(tracer->host, "%s waited for %s", jss_traced_name(tracer, row->job),
                   jss_traced_name(tracer, rival->resource));

    add_pauses(tracer, i, phase, rival->stretch.end);
    if (other == NULL)
        jss_add_stretch(tracer, "absence", i, phase, ready,
                        jss_format(tracer->host, "%s, of whom too few were there", wait));
    else
        jss_add_link(
            tracer, "resource", row, tracer->time,
            jss_format(tracer->host, "%s, %s on %s", wait,
                       jss_document_resource(review->document, rival->resource)->capacity > 1
                           ? "who were"
                           : "busy",
                       other->job == row->job ? step_name(tracer, other)
                                              : jss_traced_name(tracer, other->job)));
    return (JssCause){rival->row, rival->is_setup ? JSS_AT_SETUP : JSS_AT_WORK};
}

/* From within a setup that began later than its machine was free for it. */
static JssCause explain_setup(JssTracer *tracer, int i)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssTurn *turn = &tracer->review->turns[i];

    add_setup(tracer, i, turn->setup_start);
    if (jss_first_start(tracer, i, JSS_SETUP, turn->free) < tracer->time) {
        JssCause cause = follow_rival(tracer, i, JSS_SETUP, turn->free);

        if (cause.row != JSS_NONE)
            return cause;
        if (tracer->time > turn->free)
            jss_add_stretch(
                tracer, "held", i, JSS_SETUP, turn->free,
                jss_format(tracer->host, "the setup for %s is held back", step_name(tracer, row)));
    }
    return follow_machine(tracer, i, turn);
}

int jss_last_to_arrive(const JssTracer *tracer, int i)
{
    JssRange load = tracer->review->turns[i].load;
    JssTime arrival = jss_find_arrival(tracer, i).time;

    for (int at = load.first; at < load.end; at++) {
        int mate = tracer->review->queues[at];
        JssTime time = jss_find_arrival(tracer, mate).time;

        if (time > arrival) {
            i = mate;
            arrival = time;
        }
        jss_work(tracer->host, 8);
    }
    return i;
}

/* Returns no row unless its people or tools have kept the work from starting at `ready`. */
static JssCause follow_team(JssTracer *tracer, int i, JssTime ready)
{
    JssCause cause = follow_rival(tracer, i, JSS_WORK, ready);
    JssTime set_up = set_up_from(tracer, i, tracer->review->turns[i].setup_start);

    if (cause.row != JSS_NONE || tracer->review->rows[i].setup_duration == 0 || set_up <= ready ||
        first_start(tracer, i, set_up) != tracer->time)
        return cause;
    add_pauses(tracer, i, JSS_WORK, set_up);
    return (JssCause){i, JSS_AT_SETUP};
}

static JssCause explain_start(JssTracer *tracer, int i)
{
    const JssScheduleRow *rows = tracer->review->rows;
    int last = tracer->has_waited[i] ? i : jss_last_to_arrive(tracer, i);
    JssLimit job = jss_find_arrival(tracer, last);
    JssTurn turn = turn_of(tracer, i, job.time);
    JssTime machine_ready = tracer->has_waited[i] ? job.time : set_up_from(tracer, i, turn.free);
    JssTime ready = jss_max(job.time, machine_ready);

    if (!tracer->has_waited[i] && turn.freed_by == tracer->review->turns[i].freed_by &&
        jss_has(tracer->problem, JSS_HAS_NEEDS) && first_start(tracer, i, ready) < tracer->time) {
        JssCause cause = follow_team(tracer, i, ready);

        tracer->has_waited[i] = cause.row != JSS_NONE;
        if (cause.row != JSS_NONE)
            return cause;
    }
    add_holding(tracer, i, ready);
    add_pauses(tracer, i, JSS_WORK, ready);
    if (machine_ready > job.time)
        return follow_machine(tracer, i, &turn);
    if (last != i) {
        tracer->has_waited[i] = true;
        jss_add_link(tracer, "load", &rows[i], tracer->time,
                     jss_format(tracer->host, "%s waited for %s, to share a load on %s",
                                jss_traced_name(tracer, rows[i].job),
                                jss_traced_name(tracer, rows[last].job),
                                jss_traced_name(tracer, rows[i].machine)));
    }
    return jss_follow_job(tracer, last, job.cause);
}

void jss_follow_fact(JssTracer *tracer, int i)
{
    static const char *const kinds[] = {
        [JSS_FIXED] = "fixed", [JSS_RUNNING] = "running", [JSS_DONE] = "done"};
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssFact *fact = tracer->review->routes.steps[i].fact;
    const char *machine = jss_traced_name(tracer, row->machine);
    const char *name = step_name(tracer, row);
    const char *text =
        jss_format(tracer->host, "%s is %s on %s", name, kinds[fact->state], machine);
    JssTime resumed = jss_max(row->start_time, tracer->problem->earliest_start);

    if (fact->state != JSS_RUNNING) {
        jss_add_link(tracer, kinds[fact->state], row, row->start_time, text);
    } else {
        if (tracer->time > fact->turn)
            jss_add_stretch(tracer, "work", i, JSS_WORK, fact->turn, text);
        if (tracer->time > resumed)
            jss_add_stretch(tracer, "queue", i, JSS_WORK, resumed,
                            jss_format(tracer->host, "%s waits to go on with %s", name, machine));
        if (tracer->time > row->start_time || tracer->chain.count == 0)
            jss_add_link(tracer, "running", row, row->start_time,
                         jss_format(tracer->host, "%s has been running on %s", name, machine));
    }
    begin_chain(tracer, kinds[fact->state], row,
                fact->state == JSS_FIXED ? "the fixed operation has not begun yet"
                                         : "the reported step has not begun yet");
}

JssChain jss_explain(JssTracer *tracer, int row_of_job)
{
    const JssReview *review = tracer->review;
    int last_row = jss_last_row_of(review, row_of_job);
    JssCause cause = {last_row, JSS_AT_WORK};

    memset(tracer->has_waited, 0, (size_t)review->row_count * sizeof(bool));
    tracer->chain.count = 0;
    tracer->time = review->rows[last_row].end_time;
    while (cause.row != JSS_NONE && review->routes.steps[cause.row].fact == NULL) {
        const JssScheduleRow *row = &review->rows[cause.row];

        if (cause.point == JSS_AT_WORK)
            jss_add_stretch(tracer, "work", cause.row, JSS_WORK, row->start_time,
                            jss_format(tracer->host, "%s runs on %s", step_name(tracer, row),
                                       jss_traced_name(tracer, row->machine)));
        cause = cause.point == JSS_AT_SETUP ? explain_setup(tracer, cause.row)
                                            : explain_start(tracer, cause.row);
    }
    if (cause.row != JSS_NONE)
        jss_follow_fact(tracer, cause.row);
    return tracer->chain;
}
