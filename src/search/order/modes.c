#include "search/order/modes.h"

#include <string.h>

#include "base/random.h"

#define BUCKET_COUNT 1024
#define MOST_DOWNTIMES (1 << 20)

static bool are_equal(JssCalendar a, JssCalendar b)
{
    for (int i = 0; i < a.count && a.count == b.count; i++)
        if (a.downtimes[i].start != b.downtimes[i].start ||
            a.downtimes[i].end != b.downtimes[i].end)
            return false;
    return a.count == b.count;
}

/* The downtimes of all the calendars as one. Equal hours of a machine are the same in memory. */
static JssCalendar merge_hours(JssModes *modes, int machine, const JssHours *hours)
{
    JssCalendar first = hours->calendars[0];
    int next[JSS_MOST_NEEDS + 1] = {0};
    int left = 0;
    int count = 0;

    first.is_strict = false;
    if (hours->count == 1)
        return first;
    for (int k = 0; k < hours->count; k++)
        left += hours->calendars[k].count;

    JssMark mark = jss_mark(modes->host);
    JssDowntime *merged = JSS_NEW(modes->host, JssDowntime, left);

    for (; left > 0; left--, jss_work(modes->host, 1)) {
        const JssDowntime *soonest = &(JssDowntime){.start = INT64_MAX};
        int source = 0;

        for (int k = 0; k < hours->count; k++)
            if (next[k] < hours->calendars[k].count &&
                hours->calendars[k].downtimes[next[k]].start < soonest->start) {
                soonest = &hours->calendars[k].downtimes[next[k]];
                source = k;
            }
        next[source]++;
        count = jss_add_downtime(merged, count, (JssSpan){soonest->start, soonest->end},
                                 soonest->resumable);
    }

    JssKnownHours *known = &modes->known_hours[machine];

    for (known->hours = first; !are_equal(known->hours, (JssCalendar){merged, count, false});
         known = known->next) {
        jss_work(modes->host, 1);
        if (known->next == NULL) {
            known->next = JSS_NEW(modes->host, JssKnownHours, 1);
            modes->downtime_count += count;
            return known->next->hours = (JssCalendar){merged, count, false};
        }
    }
    jss_free_since(modes->host, mark);
    return known->hours;
}

static void price_demand(const JssModes *modes, JssTeamDemand *demand)
{
    bool takes_turns = jss_takes_turns(&modes->problem->machines[demand->machine]);

    for (int phase = 0; phase < JSS_PHASE_COUNT; phase++) {
        demand->prices[phase] = takes_turns ? modes->prices[demand->machine] : 0;
        for (const JssTake *take = demand->takes; take < demand->takes + demand->take_count; take++)
            demand->prices[phase] +=
                (double)(take->held + take->amounts[phase]) * modes->prices[take->pool];
    }
    for (const JssDuty *duty = demand->duties; duty < demand->duties + demand->duty_count; duty++) {
        const JssRoster *roster = &modes->problem->rosters[duty->roster];
        const JssCandidate *member = &modes->problem->candidates[roster->members.first];

        if (roster->during != JSS_IN_START)
            demand->prices[jss_phase_of(roster)] +=
                member->amount * modes->prices[jss_pool_of(modes->problem, member->resource)];
    }
    jss_work(modes->host, 1 + demand->take_count);
}

void jss_set_takes(JssTeamDemand *demand, const JssTake *takes, int count)
{
    demand->takes = takes;
    demand->take_count = count;
    demand->takes_in[JSS_WORK] = demand->takes_in[JSS_SETUP] = demand->holds = 0;
    for (int t = 0; t < count; t++) {
        demand->takes_in[JSS_WORK] |= (uint32_t)(takes[t].amounts[JSS_WORK] > 0) << t;
        demand->takes_in[JSS_SETUP] |= (uint32_t)(takes[t].amounts[JSS_SETUP] > 0) << t;
        demand->holds |= (uint32_t)(takes[t].held > 0) << t;
    }
}

static JssTeamDemand *create_demand(JssModes *modes, int machine, const JssTeam *team)
{
    JssTeamDemand *demand = JSS_NEW(modes->host, JssTeamDemand, 1);
    JssTake *takes = JSS_NEW(modes->host, JssTake, 2 * team->take_count);
    int count = 0;

    *demand = (JssTeamDemand){
        .machine = machine, .lacks_setter = team->lacks_setter, .formed_count = team->take_count};
    for (int t = 0; t < team->take_count; t++)
        if (!modes->is_ample[team->takes[t].pool])
            takes[count++] = team->takes[t];
    memcpy(takes + count, team->takes, (size_t)team->take_count * sizeof *takes);
    jss_set_takes(demand, takes, count);
    demand->duties = jss_copy_of(modes->host, team->duties, team->duty_count, sizeof(JssDuty));
    demand->duty_count = team->duty_count;
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++)
        demand->may_wait |= modes->problem->rosters[duty->roster].hands_over &&
                            modes->problem->rosters[duty->roster].during == JSS_IN_WORK;
    for (int phase = 0; phase < JSS_PHASE_COUNT; phase++) {
        demand->hours[phase] = merge_hours(modes, machine, &team->hours[phase]);
        demand->has_duties[phase] = team->has_duties[phase];
    }
    demand->is_plain = !jss_makes_claims(demand) && !demand->lacks_setter &&
                       demand->hours[JSS_SETUP].downtimes == demand->hours[JSS_WORK].downtimes;
    price_demand(modes, demand);
    return demand;
}

/* What a team takes in which phase settles its hours too. */
static const JssTeamDemand *find_demand(JssModes *modes, int machine, const JssTeam *team)
{
    uint64_t hash = jss_mix((uint64_t)machine);

    for (const JssTake *take = team->takes; take < team->takes + team->take_count; take++)
        hash = jss_mix(hash + ((uint64_t)take->pool << 32) +
                       (uint64_t)(take->held + take->amounts[JSS_WORK]));
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++)
        hash = jss_mix(hash + (uint64_t)duty->roster);

    JssTeamDemand **link = &modes->buckets[hash % BUCKET_COUNT];

    for (; *link; link = &(*link)->next, jss_work(modes->host, 1))
        if ((*link)->machine == machine && (*link)->formed_count == team->take_count &&
            (*link)->lacks_setter == team->lacks_setter &&
            (*link)->duty_count == team->duty_count &&
            memcmp((*link)->duties, team->duties, (size_t)team->duty_count * sizeof(JssDuty)) ==
                0 &&
            memcmp((*link)->takes + (*link)->take_count, team->takes,
                   (size_t)team->take_count * sizeof(JssTake)) == 0)
            return *link;
    return *link = create_demand(modes, machine, team);
}

JssMode jss_make_mode(JssModes *modes, int choice, JssTeamCode team)
{
    const JssProblem *problem = modes->problem;
    JssTeam formed;

    jss_form_open_team(&formed, problem, choice, team, JSS_MOST_NEEDS);
    jss_work(modes->host, 4);
    return (JssMode){
        formed.is_possible ? find_demand(modes, problem->choices[choice].machine, &formed) : NULL,
        team, formed.work, choice, problem->choice_terms[choice].is_unbroken};
}

/* Adds the most that a choice can take of each resource, whoever is in its team. */
static void add_wants(JssHost *host, const JssProblem *problem, int choice, int64_t *wanted,
                      int sign)
{
    JssRange needs = jss_need_set(problem, choice)->needs;

    for (int n = needs.first; n < needs.end; n++)
        for (int i = problem->needs[n].candidates.first; i < problem->needs[n].candidates.end;
             i++, jss_work(host, 1))
            wanted[problem->candidates[i].resource] +=
                sign * (int64_t)problem->candidates[i].amount;
}

/* A machine that takes one operation at a time counts with its largest, any other with all. */
static bool *find_ample_pools(JssHost *host, const JssProblem *problem)
{
    bool *is_ample = JSS_NEW(host, bool, jss_pool_count(problem));
    JssMark mark = jss_mark(host);
    int count = problem->resource_count;
    int64_t *totals = JSS_NEW(host, int64_t, count + 1) + 1;
    int64_t *own = JSS_NEW(host, int64_t, count + 1) + 1;
    int64_t *peaks = JSS_NEW(host, int64_t, count + 1) + 1;
    int32_t *owners = jss_alloc_indexes(host, count); /* the machine that a peak is of */

    for (int m = 0; m < problem->machine_count && count > 0; m++)
        for (int u = problem->machines[m].users.first; u < problem->machines[m].users.end; u++) {
            JssRange needs = jss_need_set(problem, problem->users[u])->needs;

            add_wants(host, problem, problem->users[u], own, 1);
            for (int n = needs.first; n < needs.end; n++)
                for (int i = problem->needs[n].candidates.first;
                     i < problem->needs[n].candidates.end; i++) {
                    int r = problem->candidates[i].resource;
                    int64_t peak =
                        owners[r] == m && problem->machines[m].kind == JSS_SINGLE ? peaks[r] : 0;

                    totals[r] += jss_max(0, own[r] - peak);
                    peaks[r] = jss_max(peak, own[r]);
                    owners[r] = m;
                }
            add_wants(host, problem, problem->users[u], own, -1);
        }
    for (int r = 0; r < count; r++) {
        int64_t shortage = 0;

        for (int i = problem->resources[r].shortages.first; i < problem->resources[r].shortages.end;
             i++)
            shortage = jss_max(shortage, problem->fixed_stays[i].size);
        is_ample[jss_pool_of(problem, r)] = totals[r] + shortage <= problem->resources[r].capacity;
    }
    jss_free_since(host, mark);
    return is_ample;
}

JssModes *jss_modes_create(JssHost *host, const JssProblem *problem, const double *prices)
{
    JssModes *modes = JSS_NEW(host, JssModes, 1);

    *modes = (JssModes){.host = host, .problem = problem, .prices = prices};
    modes->is_ample = find_ample_pools(host, problem);
    modes->usual = JSS_NEW(host, JssMode, problem->choice_count);
    modes->known_hours = JSS_NEW(host, JssKnownHours, problem->machine_count);
    modes->buckets = JSS_NEW(host, JssTeamDemand *, BUCKET_COUNT);
    for (int c = 0; c < problem->choice_count; c++)
        modes->usual[c] = jss_make_mode(modes, c, jss_need_set(problem, c)->first_team);
    return modes;
}

bool jss_modes_are_full(const JssModes *modes)
{
    return modes->downtime_count > MOST_DOWNTIMES;
}

JssTime jss_lots_arrival(JssHost *host, const JssProblem *problem, const JssMode *from,
                         JssSpan span, const JssMode *to)
{
    int lots = problem->terms[problem->choices[from->choice].op].lots;
    JssTime lag = jss_route_lag(problem, from->choice, to->choice);
    JssTime first = (from->work + lots - 1) / lots;
    JssTime last = (to->work + lots - 1) / lots;
    JssCalendar hours = jss_work_hours(to);
    JssTime sent =
        span.end - span.start == from->work ? span.start + first
        : from->demand->may_wait && first > 0
            ? jss_calendar_retreat(host, jss_work_hours(from), span.end, from->work - first + 1) + 1
            : jss_calendar_advance(host, jss_work_hours(from), span.start, first);
    JssTime end = jss_calendar_advance(host, hours, span.end + lag, last);

    return jss_max(sent + lag, jss_calendar_start_for_end(host, hours, end, to->work));
}
