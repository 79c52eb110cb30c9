/*
 * The energy of resources: what an operation takes of a group, times how long, whichever machine
 * and team it gets. A group is one resource, or a connected set of alternatives. Loads share what
 * they need, and so count for nothing.
 */
#include "base/array.h"
#include "base/sort.h"
#include "solve/groups.h"

typedef struct Task {
    JssTime head;
    JssTime work;
    int32_t op;
    int32_t group;
} Task;

typedef JSS_ARRAY(Task) Tasks;

/* `groups` is by resource. */
static Task task_on(const JssBounder *bounder, const int32_t *groups, int group, int choice)
{
    const JssProblem *problem = bounder->problem;
    const JssChoice *way = &problem->choices[choice];
    JssRange needs = jss_need_set(problem, choice)->needs;
    JssTime setup = problem->least_setups[choice].duration;
    Task task = {bounder->alone.starts[choice], 0, way->op, group};

    for (int n = needs.first; n < needs.end && !jss_is_batched(problem, choice); n++) {
        JssWide least = JSS_MAX_TIME;

        for (int i = problem->needs[n].candidates.first;
             i < problem->needs[n].candidates.end && least > 0; i++) {
            const JssCandidate *candidate = &problem->candidates[i];
            bool is_in_group =
                candidate->resource != JSS_NONE && groups[candidate->resource] == group;
            JssTime early = jss_is_for_setup(candidate->during) ? setup : 0;
            JssTime late = jss_is_for_work(candidate->during)
                               ? jss_max(way->duration, candidate->duration)
                               : 0;
            JssWide energy = is_in_group ? (JssWide)candidate->amount * (early + late) : 0;

            if (is_in_group && early > 0)
                task.head = problem->machines[way->machine].free_from;
            least = energy < least ? energy : least;
            jss_work(bounder->host, 1);
        }
        task.work = jss_min(task.work + (JssTime)least, JSS_MAX_TIME);
    }
    return task;
}

/* A group that op cannot avoid has the first candidate for some need of its first choice. */
static void list_tasks(const JssBounder *bounder, const int32_t *groups, int op, Tasks *tasks)
{
    const JssProblem *problem = bounder->problem;
    const JssOp *step = &problem->ops[op];
    JssRange needs = jss_need_set(problem, step->first_choice)->needs;
    int first = tasks->count;

    for (int n = needs.first; n < needs.end; n++) {
        int resource = problem->candidates[problem->needs[n].candidates.first].resource;
        Task task = {JSS_NEVER, JSS_NEVER, op, resource == JSS_NONE ? JSS_NONE : groups[resource]};

        for (int i = first; i < tasks->count; i++)
            task.group = tasks->items[i].group == task.group ? JSS_NONE : task.group;
        for (int c = step->first_choice;
             c < step->end_choice && task.group != JSS_NONE && task.work > 0; c++) {
            Task own = task_on(bounder, groups, task.group, c);

            task.head = jss_min(task.head, own.head);
            task.work = jss_min(task.work, own.work);
        }
        if (task.group != JSS_NONE && task.work > 0)
            JSS_PUSH(bounder->host, *tasks, task);
    }
}

static JssValue bound_groups(JssBounder *bounder, const int32_t *groups)
{
    JssHost *host = bounder->host;
    const JssProblem *problem = bounder->problem;
    int64_t *capacities = JSS_NEW(host, int64_t, problem->resource_count);
    Tasks tasks = {.items = JSS_NEW(host, Task, 0)};
    JssValue bound = 0;

    for (int r = 0; r < problem->resource_count; r++)
        capacities[groups[r]] += problem->resources[r].capacity;
    for (int op = 0; op < problem->op_count; op++)
        list_tasks(bounder, groups, op, &tasks);

    int32_t *order = jss_identity(host, tasks.count);
    int32_t *ops = JSS_NEW(host, int32_t, problem->op_count);
    int64_t *keys = JSS_NEW(host, int64_t, tasks.count);

    for (int i = 0; i < tasks.count; i++)
        keys[i] = tasks.items[i].group;
    jss_sort_by_key(host, order, tasks.count, keys);
    bounder->group_of_job = jss_alloc_indexes(host, problem->job_count);
    for (int first = 0, end = 0; first < tasks.count; first = end) {
        int group = (int)keys[order[first]];
        JssWide total = 0;

        for (; end < tasks.count && keys[order[end]] == group; end++) {
            const Task *task = &tasks.items[order[end]];

            ops[end - first] = task->op;
            bounder->heads[task->op] = task->head;
            total += bounder->works[task->op] = task->work;
        }
        if (capacities[group] <= JSS_MOST_PLACES && total < JSS_MAX_TIME)
            bound = jss_max(
                bound,
                jss_bound_group(bounder, &(JssGroup){ops, end - first, (int)capacities[group],
                                                     group, jss_absences_of(problem, group)}));
    }
    return bound;
}

JssValue jss_bound_energy(JssBounder *bounder)
{
    const JssProblem *problem = bounder->problem;
    int32_t *groups = jss_identity(bounder->host, problem->resource_count);
    bool has_alternatives = false;

    bounder->is_sized = true;

    JssValue bound = bound_groups(bounder, groups);

    for (const JssNeed *need = problem->needs; need < problem->needs + problem->need_count;
         need++) {
        int last = problem->candidates[need->candidates.end - 1].resource;

        for (int i = need->candidates.first; i < need->candidates.end - 1; i++) {
            int resource = problem->candidates[i].resource;

            if (resource != JSS_NONE) {
                int root = jss_find_root(groups, last);

                groups[jss_find_root(groups, resource)] = root;
                has_alternatives = true;
            }
            jss_work(bounder->host, 2);
        }
    }
    for (int r = 0; r < problem->resource_count; r++)
        groups[r] = jss_find_root(groups, r);
    return has_alternatives ? jss_max(bound, bound_groups(bounder, groups)) : bound;
}
