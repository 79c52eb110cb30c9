#include "search/moves/list_edits.h"

#include "base/sort.h"

/* Which operation moves. */
#define OFF_PATH_CHANCE 0.2

/* What it does, each if it can and none before has been drawn. */
#define LOAD_CHANCE 0.4
#define JOB_CHANCE 0.4 /* under a sum */
#define TRANSFER_CHANCE 0.4
#define OVERTAKING_CHANCE 0.7 /* of what it has waited for */

#define FREE_CHANCE 0.2       /* that a transfer takes the best machine, and draws none */
#define BEST_CHANCE 0.5       /* the same for the team on a machine that is drawn */
#define RESTAFFING_CHANCE 0.3 /* that the operations just after a move choose teams anew */

/* In mean durations. */
#define SHIFT_REACH 0.7 /* which is doubled with a chance of a half, again and again */
#define RESTAFFED_REACH 2

#define JOB_SHIFTS 3 /* how many times further a job moves than an operation */

#define THRIFT 1 /* see JssPlacementQuery */

JssListEditor *jss_list_editor_create(JssSearch *search, const JssTimetable *current)
{
    const JssProblem *problem = search->problem;
    JssListEditor *editor = JSS_NEW(search->host, JssListEditor, 1);

    editor->search = search;
    editor->current = current;
    editor->lister = jss_lister_create(search->host, problem);
    editor->lister->thrift = THRIFT;
    editor->by_end = JSS_NEW(search->host, int32_t, problem->op_count);
    editor->ends = JSS_NEW(search->host, int64_t, problem->op_count);
    editor->path = JSS_NEW(search->host, int32_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        editor->duration +=
            (double)jss_max(1, jss_span(current, op).end - jss_span(current, op).start) /
            problem->op_count;
    return editor;
}

/* Each operation is taken to have waited for its job or for a rival, whichever ended last. */
static void trace_path(JssListEditor *editor, int op)
{
    JssSearch *search = editor->search;
    const JssProblem *problem = search->problem;
    const JssTimetable *timetable = editor->current;

    if (editor->path_length == 0) {
        for (int at = 0; at < problem->op_count; at++) {
            int other = editor->by_end[at] = problem->order[at];

            editor->ends[other] =
                4 * jss_span(timetable, other).end + jss_random_below(&search->random, 4);
        }
        jss_sort_by_key(search->host, editor->by_end, problem->op_count, editor->ends);
    }
    editor->path[0] = op;
    editor->path_length = 1;

    int cause = jss_job_ready(problem, timetable, timetable->choice[op]).cause;

    for (int at = problem->op_count - 1; at >= 0; at--) {
        int other = editor->by_end[at];

        if (other != op && jss_span(timetable, other).end <= jss_span(timetable, op).start &&
            (other == cause || jss_are_rivals(problem, timetable, op, other)) &&
            editor->path_length < problem->op_count) {
            op = editor->path[editor->path_length++] = other;
            cause = jss_job_ready(problem, timetable, timetable->choice[op]).cause;
        }
        jss_work(search->host, 1);
    }
    editor->draws_left = 1 + editor->path_length / 4;
}

static void set_free(JssLister *lister, int op)
{
    lister->choices[op] = lister->loads[op] = JSS_NONE;
    lister->teams[op] = JSS_ANY_TEAM;
}

/* Its job's earlier steps come along. */
static void set_key(const JssListEditor *editor, int op, int64_t key)
{
    const JssProblem *problem = editor->search->problem;
    int64_t *keys = editor->lister->keys;

    keys[op] = key;
    for (int step = op; step > problem->jobs[problem->ops[op].job].first_op; step--)
        for (int i = 0; i < jss_in_count(problem, step); i++) {
            int before = jss_link_in(problem, step, i).op;

            keys[before] = jss_min(keys[before], keys[step]);
        }
}

static int64_t draw_shift(const JssListEditor *editor, JssRandom *random)
{
    double reach =
        editor->duration * (1 << jss_clamp(jss_random_tosses(random), 0, 12)) * SHIFT_REACH;

    return (jss_random_coin(random) ? 1 : -1) *
           (1 + (int64_t)fmin(JSS_MAX_TIME, reach * jss_random_share(random)));
}

static void shift_job(const JssListEditor *editor, int op, JssRandom *random)
{
    const JssProblem *problem = editor->search->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];
    int64_t shift = draw_shift(editor, random) * JOB_SHIFTS;
    int from = jss_random_coin(random) ? job->first_op : op;

    for (int step = from; step <= job->last_op; step++) {
        editor->lister->keys[step] += shift;
        set_free(editor->lister, step);
    }
    if (shift < 0)
        set_key(editor, from, editor->lister->keys[from]);
}

static void draw_team(const JssListEditor *editor, int op, JssRandom *random)
{
    const JssProblem *problem = editor->search->problem;
    JssLister *lister = editor->lister;
    const JssNeedSet *set = jss_need_set(problem, lister->choices[op]);
    JssTeamCode code = set->first_team;
    JssTeam team;

    for (const JssNeed *need = problem->needs + set->needs.first;
         need < problem->needs + set->needs.end; need++)
        code = jss_with_pick(
            need, code,
            (int)jss_min(
                jss_random_between(random, need->candidates.first, need->candidates.end - 1),
                jss_random_between(random, need->candidates.first, need->candidates.end - 1)));
    jss_form_team(&team, problem, lister->choices[op], code, JSS_MOST_NEEDS);
    lister->teams[op] = team.is_possible && !team.lacks_setter ? code : JSS_ANY_TEAM;
}

static bool has_options(const JssProblem *problem, const JssTimetable *timetable, int op)
{
    JssRange needs = jss_need_set(problem, timetable->choice[op])->needs;

    return problem->ops[op].end_choice - problem->ops[op].first_choice > 1 ||
           (!jss_range_is_empty(needs) && problem->needs[needs.end - 1].width > 0);
}

static void transfer(const JssListEditor *editor, int op, JssRandom *random)
{
    const JssOp *step = &editor->search->problem->ops[op];

    set_free(editor->lister, op);
    if (jss_random_chance(random, FREE_CHANCE))
        return;
    editor->lister->choices[op] =
        jss_random_between(random, step->first_choice, step->end_choice - 1);
    if (!jss_random_chance(random, BEST_CHANCE))
        draw_team(editor, op, random);
}

/* Into a load of its family that is near in time, which may then have to wait for it. */
static void change_load(const JssListEditor *editor, int op, JssRandom *random)
{
    const JssProblem *problem = editor->search->problem;
    const JssTimetable *current = editor->current;
    JssLister *lister = editor->lister;
    int choice =
        jss_random_between(random, problem->ops[op].first_choice, problem->ops[op].end_choice - 1);
    int direction = jss_random_coin(random) ? 1 : -1;
    JssTime least = JSS_NEVER;
    int mate = JSS_NONE;

    set_free(lister, op);
    for (int at = 0; at < problem->op_count && jss_is_batched(problem, choice); at++) {
        const JssChoice *way = &problem->choices[current->choice[problem->order[at]]];
        JssTime distance =
            direction * (jss_span(current, way->op).start - jss_span(current, op).start);

        if (way->machine == problem->choices[choice].machine &&
            way->family == problem->choices[choice].family && distance > 0 && distance < least) {
            least = distance;
            mate = way->op;
        }
    }
    jss_work(editor->search->host, problem->op_count / 4);
    if (mate == JSS_NONE)
        return;
    lister->choices[op] = choice;
    lister->loads[op] = lister->loads[mate];
    set_key(editor, op, lister->keys[mate]);
}

/* `rival` is what op has waited for, or JSS_NONE. */
static void make_move(const JssListEditor *editor, int op, int rival, JssRandom *random)
{
    const JssProblem *problem = editor->search->problem;
    const JssTimetable *timetable = editor->current;
    JssLister *lister = editor->lister;

    if (jss_is_batched(problem, timetable->choice[op]) && jss_random_chance(random, LOAD_CHANCE)) {
        change_load(editor, op, random);
    } else if (jss_has(problem, JSS_HAS_SUM) && jss_random_chance(random, JOB_CHANCE)) {
        shift_job(editor, op, random);
    } else if (has_options(problem, timetable, op) && jss_random_chance(random, TRANSFER_CHANCE)) {
        transfer(editor, op, random);
    } else if (rival != JSS_NONE && jss_random_chance(random, OVERTAKING_CHANCE)) {
        if (jss_random_coin(random))
            set_key(editor, op, lister->keys[rival] - 1);
        else
            set_key(editor, rival, lister->keys[op] + 1);
    } else {
        lister->loads[op] = JSS_NONE;
        set_key(editor, op, lister->keys[op] + draw_shift(editor, random));
    }
    if (!jss_random_chance(random, RESTAFFING_CHANCE))
        return;

    JssTime from = jss_min(lister->keys[op], jss_span(timetable, op).start);
    JssTime until = jss_span(timetable, op).end + (JssTime)(RESTAFFED_REACH * editor->duration);

    for (const int32_t *other = problem->order; other < problem->order + problem->op_count; other++)
        if (lister->keys[*other] >= from && lister->keys[*other] <= until && *other != op)
            lister->teams[*other] = JSS_ANY_TEAM;
}

void jss_edit_toward(JssListEditor *editor, int last_op)
{
    JssSearch *search = editor->search;
    const JssProblem *problem = search->problem;
    JssRandom *random = &search->random;

    jss_list_like(editor->lister, editor->current);
    if (jss_random_chance(random, OFF_PATH_CHANCE)) {
        make_move(editor, problem->order[jss_random_below(random, problem->op_count)], JSS_NONE,
                  random);
        return;
    }
    if (editor->path_length == 0 || editor->draws_left-- == 0)
        trace_path(editor, last_op);

    int at = jss_random_below(random, editor->path_length);
    int op = editor->path[at];
    int rival = at + 1 < editor->path_length ? editor->path[at + 1] : JSS_NONE;

    make_move(editor, op,
              rival != JSS_NONE && problem->ops[rival].job != problem->ops[op].job ? rival
                                                                                   : JSS_NONE,
              random);
}

void jss_edit_op(JssListEditor *editor, int op, JssRandom *random)
{
    jss_list_like(editor->lister, editor->current);
    make_move(editor, op, JSS_NONE, random);
}
