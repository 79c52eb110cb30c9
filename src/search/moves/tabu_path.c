#include "search/moves/tabu_path.h"

/* Of a long block or path only about this many operations are tried in one iteration. */
#define BLOCK_SAMPLE 12
#define TRANSFER_SAMPLE 64

struct JssPath {
    JssSchedule *schedule;
    const JssProblem *problem;
    JssRandom *random;
    JssTime *deliveries; /* by operation: minus the due time after a last step, else -JSS_NEVER */
    JssTime *tails;      /* from its start, the longest way to a job's lateness */
    JssTime *job_tails;  /* from its end, the longest such way through its job */
    int32_t *path;

    /* The choice so far. */
    const JssTabuList *list;
    JssTime aspiration;
    JssTime best_estimate;
    JssTime best_growth; /* in total work, which breaks ties */
    int tie_count;
    int tabu_count;
    JssMove best;
    JssMove random_tabu;
};

JssPath *jss_path_create(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssPath *path = JSS_NEW(host, JssPath, 1);

    path->schedule = search->schedule;
    path->problem = problem;
    path->random = &search->random;
    path->deliveries = JSS_NEW(host, JssTime, problem->op_count);
    path->tails = JSS_NEW(host, JssTime, problem->op_count + 1) + 1;
    path->tails[JSS_NONE] = -JSS_NEVER;
    path->job_tails = JSS_NEW(host, JssTime, problem->op_count);
    path->path = JSS_NEW(host, int32_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        path->deliveries[op] =
            jss_ends_job(problem, op) ? -problem->jobs[problem->ops[op].job].due : -JSS_NEVER;
    return path;
}

/* Whether there are links, or arcs with lengths. The plain job shop gets leaner code. */
static bool is_general(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_SETUP_TIMES | JSS_HAS_TRANSPORTS | JSS_HAS_PRECEDENCES |
                                JSS_HAS_WAITS | JSS_HAS_OPEN_STATIONS);
}

/* From the end of the choice's operation, through all that waits for it. */
static JssTime tail_through_links(const JssPath *path, int op, int choice)
{
    const JssProblem *problem = path->problem;
    JssTime tail = path->deliveries[op];

    for (int i = jss_out_count(problem, op) - 1; i >= 0; i--) {
        JssLink link = jss_link_out(problem, op, i);

        tail = jss_max(tail,
                       path->tails[link.op] +
                           (link.is_route ? jss_route_lag(problem, choice,
                                                          path->schedule->timetable.choice[link.op])
                                          : link.lag));
    }
    return tail;
}

JSS_INLINE void sweep_tails(JssPath *path, int first, int end, bool general)
{
    const JssRanked *order = path->schedule->order;
    const JssNode *nodes = path->schedule->nodes;
    const JssOp *ops = path->problem->ops;
    const JssTime *deliveries = path->deliveries;
    JssTime *restrict tails = path->tails;
    JssTime *restrict job_tails = path->job_tails;

    for (int rank = end - 1; rank >= first; rank--) {
        int op = order[rank].op;
        int next_step = ops[op].next;
        int follower = nodes[op].next;
        JssTime job_tail = tails[next_step] + (general ? nodes[next_step].transport : 0);

        if (general && path->problem->link_count > 0)
            job_tail = tail_through_links(path, op, path->schedule->timetable.choice[op]);
        job_tails[op] = job_tail = jss_max(job_tail, deliveries[op]);
        tails[op] = nodes[op].duration +
                    jss_max(job_tail, tails[follower] + (general ? nodes[follower].setup : 0));
    }
}

static void update_tails(JssPath *path, int end)
{
    enum {
        BATCH = 4096
    };

    for (; end > 0; end -= BATCH) {
        int first = jss_clamp(end - BATCH, 0, end);

        if (is_general(path->problem))
            sweep_tails(path, first, end, true);
        else
            sweep_tails(path, first, end, false);
        jss_work(path->schedule->host, end - first);
    }
}

/* Whether the longest path, by heads and tails, costs what the schedule does. */
static bool has_true_tails(const JssPath *path)
{
    const JssProblem *problem = path->problem;
    JssTime lateness = 0;

    for (int op = 0; op < problem->op_count; op++)
        lateness = jss_max(lateness, jss_start(path->schedule, op) + path->tails[op]);
    return path->schedule->job_term ==
           jss_max(problem->least_job_term, problem->jobs[0].weight * lateness);
}

void jss_path_reset(JssPath *path)
{
    update_tails(path, path->problem->op_count);
}

bool jss_path_apply(JssPath *path, JssMove move)
{
    JssSchedule *schedule = path->schedule;
    int left_behind = schedule->nodes[move.op].previous;
    bool retimes_all = schedule->retimes_all;

    /* A move on the longest path shifts most of what follows it. */
    schedule->retimes_all = true;

    bool is_feasible = jss_move_try(schedule, move) != JSS_NO_VALUE;

    schedule->retimes_all = retimes_all;
    if (!is_feasible) {
        jss_schedule_undo(schedule);
        return false;
    }
    jss_schedule_commit(schedule);
    update_tails(path, (int)jss_max(schedule->retimed.end, schedule->rank[left_behind] + 1));
    return true;
}

static void consider(JssPath *path, JssMove move, JssTime estimate, JssTime growth)
{
    if (estimate > path->best_estimate ||
        (estimate == path->best_estimate && growth > path->best_growth))
        return;
    if (estimate >= path->aspiration && jss_tabu_forbids(path->list, path->schedule, move)) {
        if (jss_random_below(path->random, ++path->tabu_count) == 0)
            path->random_tabu = move;
        return;
    }
    if (estimate < path->best_estimate || growth < path->best_growth)
        path->tie_count = 0;
    path->best_estimate = estimate;
    path->best_growth = growth;
    if (++path->tie_count == 1 || jss_random_below(path->random, path->tie_count) == 0)
        path->best = move;
}

JSS_INLINE JssTime job_head(const JssPath *path, int op, bool general)
{
    const JssSchedule *schedule = path->schedule;
    const JssNode *node = &schedule->nodes[op];

    return general ? jss_op_release(schedule, op)
                   : jss_max(node->earliest, schedule->times[node->job_event]);
}

/* When the machine is ready for the choice after `before`, which may be JSS_NONE. */
JSS_INLINE JssTime machine_head(const JssPath *path, int before, JssTime before_end, int choice,
                                bool general)
{
    if (!general)
        return before_end;

    const JssProblem *problem = path->problem;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];

    if (before == JSS_NONE)
        return machine->free_from + jss_setup(problem, machine->initial, choice).duration;
    return before_end +
           jss_setup(problem, path->schedule->timetable.choice[before], choice).duration;
}

JSS_INLINE JssTime setup_before(const JssPath *path, int choice, int after, bool general)
{
    if (!general || after == JSS_NONE)
        return 0;
    return jss_setup(path->problem, choice, path->schedule->timetable.choice[after]).duration;
}

/* The longest path through the operations between two positions, once the move has been made. */
JSS_INLINE JssTime estimate_shift(JssPath *path, const int32_t *queue, int from, int to,
                                  bool general)
{
    const JssSchedule *schedule = path->schedule;
    const JssNode *nodes = schedule->nodes;
    const int32_t *choices = schedule->timetable.choice;
    int low = from < to ? from : to;
    int count = (from < to ? to - from : from - to) + 1;
    int before = nodes[queue[low]].previous;
    int after = nodes[queue[low + count - 1]].next;
    JssTime time = jss_end(schedule, before);
    JssTime longest = -JSS_NEVER;

    for (int i = 0; i < count; i++) {
        int op = low + i == to ? queue[from] : queue[low + i + (from < to ? 1 : -1)];

        time = nodes[op].duration + jss_max(job_head(path, op, general),
                                            machine_head(path, before, time, choices[op], general));
        longest = jss_max(longest, time + path->job_tails[op]);
        before = op;
    }
    return jss_max(longest,
                   time + setup_before(path, choices[before], after, general) + path->tails[after]);
}

/* Whether a path may lead from one operation to the other, as far as heads and tails can tell. */
JSS_INLINE bool may_reach(const JssPath *path, int from, int to)
{
    const JssSchedule *schedule = path->schedule;

    if (from == JSS_NONE || to == JSS_NONE)
        return false;
    return from == to || (jss_end(schedule, from) <= jss_start(schedule, to) &&
                          path->tails[from] - schedule->nodes[from].duration >= path->tails[to] &&
                          schedule->rank[from] < schedule->rank[to]);
}

/* The same for the links of op that lead the way it goes, past `other`. */
static bool may_close_cycle(const JssPath *path, int op, int other, bool goes_later)
{
    const JssProblem *problem = path->problem;
    JssRange links = goes_later ? jss_successors(problem, op) : jss_predecessors(problem, op);

    for (int i = links.first; i < links.end; i++)
        if (goes_later ? may_reach(path, problem->links[i].op, other)
                       : may_reach(path, other, problem->links[i].op))
            return true;
    return false;
}

JSS_INLINE void try_shift(JssPath *path, const int32_t *queue, int from, int to, bool general)
{
    int op = queue[from];
    const JssOp *step = &path->problem->ops[op];

    if (from < to ? may_reach(path, step->next, queue[to])
                  : may_reach(path, queue[to], step->previous))
        return;
    if (general && jss_has(path->problem, JSS_HAS_BRANCHES | JSS_HAS_STEP_LINKS) &&
        may_close_cycle(path, op, queue[to], from < to))
        return;
    consider(path, (JssMove){op, path->schedule->timetable.choice[op], to, JSS_NONE},
             estimate_shift(path, queue, from, to, general), 0);
}

/* `first` and `last` are the block's positions. Only an end that a path can leave is changed. */
JSS_INLINE void try_block(JssPath *path, int machine, int first, int last, bool changes_front,
                          bool changes_back, bool general)
{
    const int32_t *queue = jss_queue(path->schedule, machine);
    int stride = 1 + (last - first) / BLOCK_SAMPLE;

    for (int gap = 1; gap <= last - first;
         gap += stride == 1 ? 1 : jss_random_between(path->random, 1, 2 * stride - 1)) {
        bool is_whole = gap == last - first;

        if (changes_front) {
            try_shift(path, queue, first + gap, first, general);
            if (gap > 1)
                try_shift(path, queue, first, first + gap, general);
        }
        if (changes_back && !(is_whole && changes_front)) {
            try_shift(path, queue, last - gap, last, general);
            if (gap > 1)
                try_shift(path, queue, last, last - gap, general);
        }
        jss_work(path->schedule->host, 4 + 2 * (int64_t)gap);
    }
}

JSS_INLINE void try_transfer(JssPath *path, int op, int choice, bool general)
{
    const JssSchedule *schedule = path->schedule;
    const JssProblem *problem = path->problem;
    const JssChoice *way = &problem->choices[choice];
    const JssOp *step = &problem->ops[op];
    JssTime head = jss_max(way->earliest, jss_end(schedule, step->previous));
    JssTime tail = path->job_tails[op];

    if (general) {
        head = jss_max(head, jss_job_ready(problem, &schedule->timetable, choice).time);
        tail = tail_through_links(path, op, choice);
    }
    if (head + way->duration + tail > path->best_estimate)
        return;

    if (general && problem->machines[way->machine].kind == JSS_OPEN) {
        consider(path, (JssMove){op, choice, 0, JSS_NONE}, head + way->duration + tail,
                 -schedule->nodes[op].duration);
        return;
    }

    /* What ends by the head cannot depend on op, nor can what has a longer tail. */
    int position = jss_queue_position(schedule, way->machine, head);
    JssMove best = {op, choice, JSS_NONE, JSS_NONE};
    JssTime best_estimate = INT64_MAX;

    position -= jss_end(schedule, jss_queue_at(schedule, way->machine, position - 1)) > head;
    for (int before = jss_queue_at(schedule, way->machine, position - 1);; position++) {
        int after = jss_queue_at(schedule, way->machine, position);
        JssTime estimate =
            jss_max(head, machine_head(path, before, jss_end(schedule, before), choice, general)) +
            way->duration +
            jss_max(tail, setup_before(path, choice, after, general) + path->tails[after]);

        if (estimate < best_estimate) {
            best_estimate = estimate;
            best.position = position;
        }
        jss_work(schedule->host, 2);
        if (after == JSS_NONE || path->tails[after] <= tail)
            break;
        before = after;
    }
    consider(path, best, best_estimate, way->duration - schedule->nodes[op].duration);
}

JSS_INLINE void try_transfers(JssPath *path, int length, bool general)
{
    int stride = 1 + length / TRANSFER_SAMPLE;

    for (int i = jss_random_below(path->random, stride); i < length; i += stride) {
        int op = path->path[i];
        const JssOp *step = &path->problem->ops[op];

        for (int c = step->first_choice; c < step->end_choice; c++)
            if (c != path->schedule->timetable.choice[op])
                try_transfer(path, op, c, general);
    }
}

/* Walks a critical path backward, block by block. */
JSS_INLINE void try_path(JssPath *path, bool general)
{
    const JssSchedule *schedule = path->schedule;
    const JssProblem *problem = path->problem;
    const int32_t *positions = schedule->timetable.position;
    int op = problem->jobs[jss_draw_costly_job(schedule, path->random)].last_op;
    int block_end = op;
    int length = 0;
    bool is_last_block = true;

    while (op != JSS_NONE && length < problem->op_count) {
        bool is_on_machine = false;
        int cause = jss_critical_cause(schedule, path->random, op, &is_on_machine);

        path->path[length++] = op;
        if (!is_on_machine) {
            int machine = schedule->nodes[op].machine;

            try_block(path, machine, positions[op], positions[block_end],
                      general || jss_start(schedule, op) > problem->machines[machine].free_from,
                      general || !is_last_block || problem->objective != JSS_MAKESPAN, general);
            block_end = cause;
            is_last_block = false;
        }
        op = cause;
        jss_work(schedule->host, 1);
    }
    if (jss_has(problem, JSS_HAS_ALTERNATIVES))
        try_transfers(path, length, general);
}

bool jss_path_choose(JssPath *path, const JssTabuList *list, JssValue aspiration, JssMove *move)
{
    JSS_ASSERT(has_true_tails(path));
    path->list = list;
    path->aspiration = aspiration / path->problem->jobs[0].weight;
    path->best_estimate = INT64_MAX;
    path->tie_count = path->tabu_count = 0;
    if (is_general(path->problem))
        try_path(path, true);
    else
        try_path(path, false);
    *move = path->tie_count > 0 ? path->best : path->random_tabu;
    return path->tie_count > 0 || path->tabu_count > 0;
}
