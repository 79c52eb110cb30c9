/*
 * The steps are placed again by a list, each in its first gap from where it was: first those that
 * stay ahead of the moved one, then that, and then the rest in the order of their starts.
 */
#include "solve/move.h"

#include "model/pegging.h"
#include "schedule/rows.h"
#include "search/construct/earlier.h"
#include "search/construct/listing.h"
#include "shop/routes.h"
#include "solve/prepare.h"

#define MOST_TRIES 6 /* to clear the time for a setup before an exact start */
#define PATIENCE_PER_OP 16
#define LEAST_PATIENCE 4000

#define TRY_FROM "With \"from\" in place of \"at\", it starts as soon as it can."

typedef struct Mover {
    const JssDocument *document;
    const JssProblem *problem; /* pegged as the run is */
    JssStepMove move;
    JssTimetable former;
    int32_t *by_start;
    bool *is_ancestor; /* by operation: the moved one waits for it, directly or not */
    int op;
    int choice;
    int follower; /* that it is to go before, or JSS_NONE */
} Mover;

static _Noreturn void refuse(const Mover *mover, const char *reason, const char *hint)
{
    const JssDocument *document = mover->document;

    jss_fail(document->host, JSS_ERROR_ARGUMENT,
             jss_format(document->host, "%s cannot go there: %s",
                        jss_step_text(document, mover->move.moved.job, mover->move.moved.step),
                        reason),
             NULL, hint);
}

#define REFUSE(mover, ...) refuse(mover, jss_format((mover)->document->host, __VA_ARGS__), NULL)

static const char *op_text(const Mover *mover, int op)
{
    const JssOperationRow *row =
        jss_op_row(mover->document, mover->problem, op - jss_is_closing(mover->problem, op));

    return jss_step_text(mover->document, row->job, row->step);
}

static int find_op(const Mover *mover, const JssRoutes *routes, JssStepName name)
{
    bool is_known = mover->document->job_rows[name.job] != JSS_NONE;
    int step = is_known ? jss_find_step(routes, name.job, name.step) : JSS_NONE;

    if (step == JSS_NONE || routes->steps[step].fact)
        REFUSE(mover, "%s %s", jss_step_text(mover->document, name.job, name.step),
               step == JSS_NONE ? "has no date in the run" : "has begun, or is fixed");
    return mover->problem->step_ops[step];
}

static int machine_of(const Mover *mover, int op)
{
    return mover->problem->choices[mover->former.choice[op]].machine;
}

static int find_choice(const Mover *mover)
{
    const JssDocument *document = mover->document;
    const JssOp *op = &mover->problem->ops[mover->op];
    int like = mover->former.choice[mover->follower == JSS_NONE ? mover->op : mover->follower];
    int64_t given = mover->move.machine;
    int64_t machine = jss_choice_row(document, mover->problem, like)->machine;

    if (mover->follower != JSS_NONE && given != JSS_NULL && given != machine)
        REFUSE(mover, "%s is on machine \"%s\"", op_text(mover, mover->follower),
               jss_document_text(document, machine));
    machine = given == JSS_NULL ? machine : given;
    for (int c = op->first_choice; c < op->end_choice; c++)
        if (jss_choice_row(document, mover->problem, c)->machine == machine)
            return c;

    int64_t pin =
        jss_document_step(document, mover->move.moved.job, mover->move.moved.step)->machine;

    if (pin != JSS_NULL)
        REFUSE(mover, "it is pinned to machine \"%s\"", jss_document_text(document, pin));
    REFUSE(mover, "its route does not have machine \"%s\"", jss_document_text(document, machine));
}

/* The run as a timetable, and the problem pegged so. */
static void read_former(Mover *mover)
{
    JssHost *host = mover->document->host;
    const JssProblem *problem = mover->problem;
    const JssRows *tables = mover->document->tables;
    const JssEarlierPlan *plan =
        jss_match_plan(mover->document, problem, &tables[JSS_SCHEDULE], &tables[JSS_ASSIGNMENTS]);
    JssTimetable *former = &mover->former;

    *former = plan->timetable.teams ? plan->timetable : jss_timetable_create(host, problem);
    for (const int32_t *op = problem->order; op < problem->order + problem->op_count; op++) {
        bool is_closing = jss_is_closing(problem, *op);

        if (plan->choices[*op] == JSS_NONE && !is_closing)
            refuse(mover, "the run does not fit its own input", "Solve the problem again.");
        former->choice[*op] = is_closing ? problem->ops[*op].first_choice : plan->choices[*op];

        JssTime ready = is_closing ? jss_job_ready(problem, former, former->choice[*op]).time : 0;

        jss_set_span(former->times, *op,
                     is_closing ? (JssSpan){ready, ready}
                                : (JssSpan){plan->starts[*op], plan->ends[*op]});
        jss_work(host, 2);
    }
    if (jss_has(problem, JSS_HAS_MATERIAL))
        mover->problem = jss_peg_as_timed(host, problem, former);
    if (mover->problem == NULL)
        refuse(mover, "the run's material cannot be told apart", "Solve the problem again.");
    mover->by_start = jss_ops_by_start(host, mover->problem, former);
}

static void find_ancestors(Mover *mover)
{
    const JssProblem *problem = mover->problem;

    mover->is_ancestor = JSS_NEW(mover->document->host, bool, problem->op_count);
    for (int at = problem->op_count - 1; at >= 0; at--) {
        int op = problem->order[at];

        for (int i = 0; i < jss_in_count(problem, op); i++)
            mover->is_ancestor[jss_link_in(problem, op, i).op] |=
                op == mover->op || mover->is_ancestor[op];
        jss_work(mover->document->host, 2);
    }
    if (mover->follower == mover->op)
        REFUSE(mover, "no step goes before itself");
    if (mover->follower != JSS_NONE && mover->is_ancestor[mover->follower])
        REFUSE(mover, "it has to wait for %s", op_text(mover, mover->follower));
}

/* The earliest start that its job and its material allow. An exact time has to respect that. */
static JssTime find_release(const Mover *mover, const JssProblem *unpegged)
{
    const JssDocument *document = mover->document;
    JssLimit ready = jss_job_ready(mover->problem, &mover->former, mover->choice);
    JssTime own = unpegged->choices[mover->choice].earliest;
    JssTime supplied = mover->problem->choices[mover->choice].earliest;
    JssTime release = jss_max(ready.time, supplied);
    JssStepName name = mover->move.moved;

    if (!mover->move.is_exact || mover->move.time >= release)
        return release;

    const char *reason =
        release == ready.time
            ? jss_format(document->host, "it has to wait for %s", op_text(mover, ready.cause))
        : release > own                       ? "its material is not there"
        : release == unpegged->earliest_start ? "the plan has not begun"
        : release == jss_document_job(document, name.job)->release_time ? "its job is not released"
        : release == jss_document_step(document, name.job, name.step)->earliest_start
            ? "its pin or its earliest_start holds it"
            : "it has to wait for its machine, or for what has begun";

    refuse(mover,
           jss_format(document->host, "%s until %s", reason, jss_time_text(document, release)),
           TRY_FROM);
}

/* Of the other steps on a machine that end by that time, the last; or JSS_NONE. */
static int last_ended(const Mover *mover, int machine, JssTime time)
{
    jss_work(mover->document->host, mover->problem->op_count / 4);
    for (const int32_t *op = mover->by_start + mover->problem->op_count; op-- > mover->by_start;)
        if (*op != mover->op && machine_of(mover, *op) == machine &&
            jss_span(&mover->former, *op).end <= time)
            return *op;
    return JSS_NONE;
}

/* The step that was next on its machine may need a longer setup now, for which it has the time. */
static void free_next_setup(const Mover *mover, JssTimetable *floors)
{
    int machine = machine_of(mover, mover->op);
    JssSpan gap = jss_span(&mover->former, mover->op);

    for (const int32_t *op = mover->by_start; op < mover->by_start + mover->problem->op_count; op++)
        if (*op != mover->op && machine_of(mover, *op) == machine &&
            jss_span(floors, *op).start >= gap.end) {
            JssSetup setup = jss_setup_after(
                mover->problem, floors, last_ended(mover, machine, gap.start), floors->choice[*op]);

            floors->setup_starts[*op] =
                jss_min(floors->setup_starts[*op], jss_span(floors, *op).start - setup.duration);
            return;
        }
}

/* What ends by `cut` stays ahead of it. NULL if blocking machines get into a deadlock. */
static const JssTimetable *place_all(const Mover *mover, JssTime start, JssTime cut,
                                     bool keeps_to_keys)
{
    JssHost *host = mover->document->host;
    const JssProblem *problem = mover->problem;
    JssLister *lister = jss_lister_create(host, problem);
    JssTimetable floors = jss_timetable_create(host, problem);
    int count = problem->op_count;

    jss_timetable_copy(problem, &floors, &mover->former);
    jss_list_like(lister, &floors);
    for (int at = 0; at < count; at++) {
        int op = mover->by_start[at];
        bool is_ahead =
            mover->is_ancestor[op] || (op != mover->follower && jss_span(&floors, op).end <= cut);

        lister->keys[op] = is_ahead ? at : count + 1 + at;
    }
    lister->keys[mover->op] = count;
    lister->loads[mover->op] = JSS_NONE;
    lister->choices[mover->op] = mover->choice;
    if (mover->choice != floors.choice[mover->op] || start != jss_span(&floors, mover->op).start) {
        lister->teams[mover->op] = JSS_ANY_TEAM;
        if (floors.setup_starts) {
            free_next_setup(mover, &floors);
            floors.setup_starts[mover->op] = JSS_NO_TIME;
        }
        jss_set_span(floors.times, mover->op, (JssSpan){start, start});
    }
    if (mover->follower != JSS_NONE && jss_span(&floors, mover->follower).start < start)
        jss_set_span(floors.times, mover->follower, (JssSpan){start, start});
    lister->floors = &floors;
    lister->keeps_to_keys = keeps_to_keys;
    lister->patience = LEAST_PATIENCE + PATIENCE_PER_OP * (int64_t)count;

    const JssTimetable *placed = jss_place_list(lister);

    if (placed && placed->teams)
        jss_delay_setups(lister->placer);
    return placed;
}

/* Pins and tied steps take their turn too, unless something then gets in their way. */
static const JssTimetable *place_soundly(const Mover *mover, JssTime start, JssTime cut)
{
    JssHost *host = mover->document->host;
    const JssTimetable *plain = place_all(mover, start, cut, true);

    if (plain && jss_count_breaches(host, mover->problem, plain) == 0)
        return plain;

    const JssTimetable *wary = place_all(mover, start, cut, false);

    return wary && (plain == NULL || jss_count_breaches(host, mover->problem, wary) == 0) ? wary
                                                                                          : plain;
}

static const JssTimetable *place_exactly(const Mover *mover)
{
    const JssProblem *problem = mover->problem;
    int machine = problem->choices[mover->choice].machine;
    JssTime time = mover->move.time;
    JssTime soonest = JSS_NEVER;
    JssTime cut = time;

    for (int tries = 0; tries < MOST_TRIES && cut >= problem->earliest_start; tries++) {
        JssMark mark = jss_mark(mover->document->host);
        const JssTimetable *placed = place_soundly(mover, time, cut);

        if (placed == NULL || jss_span(placed, mover->op).start == time)
            return placed;
        soonest = jss_min(soonest, jss_span(placed, mover->op).start);
        jss_free_since(mover->document->host, mark);

        int last = last_ended(mover, machine, cut);

        cut -= 1 + jss_setup_after(problem, &mover->former, last, mover->choice).duration;
        cut = last == JSS_NONE ? cut : jss_min(cut, jss_span(&mover->former, last).end - 1);
    }
    refuse(mover,
           jss_format(mover->document->host,
                      "its machine, its setup or its people let it start no sooner than %s",
                      jss_time_text(mover->document, soonest)),
           TRY_FROM);
}

/* Its start is found first, so that the follower cannot slip into a gap before it. */
static const JssTimetable *place_before(const Mover *mover, JssTime release)
{
    JssTime turn = jss_span(&mover->former, mover->follower).start;
    int last = last_ended(mover, machine_of(mover, mover->follower), turn);
    JssTime start =
        jss_max(release, last == JSS_NONE ? release : jss_span(&mover->former, last).end);
    const JssTimetable *placed = place_soundly(mover, start, start);

    if (placed && jss_span(placed, mover->follower).start < jss_span(placed, mover->op).start)
        placed = place_soundly(mover, jss_span(placed, mover->op).start, start);
    if (placed && jss_span(placed, mover->follower).start < jss_span(placed, mover->op).start)
        REFUSE(mover, "%s cannot make way", op_text(mover, mover->follower));
    return placed;
}

/* A planner may put work later than any search would. The problem's build refuses an overflow. */
static void widen_horizon(const JssDocument *document, JssProblem *problem, JssStepMove move)
{
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    JssTime last = move.time;

    for (const JssScheduleRow *row = rows->schedule; row < rows->schedule + rows->count; row++)
        last = jss_max(last, row->end_time);
    if (last - problem->earliest_start < (problem->latest_floor - problem->earliest_start) / 4)
        return;

    JssDocument *later = jss_vary_document(document, problem);

    later->tables[JSS_JOBS].jobs[document->job_rows[move.moved.job]].release_time = last;

    const JssProblem *wider = jss_problem_build(later);

    problem->latest_floor = jss_max(problem->latest_floor, wider->latest_floor);
    problem->horizon = jss_max(problem->horizon, wider->horizon);
}

JssResult jss_move_step(const JssDocument *document, JssProblem *problem, JssStepMove move)
{
    Mover mover = {.document = document, .problem = problem, .move = move};
    JssRoutes routes = jss_routes(document);

    jss_drop_exposed(document, problem, &document->tables[JSS_SCHEDULE]);
    mover.op = find_op(&mover, &routes, move.moved);
    mover.follower = move.before.job == JSS_NULL ? JSS_NONE : find_op(&mover, &routes, move.before);
    widen_horizon(document, problem, move);
    read_former(&mover);
    mover.choice = find_choice(&mover);
    find_ancestors(&mover);

    JssTime release = find_release(&mover, problem);
    JssTime start = jss_max(release, move.time == JSS_NULL ? jss_span(&mover.former, mover.op).start
                                                           : move.time);

    const JssTimetable *placed = mover.follower != JSS_NONE ? place_before(&mover, release)
                                 : move.is_exact            ? place_exactly(&mover)
                                                            : place_soundly(&mover, start, start);

    if (placed == NULL)
        REFUSE(&mover, "jobs would hold each other up on blocking machines");

    JssResult result = {.status = JSS_FEASIBLE, .plan = jss_plan_rows(document, problem, placed)};

    result.assignments = jss_assignment_rows(document, problem, placed, &result.plan);
    if (jss_count_breaches(document->host, mover.problem, placed) == 0)
        return result;

    JssVerdict verdict = jss_check(document, &result.plan, &result.assignments);
    const JssViolation *fault = jss_unexcused(problem, &result.plan, &verdict);

    if (fault)
        refuse(&mover, jss_describe_violation(document, fault), NULL);
    return result;
}

JssVariant jss_pin_steps(const JssDocument *document, JssProblem *problem, const JssResult *result,
                         const JssStepName *steps, int count)
{
    JssHost *host = document->host;
    JssDocument *pinned = jss_vary_document(document, problem);
    JssRows *terms = &pinned->tables[JSS_STEPS];

    pinned->tables[JSS_SCHEDULE] = result->plan;
    pinned->tables[JSS_ASSIGNMENTS] = result->assignments;
    *terms = jss_rows_copy(host, terms);
    for (const JssStepName *name = steps; name < steps + count; name++) {
        int planned = jss_rows_find(&result->plan, JSS_KEY(name->job, name->step));
        int own = jss_rows_find(&document->tables[JSS_STEPS], JSS_KEY(name->job, name->step));
        JssStepRow row = *jss_document_step(document, name->job, name->step);

        row.job = name->job;
        row.step = name->step;
        row.machine = result->plan.schedule[planned].machine;
        row.earliest_start = row.latest_start = result->plan.schedule[planned].start_time;
        if (own == JSS_NONE)
            jss_rows_append(host, terms, &row);
        else
            terms->steps[own] = row;
    }
    jss_rows_sort(host, terms);

    JssProblem *varied = jss_problem_build(pinned);

    jss_drop_broken_limits(pinned, varied);
    jss_drop_exposed(pinned, varied, &result->plan);
    for (int op = 0; op < varied->op_count; op++)
        varied->terms[op].is_exposed = false;
    return (JssVariant){pinned, varied, JSS_HOLDS_ORDER, false};
}
