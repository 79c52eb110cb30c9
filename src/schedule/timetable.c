#include "schedule/timetable.h"

#include "base/sort.h"
#include "model/pegging.h"

static size_t indexes_size(int op_count)
{
    return (size_t)op_count * sizeof(int32_t);
}

/* The teams and the setup starts, which lie behind them, have this size together too. */
static size_t times_size(int op_count)
{
    return 2 * (size_t)op_count * sizeof(JssTime);
}

static int room_for_handovers(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_HANDOVER) && problem->first_handovers
               ? problem->first_handovers[problem->op_count]
               : 0;
}

/* The handovers lie behind the setup starts. */
static size_t teams_size(int op_count, int handover_room)
{
    return times_size(op_count) + (size_t)handover_room * sizeof(JssStint);
}

JssTimetable jss_timetable_create(JssHost *host, const JssProblem *problem)
{
    JssTimetable timetable = {0};

    timetable.choice = jss_alloc_indexes(host, problem->op_count);
    timetable.position = jss_alloc_indexes(host, problem->op_count);
    timetable.times = JSS_NEW(host, JssTime, 2 * problem->op_count + 2) + 2;
    if (jss_has(problem, JSS_HAS_TEAMS)) {
        timetable.handover_room = room_for_handovers(problem);
        timetable.teams =
            jss_alloc(host, teams_size(problem->op_count, timetable.handover_room), 1);
        timetable.setup_starts = timetable.teams + problem->op_count;
        if (timetable.handover_room > 0)
            timetable.handovers = (JssStint *)(timetable.setup_starts + problem->op_count);
    }
    for (int i = 0; i < timetable.handover_room; i++)
        timetable.handovers[i].resource = JSS_NONE;
    for (int op = 0; op < problem->op_count; op++)
        timetable.choice[op] = problem->ops[op].first_choice;
    jss_timetable_clear(problem, &timetable);
    return timetable;
}

void jss_timetable_clear(const JssProblem *problem, JssTimetable *timetable)
{
    JssTime *times = timetable->times;
    int32_t *position = timetable->position;

    for (int op = JSS_NONE, count = problem->op_count; op < count; op++) {
        position[op] = JSS_NONE;
        jss_set_span(times, op, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
    }
    timetable->value = JSS_NO_VALUE;
    timetable->excess = 0;
}

void jss_timetable_copy_queues(const JssProblem *problem, JssTimetable *to,
                               const JssTimetable *from)
{
    memcpy(to->choice, from->choice, indexes_size(problem->op_count));
    memcpy(to->position, from->position, indexes_size(problem->op_count));
}

void jss_timetable_copy(const JssProblem *problem, JssTimetable *to, const JssTimetable *from)
{
    jss_timetable_copy_queues(problem, to, from);
    memcpy(to->times, from->times, times_size(problem->op_count));
    if (from->teams)
        memcpy(to->teams, from->teams, teams_size(problem->op_count, from->handover_room));
    to->value = from->value;
    to->excess = from->excess;
}

size_t jss_timetable_packed_size(const JssProblem *problem)
{
    return 2 * indexes_size(problem->op_count) + times_size(problem->op_count) +
           (jss_has(problem, JSS_HAS_TEAMS)
                ? teams_size(problem->op_count, room_for_handovers(problem))
                : 0);
}

void jss_timetable_pack(int op_count, const JssTimetable *timetable, void *memory)
{
    size_t size = indexes_size(op_count);

    memcpy(memory, timetable->choice, size);
    memcpy((char *)memory + size, timetable->position, size);
    memcpy((char *)memory + 2 * size, timetable->times, times_size(op_count));
    if (timetable->teams)
        memcpy((char *)memory + 2 * size + times_size(op_count), timetable->teams,
               teams_size(op_count, timetable->handover_room));
}

void jss_timetable_unpack(int op_count, const void *memory, JssTimetable *timetable)
{
    size_t size = indexes_size(op_count);

    memcpy(timetable->choice, memory, size);
    memcpy(timetable->position, (const char *)memory + size, size);
    memcpy(timetable->times, (const char *)memory + 2 * size, times_size(op_count));
    if (timetable->teams)
        memcpy(timetable->teams, (const char *)memory + 2 * size + times_size(op_count),
               teams_size(op_count, timetable->handover_room));
}

JssValue jss_timetable_job_term(const JssProblem *problem, const JssTimetable *timetable)
{
    JssValue term = problem->least_job_term;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        term = jss_combine_costs(problem, term,
                                 jss_job_cost(problem, job, jss_span(timetable, job->last_op).end));
    return term;
}

JssTime jss_count_breaches(JssHost *host, const JssProblem *problem, const JssTimetable *timetable)
{
    if (!jss_has(problem, JSS_HAS_FORBIDDEN) || timetable->value < problem->ban_cost)
        return timetable->excess;

    JssMark mark = jss_mark(host);
    int32_t *queues = JSS_NEW(host, int32_t, problem->choice_count);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);
    JssTime count = timetable->excess;

    jss_list_queues(host, problem, timetable, queues, lengths);
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];
        const int32_t *queue = queues + machine->users.first;

        for (int at = 0; at < lengths[m] && jss_takes_turns(machine); at++) {
            int before = at == 0 ? machine->initial : timetable->choice[queue[at - 1]];
            bool joins =
                at > 0 && machine->kind == JSS_BATCH &&
                jss_span(timetable, queue[at - 1]).start == jss_span(timetable, queue[at]).start;

            count += !joins && jss_is_forbidden(problem, jss_setup(problem, before,
                                                                   timetable->choice[queue[at]]));
        }
    }
    jss_free_since(host, mark);
    return count;
}

static bool starts_earlier(const void *context, int32_t a, int32_t b)
{
    return jss_span(context, a).start < jss_span(context, b).start;
}

int32_t *jss_ops_by_start(JssHost *host, const JssProblem *problem, const JssTimetable *timetable)
{
    int32_t *ops = jss_copy_order(host, problem);

    jss_sort(host, ops, problem->op_count, starts_earlier, timetable);
    return ops;
}

static bool keeps_pegs(const JssProblem *pegged, const JssTimetable *timetable, int op)
{
    JssRange links = jss_predecessors(pegged, op);
    JssTime ready = pegged->choices[timetable->choice[op]].earliest;

    for (const JssLink *link = pegged->links + links.first; link < pegged->links + links.end;
         link++)
        ready = link->is_route ? ready : jss_max(ready, jss_span(timetable, link->op).end);
    return ready <= jss_span(timetable, op).start;
}

const JssProblem *jss_peg_as_timed(JssHost *host, const JssProblem *problem,
                                   const JssTimetable *timetable)
{
    if (!jss_has(problem, JSS_HAS_MATERIAL))
        return problem;

    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);
    JssTime *ends = JSS_NEW(host, JssTime, problem->op_count);

    for (int op = 0; op < problem->op_count; op++) {
        keys[op] = jss_pegging_key(problem, op, jss_span(timetable, op));
        ends[op] = jss_span(timetable, op).end;
    }

    const JssProblem *pegged = jss_peg(host, problem, keys, ends);

    for (int op = 0; op < problem->op_count && pegged; op++)
        pegged = keeps_pegs(pegged, timetable, op) ? pegged : NULL;
    return pegged;
}

void jss_list_queues(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     int32_t *queues, int32_t *lengths)
{
    memset(lengths, 0, (size_t)problem->machine_count * sizeof *lengths);
    for (int op = 0; op < problem->op_count; op++) {
        int machine = problem->choices[timetable->choice[op]].machine;

        if (timetable->position[op] != JSS_NONE) {
            queues[problem->machines[machine].users.first + timetable->position[op]] = op;
            lengths[machine]++;
        }
        jss_work(host, 1);
    }
}
