/*
 * The cumulative constraint. A demand that starts by some tick and ends after it is sure to take
 * its amount then, and these sure parts push the other demands away. Each conclusion is explained
 * by a single tick (after Schutt, Feydy, Stuckey and Wallace).
 */
#include "cp/internal.h"

void jss_solver_cumulative(JssSolver *solver, const JssDemand *demands, int count, int64_t capacity)
{
    uint32_t bit = 1U << solver->cumulatives.count % 32;

    for (const JssDemand *demand = demands; demand < demands + count; demand++) {
        int variable = demand->start.view / 2;
        JssVariableState *start = &solver->variables.items[variable];
        const int views[] = {demand->start.view ^ 1, demand->end.view,
                             jss_view_of(demand->present)};

        for (int i = 0; i < JSS_LENGTH(views); i++)
            solver->views.items[views[i]].cumulatives |= bit;
        JSS_PUSH(solver->host, solver->demands, *demand);
        jss_work(solver->host, 8);
        if (variable == 0)
            continue;
        start->is_start = true;
        start->preferred =
            jss_at_most(demand->start.view, jss_solver_least(solver, demand->start.view));
        jss_agenda_add(solver, variable);
    }
    JSS_PUSH(solver->host, solver->cumulatives,
             (JssCumulative){{solver->demands.count - count, solver->demands.count}, capacity});
    solver->due_cumulatives |= bit;
}

static int64_t least_of(const JssSolver *solver, JssPoint point)
{
    return jss_value_of(solver->bounds.items[point.view]) + point.offset;
}

static int64_t most_of(const JssSolver *solver, JssPoint point)
{
    return point.offset - jss_value_of(solver->bounds.items[point.view ^ 1]);
}

static JssLiteral starts_by(const JssDemand *demand, int64_t tick)
{
    return jss_at_most(demand->start.view, tick - demand->start.offset);
}

static JssLiteral ends_after(const JssDemand *demand, int64_t tick)
{
    return jss_at_least(demand->end.view, tick + 1 - demand->end.offset);
}

/* The first part of the span in which the demand does not pause; it may be empty, or less. */
static JssSpan first_piece(const JssSolver *solver, const JssDemand *demand, JssSpan span)
{
    if (demand->pauses == JSS_NONE || span.start >= span.end)
        return span;

    JssSpan shift = solver->next_shift(solver->pause_context, demand->pauses, span.start);

    return (JssSpan){shift.start, jss_min(shift.end, span.end)};
}

/* Returns the highest load. */
static int64_t add_up_parts(JssSolver *solver, const JssCumulative *cumulative)
{
    int64_t peak = 0;

    solver->parts.count = 0;
    jss_profile_clear(&solver->profile);
    for (int d = cumulative->demands.first; d < cumulative->demands.end; d++) {
        const JssDemand *demand = &solver->demands.items[d];
        JssSpan rest = {most_of(solver, demand->start), least_of(solver, demand->end)};

        while (rest.start < rest.end && jss_is_true(solver->bounds.items, demand->present)) {
            JssSpan piece = first_piece(solver, demand, rest);

            if (piece.start < piece.end)
                JSS_PUSH(solver->host, solver->parts, (JssSurePart){piece, demand});
            jss_profile_add(solver->host, &solver->profile, piece, demand->amount);
            rest.start = piece.end;
        }
    }
    for (int at = 0; at < solver->profile.count; at++)
        peak = jss_max(peak, solver->profile.steps[at].load);
    return peak;
}

static void list_reason(JssSolver *solver, JssLiteral literal)
{
    if (literal > solver->views.items[jss_view_of(literal)].root)
        JSS_PUSH(solver->host, solver->lists, literal);
}

/* The literal holds, as sure parts take more than `most` at the tick, and because of two others. */
static bool conclude(JssSolver *solver, JssLiteral literal, int64_t tick, int64_t most,
                     const JssLiteral because[2])
{
    JssEvent event = {.literal = literal, .kind = JSS_BY_LIST, .source = solver->lists.count};
    int64_t spare =
        solver->profile.steps[jss_profile_step_at(&solver->profile, tick)].load - most - 1;

    if (jss_is_true(solver->bounds.items, literal))
        return true;
    for (const JssSurePart *part = solver->parts.items;
         part < solver->parts.items + solver->parts.count; part++) {
        if (tick < part->span.start || tick >= part->span.end)
            continue;
        if (part->demand->amount <= spare && part->demand->start.view != 0) {
            spare -= part->demand->amount;
            continue;
        }
        list_reason(solver, part->demand->present);
        list_reason(solver, starts_by(part->demand, tick));
        list_reason(solver, ends_after(part->demand, tick));
    }
    list_reason(solver, because[0]);
    list_reason(solver, because[1]);
    JSS_PUSH(solver->host, solver->lists, JSS_TRUE);
    jss_work(solver->host, 4 + solver->parts.count / 2);
    return jss_deduce(solver, event);
}

/* From the first to the last tick in the span at which the demand would find no room. */
static JssSpan find_crowds(const JssSolver *solver, const JssDemand *demand, JssSpan span,
                           int64_t most)
{
    const JssProfile *profile = &solver->profile;
    JssSpan crowds = {JSS_FAR, -JSS_FAR};

    if (span.start >= span.end)
        return crowds;
    for (const JssProfileStep *step = &profile->steps[jss_profile_step_at(profile, span.start)];
         step->from < span.end; step++)
        for (JssSpan rest = {jss_max(span.start, step->from), jss_min(span.end, step[1].from)};
             step->load > most && rest.start < rest.end;) {
            JssSpan piece = first_piece(solver, demand, rest);

            if (piece.start < piece.end)
                crowds = (JssSpan){jss_min(crowds.start, piece.start), piece.end};
            rest.start = piece.end;
        }
    return crowds;
}

/* Its own sure part is in the profile if it is present, so then it looks to either side of that. */
static bool push_demand(JssSolver *solver, const JssDemand *demand, int64_t most)
{
    JssSpan sure = {most_of(solver, demand->start), least_of(solver, demand->end)};
    JssSpan crowds;

    if (!jss_is_true(solver->bounds.items, demand->present)) {
        crowds = find_crowds(solver, demand, sure, most);
        return crowds.start > crowds.end ||
               conclude(solver, jss_not(demand->present), crowds.start, most,
                        (JssLiteral[]){starts_by(demand, crowds.start),
                                       ends_after(demand, crowds.start)});
    }
    crowds = find_crowds(solver, demand,
                         (JssSpan){least_of(solver, demand->start), jss_min(sure.start, sure.end)},
                         most);
    if (crowds.start < crowds.end &&
        !conclude(solver, jss_not(starts_by(demand, crowds.end - 1)), crowds.end - 1, most,
                  (JssLiteral[]){demand->present, ends_after(demand, crowds.end - 1)}))
        return false;
    crowds =
        find_crowds(solver, demand,
                    (JssSpan){jss_max(sure.start, sure.end), most_of(solver, demand->end)}, most);
    return crowds.start > crowds.end ||
           conclude(solver, jss_not(ends_after(demand, crowds.start)), crowds.start, most,
                    (JssLiteral[]){demand->present, starts_by(demand, crowds.start)});
}

bool jss_propagate_cumulative(JssSolver *solver, const JssCumulative *cumulative)
{
    int64_t peak = add_up_parts(solver, cumulative);

    jss_work(solver->host, 2 + (cumulative->demands.end - cumulative->demands.first) *
                                   (int64_t)(1 + solver->profile.count / 16));
    if (peak > cumulative->capacity) {
        JssSpan crowd = jss_profile_crowd(solver->host, &solver->profile,
                                          (JssSpan){-JSS_FAR, JSS_FAR}, cumulative->capacity);

        return conclude(solver, JSS_FALSE, crowd.start + (crowd.end - crowd.start) / 2,
                        cumulative->capacity, (JssLiteral[]){JSS_TRUE, JSS_TRUE});
    }
    for (int d = cumulative->demands.first; d < cumulative->demands.end; d++) {
        const JssDemand *demand = &solver->demands.items[d];

        if (peak + demand->amount > cumulative->capacity &&
            !jss_is_false(solver->bounds.items, demand->present) &&
            !push_demand(solver, demand, cumulative->capacity - demand->amount))
            return false;
    }
    return true;
}
