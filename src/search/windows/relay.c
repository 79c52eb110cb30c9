#include "search/windows/relay.h"

#include <stdatomic.h>

typedef struct Claim {
    JssRange ranks;
    double until; /* on the hosts' clock */
} Claim;

/* Followed by a claim for each worker, and then the list. */
typedef struct Table {
    _Atomic bool is_locked; /* only while memory is copied, which cannot fail */
    int64_t version;        /* 0 before the first list */
    double begun;
} Table;

struct JssRelay {
    JssSearch *search;
    Table *table;
    Claim *claims;
    int32_t *shared;
    int worker;
    int worker_count;

    int32_t *list;
    int64_t version;  /* of the list, if it is loaded; else 0 */
    int32_t *claimed; /* the list as it was claimed */
    int32_t *order;
    int32_t *lengths; /* by machine */
    JssTimetable queues;
};

static size_t table_size(const JssProblem *problem, int worker_count)
{
    return sizeof(Table) + (size_t)worker_count * sizeof(Claim) +
           (size_t)problem->op_count * sizeof(int32_t);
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

static void copy_list(const JssRelay *relay, int32_t *to, const int32_t *from)
{
    memcpy(to, from, (size_t)relay->search->problem->op_count * sizeof *to);
}

/* Stores the working schedule, unless the table is past this version. */
static bool store(JssRelay *relay, int64_t version)
{
    const JssSchedule *schedule = relay->search->schedule;

    for (int rank = 0; rank < schedule->problem->op_count; rank++)
        relay->list[rank] = schedule->timetable.choice[schedule->order[rank].op];
    lock(relay);
    relay->version = 0;
    if (relay->table->version == version) {
        if (version == 0)
            relay->table->begun = jss_search_progress(relay->search);
        copy_list(relay, relay->shared, relay->list);
        relay->version = ++relay->table->version;
    }
    unlock(relay);
    return relay->version != 0;
}

JssRelay *jss_relay_create(JssSearch *search, void *workshop)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssRelay *relay = JSS_NEW(host, JssRelay, 1);

    relay->search = search;
    relay->worker = workshop ? search->settings->worker : 0;
    relay->worker_count = workshop ? search->settings->worker_count : 1;
    relay->table = workshop ? workshop : jss_alloc(host, 1, table_size(problem, 1));
    relay->claims = (Claim *)(relay->table + 1);
    relay->shared = (int32_t *)(relay->claims + relay->worker_count);
    relay->list = JSS_NEW(host, int32_t, problem->op_count);
    relay->claimed = JSS_NEW(host, int32_t, problem->op_count);
    relay->order = JSS_NEW(host, int32_t, problem->op_count);
    relay->lengths = JSS_NEW(host, int32_t, problem->machine_count);
    relay->queues = jss_timetable_create(host, problem);
    jss_schedule_sort(search->schedule);
    store(relay, 0);
    return relay;
}

double jss_relay_begun(const JssRelay *relay)
{
    return relay->table->begun;
}

/* Returns the list's version. The table must be locked. */
static int64_t fetch(const JssRelay *relay)
{
    if (relay->table->version != relay->version)
        copy_list(relay, relay->list, relay->shared);
    return relay->table->version;
}

/* False if the list deadlocks. */
static bool load(JssRelay *relay)
{
    const JssProblem *problem = relay->search->problem;

    memset(relay->lengths, 0, (size_t)problem->machine_count * sizeof *relay->lengths);
    for (int rank = 0; rank < problem->op_count; rank++) {
        const JssChoice *way = &problem->choices[relay->list[rank]];

        relay->order[rank] = way->op;
        relay->queues.choice[way->op] = relay->list[rank];
        relay->queues.position[way->op] = relay->lengths[way->machine]++;
    }
    jss_work(relay->search->host, problem->op_count / 2);
    return jss_schedule_load(relay->search->schedule, &relay->queues, relay->order);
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
    if (version != relay->version && !load(relay))
        jss_fail(relay->search->host, JSS_ERROR_INTERNAL, "the workers' schedule has a deadlock",
                 NULL, NULL);
    relay->version = version;
    copy_list(relay, relay->claimed, relay->list);
    return ranks;
}

void jss_relay_hand_in(JssRelay *relay, JssRange ranks, const int32_t *choices)
{
    size_t size = (size_t)(ranks.end - ranks.first) * sizeof *choices;
    int64_t version = 0;

    do {
        lock(relay);
        version = fetch(relay);
        unlock(relay);
        relay->version = 0;
        if (memcmp(relay->list + ranks.first, relay->claimed + ranks.first, size) != 0)
            return;
        memcpy(relay->list + ranks.first, choices, size);
        if (!load(relay))
            return;
        jss_search_offer(relay->search, &relay->search->schedule->timetable);
    } while (!store(relay, version));
}
