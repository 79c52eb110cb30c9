#include "search/windows/staffing.h"

#include "search/windows/tuning.h"

/* A team that differs from another in one of the needs. */
static JssTeamCode vary_team(const JssProblem *problem, JssRandom *random, JssRange needs,
                             JssTeamCode team)
{
    const JssNeed *need = &problem->needs[jss_random_between(random, needs.first, needs.end - 1)];
    int pick = jss_random_between(random, need->candidates.first, need->candidates.end - 2);

    return jss_with_pick(need, team, pick + (pick >= jss_pick(need, team)));
}

/* The first team's picks for some needs, and the other's for the rest. */
static JssTeamCode mix_teams(const JssProblem *problem, JssRange needs, JssTeamCode team,
                             JssTeamCode other)
{
    for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
         need++)
        other = jss_with_pick(need, other, jss_pick(need, team));
    return other;
}

int jss_list_modes(JssModes *all, JssRandom *random, const JssMode *old, int choice, JssMode *modes)
{
    const JssProblem *problem = all->problem;
    JssRange open = jss_need_set(problem, choice)->needs;
    JssRange rosters = {open.end, open.end};
    int64_t team_count = 1;
    int count = 0;

    modes[0] = old->choice == choice ? *old : all->usual[choice];
    while (open.first < open.end && problem->needs[open.first].width == 0)
        open.first++;
    if (jss_range_is_empty(open) || jss_modes_are_full(all))
        return modes[0].demand != NULL;
    while (open.first < open.end && problem->needs[open.end - 1].is_roster &&
           (problem->needs[open.end - 1].hands_over || !jss_is_batched(problem, choice)))
        rosters.first = --open.end;
    for (int n = open.first; n < open.end && team_count <= JSS_TEAMS_TRIED; n++)
        team_count *= problem->needs[n].candidates.end - problem->needs[n].candidates.first;

    JssTeamCode favourites = all->usual[choice].team;
    JssTeamCode team = modes[0].team;

    if (!jss_range_is_empty(rosters) && jss_random_chance(random, JSS_FAVOURITE_CHANCE))
        favourites = vary_team(problem, random, rosters, team);
    for (int i = 0; i < jss_min(team_count, JSS_TEAMS_TRIED); i++) {
        if (team_count <= JSS_TEAMS_TRIED)
            team = jss_nth_team(problem, choice, i);
        else if (i > 0 || old->choice != choice)
            team = vary_team(problem, random, open, team);
        modes[count] = jss_mode(all, choice, mix_teams(problem, rosters, favourites, team));
        count += modes[count].demand != NULL;
    }
    return count;
}
