/* The arcs of a schedule's graph, as they follow from its queues. */
#include "schedule/internal.h"

/* The first operation of a machine is set up from the machine's initial state. */
static void link_queue_head(JssSchedule *schedule, JssNode *node, const JssMachine *machine)
{
    node->earliest =
        jss_max(node->earliest, jss_setup_end(schedule->host, schedule->problem, node->machine,
                                              machine->free_from, node->setup));
    if (!jss_range_is_empty(machine->holds))
        node->flags |= JSS_NODE_HOLDS;
}

/* Adds what the rules of routings need. Returns whether op is on a station that can be full. */
static bool link_routing(JssSchedule *schedule, int op, const JssMachine *machine)
{
    const JssProblem *problem = schedule->problem;
    JssNode *node = &schedule->nodes[op];
    int previous = problem->ops[op].previous;

    if (problem->choice_terms[schedule->timetable.choice[op]].is_unbroken)
        node->flags |= JSS_NODE_UNBROKEN;
    if (previous != JSS_NONE && jss_overlaps(problem, schedule->timetable.choice[previous]))
        node->flags |= JSS_NODE_LINKS;
    if (schedule->limits && (jss_has_limit(problem, op) || jss_may_have_floor(problem, op)))
        node->flags |= JSS_NODE_LIMIT;
    if (machine->kind != JSS_STATION || schedule->timetable.position[op] == JSS_NONE)
        return false;
    node->flags |= JSS_NODE_STATION;
    node->machine_event = JSS_START_EVENT(node->previous);
    node->setup = 0;
    return true;
}

void jss_link_node(JssSchedule *schedule, int op)
{
    const JssProblem *problem = schedule->problem;
    const int32_t *choices = schedule->timetable.choice;
    const JssChoice *choice = &problem->choices[choices[op]];
    const JssMachine *machine = &problem->machines[choice->machine];
    const JssOp *step = &problem->ops[op];
    JssNode *node = &schedule->nodes[op];
    JssSetup setup = {0, 0};
    bool is_queued = schedule->timetable.position[op] != JSS_NONE;

    node->earliest = choice->earliest;
    node->duration = choice->duration;
    node->job_event = JSS_END_EVENT(step->previous);
    node->machine_event = JSS_END_EVENT(JSS_NONE);
    node->flags = jss_range_is_empty(machine->downtimes) ? 0 : JSS_NODE_CALENDAR;
    if (step->previous != JSS_NONE)
        node->transport = jss_route_lag(problem, choices[step->previous], choices[op]);
    if (!jss_range_is_empty(jss_predecessors(problem, op)))
        node->flags |= JSS_NODE_LINKS;

    if (is_queued)
        setup = jss_setup_after(problem, &schedule->timetable, node->previous, choices[op]);
    schedule->setup_term += setup.cost - node->setup_cost;
    node->setup = setup.duration;
    node->setup_cost = setup.cost;

    if (JSS_UNLIKELY(!jss_fits_list(problem, JSS_CLASSIC_FEATURES)) &&
        link_routing(schedule, op, machine))
        return;
    if (node->previous != JSS_NONE)
        node->machine_event = jss_leave_event(schedule, node->previous, op);
    else if (is_queued)
        link_queue_head(schedule, node, machine);
}

int jss_arc_count(const JssSchedule *schedule, int op)
{
    const JssNode *node = &schedule->nodes[op];
    JssRange links = jss_predecessors(schedule->problem, op);
    JssRange holds = {0, 0};

    if (node->flags & JSS_NODE_HOLDS)
        holds = schedule->problem->machines[node->machine].holds;
    return 2 + links.end - links.first + holds.end - holds.first;
}

JssArc jss_arc(const JssSchedule *schedule, int op, int index)
{
    const JssProblem *problem = schedule->problem;
    const JssNode *node = &schedule->nodes[op];

    if (index == 0)
        return (JssArc){node->job_event, node->transport};
    if (index == 1)
        return (JssArc){node->machine_event, node->setup};

    JssRange links = jss_predecessors(schedule->problem, op);
    int link = links.first + index - 2;

    if (link < links.end) {
        const JssLink *way_in = &problem->links[link];
        const int32_t *choices = schedule->timetable.choice;

        return (JssArc){JSS_END_EVENT(way_in->op),
                        way_in->is_route ? jss_route_lag(problem, choices[way_in->op], choices[op])
                                         : way_in->lag};
    }

    const JssMachine *machine = &problem->machines[node->machine];
    int hold = machine->holds.first + link - links.end;
    int holder = jss_waits_for_hold(problem, machine, hold, op, node->setup) ? problem->holds[hold]
                                                                             : JSS_NONE;

    return (JssArc){JSS_START_EVENT(holder), node->setup};
}
