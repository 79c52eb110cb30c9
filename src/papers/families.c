/*
 * The hybrid of Narahari and Srigopal (1996, section 3), for identical parallel machines: annealing
 * over the order of the families. Each family in turn goes to the machines that are ready first,
 * as many as is cheapest, and its jobs are ordered by a small Lagrangian relaxation. A family is
 * never split in time, so this bounds nothing.
 */
#include "base/sort.h"
#include "lagrange/relaxation.h"
#include "papers/methods.h"
#include "search/construct/builder.h"

#define MOST_CELLS 256 /* in a family's relaxation */
#define FALL 30        /* the first temperature over the last */

static const JssOption rounds_option = {
    .name = "lr_rounds",
    .type = JSS_OPTION_INTEGER,
    .standard = 12,
    .least = 1,
    .most = 1e6,
    .meaning = "Subgradient rounds for a family on a number of machines.",
};
static const JssOption heat_option = {
    .name = "heat",
    .type = JSS_OPTION_NUMBER,
    .standard = 0.03,
    .least = 0,
    .most = 100,
    .meaning = "The first temperature, as a share of the value. It falls to a thirtieth of that.",
};

/* A machine's state, for the machine of that index among any operation's choices. */
typedef struct Line {
    JssTime free;
    int32_t choice;
} Line;

typedef struct Planner {
    JssSearch *search;
    const JssProblem *problem;
    int line_count;
    int rounds;
    int family_count;
    JssRange *families; /* in jobs */
    int32_t *jobs;
    Line *lines;
    Line *trial_lines;
    int32_t *by_readiness; /* lines */
    int64_t *readiness;    /* by line: when it could begin the family */
    int32_t *listed;       /* the family's jobs by relaxed start */
    int64_t *starts;       /* by job */
    int32_t *trial;        /* the family's choices, in order */
    int32_t *plan;         /* all choices, in order */
} Planner;

/* List scheduling on the `used` lines that are ready first. Returns the cost. */
static JssValue list_jobs(const Planner *planner, int count, int used)
{
    const JssProblem *problem = planner->problem;
    JssValue cost = 0;

    memcpy(planner->trial_lines, planner->lines, (size_t)planner->line_count * sizeof(Line));
    for (int i = 0; i < count; i++) {
        int job = planner->listed[i];
        Line best = {JSS_NEVER, JSS_NONE};

        for (int k = 0; k < used; k++) {
            const Line *line = &planner->trial_lines[planner->by_readiness[k]];
            int c = problem->ops[job].first_choice + planner->by_readiness[k];
            JssTime setup = jss_setup(problem, line->choice, c).duration;
            JssTime end =
                jss_fit(planner->search->host, problem, c, line->free, setup, JSS_NO_TIME).end;

            if (end < best.free)
                best = (Line){end, c};
        }

        Line *line = &planner->trial_lines[best.choice - problem->ops[job].first_choice];

        cost += jss_setup(problem, line->choice, best.choice).cost +
                jss_job_cost(problem, &problem->jobs[job], best.free);
        *line = best;
        planner->trial[i] = best.choice;
        jss_work(planner->search->host, 2 * (int64_t)used);
    }
    return cost;
}

/* One family's relaxation: cells from the first line's readiness on. */
typedef struct Cells {
    JssTime origin;
    JssTime step;
    int count;
    double prices[MOST_CELLS];
    double sums[MOST_CELLS + 1];
    int excess[MOST_CELLS];
} Cells;

/* Gives the job its cheapest start, takes its cells, and returns the cost. */
static double place_job(const Planner *planner, Cells *cells, int job)
{
    const JssProblem *problem = planner->problem;
    const JssChoice *choice =
        &problem->choices[problem->ops[job].first_choice + planner->by_readiness[0]];
    int length = jss_clamp((choice->duration + cells->step / 2) / cells->step, 0, cells->count);
    int first =
        jss_clamp((choice->earliest - cells->origin) / cells->step, 0, cells->count - length);
    double least = INFINITY;

    for (int start = first; start + length <= cells->count; start++) {
        JssTime end =
            jss_min(cells->origin + start * cells->step + choice->duration, problem->horizon);
        double cost = (double)jss_job_cost(problem, &problem->jobs[job], end);

        if (cost >= least)
            break;
        cost += cells->sums[start + length] - cells->sums[start];
        if (cost < least) {
            least = cost;
            planner->starts[job] = start;
        }
    }
    for (int cell = 0; cell < length; cell++)
        cells->excess[planner->starts[job] + cell]++;
    jss_work(planner->search->host, cells->count / 2 + 2);
    return least;
}

/* Solves the relaxation at the prices, and steps toward `target`. False if nothing can move. */
static bool relax(const Planner *planner, Cells *cells, int count, int used, double target,
                  double factor)
{
    double value = 0;
    double length = 0;

    for (int cell = 0, open = 0; cell < cells->count; cell++) {
        while (open < used && planner->readiness[planner->by_readiness[open]] <=
                                  cells->origin + cell * cells->step)
            open++;
        cells->excess[cell] = -open;
        cells->sums[cell + 1] = cells->sums[cell] + cells->prices[cell];
        value -= open * cells->prices[cell];
    }
    for (int i = 0; i < count; i++)
        value += place_job(planner, cells, planner->listed[i]);
    for (int cell = 0; cell < cells->count; cell++)
        if (cells->excess[cell] > 0 || cells->prices[cell] > 0)
            length += (double)cells->excess[cell] * cells->excess[cell];
    if (length == 0 || value > target - 1)
        return false;
    for (int cell = 0; cell < cells->count; cell++)
        cells->prices[cell] =
            fmax(0, cells->prices[cell] + factor * (target - value) / length * cells->excess[cell]);
    return true;
}

/* Tries the family on `used` lines. If that beats *best, it goes into plan. */
static void try_lines(const Planner *planner, JssRange family, int used, int32_t *plan,
                      JssValue *best)
{
    const JssProblem *problem = planner->problem;
    int count = family.end - family.first;
    Cells cells = {.origin = planner->readiness[planner->by_readiness[0]]};
    JssTime release = cells.origin;
    JssTime work = 1;
    JssValue least = JSS_NO_VALUE;
    JssValue setup_costs = 0;

    memcpy(planner->listed, planner->jobs + family.first, (size_t)count * sizeof(int32_t));
    for (int i = 0; i < count; i++) {
        const JssChoice *choice = &problem->choices[problem->ops[planner->listed[i]].first_choice +
                                                    planner->by_readiness[0]];

        work += choice->duration;
        release = jss_max(release, choice->earliest);
    }
    for (int k = 0; k < used; k++)
        setup_costs +=
            jss_setup(problem, planner->lines[planner->by_readiness[k]].choice,
                      problem->ops[planner->listed[0]].first_choice + planner->by_readiness[k])
                .cost;
    cells.step = (release - cells.origin + work + MOST_CELLS - 1) / MOST_CELLS;
    cells.count = (int)((release - cells.origin + work + cells.step - 1) / cells.step);
    for (int round = 0; round <= planner->rounds && (used == 1 || setup_costs < *best); round++) {
        JssValue cost = list_jobs(planner, count, used);

        least = jss_min(least, cost);
        if (cost < *best) {
            *best = cost;
            memcpy(plan, planner->trial, (size_t)count * sizeof *plan);
        }
        if (!jss_search_goes_on(planner->search) ||
            !relax(planner, &cells, count, used, (double)(least - setup_costs),
                   2.0 / (2 + round / 2.0)))
            break;
        jss_sort_by_key(planner->search->host, planner->listed, count, planner->starts);
    }
}

/* Returns its cost. */
static JssValue place_family(const Planner *planner, JssRange family, int32_t *plan)
{
    const JssProblem *problem = planner->problem;
    int first_choice = problem->ops[planner->jobs[family.first]].first_choice;
    JssValue best = JSS_NO_VALUE;

    for (int k = 0; k < planner->line_count; k++) {
        planner->readiness[k] =
            planner->lines[k].free +
            jss_setup(problem, planner->lines[k].choice, first_choice + k).duration;
        planner->by_readiness[k] = k;
    }
    jss_sort_by_key(planner->search->host, planner->by_readiness, planner->line_count,
                    planner->readiness);
    for (int used = 1; used <= planner->line_count && used <= family.end - family.first &&
                       (used == 1 || jss_search_goes_on(planner->search));
         used++)
        try_lines(planner, family, used, plan, &best);
    for (int i = 0; i < family.end - family.first; i++) {
        JssBuilder *builder = planner->search->builder;
        const JssChoice *choice = &problem->choices[plan[i]];

        jss_builder_place(builder, plan[i]);
        planner->lines[plan[i] - problem->ops[choice->op].first_choice] =
            (Line){jss_span(&builder->placer->timetable, choice->op).end, plan[i]};
    }
    return best;
}

static JssValue place_families(const Planner *planner, const int32_t *order)
{
    JssSearch *search = planner->search;
    JssValue cost = 0;

    jss_builder_reset(search->builder, NULL);
    for (int k = 0; k < planner->line_count; k++) {
        const JssMachine *machine =
            &planner->problem->machines[planner->problem->choices[k].machine];

        planner->lines[k] = (Line){machine->free_from, machine->initial};
    }
    for (int i = 0; i < planner->family_count; i++)
        cost += place_family(planner, planner->families[order[i]], planner->plan);
    jss_builder_load(search);
    JSS_ASSERT(cost == jss_schedule_value(search->schedule));
    jss_search_offer(search, &search->schedule->timetable);
    return jss_schedule_value(search->schedule);
}

/* Each family's jobs begin in the order of their due times. */
static Planner create_planner(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    int count = problem->job_count;
    int lines = problem->ops[0].end_choice;
    Planner planner = {.search = search,
                       .problem = problem,
                       .line_count = lines,
                       .rounds = (int)jss_option(search->settings, &rounds_option)};

    planner.families = JSS_NEW(host, JssRange, count);
    planner.jobs = jss_identity(host, count);
    planner.lines = JSS_NEW(host, Line, lines);
    planner.trial_lines = JSS_NEW(host, Line, lines);
    planner.by_readiness = JSS_NEW(host, int32_t, lines);
    planner.readiness = JSS_NEW(host, int64_t, lines);
    planner.listed = JSS_NEW(host, int32_t, count);
    planner.starts = JSS_NEW(host, int64_t, count);
    planner.trial = JSS_NEW(host, int32_t, count);
    planner.plan = JSS_NEW(host, int32_t, count);
    for (int j = 0; j < count; j++)
        planner.starts[j] = problem->jobs[j].due;
    jss_sort_by_key(host, planner.jobs, count, planner.starts);
    for (int j = 0; j < count; j++)
        planner.starts[j] = problem->choices[problem->ops[j].first_choice].family;
    jss_sort_by_key(host, planner.jobs, count, planner.starts);
    for (int i = 0; i < count; i++) {
        if (i == 0 || planner.starts[planner.jobs[i]] != planner.starts[planner.jobs[i - 1]])
            planner.families[planner.family_count++].first = i;
        planner.families[planner.family_count - 1].end = i + 1;
    }
    return planner;
}

static void move_item(int32_t *items, int from, int to)
{
    int32_t item = items[from];

    for (int direction = from < to ? 1 : -1; from != to; from += direction)
        items[from] = items[from + direction];
    items[to] = item;
}

static void run(JssSearch *search)
{
    JssRandom *random = &search->random;

    jss_builder_open(search);

    Planner planner = create_planner(search);
    int32_t *order = jss_identity(search->host, planner.family_count);
    JssValue value = place_families(&planner, order);

    while (planner.family_count > 1 && jss_search_step(search)) {
        double temperature = jss_option(search->settings, &heat_option) *
                             (double)search->best.value * pow(FALL, -jss_search_progress(search));
        int from = jss_random_below(random, planner.family_count);
        int to =
            (from + jss_random_between(random, 1, planner.family_count - 1)) % planner.family_count;

        move_item(order, from, to);

        JssValue found = place_families(&planner, order);

        if ((double)(found - value) <= -temperature * log(1 - jss_random_share(random)))
            value = found;
        else
            move_item(order, to, from);
    }
}

static const char *obstacle(const JssProblem *problem)
{
    int lines = problem->op_count > 0 ? problem->ops[0].end_choice : 1;

    for (int c = 0; c < problem->choice_count && !jss_has(problem, JSS_HAS_ROUTES); c++) {
        const JssChoice *choice = &problem->choices[c];
        const JssOp *op = &problem->ops[choice->op];

        if (op->end_choice - op->first_choice != lines ||
            choice->machine != problem->choices[c % lines].machine ||
            choice->duration != problem->choices[op->first_choice].duration)
            return "machines that are not identical";
    }
    return NULL;
}

const JssMethod jss_sa_families_method = {
    .name = "sa_families",
    .summary = "Anneals the order of families, and places each by Lagrangian relaxation.",
    .accepts = "sums over jobs of one step on identical machines, without real routings, needs, "
               "batches, blocking, downtimes or precedences",
    .options = (const JssOption *const[]){&rounds_option, &heat_option, NULL},
    .features = JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_ROUTES | JSS_HAS_BLOCKING |
                                JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES),
    .obstacle = obstacle,
    .run = run,
};
