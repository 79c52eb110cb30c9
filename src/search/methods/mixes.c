#include "search/methods/mixes.h"

#include "search/windows/reinsertion.h"

/* If more than this share of steps block, nearly every move of one operation is a deadlock. */
#define MOSTLY_BLOCKING 0.5

/* In a larger shop with buffers, moves of operations gain more than of jobs. */
#define MOST_OPS_FOR_JOB_MOVES 1000

/* Shares of the work. */
#define OPS_SHARE_WHEN_BLOCKING 0.02
#define JOBS_SHARE 0.5

/* Draws from two neighbourhoods so that each gets its share of the work. Lists the first. */
typedef struct Mix {
    JssNeighbourhood base;
    JssNeighbourhood *parts[2];
    double shares[2];
    double credit; /* work that the second may do */
    int active;
} Mix;

static void reset_mix(JssNeighbourhood *self)
{
    Mix *mix = (Mix *)self;

    for (int i = 0; i < 2; i++)
        mix->parts[i]->reset(mix->parts[i]);
}

static int64_t list_mix(JssNeighbourhood *self)
{
    JssNeighbourhood *first = ((Mix *)self)->parts[0];

    return first->list(first);
}

static JssValue test_mix(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    Mix *mix = (Mix *)self;
    int64_t work = self->search->host->work;

    mix->active = index == JSS_ANY_NEIGHBOUR && mix->credit > 0;

    JssValue value = mix->parts[mix->active]->test(mix->parts[mix->active], index, limit);
    double spent = (double)(self->search->host->work - work + 8);

    mix->credit += mix->active ? -spent * mix->shares[0] : spent * mix->shares[1];
    return value;
}

/* Neither part keeps anything about the schedule that the other's move would make wrong. */
static void settle_mix(JssNeighbourhood *self, bool keeps)
{
    Mix *mix = (Mix *)self;

    mix->parts[mix->active]->settle(mix->parts[mix->active], keeps);
}

/* The second gets `share` of the work. Either may be NULL. */
static JssNeighbourhood *create_mix(JssNeighbourhood *first, JssNeighbourhood *second, double share)
{
    if (first == NULL || second == NULL)
        return first ? first : second;

    Mix *mix = JSS_NEW(first->search->host, Mix, 1);

    mix->base = (JssNeighbourhood){.search = first->search,
                                   .reset = reset_mix,
                                   .list = list_mix,
                                   .test = test_mix,
                                   .settle = settle_mix,
                                   .heat = first->heat,
                                   .stride = first->stride};
    mix->parts[0] = first;
    mix->parts[1] = second;
    mix->shares[0] = 1 - share;
    mix->shares[1] = share;
    return &mix->base;
}

static double blocking_share(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    int count = 0;

    for (int op = 0; op < problem->op_count; op++)
        count += jss_holds_machine(problem, &problem->choices[schedule->timetable.choice[op]]);
    return count / fmax(1, problem->op_count - problem->job_count);
}

JssNeighbourhood *jss_best_neighbourhood(JssSearch *search)
{
    const JssProblem *problem = search->problem;

    if (!jss_fits_list(problem, JSS_QUEUE_FEATURES))
        return jss_reinsertion_moves(search);
    if (jss_allows_block_moves(problem))
        return jss_block_moves(search);

    JssNeighbourhood *ops = jss_op_moves(search, JSS_INSERTIONS | JSS_EXCHANGES);

    if (!jss_has(problem, JSS_HAS_ROUTES))
        return ops;

    if (blocking_share(search->schedule) > MOSTLY_BLOCKING)
        return create_mix(jss_job_moves(search), ops, OPS_SHARE_WHEN_BLOCKING);
    return problem->op_count > MOST_OPS_FOR_JOB_MOVES
               ? ops
               : create_mix(ops, jss_job_moves(search), JOBS_SHARE);
}
