/* Takes out a few jobs that meet on a machine, and puts them back one by one. */
#include "search/moves/insertion.h"
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

/* The jobs that a move takes out. */
#define FEWEST_JOBS 2
#define MOST_JOBS 5
#define DRAWS_FOR_JOBS 15
#define NEIGHBOUR_REACH 2   /* positions on a machine, from a step of the first job */
#define STRANGER_CHANCE 0.2 /* that a job is drawn from anywhere instead */
#define BAN_CHANCE 0.5      /* that the first of several may not take its old place */

/* See JssNeighbourhood. */
#define HEAT 2.2
#define STRIDE 100

typedef struct JobMoves {
    JssNeighbourhood base;
    JssInserter *inserter;
    JssInsertion insertions[MOST_JOBS];
    JssTime old_starts[MOST_JOBS][JSS_MAX_INSERTED_STEPS];
    int count;
} JobMoves;

/* A listed neighbour is one job at its best place. */
static int64_t list(JssNeighbourhood *self)
{
    return self->search->problem->job_count;
}

static void add_job(JobMoves *moves, int job, JssValue limit)
{
    const JssSchedule *schedule = moves->base.search->schedule;

    for (int i = 0; i < moves->count; i++)
        if (moves->insertions[i].job == job)
            return;
    if (!jss_can_reinsert(schedule->problem, job))
        return;

    const JssJob *row = &schedule->problem->jobs[job];
    JssTime *starts = moves->old_starts[moves->count];

    for (int op = row->first_op; op <= row->last_op; op++)
        starts[op - row->first_op] = jss_start(schedule, op);
    moves->insertions[moves->count++] =
        (JssInsertion){.job = job, .limit = limit, .near = starts, .banned_choice = JSS_NONE};
}

static int draw_op(JssSearch *search, int job)
{
    return jss_random_between(&search->random, search->problem->jobs[job].first_op,
                              search->problem->jobs[job].last_op);
}

static void draw_jobs(JobMoves *moves, JssValue limit)
{
    JssSearch *search = moves->base.search;
    JssRandom *random = &search->random;
    const JssSchedule *schedule = search->schedule;
    int wanted = jss_random_between(random, FEWEST_JOBS, MOST_JOBS);
    int first = search->problem->ops[jss_random_below(random, schedule->problem->op_count)].job;

    add_job(moves, first, limit);
    for (int tries = 0; moves->count < wanted && tries < DRAWS_FOR_JOBS; tries++) {
        int op = draw_op(search, first);
        int other = jss_queue_at(schedule, schedule->nodes[op].machine,
                                 schedule->timetable.position[op] +
                                     jss_random_between(random, -NEIGHBOUR_REACH, NEIGHBOUR_REACH));

        if (jss_random_chance(random, STRANGER_CHANCE))
            other = jss_random_below(random, schedule->problem->op_count);
        if (other != JSS_NONE)
            add_job(moves, search->problem->ops[other].job, limit);
    }
    if (moves->count == 0)
        return;

    int lead = jss_random_below(random, moves->count);
    JssInsertion insertion = moves->insertions[lead];

    moves->insertions[lead] = moves->insertions[0];
    moves->insertions[0] = insertion;
}

/* Without this the jobs would mostly fall back into their old places. */
static void ban_old_place(JobMoves *moves)
{
    const JssSchedule *schedule = moves->base.search->schedule;
    JssInsertion *insertion = &moves->insertions[0];
    int op = draw_op(moves->base.search, insertion->job);
    int before = schedule->nodes[op].previous;

    for (int i = 0; before != JSS_NONE && i < moves->count; i++)
        if (schedule->problem->ops[before].job == moves->insertions[i].job) {
            before = schedule->nodes[before].previous;
            i = -1;
        }
    insertion->banned_choice = schedule->timetable.choice[op];
    insertion->banned_predecessor = before;
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    JobMoves *moves = (JobMoves *)self;
    JssSchedule *schedule = self->search->schedule;

    moves->count = 0;
    if (index == JSS_ANY_NEIGHBOUR)
        draw_jobs(moves, limit);
    else
        add_job(moves, (int)index, limit);
    if (moves->count == 0)
        return JSS_NO_VALUE;
    if (index == JSS_ANY_NEIGHBOUR &&
        (moves->count == 1 || jss_random_chance(&self->search->random, BAN_CHANCE)))
        ban_old_place(moves);
    for (int i = 0; i < moves->count; i++)
        jss_remove_job(schedule, moves->insertions[i].job);
    if (!jss_schedule_retime(schedule))
        return JSS_NO_VALUE;
    for (int i = 0; i < moves->count; i++)
        if (!jss_insert_job(moves->inserter, moves->insertions[i]))
            return JSS_NO_VALUE;
    return jss_schedule_value(schedule);
}

JssNeighbourhood *jss_job_moves(JssSearch *search)
{
    if (!jss_fits_list(search->problem, JSS_INSERTION_FEATURES))
        return NULL;

    JobMoves *moves = JSS_NEW(search->host, JobMoves, 1);

    moves->base = (JssNeighbourhood){.search = search,
                                     .reset = jss_reset_nothing,
                                     .list = list,
                                     .test = test,
                                     .settle = jss_settle_edits,
                                     .heat = HEAT,
                                     .stride = STRIDE};
    moves->inserter = jss_inserter_create(search);
    return &moves->base;
}
