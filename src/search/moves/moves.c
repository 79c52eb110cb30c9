#include "search/moves/moves.h"

#include "schedule/station.h"

#define DRAW_ATTEMPTS 8
#define PATH_STEPS_PER_DRAW 8 /* a path serves one draw for every so many of its steps */

/* Which operation moves. With setups, and to make room for later moves, any may matter. */
#define OFF_PATH_CHANCE 0.1
#define OFF_PATH_CHANCE_WITH_SETUPS 0.3
#define BROKEN_PATH_CHANCE 0.8 /* that the path leads to a broken limit, if there is one */
#define PREDECESSOR_CHANCE 0.4 /* that the one it waits for moves in its place */

/* Where it goes. */
#define TRANSFER_CHANCE 0.4         /* to another machine, if it could also shift on its own */
#define FAR_CHANCE 0.25             /* any distance; otherwise each is half as likely as the last */
#define EARLIER_TRANSFER_CHANCE 0.7 /* on another machine, before its present start */

/* Whether it changes places with the operation there. */
#define SHIFT_EXCHANGE_CHANCE 0.3
#define TRANSFER_EXCHANGE_CHANCE 0.5

void jss_move_apply(JssSchedule *schedule, JssMove move)
{
    int position = schedule->timetable.position[move.op];

    jss_schedule_move(schedule, move.op, move.choice, move.position);
    if (move.partner_choice != JSS_NONE)
        jss_schedule_move(schedule, schedule->problem->choices[move.partner_choice].op,
                          move.partner_choice, position);
}

JssValue jss_move_try(JssSchedule *schedule, JssMove move)
{
    jss_move_apply(schedule, move);
    return jss_schedule_retime(schedule) ? jss_schedule_value(schedule) : JSS_NO_VALUE;
}

int jss_choice_on(const JssProblem *problem, int op, int machine)
{
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        if (problem->choices[c].machine == machine)
            return c;
    return JSS_NONE;
}

int jss_draw_costly_job(const JssSchedule *schedule, JssRandom *random)
{
    int count = schedule->problem->job_count;
    JssValue least = jss_least_cost_that_counts(schedule->problem, schedule->job_term);
    int job = 0;

    /* A scan favours the job behind a long gap, so it is the last resort. */
    for (int attempt = 0; attempt < DRAW_ATTEMPTS; attempt++) {
        job = jss_random_below(random, count);
        if (jss_schedule_job_cost(schedule, job) >= least || schedule->job_term == 0)
            return job;
    }
    jss_work(schedule->host, count / 4);
    for (int i = 0; i < count && jss_schedule_job_cost(schedule, job) < least; i++)
        job = job + 1 == count ? 0 : job + 1;
    return job;
}

/* What has made room for op on its station, or else the one that it may not overtake. */
static int station_cause(const JssSchedule *schedule, int op)
{
    const JssProblem *problem = schedule->problem;
    int machine = schedule->nodes[op].machine;
    JssTime begin = jss_stay_start(schedule->host, problem, schedule->timetable.choice[op],
                                   jss_start(schedule, op));
    JssTime oldest = jss_setup_start(schedule->host, problem, machine, begin,
                                     problem->machines[machine].longest + 1);
    int cause = schedule->nodes[op].previous;
    JssTime last_end = JSS_NO_TIME;

    for (int at = cause; at != JSS_NONE && jss_start(schedule, at) >= oldest;
         at = schedule->nodes[at].previous) {
        if (jss_end(schedule, at) <= begin && jss_end(schedule, at) > last_end) {
            last_end = jss_end(schedule, at);
            cause = at;
        }
        jss_work(schedule->host, 1);
    }
    return jss_start(schedule, schedule->nodes[op].previous) == jss_start(schedule, op) &&
                   last_end < begin
               ? schedule->nodes[op].previous
               : cause;
}

/* Whether op starts later than its job alone would let it. */
static bool is_kept_waiting(const JssSchedule *schedule, int op)
{
    return jss_start(schedule, op) > jss_fit_from(schedule->host, schedule->problem,
                                                  schedule->timetable.choice[op],
                                                  jss_op_ready(schedule, op).time)
                                         .start;
}

int jss_critical_cause(const JssSchedule *schedule, JssRandom *random, int op, bool *is_on_machine)
{
    const JssNode *node = &schedule->nodes[op];

    if (JSS_UNLIKELY(node->flags & (JSS_NODE_STATION | JSS_NODE_LIMIT)) &&
        is_kept_waiting(schedule, op)) {
        bool is_held_back = jss_start(schedule, op) == jss_schedule_floor(schedule, op);

        *is_on_machine = !is_held_back;
        if (is_held_back)
            return jss_wait_floor(schedule->problem, &schedule->timetable,
                                  schedule->timetable.choice[op])
                .cause;
        if (node->flags & JSS_NODE_STATION)
            return station_cause(schedule, op);
    }

    JssLimit job = jss_op_ready(schedule, op);
    JssTime machine_ready = schedule->times[node->machine_event] + node->setup;

    *is_on_machine =
        machine_ready >= node->earliest &&
        (machine_ready > job.time || (machine_ready == job.time && jss_random_coin(random)));
    if (*is_on_machine)
        return JSS_EVENT_OP(node->machine_event);
    return job.time >= node->earliest ? job.cause : JSS_NONE;
}

JssMoves jss_moves_create(JssSearch *search)
{
    return (JssMoves){.schedule = search->schedule,
                      .random = &search->random,
                      .path = JSS_NEW(search->host, int32_t, search->problem->op_count)};
}

static bool has_alternatives(const JssProblem *problem, int op)
{
    return problem->ops[op].end_choice - problem->ops[op].first_choice > 1;
}

int jss_trace_path(JssMoves *moves, bool is_whole)
{
    const JssSchedule *schedule = moves->schedule;
    const JssProblem *problem = schedule->problem;
    int op = problem->jobs[jss_draw_costly_job(schedule, moves->random)].last_op;
    int steps = 0;

    if (JSS_UNLIKELY(schedule->timetable.excess > 0) &&
        jss_random_chance(moves->random, BROKEN_PATH_CHANCE))
        op = jss_next_broken_op(schedule, jss_random_below(moves->random, problem->op_count));

    /* The count of steps ends a walk that circles in a ring. */
    for (moves->path_length = 0; op != JSS_NONE && steps < problem->op_count; steps++) {
        bool is_on_machine = false;
        int cause = jss_critical_cause(schedule, moves->random, op, &is_on_machine);

        if (is_whole || is_on_machine || has_alternatives(problem, op))
            moves->path[moves->path_length++] = op;
        op = cause;
        jss_work(schedule->host, 1);
    }
    moves->draws_left = 1 + steps / PATH_STEPS_PER_DRAW;
    return moves->path_length;
}

static int draw_distance(JssRandom *random, int most)
{
    if (jss_random_chance(random, FAR_CHANCE))
        return jss_random_between(random, 1, most);
    return jss_clamp(jss_random_tosses(random), 1, most);
}

JssRange jss_open_positions(const JssSchedule *schedule, int op, int machine)
{
    const JssOp *step = &schedule->problem->ops[op];
    JssTime ready = jss_op_release(schedule, op);
    int first = jss_queue_position(schedule, machine, ready);
    int last = step->next == JSS_NONE
                   ? schedule->queue_lengths[machine]
                   : jss_queue_position(schedule, machine, jss_end(schedule, step->next));

    if (first > 0 && jss_end(schedule, jss_queue(schedule, machine)[first - 1]) > ready)
        first--;
    return (JssRange){first, jss_clamp(last, first, INT32_MAX) + 1};
}

static bool draw_shift(JssMoves *moves, int op, bool goes_earlier, JssMove *move)
{
    const JssSchedule *schedule = moves->schedule;
    int machine = schedule->nodes[op].machine;
    int position = schedule->timetable.position[op];
    JssRange open = jss_open_positions(schedule, op, machine);
    int room = goes_earlier ? position - open.first : open.end - 2 - position;

    if (jss_queue_at(schedule, machine, goes_earlier ? position - 1 : position + 1) == JSS_NONE)
        return false;

    int distance = room <= 1 ? 1 : draw_distance(moves->random, room);

    *move = (JssMove){op, schedule->timetable.choice[op],
                      goes_earlier ? position - distance : position + distance, JSS_NONE};
    if (distance > 1 && jss_random_chance(moves->random, SHIFT_EXCHANGE_CHANCE))
        move->partner_choice =
            schedule->timetable.choice[jss_queue(schedule, machine)[move->position]];
    return true;
}

static bool draw_transfer(JssMoves *moves, int op, JssMove *move)
{
    const JssSchedule *schedule = moves->schedule;
    const JssProblem *problem = schedule->problem;
    const JssOp *step = &problem->ops[op];
    int choice = jss_random_between(moves->random, step->first_choice, step->end_choice - 2);

    choice += choice >= schedule->timetable.choice[op];

    int machine = problem->choices[choice].machine;
    JssRange open = jss_open_positions(schedule, op, machine);
    int position = jss_queue_position(schedule, machine, jss_start(schedule, op));
    int offset = draw_distance(moves->random, open.end - open.first) - 1;

    position += jss_random_chance(moves->random, EARLIER_TRANSFER_CHANCE) ? -offset : offset;
    *move = (JssMove){op, choice, jss_clamp(position, open.first, open.end - 1), JSS_NONE};

    int partner = jss_queue_at(schedule, machine, move->position);

    if (partner != JSS_NONE && jss_random_chance(moves->random, TRANSFER_EXCHANGE_CHANCE))
        move->partner_choice = jss_choice_on(problem, partner, schedule->nodes[op].machine);
    return true;
}

static bool draw_once(JssMoves *moves, JssMove *move)
{
    const JssSchedule *schedule = moves->schedule;
    const JssProblem *problem = schedule->problem;
    JssRandom *random = moves->random;

    /* A path serves several draws. It may go stale, which makes a move worse but not wrong. */
    if (moves->draws_left-- <= 0)
        jss_trace_path(moves, false);

    bool is_anywhere =
        moves->path_length == 0 ||
        jss_random_chance(random, jss_has(problem, JSS_HAS_SETUPS) ? OFF_PATH_CHANCE_WITH_SETUPS
                                                                   : OFF_PATH_CHANCE);
    int op = is_anywhere ? jss_random_below(random, schedule->problem->op_count)
                         : moves->path[jss_random_below(random, moves->path_length)];
    const JssNode *node = &schedule->nodes[op];
    bool waits = node->previous != JSS_NONE &&
                 (is_anywhere || (node->flags & (JSS_NODE_CALENDAR | JSS_NODE_STATION)) ||
                  schedule->times[node->machine_event] + node->setup == jss_start(schedule, op));
    bool moves_predecessor = waits && jss_random_chance(random, PREDECESSOR_CHANCE);

    if (moves_predecessor)
        op = node->previous;
    if (has_alternatives(problem, op) && (!waits || jss_random_chance(random, TRANSFER_CHANCE)))
        return draw_transfer(moves, op, move);
    return waits && draw_shift(moves, op, !moves_predecessor, move);
}

bool jss_moves_draw(JssMoves *moves, JssMove *move)
{
    for (int attempt = 0; attempt < DRAW_ATTEMPTS; attempt++) {
        jss_work(moves->schedule->host, 8);
        if (draw_once(moves, move))
            return true;
    }
    return false;
}
