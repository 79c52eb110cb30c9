/*
 * Block moves in one stage. A move makes each queue from runs of the old queues, and a run that
 * stays together only shifts in time. Sums over its jobs then bound its cost in constant time, as
 * costs are convex. Most moves fail that bound; only the rest are priced job by job.
 */
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

/* These moves time their queues themselves. */
#define FEATURES                                                                                   \
    (JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_ROUTES | JSS_HAS_PRECEDENCES | JSS_HAS_DOWNTIMES |  \
                     JSS_HAS_HOLDS) |                                                              \
     JSS_HAS_FORBIDDEN)

/* In jobs, or positions. */
#define LONGEST_BLOCK 12
#define SHORT_BLOCK 3      /* the longest in a descent without setups */
#define LONGEST_EXCHANGE 2 /* in a descent */
#define FURTHEST_MOVE 120
#define NEAR_MOVE 4

/* A descent moves no block behind a setup above this share of the two that it replaces. */
#define POOR_SETUP (2.0 / 3)

/* A random move. Each chance is among the moves that the ones before it leave. */
#define SINGLE_JOB_CHANCE 0.5
#define SHORT_BLOCK_CHANCE 0.5
#define EXCHANGE_CHANCE 0.25 /* that another block takes its place */
#define SINGLE_PARTNER_CHANCE 0.75
#define NEAR_CHANCE 0.5

/* See JssNeighbourhood. */
#define HEAT 0.8
#define STRIDE 0.1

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

        slots[at] = (Slot){
            .end = end,
            .cost_sum = before->cost_sum + jss_job_cost(problem, &problem->jobs[op], end) +
                        node->setup_cost,
            .slope_sum = before->slope_sum + jss_job_slope(problem, &problem->jobs[op], end),
            .idle_sum = before->idle_sum + jss_start(schedule, op) - node->setup - before->end,
            .choice = schedule->timetable.choice[op]};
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
        const Slot *before = &slots[own.first - 1];
        Line line = {.machine = own.machine,
                     .choice = before->choice,
                     .end = before->end,
                     .cost = before->cost_sum,
                     .ceiling = limit};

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

static int draw_size(JssRandom *random)
{
    if (jss_random_chance(random, SINGLE_JOB_CHANCE))
        return 1;
    return jss_random_between(
        random, 1, jss_random_chance(random, SHORT_BLOCK_CHANCE) ? SHORT_BLOCK : LONGEST_BLOCK);
}

/* The size of the block that takes the place of one of `size`; 0 if none does. */
static int draw_partner_size(JssRandom *random, int size)
{
    if (!jss_random_chance(random, EXCHANGE_CHANCE))
        return 0;
    return jss_random_chance(random, SINGLE_PARTNER_CHANCE) ? 1
                                                            : jss_random_between(random, 1, size);
}

/* It may lie off the queue. */
static int draw_position(const BlockMoves *moves, const JssChoice *choice, int size)
{
    JssRandom *random = &moves->base.search->random;
    int length = moves->schedule->queue_lengths[choice->machine];
    bool is_near = jss_random_chance(random, NEAR_CHANCE);
    int radius = is_near ? NEAR_MOVE : FURTHEST_MOVE;

    if (!is_near && length <= FURTHEST_MOVE)
        return jss_random_below(random, length + 1);
    return position_near(moves, choice->op, choice->machine) +
           jss_random_between(random, -radius, radius + size);
}

/* The sizes of a block that moves, and of the one that takes its place (or 0). */
typedef struct Shape {
    int size;
    int partner_size;
} Shape;

static JssValue test_shape(BlockMoves *moves, const JssChoice *choice, int position, Shape shape,
                           JssValue limit)
{
    return test_move(moves, block_from(moves, choice->op, shape.size),
                     (Block){choice->machine, position, position + shape.partner_size}, limit);
}

static JssValue test_random(BlockMoves *moves, JssValue limit)
{
    JssRandom *random = &moves->base.search->random;
    const JssChoice *choice =
        &moves->problem->choices[jss_random_below(random, moves->problem->choice_count)];
    int size = draw_size(random);
    int partner_size = draw_partner_size(random, size);

    return test_shape(moves, choice, draw_position(moves, choice, size),
                      (Shape){size, partner_size}, limit);
}

/* The shapes that are listed: a block of each size goes, or two short ones change places. */
#define EXCHANGE_COUNT (LONGEST_EXCHANGE * LONGEST_EXCHANGE)
#define SHAPE_COUNT (LONGEST_BLOCK + EXCHANGE_COUNT)

static Shape exchange_shape(int index)
{
    return (Shape){index / LONGEST_EXCHANGE + 1, index % LONGEST_EXCHANGE + 1};
}

static Shape listed_shape(int index)
{
    return index < LONGEST_BLOCK ? (Shape){index + 1, 0} : exchange_shape(index - LONGEST_BLOCK);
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

    return test_shape(moves, choice, position, listed_shape((int)(index % SHAPE_COUNT)), limit);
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

    return (double)jss_setup(moves->problem, before, choice).duration >
           POOR_SETUP * (double)(schedule->nodes[way->op].setup + schedule->nodes[after].setup);
}

typedef struct Best {
    BlockMove move;
    JssValue value;
} Best;

JSS_INLINE void try_shape(BlockMoves *moves, int choice, int position, Shape shape, Best *best)
{
    JssValue value =
        test_shape(moves, &moves->problem->choices[choice], position, shape, best->value - 1);

    if (value < best->value)
        *best = (Best){moves->tested, value};
}

/* Behind a poor link only single jobs are tried. */
static void try_position(BlockMoves *moves, int choice, int position, Best *best)
{
    bool has_setups = jss_has(moves->problem, JSS_HAS_SETUPS);
    bool is_poor = has_setups && is_poor_link(moves, choice, position);
    int longest = is_poor ? 1 : has_setups ? LONGEST_BLOCK : SHORT_BLOCK;

    for (int size = 1; size <= longest; size++)
        try_shape(moves, choice, position, (Shape){size, 0}, best);
    for (int index = 0; index < (is_poor ? 1 : EXCHANGE_COUNT); index++)
        try_shape(moves, choice, position, exchange_shape(index), best);
}

/* Makes the best move that begins at op, if it improves. */
static void improve_op(BlockMoves *moves, int op)
{
    const JssOp *step = &moves->problem->ops[op];
    JssValue value = jss_schedule_value(moves->schedule);
    Best best = {moves->tested, value};

    for (int c = step->first_choice; c < step->end_choice; c++) {
        int machine = moves->problem->choices[c].machine;
        int near = position_near(moves, op, machine);
        int last = jss_clamp(near + FURTHEST_MOVE, 0, moves->schedule->queue_lengths[machine]);

        for (int position = jss_clamp(near - FURTHEST_MOVE, 0, last); position <= last; position++)
            try_position(moves, c, position, &best);
    }
    moves->tested = best.move;
    settle(&moves->base, best.value < value);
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

    moves->base = (JssNeighbourhood){.search = search,
                                     .reset = reset,
                                     .list = list,
                                     .test = test,
                                     .settle = settle,
                                     .heat = HEAT,
                                     .stride = STRIDE};
    moves->problem = problem;
    moves->schedule = search->schedule;
    moves->slots = JSS_NEW(search->host, Slot, problem->choice_count + problem->machine_count);
    moves->is_awake = JSS_NEW(search->host, bool, problem->op_count + 1) + 1;
    memset(moves->is_awake, true, (size_t)problem->op_count);
    reset(&moves->base);
    return &moves->base;
}
