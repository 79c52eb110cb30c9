/*
 * The hybrid of Narahari and Srigopal (1996, section 3), for identical parallel machines: annealing
 * over the order of the families. Each family in turn goes to the machines that are ready first,
 * as many as is cheapest, and its jobs are ordered by a small Lagrangian relaxation. A family is
 * never split in time, so this bounds nothing.
 */
#include "base/sort.h"
#include "lagrange/lr.h"
#include "lagrange/relaxation.h"
#include "search/construct/builder.h"

#define MOST_CELLS 256

static const JssOption rounds_option = {"lr_rounds",
                                        JSS_OPTION_INTEGER,
                                        12,
                                        1,
                                        1e6,
                                        NULL,
                                        "Subgradient rounds for a family on a number of machines."};
static const JssOption heat_option = {
    "heat",
    JSS_OPTION_NUMBER,
    0.03,
    0,
    100,
    NULL,
    "The first temperature, as a share of the value. It falls to a thirtieth of that."};

/* A machine's state, for the machine of that index among any operation's choices. */
typedef struct Line {
    JssTime free;
    int32_t choice;
} Line;

typedef struct Placer {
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
} Placer;

/* List scheduling on the `used` lines that are ready first. Returns the cost. */
static JssValue list_jobs(const Placer *placer, int count, int used)
{
    const JssProblem *problem = placer->problem;
    JssValue cost = 0;

    memcpy(placer->trial_lines, placer->lines, (size_t)placer->line_count * sizeof(Line));
    for (int i = 0; i < count; i++) {
        int job = placer->listed[i];
        Line best = {JSS_NEVER, JSS_NONE};

        for (int k = 0; k < used; k++) {
            const Line *line = &placer->trial_lines[placer->by_readiness[k]];
            int c = problem->ops[job].first_choice + placer->by_readiness[k];
            JssTime end = jss_fit(placer->search->host, problem, c, line->free,
                                  jss_setup(problem, line->choice, c).duration, -JSS_NEVER)
                              .end;

            if (end < best.free)
                best = (Line){end, c};
        }

        Line *line = &placer->trial_lines[best.choice - problem->ops[job].first_choice];

        cost += jss_setup(problem, line->choice, best.choice).cost +
                jss_job_cost(problem, &problem->jobs[job], best.free);
        *line = best;
        placer->trial[i] = best.choice;
        jss_work(placer->search->host, 2 * (int64_t)used);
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
static double place_job(const Placer *placer, Cells *cells, int job)
{
    const JssProblem *problem = placer->problem;
    const JssChoice *choice =
        &problem->choices[problem->ops[job].first_choice + placer->by_readiness[0]];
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
            placer->starts[job] = start;
        }
    }
    for (int cell = 0; cell < length; cell++)
        cells->excess[placer->starts[job] + cell]++;
    jss_work(placer->search->host, cells->count / 2 + 2);
    return least;
}

/* Solves the relaxation at the prices, and steps toward `target`. False if nothing can move. */
static bool relax(const Placer *placer, Cells *cells, int count, int used, double target,
                  double factor)
{
    double value = 0;
    double length = 0;

    for (int cell = 0, open = 0; cell < cells->count; cell++) {
        while (open < used &&
               placer->readiness[placer->by_readiness[open]] <= cells->origin + cell * cells->step)
            open++;
        cells->excess[cell] = -open;
        cells->sums[cell + 1] = cells->sums[cell] + cells->prices[cell];
        value -= open * cells->prices[cell];
    }
    for (int i = 0; i < count; i++)
        value += place_job(placer, cells, placer->listed[i]);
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
static void try_lines(const Placer *placer, JssRange family, int used, int32_t *plan,
                      JssValue *best)
{
    const JssProblem *problem = placer->problem;
    int count = family.end - family.first;
    Cells cells = {.origin = placer->readiness[placer->by_readiness[0]]};
    JssTime release = cells.origin;
    JssTime work = 1;
    JssValue least = JSS_NO_VALUE;
    JssValue setup_costs = 0;

    memcpy(placer->listed, placer->jobs + family.first, (size_t)count * sizeof(int32_t));
    for (int i = 0; i < count; i++) {
        const JssChoice *choice =
            &problem
                 ->choices[problem->ops[placer->listed[i]].first_choice + placer->by_readiness[0]];

        work += choice->duration;
        release = jss_max(release, choice->earliest);
    }
    for (int k = 0; k < used; k++)
        setup_costs +=
            jss_setup(problem, placer->lines[placer->by_readiness[k]].choice,
                      problem->ops[placer->listed[0]].first_choice + placer->by_readiness[k])
                .cost;
    cells.step = (release - cells.origin + work + MOST_CELLS - 1) / MOST_CELLS;
    cells.count = (int)((release - cells.origin + work + cells.step - 1) / cells.step);
    for (int round = 0; round <= placer->rounds && (used == 1 || setup_costs < *best); round++) {
        JssValue cost = list_jobs(placer, count, used);

        least = jss_min(least, cost);
        if (cost < *best) {
            *best = cost;
            memcpy(plan, placer->trial, (size_t)count * sizeof *plan);
        }
        if (!jss_search_goes_on(placer->search) ||
            !relax(placer, &cells, count, used, (double)(least - setup_costs),
                   2.0 / (2 + round / 2.0)))
            break;
        jss_sort_by_key(placer->search->host, placer->listed, count, placer->starts);
    }
}

static void place_family(const Placer *placer, JssRange family, int32_t *plan)
{
    const JssProblem *problem = placer->problem;
    int first_choice = problem->ops[placer->jobs[family.first]].first_choice;
    JssValue best = JSS_NO_VALUE;

    for (int k = 0; k < placer->line_count; k++) {
        placer->readiness[k] =
            placer->lines[k].free +
            jss_setup(problem, placer->lines[k].choice, first_choice + k).duration;
        placer->by_readiness[k] = k;
    }
    jss_sort_by_key(placer->search->host, placer->by_readiness, placer->line_count,
                    placer->readiness);
    for (int used = 1; used <= placer->line_count && used <= family.end - family.first &&
                       (used == 1 || jss_search_goes_on(placer->search));
         used++)
        try_lines(placer, family, used, plan, &best);
    for (int i = 0; i < family.end - family.first; i++) {
        JssBuilder *builder = placer->search->builder;
        const JssChoice *choice = &problem->choices[plan[i]];

        jss_builder_place(builder, plan[i]);
        placer->lines[plan[i] - problem->ops[choice->op].first_choice] =
            (Line){builder->ends[choice->op], plan[i]};
    }
}

static JssValue place_families(const Placer *placer, const int32_t *order)
{
    JssSearch *search = placer->search;

    jss_builder_reset(search->builder, NULL);
    for (int k = 0; k < placer->line_count; k++) {
        const JssMachine *machine = &placer->problem->machines[placer->problem->choices[k].machine];

        placer->lines[k] = (Line){machine->free_from, machine->initial};
    }
    for (int i = 0; i < placer->family_count; i++)
        place_family(placer, placer->families[order[i]], placer->plan);
    jss_builder_load(search);
    jss_search_offer(search, &search->schedule->timetable);
    return jss_schedule_value(search->schedule);
}

/* Each family's jobs begin in the order of their due times. */
static Placer create_placer(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    int count = problem->job_count;
    int lines = problem->ops[0].end_choice;
    Placer placer = {.search = search,
                     .problem = problem,
                     .line_count = lines,
                     .rounds = (int)jss_option(search->settings, &rounds_option)};

    placer.families = JSS_NEW(host, JssRange, count);
    placer.jobs = jss_identity(host, count);
    placer.lines = JSS_NEW(host, Line, lines);
    placer.trial_lines = JSS_NEW(host, Line, lines);
    placer.by_readiness = JSS_NEW(host, int32_t, lines);
    placer.readiness = JSS_NEW(host, int64_t, lines);
    placer.listed = JSS_NEW(host, int32_t, count);
    placer.starts = JSS_NEW(host, int64_t, count);
    placer.trial = JSS_NEW(host, int32_t, count);
    placer.plan = JSS_NEW(host, int32_t, count);
    for (int j = 0; j < count; j++)
        placer.starts[j] = problem->jobs[j].due;
    jss_sort_by_key(host, placer.jobs, count, placer.starts);
    for (int j = 0; j < count; j++)
        placer.starts[j] = problem->choices[problem->ops[j].first_choice].family;
    jss_sort_by_key(host, placer.jobs, count, placer.starts);
    for (int i = 0; i < count; i++) {
        if (i == 0 || placer.starts[placer.jobs[i]] != placer.starts[placer.jobs[i - 1]])
            placer.families[placer.family_count++].first = i;
        placer.families[placer.family_count - 1].end = i + 1;
    }
    return placer;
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

    Placer placer = create_placer(search);
    int32_t *order = jss_identity(search->host, placer.family_count);
    JssValue value = place_families(&placer, order);

    while (placer.family_count > 1 && jss_search_step(search)) {
        double temperature = jss_option(search->settings, &heat_option) *
                             (double)search->best.value * pow(30, -jss_search_progress(search));
        int from = jss_random_below(random, placer.family_count);
        int to =
            (from + jss_random_between(random, 1, placer.family_count - 1)) % placer.family_count;

        move_item(order, from, to);

        JssValue found = place_families(&placer, order);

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
    .accepts = "sums over jobs of one step on identical machines, without blocking, downtimes or "
               "precedences",
    .options = (const JssOption *const[]){&rounds_option, &heat_option, NULL},
    .features = JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_ROUTES | JSS_HAS_BLOCKING |
                                JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES),
    .obstacle = obstacle,
    .run = run,
};
