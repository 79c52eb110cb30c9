#include "schedule/stints.h"

int jss_handovers_of(const JssProblem *problem, const JssTimetable *timetable, int op,
                     const JssStint **handovers)
{
    int count = 0;

    *handovers = timetable->handovers;
    if (timetable->handovers == NULL)
        return 0;
    *handovers += problem->first_handovers[op];
    while (problem->first_handovers[op] + count < problem->first_handovers[op + 1] &&
           (*handovers)[count].resource != JSS_NONE)
        count++;
    return count;
}

void jss_list_stints(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     int op, JssPhase phase, JssStints *stints)
{
    JssRange needs = jss_need_set(problem, timetable->choice[op])->needs;
    const JssStint *handovers = NULL;
    int count = jss_handovers_of(problem, timetable, op, &handovers);

    for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
         need++) {
        int pick = jss_pick(need, timetable->teams[op]);
        const JssRoster *roster = jss_roster_of(problem, pick);

        if (roster == NULL || !jss_binds(roster) || jss_phase_of(roster) != phase)
            continue;
        JSS_PUSH(host, *stints,
                 (JssStint){JSS_NO_TIME, need->name, problem->candidates[pick].resource});
        for (int i = 0; i < count; i++)
            if (handovers[i].need == need->name)
                JSS_PUSH(host, *stints, handovers[i]);
    }
    jss_work(host, 1 + count);
}

JssTeamCode jss_with_first_stints(const JssProblem *problem, int choice, JssTeamCode team,
                                  const JssStint *stints, int count)
{
    JssRange needs = jss_need_set(problem, choice)->needs;

    for (const JssStint *stint = stints; stint < stints + count; stint++)
        for (const JssNeed *need = problem->needs + needs.first;
             need < problem->needs + needs.end && stint->from == JSS_NO_TIME; need++)
            for (int i = need->candidates.first;
                 i < need->candidates.end && need->name == stint->need; i++)
                if (problem->candidates[i].resource == stint->resource)
                    team = jss_with_pick(need, team, i);
    return team;
}

void jss_keep_stints(const JssProblem *problem, JssTimetable *timetable, int op,
                     const JssStint *stints, int count)
{
    timetable->teams[op] =
        jss_with_first_stints(problem, timetable->choice[op], timetable->teams[op], stints, count);
    if (timetable->handovers == NULL)
        return;

    int at = problem->first_handovers[op];

    for (int i = 0; i < count; i++)
        if (stints[i].from != JSS_NO_TIME) {
            JSS_ASSERT(at < problem->first_handovers[op + 1]);
            timetable->handovers[at++] = stints[i];
        }
    if (at < problem->first_handovers[op + 1])
        timetable->handovers[at].resource = JSS_NONE;
}

JssSpan jss_stint_span(const JssStint *stint, int count)
{
    for (const JssStint *next = stint + 1; next < stint + count; next++)
        if (next->need == stint->need)
            return (JssSpan){stint->from, next->from};
    return (JssSpan){stint->from, JSS_NEVER};
}

static JssCalendar find_pauses(JssHost *host, const JssProblem *problem, int need,
                               const JssStint *stints, int count, JssSpan span)
{
    JssCalendar pauses = {0};

    for (int i = 0; i < count; i++) {
        JssSpan own = jss_stint_span(&stints[i], count - i);

        if (stints[i].need == need)
            pauses = jss_join_calendars(
                host, pauses,
                jss_downtimes_within(
                    host, jss_absences_of(problem, stints[i].resource),
                    (JssSpan){jss_max(own.start, span.start), jss_min(own.end, span.end)}));
    }
    return pauses;
}

void jss_follow_stints(JssHost *host, const JssProblem *problem, JssTeam *team, JssPhase phase,
                       const JssStint *stints, int count, JssSpan span)
{
    JssHours *hours = &team->hours[phase];

    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++) {
        const JssRoster *roster = &problem->rosters[duty->roster];

        if (!roster->hands_over || jss_phase_of(roster) != phase)
            continue;

        JssCalendar shared = jss_roster_absences(problem, roster);
        int at = 1;

        while (at < hours->count &&
               (shared.count == 0 || hours->calendars[at].downtimes != shared.downtimes))
            at++;
        hours->calendars[at] = find_pauses(host, problem, duty->name, stints, count, span);
        hours->count += at == hours->count;
    }
}

void jss_take_stints(JssHost *host, const JssProblem *problem, const JssTeam *team,
                     JssProfile *profiles, JssPhase phase, const JssStint *stints, int count,
                     JssSpan span, int sign)
{
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++)
        for (int i = 0; i < count; i++) {
            if (stints[i].need != duty->name)
                continue;

            const JssRoster *roster = &problem->rosters[duty->roster];
            JssProfile *profile = &profiles[jss_pool_of(problem, stints[i].resource)];
            int64_t amount =
                (int64_t)sign * jss_find_member(problem, roster, stints[i].resource)->amount;
            JssSpan own = jss_stint_span(&stints[i], count - i);
            JssSpan piece = {0, jss_max(own.start, span.start)};
            JssShiftWalk walk;

            if (roster->during == JSS_IN_START) {
                jss_profile_add(host, profile, (JssSpan){span.start, span.start + 1}, amount);
                continue;
            }
            own.end = jss_min(own.end, span.end);
            jss_begin_walk(&walk, &team->hours[phase], piece.end, 1);
            while (piece.end < own.end &&
                   (piece = jss_next_shift(&walk, piece.end)).start < own.end)
                jss_profile_add(host, profile, (JssSpan){piece.start, jss_min(piece.end, own.end)},
                                amount);
            jss_work(host, walk.effort);
        }
}
