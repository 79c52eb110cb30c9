#include "search/moves/insertion.h"

#include "base/simd.h"
#include "schedule/station.h"
#include "search/moves/reach.h"

#define MAX_STEPS JSS_MAX_INSERTED_STEPS
#define MAX_CHOICES 128 /* of the job */
#define MAX_WATCHED 96  /* jobs whose ends are followed one by one */
#define MAX_BRANCHES 24 /* the best places of a step, which are all that are followed */
#define NODE_LIMIT 600  /* steps placed in one insertion */

/* Estimates are floats: exact for this many ticks, and within this share of a value. */
#define EXACT_TICKS (1 << 20)
#define ROUNDING 1e-6F
#define EXACT_FEATURES                                                                             \
    JSS_CLASSIC_BUT(JSS_HAS_SETUPS | JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES | JSS_HAS_HOLDS)

/* A place for one step. */
typedef struct Place {
    int32_t choice;
    int32_t position; /* in the queue without the job */
    int32_t opener;   /* the operation whose start or end frees the machine, or JSS_NONE */
    int32_t column;   /* of the operation that would follow */
    JssSpan span;
    float setup_after;
    float push;        /* the start that it forces on the follower, at least */
    float setup_costs; /* of this and the earlier steps */
    float estimate;
} Place;

/* How a place was last reached. If it has a buffer, to come no sooner and no cheaper is no use. */
typedef struct Visit {
    JssTime end;
    float estimate;
} Visit;

struct JssInserter {
    JssSchedule *schedule;
    const JssProblem *problem;
    JssReach *reach;
    JssInsertion insertion;
    const JssJob *job;
    int step_count;
    JssRange positions[MAX_CHOICES]; /* to try, for each of the job's choices */
    float rests[MAX_STEPS];          /* from a step's end to the start of the last, at least */

    /*
     * Lanes of lateness. Under a sum each lane is a job that a source can delay. Under a maximum
     * there is one, for the longest path through the inserted job.
     */
    bool has_one_lane;
    int lane_count;
    int32_t watched[MAX_WATCHED];
    float weights[MAX_WATCHED];
    float deliveries[MAX_WATCHED]; /* from the watched operation's start to the lane's lateness */
    float lateness[MAX_STEPS + 1][MAX_WATCHED];
    float effects[JSS_MAX_SOURCES][MAX_WATCHED]; /* by column: lateness, less its start */
    bool has_effects[JSS_MAX_SOURCES];
    float other_costs;

    Visit visits[JSS_MAX_SOURCES];
    int visit_offsets[MAX_CHOICES]; /* add the position */
    Place path[MAX_STEPS];
    Place best[MAX_STEPS];
    float best_estimate;
    bool has_best;
    int nodes_left;
};

JssInserter *jss_inserter_create(JssSearch *search)
{
    JssInserter *inserter = JSS_NEW(search->host, JssInserter, 1);

    inserter->schedule = search->schedule;
    inserter->problem = search->problem;
    inserter->has_one_lane = jss_has(search->problem, JSS_HAS_MAXIMUM);
    inserter->reach = jss_reach_create(search->schedule);
    return inserter;
}

bool jss_can_reinsert(const JssProblem *problem, int job)
{
    const JssOp *first = &problem->ops[problem->jobs[job].first_op];
    const JssOp *last = &problem->ops[problem->jobs[job].last_op];

    return jss_fits_list(problem, JSS_INSERTION_FEATURES) && first->held_machine == JSS_NONE &&
           last - first < MAX_STEPS && last->end_choice - first->first_choice <= MAX_CHOICES;
}

void jss_remove_job(JssSchedule *schedule, int job)
{
    const JssJob *row = &schedule->problem->jobs[job];

    for (int op = row->first_op; op <= row->last_op; op++)
        jss_schedule_move(schedule, op, schedule->timetable.choice[op], JSS_NONE);
}

/* Times count from earliest_start, which keeps them exact in a float for longer. */
static inline float to_float(const JssInserter *inserter, JssTime time)
{
    return (float)(time - inserter->problem->earliest_start);
}

static void choose_positions(JssInserter *inserter)
{
    const JssSchedule *schedule = inserter->schedule;
    const JssProblem *problem = inserter->problem;
    const JssJob *job = inserter->job;
    int first_choice = problem->ops[job->first_op].first_choice;
    int choice_count = problem->ops[job->last_op].end_choice - first_choice;
    int spread = (JSS_MAX_SOURCES - 1) / choice_count;
    int visit_count = 0;

    jss_reach_clear(inserter->reach);
    jss_reach_add_source(inserter->reach, job->last_op);
    for (int op = job->first_op; op <= job->last_op; op++) {
        JssTime time = inserter->insertion.near[op - job->first_op];

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            int machine = problem->choices[c].machine;
            int end = schedule->queue_lengths[machine] + 1;

            int first = jss_clamp(jss_queue_position(schedule, machine, time) - spread / 2, 0,
                                  jss_clamp(end - spread, 0, end));

            end = jss_clamp(first + spread, 0, end);
            if (problem->machines[machine].kind == JSS_OPEN) {
                first = schedule->queue_lengths[machine];
                end = first + 1;
            }
            inserter->positions[c - first_choice] = (JssRange){first, end};
            inserter->visit_offsets[c - first_choice] = visit_count - first;
            for (int position = first; position < end; position++) {
                jss_reach_add_source(inserter->reach, jss_queue_at(schedule, machine, position));
                inserter->visits[visit_count++].end = JSS_NEVER;
            }
        }
    }
}

static void find_rests(JssInserter *inserter)
{
    const JssProblem *problem = inserter->problem;
    int first = inserter->job->first_op;
    float none = -(float)inserter->schedule->nodes[inserter->job->last_op].duration;

    for (int step = 0; step < inserter->step_count; step++)
        inserter->rests[step] = none;
    for (int op = inserter->job->last_op; op > first; op--) {
        JssTime shortest = JSS_NEVER;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
            shortest = jss_min(shortest, problem->choices[c].duration);
        for (int i = jss_in_count(problem, op) - 1; i >= 0; i--) {
            int before = jss_link_in(problem, op, i).op;

            if (before >= first && before < op)
                inserter->rests[before - first] =
                    fmaxf(inserter->rests[before - first],
                          inserter->rests[op - first] + (float)problem->terms[op].wait +
                              (float)shortest / (float)problem->terms[before].lots);
        }
    }
}

/* From the start of a job's last step to its lateness. */
static float delivery(const JssInserter *inserter, int last_op)
{
    const JssSchedule *schedule = inserter->schedule;

    return (float)(jss_end(schedule, last_op) - jss_start(schedule, last_op)) -
           to_float(inserter, inserter->problem->jobs[inserter->problem->ops[last_op].job].due);
}

JSS_VECTORIZED static void find_longest_tails(JssInserter *inserter)
{
    const JssReach *reach = inserter->reach;
    float tails[JSS_MAX_SOURCES];

    for (int c = 0; c < JSS_MAX_SOURCES; c++)
        tails[c] = JSS_NO_PATH;
    for (int i = 0; i < reach->reached_count; i++) {
        int op = reach->reached[i];

        if (!jss_ends_job(inserter->problem, op))
            continue;

        const float *row = reach->cells + reach->rows[op].offset;
        float lag = delivery(inserter, op);

        for (int c = 0; c < reach->rows[op].width; c++)
            tails[c] = tails[c] > row[c] + lag ? tails[c] : row[c] + lag;
    }
    for (int c = 0; c < reach->column_count; c++)
        inserter->effects[c][0] = tails[c];
    inserter->lateness[0][0] = JSS_NO_PATH;
    inserter->other_costs = (float)inserter->schedule->setup_term;
}

static void watch_job(JssInserter *inserter, int job)
{
    const JssJob *row = &inserter->problem->jobs[job];
    int lane = inserter->lane_count++;

    inserter->watched[lane] = row->last_op;
    inserter->weights[lane] = (float)row->weight;
    inserter->deliveries[lane] = delivery(inserter, row->last_op);
    inserter->lateness[0][lane] = (float)(jss_end(inserter->schedule, row->last_op) - row->due);
}

/* The inserted job is lane 0. Its end out of the queues says nothing about its end in them. */
static void watch_jobs(JssInserter *inserter)
{
    const JssReach *reach = inserter->reach;
    const JssProblem *problem = inserter->problem;
    JssValue others = jss_schedule_value(inserter->schedule) -
                      jss_schedule_job_cost(inserter->schedule, inserter->insertion.job);

    inserter->lane_count = 0;
    watch_job(inserter, inserter->insertion.job);
    inserter->lateness[0][0] = JSS_NO_PATH;
    for (int i = 0; i < reach->reached_count && inserter->lane_count < MAX_WATCHED; i++) {
        const JssOp *op = &problem->ops[reach->reached[i]];

        if (jss_ends_job(problem, reach->reached[i]) && op->job != inserter->insertion.job &&
            problem->jobs[op->job].due != JSS_NEVER) {
            watch_job(inserter, op->job);
            others -= jss_schedule_job_cost(inserter->schedule, op->job);
        }
    }
    for (; inserter->lane_count % JSS_LANES != 0; inserter->lane_count++) {
        inserter->watched[inserter->lane_count] = JSS_NONE;
        inserter->weights[inserter->lane_count] = inserter->lateness[0][inserter->lane_count] = 0;
    }
    memset(inserter->has_effects, 0, sizeof inserter->has_effects);
    inserter->other_costs = (float)others;
}

static void find_effects(JssInserter *inserter, int column)
{
    for (int lane = 0; lane < inserter->lane_count; lane++) {
        int op = inserter->watched[lane];

        inserter->effects[column][lane] =
            op == JSS_NONE
                ? 0
                : jss_reach_distance(inserter->reach, column, op) + inserter->deliveries[lane];
    }
    inserter->has_effects[column] = true;
}

/* Raises the lanes as a start of the column's source at `time` demands. */
JSS_INLINE void push_lanes(JssInserter *inserter, float *restrict lanes, int column, float time)
{
    if (column == JSS_NONE)
        return;

    const float *restrict effects = inserter->effects[column];

    if (inserter->has_one_lane) {
        lanes[0] = lanes[0] > effects[0] + time ? lanes[0] : effects[0] + time;
        return;
    }
    if (!inserter->has_effects[column])
        find_effects(inserter, column);
    for (int block = 0; block < inserter->lane_count; block += JSS_LANES)
        for (int i = 0; i < JSS_LANES; i++) {
            float late = effects[block + i] + time;

            lanes[block + i] = lanes[block + i] > late ? lanes[block + i] : late;
        }
}

JSS_INLINE float cost_of_lanes(const JssInserter *inserter, const float *lanes)
{
    float sums[JSS_LANES] = {0};

    if (inserter->has_one_lane)
        return (float)inserter->job->weight * lanes[0];
    for (int block = 0; block < inserter->lane_count; block += JSS_LANES)
        for (int i = 0; i < JSS_LANES; i++)
            sums[i] +=
                inserter->weights[block + i] * jss_rough_cost(inserter->problem, lanes[block + i]);
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
           ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

JSS_INLINE bool holds(const JssInserter *inserter, const Place *place)
{
    return jss_holds_machine(inserter->problem, &inserter->problem->choices[place->choice]);
}

/* The push of the step before `step`, now that the latter starts at `start`. */
JSS_INLINE float final_push(const JssInserter *inserter, int step, JssTime start)
{
    const Place *before = &inserter->path[step - 1];

    return holds(inserter, before) ? to_float(inserter, start) + before->setup_after : before->push;
}

/* Fills the lanes after `step`, and returns what no schedule that goes on from there can beat. */
JSS_INLINE float estimate(JssInserter *inserter, int step, const Place *place)
{
    float *lanes = inserter->lateness[step + 1];
    float end = to_float(inserter, place->span.end);

    if (inserter->has_one_lane)
        lanes[0] = inserter->lateness[step][0];
    else
        for (int block = 0; block < inserter->lane_count; block += JSS_LANES)
            memcpy(lanes + block, inserter->lateness[step] + block, JSS_LANES * sizeof *lanes);
    if (step > 0 && holds(inserter, &inserter->path[step - 1]))
        push_lanes(inserter, lanes, inserter->path[step - 1].column,
                   final_push(inserter, step, place->span.start));
    push_lanes(inserter, lanes, place->column, place->push);
    push_lanes(inserter, lanes, inserter->reach->columns[inserter->job->last_op],
               end + inserter->rests[step]);
    return inserter->other_costs + place->setup_costs + cost_of_lanes(inserter, lanes);
}

/* Whether the follower leads to something that this or an earlier step has to wait for. */
JSS_INLINE bool is_too_early(const JssInserter *inserter, int step, int column)
{
    for (int earlier = step - 1; earlier >= 0; earlier--)
        if (jss_reach_distance(inserter->reach, column, inserter->path[earlier].opener) >= 0)
            return true;
    return jss_reach_distance(inserter->reach, column, inserter->job->first_op) >= 0;
}

/* Whether the machine is freed by something that waits for this step, other than in a swap. */
JSS_INLINE bool is_too_late(const JssInserter *inserter, int step, int event, JssTime setup)
{
    const JssReach *reach = inserter->reach;
    int opener = JSS_EVENT_OP(event);

    if (jss_reach_distance(reach, reach->columns[inserter->job->last_op], opener) >= 0)
        return true;
    if (step == 0 || !holds(inserter, &inserter->path[step - 1]))
        return false;

    const Place *before = &inserter->path[step - 1];
    float distance = jss_reach_distance(reach, before->column, opener);

    return distance > 0 ||
           (distance == 0 && (!inserter->problem->allow_swaps || JSS_IS_END(event) || setup > 0 ||
                              before->setup_after > 0));
}

/* When the event happens, after the pushes of the earlier steps. */
JSS_INLINE JssTime pushed_time(const JssInserter *inserter, int step, int event)
{
    const JssSchedule *schedule = inserter->schedule;
    int op = JSS_EVENT_OP(event);
    float start = JSS_NO_PATH;

    for (int earlier = 0; earlier < step; earlier++) {
        const Place *place = &inserter->path[earlier];
        float pushed = place->push + jss_reach_distance(inserter->reach, place->column, op);

        start = pushed > start ? pushed : start;
    }
    if (start <= to_float(inserter, jss_start(schedule, op)))
        return schedule->times[event];
    return schedule->times[event] - jss_start(schedule, op) + inserter->problem->earliest_start +
           (JssTime)start;
}

JSS_INLINE JssTime arrival(const JssInserter *inserter, int step, int choice)
{
    if (step == 0)
        return jss_op_ready(inserter->schedule, inserter->job->first_op).time;

    const JssProblem *problem = inserter->problem;
    const Place *before = &inserter->path[step - 1];

    if (jss_fits_list(problem, JSS_ROUTING_BUT(JSS_HAS_BRANCHES | JSS_HAS_STEP_LINKS)))
        return jss_arrival(problem, before->choice, before->span, choice);

    const JssTimetable *timetable = &inserter->schedule->timetable;
    int op = problem->choices[choice].op;
    JssTime time = JSS_NO_TIME;

    for (int i = 0; i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);
        int earlier = link.op - inserter->job->first_op;

        before = earlier >= 0 && earlier < step ? &inserter->path[earlier] : NULL;
        time = jss_max(time, jss_link_arrival(problem, link,
                                              before ? before->choice : timetable->choice[link.op],
                                              before ? before->span : jss_span(timetable, link.op),
                                              choice));
    }
    return time;
}

/* Where it takes the room of others, they all start later by its share of the station. */
static bool time_stay(JssInserter *inserter, int step, JssTime ready, Place *place)
{
    const JssSchedule *schedule = inserter->schedule;
    const JssProblem *problem = inserter->problem;
    const JssChoice *way = &problem->choices[place->choice];
    const JssMachine *machine = &problem->machines[way->machine];
    const JssChoiceTerms *terms = &problem->choice_terms[place->choice];
    JssStationLoad load = {schedule->host,       problem,
                           &schedule->timetable, jss_queue(schedule, way->machine),
                           place->position,      NULL};
    int after = jss_queue_at(schedule, way->machine, place->position);

    place->opener = machine->kind == JSS_OPEN
                        ? JSS_NONE
                        : jss_queue_at(schedule, way->machine, place->position - 1);
    if (is_too_late(inserter, step, JSS_START_EVENT(place->opener), 0))
        return false;
    if (place->opener != JSS_NONE)
        ready = jss_max(ready, pushed_time(inserter, step, JSS_START_EVENT(place->opener)));
    place->span = jss_station_fit(load, place->choice, ready);
    place->setup_after = 0;
    place->push = to_float(inserter, place->span.start);
    place->setup_costs =
        (step > 0 ? inserter->path[step - 1].setup_costs : 0) + (float)terms->own.cost;
    load.count = schedule->queue_lengths[way->machine];
    if (after != JSS_NONE && jss_start(schedule, after) < place->span.end &&
        jss_station_fit(load, place->choice, place->span.start).start > place->span.start)
        place->push = to_float(inserter, jss_max(place->span.start, jss_start(schedule, after))) +
                      (float)way->duration * (float)terms->size / (float)machine->capacity;
    return true;
}

/* Completes a place that has its choice, position and column. False if it is too late. */
JSS_INLINE bool time_place(JssInserter *inserter, int step, JssTime ready, Place *place)
{
    const JssSchedule *schedule = inserter->schedule;
    const JssProblem *problem = inserter->problem;
    int m = problem->choices[place->choice].machine;
    int before = jss_queue_at(schedule, m, place->position - 1);
    int event =
        before == JSS_NONE ? JSS_END_EVENT(JSS_NONE) : jss_leave_event(schedule, before, JSS_NONE);
    JssSetup into = jss_setup_after(problem, &schedule->timetable, before, place->choice);
    JssSetup out = {0, 0};

    if (jss_has(problem, JSS_HAS_SETUPS_OR_COSTS)) {
        int after = jss_queue_at(schedule, m, place->position);

        out = jss_setup_before(problem, &schedule->timetable, place->choice, after);
        out.cost -= schedule->nodes[after].setup_cost;
    }
    if (is_too_late(inserter, step, event, into.duration))
        return false;
    place->opener = JSS_EVENT_OP(event);
    place->span = jss_fit(schedule->host, problem, place->choice,
                          before == JSS_NONE ? problem->machines[m].free_from
                                             : pushed_time(inserter, step, event),
                          into.duration, ready);
    place->setup_after = (float)out.duration;
    place->push = to_float(inserter, place->span.end) + place->setup_after;
    place->setup_costs =
        (step > 0 ? inserter->path[step - 1].setup_costs : 0) + (float)(into.cost + out.cost);
    return true;
}

/* Keeps the branches in order of estimate, and of end where that is equal. */
JSS_INLINE int add_branch(Place *branches, int count, const Place *place)
{
    int at = count;

    for (; at > 0 && (branches[at - 1].estimate > place->estimate ||
                      (branches[at - 1].estimate == place->estimate &&
                       branches[at - 1].span.end > place->span.end));
         at--)
        branches[at] = branches[at - 1];
    branches[at] = *place;
    return count < MAX_BRANCHES ? count + 1 : count;
}

JSS_INLINE int branch_on_choice(JssInserter *inserter, int step, int choice, Place *branches,
                                int count)
{
    const JssSchedule *schedule = inserter->schedule;
    const int32_t *columns = inserter->reach->columns;
    int machine = inserter->problem->choices[choice].machine;
    JssRange range =
        inserter->positions[choice - inserter->problem->ops[inserter->job->first_op].first_choice];
    JssTime ready = arrival(inserter, step, choice);
    Place place = {.choice = choice, .position = range.first};
    bool is_station = jss_is_on_station(inserter->problem, choice);

    /* Positions that are too early form a prefix, and those that are too late a suffix. */
    for (int high = range.end; place.position < high;) {
        int middle = (place.position + high) / 2;

        if (is_too_early(inserter, step, columns[jss_queue_at(schedule, machine, middle)]))
            place.position = middle + 1;
        else
            high = middle;
    }
    for (; place.position < range.end; place.position++) {
        place.column = columns[jss_queue_at(schedule, machine, place.position)];
        if (!(JSS_UNLIKELY(is_station) ? time_stay(inserter, step, ready, &place)
                                       : time_place(inserter, step, ready, &place)))
            break;
        jss_work(schedule->host, 6);

        /* Nothing fits between two operations that meet in a swap. */
        if (jss_reach_distance(inserter->reach, place.column, place.opener) >= 0)
            continue;
        if (choice == inserter->insertion.banned_choice &&
            jss_queue_at(schedule, machine, place.position - 1) ==
                inserter->insertion.banned_predecessor)
            continue;
        place.estimate = estimate(inserter, step, &place);
        if (place.estimate < inserter->best_estimate)
            count = add_branch(branches, count, &place);
    }
    return count;
}

JSS_VECTORIZED static void place_from(JssInserter *inserter, int step)
{
    const JssOp *op = &inserter->problem->ops[inserter->job->first_op + step];
    Place branches[MAX_BRANCHES + 1];
    float least_push = step > 0 ? inserter->path[step - 1].push : 0;
    int count = 0;

    inserter->nodes_left--;
    for (int c = op->first_choice; c < op->end_choice; c++)
        count = branch_on_choice(inserter, step, c, branches, count);
    for (int i = 0;
         i < count && branches[i].estimate < inserter->best_estimate && inserter->nodes_left > 0;
         i++) {
        int choice =
            branches[i].choice - inserter->problem->ops[inserter->job->first_op].first_choice;
        Visit *visit = &inserter->visits[inserter->visit_offsets[choice] + branches[i].position];

        if (!holds(inserter, &branches[i]) && visit->end <= branches[i].span.end &&
            visit->estimate <= branches[i].estimate)
            continue;
        *visit = (Visit){branches[i].span.end, branches[i].estimate};
        inserter->path[step] = branches[i];
        if (step + 1 == inserter->step_count) {
            memcpy(inserter->best, inserter->path, (size_t)inserter->step_count * sizeof(Place));
            inserter->best_estimate = branches[i].estimate;
            inserter->has_best = true;
            return;
        }
        estimate(inserter, step, &branches[i]);
        if (step > 0)
            inserter->path[step - 1].push = final_push(inserter, step, branches[i].span.start);
        place_from(inserter, step + 1);
    }
    if (step > 0)
        inserter->path[step - 1].push = least_push;
}

/* Whether the new value is the estimate, where that has to be exact. */
static bool has_kept_estimate(const JssInserter *inserter, JssValue old_value)
{
    const JssProblem *problem = inserter->problem;
    double value = (double)jss_schedule_value(inserter->schedule);
    double estimate = inserter->best_estimate;

    if (!jss_fits_list(problem, EXACT_FEATURES) || problem->op_count > MAX_WATCHED ||
        problem->horizon - problem->earliest_start > EXACT_TICKS)
        return true;

    /* Under a maximum it is for the paths through the job, whose old choices counted before. */
    return inserter->has_one_lane ? estimate <= value * (1 + ROUNDING) &&
                                        value <= fmax(estimate, (double)old_value) * (1 + ROUNDING)
                                  : fabs(value - estimate) <= ROUNDING * value;
}

bool jss_insert_job(JssInserter *inserter, JssInsertion insertion)
{
    const JssProblem *problem = inserter->problem;
    JssValue old_value = jss_schedule_value(inserter->schedule);

    JSS_ASSERT(jss_can_reinsert(problem, insertion.job));
    inserter->insertion = insertion;
    inserter->job = &problem->jobs[insertion.job];
    inserter->step_count = inserter->job->last_op - inserter->job->first_op + 1;
    choose_positions(inserter);
    jss_reach_compute(inserter->reach);
    find_rests(inserter);
    if (inserter->has_one_lane)
        find_longest_tails(inserter);
    else
        watch_jobs(inserter);
    inserter->best_estimate = (float)insertion.limit * (1 + ROUNDING) + 0.5F;
    inserter->has_best = false;
    inserter->nodes_left = NODE_LIMIT;
    place_from(inserter, 0);
    if (!inserter->has_best)
        return false;

    /* From the last step back, so that no step shifts the position of an earlier one. */
    for (int step = inserter->step_count - 1; step >= 0; step--) {
        const Place *place = &inserter->best[step];

        jss_schedule_move(inserter->schedule, inserter->job->first_op + step, place->choice,
                          place->position);
    }
    if (!jss_schedule_retime(inserter->schedule))
        return false;
    JSS_ASSERT(has_kept_estimate(inserter, old_value));
    return true;
}
