#include "search/windows/tour.h"

#include "base/speed.h"

#define STRIDE 0.5 /* from one window to the next, as a share of its size */
#define LEAST_PASSES 5
#define MOST_WINDOWS 40   /* side by side, since each costs a timing of the whole order */
#define MOST_SHRINKAGE 4  /* of a window, so that every worker finds room */
#define SPARE_WINDOWS 0.7 /* beside one for each worker */
#define CLAIM_MARGIN 3    /* times as long as the window is to take */

/* A window may break a limit after it, which a later one mends; but not at a cooling's end. */
#define BREACH_CHANCE 0.3 /* that the next window is where a limit is broken */
#define CAUTIOUS_SHARE 0.1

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
    JssDecision *decisions;
    JssTimetable queues; /* for the working schedule */
} Tour;

static JssTime load_schedule(void *state, const JssDecision *order)
{
    Tour *tour = state;
    JssSearch *search = tour->search;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(search->host);
    int32_t *ops = JSS_NEW(search->host, int32_t, problem->op_count);
    int32_t *lengths = JSS_NEW(search->host, int32_t, problem->machine_count);

    for (int rank = 0; rank < problem->op_count; rank++) {
        const JssChoice *way = &problem->choices[order[rank].choice];

        ops[rank] = way->op;
        tour->queues.choice[way->op] = order[rank].choice;
        tour->queues.position[way->op] = lengths[way->machine]++;
    }
    jss_work(search->host, problem->op_count / 2);
    jss_schedule_reload(search->schedule, &tour->queues, ops);
    jss_search_offer(search, &search->schedule->timetable);
    jss_free_since(search->host, mark);
    return search->schedule->timetable.excess;
}

static JssRelay *create_relay(Tour *tour, void *shared)
{
    JssSearch *search = tour->search;
    const JssWindowSearch *method = &tour->method;

    if (method->order)
        return jss_relay_create(search, shared, method->order,
                                (JssOrderLoader){method->load, method->state});
    tour->queues = jss_timetable_create(search->host, search->problem);
    jss_schedule_sort(search->schedule);
    for (int rank = 0; rank < search->problem->op_count; rank++)
        tour->decisions[rank].choice =
            search->schedule->timetable.choice[search->schedule->order[rank].op];
    return jss_relay_create(search, shared, tour->decisions, (JssOrderLoader){load_schedule, tour});
}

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

/* The windows whose middles lie before this rank have cooled. */
static double frozen_rank(const Tour *tour, double cooling)
{
    double lead = tour->method.lead;

    if (cooling <= 1 - lead)
        return 0;
    return (1 - (1 - cooling) / lead) * (tour->search->problem->op_count - tour->size / 2.0);
}

static bool is_cautious(const Tour *tour)
{
    return cooling_progress(tour) > 1 - CAUTIOUS_SHARE;
}

static int find_breach(const Tour *tour)
{
    return tour->method.find_breach &&
                   (is_cautious(tour) || jss_random_chance(&tour->search->random, BREACH_CHANCE))
               ? tour->method.find_breach(tour->method.state)
               : JSS_NONE;
}

static JssRange claim_next(Tour *tour)
{
    JssSearch *search = tour->search;
    int count = search->problem->op_count;
    double stride = STRIDE * tour->size;
    double frozen = frozen_rank(tour, fmin(1, cooling_progress(tour)));

    if (tour->middle < frozen)
        tour->middle = frozen + stride * jss_random_share(&search->random);

    int breach = find_breach(tour);
    int first =
        tour->size == count
            ? 0
            : (breach == JSS_NONE
                   ? (int)tour->middle - tour->size / 2
                   : breach - jss_random_between(&search->random, tour->size / 2, tour->size - 1));
    JssRange ranks = {jss_clamp(first, 0, count), jss_clamp(first + tour->size, 0, count)};
    double cycles = CLAIM_MARGIN * tour->method.cycles_per_op * tour->size;

    if (breach == JSS_NONE)
        tour->middle =
            fmod(tour->middle + stride * (0.5 + jss_random_share(&search->random)), count);
    else
        ranks.end = jss_clamp(ranks.first + tour->size, 0, count);
    ranks = jss_relay_claim(tour->relay, ranks, jss_seconds_for(search->host, cycles));
    return 2 * (ranks.end - ranks.first + 1) < tour->size ? (JssRange){0, 0} : ranks;
}

static void work_on(const Tour *tour, JssRange ranks)
{
    JssSearch *search = tour->search;
    double later = 1 - (ranks.first + ranks.end) / 2.0 / search->problem->op_count;
    double cooling = fmin(1, cooling_progress(tour) / (1 - tour->method.lead * later));
    double share = jss_search_share(search, tour->method.cycles_per_op * (ranks.end - ranks.first));
    JssBudget budget = jss_search_narrow_to(search, share);

    ranks = tour->method.improve(tour->method.state, ranks, cooling, tour->decisions);
    jss_search_widen(search, budget);
    jss_relay_hand_in(tour->relay, ranks, tour->decisions, is_cautious(tour));
}

void jss_search_windows(JssSearch *search, JssWindowSearch method, void *shared)
{
    int count = search->problem->op_count;
    int workers = shared ? search->settings->worker_count : 1;
    double size = fmax(method.size, (double)count / MOST_WINDOWS);
    double cycles_per_op = workers * jss_search_cycles(search) / count;
    Tour tour = {.search = search, .method = method, .first_cooling = 1};

    if (shared)
        size = fmax(size / MOST_SHRINKAGE, fmin(size, count / (workers + SPARE_WINDOWS)));
    else if (size > count / 2.0)
        size = count;
    search->source = method.name;
    tour.method.cycles_per_op = fmin(method.cycles_per_op, STRIDE * cycles_per_op / LEAST_PASSES);
    tour.decisions = JSS_NEW(search->host, JssDecision, count);
    tour.relay = create_relay(&tour, shared);
    tour.size = jss_clamp((int64_t)size, 1, count);
    tour.method.lead = tour.size < count ? method.lead : 0;
    tour.middle = shared ? (double)count * search->settings->worker / workers : 0;
    tour.begun = jss_relay_begun(tour.relay);
    while (tour.first_cooling / COOLING_GROWTH * cycles_per_op >
           SHORTEST_COOLING * method.cycles_per_op)
        tour.first_cooling /= COOLING_GROWTH;
    while (jss_search_step(search)) {
        JssRange ranks = claim_next(&tour);

        if (!jss_range_is_empty(ranks))
            work_on(&tour, ranks);
    }
}
