/* Shifts within a permutation, and the advanced repair. */
#include "papers/permutation.h"

#include "search/construct/builder.h"

/* After this many adaptations the job simply goes to the front. */
#define MOST_ADAPTATIONS 48

JssPermutation *jss_permutation_create(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssPermutation *permutation = JSS_NEW(host, JssPermutation, 1);

    permutation->search = search;
    permutation->ops = JSS_NEW(host, int32_t, problem->op_count);
    permutation->scratch = JSS_NEW(host, int32_t, problem->op_count);
    permutation->job_marks = JSS_NEW(host, int64_t, problem->job_count);
    permutation->machine_marks = JSS_NEW(host, int64_t, problem->machine_count);
    permutation->kept = JSS_NEW(host, JssOrdering, MOST_ADAPTATIONS + 2);
    permutation->placer = jss_placer_create(host, problem);
    return permutation;
}

/* A ring is sorted by operation number, which agrees with routes and precedences. */
void jss_permutation_reset(JssPermutation *permutation)
{
    const JssSchedule *schedule = permutation->search->schedule;
    int32_t *ops = permutation->ops;
    int count = schedule->problem->op_count;
    bool sorts_rings = jss_has(schedule->problem, JSS_HAS_ZERO_DURATIONS);

    for (int rank = 0; rank < count; rank++)
        ops[rank] = schedule->order[rank].op;
    for (int rank = 0; rank < count && sorts_rings; rank++) {
        int op = schedule->order[rank].op;
        int at = rank;

        for (; schedule->order[at].ring == JSS_RING_LATER && ops[at - 1] > op; at--)
            ops[at] = ops[at - 1];
        ops[at] = op;
    }
    permutation->changed =
        jss_builder_can_resume(schedule->problem) ? (JssRange){count, 0} : (JssRange){0, count};
    jss_work(schedule->host, count / 4);
}

static int index_of(const JssPermutation *permutation, int op)
{
    int index = permutation->search->schedule->rank[op];

    if (permutation->ops[index] == op)
        return index;
    for (index = permutation->changed.first; permutation->ops[index] != op;)
        index++;
    jss_work(permutation->search->host, (index - permutation->changed.first) / 8);
    return index;
}

static int machine_of(const JssPermutation *permutation, int op)
{
    return permutation->search->schedule->nodes[op].machine;
}

/*
 * Carries the operation at `from` past the index `to`, and with it each operation on the way that
 * is tied to one being carried: by its job, by a precedence or, if asked, by its machine.
 */
static void carry(JssPermutation *permutation, int from, int to, bool keeps_machines)
{
    const JssProblem *problem = permutation->search->problem;
    int32_t *ops = permutation->ops;
    int direction = to < from ? -1 : 1;
    int64_t mark = ++permutation->mark;
    int carried = 0;
    int out = from;

    permutation->changed.first = (int)jss_min(permutation->changed.first, jss_min(from, to));
    permutation->changed.end = (int)jss_max(permutation->changed.end, jss_max(from, to) + 1);
    permutation->job_marks[problem->ops[ops[from]].job] = mark;
    for (int at = from; at != to + direction; at += direction) {
        int op = ops[at];
        int job = problem->ops[op].job;
        JssRange links = direction < 0 ? jss_predecessors(problem, problem->jobs[job].first_op)
                                       : jss_successors(problem, problem->jobs[job].last_op);
        int64_t *machine_mark = &permutation->machine_marks[machine_of(permutation, op)];

        if (permutation->job_marks[job] != mark &&
            !(keeps_machines && at != to && *machine_mark == mark)) {
            ops[out] = op;
            out += direction;
            continue;
        }
        permutation->scratch[carried++] = op;
        permutation->job_marks[job] = *machine_mark = mark;
        for (int link = links.first; link < links.end; link++)
            permutation->job_marks[problem->ops[problem->links[link].op].job] = mark;
    }
    for (int i = 0; i < carried; i++, out += direction)
        ops[out] = permutation->scratch[i];
    jss_work(permutation->search->host, direction * (int64_t)(to - from));
}

void jss_shift_left(JssPermutation *permutation, JssOrdering ordering)
{
    carry(permutation, index_of(permutation, ordering.before),
          index_of(permutation, ordering.after), true);
}

void jss_shift_right(JssPermutation *permutation, JssOrdering ordering)
{
    carry(permutation, index_of(permutation, ordering.after),
          index_of(permutation, ordering.before), true);
}

void jss_shift_forward(JssPermutation *permutation, int from, int to)
{
    if (to < from)
        carry(permutation, from, to, false);
}

static bool is_broken(const JssBuilder *builder, JssOrdering ordering)
{
    const int32_t *positions = builder->placer->timetable.position;

    return (uint32_t)positions[ordering.after] < (uint32_t)positions[ordering.before];
}

/* The last operation of another job on op's machine, among the first `count` placed. */
static int machine_predecessor(const JssPermutation *permutation, int op, int count)
{
    const JssBuilder *builder = permutation->search->builder;
    const JssProblem *problem = builder->problem;

    while (count-- > 0) {
        int other = builder->order[count];

        if (machine_of(permutation, other) == machine_of(permutation, op) &&
            problem->ops[other].job != problem->ops[op].job)
            return other;
    }
    return JSS_NONE;
}

/*
 * Placing the operation at `index`, with `placed` placed before, has overtaken `op`. Returns the
 * ordering that was made to prevent that, by the thesis's cases 1 to 3; it is empty in case 3.
 */
static JssOrdering adapt(JssPermutation *permutation, int op, int index, int placed)
{
    const JssOp *ops = permutation->search->problem->ops;
    int current = permutation->ops[index];
    int rival = machine_predecessor(permutation, op, placed);

    if (rival == JSS_NONE && ops[current].job == ops[op].job) {
        op = current;
        rival = machine_predecessor(permutation, op, placed);
    }
    jss_shift_forward(permutation, index_of(permutation, op),
                      rival == JSS_NONE ? index
                                        : (int)jss_min(index, index_of(permutation, rival)));
    return (JssOrdering){op, rival};
}

/* Where a repair has to begin: at the first change, or at the ring that holds it. */
static int first_to_repair(const JssPermutation *permutation)
{
    int index = permutation->changed.first;

    while (permutation->search->schedule->order[index].ring == JSS_RING_LATER)
        index--;
    return index;
}

/*
 * Repairs until one of the kept orderings breaks, and returns its first operation or JSS_NONE. Once
 * the changes are behind it and it has placed nothing ahead of time, the rest stays as it was.
 */
static int repair_until_broken(JssPermutation *permutation, int kept_count, int *index, int *placed)
{
    const JssSchedule *schedule = permutation->search->schedule;
    JssBuilder *builder = permutation->search->builder;

    *index = first_to_repair(permutation);
    if (*index > 0)
        jss_builder_resume(builder, schedule, *index);
    else
        jss_builder_reset(builder, schedule->timetable.choice);
    for (; *index < permutation->changed.end || *index < builder->placed_count ||
           schedule->order[*index].ring == JSS_RING_LATER;
         ++*index) {
        *placed = builder->placed_count;
        jss_builder_place(builder, schedule->timetable.choice[permutation->ops[*index]]);
        for (int i = 0; i < kept_count; i++)
            if (is_broken(builder, permutation->kept[i]))
                return permutation->kept[i].before;

        /* The other orderings only served the first. */
        if (kept_count > 0 && jss_builder_has_placed(builder, permutation->kept[0].before))
            kept_count = 0;
    }
    return JSS_NONE;
}

JssValue jss_repaired_bound(const JssPermutation *permutation)
{
    const JssBuilder *builder = permutation->search->builder;
    const JssProblem *problem = builder->problem;
    JssPlacer *placer = permutation->placer;

    jss_placer_clear(placer);
    jss_append_all(placer, builder->order, builder->placed_count,
                   builder->placer->timetable.choice);
    jss_append_all(placer, permutation->ops + builder->placed_count,
                   problem->op_count - builder->placed_count,
                   permutation->search->schedule->timetable.choice);
    return jss_timetable_job_term(problem, &placer->timetable);
}

void jss_apply_repaired(const JssPermutation *permutation)
{
    JssSchedule *schedule = permutation->search->schedule;
    const JssBuilder *builder = permutation->search->builder;

    for (int i = first_to_repair(permutation); i < builder->placed_count; i++) {
        int op = builder->order[i];

        if (schedule->timetable.position[op] != builder->placer->timetable.position[op] ||
            schedule->timetable.choice[op] != builder->placer->timetable.choice[op])
            jss_schedule_move(schedule, op, builder->placer->timetable.choice[op],
                              builder->placer->timetable.position[op]);
    }
}

void jss_repair(JssPermutation *permutation)
{
    int index = 0;
    int placed = 0;

    repair_until_broken(permutation, 0, &index, &placed);
}

bool jss_repair_keeping(JssPermutation *permutation, JssOrdering ordering)
{
    int kept_count = 1;
    int index = 0;
    int placed = 0;

    permutation->kept[0] = ordering;
    for (int round = 0; round <= MOST_ADAPTATIONS; round++) {
        if (round == MOST_ADAPTATIONS)
            jss_shift_forward(permutation, index_of(permutation, ordering.before), 0);

        int overtaken = repair_until_broken(permutation, round < MOST_ADAPTATIONS ? kept_count : 1,
                                            &index, &placed);

        if (overtaken == JSS_NONE)
            return true;

        JssOrdering made = adapt(permutation, overtaken, index, placed);

        if (made.after != JSS_NONE)
            permutation->kept[kept_count++] = made;
    }
    return false;
}
