#include "search/construct/passage.h"

#include "base/random.h"
#include "base/sort.h"

#define ATTEMPTS 24 /* all but the first at random */

struct JssPassage {
    const JssPlacer *placer;
    const JssProblem *problem;
    JssRandom random;
    int64_t *ranks;   /* by operation: in the problem's order */
    int32_t *members; /* in that order */
    int count;
    bool *is_member;
    int32_t *taken; /* by operation: a member's choice once it has run, else JSS_NONE */
    int32_t *list;
    int length;
    int32_t *holders; /* by machine: the member that must start to free it */
    int choice;
    const int32_t *preferences;
    bool is_random;
};

JssPassage *jss_passage_create(const JssPlacer *placer)
{
    JssHost *host = placer->host;
    const JssProblem *problem = placer->problem;
    JssPassage *passage = JSS_NEW(host, JssPassage, 1);

    *passage = (JssPassage){.placer = placer, .problem = problem};
    passage->ranks = JSS_NEW(host, int64_t, problem->op_count);
    passage->members = JSS_NEW(host, int32_t, problem->op_count);
    passage->is_member = JSS_NEW(host, bool, problem->op_count);
    passage->taken = jss_alloc_indexes(host, problem->op_count);
    passage->list = JSS_NEW(host, int32_t, problem->op_count);
    passage->holders = jss_alloc_indexes(host, problem->machine_count);
    for (int rank = 0; rank < problem->op_count; rank++)
        passage->ranks[problem->order[rank]] = rank;
    return passage;
}

static void draw_in(JssPassage *passage, int op)
{
    if (!passage->is_member[op] && !jss_is_placed(passage->placer, op)) {
        passage->is_member[op] = true;
        passage->members[passage->count++] = op;
    }
}

static void gather_members(JssPassage *passage)
{
    const JssProblem *problem = passage->problem;

    for (int at = 0; at < passage->count; at++) {
        int op = passage->members[at];
        const JssOp *step = &problem->ops[op];

        for (int i = 0; i < jss_in_count(problem, op); i++)
            draw_in(passage, jss_link_in(problem, op, i).op);
        for (int c = step->first_choice; c < step->end_choice; c++)
            if (jss_holds_machine(problem, &problem->choices[c]))
                draw_in(passage, step->next);
        jss_work(passage->placer->host,
                 jss_in_count(problem, op) + step->end_choice - step->first_choice);
    }
    jss_sort_by_key(passage->placer->host, passage->members, passage->count, passage->ranks);
}

static bool has_run(const JssPassage *passage, int op)
{
    return !passage->is_member[op] || passage->taken[op] != JSS_NONE;
}

static bool is_ready(const JssPassage *passage, int op)
{
    bool is_ready = !has_run(passage, op);

    for (int i = 0; is_ready && i < jss_in_count(passage->problem, op); i++)
        is_ready = has_run(passage, jss_link_in(passage->problem, op, i).op);
    jss_work(passage->placer->host, 2);
    return is_ready;
}

static bool can_enter(const JssPassage *passage, int choice)
{
    const JssProblem *problem = passage->problem;
    const JssChoice *way = &problem->choices[choice];
    const JssMachine *machine = &problem->machines[way->machine];
    int holder = passage->holders[way->machine];

    for (int i = machine->holds.first; i < machine->holds.end; i++)
        if (!has_run(passage, problem->holds[i]) &&
            jss_waits_for_hold(problem, machine, i, way->op,
                               jss_setup(problem, machine->initial, choice).duration))
            return false;
    return holder == JSS_NONE || holder == way->op || has_run(passage, holder);
}

/* The wanted choice, else the one that would end first; JSS_NONE if all machines are held. */
static int choose(JssPassage *passage, int op, bool is_forced)
{
    const JssProblem *problem = passage->problem;
    int best = JSS_NONE;
    JssTime best_end = INT64_MAX;

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        JssTime end =
            passage->placer->free_times[problem->choices[c].machine] + problem->choices[c].duration;

        if (passage->is_random)
            end = jss_random_below(&passage->random, INT32_MAX);
        else if (c == passage->choice || (passage->preferences && passage->preferences[op] == c))
            end = JSS_NO_TIME;
        if (end < best_end && (is_forced || can_enter(passage, c))) {
            best_end = end;
            best = c;
        }
        jss_work(passage->placer->host, 2);
    }
    return best;
}

static void run(JssPassage *passage, int choice)
{
    const JssChoice *way = &passage->problem->choices[choice];

    passage->taken[way->op] = passage->list[passage->length++] = choice;
    passage->holders[way->machine] =
        jss_holds_machine(passage->problem, way) ? passage->problem->ops[way->op].next : JSS_NONE;
}

/* Runs all that holds no machine, which can do no harm, or else one that does. */
static bool advance(JssPassage *passage, bool is_forced)
{
    const JssProblem *problem = passage->problem;
    int length = passage->length;
    int holding = JSS_NONE;

    for (int at = 0, rivals = 0; at < passage->count; at++) {
        int op = passage->members[at];
        int choice = is_ready(passage, op) ? choose(passage, op, is_forced) : JSS_NONE;

        if (choice == JSS_NONE)
            continue;
        if (!is_forced && !jss_holds_machine(problem, &problem->choices[choice]))
            run(passage, choice);
        else if (passage->is_random ? jss_random_below(&passage->random, ++rivals) == 0
                                    : holding == JSS_NONE)
            holding = choice;
    }
    if (passage->length == length && holding != JSS_NONE)
        run(passage, holding);
    return passage->length > length;
}

static void take_back(JssPassage *passage)
{
    while (passage->length > 0) {
        const JssChoice *way = &passage->problem->choices[passage->list[--passage->length]];

        passage->taken[way->op] = passage->holders[way->machine] = JSS_NONE;
    }
}

int jss_find_passage(JssPassage *passage, int choice, const int32_t *preferences,
                     const int32_t **choices)
{
    const JssProblem *problem = passage->problem;

    passage->choice = choice;
    passage->preferences = preferences;
    if (choice != JSS_NONE)
        draw_in(passage, problem->choices[choice].op);
    for (int i = 0; i < problem->hold_count && choice == JSS_NONE; i++)
        draw_in(passage, problem->holds[i]);
    gather_members(passage);
    for (int attempt = 0; attempt <= ATTEMPTS && passage->length < passage->count; attempt++) {
        take_back(passage);
        passage->is_random = attempt > 0;
        while (passage->length < passage->count &&
               (advance(passage, false) || (attempt == ATTEMPTS && advance(passage, true))))
            continue;
    }

    int length = passage->length;

    take_back(passage);
    while (passage->count > 0)
        passage->is_member[passage->members[--passage->count]] = false;
    *choices = passage->list;
    return length;
}
