#include "search/construct/listing.h"

#include "base/sort.h"

#define FREE_RETRIES 16 /* of a step, beyond one for each thing that can be in its way */
#define PINS_LOOSENED 4 /* one by one, before all are */

typedef struct JssListed {
    JssTime least_end;   /* for a follower's max_wait */
    JssTime least_start; /* for the machine that it would block */
    JssTime last_miss;
    int32_t index; /* in the list */
    int32_t retries;
    JssTeamCode team; /* these three as they were asked for when it was placed */
    int32_t choice;
    int32_t load;
    int32_t founder; /* of the load with this operation's number, if it is still in that */
    bool is_first;   /* as it is pinned */
    bool is_opener;  /* it is tied to a fixed or a pinned step, or needed for one that is */
} JssListed;

static bool is_pinned(const JssProblem *problem, int op)
{
    const JssOp *step = &problem->ops[op];

    return problem->choices[step->first_choice].earliest >= problem->terms[op].latest_start;
}

/* Whether op's start can be too late for the other end of a link into it. */
static bool is_tied(const JssProblem *problem, JssLink link, int op)
{
    const JssOp *before = &problem->ops[link.op];
    bool is_tied = problem->terms[op].max_wait != JSS_NEVER;

    for (int c = before->first_choice; c < before->end_choice && jss_has(problem, JSS_HAS_BLOCKING);
         c++)
        is_tied |= jss_holds_machine(problem, &problem->choices[c]);
    return is_tied && link.is_route;
}

/*
 * Fixed and pinned steps come first, so what is tied to them must come soon after. Other work would
 * get in its way, and each retry would take all that back.
 */
static void find_openers(JssHost *host, const JssProblem *problem, JssListed *listed)
{
    for (int at = 0; at < problem->op_count; at++) {
        int op = problem->order[at];

        listed[op].is_opener = problem->ops[op].held_machine != JSS_NONE;
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            JssLink link = jss_link_in(problem, op, i);

            listed[op].is_opener |= (listed[link.op].is_opener || is_pinned(problem, link.op)) &&
                                    is_tied(problem, link, op);
        }
        jss_work(host, 1 + jss_in_count(problem, op));
    }
    for (int at = problem->op_count - 1; at >= 0; at--)
        for (int op = problem->order[at], i = 0; i < jss_in_count(problem, op); i++)
            listed[jss_link_in(problem, op, i).op].is_opener |= listed[op].is_opener;
}

static void forget_retries(JssListed *listed)
{
    listed->least_end = listed->least_start = JSS_NO_TIME;
    listed->last_miss = listed->retries = 0;
}

JssLister *jss_lister_create(JssHost *host, const JssProblem *problem)
{
    JssLister *lister = JSS_NEW(host, JssLister, 1);
    double weight = 0;

    lister->placer = jss_placer_create(host, problem);
    lister->patience = INT64_MAX;
    lister->keys = JSS_NEW(host, int64_t, problem->op_count);
    lister->choices = jss_alloc_indexes(host, problem->op_count);
    lister->teams = JSS_NEW(host, JssTeamCode, problem->op_count);
    lister->loads = jss_alloc_indexes(host, problem->op_count);
    lister->list = JSS_NEW(host, int32_t, problem->op_count);
    lister->placed = JSS_NEW(host, int32_t, problem->op_count);
    lister->listed = JSS_NEW(host, JssListed, problem->op_count);
    lister->sort_keys = JSS_NEW(host, int64_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        lister->teams[op] = JSS_ANY_TEAM;
    for (int j = 0; j < problem->job_count; j++)
        weight += (double)problem->jobs[j].weight;
    lister->cost_time = problem->job_count / fmax(1, weight);
    if (jss_has(problem, JSS_HAS_LATEST_TIMES | JSS_HAS_HOLDS))
        find_openers(host, problem, lister->listed);
    return lister;
}

void jss_lister_clear(JssLister *lister)
{
    jss_placer_clear(lister->placer);
    lister->placed_count = 0;
}

/* A load gets the number of one of its operations. */
static void number_loads(JssLister *lister, const JssTimetable *timetable)
{
    JssHost *host = lister->placer->host;
    const JssProblem *problem = lister->placer->problem;
    JssMark mark = jss_mark(host);
    int32_t *ops = JSS_NEW(host, int32_t, problem->op_count);
    int32_t *latest = jss_alloc_indexes(host, problem->machine_count);
    int count = 0;

    for (const int32_t *op = problem->order; op < problem->order + problem->op_count; op++)
        if (timetable->choice[*op] != JSS_NONE && jss_is_batched(problem, timetable->choice[*op]))
            ops[count++] = *op;
    jss_sort_by_key(host, ops, count, lister->keys);
    for (const int32_t *op = ops; op < ops + count; op++) {
        int32_t *load = &latest[problem->choices[timetable->choice[*op]].machine];

        if (*load == JSS_NONE || lister->keys[*load] != lister->keys[*op])
            *load = *op;
        lister->loads[*op] = *load;
    }
    jss_free_since(host, mark);
}

void jss_list_like(JssLister *lister, const JssTimetable *timetable)
{
    const JssProblem *problem = lister->placer->problem;

    for (int at = 0; at < problem->op_count; at++) {
        int op = problem->order[at];

        lister->keys[op] = jss_span(timetable, op).start;
        lister->choices[op] = timetable->choice[op];
        lister->teams[op] = timetable->teams ? timetable->teams[op] : JSS_ANY_TEAM;
        lister->loads[op] = JSS_NONE;
    }
    jss_work(lister->placer->host, problem->op_count / 4);
    if (jss_has(problem, JSS_HAS_BATCHES))
        number_loads(lister, timetable);
}

/* A step takes the key of one that is tied to it, and no lower key than what it waits for. */
static void make_list(JssLister *lister)
{
    JssHost *host = lister->placer->host;
    const JssProblem *problem = lister->placer->problem;
    const int32_t *ops = problem->order;
    int32_t *list = lister->list;
    int64_t *keys = lister->sort_keys;
    JssFeatures heeded = lister->keeps_to_keys ? 0 : ~(JssFeatures)0;

    for (int at = 0; at < problem->op_count; at++)
        keys[ops[at]] = lister->keys[ops[at]];
    for (int at = problem->op_count - 1;
         at >= 0 && jss_has(problem, heeded & (JSS_HAS_MAX_WAITS | JSS_HAS_BLOCKING)); at--)
        for (int op = ops[at], i = 0; i < jss_in_count(problem, op); i++) {
            JssLink link = jss_link_in(problem, op, i);

            if (is_tied(problem, link, op))
                keys[link.op] = jss_max(keys[link.op], keys[op]);
            jss_work(host, 1);
        }
    for (int at = 0; at < problem->op_count; at++) {
        int op = list[at] = ops[at];

        for (int i = 0; i < jss_in_count(problem, op); i++)
            keys[op] = jss_max(keys[op], keys[jss_link_in(problem, op, i).op]);
        jss_work(host, 1 + jss_in_count(problem, op));
    }
    for (int at = 0; at < problem->op_count &&
                     jss_has(problem, heeded & (JSS_HAS_LATEST_TIMES | JSS_HAS_HOLDS));
         at++)
        keys[ops[at]] = lister->listed[ops[at]].is_first
                            ? INT64_MIN
                            : keys[ops[at]] - 4 * JSS_NEVER * lister->listed[ops[at]].is_opener;
    jss_sort_by_key(host, list, problem->op_count, keys);
    for (int at = 0; at < problem->op_count; at++)
        lister->listed[list[at]].index = at;
}

static void take_back(JssLister *lister, int count)
{
    if (count == 0)
        jss_lister_clear(lister);
    while (lister->placed_count > count)
        jss_unplace(lister->placer, lister->placed[--lister->placed_count]);
}

/* Whether a placed operation is asked for as it was then, or just as it has been placed. */
static bool is_as_asked(const JssLister *lister, int op)
{
    const JssListed *listed = &lister->listed[op];
    const JssTimetable *placed = &lister->placer->timetable;

    return lister->loads[op] == listed->load &&
           ((lister->choices[op] == listed->choice && lister->teams[op] == listed->team) ||
            (lister->choices[op] == placed->choice[op] && placed->teams &&
             lister->teams[op] == placed->teams[op]));
}

/*
 * Keeps what is placed as the list has it, but for steps that wait for a later one's sake. With
 * holds, any may.
 */
static void keep_common_part(JssLister *lister)
{
    const JssProblem *problem = lister->placer->problem;
    int count = 0;

    while (problem->hold_count == 0 && count < lister->placed_count &&
           lister->placed[count] == lister->list[count] && is_as_asked(lister, lister->list[count]))
        count++;
    for (int at = problem->op_count - 1; at >= count; at--) {
        int op = lister->list[at];

        forget_retries(&lister->listed[op]);
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            const JssListed *before = &lister->listed[jss_link_in(problem, op, i).op];

            if (jss_max(before->least_end, before->least_start) > JSS_NO_TIME)
                count = (int)jss_min(count, before->index);
        }
        jss_work(lister->placer->host, 2);
    }
    take_back(lister, count);
}

static double score_of(const JssLister *lister, JssPlacement place)
{
    const JssPlacer *placer = lister->placer;
    const JssProblem *problem = placer->problem;

    if (!jss_has_place(place))
        return INFINITY;

    double score = (double)place.span.end + (place.obstacle == JSS_NO_OBSTACLE ? 0 : 0x1p56);
    int machine = problem->choices[place.choice].machine;

    if (!jss_has(problem, JSS_HAS_SETUPS_OR_COSTS))
        return score;

    JssSetup setup =
        jss_setup_after(problem, &placer->timetable,
                        jss_placed_at(placer, machine, place.position - 1), place.choice);

    return score + (double)setup.duration + lister->cost_time * (double)setup.cost;
}

static int mate_of(const JssLister *lister, int op)
{
    int load = lister->loads[op];
    int mate = load == JSS_NONE ? JSS_NONE : lister->listed[load].founder;

    return mate != JSS_NONE && jss_is_placed(lister->placer, mate) && lister->loads[mate] == load
               ? mate
               : JSS_NONE;
}

static JssPlacementQuery query_for(const JssLister *lister, int op)
{
    const JssTimetable *floors = lister->floors;
    JssPlacementQuery query = jss_placement_query(lister->choices[op]);

    query.window.start = lister->listed[op].least_start;
    query.least_end = lister->listed[op].least_end;
    query.team = query.choice == JSS_NONE ? JSS_ANY_TEAM : lister->teams[op];
    query.mate = mate_of(lister, op);

    /* A job with branches ends when they do, even if that is sooner than it was. */
    if (floors && !jss_is_closing(lister->placer->problem, op)) {
        query.hints = floors;
        query.window.start = jss_max(query.window.start, jss_span(floors, op).start);
        query.setup_from = floors->setup_starts ? floors->setup_starts[op] : JSS_NO_TIME;
    }
    return query;
}

static JssPlacement find_place(const JssLister *lister, int op)
{
    const JssProblem *problem = lister->placer->problem;
    JssPlacementQuery query = query_for(lister, op);
    JssRange choices = {problem->ops[op].first_choice, problem->ops[op].end_choice};
    JssPlacement best = {0};
    double best_score = NAN;

    if (lister->choices[op] != JSS_NONE)
        choices = (JssRange){lister->choices[op], lister->choices[op] + 1};
    for (query.choice = choices.first; query.choice < choices.end; query.choice++) {
        JssPlacement place = jss_find_place(lister->placer, &query);
        double score = choices.end - choices.first > 1 ? score_of(lister, place) : 0;

        if (!(score >= best_score)) {
            best_score = score;
            best = place;
        }
    }
    return best;
}

/* Counts a retry, unless the step has been through all that could be in its way. */
static bool may_retry(const JssLister *lister, int op)
{
    return lister->listed[op].retries++ <
           FREE_RETRIES + lister->placed_count + lister->placer->problem->downtime_count;
}

/* Has op's job go back to where it was before its steps up to op were held back, and op wait. */
static void give_up_wait(JssLister *lister, int op, int count)
{
    const JssProblem *problem = lister->placer->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];

    for (JssListed *step = &lister->listed[job->first_op]; step < &lister->listed[op]; step++) {
        count = step->least_end > JSS_NO_TIME ? (int)jss_min(count, step->index) : count;
        step->least_end = JSS_NO_TIME;
    }
    jss_work(lister->placer->host, op - job->first_op);
    lister->listed[op].retries = JSS_NONE;
    take_back(lister, (int)jss_min(count, lister->placed_count));
}

/*
 * Has the step before end later. If the job itself has kept op waiting just as long twice, that
 * will not help.
 */
static void shorten_wait(JssLister *lister, int op, JssPlacement place)
{
    JssListed *listed = &lister->listed[op];
    JssListed *before = &lister->listed[place.cause];
    bool is_unhindered = place.span.start == jss_placed_release(lister->placer, place.choice);

    if (!may_retry(lister, op) || (is_unhindered && listed->last_miss == place.miss)) {
        give_up_wait(lister, op, before->index);
        return;
    }
    before->least_end = place.span.start - lister->placer->problem->terms[op].max_wait;
    listed->last_miss = is_unhindered ? place.miss : 0;
    take_back(lister, before->index);
}

/* The last step of op's job that has had another held back, and not given up; or JSS_NONE. */
static int find_impatient(const JssLister *lister, int op)
{
    const JssProblem *problem = lister->placer->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];

    jss_work(lister->placer->host, job->last_op - job->first_op);
    for (int step = job->last_op; step > job->first_op; step--)
        if (lister->listed[step].retries > 0 && problem->terms[step].max_wait != JSS_NEVER)
            return step;
    return JSS_NONE;
}

/* Has the step that is in the way of place.cause go behind it, or that wait for a fixed one. */
static bool make_way(JssLister *lister, int op, JssPlacement place)
{
    const JssProblem *problem = lister->placer->problem;
    const JssTimetable *timetable = &lister->placer->timetable;

    for (int i = 0; i < jss_in_count(problem, op); i++) {
        int before = jss_link_in(problem, op, i).op;

        if (before == place.cause || !jss_is_placed(lister->placer, before) ||
            problem->ops[before].next != op ||
            problem->choices[timetable->choice[before]].machine !=
                problem->choices[timetable->choice[place.cause]].machine)
            continue;
        lister->listed[before].least_start =
            jss_max(jss_span(timetable, before).start + 1, jss_span(timetable, place.cause).start);
        take_back(lister, lister->listed[before].index);
        return may_retry(lister, op);
    }
    if (problem->ops[op].held_machine == JSS_NONE || lister->listed[place.cause].is_first)
        return false;
    lister->listed[place.cause].least_start = jss_span(timetable, place.cause).start + place.miss;
    take_back(lister, lister->listed[place.cause].index);
    return may_retry(lister, op);
}

static void take_place(JssLister *lister, int op, JssPlacement place)
{
    JssListed *listed = &lister->listed[op];

    if (lister->loads[op] != JSS_NONE && mate_of(lister, op) == JSS_NONE)
        lister->listed[lister->loads[op]].founder = op;
    listed->choice = lister->choices[op];
    listed->team = lister->teams[op];
    listed->load = lister->loads[op];
    jss_place(lister->placer, place);
    lister->placed[lister->placed_count++] = op;
}

/*
 * Returns whether all are placed. If not, *pin is a pinned step that was in the way, or JSS_NONE.
 */
static bool place_rest(JssLister *lister, int *pin)
{
    while (lister->placed_count < lister->placer->problem->op_count) {
        int op = lister->list[lister->placed_count];
        JssPlacement place = find_place(lister, op);
        bool is_past_horizon = place.obstacle == JSS_TOO_LATE && place.cause == JSS_NONE;
        int impatient = is_past_horizon ? find_impatient(lister, op) : JSS_NONE;

        if (--lister->patience < 0) {
            *pin = JSS_NONE;
            return false;
        }
        if (place.obstacle == JSS_WAITS_TOO_LONG && lister->listed[op].retries != JSS_NONE) {
            shorten_wait(lister, op, place);
        } else if (jss_has_place(place)) {
            take_place(lister, op, place);
        } else if (impatient != JSS_NONE) {
            /* A wait that no delay shortens, as for a setup, has driven the job that far. */
            give_up_wait(lister, impatient, lister->placed_count);
        } else if (place.obstacle != JSS_BLOCKS_OTHER || lister->listed[op].retries == JSS_NONE ||
                   !make_way(lister, op, place)) {
            *pin = place.cause != JSS_NONE && lister->listed[place.cause].is_first ? place.cause
                                                                                   : JSS_NONE;
            return false;
        }
    }
    return true;
}

const JssTimetable *jss_place_list(JssLister *lister)
{
    const JssProblem *problem = lister->placer->problem;
    int pin = JSS_NONE;

    for (int loosened = 0; loosened <= PINS_LOOSENED; loosened++) {
        for (int at = 0; at < problem->op_count && jss_has(problem, JSS_HAS_LATEST_TIMES); at++) {
            int op = problem->order[at];

            lister->listed[op].is_first =
                loosened == 0
                    ? is_pinned(problem, op) && !lister->keeps_to_keys
                    : lister->listed[op].is_first && op != pin && loosened < PINS_LOOSENED;
        }
        make_list(lister);
        keep_common_part(lister);
        if (place_rest(lister, &pin))
            return jss_placer_finish(lister->placer);
        take_back(lister, 0);
        if (pin == JSS_NONE)
            break;
    }
    return NULL;
}
