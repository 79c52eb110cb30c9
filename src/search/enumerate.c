#include "search/enumerate.h"

#define MAX_OPERATIONS 64

/* An upper limit: each operation finds on each of its machines all that could be there before it.
 */
static double count_sequences(JssHost *host, const JssProblem *problem)
{
    JssMark mark = jss_mark(host);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);
    double count = 1;

    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        int places = 0;

        for (int c = step->first_choice; c < step->end_choice; c++)
            places += ++lengths[problem->choices[c].machine];
        count *= (double)jss_min(places, op + step->end_choice - step->first_choice);
    }
    jss_free_since(host, mark);
    return count;
}

/* Puts op and those after it everywhere. Returns false if the budget ran out. */
static bool place_from(JssSearch *search, int op)
{
    JssSchedule *schedule = search->schedule;
    const JssProblem *problem = search->problem;
    bool is_complete = true;

    if (op == problem->op_count) {
        if (!jss_search_step(search))
            return false;
        if (jss_schedule_retime(schedule))
            jss_search_offer(search, &schedule->sequence);
        return true;
    }
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice && is_complete;
         c++) {
        int length = schedule->queue_lengths[problem->choices[c].machine];

        for (int position = length; position >= 0 && is_complete; position--) {
            jss_schedule_move(schedule, op, c, position);
            is_complete = place_from(search, op + 1);
        }
        jss_schedule_move(schedule, op, c, JSS_NONE);
    }
    return is_complete;
}

void jss_enumerate(JssSearch *search, double limit)
{
    const JssProblem *problem = search->problem;

    if (problem->op_count > MAX_OPERATIONS || !jss_search_goes_on(search) ||
        count_sequences(search->host, problem) > limit)
        return;

    JssSequence *empty = &search->schedule->sequence;

    for (int op = 0; op < problem->op_count; op++) {
        empty->choice[op] = problem->ops[op].first_choice;
        empty->position[op] = JSS_NONE;
    }
    jss_search_load(search, empty);
    search->source = "enumeration";
    if (place_from(search, 0))
        jss_search_prove(search, search->best.value, "enumeration");
    jss_schedule_undo(search->schedule);
}
