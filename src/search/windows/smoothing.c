#include "search/windows/smoothing.h"

#include "base/sort.h"
#include "search/windows/path_sums.h"

#define FEATURES                                                                                   \
    (JSS_HAS_ROUTES | JSS_HAS_ALTERNATIVES | JSS_HAS_STATIONS | JSS_HAS_ZERO_DURATIONS |           \
     JSS_HAS_SUM | JSS_HAS_MAXIMUM | JSS_HAS_SQUARED_COSTS)

#define CYCLES_PER_OP 1e4
#define PAIRS_BETWEEN_SORTS 8 /* of sweeps */
#define FREEZING_SHARE 0.4
#define BUCKETS_PER_OP 2

/* Blurs and temperatures are in mean durations. */
typedef struct Recipe {
    double size; /* of a window: operations for each line */
    double first_blur;
    double last_blur;
    double first_temperature;
    double last_temperature;
} Recipe;

static const Recipe usual_recipe = {40, 0.4, 0.15, 1, 0.3};

/* With a choice of lines, nearly every tick of idle time can be squeezed out of a longest path. */
static const Recipe fine_recipe = {20, 0.25, 0.045, 0.6, 0.1};

typedef struct Smoother {
    JssSearch *search;
    Recipe recipe;
    JssPathSums *sums;
    float noise[JSS_NOISE_LENGTH];

    JssPaths paths;
    JssTime *ends; /* by node */
    int32_t *buckets;
    int32_t *counts;
} Smoother;

bool jss_can_smooth(const JssProblem *problem)
{
    return jss_fits_list(problem, FEATURES) && jss_can_make_lines(problem);
}

static JssTime duration_of(const JssPaths *paths, int number)
{
    return paths->ways[paths->nodes[number].way].duration;
}

/* Finds the true ends, and the sums from the early side. Returns the span of start plus end. */
static JssSpan time_nodes(const Smoother *smoother)
{
    const JssPaths *paths = &smoother->paths;
    JssPathNode *nodes = paths->nodes;
    JssTime *ends = smoother->ends;
    JssSpan middles = {INT64_MAX, INT64_MIN};

    for (int rank = 0; rank < paths->count; rank++) {
        int number = paths->order[rank];
        JssPathNode *node = &nodes[number];
        int before = node->job[JSS_EARLY];
        int previous = node->line[JSS_EARLY];
        JssTime start = jss_max(jss_max(paths->releases[number], ends[before]), ends[previous]);
        JssTime end = ends[number] = start + duration_of(paths, number);

        node->sums[JSS_EARLY] =
            node->factor * (nodes[previous].sums[JSS_EARLY] + nodes[before].sums[JSS_EARLY] +
                            node->extra[JSS_EARLY]);
        middles = (JssSpan){jss_min(middles.start, start + end), jss_max(middles.end, start + end)};
    }
    jss_work(paths->host, paths->count);
    return middles;
}

/* By their middles, so that from either side most of what could go next is ready. */
static void sort_nodes(Smoother *smoother)
{
    JssPaths *paths = &smoother->paths;
    JssSpan middles = time_nodes(smoother);
    int32_t *order = paths->order;
    int32_t *counts = smoother->counts;
    int count = BUCKETS_PER_OP * paths->count;
    int shift = 0;

    while ((middles.end - middles.start) >> shift >= count)
        shift++;
    memset(counts, 0, ((size_t)count + 1) * sizeof *counts);
    for (int rank = 0; rank < paths->count; rank++) {
        JssTime middle = 2 * smoother->ends[order[rank]] - duration_of(paths, order[rank]);

        smoother->buckets[rank] = (int32_t)((middle - middles.start) >> shift);
        counts[smoother->buckets[rank] + 1]++;
    }
    for (int bucket = 1; bucket < count; bucket++)
        counts[bucket] += counts[bucket - 1];
    for (int rank = 0; rank < paths->count; rank++)
        paths->spare_order[counts[smoother->buckets[rank]]++] = order[rank];
    paths->order = paths->spare_order;
    paths->spare_order = order;
}

static void weigh_jobs(const Smoother *smoother)
{
    const JssProblem *problem = smoother->search->problem;
    const JssPaths *paths = &smoother->paths;

    for (int number = 1; number <= paths->count && jss_has(problem, JSS_HAS_SUM); number++) {
        JssPathNode *node = &paths->nodes[number];

        if (node->job[JSS_LATE] != JSS_NO_PATH_NODE)
            continue;

        const JssOp *step = &problem->ops[problem->choices[paths->ways[node->way].choice].op];

        if (step->next == JSS_NONE)
            jss_weigh_job(smoother->sums, node, &problem->jobs[step->job], smoother->ends[number]);
        jss_work(paths->host, 8);
    }
}

/* By their starts, as the queue of a station must be. */
static void list_decisions(const Smoother *smoother, JssDecision *decisions)
{
    const JssPaths *paths = &smoother->paths;
    int64_t *starts = JSS_NEW(paths->host, int64_t, paths->count + 1);

    time_nodes(smoother);
    for (int number = 1; number <= paths->count; number++)
        starts[number] = smoother->ends[number] - duration_of(paths, number);
    jss_sort_by_key(paths->host, paths->order, paths->count, starts);
    for (int rank = 0; rank < paths->count; rank++)
        decisions[rank] =
            (JssDecision){.choice = paths->ways[paths->nodes[paths->order[rank]].way].choice};
}

static JssRange improve(void *state, JssRange ranks, double progress, JssDecision *decisions)
{
    Smoother *smoother = state;
    JssSearch *search = smoother->search;
    const Recipe *recipe = &smoother->recipe;
    JssPathSums *sums = smoother->sums;
    JssPaths *paths = &smoother->paths;
    JssMark mark = jss_mark(search->host);

    *paths = jss_paths_of(sums, ranks,
                          sums->duration *
                              jss_on_the_way(recipe->first_blur, recipe->last_blur, progress));
    paths->random = &search->random;
    paths->noise = smoother->noise;

    int node_count = jss_line_end(paths, paths->line_count, JSS_EARLY);
    double heat =
        sums->duration / sums->blur *
        jss_cooled(recipe->first_temperature, recipe->last_temperature, FREEZING_SHARE, progress);

    smoother->ends = memcpy(JSS_NEW(search->host, JssTime, node_count), paths->releases,
                            (size_t)node_count * sizeof(JssTime));
    smoother->buckets = JSS_NEW(search->host, int32_t, paths->count);
    smoother->counts = JSS_NEW(search->host, int32_t, BUCKETS_PER_OP * paths->count + 1);
    for (int64_t pairs = 0; jss_search_step(search); pairs++) {
        if (pairs % PAIRS_BETWEEN_SORTS == 0) {
            sort_nodes(smoother);
            weigh_jobs(smoother);
        }
        jss_sweep_paths(paths, JSS_LATE, heat);
        jss_sweep_paths(paths, JSS_EARLY, heat);
    }
    list_decisions(smoother, decisions);
    jss_free_since(search->host, mark);
    return ranks;
}

JssWindowSearch jss_smoothing(JssSearch *search)
{
    JSS_ASSERT(jss_can_smooth(search->problem));

    Smoother *smoother = JSS_NEW(search->host, Smoother, 1);

    smoother->search = search;
    smoother->recipe = jss_has(search->problem, JSS_HAS_MAXIMUM) &&
                               jss_has(search->problem, JSS_HAS_ALTERNATIVES | JSS_HAS_STATIONS)
                           ? fine_recipe
                           : usual_recipe;
    smoother->sums = jss_path_sums_create(search->schedule);
    for (int i = 0; i < JSS_NOISE_LENGTH; i++)
        smoother->noise[i] = (float)-log(1 - jss_random_share(&search->random));
    return (JssWindowSearch){.name = "smoothing",
                             .improve = improve,
                             .state = smoother,
                             .size = smoother->recipe.size * smoother->sums->line_count,
                             .cycles_per_op = CYCLES_PER_OP};
}
