#include "search/construct/earlier.h"

#include "base/sort.h"
#include "check/check.h"
#include "schedule/rows.h"
#include "schedule/stints.h"

typedef struct Matcher {
    const JssDocument *document;
    const JssProblem *problem;
    const JssRows *assignments;
    JssEarlierPlan *plan;
} Matcher;

static JssTime within_range(int64_t time)
{
    return jss_max(-JSS_MAX_TIME, jss_min(time, JSS_MAX_TIME));
}

static void match_row(const Matcher *matcher, int op, const JssScheduleRow *row)
{
    const JssProblem *problem = matcher->problem;
    const JssOperationRow *operations = matcher->document->tables[JSS_OPERATIONS].operations;
    JssEarlierPlan *plan = matcher->plan;

    plan->starts[op] = within_range(row->start_time);
    plan->ends[op] = within_range(row->end_time);
    plan->seqs[op] = (int32_t)row->seq;
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        if (operations[problem->choices[c].row].machine == row->machine)
            plan->choices[op] = c;
    if (plan->timetable.teams == NULL || plan->choices[op] == JSS_NONE)
        return;
    jss_set_span(plan->timetable.times, op, (JssSpan){plan->starts[op], plan->ends[op]});
    plan->timetable.teams[op] =
        jss_assigned_team(matcher->document, problem, matcher->assignments, row, plan->choices[op]);
    plan->timetable.setup_starts[op] = within_range(
        row->setup_start == JSS_NULL ? JSS_NULL
                                     : jss_max(row->setup_start, problem->earliest_start));
    if (!jss_read_handovers(matcher->document, problem, matcher->assignments, row,
                            plan->choices[op], &plan->timetable))
        plan->has_lost_handovers = true;
}

void jss_draw_timeline(JssHost *host, const JssProblem *problem, JssEarlierPlan *plan)
{
    for (int at = 0; at < problem->op_count; at++) {
        int op = problem->order[at];
        const JssOp *step = &problem->ops[op];
        JssTime time = plan->starts[op];

        if (time == JSS_NULL)
            time = step->previous == JSS_NONE
                       ? problem->choices[step->first_choice].earliest
                       : plan->times[step->previous] +
                             problem->choices[problem->ops[step->previous].first_choice].duration;
        for (int i = 0; i < jss_in_count(problem, op); i++)
            time = jss_max(time, plan->times[jss_link_in(problem, op, i).op]);
        plan->times[op] = time;
        jss_work(host, 2);
    }
}

static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssEarlierPlan *plan = context;

    return plan->starts[a] != plan->starts[b] ? plan->starts[a] < plan->starts[b]
                                              : plan->seqs[a] < plan->seqs[b];
}

/* Times the closing operations. Returns whether every operation has its team and its times. */
static bool complete(const JssProblem *problem, JssTimetable *timetable)
{
    for (int at = 0; at < problem->op_count; at++) {
        int op = problem->order[at];

        if (jss_is_closing(problem, op)) {
            int choice = timetable->choice[op] = problem->ops[op].first_choice;
            JssTime ready = jss_max(problem->choices[choice].earliest,
                                    jss_job_ready(problem, timetable, choice).time);

            jss_set_span(timetable->times, op, (JssSpan){ready, ready});
            timetable->setup_starts[op] = ready;
            timetable->teams[op] = 0;
        }
        if (timetable->teams[op] == JSS_ANY_TEAM ||
            jss_span(timetable, op).start < problem->choices[timetable->choice[op]].earliest ||
            timetable->setup_starts[op] < problem->earliest_start ||
            timetable->setup_starts[op] > jss_span(timetable, op).start ||
            jss_span(timetable, op).end > problem->latest_floor)
            return false;
    }
    return true;
}

static bool have_same_stints(JssHost *host, const JssProblem *problem,
                             const JssTimetable *timetable, int a, int b)
{
    JssMark mark = jss_mark(host);
    JssStints stints[2] = {{.items = JSS_NEW(host, JssStint, 0)},
                           {.items = JSS_NEW(host, JssStint, 0)}};
    JssTeam team;
    int count = 0;

    for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++) {
        jss_list_stints(host, problem, timetable, a, phase, &stints[0]);
        jss_list_stints(host, problem, timetable, b, phase, &stints[1]);
    }
    for (int i = 0; i < stints[0].count; i++, jss_work(host, stints[1].count))
        for (int j = 0; j < stints[1].count; j++)
            count += memcmp(&stints[0].items[i], &stints[1].items[j], sizeof(JssStint)) == 0;
    jss_form_turn(&team, host, problem, timetable, (const int32_t[]){a, b}, 2);
    jss_free_since(host, mark);
    return count == stints[0].count && count == stints[1].count && (count == 0 || team.is_possible);
}

/* Returns whether the operations of each load have one setup and one rota, as placing has them. */
static bool fill_queues(JssHost *host, const JssProblem *problem, JssEarlierPlan *plan)
{
    JssTimetable *timetable = &plan->timetable;
    int32_t *order = jss_copy_order(host, problem);
    int32_t *lasts = jss_alloc_indexes(host, problem->machine_count);

    jss_sort(host, order, problem->op_count, is_queued_earlier, plan);
    for (const int32_t *op = order; op < order + problem->op_count; op++) {
        int32_t *last = &lasts[problem->choices[timetable->choice[*op]].machine];

        if (jss_is_batched(problem, timetable->choice[*op]) && *last != JSS_NONE &&
            plan->starts[*last] == plan->starts[*op] &&
            (timetable->setup_starts[*last] != timetable->setup_starts[*op] ||
             !have_same_stints(host, problem, timetable, *last, *op)))
            return false;
        timetable->position[*op] = timetable->position[*last] + 1;
        *last = *op;
    }
    return true;
}

static bool is_schedule(const JssDocument *document, const JssProblem *problem,
                        JssEarlierPlan *plan)
{
    JssMark mark = jss_mark(document->host);
    bool is_valid =
        complete(problem, &plan->timetable) && fill_queues(document->host, problem, plan);

    if (is_valid) {
        JssRows rows = jss_plan_rows(document, problem, &plan->timetable);
        JssRows assignments = jss_assignment_rows(document, problem, &plan->timetable, &rows);
        JssVerdict verdict = jss_check(document, &rows, &assignments);

        is_valid = jss_unexcused(problem, &rows, &verdict) == NULL;
    }
    jss_free_since(document->host, mark);
    return is_valid;
}

JssEarlierPlan *jss_match_plan(const JssDocument *document, const JssProblem *problem,
                               const JssRows *rows, const JssRows *assignments)
{
    JssHost *host = document->host;
    const JssOperationRow *operations = document->tables[JSS_OPERATIONS].operations;
    JssEarlierPlan *plan = JSS_NEW(host, JssEarlierPlan, 1);
    Matcher matcher = {document, problem, assignments, plan};
    bool has_teams = jss_has(problem, JSS_HAS_TEAMS);

    plan->choices = jss_alloc_indexes(host, problem->op_count);
    plan->seqs = JSS_NEW(host, int32_t, problem->op_count);
    plan->starts = JSS_NEW(host, JssTime, problem->op_count);
    plan->ends = JSS_NEW(host, JssTime, problem->op_count);
    plan->times = JSS_NEW(host, JssTime, problem->op_count);
    if (has_teams)
        plan->timetable = jss_timetable_create(host, problem);
    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        int row = problem->choices[step->first_choice].row;
        int found = row == JSS_NONE
                        ? JSS_NONE
                        : jss_rows_find(rows, JSS_KEY(operations[row].job, operations[row].step));

        jss_work(host, 16 + step->end_choice - step->first_choice);
        plan->starts[op] = plan->ends[op] = JSS_NULL;
        if (has_teams) {
            plan->timetable.teams[op] = JSS_ANY_TEAM;
            plan->timetable.setup_starts[op] = JSS_NO_TIME;
        }
        if (found != JSS_NONE)
            match_row(&matcher, op, &rows->schedule[found]);
        if (has_teams)
            plan->timetable.choice[op] = plan->choices[op];
    }
    jss_draw_timeline(host, problem, plan);
    return plan;
}

JssEarlierPlan *jss_earlier_plan(const JssDocument *document, const JssProblem *problem,
                                 const JssRows *rows, const JssRows *assignments)
{
    JssEarlierPlan *plan = jss_match_plan(document, problem, rows, assignments);

    plan->is_valid = jss_has(problem, JSS_HAS_TEAMS) && !plan->has_lost_handovers &&
                     is_schedule(document, problem, plan);
    return plan;
}
