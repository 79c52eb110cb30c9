/* Forming teams. */
#include "schedule/team.h"

JSS_INLINE void begin_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code)
{
    team->choice = choice;
    team->code = code;
    team->has_duties[JSS_WORK] = team->has_duties[JSS_SETUP] = false;
    team->own_setup = problem->choice_terms[choice].own.duration;
    team->is_possible = true;
    team->lacks_setter = team->takes_setup = team->holds = false;
    team->take_count = team->duty_count = 0;
    team->hours[JSS_WORK].count = team->hours[JSS_SETUP].count = 1;
    team->hours[JSS_WORK].calendars[0] = jss_calendar_of(problem, problem->choices[choice].machine);
    team->hours[JSS_SETUP].calendars[0] = team->hours[JSS_WORK].calendars[0];
    team->hours[JSS_WORK].calendars[0].is_strict = problem->choice_terms[choice].is_unbroken;
}

JSS_INLINE void add_take(JssTeam *team, int pool, int capacity, int64_t amount, JssDuring during)
{
    JssTake *take = team->takes;

    while (take < team->takes + team->take_count && take->pool != pool)
        take++;
    if (take == team->takes + team->take_count)
        team->takes[team->take_count++] = (JssTake){.pool = pool, .capacity = capacity};
    take->held += during == JSS_THROUGHOUT ? amount : 0;
    take->amounts[JSS_WORK] += during == JSS_IN_WORK || during == JSS_IN_BOTH ? amount : 0;
    take->amounts[JSS_SETUP] += during == JSS_IN_SETUP || during == JSS_IN_BOTH ? amount : 0;
    team->holds |= during == JSS_THROUGHOUT;
    team->takes_setup |= during != JSS_IN_WORK;
    team->is_possible &= take->held + take->amounts[JSS_WORK] <= capacity || team->work == 0;
    team->lacks_setter |= take->held + take->amounts[JSS_SETUP] > capacity;
}

JSS_INLINE void add_candidate(JssTeam *team, const JssProblem *problem,
                              const JssCandidate *candidate)
{
    if (candidate->resource == JSS_NONE) {
        team->lacks_setter = true;
        return;
    }
    if (candidate->during == JSS_IN_START) { /* It has no roster, as it asks for too much. */
        team->is_possible = false;
        return;
    }

    JssCalendar absences = jss_absences_of(problem, candidate->resource);

    add_take(team, jss_pool_of(problem, candidate->resource),
             problem->resources[candidate->resource].capacity, candidate->amount,
             candidate->during);
    if (absences.count > 0 && candidate->during != JSS_IN_SETUP)
        team->hours[JSS_WORK].calendars[team->hours[JSS_WORK].count++] = absences;
    if (absences.count > 0 && candidate->during != JSS_IN_WORK)
        team->hours[JSS_SETUP].calendars[team->hours[JSS_SETUP].count++] = absences;
}

JSS_INLINE bool is_duty(const JssProblem *problem, int pick, bool is_open)
{
    const JssRoster *roster = jss_roster_of(problem, pick);

    return roster && (is_open || jss_binds(roster));
}

static void add_duty(JssTeam *team, const JssProblem *problem, int need, int pick)
{
    const JssRoster *roster = jss_roster_of(problem, pick);
    JssCalendar absences = jss_roster_absences(problem, roster);
    JssPhase phase = jss_phase_of(roster);
    JssHours *hours = &team->hours[phase];

    team->duties[team->duty_count++] =
        (JssDuty){problem->candidates[pick].roster, problem->needs[need].name,
                  need - jss_need_set(problem, team->choice)->needs.first};
    team->has_duties[phase] = true;
    team->takes_setup |= phase == JSS_SETUP;
    if (absences.count > 0 && roster->during != JSS_IN_START)
        hours->calendars[hours->count++] = absences;
}

/* A rota comes to an end because the team's own picks will do once all are free. */
static void try_picks_for_duties(JssTeam *team, const JssProblem *problem)
{
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++) {
        const JssCandidate *own =
            &problem->candidates[jss_duty_pick(problem, team->choice, team->code, duty)];
        JssPhase phase = jss_phase_of(&problem->rosters[duty->roster]);
        bool has_ticks = phase == JSS_SETUP || team->work > 0;
        int64_t amount = 0;

        for (const JssTake *take = team->takes; take < team->takes + team->take_count; take++)
            if (take->pool == jss_pool_of(problem, own->resource) && has_ticks)
                amount += take->held + take->amounts[phase];
        for (int d = 0; d < team->duty_count; d++) {
            const JssCandidate *other = &problem->candidates[jss_duty_pick(
                problem, team->choice, team->code, &team->duties[d])];

            if (other->resource == own->resource &&
                (other->during == JSS_IN_SETUP) == (phase == JSS_SETUP) &&
                (has_ticks || other->during == JSS_IN_START))
                amount += other->amount;
        }
        if (amount > problem->resources[own->resource].capacity) {
            team->lacks_setter |= phase == JSS_SETUP;
            team->is_possible &= phase == JSS_SETUP;
        }
    }
}

bool jss_have_same_duties(const JssDuty *a, int a_count, const JssDuty *b, int b_count)
{
    int count = 0;

    for (int i = 0; i < a_count; i++)
        for (int j = 0; j < b_count; j++)
            count += a[i].roster == b[j].roster && a[i].name == b[j].name;
    return count == a_count && count == b_count;
}

JSS_INLINE JssTime work_of(const JssProblem *problem, int choice, JssTeamCode code, int need_count)
{
    JssRange needs = jss_need_set(problem, choice)->needs;
    JssTime work = JSS_NONE;

    if (!jss_has(problem, JSS_HAS_OWN_PACES))
        return problem->choices[choice].duration;
    for (int n = needs.first; n < needs.end && n - needs.first < need_count; n++)
        work = jss_max(work, problem->candidates[jss_pick(&problem->needs[n], code)].duration);
    if (need_count < needs.end - needs.first)
        return jss_max(work, problem->choices[choice].duration);
    return work == JSS_NONE ? problem->stated_durations[choice] : work;
}

JSS_INLINE void form_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                          int need_count, bool is_open)
{
    JssRange needs = jss_need_set(problem, choice)->needs;
    int m = problem->choices[choice].machine;

    begin_team(team, problem, choice, code);
    team->work = work_of(problem, choice, code, need_count);
    if (problem->machines[m].kind == JSS_STATION)
        add_take(team, m, problem->machines[m].capacity, problem->choice_terms[choice].size,
                 JSS_THROUGHOUT);
    for (int n = needs.first; n < needs.end && n - needs.first < need_count; n++) {
        int pick = jss_pick(&problem->needs[n], code);

        if (is_duty(problem, pick, is_open))
            add_duty(team, problem, n, pick);
        else
            add_candidate(team, problem, &problem->candidates[pick]);
    }
    if (team->duty_count > 0)
        try_picks_for_duties(team, problem);
}

void jss_form_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                   int need_count)
{
    form_team(team, problem, choice, code, need_count, false);
}

/* The operations of a load take the same people once, so there they have to be named. */
void jss_form_open_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                        int need_count)
{
    form_team(team, problem, choice, code, need_count, !jss_is_batched(problem, choice));
}

JssTeams jss_count_teams(const JssProblem *problem, int choice, int most)
{
    JssRange needs = jss_need_set(problem, choice)->needs;
    JssTeams teams = {1, 0, false};

    for (int n = needs.first; n < needs.end; n++, teams.need_count++) {
        int64_t count = problem->needs[n].candidates.end - problem->needs[n].candidates.first;

        if (teams.count * count > most || problem->needs[n].hands_over)
            return teams;
        teams.count *= (int)count;
    }
    teams.is_whole = true;
    return teams;
}

JssTeamCode jss_nth_team(const JssProblem *problem, int choice, int number)
{
    JssTeamCode code = 0;

    for (const JssNeed *need = problem->needs + jss_need_set(problem, choice)->needs.first;
         number > 0; need++) {
        int count = need->candidates.end - need->candidates.first;

        code = jss_with_pick(need, code, need->candidates.first + number % count);
        number /= count;
    }
    return code;
}

/* What the operations of a load need. */
typedef struct Wants {
    JssCandidate candidates[JSS_MOST_NEEDS];
    int32_t names[JSS_MOST_NEEDS];
    int count;
} Wants;

/* Returns false if they are too many. */
static bool want(Wants *wants, int name, const JssCandidate *candidate)
{
    for (int i = 0; i < wants->count; i++) {
        JssCandidate *same = &wants->candidates[i];

        if (wants->names[i] == name && same->resource == candidate->resource &&
            same->during == candidate->during) {
            same->amount = (int32_t)jss_max(same->amount, candidate->amount);
            return true;
        }
    }
    if (wants->count == JSS_MOST_NEEDS)
        return false;
    wants->names[wants->count] = name;
    wants->candidates[wants->count++] = *candidate;
    return true;
}

static void form_load(JssTeam *team, const JssProblem *problem, const JssTimetable *timetable,
                      const int32_t *ops, int count)
{
    Wants wants;

    wants.count = 0;
    begin_team(team, problem, timetable->choice[ops[0]], timetable->teams[ops[0]]);
    team->work = 0;
    for (int i = 0; i < count; i++) {
        int choice = timetable->choice[ops[i]];
        JssTeamCode code = timetable->teams[ops[i]];
        JssRange needs = jss_need_set(problem, choice)->needs;

        team->work = jss_max(team->work, work_of(problem, choice, code, JSS_MOST_NEEDS));
        team->own_setup = jss_max(team->own_setup, problem->choice_terms[choice].own.duration);
        team->hours[JSS_WORK].calendars[0].is_strict |= problem->choice_terms[choice].is_unbroken;

        JssDuty duties[JSS_MOST_NEEDS];
        int duty_count = 0;

        for (int n = needs.first; n < needs.end; n++) {
            int pick = jss_pick(&problem->needs[n], code);

            if (!is_duty(problem, pick, false)) {
                team->is_possible &=
                    want(&wants, problem->needs[n].name, &problem->candidates[pick]);
                continue;
            }
            duties[duty_count++] =
                (JssDuty){problem->candidates[pick].roster, problem->needs[n].name, 0};
            if (i == 0)
                add_duty(team, problem, n, pick);
        }
        team->is_possible &=
            jss_have_same_duties(team->duties, team->duty_count, duties, duty_count);
    }
    team->is_possible &= wants.count + team->duty_count <= JSS_MOST_NEEDS;
    for (int i = 0; i < wants.count && i + team->duty_count < JSS_MOST_NEEDS; i++)
        add_candidate(team, problem, &wants.candidates[i]);
    try_picks_for_duties(team, problem);
}

void jss_form_turn(JssTeam *team, JssHost *host, const JssProblem *problem,
                   const JssTimetable *timetable, const int32_t *ops, int count)
{
    if (count == 1)
        jss_form_team(team, problem, timetable->choice[ops[0]], timetable->teams[ops[0]],
                      JSS_MOST_NEEDS);
    else
        form_load(team, problem, timetable, ops, count);
    jss_work(host, count);
}

JssRange jss_turn_at(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     const int32_t *queue, int length, int position)
{
    JssRange turn = {position, position + 1};
    JssTime start = jss_span(timetable, queue[position]).start;

    if (!jss_is_batched(problem, timetable->choice[queue[position]]))
        return turn;
    while (turn.first > 0 && jss_span(timetable, queue[turn.first - 1]).start == start)
        turn.first--;
    while (turn.end < length && jss_span(timetable, queue[turn.end]).start == start)
        turn.end++;
    jss_work(host, (turn.end - turn.first) / 4);
    return turn;
}
