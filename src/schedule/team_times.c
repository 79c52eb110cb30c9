/* A team's times. One walk passes through its calendars and its profiles side by side. */
#include "schedule/team.h"

/* A profile that the walk has to find room in. */
typedef struct Lane {
    const JssProfileStep *step; /* the first that is not behind it */
    int64_t most;
} Lane;

JSS_INLINE JssTime end_of_step(const JssProfileStep *step, int direction)
{
    return direction > 0 ? step[1].from : -step->from;
}

/* The end of the first crowd that meets the piece; the piece's start if there is none. */
JSS_INLINE JssTime pass_crowd(JssShiftWalk *walk, Lane *lane, JssSpan piece)
{
    int direction = walk->direction;
    const JssProfileStep *step = lane->step;

    while (end_of_step(step, direction) <= piece.start)
        step += direction;
    walk->effort += 1 + direction * (step - lane->step) / 8;
    for (lane->step = step; step->load <= lane->most; step += direction)
        if (end_of_step(step, direction) >= piece.end)
            return piece.start;
    while (step[direction].load > lane->most)
        step += direction;
    return end_of_step(step, direction);
}

JSS_INLINE int list_lanes(const JssTeam *team, const JssProfile *profiles, JssPhase phase,
                          JssTime tick, Lane *lanes)
{
    int count = 0;

    for (const JssTake *take = team->takes; take < team->takes + team->take_count; take++) {
        const JssProfile *profile = &profiles[take->pool];
        int64_t amount = take->held + take->amounts[phase];

        if (amount > 0)
            lanes[count++] = (Lane){&profile->steps[jss_profile_step_at(profile, tick)],
                                    take->capacity - amount};
    }
    return count;
}

/* What is asked of a walk. Without profiles it looks for no room. */
typedef struct Errand {
    const JssTeam *team;
    const JssProfile *profiles;
    JssPhase phase;
    JssTime ticks;
    bool can_break; /* at a downtime that it may not pause across */
} Errand;

JSS_INLINE bool walk_errand(JssHost *host, Errand errand, JssSpan window, int direction,
                            JssSpan *span)
{
    JssShiftWalk walk;
    Lane lanes[JSS_MOST_NEEDS + 1];
    int lane_count = errand.profiles
                         ? list_lanes(errand.team, errand.profiles, errand.phase,
                                      direction > 0 ? window.start : -window.start - 1, lanes)
                         : 0;
    bool is_strict = errand.team->hours[errand.phase].calendars[0].is_strict;
    JssTime left = errand.ticks;
    JssTime time = window.start;

    JSS_ASSERT(errand.team->is_possible);
    jss_begin_walk(&walk, &errand.team->hours[errand.phase], time, direction);
    for (span->start = time; left > 0 && time + left <= window.end;) {
        JssSpan piece = jss_next_shift(&walk, time);

        if (left == errand.ticks ||
            (errand.can_break && piece.start > time && (is_strict || walk.is_broken))) {
            span->start = piece.start;
            left = errand.ticks;
        }
        piece.end = jss_min(piece.end, piece.start + left);
        time = piece.start;
        for (int i = 0; i < lane_count && time == piece.start; i++)
            time = pass_crowd(&walk, &lanes[i], piece);
        left = time > piece.start ? errand.ticks : left - (piece.end - piece.start);
        time = time > piece.start ? time : piece.end;
    }
    jss_work(host, walk.effort);
    span->end = time;
    return left == 0 && time <= window.end;
}

static bool go_forward(JssHost *host, Errand errand, JssSpan window, JssSpan *span)
{
    return walk_errand(host, errand, window, 1, span);
}

static bool go_back(JssHost *host, Errand errand, JssSpan window, JssSpan *span)
{
    bool fits = walk_errand(host, errand, (JssSpan){-window.end, -window.start}, -1, span);

    *span = (JssSpan){-span->end, -span->start};
    return fits;
}

JssTime jss_team_advance(JssHost *host, const JssTeam *team, JssPhase phase, JssTime from,
                         JssTime ticks)
{
    JssSpan span;

    go_forward(host, (Errand){team, NULL, phase, ticks, false}, (JssSpan){from, JSS_FAR}, &span);
    return span.end;
}

JssTime jss_team_retreat(JssHost *host, const JssTeam *team, JssPhase phase, JssTime until,
                         JssTime ticks)
{
    JssSpan span;

    go_back(host, (Errand){team, NULL, phase, ticks, false}, (JssSpan){-JSS_FAR, until}, &span);
    return span.start;
}

JssTime jss_team_first_lot_end(JssHost *host, const JssTeam *team, JssSpan run, JssTime ticks)
{
    return team->has_duties[JSS_WORK] && ticks > 0
               ? jss_team_retreat(host, team, JSS_WORK, run.end, team->work - ticks + 1) + 1
               : jss_team_advance(host, team, JSS_WORK, run.start, ticks);
}

JssTime jss_team_last_lot_start(JssHost *host, const JssTeam *team, JssSpan run, JssTime ticks)
{
    return team->has_duties[JSS_WORK] && ticks > 0
               ? jss_team_advance(host, team, JSS_WORK, run.start, team->work - ticks + 1) - 1
               : jss_team_retreat(host, team, JSS_WORK, run.end, ticks);
}

JssSpan jss_team_shift(JssHost *host, const JssTeam *team, JssPhase phase, JssTime time)
{
    JssShiftWalk walk;

    jss_begin_walk(&walk, &team->hours[phase], time, 1);

    JssSpan shift = jss_next_shift(&walk, time);

    jss_work(host, walk.effort);
    return shift;
}

JssTime jss_team_end_for_start(JssHost *host, const JssTeam *team, JssTime start)
{
    if (team->work == 0)
        return start;
    return jss_team_advance(host, team, JSS_WORK,
                            jss_team_retreat(host, team, JSS_WORK, start + 1, 1), team->work);
}

JssTime jss_team_start_for_end(JssHost *host, const JssTeam *team, JssTime end)
{
    JssSpan span;

    go_back(host, (Errand){team, NULL, JSS_WORK, team->work, true}, (JssSpan){-JSS_FAR, end - 1},
            &span);
    return span.start + 1;
}

bool jss_team_fit(JssHost *host, const JssTeam *team, const JssProfile *profiles, JssPhase phase,
                  JssSpan window, JssTime ticks, JssSpan *span)
{
    return go_forward(host, (Errand){team, profiles, phase, ticks, phase == JSS_WORK}, window,
                      span);
}

bool jss_team_fit_backward(JssHost *host, const JssTeam *team, const JssProfile *profiles,
                           JssPhase phase, JssSpan window, JssTime ticks, JssSpan *span)
{
    return go_back(host, (Errand){team, profiles, phase, ticks, phase == JSS_WORK}, window, span);
}

JssSpan jss_team_crowd(JssHost *host, const JssTeam *team, const JssProfile *profiles, JssSpan span)
{
    JssSpan crowd = {0, 0};

    for (const JssTake *take = team->takes;
         take < team->takes + team->take_count && crowd.start == crowd.end; take++)
        if (take->held > 0)
            crowd =
                jss_profile_crowd(host, &profiles[take->pool], span, take->capacity - take->held);
    return crowd;
}

static void take_pieces(JssHost *host, const JssTeam *team, JssProfile *profiles, JssPhase phase,
                        JssSpan span, int sign)
{
    JssShiftWalk walk;

    if (span.start == span.end)
        return;
    jss_begin_walk(&walk, &team->hours[phase], span.start, 1);
    for (JssSpan piece = {0, span.start}; piece.end < span.end;) {
        piece = jss_next_shift(&walk, piece.end);
        piece.end = jss_min(piece.end, span.end);
        for (const JssTake *take = team->takes; take < team->takes + team->take_count; take++)
            if (take->amounts[phase] > 0)
                jss_profile_add(host, &profiles[take->pool], piece, sign * take->amounts[phase]);
    }
    jss_work(host, walk.effort);
}

void jss_team_take(JssHost *host, const JssTeam *team, JssProfile *profiles, JssTeamRun run,
                   int sign)
{
    if (team->take_count == 0)
        return;
    if (team->takes_setup)
        take_pieces(host, team, profiles, JSS_SETUP, run.setup, sign);
    take_pieces(host, team, profiles, JSS_WORK, run.work, sign);
    for (const JssTake *take = team->takes; team->holds && take < team->takes + team->take_count;
         take++)
        if (take->held > 0)
            jss_profile_add(host, &profiles[take->pool], (JssSpan){run.setup.start, run.work.end},
                            sign * take->held);
}
