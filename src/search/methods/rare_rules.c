#include "search/methods/rare_rules.h"

#include "base/sort.h"
#include "schedule/alone.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/order/pass.h"
#include "search/windows/reinsertion.h"
#include "search/windows/tuning.h"

#define DROPPED                                                                                    \
    (JSS_HAS_DOWNTIMES | JSS_HAS_UNBROKEN_WORK | JSS_HAS_LIMITS | JSS_HAS_NEEDS | JSS_HAS_CREWS |  \
     JSS_HAS_ABSENCES | JSS_HAS_MATERIAL | JSS_HAS_FORBIDDEN | JSS_HAS_HANDOVER |                  \
     JSS_HAS_STARTERS)

/* What rules may do to a dispatched schedule, and still be rare. */
#define MOST_LOSS_OF_SUM 0.15
#define MOST_LOSS_OF_MAXIMUM 0.06
#define MOST_LIMITS 12
#define MOST_BANS 2 /* forbidden changeovers that it has */

/* What cannot be done before a pinned step, on its machine, has to wait for that. */
static void keep_clear_of_pin(JssProblem *relaxed, const JssChoice *pinned)
{
    JssRange users = relaxed->machines[pinned->machine].users;

    for (int u = users.first; u < users.end; u++) {
        JssChoice *other = &relaxed->choices[relaxed->users[u]];

        if (other != pinned && other->earliest + other->duration > pinned->earliest)
            other->earliest = jss_max(other->earliest, pinned->earliest + pinned->duration);
    }
}

/* A job with a deadline is made more urgent in its place. `term` is about that of a schedule. */
static void stand_in_for_deadline(JssProblem *relaxed, JssJob *job, JssTime deadline, JssValue term)
{
    if (jss_has(relaxed, JSS_HAS_SUM)) {
        job->due = jss_min(job->due, deadline);
        job->weight = JSS_DEADLINE_WEIGHT * job->weight;
    } else if (job->weight > 0 && deadline - term / job->weight < job->due) {
        job->due = deadline - term / job->weight;
        relaxed->objective = JSS_MAX_TARDINESS;
    }
}

/* If no step gives, any order can be restored. */
static bool has_givers(const JssProblem *problem)
{
    for (int item = 0; item < problem->item_count; item++)
        if (problem->items[item].giver_count > 0)
            return true;
    return false;
}

/* By operation: when its material is there, if that is handed out in the timetable's order. */
static JssTime *hand_out(JssHost *host, const JssProblem *problem, const JssTimetable *timetable)
{
    JssTime *readies = JSS_NEW(host, JssTime, problem->op_count);
    int64_t *keys = JSS_NEW(host, int64_t, problem->flow_count);
    int32_t *order = jss_identity(host, problem->flow_count);
    JssItem *items = jss_copy_of(host, problem->items, problem->item_count, sizeof(JssItem));

    for (int f = 0; f < problem->flow_count; f++)
        keys[f] = timetable->times[problem->flows[f].op];
    jss_sort_by_key(host, order, problem->flow_count, keys);
    for (int at = 0; at < problem->flow_count; at++) {
        const JssFlow *flow = &problem->flows[order[at]];
        JssItem *item = &items[flow->item];

        for (item->deficit += flow->takes;
             item->deficit > 0 && !jss_range_is_empty(item->deliveries);)
            item->deficit -= problem->deliveries[item->deliveries.first++].quantity;
        if (flow->takes > 0)
            readies[flow->op] = jss_max(
                readies[flow->op],
                jss_min(item->bought_from,
                        item->deficit > 0 ? JSS_NEVER
                                          : problem->deliveries[item->deliveries.first - 1].time));
    }
    return readies;
}

/*
 * A step still waits for what it takes, as if no other took any. If only a few compete for it, each
 * waits for the share that it has in the first schedule.
 */
static void stand_in_for_material(const JssSearch *search, JssProblem *relaxed)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(host);
    JssAlone alone = jss_alone(host, problem);
    const JssTime *readies = hand_out(host, problem, jss_search_start(search));
    int rival_count = 0;

    for (int op = 0; op < problem->op_count; op++)
        rival_count += readies[op] > alone.starts[problem->ops[op].first_choice];
    for (int c = 0; c < problem->choice_count; c++)
        if (!jss_range_is_empty(jss_flows_of(problem, problem->choices[c].op)))
            relaxed->choices[c].earliest = jss_max(
                alone.starts[c], rival_count <= MOST_LIMITS ? readies[problem->choices[c].op] : 0);
    relaxed->item_count = relaxed->flow_count = 0;
    jss_free_since(host, mark);
}

/* The forbidden changeovers cost nothing, unless the rules are searched for them. */
static void lift_bans(JssHost *host, JssProblem *relaxed)
{
    relaxed->setups = jss_copy_of(host, relaxed->setups, relaxed->setup_count, sizeof(JssSetup));
    for (JssSetup *setup = relaxed->setups; setup < relaxed->setups + relaxed->setup_count; setup++)
        setup->cost = jss_is_forbidden(relaxed, *setup) ? 0 : setup->cost;
    relaxed->ban_cost = JSS_NO_VALUE;
    if (relaxed->dearest_changeover.cost == 0)
        relaxed->features &= ~JSS_HAS_SETUP_COSTS;
}

const JssProblem *jss_relax_rules(const JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    int limit_count = 0;

    for (int op = 0; op < problem->op_count; op++)
        limit_count += jss_has_limit(problem, op);
    if (!jss_has(problem, DROPPED) || jss_search_start(search) == NULL ||
        limit_count > MOST_LIMITS || has_givers(problem) ||
        !jss_fits_list(problem,
                       JSS_FACTORY_BUT(JSS_HAS_BATCHES | JSS_HAS_OWN_PACES | JSS_HAS_BLOCKING)))
        return NULL;

    JssProblem *relaxed = jss_copy_of(host, problem, 1, sizeof *problem);

    relaxed->features &= ~DROPPED;
    relaxed->resource_count = relaxed->roster_count = 0;
    relaxed->machines =
        jss_copy_of(host, problem->machines, problem->machine_count, sizeof(JssMachine));
    relaxed->jobs = jss_copy_of(host, problem->jobs, problem->job_count, sizeof(JssJob));
    relaxed->terms = jss_copy_of(host, problem->terms, problem->op_count, sizeof(JssTerms));
    relaxed->choices = jss_copy_of(
        host, problem->choices, problem->choice_count + problem->machine_count, sizeof(JssChoice));
    relaxed->choice_terms =
        jss_copy_of(host, problem->choice_terms, problem->choice_count, sizeof(JssChoiceTerms));
    if (jss_has(problem, JSS_HAS_MATERIAL))
        stand_in_for_material(search, relaxed);
    if (jss_has(problem, JSS_HAS_FORBIDDEN))
        lift_bans(host, relaxed);
    for (int m = 0; m < problem->machine_count; m++)
        relaxed->machines[m].downtimes = (JssRange){0, 0};
    for (JssChoiceTerms *terms = relaxed->choice_terms;
         terms < relaxed->choice_terms + problem->choice_count; terms++) {
        terms->need_set = 0;
        terms->is_unbroken = terms->is_elastic = false;
    }
    for (int op = 0; op < problem->op_count; op++) {
        JssTerms *terms = &relaxed->terms[op];
        const JssChoice *way = &relaxed->choices[problem->ops[op].first_choice];

        if (problem->ops[op].end_choice == problem->ops[op].first_choice + 1 &&
            terms->latest_start == way->earliest &&
            problem->machines[way->machine].kind == JSS_SINGLE)
            keep_clear_of_pin(relaxed, way);
        if (terms->deadline < problem->horizon && jss_ends_job(problem, op))
            stand_in_for_deadline(relaxed, &relaxed->jobs[problem->ops[op].job], terms->deadline,
                                  jss_search_start(search)->value);
        terms->max_wait = terms->latest_start = terms->deadline = JSS_NEVER;
    }
    jss_work(host, problem->choice_count);
    return relaxed;
}

static bool are_rare(const JssSearch *search, const JssTimetable *relaxed)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(host);
    const JssPass *pass = jss_pass_of(host, problem, relaxed);
    double loss = jss_has(problem, JSS_HAS_SUM) ? MOST_LOSS_OF_SUM : MOST_LOSS_OF_MAXIMUM;
    bool is_cheap = pass && pass->cost / problem->ban_cost <= MOST_BANS &&
                    (double)(jss_pass_value(pass) - pass->cost) <=
                        (1 + loss) * (double)jss_timetable_job_term(problem, relaxed);

    jss_free_since(host, mark);
    return is_cheap;
}

JssSearch *jss_search_relaxed(JssSearch *search, const JssProblem *relaxed)
{
    JssSearch *apart = jss_search_apart(search, relaxed);

    apart->builder = jss_builder_create(search->host, relaxed);
    if (!jss_builder_open(apart))
        return NULL;
    jss_dispatch_once(apart, jss_has(relaxed, JSS_HAS_MAXIMUM) ? JSS_MWKR : JSS_ATC, NULL);
    if (!are_rare(search, &apart->best))
        return NULL;
    if (jss_search_has_schedule(search)) {
        jss_search_load(apart, &search->best);
        jss_search_offer(apart, &apart->schedule->timetable);
    }
    return apart;
}

void jss_solve_relaxed(JssSearch *search, JssSearch *relaxed,
                       void (*solve)(JssSearch *search, void *shared), void *workshop)
{
    JssBudget budget = jss_search_narrow(search, JSS_RELAXED_SHARE);

    jss_search_lend(search, relaxed);
    solve(relaxed, workshop);
    jss_search_widen(search, budget);
    search->iterations = relaxed->iterations;
    jss_search_look(search);

    JssWindowSearch restoring = jss_reinsertion(search, &relaxed->best, JSS_RESTORING_HEAT);
    size_t offset = jss_relay_size(search->problem, search->settings->worker_count);

    if (restoring.order)
        jss_search_windows(search, restoring, workshop ? (char *)workshop + offset : NULL);
}
