/*
 * A window: some consecutive ranks of the order, which a search edits.
 *
 * What comes before it stands still. A margin after it is timed too, so that pushing work there
 * shows, and the boundary stands in for the rest. A node's tail is its longest path to each outlet
 * that has a lane. Tails are filled in from the back when they are asked for.
 */
#ifndef JSS_SEARCH_WINDOWS_WINDOW_H
#define JSS_SEARCH_WINDOWS_WINDOW_H

#include "base/sort.h"
#include "search/windows/boundary.h"

#define JSS_LONGEST_SEGMENT 12
#define JSS_MOST_SEGMENTS 8 /* that are out at once */

/* Consecutive steps of a job, which are taken out and put back as one. */
typedef struct JssSegment {
    int32_t ops[JSS_LONGEST_SEGMENT];
    int length;
    JssTime from; /* its first step is not put ahead of what ends by then */
} JssSegment;

/* Where a step is to go. */
typedef struct JssStepPlace {
    JssMode mode;
    JssRange ranks; /* before any of which it may go: the last included */
    JssTime start;
    int32_t previous; /* on the machine */
    int32_t mate;     /* whose load it joins, or JSS_NONE */
} JssStepPlace;

/* An operation as it was before a move. */
typedef struct JssLifted {
    int32_t op;
    int32_t previous;
    int32_t load;
    JssMode mode;
    JssSpan span;
} JssLifted;

typedef struct JssWindow {
    JssPass *pass;
    JssDelays *delays;
    JssBoundary *boundary;
    JssRange ranks; /* its end falls while operations are out */

    int32_t *rows;         /* by node: in tails. Row 0 leads nowhere */
    int32_t *machine_rows; /* of their exits */
    JSS_ARRAY(int16_t) room;
    int16_t *tails;
    int fresh_count; /* the last ranks, whose tails are up to date */

    JssLifted lifted[JSS_MOST_SEGMENTS * JSS_LONGEST_SEGMENT];
    int lifted_count;
    int out_count;
    bool differs; /* from before the move */
    int32_t *saved_order;
    int32_t *spare_order;
    int first_changed; /* rank, since the move began */
    int kept_count;    /* the last ranks, which have not changed since */
} JssWindow;

/* Both need a whole pass. The window may get other ranks, so as to split no load. */
JssWindow *jss_window_create(JssPass *pass, const JssScale *scale);
void jss_window_open(JssWindow *window, JssRange ranks, double lenience);

/* The estimate that the search lowers. The window must be timed. */
double jss_window_value(const JssWindow *window);

static inline bool jss_is_in_window(const JssWindow *window, int op)
{
    int rank = window->pass->nodes[op].rank;

    return rank >= window->ranks.first && rank < window->ranks.end;
}

/*
 * A move takes segments out and puts each back in. Both leave the window timed, unless they return
 * false: the order is impossible, or all is as it was. The move must then be undone.
 */
JSS_MUST_USE bool jss_take_out(JssWindow *window, const JssSegment *segments, int count);
JSS_MUST_USE bool jss_put_in(JssWindow *window, const JssSegment *segment,
                             const JssStepPlace *places);

/* The times are then only about right. */
void jss_undo_move(JssWindow *window);

/* Makes them right. */
JSS_MUST_USE bool jss_time_window(JssWindow *window);

/* A move that sorts a timed window by start, which widens the choice of places. */
JSS_MUST_USE bool jss_sort_window(JssWindow *window);

/* The rank within the range, its end included, that goes best with the start. */
static inline int jss_rank_for(const JssPass *pass, JssRange ranks, JssTime start)
{
    return ranks.first +
           jss_first_at_least(pass->starts + ranks.first, ranks.end - ranks.first, start);
}

/* tails.c */

void jss_lay_out_tails(JssWindow *window);
void jss_renew_tails(JssWindow *window, int rank);

static inline int16_t *jss_tail_row(const JssWindow *window, int row)
{
    return window->tails + (ptrdiff_t)row * window->boundary->lane_count;
}

/* Of a node that is timed. */
static inline const int16_t *jss_tail(JssWindow *window, int op)
{
    int rank = window->pass->nodes[op].rank;

    if (rank < window->pass->end_rank - window->fresh_count)
        jss_renew_tails(window, rank);
    return jss_tail_row(window, window->rows[op]);
}

#endif
