/* Edits and times a slab. */
#include "search/windows/slab.h"

static void set_setup(JssSlab *slab, JssKnot *knot, JssSetup setup)
{
    slab->setup_term += setup.cost - knot->setup_cost;
    knot->setup = setup.duration;
    knot->setup_cost = setup.cost;
}

void jss_slab_join(JssSlab *slab, int previous, int next)
{
    JssKnot *knots = slab->knots.items;

    knots[previous].next = next;
    knots[next].previous = previous;
    knots[next].machine_event = jss_knot_leaves(knots, previous, next);
    if (knots[next].choice != JSS_NONE && jss_has(slab->problem, JSS_HAS_SETUPS_OR_COSTS))
        set_setup(slab, &knots[next],
                  jss_setup(slab->problem, knots[previous].choice, knots[next].choice));
}

void jss_slab_take_out(JssSlab *slab, int knot)
{
    JssKnot *own = &slab->knots.items[knot];

    if (own->next != JSS_NO_KNOT)
        jss_slab_join(slab, own->previous, own->next);
    set_setup(slab, own, (JssSetup){0, 0});
    own->rank = -1;
    jss_set_span(slab->times, knot, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
}

static bool is_plain(const JssSlab *slab, const JssKnot *knot)
{
    return jss_range_is_empty(knot->links_in) &&
           (knot->before == JSS_NO_KNOT ||
            !jss_overlaps(slab->problem, slab->knots.items[knot->before].choice));
}

/* Its next timing takes the long way, and finds the hours in which there is a shorter. */
static void renew_lag(const JssSlab *slab, JssKnot *knot)
{
    if (knot->before != JSS_NO_KNOT && knot->choice != JSS_NONE)
        knot->lag =
            jss_route_lag(slab->problem, slab->knots.items[knot->before].choice, knot->choice);
    knot->open = JSS_NEVER;
}

void jss_slab_put_in(JssSlab *slab, int knot, int choice, int next)
{
    const JssProblem *problem = slab->problem;
    const JssChoice *way = &problem->choices[choice];
    JssKnot *knots = slab->knots.items;
    JssKnot *own = &knots[knot];

    own->choice = choice;
    own->machine = way->machine;
    own->earliest = way->earliest;
    own->duration = way->duration;
    own->opener = !jss_holds_machine(problem, way)   ? JSS_NO_KNOT
                  : jss_is_in_slab(slab, own->after) ? own->after
                                                     : JSS_LATER_KNOT;
    renew_lag(slab, own);
    if (own->after != JSS_NO_KNOT)
        renew_lag(slab, &knots[own->after]);
    if (next != JSS_NO_KNOT) {
        jss_slab_join(slab, knots[next].previous, knot);
        jss_slab_join(slab, knot, next);
        return;
    }
    own->previous = own->next = JSS_NO_KNOT;
    own->machine_event = JSS_END_EVENT(JSS_NO_KNOT);
    set_setup(slab, own, problem->choice_terms[choice].own);
    own->earliest = jss_max(own->earliest,
                            jss_setup_end(slab->host, problem, way->machine,
                                          problem->machines[way->machine].free_from, own->setup));
}

JssTime jss_slab_links_ready(const JssSlab *slab, int knot, int choice)
{
    JssRange links = slab->knots.items[knot].links_in;
    JssTime ready = JSS_NO_TIME;

    for (int i = links.first; i < links.end; i++) {
        JssLink link = slab->links.items[i];

        ready =
            jss_max(ready, jss_link_arrival(slab->problem, link, slab->knots.items[link.op].choice,
                                            jss_knot_span(slab, link.op), choice));
    }
    jss_work(slab->host, links.end - links.first);
    return ready;
}

__attribute__((noinline)) static JssSpan time_by_the_rules(JssSlab *slab, int knot)
{
    const JssProblem *problem = slab->problem;
    JssKnot *own = &slab->knots.items[knot];
    JssCalendar calendar = jss_work_calendar(problem, own->choice);
    bool is_simple = is_plain(slab, own);
    JssTime ready = own->earliest;

    if (!is_simple) {
        JssSpan before = jss_knot_span(slab, own->before);

        if (own->before != JSS_NO_KNOT && before.start != JSS_NO_TIME)
            own->lag =
                jss_arrival(problem, slab->knots.items[own->before].choice, before, own->choice) -
                before.end;
        ready = jss_max(ready, jss_slab_links_ready(slab, knot, own->choice));
    }

    JssSpan span = jss_calendar_fit(
        slab->host, calendar, slab->times[own->machine_event], own->setup,
        jss_max(ready, slab->times[own->job_event] + own->lag), own->duration, &own->calendar_hint);

    if (is_simple) {
        int next = own->calendar_hint = jss_clamp(own->calendar_hint, 0, calendar.count);

        own->open = next > 0 ? calendar.downtimes[next - 1].end : JSS_NO_TIME;
        own->close = next < calendar.count ? calendar.downtimes[next].start : JSS_NEVER;
    }
    return span;
}

void jss_slab_time_from(JssSlab *slab, int rank)
{
    JssKnot *knots = slab->knots.items;
    JssTime *times = slab->times;
    const int32_t *order = slab->order;
    int count = slab->order_count;

    jss_work(slab->host, (count - rank) / 2);
    for (; rank < count; rank++) {
        int knot = order[rank];
        JssKnot *own = &knots[knot];
        JssTime start = jss_max(jss_max(own->earliest, times[own->job_event] + own->lag),
                                times[own->machine_event] + own->setup);
        JssSpan span = {start, start + own->duration};

        if (JSS_UNLIKELY((start - own->setup < own->open) | (span.end > own->close)))
            span = time_by_the_rules(slab, knot);
        jss_set_span(times, knot, span);
        own->rank = rank;
    }
}

JssTime jss_outlet_time(const JssSlab *slab, int outlet)
{
    const JssKnot *own = &slab->knots.items[outlet];

    if (JSS_UNLIKELY(!jss_range_is_empty(own->links_in)))
        return jss_slab_links_ready(slab, outlet, own->choice);
    return jss_max(slab->times[own->job_event] + own->lag,
                   slab->times[own->machine_event] + own->setup);
}

void jss_slab_sort(JssSlab *slab)
{
    int32_t *order = slab->order;

    for (int rank = 1; rank < slab->order_count; rank++) {
        int knot = order[rank];
        JssTime start = jss_knot_span(slab, knot).start;
        int at = rank;

        for (; at > 0 && jss_knot_span(slab, order[at - 1]).start > start; at--)
            order[at] = order[at - 1];
        order[at] = knot;
        jss_work(slab->host, 1 + (rank - at) / 4);
    }
    for (int rank = 0; rank < slab->order_count; rank++)
        slab->knots.items[order[rank]].rank = rank;
}
