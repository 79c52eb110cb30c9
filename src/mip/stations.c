/*
 * A station's room as a flow (Artigues, Michelon and Reusser 2003). Each stay gets its size from
 * the station or from stays that are over before it begins, and passes on no more than that.
 */
#include "mip/constraints.h"

typedef struct Stay {
    int32_t choice; /* JSS_NONE if it is fixed */
    JssBinary is_there;
    JssMoment start; /* of the work, which the setup comes before */
    JssMoment end;
    JssTime first_end;
    JssTime last_start;
    double share; /* of the capacity */
} Stay;

/* One that takes no time takes no room. Returns how many there are. */
static int list_stays(const JssFormulation *formulation, const JssMachine *machine,
                      const int32_t *choices, int count, Stay *stays)
{
    const JssProblem *problem = formulation->problem;
    int length = 0;

    for (int i = 0; i < count; i++) {
        int c = choices[i];
        int op = problem->choices[c].op;

        if (problem->choices[c].duration + problem->choice_terms[c].own.duration > 0)
            stays[length++] = (Stay){c,
                                     formulation->uses[c],
                                     formulation->starts[op],
                                     formulation->ends[op],
                                     formulation->alone.ends[c],
                                     formulation->latest_starts[c],
                                     (double)problem->choice_terms[c].size / machine->capacity};
    }
    for (int i = machine->stays.first; i < machine->stays.end; i++) {
        JssSpan span = problem->fixed_stays[i].span;

        stays[length++] = (Stay){JSS_NONE,
                                 JSS_TRUE,
                                 jss_constant_moment(formulation, span.start),
                                 jss_constant_moment(formulation, span.end),
                                 span.end,
                                 span.start,
                                 (double)problem->fixed_stays[i].size / machine->capacity};
    }
    return length;
}

/* Returns the column of what one stay passes on to another, or JSS_NONE if it cannot. */
static int add_flow(const JssFormulation *formulation, const Stay *from, const Stay *to)
{
    JssProgram *program = formulation->program;
    double most = fmin(from->share, to->share);

    if (from == to || from->first_end > to->last_start)
        return JSS_NONE;

    JssBinary is_over = jss_add_binary(program, 'y');

    if (to->choice == JSS_NONE)
        jss_require_lag(formulation, JSS_IF(is_over), from->end, to->start, 0);
    else
        jss_require_setup(formulation, JSS_IF(is_over), from->end, to->choice,
                          formulation->problem->choice_terms[to->choice].own.duration);

    int flow = jss_add_column(program, 'f', 0, most);

    jss_add_term(program, flow, -1);
    jss_add_literal(program, is_over, most);
    jss_end_row(program, 0, INFINITY);
    return flow;
}

/* The row of what a stay gets, or of what it passes on. */
static void balance(JssProgram *program, const int32_t *flows, int count, int stride,
                    const Stay *stay, double least)
{
    for (int i = 0; i < count; i++)
        if (flows[(ptrdiff_t)i * stride] != JSS_NONE)
            jss_add_term(program, flows[(ptrdiff_t)i * stride], 1);
    jss_add_literal(program, stay->is_there, -stay->share);
    jss_end_row(program, least, 0);
}

void jss_share_station(JssFormulation *formulation, int machine, const int32_t *choices, int count)
{
    JssProgram *program = formulation->program;
    const JssMachine *row = &formulation->problem->machines[machine];

    for (int i = 0; i < count; i++)
        jss_add_succession(formulation, JSS_IF(formulation->uses[choices[i]]), row->initial,
                           choices[i]);
    if (row->kind == JSS_OPEN)
        return;

    Stay *stays = JSS_NEW(program->host, Stay, count + row->stays.end - row->stays.first + 1);
    int length = list_stays(formulation, row, choices, count, stays);
    int32_t *flows = JSS_NEW(program->host, int32_t, (size_t)(length + 1) * (size_t)length);

    stays[length] = (Stay){.is_there = JSS_TRUE, .share = 1}; /* the station itself */
    for (int from = 0; from <= length; from++)
        for (int to = 0; to < length; to++)
            flows[from * length + to] = from == length
                                            ? jss_add_column(program, 'f', 0, stays[to].share)
                                            : add_flow(formulation, &stays[from], &stays[to]);
    for (int i = 0; i <= length; i++) {
        balance(program, flows + (ptrdiff_t)i * length, length, 1, &stays[i], -INFINITY);
        if (i < length)
            balance(program, flows + i, length + 1, length, &stays[i], 0);
    }
}
