/* Units and windows, the size of a program, and the way back from a solution. */
#include "base/sort.h"
#include "mip/constraints.h"

/* Times and costs stay below this, so that GLPK's absolute tolerances mean the same in any shop. */
#define LARGEST_NUMBER 1e4
#define RELATIVE_ERROR 1e-7

static JssTime divide_cells(JssHost *host, const JssRows *rows, size_t offset, JssTime step)
{
    for (int row = 0; row < rows->count; row++) {
        step = jss_common_divisor(jss_row(rows, row)[offset / sizeof(int64_t)], step);
        jss_work(host, 4);
    }
    return step;
}

static JssTime divide_moment(const JssProblem *problem, JssTime time, JssTime step)
{
    time -= problem->earliest_start;
    return time > JSS_MAX_TIME ? step : jss_common_divisor(time < 0 ? -time : time, step);
}

static JssTime divide_routings(JssHost *host, const JssProblem *problem, JssTime step)
{
    /* To end after a downtime, work may have to start one tick too late to end before it. */
    if (jss_has(problem, JSS_HAS_MAX_WAITS | JSS_HAS_LOTS) && jss_has(problem, JSS_HAS_DOWNTIMES))
        return 1;
    for (int i = 0; i < problem->candidate_count; i++)
        step = jss_common_divisor(jss_max(0, problem->candidates[i].duration), step);
    for (int i = 0; i < problem->stay_count; i++)
        step = divide_moment(problem, problem->fixed_stays[i].span.start,
                             divide_moment(problem, problem->fixed_stays[i].span.end, step));
    for (int c = 0; c < problem->choice_count; c++) {
        int op = problem->choices[c].op;
        const JssTerms *terms = &problem->terms[op];

        step = jss_common_divisor(terms->wait,
                                  jss_common_divisor(problem->choice_terms[c].own.duration, step));
        step = jss_common_divisor(problem->choice_terms[c].lost_setup, step);
        step = jss_common_divisor(
            jss_max(0, problem->machines[problem->choices[c].machine].changeover_left), step);
        step = jss_common_divisor(
            jss_has(problem, JSS_HAS_OWN_PACES) ? problem->stated_durations[c] : 0, step);
        step = jss_common_divisor(terms->max_wait == JSS_NEVER ? 0 : terms->max_wait, step);
        step = jss_common_divisor(jss_lot_work(problem, c, op), step);
        for (int i = 0; jss_has(problem, JSS_HAS_LOTS) && i < jss_in_count(problem, op); i++)
            step =
                jss_common_divisor(jss_lot_work(problem, c, jss_link_in(problem, op, i).op), step);
        jss_work(host, 16);
    }
    return step;
}

/* Times count from earliest_start. Those beyond every schedule do not matter. */
static JssTime find_step(JssHost *host, const JssProblem *problem)
{
    JssTime step = problem->changeover_grain.duration;

    step = divide_cells(host, &problem->transport_rules, offsetof(JssTransportRow, duration), step);
    for (int i = 0; i < problem->transport_count; i++)
        step = jss_common_divisor(problem->transports[i], step);
    for (int i = 0; i < problem->link_count; i++)
        step = jss_common_divisor(problem->links[i].lag, step);
    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *choice = &problem->choices[c];

        step = divide_moment(problem, choice->earliest, jss_common_divisor(choice->duration, step));
        step = divide_moment(problem, problem->machines[choice->machine].free_from, step);
        step = divide_moment(problem, problem->jobs[problem->ops[choice->op].job].due, step);
        jss_work(host, 16);
    }
    for (int i = 0; i < problem->downtime_count; i++)
        step = divide_moment(
            problem, problem->downtimes[i].end,
            divide_moment(problem, jss_max(problem->downtimes[i].start, problem->earliest_start),
                          step));
    step = divide_routings(host, problem, step);
    return step == 0 || problem->horizon - problem->earliest_start > JSS_MAX_TIME ? 1 : step;
}

JssValue jss_value_grain(JssHost *host, const JssProblem *problem)
{
    JssTime step = find_step(host, problem);
    JssValue grain = jss_common_divisor(problem->changeover_grain.cost, problem->least_job_term);

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        if (job->due < problem->horizon)
            grain = jss_common_divisor(
                jss_job_cost(problem, job, jss_min(job->due + step, problem->horizon)), grain);
    for (int c = 0; c < problem->choice_count; c++)
        grain = jss_common_divisor(problem->choice_terms[c].own.cost, grain);
    return jss_max(1, grain);
}

/* Sets all but the program. Its windows are empty if no schedule can keep to the limit. */
static JssFormulation *set_windows(JssHost *host, const JssProblem *problem, JssValue limit,
                                   const JssFreedom *freedom)
{
    JssFormulation *formulation = JSS_NEW(host, JssFormulation, 1);
    JssTime *latest_ends = JSS_NEW(host, JssTime, problem->job_count);
    JssTime first = JSS_NEVER;
    JssTime last = -JSS_NEVER;

    *formulation = (JssFormulation){.problem = problem,
                                    .freedom = freedom,
                                    .alone = jss_alone(host, problem),
                                    .step = find_step(host, problem),
                                    .grain = jss_value_grain(host, problem)};
    formulation->latest_starts = JSS_NEW(host, JssTime, problem->choice_count);

    bool is_possible = jss_latest_ends(host, problem, &formulation->alone, limit, latest_ends);

    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *choice = &problem->choices[c];
        JssTime start = formulation->alone.starts[c];
        JssTime latest = jss_min(latest_ends[problem->ops[choice->op].job], problem->horizon) -
                         formulation->alone.tails[c] - choice->duration;

        latest = jss_min(latest, jss_latest_allowed_start(host, problem, c));
        formulation->latest_starts[c] = is_possible && latest >= start
                                            ? latest - (latest - start) % formulation->step
                                            : start - 1;
        first = jss_min(first, start);
        last = jss_max(last, jss_max(start, formulation->latest_starts[c]) + choice->duration);
        jss_work(host, 4);
    }
    formulation->origin = first;
    formulation->tick =
        (double)formulation->step *
        fmax(1, (double)(last - first) / (double)formulation->step / LARGEST_NUMBER);

    JssValue largest = problem->dearest_changeover.cost;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        largest = jss_max(largest, jss_job_cost(problem, job, jss_min(last, problem->horizon)));
    for (int c = 0; c < problem->choice_count; c++)
        largest = jss_max(largest, problem->choice_terms[c].own.cost);
    formulation->worth =
        fmax((double)formulation->grain, (double)jss_min(largest, limit) / LARGEST_NUMBER);
    return formulation;
}

bool jss_is_open_choice(const JssFormulation *formulation, int choice)
{
    const JssFreedom *freedom = formulation->freedom;
    int op = formulation->problem->choices[choice].op;

    return formulation->latest_starts[choice] >= formulation->alone.starts[choice] &&
           (freedom == NULL || freedom->is_free[op] ||
            freedom->base->timetable.choice[op] == choice);
}

static int list_open_choices(const JssFormulation *formulation, int machine, int32_t *choices)
{
    const JssProblem *problem = formulation->problem;
    int count = 0;

    for (int u = problem->machines[machine].users.first; u < problem->machines[machine].users.end;
         u++)
        if (jss_is_open_choice(formulation, problem->users[u]) &&
            !jss_is_left_out(formulation, problem->choices[problem->users[u]].op))
            choices[count++] = problem->users[u];
    return count;
}

/* How many of the machine's operations one of them may change order with, on average. */
static double count_rivals(const JssFormulation *formulation, const int32_t *choices, int count)
{
    const JssFreedom *freedom = formulation->freedom;
    double rivals = freedom ? 2 + 4.0 * freedom->radius : count;

    for (int i = 0; i < count && freedom; i++) {
        int op = formulation->problem->choices[choices[i]].op;

        rivals += 2 * freedom->is_free[op] + freedom->is_loose[op];
    }
    return fmin(rivals, count);
}

static double downtime_count(const JssProblem *problem, int choice)
{
    return jss_calendar_of(problem, problem->choices[choice].machine).count;
}

/* The rows between the choice and those of the steps that follow it. */
static double handover_size(const JssProblem *problem, int choice)
{
    int op = problem->choices[choice].op;
    bool has_lots = problem->terms[op].lots > 1;
    double size = 0;

    for (int i = 0;
         i < jss_out_count(problem, op) && (has_lots || jss_has(problem, JSS_HAS_TRANSPORTS));
         i++) {
        JssLink link = jss_link_out(problem, op, i);

        for (int to = problem->ops[link.op].first_choice;
             to < problem->ops[link.op].end_choice && link.is_route; to++)
            size += has_lots
                        ? 8 + 16 * (downtime_count(problem, choice) + downtime_count(problem, to))
                        : 4;
    }
    return size;
}

double jss_formulation_size(JssHost *host, const JssProblem *problem,
                            const JssFormulationKind *kind, JssValue limit,
                            const JssFreedom *freedom)
{
    JssMark mark = jss_mark(host);
    const JssFormulation *formulation = set_windows(host, problem, limit, freedom);
    int32_t *choices = JSS_NEW(host, int32_t, problem->choice_count);
    double size =
        3.0 * problem->link_count +
        (jss_has(problem, JSS_HAS_SQUARED_COSTS) ? 2.0 * JSS_MOST_SECANTS : 4) * problem->job_count;

    if (jss_has(problem, JSS_HAS_NEEDS))
        size += jss_resources_size(host, problem);
    for (int m = 0; m < problem->machine_count; m++) {
        int count = list_open_choices(formulation, m, choices);
        double downtimes =
            problem->machines[m].downtimes.end - problem->machines[m].downtimes.first;
        JssRange stays = problem->machines[m].stays;
        double pairs = problem->machines[m].kind == JSS_SINGLE
                           ? count * count_rivals(formulation, choices, count)
                       : problem->machines[m].kind == JSS_OPEN
                           ? 0
                           : 2 * pow(count + stays.end - stays.first, 2);
        double per_pair = jss_has(problem, JSS_HAS_SETUPS | JSS_HAS_ZERO_DURATIONS | JSS_HAS_HOLDS)
                              ? 24
                          : problem->allow_swaps ? 5
                                                 : 10;

        if (jss_has(problem, JSS_HAS_SETUP_TIMES))
            per_pair += 16 * downtimes;
        size += kind->size(formulation, choices, count, pairs * per_pair) +
                count * (8 + 16 * downtimes);
        for (int i = 0; i < count; i++)
            size += handover_size(problem, choices[i]);
        jss_work(host, 1 + count);
    }
    jss_free_since(host, mark);
    return size;
}

/* What the objective could move by if every column were off by the tolerance of its range. */
static double find_margin(const JssFormulation *formulation)
{
    const JssProblem *problem = formulation->problem;
    const JssProgram *program = formulation->program;
    double size = 1;

    for (const JssVariable *column = program->columns;
         column < program->columns + program->column_count; column++)
        size += column->is_binary
                    ? 0
                    : fabs(column->cost) * fmax(fabs(column->low), fabs(column->high));
    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++) {
        JssTime end = formulation->origin +
                      (JssTime)(formulation->tick *
                                program->columns[formulation->ends[job->last_op].column].high);

        size += (double)jss_job_cost(problem, job, jss_min(end + 1, problem->horizon)) /
                formulation->worth;
    }
    return 10 * RELATIVE_ERROR * size;
}

JssFormulation *jss_formulate(JssHost *host, const JssProblem *problem,
                              const JssFormulationKind *kind, JssValue limit,
                              const JssFreedom *freedom)
{
    JssFormulation *formulation = set_windows(host, problem, limit, freedom);
    int32_t *choices = JSS_NEW(host, int32_t, problem->choice_count);

    formulation->program = jss_program_create(host);
    formulation->uses = JSS_NEW(host, JssBinary, problem->choice_count);
    formulation->starts = JSS_NEW(host, JssMoment, problem->op_count);
    formulation->ends = JSS_NEW(host, JssMoment, problem->op_count);
    formulation->turns = JSS_NEW(host, int32_t, problem->op_count);
    formulation->swap_ranks = JSS_NEW(host, int32_t, problem->op_count);
    formulation->job_costs = JSS_NEW(host, int32_t, problem->job_count);
    formulation->setups = JSS_NEW(host, JssSetupColumns, problem->op_count);
    formulation->staffings.items = JSS_NEW(host, JssStaffing, 0);
    formulation->pair_capacity = 64;
    formulation->pairs = JSS_NEW(host, JssPair, formulation->pair_capacity);
    jss_add_times(formulation);
    if (formulation->program->is_contradictory)
        return formulation;
    jss_add_job_costs(formulation);
    if (kind->begin)
        kind->begin(formulation);
    for (int m = 0; m < problem->machine_count; m++) {
        int count = list_open_choices(formulation, m, choices);

        if (problem->machines[m].kind != JSS_SINGLE)
            jss_share_station(formulation, m, choices, count);
        else
            kind->order(formulation, m, choices, count);
    }
    jss_share_resources(formulation);
    formulation->margin = find_margin(formulation);
    return formulation;
}

void jss_cut_off(JssFormulation *formulation, JssValue limit)
{
    JssProgram *program = formulation->program;
    JssValue highest = limit - limit % formulation->grain;

    for (int column = 0; column < program->column_count; column++)
        jss_add_term(program, column, program->columns[column].cost);
    jss_end_row(program, -INFINITY,
                ((double)highest + 0.01 * (double)formulation->grain) / formulation->worth +
                    formulation->margin);
}

JssValue jss_proved_value(const JssFormulation *formulation, double bound)
{
    double grains = ceil((bound - formulation->margin - RELATIVE_ERROR * fabs(bound) - 1e-4) *
                         formulation->worth / (double)formulation->grain);

    if (isinf(bound) || grains * (double)formulation->grain > 0x1p62)
        return bound > 0 ? JSS_NO_VALUE : 0;
    return grains > 0 ? (JssValue)grains * formulation->grain : 0;
}

typedef struct Decoder {
    const JssFormulation *formulation;
    const double *values;
    const int32_t *choices;
    const bool *has_turns; /* by machine */
} Decoder;

static JssTime start_of(const Decoder *decoder, int op)
{
    return jss_time_of(decoder->formulation,
                       decoder->values[decoder->formulation->starts[op].column]);
}

static bool comes_first(const void *context, int32_t a, int32_t b)
{
    const Decoder *decoder = context;
    const JssFormulation *formulation = decoder->formulation;
    int machine = formulation->problem->choices[decoder->choices[a]].machine;
    int other_machine = formulation->problem->choices[decoder->choices[b]].machine;

    if (machine != other_machine)
        return machine < other_machine;
    if (decoder->has_turns[machine])
        return decoder->values[formulation->turns[a]] < decoder->values[formulation->turns[b]];
    if (formulation->problem->machines[machine].kind != JSS_SINGLE)
        return start_of(decoder, a) < start_of(decoder, b);
    return decoder->values[formulation->starts[a].column] <
           decoder->values[formulation->starts[b].column];
}

static void decode_teams(const Decoder *decoder, JssTimetable *timetable)
{
    const JssFormulation *formulation = decoder->formulation;

    for (int i = 0; i < formulation->staffings.count; i++) {
        const JssStaffing *staffing = &formulation->staffings.items[i];
        int op = formulation->problem->choices[staffing->choice].op;
        int setup = formulation->setups[op].start;

        if (jss_literal_value(decoder->values, staffing->literal) < 0.5)
            continue;
        timetable->teams[op] = staffing->team;
        timetable->setup_starts[op] =
            setup == 0 ? JSS_NO_TIME : jss_time_of(formulation, decoder->values[setup]);
    }
}

void jss_decode(const JssFormulation *formulation, const double *values, JssTimetable *timetable)
{
    JssHost *host = formulation->program->host;
    const JssProblem *problem = formulation->problem;
    JssMark mark = jss_mark(host);
    int32_t *order = jss_copy_order(host, problem);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);
    bool *has_turns = JSS_NEW(host, bool, problem->machine_count);
    Decoder decoder = {formulation, values, timetable->choice, has_turns};

    for (int op = 0; op < problem->op_count; op++) {
        int best = problem->ops[op].first_choice;

        for (int c = best + 1; c < problem->ops[op].end_choice; c++)
            if (jss_literal_value(values, formulation->uses[c]) >
                jss_literal_value(values, formulation->uses[best]))
                best = c;
        timetable->choice[op] = best;
        has_turns[problem->choices[best].machine] |= problem->choices[best].duration == 0 &&
                                                     !jss_is_left_out(formulation, op) &&
                                                     !jss_is_on_station(problem, best);
        if (jss_has_floors(problem) || timetable->teams)
            jss_set_span(timetable->times, op,
                         jss_fit_from(host, problem, best, start_of(&decoder, op)));
    }
    if (timetable->teams)
        decode_teams(&decoder, timetable);
    jss_sort(host, order, problem->op_count, comes_first, &decoder);
    for (int i = 0; i < problem->op_count; i++) {
        int op = order[i];

        timetable->position[op] = jss_is_left_out(formulation, op)
                                      ? JSS_NONE
                                      : lengths[problem->choices[timetable->choice[op]].machine]++;
    }
    timetable->value = jss_has_floors(problem) ? 0 : JSS_NO_VALUE;
    jss_free_since(host, mark);
}
