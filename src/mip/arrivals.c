/* The arcs between operations: routes with their transports, waits and lots, and precedences. */
#include "mip/constraints.h"

static JssMoment shifted(const JssFormulation *formulation, JssMoment moment, JssTime ticks)
{
    return (JssMoment){moment.column, moment.offset + jss_length_of(formulation, ticks)};
}

/* `least` is the lag that holds for all choices already, or JSS_NO_TIME. */
static void add_pair(const JssFormulation *formulation, int from, int to, JssTime least)
{
    const JssProblem *problem = formulation->problem;
    int before = problem->choices[from].op;
    int op = problem->choices[to].op;
    JssTime lag = jss_route_lag(problem, from, to);
    JssCondition both = JSS_IF(formulation->uses[from], formulation->uses[to]);

    if (formulation->uses[from] == JSS_FALSE || formulation->uses[to] == JSS_FALSE)
        return;
    if (jss_overlaps(problem, from)) {
        jss_require_work(formulation, both, from, formulation->starts[before],
                         shifted(formulation, formulation->starts[op], -lag),
                         jss_lot_work(problem, from, before));
        jss_require_work(formulation, both, to,
                         shifted(formulation, formulation->ends[before], lag),
                         formulation->ends[op], jss_lot_work(problem, to, before));
    } else if (lag > least) {
        jss_require_lag(formulation, both, formulation->ends[before], formulation->starts[op], lag);
    }
}

static void add_route(const JssFormulation *formulation, int before, int op)
{
    const JssProblem *problem = formulation->problem;
    const JssTerms *terms = &problem->terms[op];
    bool has_lots = problem->terms[before].lots > 1;

    jss_require_lag(formulation, JSS_IF(JSS_TRUE), formulation->ends[before],
                    has_lots ? formulation->ends[op] : formulation->starts[op], terms->wait);
    if (terms->max_wait != JSS_NEVER)
        jss_require_lag(formulation, JSS_IF(JSS_TRUE), formulation->starts[op],
                        formulation->ends[before], -terms->max_wait);
    for (int from = problem->ops[before].first_choice;
         from < problem->ops[before].end_choice &&
         (has_lots || jss_has(problem, JSS_HAS_TRANSPORTS));
         from++)
        for (int to = problem->ops[op].first_choice; to < problem->ops[op].end_choice; to++)
            add_pair(formulation, from, to, has_lots ? JSS_NO_TIME : terms->wait);
}

void jss_add_arrival(const JssFormulation *formulation, int op)
{
    for (int i = 0; i < jss_in_count(formulation->problem, op); i++) {
        JssLink link = jss_link_in(formulation->problem, op, i);

        if (link.is_route)
            add_route(formulation, link.op, op);
        else
            jss_require_lag(formulation, JSS_IF(JSS_TRUE), formulation->ends[link.op],
                            formulation->starts[op], link.lag);
    }
}
