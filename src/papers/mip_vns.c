/*
 * The MIP-based variable neighbourhood search of Lange (2019, sections 5.2 and 5.3). Each step
 * frees a part of the schedule and has GLPK look for a better one there.
 */
#include "base/sort.h"
#include "mip/engine.h"
#include "mip/formulation.h"
#include "mip/mip.h"
#include "papers/methods.h"
#include "search/construct/dispatch.h"
#include "search/moves/insertion.h"

/* The thesis gives 10 s of 1,800 to a neighbourhood at first, and 300 s at most. */
#define FIRST_SHARE (10.0 / 1800)
#define LARGEST_SHARE (300.0 / 1800)

#define CONSTRUCTION_SHARE 0.25 /* of the budget */
#define CORRIDOR 3 /* jif loosens the operations this many positions from a freed one */

typedef enum Kind {
    JI,
    JIF,
    LPC,
    LBR,
    RINS,
    MF
} Kind;

typedef struct Step {
    Kind kind;
    int size; /* jobs, positions or interchanges */
} Step;

static const char *const step_words[] = {"all",  "ji1",  "ji2",   "jif2",  "lpc3", "lpc5", "ji3",
                                         "jif1", "lbr5", "lbr10", "lbr15", "rins", "mf",   NULL};

/* In the order of those words, after the first. The first five are the thesis's sequence. */
static const Step steps[] = {{JI, 1},  {JI, 2},  {JIF, 2},  {LPC, 3},  {LPC, 5},  {JI, 3},
                             {JIF, 1}, {LBR, 5}, {LBR, 10}, {LBR, 15}, {RINS, 0}, {MF, 0}};

static const JssOption neighbourhood_option = {
    .name = "neighbourhood",
    .type = JSS_OPTION_WORD,
    .standard = 0,
    .words = step_words,
    .meaning = "all is ji1, ji2, jif2, lpc3 and lpc5 in turn. The others are job insertion, that "
               "with flexibility, local position changes, local branching, relaxation induced "
               "search and machine fixing, each on its own.",
};
static const JssOption neighbours_option = {
    .name = "neighbours",
    .type = JSS_OPTION_INTEGER,
    .standard = 10,
    .least = 1,
    .most = 1e6,
    .meaning = "The most programs solved in a neighbourhood before the next is tried.",
};
static const JssOption constructions_option = {
    .name = "constructions",
    .type = JSS_OPTION_INTEGER,
    .standard = 3,
    .least = 1,
    .most = 1000,
    .meaning = "It starts from the best of this many sequential job insertions.",
};

typedef struct Walker {
    JssSearch *search;
    JssSchedule *current;
    JssTimetable found;
    JssValue grain;
    bool *is_free;
    bool *is_loose;
    JssFormulation *formulation;
    bool is_improved;
} Walker;

/*
 * GLPK's solutions are timed in the working schedule, as the program still refers to the current.
 */
static bool take_solution(void *state, const double *values)
{
    Walker *walker = state;
    JssSchedule *trial = walker->search->schedule;

    jss_decode(walker->formulation, values, &trial->timetable);
    if (jss_schedule_load(trial, &trial->timetable, NULL) &&
        jss_schedule_value(trial) < walker->found.value) {
        jss_timetable_copy(trial->problem, &walker->found, &trial->timetable);
        walker->is_improved = true;
    }
    return true;
}

/* The pair's literal, turned so that it is true in the current schedule. */
static JssBinary as_now(const Walker *walker, const JssPair *pair)
{
    const JssChoice *choices = walker->search->problem->choices;
    const int32_t *positions = walker->current->timetable.position;

    return positions[choices[pair->first].op] < positions[choices[pair->second].op]
               ? pair->literal
               : JSS_NOT(pair->literal);
}

/*
 * An operation moves one position for each other that it overtakes, and back for each that
 * overtakes it.
 */
static void limit_position_changes(const Walker *walker, int most)
{
    const JssFormulation *formulation = walker->formulation;
    const JssProblem *problem = formulation->problem;

    for (int op = 0; op < problem->op_count; op++) {
        int choice = walker->current->timetable.choice[op];

        for (const JssPair *pair = formulation->pairs;
             pair < formulation->pairs + formulation->pair_count; pair++)
            if (pair->first == choice || pair->second == choice)
                jss_add_literal(
                    formulation->program, JSS_NOT(as_now(walker, pair)),
                    (as_now(walker, pair) == pair->literal) == (pair->first == choice) ? 1 : -1);
        jss_end_row(formulation->program, -most, most);
        jss_work(walker->search->host, formulation->pair_count / 4);
    }
}

static void limit_interchanges(const Walker *walker, int most)
{
    const JssFormulation *formulation = walker->formulation;

    for (const JssPair *pair = formulation->pairs;
         pair < formulation->pairs + formulation->pair_count; pair++)
        jss_add_literal(formulation->program, JSS_NOT(as_now(walker, pair)), 1);
    jss_end_row(formulation->program, -INFINITY, most);
}

/* RINS: fixes the orders on which the LP's solution agrees with the current schedule. */
static bool fix_agreements(void *state, const double *values)
{
    const Walker *walker = state;
    const JssFormulation *formulation = walker->formulation;

    for (const JssPair *pair = formulation->pairs;
         pair < formulation->pairs + formulation->pair_count; pair++) {
        JssVariable *column = &formulation->program->columns[pair->literal / 2];

        if (jss_literal_value(values, as_now(walker, pair)) > 1 - 1e-6)
            column->low = column->high = as_now(walker, pair) == pair->literal;
    }
    return true;
}

static void free_job(const Walker *walker, int job, int corridor)
{
    const JssSchedule *current = walker->current;

    for (int op = current->problem->jobs[job].first_op; op <= current->problem->jobs[job].last_op;
         op++) {
        walker->is_free[op] = true;
        for (int offset = -corridor; offset <= corridor; offset++)
            walker->is_loose[jss_queue_at(current, current->nodes[op].machine,
                                          current->timetable.position[op] + offset)] = true;
    }
}

static void free_nothing(const Walker *walker)
{
    size_t count = (size_t)walker->search->problem->op_count;

    memset(walker->is_free, 0, count);
    memset(walker->is_loose, 0, count);
}

static JssFreedom freedom_of(const Walker *walker, Step step)
{
    const JssProblem *problem = walker->search->problem;
    const int radii[] = {[LPC] = 2 * step.size,
                         [LBR] = step.size + 1,
                         [RINS] = problem->op_count,
                         [MF] = problem->op_count};
    int some_machine =
        walker->current->nodes[jss_random_below(&walker->search->random, problem->op_count)]
            .machine;

    return (JssFreedom){walker->current, walker->is_free, walker->is_loose, radii[step.kind],
                        step.kind == MF ? some_machine : JSS_NONE};
}

/*
 * Solves one program for a better current schedule. Returns its size, even if that kept it from
 * being built.
 */
static double solve_step(Walker *walker, Step step)
{
    JssSearch *search = walker->search;
    JssMark mark = jss_mark(search->host);
    JssFreedom freedom = freedom_of(walker, step);
    JssValue limit = jss_schedule_value(walker->current) - walker->grain;
    double size = jss_formulation_size(search->host, search->problem, &jss_precedence_variables,
                                       limit, &freedom);

    walker->is_improved = false;
    if (size > JSS_MAX_COEFFICIENTS || !jss_search_step(search))
        return size;
    walker->found.value = limit + 1;
    walker->formulation =
        jss_formulate(search->host, search->problem, &jss_precedence_variables, limit, &freedom);
    if (step.kind == LPC)
        limit_position_changes(walker, step.size);
    else if (step.kind == LBR)
        limit_interchanges(walker, step.size);
    else if (step.kind == RINS)
        jss_run_engine(search, (JssEngineCall){walker->formulation->program, true, fix_agreements,
                                               NULL, walker});
    jss_cut_off(walker->formulation, limit);
    jss_run_engine(
        search, (JssEngineCall){walker->formulation->program, false, take_solution, NULL, walker});
    if (walker->is_improved)
        jss_schedule_reload(walker->current, &walker->found, NULL);
    jss_free_since(search->host, mark);
    return size;
}

/*
 * Each job in turn goes to the ends of its queues, and from there to the best place that GLPK
 * finds.
 */
static bool insert_jobs(Walker *walker, const int32_t *jobs)
{
    JssSearch *search = walker->search;
    const JssProblem *problem = search->problem;
    JssSchedule *current = walker->current;

    for (int job = 0; job < problem->job_count && jss_search_goes_on(search); job++)
        if (jss_can_reinsert(problem, job))
            jss_remove_job(current, job);
    for (int i = 0; i < problem->job_count; i++) {
        if (!jss_search_goes_on(search))
            return false;
        if (!jss_can_reinsert(problem, jobs[i]))
            continue;
        for (int op = problem->jobs[jobs[i]].first_op; op <= problem->jobs[jobs[i]].last_op; op++)
            jss_schedule_move(current, op, current->timetable.choice[op],
                              current->queue_lengths[current->nodes[op].machine]);
        if (!jss_schedule_retime(current))
            return false;

        JssBudget budget = jss_search_narrow(search, fmin(0.9, 3.0 / (problem->job_count - i + 2)));

        free_nothing(walker);
        free_job(walker, jobs[i], 0);
        solve_step(walker, steps[0]);
        jss_search_widen(search, budget);
    }
    return true;
}

/* Jobs are numbered in an order that keeps the precedences, so with those it is not shuffled. */
static void construct(Walker *walker)
{
    JssSearch *search = walker->search;
    int count = (int)jss_option(search->settings, &constructions_option);
    int32_t *jobs = jss_identity(search->host, search->problem->job_count);
    JssBudget budget = jss_search_narrow(search, CONSTRUCTION_SHARE);

    for (int i = 0; i < count && jss_search_goes_on(search); i++) {
        if (!jss_has(search->problem, JSS_HAS_PRECEDENCES))
            jss_random_shuffle(&search->random, jobs, search->problem->job_count);
        if (insert_jobs(walker, jobs))
            jss_search_offer(search, &walker->current->timetable);
        jss_schedule_reload(walker->current, &search->best, NULL);
    }
    jss_search_widen(search, budget);
}

/* Tries neighbours until one is better, within a share of the whole budget. */
static bool examine(Walker *walker, Step step, double share)
{
    JssSearch *search = walker->search;
    bool is_drawn = step.kind == JI || step.kind == JIF || step.kind == MF;
    int count = is_drawn ? (int)jss_option(search->settings, &neighbours_option) : 1;
    JssBudget budget =
        jss_search_narrow(search, fmin(1, share / fmax(1e-9, 1 - jss_search_progress(search))));

    walker->is_improved = false;
    for (int i = 0; i < count && !walker->is_improved && jss_search_goes_on(search); i++) {
        free_nothing(walker);
        for (int k = 0; k < step.size && (step.kind == JI || step.kind == JIF); k++)
            free_job(walker, jss_random_below(&search->random, search->problem->job_count),
                     step.kind == JIF ? CORRIDOR : 0);
        if (solve_step(walker, step) > JSS_MAX_COEFFICIENTS)
            break;
    }
    jss_search_widen(search, budget);
    return walker->is_improved;
}

static void refuse_if_too_large(Walker *walker, Step step)
{
    JssSearch *search = walker->search;
    JssFreedom freedom = freedom_of(walker, step);

    if (search->settings->worker == 0 && search->bound < search->best.value)
        jss_require_tractable(search, jss_formulation_size(search->host, search->problem,
                                                           &jss_precedence_variables,
                                                           search->best.value, &freedom));
}

static void run(JssSearch *search)
{
    if (!jss_dispatch_start(search, 0))
        return;

    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    int word = (int)jss_option(search->settings, &neighbourhood_option);
    JssRange range = word == 0 ? (JssRange){0, 5} : (JssRange){word - 1, word};
    Walker walker = {.search = search,
                     .current = jss_schedule_create(host, problem),
                     .grain = jss_value_grain(host, problem)};
    double share = FIRST_SHARE;

    walker.found = jss_timetable_create(host, problem);
    walker.is_free = JSS_NEW(host, bool, problem->op_count);
    walker.is_loose = JSS_NEW(host, bool, problem->op_count + 1) + 1;
    jss_schedule_reload(walker.current, &search->best, NULL);
    refuse_if_too_large(&walker, steps[range.first]);
    if (!search->is_warm)
        construct(&walker);
    for (int next = range.first; jss_search_step(search);) {
        if (examine(&walker, steps[next], share)) {
            jss_search_offer(search, &walker.current->timetable);
            next = range.first;
        } else if (++next == range.end) {
            next = range.first;
            share = fmin(2 * share, LARGEST_SHARE);
        }
    }
}

const JssMethod jss_mip_vns_method = {
    .name = "mip_vns",
    .summary = "Variable neighbourhood search whose steps are small mixed-integer programs.",
    .accepts = JSS_CLASSIC_PROBLEMS ", up to a program of 1,000,000 coefficients for a step",
    .options = (const JssOption *const[]){&neighbourhood_option, &neighbours_option,
                                          &constructions_option, NULL},
    .features = JSS_CLASSIC_FEATURES,
    .run = run,
};
