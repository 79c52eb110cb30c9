#include "cp/lns.h"

#include "cp/model.h"
#include "search/moves/moves.h"

#define DEAD_ENDS 100         /* after which a part is given up */
#define COSTLY_JOB_CHANCE 0.5 /* that a part is drawn around a job that costs something */

/* A part's size, in operations. It grows after a part that was finished, and shrinks otherwise. */
#define FIRST_SIZE 20
#define LEAST_SIZE 2
#define MOST_SIZE 300
#define GROWTH 1.08
#define SHRINKAGE 0.92

static const JssTechnique turns = {
    .share = 0.4, .least_share = 0.05, .most_share = 3, .cycles = 5e7, .growth = 1.3};

typedef enum PartKind {
    WINDOW,   /* all that starts in some time */
    MACHINES, /* the same, on the machines of two steps of a job */
    JOBS,     /* a job, and jobs that it meets */
    PART_KIND_COUNT
} PartKind;

typedef struct Lns {
    JssSearch *search;
    bool *is_free;
    bool *is_drawn; /* by machine */
    double sizes[PART_KIND_COUNT];
} Lns;

static const JssJob *draw_job(JssSearch *search)
{
    return &search->problem
                ->jobs[jss_random_chance(&search->random, COSTLY_JOB_CHANCE)
                           ? jss_draw_costly_job(search->schedule, &search->random)
                           : jss_random_below(&search->random, search->problem->job_count)];
}

static void free_window(Lns *lns, int size, bool takes_all_machines)
{
    const JssSchedule *schedule = lns->search->schedule;
    const JssProblem *problem = schedule->problem;
    const JssJob *job = draw_job(lns->search);
    int op = jss_random_between(&lns->search->random, job->first_op, job->last_op);
    int end_choice = problem->ops[op < job->last_op ? op + 1 : op].end_choice;

    memset(lns->is_drawn, takes_all_machines, (size_t)problem->machine_count);
    for (int c = problem->ops[op].first_choice; c < end_choice; c++)
        lns->is_drawn[problem->choices[c].machine] = true;
    for (int i = 0; i < 2 * problem->op_count && size > 0; i++) {
        int rank = schedule->rank[op] + (i % 2 ? -(i + 1) / 2 : i / 2);

        if (rank >= 0 && rank < problem->op_count &&
            lns->is_drawn[schedule->nodes[schedule->order[rank].op].machine]) {
            lns->is_free[schedule->order[rank].op] = true;
            size--;
        }
    }
}

static void free_jobs(Lns *lns, int size)
{
    const JssSchedule *schedule = lns->search->schedule;
    JssRandom *random = &lns->search->random;
    const JssJob *first = draw_job(lns->search);
    const JssJob *job = first;

    for (int tries = 0, left = size; left > 0 && tries < 4 * size; tries++) {
        for (int op = job->first_op; op <= job->last_op && left > 0 && !lns->is_free[op]; op++) {
            lns->is_free[op] = true;
            left--;
        }

        int op = jss_random_between(random, first->first_op, first->last_op);
        int reach = 2 + tries / 4;
        int other = jss_queue_at(schedule, schedule->nodes[op].machine,
                                 schedule->timetable.position[op] +
                                     jss_random_between(random, -reach, reach));

        if (other != JSS_NONE)
            job = &schedule->problem->jobs[schedule->problem->ops[other].job];
    }
}

/* Returns whether the part has nothing better left. */
static bool redo_part(const Lns *lns)
{
    JssSearch *search = lns->search;

    if (!jss_model_fits(search, jss_model_pairs(search, lns->is_free)))
        return false;

    JssMark mark = jss_mark(search->host);
    JssModel *model = jss_model_create(search, search->best.value - 1, lns->is_free);
    int64_t end = search->iterations + DEAD_ENDS;
    JssAnswer answer = JSS_SOLVED;

    while (answer == JSS_SOLVED) {
        jss_model_limit(model, search->best.value - 1);
        jss_model_guide(model);
        answer = jss_model_solve(model, end - search->iterations);
    }
    jss_free_since(search->host, mark);
    return answer == JSS_REFUTED;
}

static void take_turn(JssSearch *search, void *state)
{
    Lns *lns = state;
    int count = search->problem->op_count;

    search->source = "lns";
    while (jss_search_has_schedule(search) && jss_search_step(search)) {
        PartKind kind = (PartKind)jss_random_below(&search->random, PART_KIND_COUNT);
        double *size = &lns->sizes[kind];

        jss_search_load(search, &search->best);
        memset(lns->is_free, 0, (size_t)count);
        if (kind == JOBS)
            free_jobs(lns, (int)*size);
        else
            free_window(lns, (int)*size, kind == WINDOW);
        *size = fmax(LEAST_SIZE, fmin(*size * (redo_part(lns) ? GROWTH : SHRINKAGE), MOST_SIZE));
    }
}

JssTechnique jss_lns(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    Lns *lns = JSS_NEW(search->host, Lns, 1);

    lns->search = search;
    lns->is_free = JSS_NEW(search->host, bool, problem->op_count);
    lns->is_drawn = JSS_NEW(search->host, bool, problem->machine_count);
    for (int kind = 0; kind < PART_KIND_COUNT; kind++)
        lns->sizes[kind] = FIRST_SIZE;
    return jss_technique(
        turns,
        jss_model_accepts(problem) && jss_fits_list(problem, JSS_PART_FEATURES) ? take_turn : NULL,
        lns);
}
