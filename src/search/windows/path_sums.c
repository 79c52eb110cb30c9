#include "search/windows/path_sums.h"

#include <math.h>

#define MOST_PLACES 32 /* of a station */

/* The power of a job's slope that it weighs. As moves are judged by shares, 1 would say little. */
#define EMPHASIS 2

#define DUE_BLUR 1 /* in mean durations: a job that ends so much earlier counts e times less */

/* In blurs, so that the sums stay within the range of a double. */
#define LONGEST_SLAB 400
#define FAINTEST 100 /* no path counts less than one that is this much shorter than the longest */

bool jss_can_make_lines(const JssProblem *problem)
{
    for (int c = 0; c < problem->choice_count && jss_has(problem, JSS_HAS_STATIONS); c++) {
        const JssMachine *machine = &problem->machines[problem->choices[c].machine];

        if (machine->kind == JSS_STATION &&
            (problem->choice_terms[c].size != 1 || machine->capacity > MOST_PLACES))
            return false;
    }
    return problem->stay_count == 0;
}

JssPathSums *jss_path_sums_create(const JssSchedule *schedule)
{
    JssHost *host = schedule->host;
    const JssProblem *problem = schedule->problem;
    JssPathSums *sums = JSS_NEW(host, JssPathSums, 1);

    sums->schedule = schedule;
    sums->first_lines = JSS_NEW(host, int32_t, problem->machine_count + 1);
    sums->lines = JSS_NEW(host, int32_t, problem->op_count);
    for (int side = JSS_EARLY; side <= JSS_LATE; side++) {
        sums->neighbours[side] = jss_alloc_indexes(host, problem->op_count);
        sums->logs[side] = JSS_NEW(host, double, problem->op_count + 1) + 1;
        sums->logs[side][JSS_NONE] = -INFINITY;
    }
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];

        if (!jss_range_is_empty(machine->users))
            sums->line_count += machine->kind == JSS_STATION ? machine->capacity : 1;
        sums->first_lines[m + 1] = sums->line_count;
    }
    sums->duration = jss_mean_duration(schedule);
    return sums;
}

/* Of the lines that are free in time, the one that has waited least; or else the first to be. */
static int choose_line(const JssPathSums *sums, const int32_t *lasts, int op)
{
    const JssSchedule *schedule = sums->schedule;
    int machine = schedule->nodes[op].machine;
    int best = sums->first_lines[machine];

    for (int line = best + 1; line < sums->first_lines[machine + 1]; line++) {
        JssTime free = jss_end(schedule, lasts[line]);
        JssTime best_free = jss_end(schedule, lasts[best]);

        if (best_free > jss_start(schedule, op)
                ? free < best_free
                : free > best_free && free <= jss_start(schedule, op))
            best = line;
    }
    return best;
}

/* `edges` gets each line's last operation before the ranks, and its first after them. */
static void make_lines(const JssPathSums *sums, JssRange ranks, int32_t *const edges[2])
{
    const JssSchedule *schedule = sums->schedule;
    int32_t *lasts = jss_alloc_indexes(schedule->host, sums->line_count);

    for (int rank = 0; rank < schedule->problem->op_count; rank++, jss_work(schedule->host, 2)) {
        int op = schedule->order[rank].op;
        int line = sums->lines[op] = choose_line(sums, lasts, op);

        sums->neighbours[JSS_EARLY][op] = lasts[line];
        sums->neighbours[JSS_LATE][op] = JSS_NONE;
        sums->neighbours[JSS_LATE][lasts[line]] = op;
        lasts[line] = op;
        if (rank < ranks.first)
            edges[JSS_EARLY][line] = op;
        else if (rank >= ranks.end && edges[JSS_LATE][line] == JSS_NONE)
            edges[JSS_LATE][line] = op;
    }
}

static double add_logarithms(double a, double b)
{
    float gap = (float)fabs(a - b);

    return (a > b ? a : b) + (gap < 12 ? logf(1 + expf(-gap)) : 0);
}

static double in_blurs(const JssPathSums *sums, JssTime time)
{
    return (double)(time - sums->schedule->problem->earliest_start) / sums->blur;
}

/* The logarithm of what a tick more costs a job that ends about then, under a sum. */
static double log_slope(const JssPathSums *sums, const JssJob *job, JssTime end)
{
    if (job->due == JSS_NEVER || job->weight == 0)
        return -FAINTEST;

    JssTime late = jss_min(jss_max(end, job->due + 1), sums->schedule->problem->horizon);
    double slope = (double)jss_max(job->weight, jss_job_slope(sums->schedule->problem, job, late));

    return fmax(-FAINTEST,
                EMPHASIS * log(slope) -
                    add_logarithms(0, (double)(job->due - end) / (DUE_BLUR * sums->duration)));
}

/* The logarithm of the sum that reaches op from a side by its job. */
static double log_by_job(const JssPathSums *sums, int op, JssSide side)
{
    const JssSchedule *schedule = sums->schedule;
    const JssOp *step = &schedule->problem->ops[op];
    const JssJob *job = &schedule->problem->jobs[step->job];

    if (side == JSS_EARLY)
        return fmax(in_blurs(sums, schedule->nodes[op].earliest), sums->logs[side][step->previous]);
    if (step->next != JSS_NONE)
        return sums->logs[side][step->next];
    if (jss_has(schedule->problem, JSS_HAS_MAXIMUM))
        return -in_blurs(sums, jss_min(job->due, schedule->problem->horizon));
    return log_slope(sums, job, jss_end(schedule, op)) - sums->logs[JSS_EARLY][op];
}

static void find_logs(const JssPathSums *sums, JssRange ranks, JssSide side)
{
    const JssSchedule *schedule = sums->schedule;

    for (int at = ranks.first; at < ranks.end; at++, jss_work(schedule->host, 4)) {
        int op = schedule->order[side == JSS_EARLY ? at : ranks.first + ranks.end - 1 - at].op;

        sums->logs[side][op] = add_logarithms(log_by_job(sums, op, side),
                                              sums->logs[side][sums->neighbours[side][op]]) +
                               (double)schedule->nodes[op].duration / sums->blur;
    }
}

static void set_blur(JssPathSums *sums, JssRange ranks, double blur)
{
    const JssSchedule *schedule = sums->schedule;
    JssSpan whole = {JSS_NEVER, JSS_NO_TIME};

    for (int rank = ranks.first; rank < ranks.end; rank++) {
        JssSpan span = jss_span(&schedule->timetable, schedule->order[rank].op);

        whole = (JssSpan){jss_min(whole.start, span.start), jss_max(whole.end, span.end)};
    }
    sums->blur = fmax(blur, (double)(whole.end - whole.start) / LONGEST_SLAB);
}

static void set_scale(JssPathSums *sums, JssRange ranks)
{
    const JssSchedule *schedule = sums->schedule;

    sums->first_log = INFINITY;
    sums->most_flow = -INFINITY;
    for (int rank = ranks.first; rank < ranks.end; rank++) {
        int op = schedule->order[rank].op;
        double start =
            sums->logs[JSS_EARLY][op] - (double)schedule->nodes[op].duration / sums->blur;

        sums->first_log = fmin(sums->first_log, start);
        sums->most_flow = fmax(sums->most_flow, start + sums->logs[JSS_LATE][op]);
    }
}

/* The two sides are scaled so that no product is much above 1. */
static double to_sum(const JssPathSums *sums, double logarithm, JssSide side)
{
    if (side == JSS_EARLY)
        return exp(fmax(logarithm - sums->first_log, -FAINTEST) - LONGEST_SLAB / 2.0);
    return exp(fmax(logarithm - sums->most_flow + sums->first_log, -FAINTEST - LONGEST_SLAB) +
               LONGEST_SLAB / 2.0);
}

static int node_of(const JssPathSums *sums, JssRange ranks, int op)
{
    int rank = sums->schedule->rank[op];

    return rank >= ranks.first && rank < ranks.end ? 1 + rank - ranks.first : JSS_NO_PATH_NODE;
}

static int count_ways(const JssPathSums *sums, int op)
{
    const JssProblem *problem = sums->schedule->problem;
    int count = 0;

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        count += sums->first_lines[problem->choices[c].machine + 1] -
                 sums->first_lines[problem->choices[c].machine];
    return count;
}

static void add_ways(const JssPathSums *sums, JssPaths *paths, JssPathNode *node, int op)
{
    const JssProblem *problem = sums->schedule->problem;
    JssRange all = {paths->way_count, paths->way_count + count_ways(sums, op)};

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        const JssChoice *choice = &problem->choices[c];
        double factor = exp(fmin((double)choice->duration / sums->blur, LONGEST_SLAB));

        for (int line = sums->first_lines[choice->machine];
             line < sums->first_lines[choice->machine + 1]; line++) {
            if (line == sums->lines[op]) {
                node->way = paths->way_count;
                node->factor = factor;
            }
            paths->ways[paths->way_count++] = (JssPathWay){factor, choice->duration, line, c, all};
        }
    }
    jss_work(paths->host, 8 + all.end - all.first);
}

static void add_node(const JssPathSums *sums, JssPaths *paths, JssRange ranks, int op)
{
    const JssOp *step = &sums->schedule->problem->ops[op];
    int number = node_of(sums, ranks, op);
    JssPathNode *node = &paths->nodes[number];
    JssTime earliest = sums->schedule->nodes[op].earliest;

    add_ways(sums, paths, node, op);
    for (JssSide side = JSS_EARLY; side <= JSS_LATE; side++) {
        int end = jss_line_end(paths, sums->lines[op], side);

        node->job[side] = node_of(sums, ranks, side == JSS_EARLY ? step->previous : step->next);
        node->line[side] = node_of(sums, ranks, sums->neighbours[side][op]);
        if (node->line[side] == JSS_NO_PATH_NODE) {
            node->line[side] = end;
            paths->nodes[end].line[!side] = number;
        }
        if (node->job[side] == JSS_NO_PATH_NODE)
            node->extra[side] = to_sum(sums, log_by_job(sums, op, side), side);
        else if (side == JSS_EARLY)
            node->extra[side] = to_sum(sums, in_blurs(sums, earliest), side);
    }
    paths->releases[number] = node->job[JSS_EARLY] == JSS_NO_PATH_NODE
                                  ? jss_max(earliest, jss_end(sums->schedule, step->previous))
                                  : earliest;
    paths->order[number - 1] = number;
}

static void add_lines(const JssPathSums *sums, JssPaths *paths, int32_t *const edges[2])
{
    const JssProblem *problem = sums->schedule->problem;

    for (int m = 0; m < problem->machine_count; m++)
        for (int line = sums->first_lines[m]; line < sums->first_lines[m + 1]; line++) {
            int first = jss_line_end(paths, line, JSS_EARLY);
            int last = jss_line_end(paths, line, JSS_LATE);
            JssTime free = problem->machines[m].free_from;
            double early =
                fmax(in_blurs(sums, free), sums->logs[JSS_EARLY][edges[JSS_EARLY][line]]);
            double late = sums->logs[JSS_LATE][edges[JSS_LATE][line]];

            paths->nodes[first] = (JssPathNode){.sums[JSS_EARLY] = to_sum(sums, early, JSS_EARLY),
                                                .job[JSS_LATE] = first,
                                                .line[JSS_LATE] = last};
            paths->nodes[last] = (JssPathNode){.sums[JSS_LATE] = to_sum(sums, late, JSS_LATE),
                                               .job[JSS_EARLY] = last,
                                               .line[JSS_EARLY] = first};
            paths->releases[first] = jss_max(free, jss_end(sums->schedule, edges[JSS_EARLY][line]));
            jss_work(paths->host, 8);
        }
}

JssPaths jss_paths_of(JssPathSums *sums, JssRange ranks, double blur)
{
    const JssSchedule *schedule = sums->schedule;
    JssHost *host = schedule->host;
    int op_count = schedule->problem->op_count;
    int32_t *const edges[2] = {jss_alloc_indexes(host, sums->line_count),
                               jss_alloc_indexes(host, sums->line_count)};
    JssPaths paths = {
        .host = host, .count = ranks.end - ranks.first, .line_count = sums->line_count};
    int node_count = jss_line_end(&paths, paths.line_count, JSS_EARLY);
    char *room = jss_alloc(host, (size_t)node_count + 1, sizeof(JssPathNode));
    size_t way_count = 0;

    make_lines(sums, ranks, edges);
    set_blur(sums, ranks, blur);
    find_logs(sums, (JssRange){0, jss_has(schedule->problem, JSS_HAS_SUM) ? op_count : ranks.end},
              JSS_EARLY);
    find_logs(sums, (JssRange){ranks.first, op_count}, JSS_LATE);
    set_scale(sums, ranks);
    for (int rank = ranks.first; rank < ranks.end; rank++)
        way_count += (size_t)count_ways(sums, schedule->order[rank].op);
    paths.nodes = (JssPathNode *)(room + -(uintptr_t)room % sizeof(JssPathNode));
    paths.ways = JSS_NEW(host, JssPathWay, way_count);
    paths.releases = JSS_NEW(host, JssTime, node_count);
    paths.order = JSS_NEW(host, int32_t, paths.count);
    paths.spare_order = JSS_NEW(host, int32_t, paths.count);
    paths.fronts = JSS_NEW(host, int32_t, paths.line_count);
    paths.releases[JSS_NO_PATH_NODE] = JSS_NO_TIME;
    add_lines(sums, &paths, edges);
    for (int rank = ranks.first; rank < ranks.end; rank++)
        add_node(sums, &paths, ranks, schedule->order[rank].op);
    return paths;
}

void jss_weigh_job(const JssPathSums *sums, JssPathNode *node, const JssJob *job, JssTime end)
{
    node->extra[JSS_LATE] =
        exp(log_slope(sums, job, end) - sums->most_flow) / node->sums[JSS_EARLY];
}
