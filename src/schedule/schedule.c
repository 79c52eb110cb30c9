/* Edits of a schedule's queues, and the bookkeeping that lets them be undone. */
#include "base/sort.h"
#include "schedule/internal.h"

/* In operations. */
#define SWEEP_LIMIT 640   /* up to which it is quicker to retime all that follows an edit */
#define VERIFY_LIMIT 1000 /* up to which the assertions verify each retiming */

JssSchedule *jss_schedule_create(JssHost *host, const JssProblem *problem)
{
    JssSchedule *schedule = JSS_NEW(host, JssSchedule, 1);
    int count = problem->op_count;
    bool has_rings = jss_has(problem, JSS_HAS_BLOCKING | JSS_HAS_ZERO_DURATIONS);

    schedule->host = host;
    schedule->problem = problem;
    schedule->retimes_all = count <= SWEEP_LIMIT;
    schedule->timetable = jss_timetable_create(host, problem);
    schedule->queues = JSS_NEW(host, int32_t, problem->choice_count);
    schedule->queue_lengths = JSS_NEW(host, int32_t, problem->machine_count);
    schedule->nodes = JSS_NEW(host, JssNode, count + 1) + 1;
    schedule->nodes[JSS_NONE] =
        (JssNode){.machine_event = JSS_END_EVENT(JSS_NONE), .previous = JSS_NONE, .next = JSS_NONE};
    schedule->times = schedule->timetable.times;
    schedule->order = JSS_NEW(host, JssRanked, count + 1);
    schedule->rank = jss_alloc_indexes(host, count);
    schedule->touched = jss_op_set_create(host, count);
    schedule->changed = jss_op_set_create(host, count);
    schedule->edit_capacity = 256;
    schedule->edits = JSS_NEW(host, JssEdit, schedule->edit_capacity);
    schedule->saved_times = JSS_NEW(host, JssTime, 2 * count);
    schedule->saved_order = JSS_NEW(host, JssRanked, count);
    schedule->calendar_hints = JSS_NEW(host, int32_t, count);
    schedule->ring_spans = JSS_NEW(host, JssSpan, has_rings ? count : 0);
    schedule->pending = JSS_NEW(host, uint64_t, count / 64 + 2) + 1;
    schedule->station_marks = JSS_NEW(host, int32_t, problem->machine_count);
    for (int op = 0; op < count; op++)
        schedule->order[op].op = schedule->rank[op] = op;
    schedule->sorter = jss_sorter_create(host, count);
    if (jss_has(problem, JSS_HAS_LIMITS) || jss_has_floors(problem))
        schedule->limits = jss_limits_create(host, problem);
    return schedule;
}

static bool is_ordered(const JssSchedule *schedule, int machine)
{
    return schedule->problem->machines[machine].kind != JSS_OPEN;
}

static void fill_queues(JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    const JssTimetable *timetable = &schedule->timetable;

    jss_list_queues(schedule->host, problem, timetable, schedule->queues, schedule->queue_lengths);
    for (int op = 0; op < problem->op_count; op++)
        schedule->nodes[op].machine = problem->choices[timetable->choice[op]].machine;
    for (int op = 0; op < problem->op_count; op++) {
        JssNode *node = &schedule->nodes[op];
        int position = is_ordered(schedule, node->machine) ? timetable->position[op] : JSS_NONE;

        node->previous = jss_queue_at(schedule, node->machine, position - 1);
        node->next =
            position == JSS_NONE ? JSS_NONE : jss_queue_at(schedule, node->machine, position + 1);
        jss_link_node(schedule, op);
        jss_work(schedule->host, 2);
    }
}

static bool starts_earlier(const void *context, int32_t a, int32_t b)
{
    const JssSchedule *schedule = context;

    return jss_start(schedule, schedule->order[a].op) < jss_start(schedule, schedule->order[b].op);
}

void jss_schedule_sort(JssSchedule *schedule)
{
    JssHost *host = schedule->host;
    int count = schedule->problem->op_count;
    JssMark mark = jss_mark(host);
    int32_t *ranks = jss_identity(host, count);

    jss_sort(host, ranks, count, starts_earlier, schedule);
    memcpy(schedule->saved_order, schedule->order, (size_t)count * sizeof(JssRanked));
    for (int rank = 0; rank < count; rank++) {
        schedule->order[rank] = schedule->saved_order[ranks[rank]];
        schedule->rank[schedule->order[rank].op] = rank;
        jss_work(host, 1);
    }
    memcpy(schedule->saved_order, schedule->order, (size_t)count * sizeof(JssRanked));
    jss_free_since(host, mark);
}

static void time_all(JssSchedule *schedule, const JssTimetable *floors)
{
    if (schedule->limits)
        jss_set_floors(schedule, floors);
    jss_time_from(schedule, 0);
    if (floors)
        jss_drop_idle_floors(schedule);
    if (schedule->limits)
        jss_heed_limits(schedule, true);
    jss_set_value(schedule);
}

static void keep_as_placed(JssSchedule *schedule, const JssTimetable *timetable)
{
    const JssProblem *problem = schedule->problem;

    if (timetable != &schedule->timetable)
        jss_timetable_copy(problem, &schedule->timetable, timetable);
    jss_list_queues(schedule->host, problem, timetable, schedule->queues, schedule->queue_lengths);
    schedule->job_term = jss_timetable_job_term(problem, timetable);
    schedule->setup_term = 0;
    for (int m = 0; m < problem->machine_count; m++)
        schedule->setup_term += jss_queue_cost(schedule->host, problem, timetable,
                                               jss_queue(schedule, m), schedule->queue_lengths[m]);
    for (int op = 0; op < problem->op_count; op++) {
        schedule->nodes[op].machine = problem->choices[timetable->choice[op]].machine;
        schedule->nodes[op].duration = problem->choices[timetable->choice[op]].duration;
    }
    jss_set_value(schedule);
}

bool jss_schedule_load(JssSchedule *schedule, const JssTimetable *timetable, const int32_t *hint)
{
    int count = schedule->problem->op_count;

    if (!jss_fits_list(schedule->problem, JSS_QUEUE_FEATURES)) {
        keep_as_placed(schedule, timetable);
        return true;
    }
    if (timetable != &schedule->timetable)
        jss_timetable_copy_queues(schedule->problem, &schedule->timetable, timetable);
    fill_queues(schedule);
    for (int rank = 0; rank < count; rank++) {
        int op = hint ? hint[rank] : rank;

        schedule->order[rank] = (JssRanked){op, JSS_RING_NONE};
        schedule->rank[op] = rank;
    }
    jss_op_set_clear(&schedule->touched);
    schedule->reordered = schedule->retimed = (JssRange){0, count};
    if (!jss_reorder_all(schedule))
        return false;
    time_all(schedule, NULL);
    if (jss_has_floors(schedule->problem) && timetable->value != JSS_NO_VALUE &&
        jss_is_better(timetable, &schedule->timetable))
        time_all(schedule, timetable);
    if (!hint)
        jss_schedule_sort(schedule);
    JSS_ASSERT(jss_schedule_is_true(schedule));
    jss_schedule_commit(schedule);
    return true;
}

void jss_schedule_reload(JssSchedule *schedule, const JssTimetable *timetable, const int32_t *hint)
{
    if (!jss_schedule_load(schedule, timetable, hint))
        jss_fail(schedule->host, JSS_ERROR_INTERNAL, "a schedule that was feasible has a deadlock",
                 NULL, NULL);
}

static void touch_followers(JssSchedule *schedule, int op)
{
    for (int i = 0; i < jss_out_count(schedule->problem, op); i++)
        if (jss_link_out(schedule->problem, op, i).is_route)
            jss_op_set_add(&schedule->touched, jss_link_out(schedule->problem, op, i).op);
}

static void join(JssSchedule *schedule, int before, int after)
{
    if (before != JSS_NONE)
        schedule->nodes[before].next = after;
    if (after != JSS_NONE)
        schedule->nodes[after].previous = before;
    jss_op_set_add(&schedule->touched, after);
}

/* Closes the queue's gap at `from` and opens one at `to`. */
static void shift_gap(JssSchedule *schedule, int machine, int from, int to)
{
    int32_t *queue = jss_queue(schedule, machine);
    int32_t *position = schedule->timetable.position;

    for (int at = from; at < to; at++)
        position[queue[at] = queue[at + 1]] = at;
    for (int at = from; at > to; at--)
        position[queue[at] = queue[at - 1]] = at;
    jss_work(schedule->host, 4 + (from < to ? to - from : from - to) / 4);
}

static void relocate(JssSchedule *schedule, int op, int choice, int position)
{
    JssNode *node = &schedule->nodes[op];
    int32_t *lengths = schedule->queue_lengths;
    int machine = schedule->problem->choices[choice].machine;
    int gap = schedule->timetable.position[op];

    if (gap != JSS_NONE) {
        join(schedule, node->previous, node->next);
        if (machine != node->machine || position == JSS_NONE) {
            shift_gap(schedule, node->machine, gap, --lengths[node->machine]);
            gap = JSS_NONE;
        }
    }
    if (machine != node->machine && jss_has(schedule->problem, JSS_HAS_TRANSPORTS | JSS_HAS_LOTS))
        touch_followers(schedule, op);
    jss_op_set_add(&schedule->touched, op);
    node->machine = machine;
    node->previous = node->next = JSS_NONE;
    schedule->timetable.choice[op] = choice;
    schedule->timetable.position[op] = position;
    if (position == JSS_NONE)
        return;
    JSS_ASSERT(position >= 0 && position < lengths[machine] + (gap == JSS_NONE));
    shift_gap(schedule, machine, gap == JSS_NONE ? lengths[machine]++ : gap, position);
    jss_queue(schedule, machine)[position] = op;
    if (!is_ordered(schedule, machine))
        return;
    join(schedule, jss_queue_at(schedule, machine, position - 1), op);
    join(schedule, op, jss_queue_at(schedule, machine, position + 1));
}

void jss_schedule_move(JssSchedule *schedule, int op, int choice, int position)
{
    JSS_ASSERT(schedule->problem->choices[choice].op == op);
    if (JSS_UNLIKELY(schedule->edit_count == schedule->edit_capacity)) {
        schedule->edit_capacity *= 2;
        schedule->edits = jss_resize(schedule->host, schedule->edits,
                                     (size_t)schedule->edit_capacity, sizeof(JssEdit));
    }
    schedule->edits[schedule->edit_count++] =
        (JssEdit){op, schedule->timetable.choice[op], schedule->timetable.position[op]};
    relocate(schedule, op, choice, position);
}

static void link_touched(JssSchedule *schedule)
{
    for (int i = 0; i < schedule->touched.count; i++) {
        jss_link_node(schedule, schedule->touched.ops[i]);
        jss_work(schedule->host, 2);
    }
}

bool jss_schedule_retime(JssSchedule *schedule)
{
    link_touched(schedule);
    if (!jss_reorder(schedule))
        return false;
    if (JSS_UNLIKELY(schedule->limits))
        jss_drop_touched_floors(schedule);
    jss_time_ops(schedule, &schedule->touched);
    jss_op_set_clear(&schedule->touched);
    if (JSS_UNLIKELY(schedule->limits))
        jss_heed_limits(schedule, false);
    jss_set_value(schedule);
    JSS_ASSERT(schedule->problem->op_count > VERIFY_LIMIT || jss_schedule_is_true(schedule));
    return true;
}

/* Makes the two copies of the times agree again. */
static void copy_changed_times(JssSchedule *schedule, JssTime *to, const JssTime *from)
{
    JssOpSet *changed = &schedule->changed;

    if (schedule->all_changed)
        memcpy(to, from, 2 * (size_t)schedule->problem->op_count * sizeof *to);
    for (int i = 0; i < changed->count; i++) {
        ptrdiff_t event = JSS_START_EVENT((ptrdiff_t)changed->ops[i]);

        memcpy(to + event, from + event, 2 * sizeof *to);
        changed->has[changed->ops[i]] = false;
    }
    changed->count = 0;
    schedule->all_changed = false;
}

void jss_schedule_commit(JssSchedule *schedule)
{
    JSS_ASSERT(schedule->touched.count == 0);
    for (int rank = schedule->reordered.first; rank < schedule->reordered.end; rank++)
        schedule->saved_order[rank] = schedule->order[rank];
    schedule->reordered = JSS_EMPTY_RANGE;
    copy_changed_times(schedule, schedule->saved_times, schedule->times);
    schedule->saved_job_term = schedule->job_term;
    schedule->edit_count = 0;
    if (JSS_UNLIKELY(schedule->limits))
        jss_settle_limits(schedule, true);
}

void jss_schedule_undo(JssSchedule *schedule)
{
    while (schedule->edit_count > 0) {
        JssEdit edit = schedule->edits[--schedule->edit_count];

        relocate(schedule, edit.op, edit.choice, edit.position);
    }
    link_touched(schedule);
    jss_op_set_clear(&schedule->touched);
    for (int rank = schedule->reordered.first; rank < schedule->reordered.end; rank++) {
        schedule->order[rank] = schedule->saved_order[rank];
        schedule->rank[schedule->order[rank].op] = rank;
    }
    schedule->reordered = JSS_EMPTY_RANGE;
    copy_changed_times(schedule, schedule->times, schedule->saved_times);
    schedule->job_term = schedule->saved_job_term;
    if (JSS_UNLIKELY(schedule->limits))
        jss_settle_limits(schedule, false);
    jss_set_value(schedule);
}
