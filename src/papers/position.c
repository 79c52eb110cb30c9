/*
 * Position variables (Wagner; Lange's MF2): a binary for each operation and place in the queue.
 * Unlike the printed MF2, it also ties two adjacent operations of one job, so no order is lost.
 */
#include "mip/constraints.h"
#include "mip/mip.h"
#include "papers/methods.h"

/* A start for each place. It adds no rule, but lets the LP see that work adds up. */
static void add_place_times(const JssFormulation *formulation, const int32_t *choices, int count,
                            const JssBinary *places)
{
    JssProgram *program = formulation->program;
    double low = INFINITY;
    double high = 0;

    for (int i = 0; i < count; i++) {
        const JssChoice *choice = &formulation->problem->choices[choices[i]];

        low = fmin(low, jss_moment_of(formulation, formulation->alone.starts[choices[i]]));
        high = fmax(high, jss_moment_of(formulation,
                                        formulation->latest_starts[choices[i]] + choice->duration));
    }
    for (int place = 0, before = JSS_NONE; place < count; place++) {
        int start = jss_add_column(program, 'b', low, high);

        for (int i = 0; i < count; i++)
            jss_require_lag(formulation, JSS_IF(places[i * count + place]), (JssMoment){start, 0},
                            formulation->starts[formulation->problem->choices[choices[i]].op], 0);
        if (before != JSS_NONE) {
            jss_add_term(program, start, 1);
            jss_add_term(program, before, -1);
            for (int i = 0; i < count; i++)
                jss_add_literal(program, places[i * count + place - 1],
                                -jss_length_of(formulation,
                                               formulation->problem->choices[choices[i]].duration));
            jss_end_row(program, 0, INFINITY);
        }
        before = start;
    }
}

static void order_by_position(JssFormulation *formulation, int machine, const int32_t *choices,
                              int count)
{
    JssProgram *program = formulation->program;
    JssBinary *places =
        JSS_NEW(program->host, JssBinary, count * count); /* by choice, then place */

    for (int i = 0; i < count; i++) {
        for (int place = 0; place < count; place++)
            places[i * count + place] = jss_add_binary(program, 'p');
        for (int place = 0; place < count; place++)
            jss_add_literal(program, places[i * count + place], 1);
        jss_add_literal(program, formulation->uses[choices[i]], -1);
        jss_end_row(program, 0, 0);
    }

    /* A place holds one operation at most, and only if the place before it does. */
    for (int place = 0; place < count; place++) {
        for (int i = 0; i < count; i++) {
            jss_add_literal(program, places[i * count + place], 1);
            jss_add_literal(program, place > 0 ? places[i * count + place - 1] : JSS_FALSE, -1);
        }
        jss_end_row(program, -INFINITY, place == 0);
    }
    for (int second = 0; second < count; second++) {
        jss_add_succession(formulation, JSS_IF(places[second * count]),
                           formulation->problem->machines[machine].initial, choices[second]);
        for (int first = 0; first < count; first++)
            for (int place = 1; place < count && first != second; place++)
                jss_add_succession(
                    formulation,
                    JSS_IF(places[first * count + place - 1], places[second * count + place]),
                    choices[first], choices[second]);
    }
    add_place_times(formulation, choices, count, places);
}

static double size_of(const JssFormulation *formulation, const int32_t *choices, int count,
                      double by_precedence)
{
    (void)formulation;
    (void)choices;
    return by_precedence * count;
}

static const JssFormulationKind kind = {.order = order_by_position, .size = size_of};

static void run(JssSearch *search)
{
    jss_solve_program(search, &kind);
}

const JssMethod jss_mip_position_method = {
    .name = "mip_position",
    .summary = "A mixed-integer program with position variables.",
    .accepts = "as mip, but no real routings, needs or operations of zero duration",
    .options = jss_mip_options,
    .features = JSS_CLASSIC_BUT(JSS_HAS_ZERO_DURATIONS),
    .formulation = &kind,
    .run = run,
};
