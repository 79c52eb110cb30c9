#include "solve/steering.h"

#include "lagrange/fluid_bound.h"
#include "schedule/rows.h"
#include "schedule/timing.h"
#include "search/construct/dispatch.h"
#include "search/construct/warm.h"
#include "search/methods/improve.h"
#include "solve/auto.h"
#include "solve/bounds.h"
#include "solve/calm.h"
#include "solve/holding.h"
#include "solve/methods.h"
#include "solve/prepare.h"

/* Shares of the time. */
#define BOUND_SHARE 0.1
#define FLUID_SHARE 0.04
#define TRIAL_SHARE 0.15 /* for a first schedule under one grip */

/* What a change has to gain: so much of a mean duration, for a job of mean weight. */
#define USUAL_GAIN 0.4
#define COARSE_GAIN 0.1 /* where a whole objective, or a whole job, is at stake */

const JssOption jss_hold_option = {
    .name = "hold",
    .type = JSS_OPTION_LENGTH,
    .standard = 0,
    .least = 0,
    .most = 1e15,
    .meaning = "Steps that the warm start begins within this long after earliest_start keep their "
               "machine and their order, as far as they still fit.",
};

const JssOption jss_change_cost_option = {
    .name = "change_cost",
    .type = JSS_OPTION_NUMBER,
    .standard = 0,
    .least = 0,
    .most = 1e14,
    .meaning = "What a step's change from its machine in the warm start must gain to be made, in "
               "units of the objective.",
};

bool jss_steers(const JssSettings *settings)
{
    return jss_option(settings, &jss_hold_option) > 0 ||
           jss_option(settings, &jss_change_cost_option) > 0 ||
           jss_option(settings, &jss_move_cost_option) > 0;
}

void jss_require_steerable(JssHost *host, const JssSettings *settings)
{
    const JssMethod *method = jss_methods[settings->method];
    JssFeatures wanted = JSS_HAS_STEP_LINKS | JSS_HAS_OWN_COSTS;

    if (jss_steers(settings) && (method->features & wanted) != wanted)
        jss_fail(
            host, JSS_ERROR_UNSUPPORTED,
            jss_format(
                host,
                "method \"%s\" cannot solve problem \"%s\" with hold, change_cost or move_cost",
                method->name, host->subject),
            NULL, "Use method \"auto\".");
    if (jss_steers(settings) && jss_option_or(settings, &jss_servers_option, 0) > 0)
        jss_fail(
            host, JSS_ERROR_UNSUPPORTED,
            jss_format(
                host,
                "other servers cannot solve problem \"%s\" with hold, change_cost or move_cost",
                host->subject),
            NULL, "Leave servers out, or set those three to 0.");
}

int64_t jss_usual_change_cost(const JssProblem *problem)
{
    bool is_coarse = jss_has(problem, JSS_HAS_MAXIMUM | JSS_HAS_STEP_COSTS);
    double duration = 0;
    double cost = 0;

    for (int op = 0; op < problem->op_count; op++)
        duration += (double)jss_shortest_duration(problem, op) / problem->op_count;
    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        cost += jss_delay_cost(problem, job, job->due, duration) / problem->job_count;
    cost *= is_coarse ? COARSE_GAIN : USUAL_GAIN;

    /* Whole units leave the problem's arithmetic as coarse as it is. */
    return (int64_t)fmin(1e18, cost < 1 && problem->value_unit % 10 == 0
                                   ? ceil(10 * cost) * (double)problem->value_unit / 10
                                   : round(cost) * (double)problem->value_unit);
}

JssDocument *jss_vary_document(const JssDocument *document, const JssProblem *problem)
{
    JssDocument *variant = JSS_NEW(document->host, JssDocument, 1);
    JssRows *own = &variant->tables[JSS_JOBS];

    *variant = *document;
    variant->is_variant = true;
    *own = jss_rows_copy(document->host, &document->tables[JSS_JOBS]);
    for (int op = 0; op < problem->op_count; op++)
        if (problem->terms[op].has_dropped_deadline)
            own->jobs[document->job_rows[jss_op_row(document, problem, op)->job]].deadline =
                JSS_NULL;
    return variant;
}

JssProblem *jss_vary_problem(const JssDocument *variant, const JssProblem *problem)
{
    JssProblem *varied = jss_problem_build(variant);

    jss_drop_alike(varied, problem);
    return varied;
}

/* Returns whether any row has gone or become dearer. `is_held` may be NULL. */
static bool steer_operations(JssDocument *variant, const JssProblem *problem,
                             const JssEarlierPlan *plan, const bool *is_held, int64_t cost)
{
    JssHost *host = variant->host;
    JssRows given = variant->tables[JSS_OPERATIONS];
    JssRows rows = jss_rows_create(host, JSS_OPERATIONS, given.count);
    JssMark mark = jss_mark(host);
    int32_t *leavers = jss_alloc_indexes(host, given.count); /* by row: who would change to it */
    bool has_changed = false;

    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *way = &problem->choices[c];

        if (plan->choices[way->op] != JSS_NONE && plan->choices[way->op] != c &&
            !jss_is_being_set_up(variant, &given.operations[way->row]))
            leavers[way->row] = way->op;
    }
    for (int r = 0; r < given.count; r++) {
        bool is_barred = leavers[r] != JSS_NONE && is_held && is_held[leavers[r]];

        has_changed |= is_barred || (leavers[r] != JSS_NONE && cost > 0);
        if (is_barred)
            continue;
        rows.operations[rows.count] = given.operations[r];
        if (leavers[r] != JSS_NONE)
            rows.operations[rows.count].cost =
                jss_min(given.operations[r].cost, INT64_MAX - cost) + cost;
        rows.count++;
    }
    jss_work(host, given.count + problem->choice_count);
    jss_free_since(host, mark);
    variant->tables[JSS_OPERATIONS] = rows;
    return has_changed;
}

/* How many operations of a timetable break a limit. */
typedef struct Misses {
    int exposed; /* one that may be dropped */
    int other;
} Misses;

static Misses count_misses(JssHost *host, const JssProblem *problem, const JssTimetable *timetable)
{
    Misses misses = {0, (int)(jss_count_breaches(host, problem, timetable) - timetable->excess)};

    for (int op = 0; op < problem->op_count; op++) {
        const JssTerms *terms = &problem->terms[op];
        JssSpan span = jss_span(timetable, op);
        JssTime late = terms->is_exposed ? jss_max(0, span.start - terms->latest_start) +
                                               jss_max(0, span.end - terms->deadline)
                                         : 0;

        misses.exposed += late > 0;
        misses.other += jss_excess(problem, timetable, op, span) > late;
    }
    return misses;
}

/*
 * Looks for a first schedule, which only limits, blocking machines and material can rule out.
 * Unless the warm start is one, what comes closest takes its place.
 */
static Misses try_variant(JssDocument *document, const JssProblem *problem,
                          const JssSettings *settings, bool needs_rows)
{
    if (!jss_has(problem, JSS_HAS_HARD_LIMITS | JSS_HAS_BLOCKING) && !problem->is_starved &&
        !needs_rows)
        return (Misses){0, 0};

    JssMark mark = jss_mark(document->host);
    JssSearch *search = jss_begin_search(document->host, problem, settings);
    const JssEarlierPlan *earlier = jss_stored_plan(document, problem);

    if (earlier)
        jss_warm_start(search, earlier);
    if (!search->is_warm && !jss_dispatch_start(search, JSS_DISPATCH_SHARE))
        return (Misses){0, problem->op_count};
    search->ends_at_first_schedule = true;
    if (!jss_search_has_schedule(search))
        jss_improve(search, TRIAL_SHARE);
    if (search->is_warm && !needs_rows) {
        jss_free_since(document->host, mark);
        return (Misses){0, 0};
    }

    const JssTimetable *closest = jss_search_start(search);
    JssRows plan = jss_plan_rows(document, problem, closest);

    document->tables[JSS_ASSIGNMENTS] = jss_assignment_rows(document, problem, closest, &plan);
    document->tables[JSS_SCHEDULE] = plan;
    return count_misses(document->host, problem, closest);
}

typedef struct Steering {
    const JssDocument *held; /* has the run that is held to */
    const JssDocument *document;
    JssProblem *problem;
    const JssSettings *settings;
    const JssEarlierPlan *plan; /* NULL if nothing is to be steered */
    JssTime hold;
    const bool *is_held;
} Steering;

static JssVariant make_variant(const Steering *steering, JssGrip grip)
{
    JssVariant variant = {jss_vary_document(steering->document, steering->problem),
                          steering->problem, grip, false};
    JssRows *links = &variant.document->tables[JSS_PRECEDENCES];
    double cost = jss_option(steering->settings, &jss_change_cost_option);

    if (steering->plan == NULL)
        return variant;
    if (grip == JSS_HOLDS_ORDER && steering->hold > 0)
        *links = jss_order_held(steering->held, steering->problem, steering->plan, steering->hold,
                                steering->is_held);
    variant.document->held_link_count =
        links->count - steering->document->tables[JSS_PRECEDENCES].count;
    if (steer_operations(variant.document, steering->problem, steering->plan,
                         grip == JSS_HOLDS_NOTHING ? NULL : steering->is_held,
                         llround(cost * JSS_AMOUNT_SCALE)) ||
        variant.document->held_link_count > 0)
        variant.problem = jss_vary_problem(variant.document, steering->problem);
    jss_require_accepted(steering->document->host, variant.problem, steering->settings);
    return variant;
}

/* The closest timetable may trade an exposed limit for one that has to hold. */
static JssVariant try_without_exposed(const Steering *steering, JssGrip grip)
{
    JssProblem *problem = steering->problem;
    size_t size = (size_t)problem->op_count * sizeof(JssTerms);
    JssTerms *terms = memcpy(jss_alloc(steering->document->host, 1, size), problem->terms, size);
    JssFeatures features = problem->features;

    jss_drop_exposed(steering->document, problem, NULL);

    JssVariant variant = make_variant(steering, grip);

    if (try_variant(variant.document, variant.problem, steering->settings, true).other > 0)
        variant.document = NULL;
    memcpy(problem->terms, terms, size);
    problem->features = features;
    return variant;
}

/* The hold gives way to any limit that it keeps from being met, and only then is one dropped. */
static JssVariant find_variant(const Steering *steering)
{
    JssGrip loosest = steering->plan && steering->hold > 0 ? JSS_HOLDS_NOTHING : JSS_HOLDS_ORDER;
    bool may_drop = jss_has_exposed_limits(steering->problem);
    JssVariant best = {0};
    Misses fewest = {0, 1};

    for (int grip = JSS_HOLDS_ORDER; grip >= (int)loosest; grip--) {
        JssVariant variant = make_variant(steering, (JssGrip)grip);

        if (grip == (int)loosest && !may_drop)
            return variant;

        Misses misses = try_variant(variant.document, variant.problem, steering->settings, false);

        if (fewest.other > 0 || (misses.other == 0 && misses.exposed < fewest.exposed)) {
            best = variant;
            fewest = misses;
        }
        if (fewest.other + fewest.exposed == 0)
            return best;
    }

    JssVariant closest = fewest.other > 0 ? try_without_exposed(steering, loosest) : best;

    if (closest.document == NULL)
        return best;
    jss_drop_exposed(steering->document, steering->problem,
                     &closest.document->tables[JSS_SCHEDULE]);
    best = make_variant(steering, closest.grip);
    best.document->tables[JSS_SCHEDULE] = closest.document->tables[JSS_SCHEDULE];
    best.document->tables[JSS_ASSIGNMENTS] = closest.document->tables[JSS_ASSIGNMENTS];
    best.has_dropped_limits = true;
    return best;
}

JssVariant jss_steer_towards(const JssDocument *held, const JssDocument *document,
                             JssProblem *problem, const JssSettings *settings)
{
    Steering steering = {held,
                         document,
                         problem,
                         settings,
                         jss_steers(settings) ? jss_stored_plan(held, problem) : NULL,
                         (JssTime)ceil(jss_option(settings, &jss_hold_option)),
                         NULL};

    if (steering.plan)
        steering.is_held = jss_find_held(held, problem, steering.plan, steering.hold);
    return find_variant(&steering);
}

JssVariant jss_steer(const JssDocument *document, JssProblem *problem, const JssSettings *settings)
{
    return jss_steer_towards(document, document, problem, settings);
}

static JssValue prove(const JssDocument *document, const JssProblem *problem,
                      const JssSettings *settings)
{
    JssSettings own = *settings;

    /* With a second worker, auto has its first look for bounds all the time. */
    own.worker_count = 2;

    JssSearch *search = jss_begin_search(document->host, problem, &own);

    jss_prove_cheap_bounds(search);
    if (!jss_seeks_bounds(settings) || problem->op_count == 0)
        return search->bound;

    const JssEarlierPlan *plan = jss_stored_plan(document, problem);

    if (plan)
        jss_warm_start(search, plan);
    if (problem->op_count <= JSS_FLUID_SHOP) {
        jss_search_narrow(search, BOUND_SHARE);
        jss_auto_method.run(search);
    } else if (jss_search_has_schedule(search)) {
        jss_fluid_bound(search, FLUID_SHARE);
    }
    return search->bound;
}

/* Running steps then end no later and take no more, but a max_wait after one could end sooner. */
static JssValue prove_without_guesses(const JssDocument *document, const JssProblem *problem,
                                      const JssSettings *settings)
{
    JssDocument *variant = jss_vary_document(document, problem);

    variant->drops_guesses = true;

    JssProblem *relaxed = jss_vary_problem(variant, problem);

    for (int op = 0; op < relaxed->op_count; op++)
        relaxed->terms[op].latest_start = JSS_NEVER;

    JssValue bound = prove(variant, relaxed, settings);

    return bound == JSS_NO_VALUE
               ? bound
               : jss_max(0, jss_unreported_value(problem, jss_reported_value(relaxed, bound)));
}

JssValue jss_prove_apart(const JssDocument *document, const JssProblem *problem,
                         const JssSettings *settings)
{
    JssMark mark = jss_mark(document->host);
    JssValue bound =
        (problem->has_guesses ? prove_without_guesses : prove)(document, problem, settings);

    jss_free_since(document->host, mark);
    return bound;
}

void jss_restate(const JssDocument *document, const JssProblem *problem, JssValue bound,
                 JssResult *result)
{
    if (problem->has_guesses && result->status == JSS_INFEASIBLE)
        result->status = JSS_UNKNOWN;
    result->bound = result->status == JSS_INFEASIBLE ? JSS_NO_VALUE : bound;
    if (result->value != JSS_NO_VALUE)
        jss_appraise(document, problem, result);
    else if (bound == JSS_NO_VALUE)
        result->status = JSS_INFEASIBLE;
}
