#include "search/windows/tour.h"

#include "base/speed.h"
#include "search/windows/relay.h"

#define STRIDE 0.5 /* from one window to the next, as a share of its size */
#define LEAST_PASSES 5
#define MOST_WINDOWS 40   /* side by side, since each costs a timing of the whole schedule */
#define MOST_SHRINKAGE 4  /* of a window, so that every worker finds room */
#define SPARE_WINDOWS 0.7 /* beside one for each worker */
#define CLAIM_MARGIN 3    /* times as long as the window is to take */

/* Shorter coolings come first, so that a run which is stopped or could end early has a result. */
#define COOLING_GROWTH 16
#define SHORTEST_COOLING 40 /* times the cycles of a window, for each operation */

typedef struct Tour {
    JssSearch *search;
    JssWindowSearch method;
    JssRelay *relay;
    int size;
    double middle;        /* the rank around which the next window lies */
    double begun;         /* the budget's progress at the start */
    double first_cooling; /* the share of the rest at which that ends */
    int32_t *choices;
} Tour;

static double cooling_progress(const Tour *tour)
{
    double progress = (jss_search_progress(tour->search) - tour->begun) / (1 - tour->begun + 1e-9);
    double begin = 0;
    double end = tour->first_cooling;

    while (progress > end) {
        begin = end;
        end *= COOLING_GROWTH;
    }
    return fmax(0, (progress - begin) / (end - begin));
}

static bool is_in_ring(const JssSchedule *schedule, int rank)
{
    return schedule->order[rank].ring != JSS_RING_NONE;
}

/* A part of the ranks that has no ring and ends no hold; the longer, the likelier. */
static JssRange draw_plain_part(JssSearch *search, JssRange ranks)
{
    const JssProblem *problem = search->problem;

    for (int i = 0; i < problem->hold_count; i++)
        ranks.first = (int)jss_max(ranks.first, search->schedule->rank[problem->holds[i]] + 1);
    jss_work(search->host, problem->hold_count + jss_max(0, ranks.end - ranks.first) / 4);
    if (ranks.first >= ranks.end)
        return (JssRange){0, 0};

    int rank = jss_random_between(&search->random, ranks.first, ranks.end - 1);
    JssRange part = {rank, rank};

    while (part.first > ranks.first && !is_in_ring(search->schedule, part.first - 1))
        part.first--;
    while (part.end < ranks.end && !is_in_ring(search->schedule, part.end))
        part.end++;
    return part;
}

/* The windows whose middles lie before this rank have cooled. */
static double frozen_rank(const Tour *tour, double cooling)
{
    double lead = tour->method.lead;

    if (cooling <= 1 - lead)
        return 0;
    return (1 - (1 - cooling) / lead) * (tour->search->problem->op_count - tour->size / 2.0);
}

static JssRange claim_next(Tour *tour)
{
    JssSearch *search = tour->search;
    int count = search->problem->op_count;
    double stride = STRIDE * tour->size;
    double frozen = frozen_rank(tour, fmin(1, cooling_progress(tour)));

    if (tour->middle < frozen)
        tour->middle = frozen + stride * jss_random_share(&search->random);

    int first = tour->size == count ? 0 : (int)tour->middle - tour->size / 2;
    JssRange ranks = {jss_clamp(first, 0, count), jss_clamp(first + tour->size, 0, count)};
    double cycles = CLAIM_MARGIN * tour->method.cycles_per_op * tour->size;

    tour->middle = fmod(tour->middle + stride * (0.5 + jss_random_share(&search->random)), count);
    ranks = jss_relay_claim(tour->relay, ranks, jss_seconds_for(search->host, cycles));
    return 2 * (ranks.end - ranks.first + 1) < tour->size ? (JssRange){0, 0}
                                                          : draw_plain_part(search, ranks);
}

static void work_on(const Tour *tour, JssRange ranks)
{
    JssSearch *search = tour->search;
    double later = 1 - (ranks.first + ranks.end) / 2.0 / search->problem->op_count;
    double cooling = fmin(1, cooling_progress(tour) / (1 - tour->method.lead * later));
    double share = jss_search_share(search, tour->method.cycles_per_op * (ranks.end - ranks.first));
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow_to(search, share);

    tour->method.improve(tour->method.state, ranks, cooling, tour->choices);
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
    jss_relay_hand_in(tour->relay, ranks, tour->choices);
}

void jss_search_windows(JssSearch *search, JssWindowSearch method, void *workshop)
{
    int count = search->problem->op_count;
    int workers = workshop ? search->settings->worker_count : 1;
    double size = fmax(method.size, (double)count / MOST_WINDOWS);
    double cycles_per_op = workers * jss_search_cycles(search) / count;
    Tour tour = {.search = search, .method = method, .first_cooling = 1};

    if (workshop)
        size = fmax(size / MOST_SHRINKAGE, fmin(size, count / (workers + SPARE_WINDOWS)));
    else if (size > count / 2.0)
        size = count;
    search->source = method.name;
    tour.method.cycles_per_op = fmin(method.cycles_per_op, STRIDE * cycles_per_op / LEAST_PASSES);
    tour.relay = jss_relay_create(search, workshop);
    tour.size = jss_clamp((int64_t)size, 1, count);
    tour.method.lead = tour.size < count ? method.lead : 0;
    tour.middle = workshop ? (double)count * search->settings->worker / workers : 0;
    tour.begun = jss_relay_begun(tour.relay);
    tour.choices = JSS_NEW(search->host, int32_t, tour.size);
    while (tour.first_cooling / COOLING_GROWTH * cycles_per_op >
           SHORTEST_COOLING * method.cycles_per_op)
        tour.first_cooling /= COOLING_GROWTH;
    while (jss_search_step(search)) {
        JssRange ranks = claim_next(&tour);

        if (!jss_range_is_empty(ranks))
            work_on(&tour, ranks);
    }
}
