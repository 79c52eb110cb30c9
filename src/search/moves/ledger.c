#include "search/moves/ledger.h"

static JssEntry entry_of(const JssPlacer *placer, int op)
{
    const JssProblem *problem = placer->problem;
    const JssTimetable *timetable = &placer->timetable;

    jss_work(placer->host, 4);
    if (!jss_is_placed(placer, op))
        return (JssEntry){0};

    JssSpan span = jss_span(timetable, op);
    int choice = timetable->choice[op];
    int machine = problem->choices[choice].machine;
    JssRange turn = jss_takes_turns(&problem->machines[machine])
                        ? jss_placed_turn(placer, machine, jss_placed_position(placer, op))
                        : (JssRange){0, 0};
    JssSetup setup =
        jss_setup_after(problem, timetable, jss_placed_at(placer, machine, turn.first - 1), choice);
    JssEntry entry = {setup.cost, 0};

    /* The order within a load can change, so its lowest operation pays for it. */
    for (int at = turn.first; at < turn.end; at++)
        if (jss_placed_at(placer, machine, at) < op)
            entry = (JssEntry){.cost = problem->choice_terms[choice].own.cost};
    if (jss_ends_job(problem, op) && jss_has(problem, JSS_HAS_SUM))
        entry.cost += jss_job_cost(problem, &problem->jobs[problem->ops[op].job], span.end);
    if (jss_has(problem, JSS_HAS_LIMITS))
        entry.excess = jss_excess(problem, timetable, op, span);
    return entry;
}

JssLedger *jss_ledger_create(const JssPlacer *placer)
{
    JssLedger *ledger = JSS_NEW(placer->host, JssLedger, 1);
    int count = placer->problem->op_count;

    ledger->placer = placer;
    ledger->entries = JSS_NEW(placer->host, JssEntry, count);
    ledger->drafts = JSS_NEW(placer->host, JssEntry, count);
    ledger->touched = jss_op_set_create(placer->host, count);
    for (int op = 0; op < count; op++)
        ledger->entries[op] = entry_of(placer, op);
    return ledger;
}

/* Its load may end at another time, and the turn after that gets another setup. */
void jss_ledger_touch(JssLedger *ledger, int op)
{
    const JssPlacer *placer = ledger->placer;
    const JssProblem *problem = placer->problem;
    int machine = jss_placed_machine(placer, op);
    int position = jss_placed_position(placer, op);
    JssRange turn = jss_placed_turn(placer, machine, position);

    if (turn.end < placer->queue_lengths[machine] && jss_takes_turns(&problem->machines[machine]))
        turn.end = jss_placed_turn(placer, machine, turn.end).end;
    for (int at = turn.first; at < turn.end; at++) {
        int mate = jss_placed_at(placer, machine, at);

        jss_op_set_add(&ledger->touched, mate);
        for (int i = 0; i < jss_out_count(problem, mate); i++)
            jss_op_set_add(&ledger->touched, jss_link_out(problem, mate, i).op);
        jss_work(placer->host, 1 + jss_out_count(problem, mate));
    }
}

/* Whether what was touched has raised neither the cost nor the excess. */
static bool is_harmless(const JssLedger *ledger)
{
    JssEntry change = {0};

    for (int i = 0; i < ledger->touched.count; i++) {
        const JssEntry *old = &ledger->entries[ledger->touched.ops[i]];

        ledger->drafts[i] = entry_of(ledger->placer, ledger->touched.ops[i]);
        change.cost += ledger->drafts[i].cost - old->cost;
        change.excess += ledger->drafts[i].excess - old->excess;
    }
    return change.cost <= 0 && change.excess <= 0;
}

bool jss_keep_if_harmless(JssLedger *ledger, JssPlacer *placer, bool is_wanted,
                          const JssPlacement *places, int lifted, int placed)
{
    bool keeps = is_wanted && is_harmless(ledger);

    for (int i = 0; i < ledger->touched.count && keeps; i++)
        ledger->entries[ledger->touched.ops[i]] = ledger->drafts[i];
    jss_op_set_clear(&ledger->touched);
    while (!keeps && placed > 0)
        jss_unplace(placer, placer->problem->choices[places[--placed].choice].op);
    while (!keeps && lifted > 0)
        jss_place(placer, places[--lifted]);
    return keeps;
}
