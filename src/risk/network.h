/*
 * A plan as a network of activities that keeps its machines' orders and can be timed again with
 * other durations. With the planned ones, all work has its planned times.
 */
#ifndef JSS_RISK_NETWORK_H
#define JSS_RISK_NETWORK_H

#include "review/explain.h"

typedef enum JssActivityKind {
    JSS_SETUP_ACTIVITY,
    JSS_WORK_ACTIVITY,    /* of a step or a load */
    JSS_OUTSIDE_ACTIVITY, /* the same on a station without a limit, which cannot break down */
    JSS_SUPPLY_ACTIVITY,  /* of no duration, unless it is late */
    JSS_PAST_ACTIVITY
} JssActivityKind;

/* An activity starts no sooner than so long after another's start or end. */
typedef struct JssDependency {
    JssTime lag;
    int32_t event; /* JSS_START_EVENT() or JSS_END_EVENT() of an activity */
    int32_t activity;
} JssDependency;

/*
 * An activity's part in a pool: a station, a crew or a tool. It starts when those that began
 * before it take no more than `room`, whichever of them have ended by then.
 */
typedef struct JssShare {
    int32_t pool;
    int32_t activity;
    int64_t amount; /* which it takes until its end; may be 0 */
    int64_t room;   /* JSS_NONE if it does not wait for the pool */
} JssShare;

typedef struct JssHolder {
    JssTime end;
    int64_t amount;
} JssHolder;

typedef struct JssPoolState {
    JssHolder *holders; /* by their ends */
    int first;          /* of those that still count */
    int count;
    int64_t taken; /* by those */
    int64_t reach; /* the earliest ones, beyond this amount, can keep nobody waiting */
} JssPoolState;

typedef struct JssActivityHours {
    JssCalendar calendar;
    JssCalendar starts; /* while nobody is there to start the machine */
    bool has_stops;     /* across which the work cannot pause */
} JssActivityHours;

typedef struct JssActivity {
    JssTime earliest;
    JssTime work;
    int32_t dependency_end; /* its own begin where those of the activity before it end */
    int32_t share_end;
    int32_t hours;
    int32_t hint; /* into their calendar */
    JssActivityKind kind;
} JssActivity;

typedef struct JssNetwork {
    JssHost *host;
    int activity_count;
    JssActivity *activities; /* each after those that it depends on */
    JssDependency *dependencies;
    JssShare *shares;
    JssActivityHours *hours;
    int pool_count;
    JssPoolState *pools;
    int32_t *row_activities; /* by row of the schedule: its work */
    JssTime *times;          /* by event, of the last replay */
} JssNetwork;

JssNetwork *jss_network_of(const JssTracer *tracer);

/* replay.c: times all activities, each with its own work. */
void jss_replay_network(JssNetwork *network, const JssTime *works);

/*
 * Its part in making a network, whose times are the planned ones. It widens each room to what the
 * plan has in the pool, and holds back the work that the plan starts later than it has to.
 */
void jss_fit_network(JssNetwork *network);

#endif
