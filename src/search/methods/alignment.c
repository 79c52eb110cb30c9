/*
 * From the last operation to the first, each is lifted and placed backwards. Those that cannot move
 * alone go together: a load, and steps that a max_wait or a blocking machine ties to each other.
 */
#include "search/methods/alignment.h"

#include "base/sort.h"
#include "search/moves/ledger.h"

#define MOST_ROUNDS 8
#define LARGEST_GROUP 128
#define GROUP_TRIES 6 /* each of which goes half as far as the one before */

const JssOption jss_align_option = {
    .name = "align",
    .type = JSS_OPTION_WORD,
    .standard = 0,
    .words = (const char *const[]){"early", "late", NULL},
    .meaning = "With late, steps start as late as they can without any job ending after both its "
               "due time less the buffer and the end that the search gave it.",
};

const JssOption jss_buffer_option = {
    .name = "buffer",
    .type = JSS_OPTION_LENGTH,
    .standard = 0,
    .least = 0,
    .most = 1e15,
    .meaning = "How long before its due time a job is to end under late alignment.",
};

typedef struct Aligner {
    JssPlacer *placer;
    JssLedger *ledger;
    JssTime *latest_ends; /* by job */
    int64_t *ranks;       /* by operation; the latest has the lowest */
    int count;
    int32_t group[LARGEST_GROUP];
    JssPlacement places[LARGEST_GROUP]; /* that they had */
} Aligner;

static void add_to_group(Aligner *aligner, int op)
{
    for (int i = 0; i < aligner->count; i++)
        if (aligner->group[i] == op)
            return;
    if (aligner->count < LARGEST_GROUP)
        aligner->group[aligner->count++] = op;
    jss_work(aligner->placer->host, 1 + aligner->count / 8);
}

static bool are_tied(const JssPlacer *placer, int before, int after)
{
    return placer->problem->terms[after].max_wait != JSS_NEVER ||
           placer->problem->machines[jss_placed_machine(placer, before)].blocking;
}

static void form_group(Aligner *aligner, int first, bool follows_ties)
{
    const JssPlacer *placer = aligner->placer;
    const JssProblem *problem = placer->problem;

    aligner->count = 0;
    add_to_group(aligner, first);
    for (int at = 0; at < aligner->count; at++) {
        int op = aligner->group[at];
        int machine = jss_placed_machine(placer, op);

        if (jss_is_batched(problem, placer->timetable.choice[op])) {
            JssRange load = jss_placed_turn(placer, machine, jss_placed_position(placer, op));

            for (int position = load.first; position < load.end; position++)
                add_to_group(aligner, jss_placed_at(placer, machine, position));
        }
        for (int i = 0; follows_ties && i < jss_in_count(problem, op); i++)
            if (jss_link_in(problem, op, i).is_route &&
                are_tied(placer, jss_link_in(problem, op, i).op, op))
                add_to_group(aligner, jss_link_in(problem, op, i).op);
    }
    jss_sort_by_key(placer->host, aligner->group, aligner->count, aligner->ranks);
}

static JssTime latest_end(const Aligner *aligner, int choice)
{
    const JssProblem *problem = aligner->placer->problem;

    return aligner->latest_ends[problem->ops[problem->choices[choice].op].job];
}

static bool are_mates(const Aligner *aligner, int a, int b)
{
    const JssProblem *problem = aligner->placer->problem;
    const JssPlacement *places = aligner->places;

    return jss_is_batched(problem, places[a].choice) &&
           problem->choices[places[a].choice].machine ==
               problem->choices[places[b].choice].machine &&
           places[a].span.start == places[b].span.start;
}

/* Places a lifted operation no sooner than it was, and at most `reach` later. Loads stay whole. */
static bool place_later(const Aligner *aligner, int index, JssTime reach)
{
    JssPlacer *placer = aligner->placer;
    const JssPlacement *old = &aligner->places[index];
    bool joins = index > 0 && are_mates(aligner, index - 1, index);
    JssPlacementQuery query = jss_placement_query(old->choice);

    query.goes_back = true;
    query.team = old->team;
    query.window = (JssSpan){old->span.start,
                             jss_min(latest_end(aligner, old->choice), old->span.end + reach)};
    for (int i = index + 1; i < aligner->count && are_mates(aligner, index, i); i++) {
        int choice = aligner->places[i].choice;

        query.window.end =
            jss_min(jss_min(query.window.end, placer->problem->terms[aligner->group[i]].deadline),
                    jss_min(latest_end(aligner, choice),
                            jss_job_needed(placer->problem, &placer->timetable, choice).time));
    }
    if (joins)
        query.window = jss_span(&placer->timetable, aligner->group[index - 1]);

    JssPlacement place = jss_find_place(placer, &query);

    if (place.obstacle != JSS_NO_OBSTACLE || (joins && !place.joins))
        return false;
    jss_place(placer, place);
    jss_ledger_touch(aligner->ledger, aligner->group[index]);
    return true;
}

/* Returns by how much the first has moved if that was in vain, 0 if it cannot, and -1 if it has. */
static JssTime move_group(Aligner *aligner, JssTime reach)
{
    JssPlacer *placer = aligner->placer;
    const int32_t *group = aligner->group;
    int lifted = 0;
    int placed = 0;
    bool has_moved = false;

    for (; lifted < aligner->count; lifted++) {
        jss_ledger_touch(aligner->ledger, group[lifted]);
        if (!jss_lift(placer, group[lifted], &aligner->places[lifted]))
            break;
    }
    for (; lifted == aligner->count && placed < lifted && place_later(aligner, placed, reach);
         placed++)
        has_moved |= jss_placed_start(placer, group[placed]) > aligner->places[placed].span.start;

    JssTime lead =
        placed == 0 ? 0 : jss_span(&placer->timetable, group[0]).end - aligner->places[0].span.end;
    bool keeps =
        jss_keep_if_harmless(aligner->ledger, placer, has_moved && placed == aligner->count,
                             aligner->places, lifted, placed);

    return keeps ? -1 : jss_max(0, lead);
}

static bool move_later(Aligner *aligner)
{
    JssTime lead = move_group(aligner, JSS_MAX_TIME);

    for (int i = 1; i < GROUP_TRIES && lead > 1; i++)
        lead = move_group(aligner, lead / 2);
    return lead < 0;
}

static bool align_op(Aligner *aligner, int op)
{
    form_group(aligner, op, true);

    int tied_count = aligner->count;

    if (move_later(aligner))
        return true;
    form_group(aligner, op, false);
    return aligner->count < tied_count && move_later(aligner);
}

/* The latest end at which the job adds no more to the value than now. */
static JssTime harmless_end(const JssSearch *search, const JssJob *job, JssValue term, JssTime due)
{
    const JssProblem *problem = search->problem;
    JssTime end = jss_end(search->schedule, job->last_op);

    if (job->due != JSS_NEVER)
        due = jss_min(due, jss_curve_latest_end(jss_job_curve(problem, job),
                                                jss_job_budget(problem, term, term,
                                                               jss_job_cost(problem, job, end))));
    return jss_max(end, due);
}

/* A job without a due time is wanted when the first of those is that wait for it. */
static JssTime *find_latest_ends(const JssSearch *search, const JssDocument *document)
{
    const JssProblem *problem = search->problem;
    JssTime *ends = JSS_NEW(search->host, JssTime, problem->job_count);
    JssTime *wanted = JSS_NEW(search->host, JssTime, problem->job_count);
    JssTime buffer = (JssTime)ceil(jss_option(search->settings, &jss_buffer_option));
    JssValue term = jss_timetable_job_term(problem, &search->schedule->timetable);

    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];
        int64_t due =
            jss_document_job(document, jss_op_row(document, problem, job->first_op)->job)->due_time;
        bool has_due = due != JSS_NULL && due <= JSS_MAX_TIME;

        ends[j] = harmless_end(search, job, term, has_due ? due - buffer : JSS_NO_TIME);
        wanted[j] = has_due ? JSS_NO_TIME : JSS_NEVER;
    }
    for (int at = problem->op_count - 1; at >= 0; at--)
        for (int op = problem->order[at], j = problem->ops[op].job, i = 0;
             i < jss_out_count(problem, op) && !problem->terms[op].leads; i++) {
            int after = problem->ops[jss_link_out(problem, op, i).op].job;

            if (after != j && ends[after] < wanted[j])
                ends[j] = harmless_end(search, &problem->jobs[j], term, wanted[j] = ends[after]);
        }
    jss_work(search->host,
             4 * (int64_t)problem->job_count + problem->op_count + problem->link_count);
    return ends;
}

static bool is_later(const void *context, int32_t a, int32_t b)
{
    const JssPlacer *placer = context;
    JssSpan first = jss_span(&placer->timetable, a);
    JssSpan second = jss_span(&placer->timetable, b);
    const JssChoice *x = &placer->problem->choices[placer->timetable.choice[a]];
    const JssChoice *y = &placer->problem->choices[placer->timetable.choice[b]];

    if (first.end != second.end || first.start != second.start)
        return first.end != second.end ? first.end > second.end : first.start > second.start;
    if (first.start == first.end)
        return false;

    /* A load is founded by its longest operation. */
    return x->machine != y->machine ? x->machine < y->machine : x->duration > y->duration;
}

const JssTimetable *jss_align_late(const JssSearch *search, const JssDocument *document)
{
    JssHost *host = search->host;
    JssProblem *problem = JSS_NEW(host, JssProblem, 1);
    Aligner *aligner = JSS_NEW(host, Aligner, 1);
    int count = search->problem->op_count;
    int32_t *ops = JSS_NEW(host, int32_t, count);
    bool has_moved = true;
    bool has_time = true;

    /* Due times may lie past the horizon. No cost rises on the way there, so none overflows. */
    *problem = *search->problem;
    problem->latest_floor = JSS_MAX_TIME;
    aligner->placer = jss_placer_create(host, problem);
    jss_placer_load(aligner->placer, &search->schedule->timetable);
    aligner->ledger = jss_ledger_create(aligner->placer);
    aligner->latest_ends = find_latest_ends(search, document);
    aligner->ranks = JSS_NEW(host, int64_t, count);
    for (int round = 0; round < MOST_ROUNDS && has_moved && has_time; round++) {
        for (int at = 0; at < count; at++)
            ops[at] = problem->order[count - 1 - at];
        jss_sort(host, ops, count, is_later, aligner->placer);
        for (int at = 0; at < count; at++)
            aligner->ranks[ops[at]] = at;
        has_moved = false;
        for (int at = 0; at < count && has_time; at++) {
            has_moved |= align_op(aligner, ops[at]);
            has_time = host->now(host) < search->settings->align_deadline;
        }
    }
    if (jss_has(problem, JSS_HAS_TEAMS))
        jss_delay_setups(aligner->placer);
    return jss_placer_finish(aligner->placer);
}
