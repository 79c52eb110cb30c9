/*
 * Claims on pools (see team.h), in the order in which they were made.
 *
 * Each claim keeps its pool's usage as it leaves it: a short step function around its own time, in
 * which the distant past counts as busy. So the claims can be cut off anywhere, and a turn can be
 * fitted in after any one of them.
 */
#ifndef JSS_SEARCH_ORDER_CLAIMS_H
#define JSS_SEARCH_ORDER_CLAIMS_H

#include "base/array.h"
#include "schedule/rota.h"
#include "search/order/modes.h"

typedef struct JssUsageStep {
    JssTime from;
    int32_t load;
    int32_t ended; /* a claim that ends there, or JSS_NONE */
} JssUsageStep;

typedef struct JssClaim {
    JssSpan span;
    JssTime next_release; /* the first time after its start at which another ends */
    JssRange usage;       /* in steps */
    int32_t op;
    int32_t pool;
    int32_t previous; /* on the pool */
    int32_t next;
    int32_t spare;  /* the least that it leaves of the pool */
    int32_t source; /* the claim whose unit it takes, if no other would do; else JSS_NONE */
    int32_t heir;   /* the other way round; see jss_heir() */
    bool is_for_setup;
    bool ends_with_turn;
} JssClaim;

typedef struct JssPool {
    int32_t capacity;
    int32_t last;                   /* claim */
    int32_t memory;                 /* the steps before a claim's start that are kept */
    int32_t cursor;                 /* a claim that was on it, for jss_claim_before() */
    JssProfile shortages;           /* what absences and facts take */
    const JssProfileStep *shortage; /* the step of those that was last looked up */
} JssPool;

/* Claim p is an empty one, with which pool p begins. */
typedef struct JssClaims {
    JssHost *host;
    JssPool *pools;
    JssRota *rota; /* has the people of the run that was last fitted */
    JSS_ARRAY(JssClaim) made;
    JSS_ARRAY(JssUsageStep) steps;
} JssClaims;

JssClaims jss_claims_create(JssHost *host, const JssProblem *problem);

/* Keeps only so many. */
void jss_cut_claims(JssClaims *claims, int count);

static inline int jss_heir(const JssClaims *claims, int claim)
{
    int heir = claims->made.items[claim].heir;

    return heir != JSS_NONE && heir < claims->made.count && claims->made.items[heir].source == claim
               ? heir
               : JSS_NONE;
}

/* The last claim on the pool before the end of a range. It is quicker if it lies in that. */
JSS_INLINE int jss_claim_before(const JssClaims *claims, int pool, JssRange near)
{
    const JssClaim *made = claims->made.items;
    int at = claims->pools[pool].cursor;

    if (at >= claims->made.count || made[at].pool != pool || at < near.first)
        at = claims->pools[pool].last;
    while (at >= near.end)
        at = made[at].previous;
    while ((unsigned)made[at].next < (unsigned)near.end)
        at = made[at].next;
    return claims->pools[pool].cursor = at;
}

/* An operation or a load that is to be timed. */
typedef struct JssNextTurn {
    const JssMode *mode;
    JssTime free; /* its machine */
    JssTime setup;
    JssTime ready;
} JssNextTurn;

/*
 * Its earliest run, behind the claims up to the end of `near`. `behind` has the last of those for
 * each of the mode's takes. *hint is for the calendar.
 * A setter who is idle now may be wanted later, so the setup is early unless it holds something.
 */
JssTeamRun jss_fit_turn(const JssClaims *claims, const JssNextTurn *turn, JssRange near,
                        const int32_t *behind, int32_t *hint);

/* For the run that was last fitted, behind all claims. */
void jss_claim_run(JssClaims *claims, int op, const JssMode *mode, JssTeamRun run, int32_t hint);

/* From the first tick in which the run takes anything of the pool to the last. */
static inline JssSpan jss_taken_span(const JssTake *take, JssTeamRun run)
{
    bool in_setup = take->held + take->amounts[JSS_SETUP] > 0;
    bool in_work = take->held + take->amounts[JSS_WORK] > 0;

    return (JssSpan){in_setup ? run.setup.start : run.work.start,
                     in_work ? run.work.end : run.setup.end};
}

#endif
