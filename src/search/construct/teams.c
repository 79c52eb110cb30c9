/* Finding the best team for a gap, and its run there. */
#include <math.h>

#include "search/construct/internal.h"

#define SPARE_TRIES 2 /* for each candidate, after a first team is found */

static JssTime find_crowd_in_profile(const void *context, int pool, JssSpan piece, int64_t amount)
{
    const JssPlacer *placer = context;
    JssSpan crowd = jss_profile_crowd(placer->host, &placer->profiles[pool], piece,
                                      jss_pool_capacity(placer->problem, pool) - amount);

    return crowd.start == crowd.end ? JSS_NO_TIME : crowd.end;
}

/* Sets the phase's span in the run, and its stints. `hints` may be NULL. */
static bool fit_phase(const JssPlacer *placer, const JssTeam *team, JssPhase phase, bool goes_back,
                      const JssTimetable *hints, JssSpan window, JssTime ticks, JssTeamRun *run)
{
    JssSpan *span = phase == JSS_WORK ? &run->work : &run->setup;
    JssStints *kept = placer->stints;

    run->stints[phase] = (JssRange){kept->count, kept->count};
    if (!team->has_duties[phase] || (phase == JSS_SETUP && ticks == 0))
        return (goes_back ? jss_team_fit_backward : jss_team_fit)(
            placer->host, team, placer->profiles, phase, window, ticks, span);

    JssShiftWork work = jss_shift_work_of(team, phase, ticks);

    work.find_crowd = find_crowd_in_profile;
    work.context = placer;
    if (hints)
        work.hint_count = jss_handovers_of(placer->problem, hints,
                                           placer->problem->choices[team->choice].op, &work.hints);
    if (hints && phase == JSS_WORK)
        work.hinted_work = jss_span(hints, placer->problem->choices[team->choice].op);
    if (!(goes_back ? jss_staff_phase_backward : jss_staff_phase)(placer->rota, &work, window,
                                                                  span))
        return false;
    for (int i = 0; i < placer->rota->stints[phase].count; i++)
        JSS_PUSH(placer->host, *kept, placer->rota->stints[phase].items[i]);
    run->stints[phase].end = kept->count;
    return true;
}

bool jss_fit_late_setup(const JssPlacer *placer, const JssTeam *team, JssSpan window, JssTime ticks,
                        JssTeamRun *run)
{
    return fit_phase(placer, team, JSS_SETUP, true, NULL, window, ticks, run);
}

static bool delay_setup(const JssPlacer *placer, const JssTeam *team, JssTime free, JssTime ticks,
                        JssTeamRun *run)
{
    return jss_fit_late_setup(placer, team, (JssSpan){free, run->work.start}, ticks, run);
}

static JssSpan find_crowd(const JssPlacer *placer, const JssTeam *team, const JssTeamRun *run)
{
    return team->holds ? jss_team_crowd(placer->host, team, placer->profiles,
                                        (JssSpan){run->setup.start, run->work.end})
                       : (JssSpan){0, 0};
}

/*
 * A setter who is idle now may be wanted later, so the setup is early. It is late where it would
 * hold something longer, or be in the way of a job that has yet to leave the machine.
 */
static bool fit_forward(const JssPlacing *placing, const JssTeam *team, JssGap gap, JssTeamRun *run)
{
    const JssPlacer *placer = placing->placer;
    JssTime ticks = gap.changeover + team->own_setup;
    bool is_late = ticks == 0 || (placing->query->setup_from == JSS_NO_TIME &&
                                  (!team->takes_setup || team->holds ||
                                   placer->problem->machines[placing->machine].blocking));

    for (JssTime free = jss_max(gap.free, placing->query->setup_from);;) {
        *run = (JssTeamRun){.setup = {free, free}};
        if (ticks > 0 && !fit_phase(placer, team, JSS_SETUP, false, placing->query->hints,
                                    (JssSpan){free, gap.latest.end - team->work}, ticks, run))
            return false;
        if (!fit_phase(placer, team, JSS_WORK, false, placing->query->hints,
                       (JssSpan){jss_max(run->setup.end, gap.from), gap.latest.end}, team->work,
                       run) ||
            run->work.start > gap.latest.start)
            return false;
        if (ticks == 0)
            run->setup = (JssSpan){run->work.start, run->work.start};
        else if (is_late && run->setup.end < run->work.start)
            delay_setup(placer, team, free, ticks, run);

        JssSpan crowd = find_crowd(placer, team, run);

        if (crowd.start == crowd.end)
            return true;
        free = crowd.end;
    }
}

static bool fit_backward(const JssPlacing *placing, const JssTeam *team, JssGap gap,
                         JssTeamRun *run)
{
    const JssPlacer *placer = placing->placer;
    JssTime ticks = gap.changeover + team->own_setup;
    JssSpan window = {jss_max(gap.from, gap.free), gap.latest.end};

    if (gap.latest.start < window.end)
        window.end =
            jss_min(window.end, jss_team_end_for_start(placer->host, team, gap.latest.start));
    for (;;) {
        *run = (JssTeamRun){0};
        if (!fit_phase(placer, team, JSS_WORK, true, NULL, window, team->work, run))
            return false;
        run->setup = (JssSpan){run->work.start, run->work.start};
        if (ticks > 0 && !delay_setup(placer, team, gap.free, ticks, run))
            return false;

        JssSpan crowd = find_crowd(placer, team, run);

        if (crowd.start == crowd.end)
            return true;
        window.end = crowd.start;
    }
}

bool jss_fit_run(const JssPlacing *placing, const JssTeam *team, JssGap gap, JssTeamRun *run)
{
    if (!team->is_possible || (team->lacks_setter && gap.changeover + team->own_setup > 0))
        return false;
    return (placing->query->goes_back ? fit_backward : fit_forward)(placing, team, gap, run);
}

static JssTime one_lot(const JssProblem *problem, const JssTeam *team, int sender)
{
    return (team->work + problem->terms[sender].lots - 1) / problem->terms[sender].lots;
}

/* The earliest start that the lots of the placed steps before it leave the team. */
static JssTime lots_ready(const JssPlacing *placing, const JssTeam *team)
{
    JssHost *host = placing->placer->host;
    const JssProblem *problem = placing->placer->problem;
    const JssTimetable *timetable = &placing->placer->timetable;
    JssTime ready = JSS_NO_TIME;

    for (int i = 0; i < jss_in_count(problem, placing->op); i++) {
        JssLink link = jss_link_in(problem, placing->op, i);
        int from = timetable->choice[link.op];

        if (!link.is_route || !jss_is_placed(placing->placer, link.op) ||
            !jss_overlaps(problem, from))
            continue;

        JssTeam sender;
        JssSpan span = jss_span(timetable, link.op);
        JssTime lag = jss_route_lag(problem, from, placing->choice);
        JssTime end =
            jss_team_advance(host, team, JSS_WORK, span.end + lag, one_lot(problem, team, link.op));

        ready = jss_max(ready, jss_team_start_for_end(host, team, end));
        jss_form_turn(&sender, host, problem, timetable, &link.op, 1);
        ready = jss_max(ready, lag + jss_team_first_lot_end(host, &sender, span,
                                                            one_lot(problem, &sender, link.op)));
    }
    return ready;
}

JssLimit jss_lots_needed(const JssPlacing *placing, const JssTeam *team)
{
    JssHost *host = placing->placer->host;
    const JssProblem *problem = placing->placer->problem;
    const JssTimetable *timetable = &placing->placer->timetable;
    JssLimit needed = {JSS_NEVER, JSS_NONE};

    for (int i = 0; i < jss_out_count(problem, placing->op); i++) {
        JssLink link = jss_link_out(problem, placing->op, i);

        if (!jss_is_placed(placing->placer, link.op))
            continue;

        int to = timetable->choice[link.op];
        JssSpan span = jss_span(timetable, link.op);
        JssTime lag = link.is_route ? jss_route_lag(problem, placing->choice, to) : link.lag;
        JssTime end = span.start - lag;

        if (link.is_route && !jss_is_batched(problem, to)) {
            JssTeam follower;

            jss_form_turn(&follower, host, problem, timetable, &link.op, 1);
            end = jss_min(
                jss_team_end_for_start(host, team,
                                       jss_team_retreat(host, team, JSS_WORK, end,
                                                        one_lot(problem, team, placing->op))),
                jss_team_last_lot_start(host, &follower, span,
                                        one_lot(problem, &follower, placing->op)) -
                    lag);
        }
        if (end < needed.time)
            needed = (JssLimit){end, link.op};
    }
    return needed;
}

/* A search through the needs, each time with the most promising candidate first. */
typedef struct Staffer {
    const JssPlacing *placing;
    JssGap gap;
    JssRange needs;
    JssPlacement *place;
    double best;
    int64_t tries;   /* that are left */
    bool was_formed; /* the last team that was tried, so that it only had to find a time */
} Staffer;

/* Lower is better. A team for only some of the needs is not timed by its lots and its limits. */
static double try_team(Staffer *staffer, JssTeamCode code, int need_count)
{
    const JssPlacing *placing = staffer->placing;
    const JssProblem *problem = placing->placer->problem;
    bool is_whole = need_count >= staffer->needs.end - staffer->needs.first;
    JssGap gap = staffer->gap;
    JssTeam team;
    JssTeamRun run;

    staffer->tries--;
    jss_form_open_team(&team, problem, placing->choice, code, need_count);
    staffer->was_formed = team.is_possible && !team.lacks_setter;
    if (!team.is_possible)
        return INFINITY;
    if (is_whole && placing->least_end > JSS_NO_TIME)
        gap.from = jss_max(
            gap.from, jss_team_start_for_end(placing->placer->host, &team, placing->least_end));
    if (is_whole && jss_has(problem, JSS_HAS_LOTS) && !jss_is_batched(problem, placing->choice))
        gap.from = jss_max(gap.from, lots_ready(placing, &team));
    if (is_whole && placing->query->goes_back && jss_overlaps(problem, placing->choice))
        gap.latest.end = jss_min(gap.latest.end, jss_lots_needed(placing, &team).time);
    if (!jss_fit_run(placing, &team, gap, &run))
        return INFINITY;

    double score = (double)(placing->query->goes_back ? -run.work.start : run.work.end) +
                   placing->query->thrift * (double)team.work;

    if (is_whole && score < staffer->best) {
        staffer->best = score;
        for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++) {
            JssRange stints = staffer->place->stints[phase] = run.stints[phase];

            code = jss_with_first_stints(problem, placing->choice, code,
                                         placing->placer->stints->items + stints.first,
                                         stints.end - stints.first);
        }
        staffer->place->team = code;
        staffer->place->setup = run.setup;
        staffer->place->span = run.work;
        if (placing->query->goes_back)
            staffer->gap.from =
                jss_max(staffer->gap.from,
                        run.work.start - (JssTime)(placing->query->thrift * (double)team.work));
        else
            staffer->gap.latest.end =
                jss_min(staffer->gap.latest.end,
                        run.work.end + (JssTime)(placing->query->thrift * (double)team.work));
    }
    return score;
}

/* What no team with the candidate can beat. */
static double least_score(const Staffer *staffer, const JssCandidate *candidate)
{
    const JssPlacing *placing = staffer->placing;
    double work = (double)jss_max(candidate->duration,
                                  placing->placer->problem->choices[placing->choice].duration);

    return (1 + placing->query->thrift) * work +
           (double)(placing->query->goes_back ? -staffer->gap.latest.end
                                              : jss_max(staffer->gap.from, staffer->gap.free));
}

static void staff_need(Staffer *staffer, JssTeamCode code, int n)
{
    const JssProblem *problem = staffer->placing->placer->problem;
    const JssNeed *need = &problem->needs[n];
    double *scores = staffer->placing->placer->scores;
    int end = need->candidates.first;

    /* One pick stands for its whole roster. */
    for (int tried = JSS_NONE; end < need->candidates.end &&
                               least_score(staffer, &problem->candidates[end]) < staffer->best;
         end++) {
        int roster = problem->candidates[end].roster;

        scores[end] = INFINITY;
        if (roster != JSS_NONE && roster == tried)
            continue;
        scores[end] =
            try_team(staffer, jss_with_pick(need, code, end), n + 1 - staffer->needs.first);
        tried = staffer->was_formed && !jss_is_batched(problem, staffer->placing->choice)
                    ? roster
                    : JSS_NONE;
    }
    while (n + 1 < staffer->needs.end && end > need->candidates.first && staffer->tries > 0) {
        int best = need->candidates.first;

        for (int i = best + 1; i < end; i++)
            best = scores[i] < scores[best] ? i : best;
        jss_work(staffer->placing->placer->host, (end - need->candidates.first) / 8);
        if (scores[best] >= staffer->best)
            return;
        scores[best] = INFINITY;
        staff_need(staffer, jss_with_pick(need, code, best), n + 1);
    }
}

bool jss_staff_gap(const JssPlacing *placing, JssGap gap, JssPlacement *place)
{
    const JssProblem *problem = placing->placer->problem;
    const JssNeedSet *set = jss_need_set(problem, placing->choice);
    Staffer staffer = {placing, gap, set->needs, place, INFINITY, 0, false};
    JssTeamCode code = placing->query->team;
    int open = set->needs.end;

    for (; code == JSS_ANY_TEAM && open > set->needs.first && problem->needs[open - 1].width > 0;
         open--)
        staffer.tries += (int64_t)(1 + SPARE_TRIES) << problem->needs[open - 1].width;
    if (open < set->needs.end)
        staff_need(&staffer, 0, open);
    if (isinf(staffer.best) &&
        (staffer.tries <= 0 || (problem->roster_count > 0 && set->needs.end - open > 1)))
        try_team(&staffer, code == JSS_ANY_TEAM ? set->first_team : code, JSS_MOST_NEEDS);
    return !isinf(staffer.best);
}
