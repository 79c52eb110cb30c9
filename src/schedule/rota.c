#include "schedule/rota.h"

/* A stretch in which a resource is there all along, or wholly absent. */
typedef struct JssAttendance {
    JssSpan span;
    bool is_there;
} JssAttendance;

JssRota *jss_rota_create(JssHost *host, const JssProblem *problem)
{
    if (problem->roster_count == 0 || !jss_has(problem, JSS_HAS_NEEDS))
        return NULL;

    JssRota *rota = JSS_NEW(host, JssRota, 1);

    *rota = (JssRota){.host = host,
                      .problem = problem,
                      .attendances = JSS_NEW(host, JssAttendance, problem->resource_count)};
    for (int phase = 0; phase < JSS_PHASE_COUNT; phase++) {
        rota->stints[phase].items = JSS_NEW(host, JssStint, 0);
        rota->spells[phase].items = JSS_NEW(host, JssSpell, 0);
    }
    return rota;
}

JssShiftWork jss_shift_work_of(const JssTeam *team, JssPhase phase, JssTime ticks)
{
    return (JssShiftWork){.hours = &team->hours[phase],
                          .takes = team->takes,
                          .duties = team->duties,
                          .take_count = team->take_count,
                          .duty_count = team->duty_count,
                          .phase = phase,
                          .ticks = ticks,
                          .choice = team->choice,
                          .team = team->code};
}

static void look_up_presence(const JssRota *rota, int resource, JssTime time)
{
    JssCalendar away = jss_absences_of(rota->problem, resource);
    int next = jss_next_downtime(away, time);

    if (next < away.count && away.downtimes[next].start <= time)
        rota->attendances[resource] =
            (JssAttendance){{away.downtimes[next].start, away.downtimes[next].end}, false};
    else
        rota->attendances[resource] =
            (JssAttendance){{next > 0 ? away.downtimes[next - 1].end : -JSS_FAR,
                             next < away.count ? away.downtimes[next].start : JSS_FAR},
                            true};
}

JSS_INLINE JssAttendance presence_at(const JssRota *rota, int resource, JssTime time)
{
    const JssAttendance *known = &rota->attendances[resource];

    if ((time < known->span.start) | (time >= known->span.end))
        look_up_presence(rota, resource, time);
    return *known;
}

/* Who has a duty. */
typedef struct Post {
    const JssDuty *duty;
    const JssRoster *roster;
    const JssCandidate *holder; /* NULL before the first tick */
    JssTime until;              /* they are known to be free */
    JssTime handover;           /* at which they take over, if they have yet to */
    bool has_spare;
} Post;

/* One try, from one start on. */
typedef struct Attempt {
    JssRota *rota;
    const JssShiftWork *work;
    JssShiftWalk walk;
    JssSpan shift; /* the one at hand, from the tick that is to be staffed on */
    JssTime left;
    JssTime began;
    JssTime worked_until; /* JSS_NO_TIME before the first tick */
    JssTime retry;        /* the soonest time at which somebody who was asked could be free */
    int handovers_left;
    int post_count;
    Post posts[JSS_MOST_NEEDS];
    Post drafts[JSS_MOST_NEEDS]; /* the same for the tick at hand */
} Attempt;

/* What the team has of a resource besides, as far as the posts before this one are drafted. */
JSS_INLINE int64_t taken_besides(const Attempt *attempt, const Post *post, int resource)
{
    const JssShiftWork *work = attempt->work;
    int64_t amount = 0;

    for (int t = 0; t < work->take_count && work->ticks > 0; t++)
        if (work->takes[t].pool == jss_pool_of(attempt->rota->problem, resource))
            amount += work->takes[t].held + work->takes[t].amounts[work->phase];
    for (const Post *other = attempt->drafts; other < attempt->drafts + attempt->post_count;
         other++)
        if (other != post && other->holder && other->holder->resource == resource &&
            other->until > attempt->shift.start)
            amount += other->holder->amount;
    return amount;
}

/* Until when the member could have the post from now on, or JSS_NO_TIME. */
static JssTime try_member(Attempt *attempt, const Post *post, const JssCandidate *member)
{
    const JssShiftWork *work = attempt->work;
    JssAttendance presence = presence_at(attempt->rota, member->resource, attempt->shift.start);

    if (!presence.is_there) {
        attempt->retry = jss_min(attempt->retry, presence.span.end);
        return JSS_NO_TIME;
    }

    int64_t amount = member->amount + taken_besides(attempt, post, member->resource);
    int pool = jss_pool_of(attempt->rota->problem, member->resource);
    JssTime left = post->roster->during == JSS_IN_START ? 1 : attempt->left;
    JssSpan piece = attempt->shift;
    JssShiftWalk ahead;

    if (amount > attempt->rota->problem->resources[member->resource].capacity)
        return JSS_NO_TIME;
    for (bool is_first = true;; is_first = false) {
        piece.end = jss_min(jss_min(piece.end, presence.span.end), piece.start + left);

        JssTime crowd =
            work->find_crowd ? work->find_crowd(work->context, pool, piece, amount) : JSS_NO_TIME;

        attempt->walk.effort += 2;
        if (crowd != JSS_NO_TIME) {
            attempt->retry = jss_min(attempt->retry, crowd);
            return JSS_NO_TIME;
        }
        left -= piece.end - piece.start;
        if (left == 0 || piece.end == presence.span.end)
            return piece.end;
        if (is_first)
            ahead = attempt->walk;
        piece = jss_next_shift(&ahead, piece.end);
        if (piece.start >= presence.span.end)
            return presence.span.end;
    }
}

static bool is_closed(const Attempt *attempt, JssTime tick)
{
    JssShiftWalk walk;

    jss_begin_walk(&walk, attempt->work->hours, tick, 1);
    return jss_next_shift(&walk, tick).start > tick;
}

/*
 * When the member can take the post over, or JSS_NO_TIME. Its holder has to be away then, and no
 * work may be done from then until the tick at hand.
 */
static JssTime find_handover(const Attempt *attempt, const Post *post, const JssCandidate *member)
{
    const JssRota *rota = attempt->rota;
    JssTime now = attempt->shift.start;
    JssAttendance holder = presence_at(rota, post->holder->resource, now);

    if (!holder.is_there)
        return now;
    if (holder.span.start <= attempt->worked_until)
        return JSS_NO_TIME;

    JssTime last = holder.span.start - 1;
    JssTime left = presence_at(rota, post->holder->resource, last).span.start;
    JssAttendance other = presence_at(rota, member->resource, last);

    if (!other.is_there)
        return jss_max(jss_max(left, other.span.start), attempt->worked_until);
    return is_closed(attempt, last) ? last : JSS_NO_TIME;
}

/* The one who is asked first: the team's, or whoever had it at about this time before. */
static const JssCandidate *find_favourite(const Attempt *attempt, const Post *post)
{
    const JssProblem *problem = attempt->rota->problem;
    const JssShiftWork *work = attempt->work;
    const JssCandidate *members = problem->candidates + post->roster->members.first;
    const JssCandidate *favourite =
        members +
        problem->candidates[jss_duty_pick(problem, work->choice, work->team, post->duty)].place;

    for (const JssStint *hint = work->hints; hint < work->hints + work->hint_count; hint++)
        if (hint->need == post->duty->name && hint->from <= attempt->shift.start && post->holder) {
            const JssCandidate *member = jss_find_member(problem, post->roster, hint->resource);

            favourite = member ? member : favourite;
        }
    return favourite;
}

static bool offer_post(Attempt *attempt, Post *post, const JssCandidate *member)
{
    JssTime until = try_member(attempt, post, member);
    JssTime handover = until != JSS_NO_TIME && post->holder && member != post->holder
                           ? find_handover(attempt, post, member)
                           : JSS_FAR;

    if (until == JSS_NO_TIME || handover == JSS_NO_TIME)
        return false;
    *post = (Post){post->duty, post->roster, member, until, handover, false};
    return true;
}

/* Whether another of the members from `first` on could have the post. */
static bool has_spare(Attempt *attempt, const Post *post, const JssCandidate *first)
{
    JssTime retry = attempt->retry;
    bool is_found = false;

    for (const JssCandidate *member = first;
         member < attempt->rota->problem->candidates + post->roster->members.end && !is_found;
         member++)
        is_found = member != post->holder && try_member(attempt, post, member) != JSS_NO_TIME;
    attempt->retry = retry;
    return is_found;
}

/* The earlier timetable had nobody take over from the absent holder yet, and may have had a reason.
 */
static bool pauses_as_hinted(Attempt *attempt, const Post *post, const JssCandidate *favourite)
{
    const JssShiftWork *work = attempt->work;
    JssTime now = attempt->shift.start;

    if (favourite != post->holder || attempt->began != work->hinted_work.start ||
        now >= work->hinted_work.end)
        return false;

    JssAttendance holder = presence_at(attempt->rota, favourite->resource, now);
    JssTime until = holder.span.end;

    for (const JssStint *hint = work->hints; hint < work->hints + work->hint_count; hint++)
        if (hint->need == post->duty->name && hint->from > now)
            until = jss_min(until, hint->from);
    if (holder.is_there || until >= work->hinted_work.end)
        return false;
    attempt->retry = jss_min(attempt->retry, until);
    return true;
}

static bool fill_post(Attempt *attempt, Post *post, int handovers_left)
{
    const JssCandidate *candidates = attempt->rota->problem->candidates;
    const JssCandidate *holder = post->holder;
    const JssCandidate *favourite = find_favourite(attempt, post);
    const JssCandidate *member = candidates + post->roster->members.first;
    bool may_change = holder == NULL || (post->roster->hands_over && handovers_left > 0);

    if (pauses_as_hinted(attempt, post, favourite))
        return false;

    /* Unless it is hinted at, nobody takes over from one who can go on. */
    bool is_filled = may_change && (holder == NULL || attempt->work->hint_count > 0) &&
                     offer_post(attempt, post, favourite);

    is_filled = is_filled || (holder && offer_post(attempt, post, holder));
    is_filled = is_filled || (may_change && holder && favourite != holder &&
                              offer_post(attempt, post, favourite));
    for (; may_change && !is_filled && member < candidates + post->roster->members.end; member++)
        is_filled = member != holder && member != favourite && offer_post(attempt, post, member);
    post->has_spare =
        is_filled && attempt->work->asks_for_spares && has_spare(attempt, post, member);
    return is_filled;
}

JSS_INLINE bool is_done(const Attempt *attempt, const Post *post)
{
    return post->roster->during == JSS_IN_START && attempt->worked_until != JSS_NO_TIME;
}

/* Returns the first post for which there is nobody at the tick at hand, or NULL. */
static const Post *draft_posts(Attempt *attempt)
{
    int handovers_left = attempt->handovers_left;

    attempt->retry = JSS_FAR;
    for (int p = 0; p < attempt->post_count; p++)
        attempt->drafts[p] = attempt->posts[p];
    for (Post *post = attempt->drafts; post < attempt->drafts + attempt->post_count; post++) {
        if (post->until > attempt->shift.start || is_done(attempt, post))
            continue;
        if (!fill_post(attempt, post, handovers_left))
            return post;
        handovers_left -= post->handover != JSS_FAR;
    }
    return NULL;
}

static void work_piece(Attempt *attempt, JssSpan piece)
{
    JssRota *rota = attempt->rota;
    JssPhase phase = attempt->work->phase;

    for (int p = 0; p < attempt->post_count; p++) {
        Post *post = &attempt->drafts[p];

        if (is_done(attempt, post))
            continue;
        if (post->holder != attempt->posts[p].holder)
            JSS_PUSH(rota->host, rota->stints[phase],
                     (JssStint){post->handover == JSS_FAR ? JSS_NO_TIME : post->handover,
                                post->duty->name, post->holder->resource});
        attempt->handovers_left -= post->handover != JSS_FAR;
        post->handover = JSS_FAR;
        JSS_PUSH(rota->host, rota->spells[phase],
                 (JssSpell){{piece.start, jss_min(piece.end, post->until)},
                            jss_pool_of(rota->problem, post->holder->resource),
                            post->holder->amount,
                            post->duty->roster,
                            post->has_spare});
        attempt->posts[p] = *post;
    }
    attempt->left -= piece.end - piece.start;
    attempt->worked_until = piece.end;
}

/* The time from the tick at hand on for which the drafts hold. */
static JssSpan find_piece(const Attempt *attempt)
{
    JssSpan piece = {attempt->shift.start,
                     jss_min(attempt->shift.end, attempt->shift.start + attempt->left)};

    for (const Post *post = attempt->drafts; post < attempt->drafts + attempt->post_count; post++)
        if (post->roster->during != JSS_IN_START)
            piece.end = jss_min(piece.end, post->until);
    return piece;
}

static JssTime find_crowd_of_takes(const JssShiftWork *work, JssSpan piece)
{
    JssTime crowd = JSS_NO_TIME;

    for (const JssTake *take = work->takes;
         take < work->takes + work->take_count && work->find_crowd && work->ticks > 0 &&
         crowd == JSS_NO_TIME;
         take++)
        if (take->held + take->amounts[work->phase] > 0)
            crowd = work->find_crowd(work->context, take->pool, piece,
                                     take->held + take->amounts[work->phase]);
    return crowd;
}

static void begin_attempt(Attempt *attempt, JssTime from)
{
    static const JssHours always = {0};
    const JssShiftWork *work = attempt->work;
    const JssProblem *problem = attempt->rota->problem;
    const JssChoiceTerms *terms = &problem->choice_terms[work->choice];

    jss_begin_walk(&attempt->walk, work->ticks > 0 ? work->hours : &always, from, 1);
    attempt->left = jss_max(1, work->ticks);
    attempt->began = attempt->worked_until = JSS_NO_TIME;
    attempt->handovers_left =
        work->phase == JSS_WORK ? terms->most_work_handovers : terms->most_setup_handovers;
    attempt->post_count = attempt->rota->stints[work->phase].count =
        attempt->rota->spells[work->phase].count = 0;
    for (const JssDuty *duty = work->duties; duty < work->duties + work->duty_count; duty++) {
        const JssRoster *roster = &problem->rosters[duty->roster];

        if (jss_phase_of(roster) == work->phase &&
            (work->ticks > 0 || roster->during == JSS_IN_START))
            attempt->posts[attempt->post_count++] =
                (Post){duty, roster, NULL, JSS_NO_TIME, JSS_FAR, false};
    }
}

static bool may_wait(const Attempt *attempt, const Post *vacant)
{
    return !presence_at(attempt->rota, vacant->holder->resource, attempt->shift.start).is_there &&
           attempt->retry <= attempt->rota->problem->latest_floor;
}

/* Returns JSS_NO_TIME if it has all its ticks by `end`, and else the next start that is worth a
 * try. */
static JssTime make_attempt(Attempt *attempt, JssTime time, JssTime end, JssSpan *span)
{
    const JssShiftWork *work = attempt->work;
    bool is_strict = work->phase == JSS_WORK && work->hours->calendars[0].is_strict;
    bool is_broken = false;

    for (begin_attempt(attempt, time); attempt->left > 0;) {
        bool has_begun = attempt->worked_until != JSS_NO_TIME;

        attempt->shift = jss_next_shift(&attempt->walk, time);
        is_broken |= attempt->walk.is_broken && work->phase == JSS_WORK;
        if (attempt->shift.start + attempt->left > end)
            return JSS_FAR;
        if (has_begun && attempt->shift.start > attempt->worked_until && (is_strict || is_broken))
            return attempt->shift.start;

        const Post *vacant = draft_posts(attempt);

        if (vacant && !has_begun)
            return attempt->retry;
        if (vacant && !may_wait(attempt, vacant))
            return attempt->shift.start;
        if (vacant) {
            time = attempt->retry;
            continue;
        }

        JssSpan piece = find_piece(attempt);
        JssTime crowd = find_crowd_of_takes(work, piece);

        if (crowd != JSS_NO_TIME)
            return crowd;
        span->start = attempt->began = has_begun ? attempt->began : piece.start;
        work_piece(attempt, piece);
        time = span->end = piece.end;
        is_broken = false;
    }
    return JSS_NO_TIME;
}

bool jss_staff_phase(JssRota *rota, const JssShiftWork *work, JssSpan window, JssSpan *span)
{
    Attempt attempt;
    JssTime from = window.start;

    attempt.rota = rota;
    attempt.work = work;
    while (from != JSS_NO_TIME && from < JSS_FAR) {
        from =
            make_attempt(&attempt, from, jss_min(window.end, JSS_FAR) + (work->ticks == 0), span);
        jss_work(rota->host, attempt.walk.effort);
    }
    span->end = work->ticks == 0 ? span->start : span->end;
    return from == JSS_NO_TIME;
}

/* A later start seldom ends sooner, so the last one that ends in time is found by halving. */
bool jss_staff_phase_backward(JssRota *rota, const JssShiftWork *work, JssSpan window,
                              JssSpan *span)
{
    JssTime late = window.end - work->ticks + 1; /* from which on no start fits */
    JssTime early = late;

    for (JssTime step = 1; true; step *= 2) {
        if (early <= window.start)
            return false;
        late = early;
        early = jss_max(window.start, early - step);
        if (jss_staff_phase(rota, work, (JssSpan){early, window.end}, span))
            break;
    }
    for (early = span->start; early + 1 < late;) {
        JssTime middle = early + (late - early) / 2;

        if (jss_staff_phase(rota, work, (JssSpan){middle, window.end}, span))
            early = span->start;
        else
            late = middle;
    }
    return jss_staff_phase(rota, work, (JssSpan){early, window.end}, span);
}
