/* A problem as one piece of memory that works at any address. */
#include <string.h>

#include "model/problem.h"

#define ALIGNMENT 16
#define ARRAY_COUNT 33

typedef struct Array {
    void *pointer; /* to the member that points to the array */
    size_t size;
} Array;

#define ARRAY(member, count)                                                                       \
    {                                                                                              \
        &problem->member, (size_t)(count) * sizeof *problem->member                                \
    }

static void list_arrays(JssProblem *problem, Array *arrays)
{
    const Array list[ARRAY_COUNT] = {
        ARRAY(jobs, problem->job_count),
        ARRAY(ops, problem->op_count + 1),
        ARRAY(choices, problem->choice_count + problem->machine_count),
        ARRAY(machines, problem->machine_count),
        ARRAY(terms, problem->op_count),
        ARRAY(choice_terms, problem->choice_count),
        ARRAY(order, problem->op_count),
        ARRAY(stated_durations, jss_has(problem, JSS_HAS_OWN_PACES) ? problem->choice_count : 0),
        ARRAY(resources, problem->resource_count),
        ARRAY(need_sets, problem->need_set_count),
        ARRAY(needs, problem->need_count),
        ARRAY(candidates, problem->candidate_count),
        ARRAY(rosters, problem->roster_count),
        ARRAY(first_handovers, jss_has(problem, JSS_HAS_HANDOVER) ? problem->op_count + 1 : 0),
        ARRAY(items, problem->item_count),
        ARRAY(deliveries, problem->delivery_count),
        ARRAY(flows, problem->flow_count),
        ARRAY(first_flows, jss_has(problem, JSS_HAS_MATERIAL) ? problem->op_count + 1 : 0),
        ARRAY(fixed_stays, problem->stay_count),
        ARRAY(users, problem->choice_count),
        ARRAY(links, problem->link_count),
        ARRAY(holds, problem->hold_count),
        ARRAY(downtimes, problem->downtime_count),
        ARRAY(setups, problem->setup_count),
        ARRAY(least_setups, problem->choice_count),
        ARRAY(later_setups, problem->choice_count),
        ARRAY(transports, problem->transport_count),
        ARRAY(changeovers.setups.setups, problem->changeovers.setups.count),
        ARRAY(changeovers.families.families, problem->changeovers.families.count),
        ARRAY(changeovers.rules.changeovers, problem->changeovers.rules.count),
        ARRAY(changeovers.first_traits, problem->changeovers.name_count),
        ARRAY(changeovers.slots, problem->changeovers.slot_count),
        ARRAY(transport_rules.transports, problem->transport_rules.count),
    };

    memcpy(arrays, list, sizeof list);
}

static size_t aligned(size_t size)
{
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

size_t jss_problem_packed_size(const JssProblem *problem)
{
    JssProblem copy = *problem;
    Array arrays[ARRAY_COUNT];
    size_t size = aligned(sizeof copy);

    list_arrays(&copy, arrays);
    for (int i = 0; i < ARRAY_COUNT; i++)
        size += aligned(arrays[i].size);
    return size;
}

void jss_problem_pack(JssHost *host, const JssProblem *problem, void *memory)
{
    const size_t piece = (size_t)1 << 20;
    Array arrays[ARRAY_COUNT];
    char *next = (char *)memory + aligned(sizeof *problem);

    memcpy(memory, problem, sizeof *problem);
    list_arrays(memory, arrays);
    for (int i = 0; i < ARRAY_COUNT; i++) {
        const char *source = NULL;

        memcpy(&source, arrays[i].pointer, sizeof source);
        for (size_t done = 0; done < arrays[i].size; done += piece) {
            size_t size = arrays[i].size - done < piece ? arrays[i].size - done : piece;

            memcpy(next + done, source + done, size);
            jss_work(host, (int64_t)(size / 64));
        }
        next += aligned(arrays[i].size);
    }
}

JssProblem jss_problem_unpack(void *memory)
{
    JssProblem problem = *(const JssProblem *)memory;
    Array arrays[ARRAY_COUNT];
    char *next = (char *)memory + aligned(sizeof problem);

    problem.step_ops = NULL;
    list_arrays(&problem, arrays);
    for (int i = 0; i < ARRAY_COUNT; i++) {
        memcpy(arrays[i].pointer, &next, sizeof next);
        next += aligned(arrays[i].size);
    }
    return problem;
}
