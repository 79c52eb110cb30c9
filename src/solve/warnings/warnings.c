/* Warnings from end to end, and those about limits, the present and the run before. */
#include "base/sort.h"
#include "solve/warnings/internal.h"

#define PAST_MICROSECONDS 3600e6 /* by which a plan may begin before the present */

JssScheduleRow jss_expected_row(const JssWarner *warner, int step)
{
    if (warner->plan)
        return warner->plan->schedule[step];

    const JssProblem *problem = warner->problem;
    const JssOp *op = &problem->ops[problem->step_ops[step]];
    int best = op->first_choice;
    JssTime start = JSS_NEVER;

    for (int c = op->first_choice; c < op->end_choice; c++) {
        best = warner->alone.ends[c] < warner->alone.ends[best] ? c : best;
        start = jss_min(start, warner->alone.starts[c]);
    }

    const JssOperationRow *row = jss_choice_row(warner->document, problem, best);

    jss_work(warner->host, op->end_choice - op->first_choice);
    return (JssScheduleRow){.job = row->job,
                            .step = row->step,
                            .machine = row->machine,
                            .duration = row->duration,
                            .start_time = start,
                            .end_time = warner->alone.ends[best]};
}

static const char *describe_limit(const JssDocument *document, const JssViolation *limit)
{
    JssHost *host = document->host;
    const JssStepRow *terms = jss_document_step(document, limit->job, limit->step);
    const char *miss = jss_length_text(document, limit->miss);

    if (limit->rule == JSS_RULE_CHANGEOVER)
        return limit->detail;
    if (limit->rule == JSS_RULE_MAX_WAIT)
        return jss_format(host, "waits %s longer than its max_wait of %s", miss,
                          jss_length_text(document, terms->max_wait));
    if (limit->rule == JSS_RULE_LATEST_START)
        return jss_format(host, "starts %s after its latest_start (%s)", miss,
                          jss_time_text(document, terms->latest_start));
    return jss_format(host, "ends %s after the job's deadline (%s)", miss,
                      jss_time_text(document, jss_document_job(document, limit->job)->deadline));
}

static void warn_of_limit(JssWarner *warner, const JssViolation *limit, const char *opening,
                          const char *closing)
{
    JssTime ticks = limit->rule == JSS_RULE_CHANGEOVER ? JSS_NULL : limit->miss;

    JSS_WARN(warner, "limit", ((JssTopic){limit->job, limit->step, limit->machine, ticks}),
             "%s%s %s%s", opening, jss_step_text(warner->document, limit->job, limit->step),
             describe_limit(warner->document, limit), closing);
}

static void warn_of_closest(JssWarner *warner, const JssViolation *limits, int count)
{
    int32_t *order = jss_identity(warner->host, count);
    int64_t *keys = JSS_NEW(warner->host, int64_t, count);

    for (int i = 0; i < count; i++)
        keys[i] = -limits[i].miss;
    jss_sort_by_key(warner->host, order, count, keys);
    for (int i = 0; i < count; i++)
        warn_of_limit(warner, &limits[order[i]], "in the closest schedule, ", "");
}

/* Without a schedule, a limit that a step breaks even alone is what stands in the way of one. */
static void warn_if_broken(JssWarner *warner, int s, JssRule rule, int64_t limit)
{
    const JssTerms *terms = &warner->problem->terms[warner->problem->step_ops[s]];
    bool is_dropped =
        rule == JSS_RULE_DEADLINE ? terms->has_dropped_deadline : terms->has_dropped_start;

    if (limit == JSS_NULL || (!is_dropped && warner->aftermath.result))
        return;

    JssScheduleRow row = jss_expected_row(warner, s);
    JssTime time = rule == JSS_RULE_DEADLINE ? row.end_time : row.start_time;

    if (time > limit)
        warn_of_limit(
            warner,
            &(JssViolation){row.job, row.step, row.machine, rule, NULL, time - limit, JSS_NULL},
            warner->plan ? "" : "at best, ",
            is_dropped ? ": that limit can no longer be kept, and is dropped"
                       : ", so there is no schedule");
}

static void warn_of_step(JssWarner *warner, int s)
{
    const JssRoutes *routes = &warner->routes;
    const JssRouteStep *step = &routes->steps[s];

    for (int i = step->follows.first; i < step->follows.end; i++) {
        const JssFact *before = routes->steps[routes->follows[i]].fact;

        if (before && step->terms->max_wait != JSS_NULL)
            warn_if_broken(warner, s, JSS_RULE_MAX_WAIT,
                           before->end_time + jss_within_reach(step->terms->max_wait));
    }
    warn_if_broken(warner, s, JSS_RULE_LATEST_START, step->terms->latest_start);
    if (!step->has_open_follower)
        warn_if_broken(warner, s, JSS_RULE_DEADLINE,
                       jss_document_job(warner->document, jss_step_row(routes, s)->job)->deadline);
}

static void warn_of_limits(JssWarner *warner)
{
    for (int s = 0; s < warner->routes.step_count; s++) {
        const JssFact *fact = warner->routes.steps[s].fact;
        int64_t deadline =
            fact ? jss_document_job(warner->document, fact->job)->deadline : JSS_NULL;

        if (fact == NULL)
            warn_of_step(warner, s);
        else if (fact->state == JSS_RUNNING && warner->routes.steps[s].follower_count == 0 &&
                 deadline != JSS_NULL && fact->end_time > deadline)
            warn_of_limit(warner,
                          &(JssViolation){fact->job, fact->step, fact->machine, JSS_RULE_DEADLINE,
                                          NULL, fact->end_time - deadline, JSS_NULL},
                          "the running ", "");
        jss_work(warner->host, 4);
    }
}

/* What has been reported has happened, whatever the host's clock says. */
static void warn_of_past(JssWarner *warner)
{
    const JssDocument *document = warner->document;
    JssTime reported = JSS_NULL;
    JssTime present = warner->aftermath.present;
    JssTime start = JSS_NEVER;

    for (int s = 0; s < warner->routes.step_count; s++) {
        const JssFact *fact = warner->routes.steps[s].fact;

        if (fact == NULL)
            start = jss_min(start, jss_expected_row(warner, s).start_time);
        else if (jss_is_actual(fact))
            reported =
                jss_max(reported, fact->state == JSS_DONE ? fact->end_time : fact->start_time);
    }
    if (present != JSS_NULL && start < present &&
        (double)(present - start) * (double)document->clock.tick > PAST_MICROSECONDS)
        JSS_WARN(warner, "in_the_past", ((JssTopic){JSS_NULL, JSS_NULL, JSS_NULL, present - start}),
                 "the plan begins at %s, which is %s ago: jss_replan moves earliest_start to the "
                 "present",
                 jss_time_text(document, start), jss_length_text(document, present - start));
    else if (start < reported)
        JSS_WARN(warner, "in_the_past",
                 ((JssTopic){JSS_NULL, JSS_NULL, JSS_NULL, reported - start}),
                 "the plan begins at %s, but the actuals reach until %s: correct them, or have "
                 "jss_replan move earliest_start there",
                 jss_time_text(document, start), jss_time_text(document, reported));
}

static void warn_of_unreported(JssWarner *warner)
{
    const JssRows *rows = &warner->document->tables[JSS_SCHEDULE];
    const JssScheduleRow *first = NULL;
    int count = 0;

    for (int s = 0; s < warner->routes.step_count; s++) {
        const JssOperationRow *step = jss_step_row(&warner->routes, s);
        int found = warner->routes.steps[s].fact
                        ? JSS_NONE
                        : jss_rows_find(rows, JSS_KEY(step->job, step->step));

        jss_work(warner->host, 16);
        if (found == JSS_NONE ||
            rows->schedule[found].start_time >= warner->problem->earliest_start)
            continue;
        count++;
        if (first == NULL || rows->schedule[found].start_time < first->start_time)
            first = &rows->schedule[found];
    }
    if (first)
        JSS_WARN(
            warner, "unreported", ((JssTopic){first->job, first->step, first->machine, JSS_NULL}),
            "%d step%s should have begun by now, and without actuals %s planned again; the first "
            "is %s, at %s",
            count, count == 1 ? "" : "s", count == 1 ? "is" : "are",
            jss_step_text(warner->document, first->job, first->step),
            jss_time_text(warner->document, first->start_time));
}

static void warn_of_steering(JssWarner *warner)
{
    JssAftermath aftermath = warner->aftermath;

    if (aftermath.grip != JSS_HOLDS_ORDER)
        JSS_WARN(warner, "hold", JSS_NO_TOPIC,
                 "held steps may have changed %s, as no schedule was found otherwise",
                 aftermath.grip == JSS_HOLDS_MACHINES ? "their order"
                                                      : "their machine and their order");
    if (aftermath.outdated_count > 0)
        JSS_WARN(warner, "outdated", JSS_NO_TOPIC,
                 "the published plan no longer fits the input, and %d job%s later than it says: "
                 "call jss_replan before you rely on the quote",
                 aftermath.outdated_count, aftermath.outdated_count == 1 ? " ends" : "s end");
}

JssWarnings jss_warnings(const JssDocument *document, const JssProblem *problem,
                         JssAftermath aftermath)
{
    const JssResult *result = aftermath.result;
    JssWarner warner = {.host = document->host,
                        .document = document,
                        .problem = problem,
                        .aftermath = aftermath,
                        .routes = jss_routes(document),
                        .warnings.items = JSS_NEW(document->host, JssFinding, 0)};

    if (result && result->value != JSS_NO_VALUE)
        warner.plan = &result->plan;
    else
        warner.alone = jss_alone(warner.host, problem);
    if (result)
        warn_of_closest(&warner, result->broken_limits, result->broken_limit_count);
    warn_of_limits(&warner);
    jss_warn_of_left_out(&warner);
    warn_of_past(&warner);
    jss_warn_of_calendars(&warner);
    if (warner.plan)
        warn_of_steering(&warner);
    jss_warn_of_material(&warner);
    jss_warn_of_changeovers(&warner);
    jss_warn_of_facts(&warner);
    if (aftermath.is_replan)
        warn_of_unreported(&warner);
    return warner.warnings;
}
