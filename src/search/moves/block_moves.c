/*
 * Block moves in one stage. A move makes each queue from runs of the old queues, and a run that
 * stays together only shifts in time. Sums over its jobs then bound its cost in constant time, as
 * costs are convex. Most moves fail that bound; only the rest are priced job by job.
 */
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

/* These moves time their queues themselves. */
#define FEATURES                                                                                   \
    JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_ROUTES | JSS_HAS_PRECEDENCES | JSS_HAS_DOWNTIMES |   \
                    JSS_HAS_HOLDS)

#define LONGEST_BLOCK 12
#define LONGEST_EXCHANGE 2
#define FURTHEST_MOVE 120 /* positions, in a descent */

/* A queue's job, with sums over it and those before it. */
typedef struct Slot {
    JssTime end;
    JssValue cost_sum;  /* of jobs and setups */
    JssValue slope_sum; /* of what a tick of delay costs at least */
    JssTime idle_sum;
    int32_t choice;
} Slot;

typedef struct Block {
    int machine;
    int first;
    int end;
} Block;

/* Two blocks change places; the second may be empty. On one machine it is the later one. */
typedef struct BlockMove {
    Block blocks[2];
} BlockMove;

typedef struct BlockMoves {
    JssNeighbourhood base;
    const JssProblem *problem;
    JssSchedule *schedule;
    Slot *slots;    /* a machine's begin with one for its initial state */
    bool *is_awake; /* by operation: near a change, so worth a look in a descent */
    BlockMove tested;
} BlockMoves;

bool jss_allows_block_moves(const JssProblem *problem)
{
    return jss_fits_list(problem, FEATURES);
}

/* Indexed by position, from -1. */
static inline Slot *slots_of(const BlockMoves *moves, int machine)
{
    return moves->slots + moves->problem->machines[machine].users.first + machine + 1;
}

static void sum_up(BlockMoves *moves, int machine, int first)
{
    const JssSchedule *schedule = moves->schedule;
    const JssProblem *problem = moves->problem;
    Slot *slots = slots_of(moves, machine);

    slots[-1] = (Slot){.end = problem->machines[machine].free_from,
                       .choice = problem->machines[machine].initial};
    for (int at = first; at < schedule->queue_lengths[machine]; at++) {
        int op = jss_queue(schedule, machine)[at];
        const JssNode *node = &schedule->nodes[op];
        const Slot *before = &slots[at - 1];
        JssTime end = jss_end(schedule, op);

        slots[at] = (Slot){end,
                           before->cost_sum + jss_job_cost(problem, &problem->jobs[op], end) +
                               node->setup_cost,
                           before->slope_sum + jss_job_slope(problem, &problem->jobs[op], end),
                           before->idle_sum + jss_start(schedule, op) - node->setup - before->end,
                           schedule->timetable.choice[op]};
    }
    jss_work(schedule->host, 2 + schedule->queue_lengths[machine] - first);
}

static void reset(JssNeighbourhood *self)
{
    BlockMoves *moves = (BlockMoves *)self;

    for (int machine = 0; machine < moves->problem->machine_count; machine++)
        sum_up(moves, machine, 0);
}

/* A queue in the making. With one step each, jobs and operations have the same numbers. */
typedef struct Line {
    int machine;
    int choice; /* the last */
    JssTime end;
    JssValue cost;
    JssValue ceiling; /* above which a lower bound of the cost will do */
} Line;

JSS_INLINE void append_choice(const JssProblem *problem, Line *line, int choice)
{
    const JssChoice *way = &problem->choices[choice];
    JssSetup setup = jss_setup(problem, line->choice, choice);

    line->end = jss_max(line->end + setup.duration, way->earliest) + way->duration;
    line->cost += setup.cost + jss_job_cost(problem, &problem->jobs[way->op], line->end);
    line->choice = choice;
}

/* Appends all but the first job of a block on its own machine, whose end has moved by `shift`. */
JSS_INLINE void append_shifted(const BlockMoves *moves, Line *line, const Slot *first,
                               const Slot *last)
{
    const JssProblem *problem = moves->problem;

    for (; first < last && line->end != first->end && line->cost <= line->ceiling; first++)
        append_choice(problem, line, first[1].choice);

    JssTime shift = line->end - first->end;
    JssValue cost = last->cost_sum - first->cost_sum;

    /* Idle time takes up a delay. A gain may be less than this, which keeps it a bound. */
    if (shift > 0)
        shift = jss_max(0, shift - (last->idle_sum - first->idle_sum));
    if (shift >= 0 || jss_costs_are_convex(problem))
        line->cost += jss_max(0, cost + shift * (last->slope_sum - first->slope_sum));
    line->end = last->end + shift;
    line->choice = last->choice;
}

JSS_INLINE bool append_block(const BlockMoves *moves, Line *line, Block block)
{
    const Slot *slots = slots_of(moves, block.machine);

    if (block.first == block.end)
        return true;
    if (block.machine == line->machine) {
        append_choice(moves->problem, line, slots[block.first].choice);
        append_shifted(moves, line, &slots[block.first], &slots[block.end - 1]);
        return true;
    }
    for (int at = block.first; at < block.end; at++) {
        int choice = jss_choice_on(moves->problem, moves->problem->choices[slots[at].choice].op,
                                   line->machine);

        if (choice == JSS_NONE)
            return false;
        append_choice(moves->problem, line, choice);
    }
    return true;
}

JSS_INLINE JssValue queue_cost(const BlockMoves *moves, int machine)
{
    return slots_of(moves, machine)[moves->schedule->queue_lengths[machine] - 1].cost_sum;
}

/* A limit that every move is above. */
#define JUST_A_BOUND (-1)

/* The schedule's value after the move or, if that is above `limit`, a lower bound of it. */
JSS_INLINE JssValue price(const BlockMoves *moves, const BlockMove *move, JssValue limit)
{
    bool is_within = move->blocks[0].machine == move->blocks[1].machine;
    JssValue value = jss_schedule_value(moves->schedule);

    for (int side = 0; side < (is_within ? 1 : 2); side++) {
        Block own = move->blocks[side];
        Block other = move->blocks[1 - side];
        const Slot *slots = slots_of(moves, own.machine);
        int length = moves->schedule->queue_lengths[own.machine];
        Line line = {own.machine, slots[own.first - 1].choice, slots[own.first - 1].end,
                     slots[own.first - 1].cost_sum, limit};

        if (limit > JUST_A_BOUND)
            line.ceiling -= value - slots[length - 1].cost_sum -
                            (is_within || side == 1 ? 0 : queue_cost(moves, other.machine));

        if (!append_block(moves, &line, other))
            return JSS_NO_VALUE;
        if (is_within) {
            append_block(moves, &line, (Block){own.machine, own.end, other.first});
            append_block(moves, &line, own);
        }
        append_block(moves, &line, (Block){own.machine, is_within ? other.end : own.end, length});
        value += line.cost - slots[length - 1].cost_sum;
    }
    return value;
}

static JssValue test_move(BlockMoves *moves, Block from, Block to, JssValue limit)
{
    bool is_within = from.machine == to.machine;
    const int32_t *lengths = moves->schedule->queue_lengths;

    jss_work(moves->schedule->host, 4);
    if (to.first < 0 || from.end > lengths[from.machine] || to.end > lengths[to.machine] ||
        (is_within && to.first < from.end && from.first < to.end) ||
        (is_within && to.first == to.end && to.first >= from.first && to.first <= from.end))
        return JSS_NO_VALUE;
    moves->tested =
        is_within && to.first < from.first ? (BlockMove){{to, from}} : (BlockMove){{from, to}};
    JSS_ASSERT(price(moves, &moves->tested, JUST_A_BOUND) <=
               price(moves, &moves->tested, JSS_NO_VALUE));
    if (price(moves, &moves->tested, JUST_A_BOUND) > limit)
        return JSS_NO_VALUE;
    jss_work(moves->schedule->host, lengths[from.machine] / 2);
    return price(moves, &moves->tested, limit);
}

static Block block_from(const BlockMoves *moves, int op, int length)
{
    int position = moves->schedule->timetable.position[op];

    return (Block){moves->schedule->nodes[op].machine, position, position + length};
}

/* Where in the machine's queue op would keep its time. */
static int position_near(const BlockMoves *moves, int op, int machine)
{
    const JssSchedule *schedule = moves->schedule;

    if (machine == schedule->nodes[op].machine)
        return schedule->timetable.position[op];
    return jss_queue_position(schedule, machine, jss_start(schedule, op));
}

static JssValue test_random(BlockMoves *moves, JssValue limit)
{
    JssRandom *random = &moves->base.search->random;
    const JssChoice *choice =
        &moves->problem->choices[jss_random_below(random, moves->problem->choice_count)];
    int length = moves->schedule->queue_lengths[choice->machine];
    uint64_t bits = jss_random_bits(random);
    int size = bits & 1 ? 1 : jss_random_between(random, 1, bits & 2 ? 3 : LONGEST_BLOCK);
    int other_size = (bits & 12) != 0 ? 0 : bits & 48 ? 1 : jss_random_between(random, 1, size);
    int position = jss_random_below(random, length + 1);

    if (bits & 64 || length > FURTHEST_MOVE) {
        int radius = bits & 128 && length > FURTHEST_MOVE ? FURTHEST_MOVE : 4;

        position = position_near(moves, choice->op, choice->machine) +
                   jss_random_between(random, -radius, radius + size);
    }
    return test_move(moves, block_from(moves, choice->op, size),
                     (Block){choice->machine, position, position + other_size}, limit);
}

/* The shapes of a listed move: a block of each length goes, or short blocks change places. */
#define SHAPE_COUNT (LONGEST_BLOCK + LONGEST_EXCHANGE * LONGEST_EXCHANGE)

static JssValue test_shape(BlockMoves *moves, const JssChoice *choice, int position, int shape,
                           JssValue limit)
{
    int pair = shape - LONGEST_BLOCK;
    int size = pair < 0 ? shape + 1 : pair / LONGEST_EXCHANGE + 1;
    int other_size = pair < 0 ? 0 : pair % LONGEST_EXCHANGE + 1;

    return test_move(moves, block_from(moves, choice->op, size),
                     (Block){choice->machine, position, position + other_size}, limit);
}

static int listed_radius(const BlockMoves *moves)
{
    return jss_clamp(moves->problem->op_count, 0, FURTHEST_MOVE);
}

static int64_t list(JssNeighbourhood *self)
{
    const BlockMoves *moves = (BlockMoves *)self;

    return (int64_t)moves->problem->choice_count * (2 * listed_radius(moves) + 1) * SHAPE_COUNT;
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    BlockMoves *moves = (BlockMoves *)self;

    if (index == JSS_ANY_NEIGHBOUR)
        return test_random(moves, limit);

    int radius = listed_radius(moves);
    int64_t place = index / SHAPE_COUNT;
    const JssChoice *choice = &moves->problem->choices[place / (2 * radius + 1)];
    int position = position_near(moves, choice->op, choice->machine) +
                   (int)(place % (2 * radius + 1)) - radius;

    return test_shape(moves, choice, position, (int)(index % SHAPE_COUNT), limit);
}

static void wake_ends(BlockMoves *moves, Block block)
{
    const int ends[] = {block.first - 1, block.first, block.end - 1, block.end};

    for (int i = 0; i < JSS_LENGTH(ends); i++)
        moves->is_awake[jss_queue_at(moves->schedule, block.machine, ends[i])] = true;
}

static void settle(JssNeighbourhood *self, bool keeps)
{
    BlockMoves *moves = (BlockMoves *)self;
    JssSchedule *schedule = moves->schedule;
    const Block *blocks = moves->tested.blocks;
    int32_t ops[2][LONGEST_BLOCK];

    if (!keeps)
        return;

    JssValue predicted = JSS_CHECKED ? price(moves, &moves->tested, JSS_NO_VALUE) : 0;

    for (int side = 1; side >= 0; side--) {
        wake_ends(moves, blocks[side]);
        for (int at = blocks[side].end - 1; at >= blocks[side].first; at--) {
            int op = ops[side][at - blocks[side].first] =
                jss_queue(schedule, blocks[side].machine)[at];

            jss_schedule_move(schedule, op, schedule->timetable.choice[op], JSS_NONE);
        }
    }
    for (int side = 0; side < 2; side++) {
        int size = blocks[1 - side].end - blocks[1 - side].first;
        int position = blocks[side].first;

        if (side == 1 && blocks[0].machine == blocks[1].machine)
            position = blocks[1].end - size;
        for (int i = 0; i < size; i++)
            jss_schedule_move(schedule, ops[1 - side][i],
                              jss_choice_on(moves->problem, ops[1 - side][i], blocks[side].machine),
                              position + i);
    }
    jss_schedule_settle(schedule, jss_schedule_retime(schedule));
    JSS_ASSERT(jss_schedule_value(schedule) == predicted);
    sum_up(moves, blocks[0].machine, blocks[0].first);
    if (blocks[1].machine != blocks[0].machine)
        sum_up(moves, blocks[1].machine, blocks[1].first);
}

/* Whether the choice's setup at the position would be long, next to the two that it replaces. */
static bool is_poor_link(const BlockMoves *moves, int choice, int position)
{
    const JssSchedule *schedule = moves->schedule;
    const JssChoice *way = &moves->problem->choices[choice];
    int before = slots_of(moves, way->machine)[position - 1].choice;
    int after = jss_queue_at(schedule, way->machine, position);

    return 3 * jss_setup(moves->problem, before, choice).duration >
           2 * (schedule->nodes[way->op].setup + schedule->nodes[after].setup);
}

/* Makes the best move that begins at op, if it improves. */
static void improve_op(BlockMoves *moves, int op)
{
    const JssOp *step = &moves->problem->ops[op];
    JssValue value = jss_schedule_value(moves->schedule);
    JssValue best_value = value;
    BlockMove best = moves->tested;

    for (int c = step->first_choice; c < step->end_choice; c++) {
        const JssChoice *choice = &moves->problem->choices[c];
        int near = position_near(moves, op, choice->machine);
        int last =
            jss_clamp(near + FURTHEST_MOVE, 0, moves->schedule->queue_lengths[choice->machine]);
        bool takes_long_blocks = jss_has(moves->problem, JSS_HAS_SETUPS);

        for (int position = jss_clamp(near - FURTHEST_MOVE, 0, last); position <= last; position++)
            for (int shape = 0, stride = takes_long_blocks && is_poor_link(moves, c, position)
                                             ? LONGEST_BLOCK
                                             : 1;
                 shape < SHAPE_COUNT;
                 shape = shape == 2 && !takes_long_blocks ? LONGEST_BLOCK : shape + stride) {
                JssValue found = test_shape(moves, choice, position, shape, best_value - 1);

                if (found < best_value) {
                    best_value = found;
                    best = moves->tested;
                }
            }
    }
    moves->tested = best;
    settle(&moves->base, best_value < value);
}

void jss_block_descent(JssNeighbourhood *block_moves)
{
    BlockMoves *moves = (BlockMoves *)block_moves;
    JssSearch *search = block_moves->search;
    int count = moves->problem->op_count;

    for (int op = jss_random_below(&search->random, count), idle = 0;
         idle < count && jss_search_goes_on(search); op = (op + 1) % count) {
        idle = moves->is_awake[op] ? 0 : idle + 1;
        if (moves->is_awake[op]) {
            moves->is_awake[op] = false;
            improve_op(moves, op);
        }
    }
    jss_search_offer(search, &moves->schedule->timetable);
}

JssNeighbourhood *jss_block_moves(JssSearch *search)
{
    if (!jss_allows_block_moves(search->problem))
        return NULL;

    const JssProblem *problem = search->problem;
    BlockMoves *moves = JSS_NEW(search->host, BlockMoves, 1);

    moves->base = (JssNeighbourhood){search, reset, list, test, settle, 0.8, 0.1, false};
    moves->problem = problem;
    moves->schedule = search->schedule;
    moves->slots = JSS_NEW(search->host, Slot, problem->choice_count + problem->machine_count);
    moves->is_awake = JSS_NEW(search->host, bool, problem->op_count + 1) + 1;
    memset(moves->is_awake, true, (size_t)problem->op_count);
    reset(&moves->base);
    return &moves->base;
}
