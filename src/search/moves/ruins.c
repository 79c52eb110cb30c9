#include "search/moves/ruins.h"

#include "base/sort.h"

#define STRING_CHANCE 0.6 /* that the job overtakes its queue; otherwise rivals are drawn */
#define LINK_CHANCE 0.7   /* that a step of another job is lifted with one that it waits for */
#define BLINK_CHANCE 0.05 /* that a step takes any machine, and not the best */
#define THRIFT 0.3        /* see JssPlacementQuery */

/* Strings. Their lengths are means. */
#define FIRST_LENGTH 4
#define LATER_LENGTH 2
#define LATER_CHANCE 0.3 /* that a later step overtakes too */
#define STRING_NOISE 3   /* mean durations by which the others may change their order */

/* Drawn rivals. */
#define MOST_RIVALS 5
#define OWN_WHOLE_CHANCE 0.3 /* that a job is lifted from its first step on */
#define RIVAL_WHOLE_CHANCE 0.2
#define FIRST_STEP_CHANCE 0.3 /* that a rival is one of the first step that is lifted */
#define REACH_BACK 0.5        /* mean durations from the time at which the step is ready */
#define REACH_AHEAD 1         /* and from its start */
#define RESOURCE_CHANCE 0.3   /* that a rival for a resource is looked for */
#define RESOURCE_TRIES 8
#define STATION_REACH 4 /* places */
#define OWN_FIRST_CHANCE 0.5
#define BY_TIME_CHANCE 0.2 /* that the steps go back by their old times, and not job by job */
#define RIVAL_NOISE 8

#define MOST_TARGETS 40

/* What is to be lifted, each with all that follows it. */
typedef struct Targets {
    int32_t ops[MOST_TARGETS];
    int count;
} Targets;

JssRuins *jss_ruins_create(JssSearch *search, const JssTimetable *timetable)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssRuins *ruins = JSS_NEW(host, JssRuins, 1);

    ruins->random = &search->random;
    ruins->lister = jss_lister_among(host, problem);
    ruins->lister->thrift = THRIFT;
    ruins->placer = ruins->lister->placer;
    jss_placer_load(ruins->placer, timetable);
    ruins->ledger = jss_ledger_create(ruins->placer);
    ruins->ranks = JSS_NEW(host, int64_t, problem->op_count);
    ruins->keys = JSS_NEW(host, int64_t, problem->op_count);
    ruins->job_keys = JSS_NEW(host, double, problem->job_count);
    for (int at = 0; at < problem->op_count; at++)
        ruins->ranks[problem->order[at]] = at;
    ruins->duration = jss_mean_duration(search->schedule);
    return ruins;
}

static void aim_at(Targets *targets, int op)
{
    if (op != JSS_NONE && targets->count < MOST_TARGETS)
        targets->ops[targets->count++] = op;
}

static JssTime release_of(const JssPlacer *placer, int op)
{
    return jss_placed_release(placer, placer->timetable.choice[op]);
}

/* In the machine's working time. */
static double wait_of(const JssPlacer *placer, int op, int machine)
{
    return (double)jss_working_time_between(jss_calendar_of(placer->problem, machine),
                                            release_of(placer, op), jss_placed_start(placer, op));
}

/* Those before op on its machine, as far as they are not there before `from`. */
static void aim_at_queue(const JssRuins *ruins, Targets *targets, int op, double length,
                         JssTime from)
{
    const JssPlacer *placer = ruins->placer;
    int machine = jss_placed_machine(placer, op);
    int position = jss_placed_position(placer, op);
    int first = position - 1 + (int)(length * log(1 - jss_random_share(ruins->random)));

    for (int at = position - 1;
         at >= jss_max(0, first) && placer->problem->machines[machine].kind != JSS_OPEN; at--) {
        aim_at(targets, jss_placed_at(placer, machine, at));
        if (jss_placed_start(placer, jss_placed_at(placer, machine, at)) < from)
            return;
    }
}

/* Begins with a step that has waited long. */
static void aim_at_strings(const JssRuins *ruins, Targets *targets, const JssJob *job)
{
    const JssPlacer *placer = ruins->placer;
    double longest = -INFINITY;
    int first = job->first_op;

    for (int op = job->first_op; op <= job->last_op; op++) {
        double luck = jss_random_share(ruins->random);
        double wait = (1 + wait_of(placer, op, jss_placed_machine(placer, op))) * luck * luck;

        first = wait > longest ? op : first;
        longest = fmax(longest, wait);
        jss_work(placer->host, 8);
    }
    aim_at(targets, first);
    aim_at_queue(ruins, targets, first, FIRST_LENGTH, release_of(placer, first));
    for (int op = first + 1; op <= job->last_op && targets->count < MOST_TARGETS; op++)
        if (jss_random_chance(ruins->random, LATER_CHANCE))
            aim_at_queue(ruins, targets, op, LATER_LENGTH, JSS_NO_TIME);
}

/* One that the machine has at about this time, or JSS_NONE. */
static int draw_near(const JssRuins *ruins, int machine, JssTime time)
{
    const JssPlacer *placer = ruins->placer;
    const JssMachine *row = &placer->problem->machines[machine];

    if (row->kind == JSS_OPEN)
        return JSS_NONE;

    int position = jss_placed_from(placer, machine, time);
    int before = jss_placed_at(placer, machine, position - 1);

    jss_work(placer->host, 4);
    if (!jss_takes_turns(row))
        return jss_placed_at(placer, machine,
                             position - jss_random_below(ruins->random, STATION_REACH));
    return before != JSS_NONE && (jss_span(&placer->timetable, before).end > time ||
                                  jss_random_coin(ruins->random))
               ? before
               : jss_placed_at(placer, machine, position);
}

/* One that has a machine or a resource that op could use, while op waits; or JSS_NONE. */
static int draw_rival(const JssRuins *ruins, int op)
{
    const JssPlacer *placer = ruins->placer;
    const JssProblem *problem = placer->problem;
    const JssOp *step = &problem->ops[op];
    JssRandom *random = ruins->random;
    int machine =
        problem->choices[jss_random_between(random, step->first_choice, step->end_choice - 1)]
            .machine;
    JssCalendar calendar = jss_calendar_of(problem, machine);
    double reach =
        fmax(0, wait_of(placer, op, machine)) + (REACH_BACK + REACH_AHEAD) * ruins->duration;
    JssTime offset = (JssTime)(reach * jss_random_share(random) - REACH_BACK * ruins->duration);
    JssTime time = jss_calendar_shift(placer->host, calendar, release_of(placer, op), offset);

    if (!jss_range_is_empty(jss_need_set(problem, placer->timetable.choice[op])->needs) &&
        jss_random_chance(random, RESOURCE_CHANCE))
        for (int i = 0; i < RESOURCE_TRIES; i++) {
            int other = draw_near(ruins, jss_random_below(random, problem->machine_count), time);

            if (other != JSS_NONE && jss_are_rivals(problem, &placer->timetable, op, other))
                return other;
        }
    return draw_near(ruins, machine, time);
}

static void aim_at_rivals(const JssRuins *ruins, Targets *targets, int op)
{
    const JssProblem *problem = ruins->placer->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];
    JssRandom *random = ruins->random;
    int first = jss_random_chance(random, OWN_WHOLE_CHANCE) ? job->first_op : op;

    aim_at(targets, first);
    for (int left = 1 + jss_random_below(random, MOST_RIVALS); left > 0; left--) {
        int rival = draw_rival(ruins, jss_random_chance(random, FIRST_STEP_CHANCE)
                                          ? first
                                          : jss_random_between(random, first, job->last_op));

        aim_at(targets, rival != JSS_NONE && jss_random_chance(random, RIVAL_WHOLE_CHANCE)
                            ? problem->jobs[problem->ops[rival].job].first_op
                            : rival);
    }
}

static void lift_one(JssRuins *ruins, int op)
{
    if (ruins->count == JSS_MOST_LIFTED || !jss_is_placed(ruins->placer, op))
        return;
    jss_ledger_touch(ruins->ledger, op);
    if (jss_lift(ruins->placer, op, &ruins->places[ruins->count]))
        ruins->lifted[ruins->count++] = op;
}

/* With what follows it, and what a max_wait or a blocking machine ties to any of them. */
static void lift(JssRuins *ruins, int target)
{
    const JssPlacer *placer = ruins->placer;
    const JssProblem *problem = placer->problem;
    int at = ruins->count;

    for (lift_one(ruins, target); at < ruins->count; at++) {
        int op = ruins->lifted[at];

        for (int i = 0; i < jss_out_count(problem, op); i++) {
            JssLink link = jss_link_out(problem, op, i);

            if (link.is_route || jss_is_closing(problem, link.op) ||
                jss_random_chance(ruins->random, LINK_CHANCE))
                lift_one(ruins, link.op);
        }
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            JssLink link = jss_link_in(problem, op, i);

            if (link.is_route && (problem->terms[op].max_wait != JSS_NEVER ||
                                  problem->machines[jss_placed_machine(placer, link.op)].blocking))
                lift_one(ruins, link.op);
        }
        jss_work(placer->host, jss_in_count(problem, op) + jss_out_count(problem, op));
    }
}

/* By the old starts, each job's later by up to `noise` mean durations. `first` is a job, if any. */
static void draw_keys(JssRuins *ruins, int first, double noise)
{
    const JssProblem *problem = ruins->placer->problem;

    for (int i = 0; i < ruins->count; i++)
        ruins->job_keys[problem->ops[ruins->lifted[i]].job] = jss_random_share(ruins->random);
    for (int i = 0; i < ruins->count; i++) {
        int job = problem->ops[ruins->lifted[i]].job;
        double delay = fmin(JSS_MAX_TIME, noise * ruins->duration) * ruins->job_keys[job];

        ruins->keys[ruins->lifted[i]] =
            job == first ? JSS_NO_TIME : ruins->places[i].span.start + (JssTime)delay;
    }
}

/* By the keys, but each after all that it waits for. */
static void make_list(JssRuins *ruins)
{
    const JssPlacer *placer = ruins->placer;
    const JssProblem *problem = placer->problem;

    memcpy(ruins->list, ruins->lifted, (size_t)ruins->count * sizeof *ruins->list);
    jss_sort_by_key(placer->host, ruins->list, ruins->count, ruins->ranks);
    for (const int32_t *op = ruins->list; op < ruins->list + ruins->count; op++) {
        const JssOp *step = &problem->ops[*op];

        for (int i = 0; i < jss_in_count(problem, *op); i++) {
            int before = jss_link_in(problem, *op, i).op;

            if (!jss_is_placed(placer, before))
                ruins->keys[*op] = jss_max(ruins->keys[*op], ruins->keys[before]);
        }
        ruins->lister->choices[*op] =
            jss_random_chance(ruins->random, BLINK_CHANCE)
                ? jss_random_between(ruins->random, step->first_choice, step->end_choice - 1)
                : JSS_NONE;
    }
    jss_sort_by_key(placer->host, ruins->list, ruins->count, ruins->keys);
}

static bool rebuild(const JssRuins *ruins, const int32_t *ops, int count, JssEntry *change)
{
    if (!jss_place_among(ruins->lister, ops, count))
        return false;
    for (int i = 0; i < count; i++)
        jss_ledger_touch(ruins->ledger, ops[i]);
    *change = jss_ledger_change(ruins->ledger);
    return true;
}

bool jss_ruin_and_rebuild(JssRuins *ruins, int op, JssEntry *change)
{
    const JssProblem *problem = ruins->placer->problem;
    JssRandom *random = ruins->random;
    int job = problem->ops[op].job;
    bool is_string = jss_random_chance(random, STRING_CHANCE);
    Targets targets = {.count = 0};

    if (is_string)
        aim_at_strings(ruins, &targets, &problem->jobs[job]);
    else
        aim_at_rivals(ruins, &targets, op);
    ruins->count = 0;
    for (int i = 0; i < targets.count; i++)
        lift(ruins, targets.ops[i]);
    if (is_string)
        draw_keys(ruins, job, STRING_NOISE);
    else
        draw_keys(ruins, jss_random_chance(random, OWN_FIRST_CHANCE) ? job : JSS_NONE,
                  jss_random_chance(random, BY_TIME_CHANCE) ? RIVAL_NOISE : INFINITY);
    make_list(ruins);
    ruins->is_rebuilt = rebuild(ruins, ruins->list, ruins->count, change);
    return ruins->is_rebuilt;
}

void jss_ruins_settle(JssRuins *ruins, bool keeps)
{
    jss_ledger_settle(ruins->ledger, keeps);
    for (int i = ruins->count - 1; i >= 0 && !keeps && ruins->is_rebuilt; i--)
        jss_unplace(ruins->placer, ruins->list[i]);
    for (int i = ruins->count - 1; i >= 0 && !keeps; i--)
        jss_place(ruins->placer, ruins->places[i]);
}

bool jss_ruins_add(JssRuins *ruins, const int32_t *ops, int count)
{
    JssEntry change;

    for (int i = 0; i < count; i++)
        ruins->lister->choices[ops[i]] = JSS_NONE;

    bool fits = rebuild(ruins, ops, count, &change);

    jss_ledger_settle(ruins->ledger, fits);
    return fits;
}
