#include "solve/coverage.h"

#include <math.h>

#include "schedule/alone.h"
#include "schedule/team.h"
#include "shop/calendars.h"

#define MARGIN 2 /* times the span that the load or the longest job asks for */
#define GROWTH 4 /* times the span of a plan that has gone past the end */
#define MOST_TEAMS 64

static bool lengthen(JssDocument *document, double span)
{
    JssTime now = jss_document_settings(document)->earliest_start;
    JssTime until = now + (JssTime)fmin(span, (double)(jss_last_calendar_tick(document) - now));

    if (until <= document->calendars_end)
        return false;
    jss_complete_calendars(document, until);
    return true;
}

/* Each operation is shared out evenly among its machines, and each need among its candidates. */
static double *spread_work(JssHost *host, const JssProblem *problem)
{
    double *loads = JSS_NEW(host, double, jss_pool_count(problem));

    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *choice = &problem->choices[c];
        const JssOp *op = &problem->ops[choice->op];
        JssRange needs = jss_need_set(problem, c)->needs;
        double work = (double)(choice->duration + problem->least_setups[c].duration) /
                      (op->end_choice - op->first_choice);

        loads[choice->machine] += work * problem->choice_terms[c].size;
        for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
             need++) {
            int count = need->candidates.end - need->candidates.first;

            for (const JssCandidate *way = problem->candidates + need->candidates.first;
                 way < problem->candidates + need->candidates.end && !need->is_for_setup; way++)
                if (way->resource != JSS_NONE)
                    loads[jss_pool_of(problem, way->resource)] += work * way->amount / count;
            jss_work(host, 1 + count / 4);
        }
        jss_work(host, 1);
    }
    return loads;
}

static double guess_span(const JssDocument *document, const JssProblem *problem)
{
    JssSpan known = {problem->earliest_start, document->calendars_end};
    const double *loads = spread_work(document->host, problem);
    JssAlone alone = jss_alone(document->host, problem);
    double span = 0;

    for (int pool = 0; pool < jss_pool_count(problem); pool++) {
        JssCalendar hours = pool < problem->machine_count
                                ? jss_calendar_of(problem, pool)
                                : jss_absences_of(problem, pool - problem->machine_count);

        span =
            fmax(span, loads[pool] / jss_pool_capacity(problem, pool) * jss_stretch(hours, known));
    }
    for (int j = 0; j < problem->job_count; j++)
        span = fmax(span, (double)(alone.job_ends[j] - known.start));
    return span;
}

typedef struct Fitter {
    const JssDocument *document;
    const JssProblem *problem;
    bool *is_unfit; /* by row of jss_operations */
} Fitter;

static bool may_always_pause(const JssProblem *problem, int choice)
{
    JssCalendar hours = jss_calendar_of(problem, problem->choices[choice].machine);

    return !problem->choice_terms[choice].is_unbroken &&
           (hours.count == 0 || hours.downtimes[hours.count - 1].resumable);
}

/* A team that has too few hours in all may be away for long, and fit when it is back. */
static bool fits_no_shift(const Fitter *fitter, int choice)
{
    JssHost *host = fitter->document->host;
    const JssProblem *problem = fitter->problem;
    JssSpan window = {problem->choices[choice].earliest, fitter->document->calendars_end};

    if (may_always_pause(problem, choice))
        return false;

    JssTeams teams = jss_count_teams(problem, choice, MOST_TEAMS);
    JssTime middle = window.start + (window.end - window.start) / 2;

    for (int number = 0; number < teams.count; number++) {
        JssTeam team;
        JssSpan span;

        jss_form_team(&team, problem, choice, jss_nth_team(problem, choice, number),
                      teams.need_count);
        if (team.work == 0 || jss_team_fit(host, &team, NULL, JSS_WORK, window, team.work, &span) ||
            jss_team_advance(host, &team, JSS_WORK, window.start, team.work) > middle)
            return false;
    }
    return true;
}

static void fit_step(const void *context, int op)
{
    const Fitter *fitter = context;
    const JssDocument *document = fitter->document;
    const JssOp *step = &fitter->problem->ops[op];
    int unfit_count = 0;

    for (int c = step->first_choice; c < step->end_choice; c++)
        if (!jss_is_closing(fitter->problem, op) && fits_no_shift(fitter, c)) {
            fitter->is_unfit[fitter->problem->choices[c].row] = true;
            unfit_count++;
        }
    if (unfit_count < step->end_choice - step->first_choice)
        return;

    const JssOperationRow *row = jss_op_row(document, fitter->problem, op);

    for (int c = step->first_choice; c < step->end_choice; c++)
        fitter->is_unfit[fitter->problem->choices[c].row] = false;
    jss_blame(document, JSS_OPERATIONS, row);
    jss_refuse(document->host, JSS_ERROR_DATA, jss_step_text(document, row->job, row->step),
               "fits no shift",
               jss_format(document->host,
                          "It takes %s without a pause on machine \"%s\", which never works for so "
                          "long with all that the step needs.",
                          jss_length_text(document, row->duration),
                          jss_document_text(document, row->machine)),
               "Let it pause, split it, or open longer hours with jss_add_overtime.");
}

static bool drop_unfit(JssDocument *document, const JssProblem *problem)
{
    JssRows *rows = &document->tables[JSS_OPERATIONS];
    Fitter fitter = {document, problem, JSS_NEW(document->host, bool, rows->count)};
    int count = rows->count;

    jss_examine_each(document, problem->op_count, fit_step, &fitter);
    if (document->examiner && document->examiner->culprits.count > 0)
        return false;
    rows->count = 0;
    for (int r = 0; r < count; r++)
        if (!fitter.is_unfit[r])
            rows->operations[rows->count++] = rows->operations[r];
    return rows->count < count;
}

bool jss_cover_problem(JssDocument *document, const JssProblem *problem)
{
    if (document->calendars_end == JSS_NULL)
        return false;

    JssMark mark = jss_mark(document->host);
    bool has_changed = drop_unfit(document, problem);

    if (!has_changed && (document->examiner == NULL || document->examiner->culprits.count == 0)) {
        double span = MARGIN * guess_span(document, problem);

        /* With some to spare, so that the next guess is not just above it again. */
        has_changed = span > (double)(document->calendars_end - problem->earliest_start) &&
                      lengthen(document, 1.25 * span);
    }
    jss_free_since(document->host, mark);
    return has_changed;
}

static bool keeps_shifts(const JssDocument *document, const JssScheduleRow *row,
                         const JssRows *assignments)
{
    JssRange team = jss_rows_range(assignments, JSS_KEY(row->job, row->step));
    bool keeps = jss_has_pattern(document, row->machine, JSS_NULL);

    for (int i = team.first; i < team.end; i++)
        keeps |= jss_has_pattern(document, JSS_NULL, assignments->assignments[i].resource);
    jss_work(document->host, 32);
    return keeps;
}

bool jss_cover_plan(JssDocument *document, const JssRows *plan, const JssRows *assignments)
{
    const JssScheduleRow *first = NULL;
    JssTime end = JSS_NULL;

    for (const JssScheduleRow *row = plan->schedule;
         row < plan->schedule + plan->count && document->calendars_end != JSS_NULL; row++) {
        if (row->end_time <= document->calendars_end ||
            row->state == document->state_names[JSS_FIXED] ||
            row->state == document->state_names[JSS_DONE] ||
            !keeps_shifts(document, row, assignments))
            continue;
        first = first && first->end_time <= row->end_time ? first : row;
        end = jss_max(end, row->end_time);
    }
    if (first == NULL)
        return false;
    if (lengthen(document,
                 GROWTH * (double)(end - jss_document_settings(document)->earliest_start)))
        return true;
    jss_refuse(document->host, JSS_ERROR_DATA, jss_step_text(document, first->job, first->step),
               "fits no shift within twenty years",
               jss_format(document->host, "It was to be on machine \"%s\".",
                          jss_document_text(document, first->machine)),
               "Check its times, its limits, and the hours of its machine and its people.");
}
