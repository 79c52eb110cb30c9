/* What the files behind placing.h share. */
#ifndef JSS_SEARCH_CONSTRUCT_INTERNAL_H
#define JSS_SEARCH_CONSTRUCT_INTERNAL_H

#include "search/construct/placing.h"

static inline JssStationLoad jss_placed_load(const JssPlacer *placer, int machine)
{
    return (JssStationLoad){placer->host,
                            placer->problem,
                            &placer->timetable,
                            jss_placed_on(placer, machine),
                            placer->queue_lengths[machine],
                            &placer->profiles[machine]};
}

/* A blocking machine that a job is on until its next step starts. */
typedef struct JssHeld {
    int32_t machine; /* JSS_NONE if there is no further one */
    int32_t op;      /* that it came for; JSS_NONE for a fixed step */
} JssHeld;

/* The next that op's start would free, as far as that is known. *at is 0 for the first. */
JssHeld jss_next_held(const JssPlacer *placer, int op, int *at);

/* What limits an operation wherever it goes on its machine. */
typedef struct JssPlacing {
    JssPlacer *placer;
    const JssPlacementQuery *query;
    int choice;
    int op;
    int machine;
    JssLimit ready;    /* its earliest start */
    JssTime least_end; /* with teams; without, `ready` sees to it */
    JssLimit needed;   /* its latest end; with teams, as far as lots have no say */
    JssLimit awaited;  /* its latest start, as its job is in the way of another until then */
    int stay;          /* the position at which the job just stays on its machine, or JSS_NONE */
    JssLimit staying;  /* in place of `awaited` there */
    JssRange positions;
} JssPlacing;

/* gaps.c: whether op, which may be JSS_NONE, gets its machine only through a swap. */
bool jss_is_in_swap(const JssPlacer *placer, int op);

/* Where a turn may go on its machine. */
typedef struct JssGap {
    JssTime free;
    JssTime changeover;
    JssTime from;   /* the earliest start */
    JssSpan latest; /* start and end */
} JssGap;

/* teams.c: the latest setup in the window, in run->setup and its stints. */
bool jss_fit_late_setup(const JssPlacer *placer, const JssTeam *team, JssSpan window, JssTime ticks,
                        JssTeamRun *run);

/* The team's run in the gap, as the query has it. */
bool jss_fit_run(const JssPlacing *placing, const JssTeam *team, JssGap gap, JssTeamRun *run);

/* Sets the place's team, setup and span to the best in the gap. False if none fits. */
bool jss_staff_gap(const JssPlacing *placing, JssGap gap, JssPlacement *place);

/* The latest end that the placed followers of an operation with lots leave its team. */
JssLimit jss_lots_needed(const JssPlacing *placing, const JssTeam *team);

/* loads.c: what is kept of a placed operation with a team, and how it found its neighbours. */
typedef struct JssTeamState {
    JssTime setup_end;
    JssRange stints[JSS_PHASE_COUNT];
    JssTeamRun load;
    JssSpan next_setup;
    JssRange next_stints;
    JssTeamCode next_team;
} JssTeamState;

/* The first follows op's insertion into its queue, and the second comes before its removal. */
void jss_take_turn(JssPlacer *placer, const JssPlacement *place);
void jss_give_turn_back(JssPlacer *placer, int op, int position);

/* Makes it as if op, which has the place, had been placed last. False if it cannot be so. */
bool jss_loosen_turn(JssPlacer *placer, int op, JssPlacement *place);

/* For a timetable that has just been loaded. */
void jss_take_all_turns(JssPlacer *placer);

/* Writes the stints of all operations into the timetable. */
void jss_name_all_stints(JssPlacer *placer);

/* A turn of its own at the place's position, or a share in the load that begins there. */
bool jss_fit_new_turn(const JssPlacing *placing, JssGap gap, JssPlacement *place);
bool jss_join_load(const JssPlacing *placing, JssGap gap, bool may_grow, JssPlacement *place);

#endif
