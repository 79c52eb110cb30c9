/*
 * The pass, which turns an order into times.
 *
 * Each operation in turn waits for its job, for the one before it on its machine, and for all else
 * that it claims: people, tools, room on a station, material. Neighbours in the order may form a
 * load. A step that would keep a follower waiting too long is held back, and the pass goes on from
 * there again. Other limits are just broken. The waits that occur are the arcs of a graph, which
 * leads forward.
 *
 * A pass can begin at any rank and end at any, so a search pays only for what it changes.
 */
#ifndef JSS_SEARCH_ORDER_PASS_H
#define JSS_SEARCH_ORDER_PASS_H

#include "search/order/claims.h"
#include "search/order/order.h"
#include "search/order/stocks.h"

#define JSS_PASS_FEATURES JSS_FACTORY_FEATURES

/* The rank of an operation that is not in the order. It has no times, and delays nothing. */
#define JSS_OUT (-2)

typedef enum JssNodeRule {
    JSS_WAITS_FOR_LINKS = 1 << 0, /* or for lots */
    JSS_MAKES_CLAIMS = 1 << 1,
    JSS_MAY_BE_BLOCKED = 1 << 2,
    JSS_ON_STATION = 1 << 3,
    JSS_IN_LOAD = 1 << 4,
    JSS_IS_TIED = 1 << 5,       /* by a max_wait, to a step before it or after */
    JSS_MAY_BE_HELD = 1 << 6,   /* its machine, by a fact */
    JSS_HAS_LINKS_OUT = 1 << 7, /* or gives material */
    JSS_TAKES_STOCK = 1 << 8,
    JSS_GIVES_STOCK = 1 << 9
} JssNodeRule;

/* Those that plain arithmetic does not know. */
#define JSS_TIMING_RULES (~(uint32_t)(JSS_MAY_BE_BLOCKED | JSS_HAS_LINKS_OUT))

/* An operation, or past those the start of a machine. Node JSS_NONE exists, and has no times. */
typedef struct JssPassNode {
    JssSpan span;
    JssTime earliest;
    JssTime lag; /* after the end of `before`; with lots, as last timed */
    JssTime setup;
    JssSpan shift;  /* within which it is timed by plain arithmetic, unless it has rules */
    int32_t before; /* in its job, if each is the other's `previous` and `next` */
    uint32_t rules; /* JssNodeRule bits */
    JssMode mode;
    int32_t machine;
    int32_t previous;   /* on the machine; on a station, its start */
    int32_t next;       /* or JSS_NONE */
    int32_t setup_from; /* the choice after which its setup was looked up */
    int32_t rank;       /* -1 for the start of a machine */
    int32_t opener;     /* whose start frees its machine, if it blocks that */
    int32_t after;      /* the counterpart of `before` */
    int32_t load;       /* neighbours in the order that have the same are one */
    int32_t hint;       /* for its calendar */
    JssRange claims;
    JssRange stints;     /* in the room that it has for them */
    JssTime setup_start; /* if it has rules */
    JssValue cost;       /* of its setup and its choice */
    double effort;       /* its ticks at the prices of its demand */
    JssTime floor;
    JssTime overwait; /* the ticks by which it breaks its max_wait */
    int64_t floor_pass;
    int32_t floor_count;
    bool has_promised; /* what it gives, as it is out */
} JssPassNode;

/* How things stood when a rank was timed. */
typedef struct JssTrail {
    int32_t machine;
    int32_t last;
    int32_t claim_count;
} JssTrail;

typedef struct JssPass {
    JssHost *host;
    const JssProblem *problem;
    JssModes *modes;
    JssPassNode *nodes;
    JssClaims claims;
    JssStocks stocks;
    int32_t *order;
    JssTime *starts; /* by rank */
    JssTrail *trail;
    int32_t *lasts; /* by machine: the last node that is timed */
    int timed_count;
    int sound_count; /* the first ranks, whose times are up to date */
    int first_held;  /* the first rank that was held back, since this was last set */
    int first_rank;  /* no step before it is held back */
    int end_rank;    /* at which a pass ends */
    int32_t load_count;
    int64_t pass_count;

    /* Of all nodes in the order, as last timed. */
    JssValue cost;
    double effort;
    JssTime overwait;
    int overwait_count;

    JssTeamCode *picks; /* by operation: the team of its mode */
    JssStint *stints;
    JssTimetable timetable;
} JssPass;

/* `prices` are by pool; see JssModes. */
JssPass *jss_pass_create(JssHost *host, const JssProblem *problem, const double *prices);

/* Makes this the order, and times all of it. False as below. */
JSS_MUST_USE bool jss_pass_load(JssPass *pass, const JssDecision *order);

/* A whole pass in the timetable's order, without prices; NULL if there is none. */
JssPass *jss_pass_of(JssHost *host, const JssProblem *problem, const JssTimetable *timetable);

/* Writes the decisions of some ranks. */
void jss_pass_list(const JssPass *pass, JssRange ranks, JssDecision *decisions);

/* The value of a whole pass; JSS_NO_VALUE if it goes past the horizon. */
JssValue jss_pass_value(const JssPass *pass);

/* The ticks by which the operations at some timed ranks break their limits. */
JssTime jss_pass_excess(const JssPass *pass, JssRange ranks);

static inline bool jss_has_claims(const JssPass *pass)
{
    return pass->claims.made.count > jss_pool_count(pass->problem);
}

/* Of a whole pass. Its value has no penalty. */
const JssTimetable *jss_pass_timetable(JssPass *pass);

/* For an operation that is out or about to be timed again. The caller keeps the order and ranks. */
void jss_set_mode(JssPass *pass, int op, JssMode mode);
void jss_take_node_out(JssPass *pass, int op);

/* Those two call it: what op gives counts as there from the start, or no longer. */
void jss_promise_gifts(JssPass *pass, int op, bool promises);

static inline void jss_outdate(JssPass *pass, int rank)
{
    pass->sound_count = (int)jss_min(pass->sound_count, rank);
}

/*
 * Times the ranks that are out of date, up to end_rank. Returns false if the order is impossible:
 * a machine is still blocked, a setup has no setter, a load does not fit together, or material
 * is taken before it is given.
 */
JSS_MUST_USE bool jss_run_pass(JssPass *pass);

static inline bool jss_are_one_load(const JssPassNode *first, const JssPassNode *second)
{
    return (second->rules & JSS_IN_LOAD) && first->load == second->load &&
           first->machine == second->machine;
}

/* The ranks of the node's turn. */
static inline JssRange jss_turn_ranks(const JssPass *pass, int node)
{
    const JssPassNode *own = &pass->nodes[node];
    JssRange ranks = {own->rank, own->rank + 1};

    if (JSS_UNLIKELY(own->rules & JSS_IN_LOAD) && own->rank >= 0) {
        while (jss_are_one_load(&pass->nodes[pass->order[ranks.first - 1]], own))
            ranks.first--;
        while (jss_are_one_load(&pass->nodes[pass->order[ranks.end]], own))
            ranks.end++;
    }
    return ranks;
}

/* When a machine is free after a node, and the first rank at which the pass knows that. */
typedef struct JssRelease {
    JssTime time;
    int32_t rank;
} JssRelease;

static inline void jss_await_start(const JssPass *pass, JssRelease *release, int op)
{
    if (pass->nodes[op].rank >= 0)
        *release = (JssRelease){jss_max(release->time, pass->nodes[op].span.start),
                                (int32_t)jss_max(release->rank, jss_turn_ranks(pass, op).end)};
}

/* After the start of a machine, on which jobs may still sit. */
JssRelease jss_held_release(const JssPass *pass, int node, int follower, JssTime setup);

/* On a blocking machine, for a follower that needs that setup. */
JSS_INLINE JssRelease jss_blocked_release(const JssPass *pass, int node, int follower,
                                          JssTime setup)
{
    const JssPassNode *own = &pass->nodes[node];
    JssRelease release = {own->span.end, own->rank + 1};

    if (node >= pass->problem->op_count)
        return jss_held_release(pass, node, follower, setup);
    if (own->opener != follower)
        jss_await_start(pass, &release, own->opener);
    return release;
}

/* The setup between two choices of a machine; on a station, the second's own. */
JSS_INLINE JssSetup jss_node_setup(const JssPass *pass, int from, int to)
{
    return jss_has(pass->problem, JSS_HAS_SETUPS_OR_COSTS) ? jss_setup(pass->problem, from, to)
                                                           : (JssSetup){0, 0};
}

/* When the link from a node is through for an operation in that mode. */
JSS_INLINE JssTime jss_link_ready(const JssPass *pass, JssLink link, const JssMode *mode)
{
    const JssPassNode *from = &pass->nodes[link.op];

    return link.is_route
               ? jss_mode_arrival(pass->host, pass->problem, &from->mode, from->span, mode)
               : from->span.end + link.lag;
}

#endif
