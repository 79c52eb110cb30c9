/*
 * Each job alone, and the load of each group of machines.
 *
 * A group is one machine with the operations that have no other, or a connected set of
 * alternatives with all that runs on it. Its operations become tasks, which may be interrupted. A
 * station counts as a machine for each unit of its capacity.
 */
#include "solve/bounds.h"

#include "base/heap.h"
#include "base/sort.h"
#include "schedule/alone.h"

/* The loads bound a maximum, or a sum of convex costs. */
#define MAXIMUM_FEATURES JSS_ROUTING_BUT(JSS_HAS_SUM)
#define SUM_FEATURES JSS_ROUTING_BUT(JSS_HAS_MAXIMUM | JSS_HAS_STEP_COSTS)

#define MOST_PLACES (1 << 20) /* in a group; with more it bounds nothing */

/* By operation, each the least over its choices. A task includes the setup that it cannot avoid. */
typedef struct Bounder {
    JssHost *host;
    const JssProblem *problem;
    JssAlone alone;
    JssValue alone_term; /* the job term if every job were alone */
    JssTime *heads;
    JssTime *works;
    JssTime *dues; /* the end of the task after which some job is late */
    int32_t *group_of_job;
    bool is_sized; /* works are multiplied by sizes, so a task may be on several machines at once */
} Bounder;

typedef struct Group {
    int32_t *ops;
    int count;
    int machine_count;
    int machine; /* one of them, which stands for the group */
} Group;

/* Under a maximum, a job also answers for the lateness that it passes on to its successors. */
static JssTime *find_job_dues(const Bounder *bounder)
{
    const JssProblem *problem = bounder->problem;
    JssTime *dues = JSS_NEW(bounder->host, JssTime, problem->job_count);

    for (int j = problem->job_count - 1; j >= 0; j--) {
        JssRange links = jss_successors(problem, problem->jobs[j].last_op);

        dues[j] = problem->jobs[j].due;
        for (int link = links.first; link < links.end && jss_has(problem, JSS_HAS_MAXIMUM);
             link++) {
            const JssOp *first = &problem->ops[problem->links[link].op];
            JssTime length = JSS_NEVER;

            if (first->job <= j)
                continue;
            for (int c = first->first_choice; c < first->end_choice; c++)
                length = jss_min(length, problem->choices[c].duration + bounder->alone.tails[c]);
            dues[j] = jss_min(dues[j], dues[first->job] - length - problem->links[link].lag);
            jss_work(bounder->host, first->end_choice - first->first_choice);
        }
    }
    return dues;
}

/* Returns the setup costs that cannot be avoided. */
static JssValue make_tasks(Bounder *bounder)
{
    const JssProblem *problem = bounder->problem;
    const JssTime *job_dues = find_job_dues(bounder);
    JssValue setup_term = 0;

    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        JssTime head = JSS_NEVER;
        JssTime work = JSS_NEVER;
        JssTime tail = JSS_NEVER;
        JssValue cost = JSS_NO_VALUE;

        for (int c = step->first_choice; c < step->end_choice; c++) {
            JssSetup setup = problem->least_setups[c];
            const JssMachine *machine = &problem->machines[problem->choices[c].machine];

            /* A setup may have paused across a downtime, and so have begun much earlier. */
            head = jss_min(head, jss_range_is_empty(machine->downtimes) || setup.duration == 0
                                     ? bounder->alone.starts[c] - setup.duration
                                     : machine->free_from);
            work = jss_min(work, (setup.duration + problem->choices[c].duration) *
                                     (bounder->is_sized ? problem->choice_terms[c].size : 1));
            tail = jss_min(tail, bounder->alone.tails[c]);
            cost = jss_min(cost, setup.cost);
            jss_work(bounder->host, 2);
        }
        bounder->heads[op] = head;
        bounder->works[op] = work;
        bounder->dues[op] = job_dues[step->job] - tail;
        setup_term += cost;
    }
    return setup_term;
}

/* When the group can have done `work` that was ready at `from`. */
static JssTime finish(const Bounder *bounder, const Group *group, JssTime from, JssTime work)
{
    if (group->machine_count > 1)
        return from + (work + group->machine_count - 1) / group->machine_count;
    return jss_calendar_advance(bounder->host, jss_calendar_of(bounder->problem, group->machine),
                                from, work);
}

/* Jackson's schedule: at any time, the ready task that is due first. Returns the worst lateness. */
static JssTime preemptive_lateness(const Bounder *bounder, const Group *group)
{
    JssHost *host = bounder->host;
    JssHeap ready = {JSS_NEW(host, JssHeapEntry, group->count), 0};
    JssTime *left = JSS_NEW(host, JssTime, group->count);
    JssWide worst = -JSS_NEVER;
    JssWide now = 0; /* in ticks times machines, as the group works like one fast machine */
    int speed = group->machine_count;

    jss_sort_by_key(host, group->ops, group->count, bounder->heads);
    for (int next = 0; next < group->count || ready.count > 0;) {
        JssWide arrival =
            (JssWide)speed * (next < group->count ? bounder->heads[group->ops[next]] : JSS_NEVER);

        jss_work(host, 8);
        if (ready.count == 0 || arrival <= now) {
            now = ready.count == 0 && (next == 0 || arrival > now) ? arrival : now;
            left[next] = bounder->works[group->ops[next]];
            jss_heap_push(&ready, bounder->dues[group->ops[next]], next);
            next++;
            continue;
        }

        JssHeapEntry task = ready.entries[0];

        if (now + left[task.item] > arrival) {
            left[task.item] -= (JssTime)(arrival - now);
            now = arrival;
            continue;
        }
        now += left[task.item];
        jss_heap_remove(&ready, 0);

        JssWide lateness = (now > 0 ? (now + speed - 1) / speed : now / speed) - task.key;

        worst = lateness > worst ? lateness : worst;
    }
    return (JssTime)worst;
}

/* The machines that are used start with different tasks and end with different ones. */
static JssTime parallel_lateness(const Bounder *bounder, const Group *group)
{
    int32_t *by_due = JSS_NEW(bounder->host, int32_t, group->count);
    JssWide total = 0;
    JssWide least = JSS_NEVER;

    memcpy(by_due, group->ops, (size_t)group->count * sizeof *by_due);
    jss_sort_by_key(bounder->host, group->ops, group->count, bounder->heads);
    jss_sort_by_key(bounder->host, by_due, group->count, bounder->dues);
    for (int i = 0; i < group->count; i++)
        total += bounder->works[group->ops[i]];
    if (group->machine_count == 1)
        return finish(bounder, group, bounder->heads[group->ops[0]], (JssTime)total) -
               bounder->dues[by_due[group->count - 1]];
    for (int used = 1; used <= group->machine_count && used <= group->count; used++) {
        total += bounder->heads[group->ops[used - 1]] - bounder->dues[by_due[group->count - used]];

        JssWide lateness = total > 0 ? (total + used - 1) / used : total / used;

        least = lateness < least ? lateness : least;
    }
    return (JssTime)least;
}

static JssValue bound_maximum(const Bounder *bounder, const Group *group)
{
    JssTime lateness = preemptive_lateness(bounder, group);

    if (!bounder->is_sized)
        lateness = jss_max(lateness, parallel_lateness(bounder, group));

    return bounder->problem->jobs[0].weight * jss_max(0, lateness);
}

/*
 * Takes one task of each job. The i-th of them to end needs the i least works, and the cheapest
 * way to pair those ends with due times is in order. That holds for the least weight; the rest of
 * each job's weight is charged as if the job were alone.
 */
static JssValue bound_sum(const Bounder *bounder, const Group *group)
{
    const JssProblem *problem = bounder->problem;
    int32_t *by_work = JSS_NEW(bounder->host, int32_t, group->count);
    int32_t *by_due = JSS_NEW(bounder->host, int32_t, group->count);
    JssJob lightest = {.weight = INT64_MAX};
    JssTime head = JSS_NEVER;
    int count = 0;

    for (int i = group->count - 1; i >= 0; i--) {
        int op = group->ops[i];
        int j = problem->ops[op].job;

        if (problem->jobs[j].due == JSS_NEVER || bounder->group_of_job[j] == group->machine)
            continue;
        bounder->group_of_job[j] = group->machine;
        by_work[count] = by_due[count] = op;
        count++;
        head = jss_min(head, bounder->heads[op]);
        lightest.weight = jss_min(lightest.weight, problem->jobs[j].weight);
    }
    jss_sort_by_key(bounder->host, by_work, count, bounder->works);
    jss_sort_by_key(bounder->host, by_due, count, bounder->dues);

    JssValue bound = bounder->alone_term;
    JssTime end = head;
    JssTime work = 0;

    for (int i = 0; i < count; i++) {
        int j = problem->ops[by_due[i]].job;

        lightest.due = problem->jobs[j].due;
        bound -= jss_job_cost(problem, &lightest, bounder->alone.job_ends[j]);
        work += bounder->works[by_work[i]];
        end = group->machine_count > 1 ? finish(bounder, group, head, work)
                                       : finish(bounder, group, end, bounder->works[by_work[i]]);
        lightest.due = bounder->dues[by_due[i]];
        bound += jss_job_cost(problem, &lightest, end);
        jss_work(bounder->host, 4);
    }
    return bound;
}

static JssValue bound_group(const Bounder *bounder, const Group *group)
{
    JssMark mark = jss_mark(bounder->host);
    JssValue bound = 0;

    if (jss_fits_list(bounder->problem, MAXIMUM_FEATURES))
        bound = bound_maximum(bounder, group);
    else if (jss_fits_list(bounder->problem, SUM_FEATURES))
        bound = bound_sum(bounder, group);
    jss_free_since(bounder->host, mark);
    return bound;
}

static int find_root(int32_t *parents, int machine)
{
    while (parents[machine] != machine)
        machine = parents[machine] = parents[parents[machine]];
    return machine;
}

/* One that may run on an open station loads no group. */
static bool is_bound_to_load(const JssProblem *problem, int op)
{
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        if (problem->machines[problem->choices[c].machine].kind == JSS_OPEN)
            return false;
    return true;
}

/* By machine: the one that stands for its connected set. */
static int32_t *connect_machines(JssHost *host, const JssProblem *problem)
{
    int32_t *parents = jss_identity(host, problem->machine_count);

    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        int end = is_bound_to_load(problem, op) ? step->end_choice : 0;

        for (int c = step->first_choice + 1; c < end; c++) {
            int root = find_root(parents, problem->choices[c].machine);

            parents[root] = find_root(parents, problem->choices[c - 1].machine);
        }
        jss_work(host, 2 * (int64_t)(step->end_choice - step->first_choice));
    }
    for (int m = 0; m < problem->machine_count; m++)
        parents[m] = find_root(parents, m);
    return parents;
}

/* keys: by operation, its group; negative for none. sizes: by group, its machines. */
static JssValue bound_groups(Bounder *bounder, const int64_t *keys, const int64_t *sizes)
{
    const JssProblem *problem = bounder->problem;
    int32_t *ops = jss_identity(bounder->host, problem->op_count);
    JssValue bound = 0;

    bounder->group_of_job = jss_alloc_indexes(bounder->host, problem->job_count);
    jss_sort_by_key(bounder->host, ops, problem->op_count, keys);
    for (int first = 0, end = 0; first < problem->op_count; first = end) {
        int key = (int)keys[ops[first]];

        while (end < problem->op_count && keys[ops[end]] == key)
            end++;
        if (key >= 0 && sizes[key] <= MOST_PLACES)
            bound = jss_max(bound, bound_group(bounder, &(Group){ops + first, end - first,
                                                                 (int)sizes[key], key}));
    }
    return bound;
}

static JssValue bound_loads(Bounder *bounder)
{
    JssHost *host = bounder->host;
    const JssProblem *problem = bounder->problem;
    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);
    int64_t *capacities = JSS_NEW(host, int64_t, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++)
        capacities[m] = problem->machines[m].capacity;
    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];

        keys[op] = step->end_choice == step->first_choice + 1 && is_bound_to_load(problem, op)
                       ? problem->choices[step->first_choice].machine
                       : JSS_NONE;
    }

    JssValue bound = bound_groups(bounder, keys, capacities);

    if (!jss_has(problem, JSS_HAS_ALTERNATIVES))
        return bound;

    const int32_t *roots = connect_machines(host, problem);
    int64_t *sizes = JSS_NEW(host, int64_t, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++)
        sizes[roots[m]] += capacities[m];
    for (int op = 0; op < problem->op_count; op++) {
        int root = roots[problem->choices[problem->ops[op].first_choice].machine];

        keys[op] =
            sizes[root] > capacities[root] && is_bound_to_load(problem, op) ? root : JSS_NONE;
    }
    return jss_max(bound, bound_groups(bounder, keys, sizes));
}

/* Whether some operation takes more than one place, and no sum of sized works can overflow. */
static bool sizes_matter(const JssProblem *problem)
{
    int largest = 0;

    for (int c = 0; c < problem->choice_count && jss_has(problem, JSS_HAS_STATIONS); c++)
        largest = (int)jss_max(largest, problem->choice_terms[c].size);
    return largest > 1 && problem->horizon - problem->earliest_start < JSS_MAX_TIME / largest;
}

void jss_prove_cheap_bounds(JssSearch *search)
{
    if (!jss_fits_list(search->problem, JSS_ALONE_FEATURES))
        return;

    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(host);
    Bounder bounder = {.host = host, .problem = problem, .alone = jss_alone(host, problem)};

    bounder.heads = JSS_NEW(host, JssTime, problem->op_count);
    bounder.works = JSS_NEW(host, JssTime, problem->op_count);
    bounder.dues = JSS_NEW(host, JssTime, problem->op_count);
    bounder.alone_term = jss_alone_term(problem, &bounder.alone);

    JssValue setup_term = make_tasks(&bounder);

    jss_search_prove(search,
                     jss_alone_is_in_time(host, problem, &bounder.alone)
                         ? bounder.alone_term + setup_term
                         : JSS_NO_VALUE,
                     "jobs");
    jss_search_prove(search, bound_loads(&bounder) + setup_term, "machines");
    if (sizes_matter(problem)) {
        bounder.is_sized = true;
        make_tasks(&bounder);
        jss_search_prove(search, bound_loads(&bounder) + setup_term, "machines");
    }
    jss_free_since(host, mark);
}
