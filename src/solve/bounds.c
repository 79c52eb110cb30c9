/*
 * Each job alone, and the load of each group of machines.
 *
 * A group is one machine with the operations that have no other, or a connected set of
 * alternatives with all that runs on it. A task includes the setup that it cannot avoid. A station
 * or a batch machine counts as a machine for each unit of its capacity, and a quick machine as more
 * than a slow one.
 */
#include "solve/bounds.h"

#include "base/sort.h"
#include "solve/groups.h"

/* Under a maximum, a job also answers for the lateness that it passes on to its successors. */
static JssTime *find_job_dues(const JssBounder *bounder)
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

static int64_t speed_of(const JssBounder *bounder, int machine)
{
    return bounder->speeds ? bounder->speeds[machine] : 1;
}

static int64_t places_of(const JssBounder *bounder, int choice)
{
    const JssProblem *problem = bounder->problem;

    return (bounder->is_sized ? problem->choice_terms[choice].size : 1) *
           speed_of(bounder, problem->choices[choice].machine);
}

/* Returns the setup costs that cannot be avoided. */
static JssValue make_tasks(JssBounder *bounder)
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
            work = jss_min(work,
                           (setup.duration + problem->choices[c].duration) * places_of(bounder, c));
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

/* One that may run where there is no limit loads no group. */
static bool is_bound_to_load(const JssProblem *problem, int op)
{
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        if (problem->machines[problem->choices[c].machine].kind == JSS_OPEN ||
            problem->choice_terms[c].size == 0)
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
            int root = jss_find_root(parents, problem->choices[c].machine);

            parents[root] = jss_find_root(parents, problem->choices[c - 1].machine);
        }
        jss_work(host, 2 * (int64_t)(step->end_choice - step->first_choice));
    }
    for (int m = 0; m < problem->machine_count; m++)
        parents[m] = jss_find_root(parents, m);
    return parents;
}

/* keys: by operation, its group; negative for none. sizes: by group, its machines. */
static JssValue bound_groups(JssBounder *bounder, const int64_t *keys, const int64_t *sizes)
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
        if (key >= 0 && sizes[key] <= JSS_MOST_PLACES)
            bound = jss_max(
                bound,
                jss_bound_group(bounder, &(JssGroup){ops + first, end - first, (int)sizes[key], key,
                                                     jss_calendar_of(problem, key)}));
    }
    return bound;
}

static int64_t capacity_of(const JssBounder *bounder, int machine)
{
    return bounder->problem->machines[machine].capacity * speed_of(bounder, machine);
}

static JssValue bound_alternatives(JssBounder *bounder, const int32_t *roots)
{
    const JssProblem *problem = bounder->problem;
    int64_t *keys = JSS_NEW(bounder->host, int64_t, problem->op_count);
    int64_t *sizes = JSS_NEW(bounder->host, int64_t, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++)
        sizes[roots[m]] += capacity_of(bounder, m);
    for (int op = 0; op < problem->op_count; op++) {
        int root = roots[problem->choices[problem->ops[op].first_choice].machine];

        keys[op] = sizes[root] > capacity_of(bounder, root) && is_bound_to_load(problem, op)
                       ? root
                       : JSS_NONE;
    }
    return bound_groups(bounder, keys, sizes);
}

/* `roots` is NULL without alternatives. */
static JssValue bound_loads(JssBounder *bounder, const int32_t *roots)
{
    const JssProblem *problem = bounder->problem;
    int64_t *keys = JSS_NEW(bounder->host, int64_t, problem->op_count);
    int64_t *capacities = JSS_NEW(bounder->host, int64_t, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++)
        capacities[m] = problem->machines[m].capacity;
    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];

        keys[op] = step->end_choice == step->first_choice + 1 && is_bound_to_load(problem, op)
                       ? problem->choices[step->first_choice].machine
                       : JSS_NONE;
    }

    JssValue bound = bound_groups(bounder, keys, capacities);

    return roots ? jss_max(bound, bound_alternatives(bounder, roots)) : bound;
}

static int largest_size(const JssProblem *problem)
{
    int largest = 1;

    for (int c = 0;
         c < problem->choice_count && jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_BATCHES); c++)
        largest = (int)jss_max(largest, problem->choice_terms[c].size);
    return largest;
}

/* With sizes, and then with speeds too, as far as no sum of works can overflow. */
static JssValue bound_sized_loads(JssBounder *bounder, const int32_t *roots)
{
    const JssProblem *problem = bounder->problem;
    int largest = largest_size(problem);
    int64_t room =
        JSS_MAX_TIME / largest / (jss_max(0, problem->horizon - problem->earliest_start) + 1);
    JssValue bound = 0;

    bounder->is_sized = true;
    if (largest > 1 && room > 0) {
        make_tasks(bounder);
        bound = bound_loads(bounder, roots);
    }
    if (roots == NULL || room <= 1)
        return bound;
    bounder->speeds =
        jss_guess_speeds(bounder->host, problem, roots, (int)jss_min(room, JSS_MOST_PLACES));
    if (bounder->speeds == NULL)
        return bound;
    make_tasks(bounder);
    return jss_max(bound, bound_alternatives(bounder, roots));
}

void jss_prove_cheap_bounds(JssSearch *search)
{
    if (!jss_fits_list(search->problem, JSS_ALONE_FEATURES))
        return;

    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(host);
    JssBounder bounder = {.host = host, .problem = problem, .alone = jss_alone(host, problem)};

    bounder.heads = JSS_NEW(host, JssTime, problem->op_count);
    bounder.works = JSS_NEW(host, JssTime, problem->op_count);
    bounder.dues = JSS_NEW(host, JssTime, problem->op_count);
    bounder.alone_term = jss_alone_term(problem, &bounder.alone);

    JssValue setup_term = make_tasks(&bounder);
    const int32_t *roots =
        jss_has(problem, JSS_HAS_ALTERNATIVES) ? connect_machines(host, problem) : NULL;

    jss_search_prove(search,
                     jss_alone_is_in_time(host, problem, &bounder.alone)
                         ? bounder.alone_term + setup_term
                         : JSS_NO_VALUE,
                     "jobs");
    jss_search_prove(search, bound_loads(&bounder, roots) + setup_term, "machines");
    jss_search_prove(search, bound_sized_loads(&bounder, roots) + setup_term, "machines");
    if (jss_has(problem, JSS_HAS_NEEDS))
        jss_search_prove(search, jss_bound_energy(&bounder) + setup_term, "resources");
    jss_free_since(host, mark);
}
