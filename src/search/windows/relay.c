#include "search/windows/relay.h"

#include <stdatomic.h>

typedef struct Claim {
    JssRange ranks;
    double until; /* on the hosts' clock */
} Claim;

/* Followed by a claim for each worker, and then the order. */
typedef struct Table {
    _Atomic bool is_locked; /* only while memory is copied, which cannot fail */
    int64_t version;        /* 0 before the first order */
    double begun;
    JssTime excess; /* of the order */
} Table;

struct JssRelay {
    JssSearch *search;
    JssOrderLoader loader;
    Table *table;
    Claim *claims;
    JssDecision *stored;
    int worker;
    int worker_count;
    JssDecision *order;
    int64_t version;      /* of the order, if it is loaded; else 0 */
    JssDecision *claimed; /* the order as it was claimed */
};

static size_t table_size(const JssProblem *problem, int worker_count)
{
    return sizeof(Table) + (size_t)worker_count * sizeof(Claim) +
           (size_t)problem->op_count * sizeof(JssDecision);
}

size_t jss_relay_size(const JssProblem *problem, int worker_count)
{
    return worker_count > 1 ? table_size(problem, worker_count) : 0;
}

static void lock(const JssRelay *relay)
{
    while (atomic_exchange(&relay->table->is_locked, true))
        jss_work(relay->search->host, 16);
}

static void unlock(const JssRelay *relay)
{
    atomic_store(&relay->table->is_locked, false);
}

static size_t size_of(JssRange ranks)
{
    return (size_t)(ranks.end - ranks.first) * sizeof(JssDecision);
}

static void copy_order(const JssRelay *relay, JssDecision *to, const JssDecision *from)
{
    memcpy(to, from, size_of((JssRange){0, relay->search->problem->op_count}));
}

/* Stores the order, unless the table is past this version. Returns the new one, or else 0. */
static int64_t store(JssRelay *relay, const JssDecision *order, JssTime excess, int64_t version)
{
    int64_t stored = 0;

    lock(relay);
    if (relay->table->version == version) {
        if (version == 0)
            relay->table->begun = jss_search_progress(relay->search);
        copy_order(relay, relay->stored, order);
        relay->table->excess = excess;
        stored = ++relay->table->version;
    }
    unlock(relay);
    return stored;
}

JssRelay *jss_relay_create(JssSearch *search, void *shared, const JssDecision *order,
                           JssOrderLoader loader)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssRelay *relay = JSS_NEW(host, JssRelay, 1);

    relay->search = search;
    relay->loader = loader;
    relay->worker = shared ? search->settings->worker : 0;
    relay->worker_count = shared ? search->settings->worker_count : 1;
    relay->table = shared ? shared : jss_alloc(host, 1, table_size(problem, 1));
    relay->claims = (Claim *)(relay->table + 1);
    relay->stored = (JssDecision *)(relay->claims + relay->worker_count);
    relay->order = JSS_NEW(host, JssDecision, problem->op_count);
    relay->claimed = JSS_NEW(host, JssDecision, problem->op_count);
    store(relay, order, loader.load(loader.state, order), 0);
    return relay;
}

double jss_relay_begun(const JssRelay *relay)
{
    return relay->table->begun;
}

/* Returns the order's version. The table must be locked. */
static int64_t fetch(const JssRelay *relay)
{
    if (relay->table->version != relay->version)
        copy_order(relay, relay->order, relay->stored);
    return relay->table->version;
}

/* The table must be locked. */
static JssRange longest_free_part(const JssRelay *relay, JssRange ranks)
{
    for (int worker = 0; worker < relay->worker_count; worker++) {
        Claim other = relay->claims[worker];

        if (worker == relay->worker || other.until < relay->search->clock ||
            other.ranks.end <= ranks.first || other.ranks.first >= ranks.end)
            continue;
        if (other.ranks.first - ranks.first > ranks.end - other.ranks.end)
            ranks.end = (int)jss_max(ranks.first, other.ranks.first);
        else
            ranks.first = (int)jss_min(ranks.end, other.ranks.end);
    }
    return ranks;
}

JssRange jss_relay_claim(JssRelay *relay, JssRange ranks, double seconds)
{
    lock(relay);

    int64_t version = fetch(relay);

    ranks = longest_free_part(relay, ranks);
    relay->claims[relay->worker] = (Claim){ranks, relay->search->clock + seconds};
    unlock(relay);
    if (version != relay->version &&
        relay->loader.load(relay->loader.state, relay->order) == JSS_NEVER)
        jss_fail(relay->search->host, JSS_ERROR_INTERNAL, "the workers' order is impossible", NULL,
                 NULL);
    relay->version = version;
    copy_order(relay, relay->claimed, relay->order);
    return ranks;
}

void jss_relay_hand_in(JssRelay *relay, JssRange ranks, const JssDecision *decisions,
                       bool keeps_limits)
{
    do {
        lock(relay);

        int64_t version = fetch(relay);
        JssTime most = keeps_limits ? relay->table->excess : JSS_NEVER - 1;

        unlock(relay);
        relay->version = 0;
        if (memcmp(relay->order + ranks.first, relay->claimed + ranks.first, size_of(ranks)) != 0)
            return;
        memcpy(relay->order + ranks.first, decisions, size_of(ranks));

        JssTime excess = relay->loader.load(relay->loader.state, relay->order);

        if (excess > most)
            return;
        relay->version = store(relay, relay->order, excess, version);
    } while (relay->version == 0);
}
