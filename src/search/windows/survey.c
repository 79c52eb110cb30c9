#include "search/windows/survey.h"

#include <math.h>

static void add_target(JssSurvey *survey, JssTarget target)
{
    if (survey->target_count < JSS_MOST_TARGETS)
        survey->targets[survey->target_count++] = target;
}

/* What op adds to a path on the lanes' clock, at least, if it is ready so long after another. */
static JssTime least_length(const JssSurvey *survey, int op, JssTime lag)
{
    const JssPassNode *node = &survey->window->pass->nodes[op];
    double pace = survey->window->boundary->clock.pace;
    double work = (double)jss_shortest_duration(survey->window->pass->problem, op);

    return (JssTime)((node->mode.demand->hours[JSS_WORK].count > 0 ? work : pace * work) +
                     (lag < 0 ? fmax((double)lag, -work) : pace * (double)lag));
}

/* For op, which is out and ends so long after the step. `chained` is left to the caller. */
static void add_targets(JssSurvey *survey, int step, int op, JssTime work, int chained, int *visits)
{
    const JssPass *pass = survey->window->pass;
    const JssProblem *problem = pass->problem;
    const JssBoundary *boundary = survey->window->boundary;

    for (int i = boundary->exits[op].first; i < boundary->exits[op].end; i++) {
        const JssOutlet *outlet = &boundary->outlets.items[i];

        add_target(survey,
                   (JssTarget){step, work,
                               outlet->is_at_start ? -pass->nodes[op].mode.work : *outlet->lag,
                               outlet, op});
    }
    for (int i = 0; i < jss_out_count(problem, op); i++, jss_work(pass->host, 1)) {
        JssLink link = jss_link_out(problem, op, i);
        const JssPassNode *to = &pass->nodes[link.op];
        JssTime lag = link.op == pass->nodes[op].after ? to->lag : link.lag;

        if (link.op == chained)
            continue;
        if (to->rank != JSS_OUT) {
            survey->ranks[step].end =
                (int)jss_min(survey->ranks[step].end, jss_turn_ranks(pass, link.op).first);
            if (to->rank < pass->end_rank)
                add_target(survey, (JssTarget){step, work, lag, NULL, link.op});
        } else if (--*visits >= 0) {
            add_targets(survey, step, link.op, work + least_length(survey, link.op, lag), JSS_NONE,
                        visits);
        }
    }
}

/* The ranks that what comes before a step leaves it. A job that blocks must leave in time. */
static void heed_predecessors(JssSurvey *survey, int step, int op)
{
    const JssPass *pass = survey->window->pass;
    JssRange *ranks = &survey->ranks[step];

    for (int i = 0; i < jss_in_count(pass->problem, op); i++, jss_work(pass->host, 1)) {
        JssLink link = jss_link_in(pass->problem, op, i);
        const JssPassNode *from = &pass->nodes[link.op];

        if (from->rank == JSS_OUT)
            continue;
        ranks->first = (int)jss_max(ranks->first, jss_turn_ranks(pass, link.op).end);
        if (link.is_route && (from->rules & JSS_MAY_BE_BLOCKED) && from->next != JSS_NONE)
            ranks->end = (int)jss_min(ranks->end, pass->nodes[from->next].rank);
    }
}

void jss_survey(JssSurvey *survey, const JssWindow *window, const JssSegment *segment)
{
    const JssPass *pass = window->pass;
    int visits = 4 * JSS_LONGEST_SEGMENT; /* of others that are out */
    JssTime rest = 0;

    survey->window = window;
    survey->target_count = 0;
    for (int step = segment->length - 1, after = JSS_NONE; step >= 0;
         after = segment->ops[step--]) {
        int op = segment->ops[step];

        survey->ranks[step] = survey->window->ranks;
        if (after != JSS_NONE)
            survey->ranks[step].end = survey->ranks[step + 1].end;
        heed_predecessors(survey, step, op);
        add_targets(survey, step, op, 0, after, &visits);
        survey->rests[step] = rest;
        rest +=
            least_length(survey, op, jss_min(pass->nodes[op].lag, pass->problem->terms[op].wait));
    }
}
