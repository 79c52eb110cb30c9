#include "risk/network.h"

#include "schedule/timetable.h"

/* The end of the holder after which the rest take no more than the room. */
static JssTime room_from(const JssPoolState *pool, int64_t room)
{
    JssTime time = JSS_NO_TIME;
    int64_t taken = pool->taken;

    for (const JssHolder *holder = pool->holders + pool->first; taken > room; holder++) {
        taken -= holder->amount;
        time = holder->end;
    }
    return time;
}

/* A new holder mostly ends after the others, so it is put in from the back. */
static void add_holder(JssHost *host, JssPoolState *pool, JssHolder holder)
{
    int at = pool->count++;

    for (; at > pool->first && pool->holders[at - 1].end > holder.end; at--)
        pool->holders[at] = pool->holders[at - 1];
    pool->holders[at] = holder;
    pool->taken += holder.amount;
    jss_work(host, (pool->count - at) / 8);
    while (pool->taken - pool->holders[pool->first].amount > pool->reach)
        pool->taken -= pool->holders[pool->first++].amount;
}

static JssRange shares_of(const JssNetwork *network, int a)
{
    return (JssRange){a > 0 ? network->activities[a - 1].share_end : 0,
                      network->activities[a].share_end};
}

JSS_INLINE JssTime find_ready(const JssNetwork *network, int a)
{
    const JssActivity *activity = &network->activities[a];
    JssRange shares = shares_of(network, a);
    JssTime ready = activity->earliest;

    for (int d = a > 0 ? activity[-1].dependency_end : 0; d < activity->dependency_end; d++)
        ready = jss_max(ready, network->times[network->dependencies[d].event] +
                                   network->dependencies[d].lag);
    for (const JssShare *share = network->shares + shares.first;
         share < network->shares + shares.end; share++)
        if (share->room != JSS_NONE)
            ready = jss_max(ready, room_from(&network->pools[share->pool], share->room));
    return ready;
}

/* Work that cannot pause is begun if its planned length fits, and then goes on to its end. */
JSS_INLINE JssSpan find_run(const JssNetwork *network, JssActivity *activity, JssTime ready,
                            JssTime work)
{
    JssHost *host = network->host;
    const JssActivityHours *hours = &network->hours[activity->hours];

    for (JssTime tried = JSS_NO_TIME;
         (hours->has_stops || hours->starts.count > 0) && tried < ready;) {
        tried = jss_calendar_fit(host, hours->calendar, ready, 0, ready, activity->work,
                                 &activity->hint)
                    .start;
        ready = jss_calendar_advance(host, hours->starts, tried, 1) - 1;
    }
    if (work == 0 || hours->calendar.count == 0 || hours->calendar.is_strict)
        return (JssSpan){ready, ready + work};
    activity->hint = jss_downtime_near(hours->calendar, ready, activity->hint);
    return jss_calendar_span(host, hours->calendar, ready, work, activity->hint);
}

JSS_INLINE void finish(JssNetwork *network, int a, JssSpan run)
{
    JssRange shares = shares_of(network, a);

    run = (JssSpan){jss_min(run.start, JSS_NEVER), jss_min(run.end, JSS_NEVER)};
    jss_set_span(network->times, a, run);
    for (const JssShare *share = network->shares + shares.first;
         share < network->shares + shares.end; share++)
        if (share->amount > 0)
            add_holder(network->host, &network->pools[share->pool],
                       (JssHolder){run.end, share->amount});
    jss_work(network->host, 1);
}

static void empty_pools(JssNetwork *network)
{
    for (int p = 0; p < network->pool_count; p++)
        network->pools[p].taken = network->pools[p].first = network->pools[p].count = 0;
}

void jss_replay_network(JssNetwork *network, const JssTime *works)
{
    empty_pools(network);
    for (int a = 0; a < network->activity_count; a++)
        finish(network, a,
               find_run(network, &network->activities[a], find_ready(network, a), works[a]));
}

static JssSpan span_of(const JssNetwork *network, ptrdiff_t a)
{
    return (JssSpan){network->times[JSS_START_EVENT(a)], network->times[JSS_END_EVENT(a)]};
}

/* Somebody whose work pauses may do other work meanwhile. */
static void widen_rooms(JssNetwork *network)
{
    empty_pools(network);
    for (int a = 0; a < network->activity_count; a++) {
        JssRange shares = shares_of(network, a);

        for (JssShare *share = network->shares + shares.first; share < network->shares + shares.end;
             share++) {
            const JssPoolState *pool = &network->pools[share->pool];
            int64_t taken = 0;

            for (int at = pool->count - 1;
                 at >= pool->first && pool->holders[at].end > span_of(network, a).start; at--)
                taken += pool->holders[at].amount;
            if (share->room != JSS_NONE)
                share->room = jss_max(share->room, taken);
        }
        finish(network, a, span_of(network, a));
    }
}

/* The fewer holders a pool keeps, the quicker it is. */
static void narrow_reaches(JssNetwork *network)
{
    int count = network->activity_count;
    int64_t *rooms = JSS_NEW(network->host, int64_t, network->pool_count);

    for (int s = 0; count > 0 && s < network->activities[count - 1].share_end; s++) {
        const JssShare *share = &network->shares[s];

        rooms[share->pool] = jss_max(rooms[share->pool], share->room);
    }
    for (int p = 0; p < network->pool_count; p++)
        network->pools[p].reach = jss_min(network->pools[p].reach, rooms[p]);
}

void jss_fit_network(JssNetwork *network)
{
    widen_rooms(network);
    narrow_reaches(network);
    empty_pools(network);
    for (int a = 0; a < network->activity_count; a++) {
        JssActivity *activity = &network->activities[a];
        JssSpan planned = span_of(network, a);
        JssSpan run = find_run(network, activity, planned.start, activity->work);

        /* A fixed step need not keep to any calendar. */
        if (run.start != planned.start || run.end != planned.end) {
            activity->hours = 0;
            activity->work = planned.end - planned.start;
        }
        run = find_run(network, activity, find_ready(network, a), activity->work);
        if (run.start < planned.start && activity->kind != JSS_SETUP_ACTIVITY) {
            activity->earliest = planned.start;
            run = planned;
        }
        finish(network, a, run);
    }
}
