#include "search/windows/survey.h"

#include <math.h>

#include "search/windows/takes.h"

#define TAKERS_PRICED 3 /* of what one flow gives, and for what one takes */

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

static void add_targets(JssSurvey *survey, int step, int op, JssTime work, int chained,
                        int *visits);

/* When op ended before the move. */
static JssTime former_end(const JssWindow *window, int op)
{
    const JssLifted *lifted = window->lifted;

    while (lifted->op != op)
        lifted++;
    return lifted->span.end;
}

/* A step stays ahead of a taker who would have had nothing else by the time that it gave before. */
static void add_takers(JssSurvey *survey, int step, const JssFlow *flow, JssTime work)
{
    const JssPass *pass = survey->window->pass;
    const JssStock *stock = &pass->stocks.items[flow->item];
    JssTime end = former_end(survey->window, flow->op);
    int left = TAKERS_PRICED;

    for (int at = jss_first_issue_from(pass, stock, pass->first_rank); at < stock->issue_count;
         at++, jss_work(pass->host, 1)) {
        const JssIssue *issue = &stock->issues[at];
        JssTime cap = issue->spare < flow->gives
                          ? JSS_NEVER
                          : jss_time_covered(stock, issue->total + flow->gives);

        if (cap <= pass->nodes[issue->op].span.start)
            continue;
        if (cap > end && flow->takes < flow->gives)
            survey->ranks[step].end =
                (int)jss_min(survey->ranks[step].end, jss_turn_ranks(pass, issue->op).first);
        if (left-- > 0 && flow->takes == 0)
            add_target(survey, (JssTarget){step, work, 0, NULL, issue->op, cap});
    }
}

static void add_gifts(JssSurvey *survey, int step, int op, JssTime work, int *visits)
{
    const JssWindow *window = survey->window;
    const JssProblem *problem = window->pass->problem;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++)
        if (problem->flows[f].gives > 0)
            add_takers(survey, step, &problem->flows[f], work);
    for (const JssLifted *other = window->lifted; other < window->lifted + window->lifted_count;
         other++)
        if (window->pass->nodes[other->op].rank == JSS_OUT &&
            other->span.start >= former_end(window, op) &&
            problem->ops[other->op].job != problem->ops[op].job &&
            jss_feeds(problem, op, other->op) && --*visits >= 0)
            add_targets(survey, step, other->op, work + least_length(survey, other->op, 0),
                        JSS_NONE, visits);
}

/* The step has to go behind every taker whom it would leave with nothing. */
static void add_squeezes(JssSurvey *survey, int step, const JssFlow *flow)
{
    const JssPass *pass = survey->window->pass;
    const JssStock *stock = &pass->stocks.items[flow->item];
    int first = jss_first_issue_from(pass, stock, survey->ranks[step].first);

    for (int at = stock->issue_count - 1; at >= first; at--, jss_work(pass->host, 1))
        if (stock->issues[at].spare < flow->takes) {
            survey->ranks[step].first = jss_turn_ranks(pass, stock->issues[at].op).end;
            first = at + 1;
        }
    for (int at = first, left = TAKERS_PRICED;
         at < stock->issue_count && left > 0 && survey->squeeze_count < JSS_MOST_SQUEEZES;
         at++, jss_work(pass->host, 1)) {
        const JssIssue *issue = &stock->issues[at];
        JssTime time = jss_time_covered(stock, issue->total + flow->takes);

        if (time > pass->nodes[issue->op].span.start) {
            survey->squeezes[survey->squeeze_count++] = (JssSqueeze){step, issue->op, time};
            left--;
        }
    }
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
                               outlet, op, JSS_NEVER});
    }
    if (pass->nodes[op].rules & JSS_GIVES_STOCK)
        add_gifts(survey, step, op, work, visits);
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
                add_target(survey, (JssTarget){step, work, lag, NULL, link.op, JSS_NEVER});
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
    survey->target_count = survey->squeeze_count = 0;
    for (int step = segment->length - 1, after = JSS_NONE; step >= 0;
         after = segment->ops[step--]) {
        int op = segment->ops[step];

        survey->ranks[step] = survey->window->ranks;
        if (after != JSS_NONE)
            survey->ranks[step].end = survey->ranks[step + 1].end;
        heed_predecessors(survey, step, op);
        for (int f = jss_flows_of(pass->problem, op).first; f < jss_flows_of(pass->problem, op).end;
             f++)
            if (pass->problem->flows[f].takes > 0)
                add_squeezes(survey, step, &pass->problem->flows[f]);
        add_targets(survey, step, op, 0, after, &visits);
        survey->rests[step] = rest;
        rest +=
            least_length(survey, op, jss_min(pass->nodes[op].lag, pass->problem->terms[op].wait));
    }
}
