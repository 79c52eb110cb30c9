/*
 * Precedence variables (Manne; Lange's MF1): a binary for each two operations of a machine. Where
 * the rules depend on direct neighbours, a second binary says that one follows the other at once.
 */
#include "mip/constraints.h"

/* Checking the triangle inequality for more operations would cost more than it saves. */
#define MOST_FOR_TRIANGLES 100

static bool obeys_triangle_inequality(const JssProblem *problem, int initial,
                                      const int32_t *choices, int count)
{
    for (int a = -1; a < count; a++)
        for (int b = 0; b < count; b++)
            for (int c = 0; c < count && b != a; c++) {
                int first = a < 0 ? initial : choices[a];

                if (c != a && c != b &&
                    jss_setup(problem, first, choices[c]).duration >
                        jss_setup(problem, first, choices[b]).duration +
                            problem->choices[choices[b]].duration +
                            jss_setup(problem, choices[b], choices[c]).duration)
                    return false;
            }
    return true;
}

bool jss_needs_successors(const JssFormulation *formulation, int machine, const int32_t *choices,
                          int count)
{
    const JssProblem *problem = formulation->problem;
    const JssMachine *row = &problem->machines[machine];

    for (int i = 0; i < count; i++)
        if (problem->choices[choices[i]].duration == 0 ||
            (jss_has(problem, JSS_HAS_NEEDS) && jss_has_changeover_rules(problem) &&
             formulation->setups[problem->choices[choices[i]].op].start != 0))
            return true;
    if (!jss_range_is_empty(row->holds) || jss_has(problem, JSS_HAS_SETUP_COSTS))
        return true;
    if (!jss_has(problem, JSS_HAS_SETUP_TIMES))
        return false;
    jss_work(formulation->program->host, (int64_t)count * count);
    return (row->blocking && jss_has(problem, JSS_HAS_BLOCKING)) || count > MOST_FOR_TRIANGLES ||
           !obeys_triangle_inequality(problem, row->initial, choices, count);
}

/* JSS_TRUE if a must come before b, JSS_FALSE if after, and otherwise JSS_NONE. */
static int known_order(const JssFormulation *formulation, int a, int b)
{
    const JssProblem *problem = formulation->problem;
    const JssFreedom *freedom = formulation->freedom;
    int first = problem->choices[a].op;
    int second = problem->choices[b].op;

    if (jss_leads_to(formulation->program->host, problem, (int)jss_min(first, second),
                     (int)jss_max(first, second)))
        return first < second ? JSS_TRUE : JSS_FALSE;
    if (freedom && !freedom->is_free[first] && !freedom->is_free[second] &&
        !(freedom->is_loose[first] && freedom->is_loose[second])) {
        int distance =
            freedom->base->timetable.position[second] - freedom->base->timetable.position[first];
        int radius = problem->choices[a].machine == freedom->kept_machine ? 0 : freedom->radius;

        if (distance >= radius && distance > 0)
            return JSS_TRUE;
        if (distance <= -radius)
            return JSS_FALSE;
    }
    if (formulation->alone.ends[b] > formulation->latest_starts[a])
        return JSS_TRUE;
    return formulation->alone.ends[a] > formulation->latest_starts[b] ? JSS_FALSE : JSS_NONE;
}

/* Whether some operation is sure to come between the two, which makes their own rows needless. */
static bool is_parted(const JssFormulation *formulation, int a, int b)
{
    enum {
        LOOK_AHEAD = 24
    };
    const JssFreedom *freedom = formulation->freedom;
    const JssChoice *first = &formulation->problem->choices[a];

    if (freedom == NULL || freedom->is_free[first->op])
        return false;
    for (int i = 1, op = freedom->base->nodes[first->op].next; i < LOOK_AHEAD && op != JSS_NONE;
         i++, op = freedom->base->nodes[op].next) {
        int between = freedom->base->timetable.choice[op];

        if (between != b && !freedom->is_free[op] &&
            known_order(formulation, a, between) == JSS_TRUE &&
            known_order(formulation, between, b) == JSS_TRUE)
            return true;
    }
    return false;
}

static JssBinary order_pair(JssFormulation *formulation, int a, int b)
{
    int known = known_order(formulation, a, b);

    if (known != JSS_NONE)
        return known;
    if (formulation->pair_count == formulation->pair_capacity) {
        formulation->pair_capacity *= 2;
        formulation->pairs = jss_resize(formulation->program->host, formulation->pairs,
                                        (size_t)formulation->pair_capacity, sizeof(JssPair));
    }
    formulation->pairs[formulation->pair_count] =
        (JssPair){a, b, jss_add_binary(formulation->program, 'y')};
    return formulation->pairs[formulation->pair_count++].literal;
}

static int turn_of(JssFormulation *formulation, int choice)
{
    int op = formulation->problem->choices[choice].op;

    if (formulation->turns[op] == 0)
        formulation->turns[op] =
            jss_add_column(formulation->program, 't', 0, formulation->problem->op_count);
    return formulation->turns[op];
}

/* The direct successions of one machine: each operation has one way in and at most one way out. */
typedef struct Links {
    JssPair *list; /* first is count for the initial state; first and second index the choices */
    int count;
    int capacity;
    bool has_turns;
} Links;

static void add_link(JssFormulation *formulation, Links *links, JssPair link, int first, int second,
                     JssBinary order)
{
    JssProgram *program = formulation->program;

    link.literal = jss_add_binary(program, 'z');
    if (links->count == links->capacity) {
        links->capacity *= 2;
        links->list = jss_resize(program->host, links->list, (size_t)links->capacity, sizeof link);
    }
    links->list[links->count++] = link;
    jss_add_succession(formulation, JSS_IF(link.literal), first, second);
    jss_add_literal(program, order, 1);
    jss_add_literal(program, link.literal, -1);
    jss_end_row(program, 0, INFINITY);
}

static void balance_links(const JssFormulation *formulation, const Links *links,
                          const int32_t *choices, int count)
{
    JssProgram *program = formulation->program;

    for (int i = 0; i <= count; i++)
        for (int is_way_in = 0; is_way_in <= (i < count); is_way_in++) {
            for (const JssPair *link = links->list; link < links->list + links->count; link++)
                if ((is_way_in ? link->second : link->first) == i)
                    jss_add_literal(program, link->literal, 1);
            jss_add_literal(program, i < count ? formulation->uses[choices[i]] : JSS_TRUE, -1);
            jss_end_row(program, is_way_in ? 0 : -INFINITY, 0);
            jss_work(program->host, links->count / 4);
        }
}

static void add_order(JssFormulation *formulation, Links *links, const int32_t *choices,
                      JssPair pair)
{
    int first = choices[pair.first];
    int second = choices[pair.second];
    JssCondition condition =
        JSS_IF(pair.literal, formulation->uses[first], formulation->uses[second]);

    if (pair.literal == JSS_FALSE ||
        (pair.literal == JSS_TRUE && is_parted(formulation, first, second)))
        return;
    if (links->list == NULL) {
        jss_add_precedence(formulation, condition, first, second,
                           jss_setup(formulation->problem, first, second).duration, true);
        return;
    }
    jss_add_precedence(formulation, condition, first, second, 0, false);
    add_link(formulation, links, pair, first, second, pair.literal);
    if (links->has_turns) {
        int earlier = turn_of(formulation, first);
        int later = turn_of(formulation, second);

        jss_add_term(formulation->program, later, 1);
        jss_add_term(formulation->program, earlier, -1);
        jss_end_row_if(formulation->program, condition, 1);
    }
}

void jss_order_by_precedence(JssFormulation *formulation, int machine, const int32_t *choices,
                             int count)
{
    const JssProblem *problem = formulation->problem;
    int initial = problem->machines[machine].initial;
    Links links = {.capacity = 16};

    if (jss_needs_successors(formulation, machine, choices, count))
        links.list = JSS_NEW(formulation->program->host, JssPair, links.capacity);
    for (int a = 0; a < count; a++)
        links.has_turns |= problem->choices[choices[a]].duration == 0;
    for (int a = 0; a < count; a++) {
        if (links.list)
            add_link(formulation, &links, (JssPair){count, a, JSS_TRUE}, initial, choices[a],
                     JSS_TRUE);
        else
            jss_add_succession(formulation, JSS_IF(formulation->uses[choices[a]]), initial,
                               choices[a]);
        for (int b = a + 1; b < count; b++) {
            JssBinary order = order_pair(formulation, choices[a], choices[b]);

            add_order(formulation, &links, choices, (JssPair){a, b, order});
            add_order(formulation, &links, choices, (JssPair){b, a, JSS_NOT(order)});
            jss_work(formulation->program->host, 8);
        }
    }
    if (links.list)
        balance_links(formulation, &links, choices, count);
}

static double size_of(const JssFormulation *formulation, const int32_t *choices, int count,
                      double by_precedence)
{
    (void)formulation;
    (void)choices;
    (void)count;
    return by_precedence;
}

const JssFormulationKind jss_precedence_variables = {.order = jss_order_by_precedence,
                                                     .size = size_of};
