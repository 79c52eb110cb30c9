#include "solve/groups.h"

#include <string.h>

#include "base/heap.h"
#include "base/sort.h"

/* The loads bound a maximum, or a sum of convex costs. */
#define MAXIMUM_FEATURES JSS_FACTORY_BUT(JSS_HAS_SUM)
#define SUM_FEATURES JSS_FACTORY_BUT(JSS_HAS_MAXIMUM | JSS_HAS_STEP_COSTS)

/* When the group can have done `work` that was ready at `from`. */
static JssTime finish(const JssBounder *bounder, const JssGroup *group, JssTime from, JssTime work)
{
    if (group->place_count > 1)
        return from + (work + group->place_count - 1) / group->place_count;
    return jss_calendar_advance(bounder->host, group->calendar, from, work);
}

/* Jackson's schedule: at any time, the ready task that is due first. Returns the worst lateness. */
static JssTime preemptive_lateness(const JssBounder *bounder, const JssGroup *group)
{
    JssHost *host = bounder->host;
    JssHeap ready = {JSS_NEW(host, JssHeapEntry, group->count), 0};
    JssTime *left = JSS_NEW(host, JssTime, group->count);
    JssWide worst = -JSS_NEVER;
    JssWide now = 0; /* in ticks times machines, as the group works like one fast machine */
    int speed = group->place_count;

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
static JssTime parallel_lateness(const JssBounder *bounder, const JssGroup *group)
{
    int32_t *by_due = JSS_NEW(bounder->host, int32_t, group->count);
    JssWide total = 0;
    JssWide least = JSS_NEVER;

    memcpy(by_due, group->ops, (size_t)group->count * sizeof *by_due);
    jss_sort_by_key(bounder->host, group->ops, group->count, bounder->heads);
    jss_sort_by_key(bounder->host, by_due, group->count, bounder->dues);
    for (int i = 0; i < group->count; i++)
        total += bounder->works[group->ops[i]];
    if (group->place_count == 1)
        return finish(bounder, group, bounder->heads[group->ops[0]], (JssTime)total) -
               bounder->dues[by_due[group->count - 1]];
    for (int used = 1; used <= group->place_count && used <= group->count; used++) {
        total += bounder->heads[group->ops[used - 1]] - bounder->dues[by_due[group->count - used]];

        JssWide lateness = total > 0 ? (total + used - 1) / used : total / used;

        least = lateness < least ? lateness : least;
    }
    return (JssTime)least;
}

static JssValue bound_maximum(const JssBounder *bounder, const JssGroup *group)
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
static JssValue bound_sum(const JssBounder *bounder, const JssGroup *group)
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

        if (problem->jobs[j].due == JSS_NEVER || bounder->group_of_job[j] == group->number)
            continue;
        bounder->group_of_job[j] = group->number;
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
        end = group->place_count > 1 ? finish(bounder, group, head, work)
                                     : finish(bounder, group, end, bounder->works[by_work[i]]);
        lightest.due = bounder->dues[by_due[i]];
        bound += jss_job_cost(problem, &lightest, end);
        jss_work(bounder->host, 4);
    }
    return bound;
}

JssValue jss_bound_group(const JssBounder *bounder, const JssGroup *group)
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
