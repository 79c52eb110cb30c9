/*
 * Starts from a heuristic schedule, and has GLPK look only for better ones. If it finds that there
 * are none, the best schedule is optimal.
 */
#include "mip/mip.h"

#include <inttypes.h>

#include "mip/engine.h"
#include "mip/formulation.h"
#include "mip/lp_text.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/construct/replay.h"
#include "search/methods/improve.h"

/* The start's share of the time, and the most that it can use for each operation. */
#define START_SHARE 0.1
#define START_CYCLES_PER_OPERATION 5e6

static const JssOption relax_option = {
    .name = "relax",
    .type = JSS_OPTION_BOOLEAN,
    .standard = false,
    .meaning = "Keeps the starting schedule, solves only the LP relaxation, and writes its bound "
               "to jss_bounds with the source lp.",
};

typedef struct Attempt {
    JssSearch *search;
    const JssFormulation *formulation;
    JssValue beyond; /* the least value that the program leaves out */
    bool is_relaxed;
    JssTimetable decoded;
} Attempt;

void jss_require_tractable(const JssSearch *search, double size)
{
    if (size > JSS_MAX_COEFFICIENTS)
        jss_refuse(search->host, JSS_ERROR_LIMIT, "the integer program", "would be too large",
                   jss_format(search->host,
                              "It would have up to %.0f coefficients, and the limit is %d.", size,
                              JSS_MAX_COEFFICIENTS),
                   "Use method \"auto\" for a schedule, or \"lr\" for a bound.");
}

static bool take_solution(void *state, const double *values)
{
    Attempt *attempt = state;
    JssSchedule *schedule = attempt->search->schedule;
    const JssTimetable *found = &attempt->decoded;

    if (attempt->is_relaxed)
        return true;
    jss_decode(attempt->formulation, values, &attempt->decoded);
    if (found->teams)
        found = jss_replay(attempt->search->builder->placer, found);
    if (found && jss_schedule_load(schedule, found, NULL))
        jss_search_offer(attempt->search, &schedule->timetable);
    return true;
}

static void take_bound(void *state, double bound, bool is_of_lp)
{
    const Attempt *attempt = state;
    JssValue proved = jss_min(jss_proved_value(attempt->formulation, bound), attempt->beyond);

    if (attempt->is_relaxed)
        jss_search_record(attempt->search, proved, "lp");
    else
        jss_search_prove(attempt->search, proved, is_of_lp ? "lp" : "mip");
}

/* The limit of a search that has no schedule is one that every schedule keeps to. */
static JssValue find_start(JssSearch *search)
{
    double cycles = START_CYCLES_PER_OPERATION * search->problem->op_count;

    if (jss_dispatch_start(search, START_SHARE)) {
        jss_improve(search, fmin(START_SHARE, jss_search_share(search, cycles)));
        jss_search_adopt(search);
    }
    return jss_min(search->best.value, JSS_NO_VALUE / 2);
}

void jss_solve_program(JssSearch *search, const JssFormulationKind *kind)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    bool is_relaxed = jss_option(search->settings, &relax_option) != 0;

    if (is_relaxed && search->settings->worker > 0)
        return;
    if (is_relaxed)
        jss_search_keep_open(search);

    JssValue start = find_start(search);
    JssValue limit = is_relaxed || !jss_search_has_schedule(search)
                         ? start
                         : start - jss_value_grain(host, problem);
    double size = jss_formulation_size(host, problem, kind, limit, NULL);

    if (search->settings->worker == 0 && search->bound < search->best.value)
        jss_require_tractable(search, size);
    if (size > JSS_MAX_COEFFICIENTS || !jss_search_goes_on(search))
        return;

    JssFormulation *formulation = jss_formulate(host, problem, kind, limit, NULL);
    Attempt attempt = {search, formulation, search->best.value, is_relaxed,
                       jss_timetable_create(host, problem)};

    if (!is_relaxed && jss_search_has_schedule(search))
        jss_cut_off(formulation, limit);
    jss_run_engine(search, (JssEngineCall){formulation->program, is_relaxed, take_solution,
                                           take_bound, &attempt});
}

static void run(JssSearch *search)
{
    jss_solve_program(search, &jss_precedence_variables);
}

/* A comment ends at the end of its line, so a name must not contain one. */
static void write_name(JssText *text, const char *name)
{
    size_t first = text->length;

    jss_text_add(text, "\"%s\"", name);
    for (size_t i = first; i < text->length; i++)
        if ((unsigned char)text->data[i] < ' ' || text->data[i] == 0x7f)
            text->data[i] = '?';
}

static void name_columns(JssText *text, const JssFormulation *formulation,
                         const JssDocument *document, int op)
{
    const JssProblem *problem = formulation->problem;
    const JssOperationRow *rows = document->tables[JSS_OPERATIONS].operations;
    const JssOperationRow *first = &rows[problem->choices[problem->ops[op].first_choice].row];

    jss_text_add(text, "\\ s%d is the start of step %" PRId64 " of job ",
                 formulation->starts[op].column, first->step);
    write_name(text, jss_document_text(document, first->job));
    jss_text_add(text, "\n");
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        if (formulation->uses[c] != JSS_FALSE) {
            jss_text_add(text, "\\   %c%d is 1 if it runs on ",
                         formulation->uses[c] == JSS_TRUE ? 'k' : 'x', formulation->uses[c] / 2);
            write_name(text, jss_document_text(document, rows[problem->choices[c].row].machine));
            jss_text_add(text, "\n");
        }
}

const char *jss_export_mip(JssSearch *search, const JssMethod *method, const JssDocument *document)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssText text = jss_text_create(host);

    if (method->formulation == NULL)
        jss_fail(host, JSS_ERROR_ARGUMENT,
                 jss_format(host, "method \"%s\" has no single program for problem \"%s\"",
                            method->name, host->subject),
                 NULL, "Use mip, mip_position or mip_time_indexed.");

    JssValue limit = problem->op_count > 0 ? find_start(search) : problem->least_job_term;

    jss_require_tractable(search,
                          jss_formulation_size(host, problem, method->formulation, limit, NULL));

    JssFormulation *formulation = jss_formulate(host, problem, method->formulation, limit, NULL);
    JssValue constant = problem->base_value + (problem->op_count > 0 ? 0 : problem->least_job_term);

    jss_text_add(&text,
                 "\\ Made by jss with method %s. A time column of x means tick %" PRId64
                 " + %.15g x.\n",
                 method->name, formulation->origin, formulation->tick);
    for (int op = 0; op < problem->op_count && !formulation->program->is_contradictory; op++)
        if (!jss_is_closing(problem, op))
            name_columns(&text, formulation, document, op);
    jss_add_cost(formulation->program, JSS_TRUE, (double)constant / formulation->worth);
    jss_write_lp(&text, formulation->program,
                 formulation->worth * (double)problem->value_unit / JSS_AMOUNT_SCALE);
    return text.data;
}

const JssOption *const jss_mip_options[] = {&relax_option, NULL};

const JssMethod jss_mip_method = {
    .name = "mip",
    .summary = "A mixed-integer program with precedence variables, for proofs in small shops.",
    .accepts = "every problem without crews, absences, needs during the start or batches, up to a "
               "program of 1,000,000 "
               "coefficients",
    .options = jss_mip_options,
    .features = JSS_FORMULATION_FEATURES,
    .obstacle = jss_needs_obstacle,
    .formulation = &jss_precedence_variables,
    .run = run,
};
