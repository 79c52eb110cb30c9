/*
 * The horizon: a time by which every schedule without needless waiting has ended.
 *
 * Along such a schedule's critical path each tick after the last release is work, setup,
 * transport, wait, lag, a downtime or absence, or a wait for one that the work may not cross. Steps
 * that a max_wait ties together may have to let every downtime pass that comes too soon after the
 * last, so there each downtime may cost all that length again.
 */
#include "base/sort.h"
#include "model/build.h"

/* The row that adds most to the horizon, to name if it overflows. */
typedef struct Culprit {
    JssWide ticks;
    JssTable table;
    const void *row;
} Culprit;

static void suspect(Culprit *culprit, JssWide ticks, JssTable table, const void *row)
{
    if (ticks > culprit->ticks)
        *culprit = (Culprit){ticks, table, row};
}

/* The largest cell of a column that is incurred up to `times` times. */
static JssWide worst_total(const JssDocument *document, JssTable table, size_t column_offset,
                           int64_t times, Culprit *culprit)
{
    const JssRows *rows = &document->tables[table];
    JssWide worst = 0;

    for (int i = 0; i < rows->count; i++) {
        JssWide total = (JssWide)jss_row(rows, i)[column_offset / sizeof(int64_t)] * times;

        suspect(culprit, total, table, jss_row(rows, i));
        worst = total > worst ? total : worst;
        jss_work(document->host, 1);
    }
    return worst;
}

static JssWide worst_changeovers(const JssDocument *document, int64_t times, Culprit *culprit)
{
    JssWide listed =
        worst_total(document, JSS_SETUPS, offsetof(JssSetupRow, duration), times, culprit);
    JssWide summed = worst_total(document, JSS_CHANGEOVERS, offsetof(JssChangeoverRow, duration),
                                 times * jss_most_traits(document), culprit);

    return listed > summed ? listed : summed;
}

/* What the critical path can be made of. */
typedef struct Path {
    JssWide length;
    JssTime longest_duration;
    JssTime longest_unbroken; /* of work that may not pause */
    JssWide longest_stay;     /* a setup and its work */
    bool is_rigid;            /* by a max_wait */
} Path;

/* Downtimes and absences begin alike. */
static const JssDowntimeRow *time_off(const JssDocument *document, int i, JssTable *table)
{
    int count = document->tables[JSS_DOWNTIMES].count;

    *table = i < count ? JSS_DOWNTIMES : JSS_ABSENCES;
    return (const JssDowntimeRow *)jss_row(&document->tables[*table], i < count ? i : i - count);
}

/* Lets in the times off that begin before the horizon, each of which pushes it further. */
static JssWide add_times_off(const JssProblem *problem, const JssDocument *document,
                             JssTime covered, Path path, Culprit *culprit)
{
    JssWide horizon = covered + path.length;
    JssHost *host = document->host;
    int count = document->tables[JSS_DOWNTIMES].count +
                (jss_has(problem, JSS_HAS_ABSENCES) ? document->tables[JSS_ABSENCES].count : 0);
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, count);
    int64_t *starts = JSS_NEW(host, int64_t, count);
    JssTable table = JSS_DOWNTIMES;

    for (int i = 0; i < count; i++)
        starts[i] = time_off(document, i, &table)->start_time;
    jss_sort_by_key(host, order, count, starts);
    for (int i = 0; i < count && starts[order[i]] <= horizon; i++) {
        const JssDowntimeRow *row = time_off(document, order[i], &table);

        if (row->end_time > covered) {
            JssWide length = (JssWide)row->end_time - jss_max(covered, row->start_time);

            suspect(culprit, length, table, row);
            horizon += length;
            covered = row->end_time;
        }
        horizon += table == JSS_ABSENCES ? path.longest_stay
                   : row->resumable      ? path.longest_unbroken
                                         : path.longest_duration;
        if (path.is_rigid && horizon < covered + path.length)
            horizon = covered + path.length;
        jss_work(host, 2);
    }
    jss_free_since(host, mark);
    return horizon;
}

/* A load may not start with the one before it, and a starter is taken, even if work takes no time.
 */
static JssTime longest_duration(const JssProblem *problem, int choice)
{
    JssTime duration = problem->choices[choice].duration;

    if (jss_has(problem, JSS_HAS_OWN_PACES))
        duration =
            jss_max(problem->stated_durations[choice], jss_need_set(problem, choice)->longest);
    return jss_max(duration, jss_is_batched(problem, choice) || jss_has(problem, JSS_HAS_STARTERS));
}

/* Returns the last release. */
static JssTime add_operations(const JssProblem *problem, const JssDocument *document, Path *path,
                              Culprit *culprit)
{
    JssTime last_release = problem->earliest_start;

    for (int op = 0; op < problem->op_count; op++) {
        JssTime longest = 0;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            const JssChoice *choice = &problem->choices[c];
            JssTime duration = longest_duration(problem, c);
            JssTime length = problem->terms[op].wait + problem->choice_terms[c].own.duration +
                             problem->choice_terms[c].lost_setup + duration +
                             jss_max(0, problem->machines[choice->machine].changeover_left);

            if (choice->row != JSS_NONE)
                suspect(culprit, jss_max(length, choice->earliest), JSS_OPERATIONS,
                        jss_row(&document->tables[JSS_OPERATIONS], choice->row));
            last_release = jss_max(last_release, choice->earliest);
            longest = jss_max(longest, length);
            path->longest_duration = jss_max(path->longest_duration, duration);
            path->longest_stay = length > path->longest_stay ? length : path->longest_stay;
            if (problem->choice_terms[c].is_unbroken)
                path->longest_unbroken = jss_max(path->longest_unbroken, duration);
            jss_work(document->host, 1);
        }
        path->length += longest;
    }
    return last_release;
}

static JssTime horizon_from(const JssProblem *problem, const JssDocument *document,
                            JssTime last_release, Path path, Culprit *culprit)
{
    JssHost *host = document->host;
    JssWide horizon = jss_has(problem, JSS_HAS_DOWNTIMES | JSS_HAS_ABSENCES)
                          ? add_times_off(problem, document, last_release, path, culprit)
                          : last_release + path.length;

    if (horizon <= JSS_MAX_TIME)
        return (JssTime)horizon;
    jss_blame(document, culprit->table, culprit->row);
    jss_refuse(host, JSS_ERROR_OVERFLOW, "times", "could overflow",
               jss_format(host, "A schedule could end at tick %.3g, most of all because of %s.",
                          (double)horizon,
                          jss_document_describe(document, culprit->table, culprit->row)),
               "Schedules must end by tick 9e15: correct that row, or use a longer time_unit.");
}

/* By then no fact takes any of a station or a resource. */
static JssTime end_of_facts(const JssBuild *build)
{
    JssTime end = build->problem->earliest_start;

    for (int i = 0; i < build->routes.facts.count; i++) {
        const JssFact *fact = &build->routes.facts.items[i];
        const JssMachine *machine =
            &build->problem->machines[build->document->machine_rows[fact->machine]];

        if (fact->state == JSS_RUNNING || !jss_range_is_empty(machine->stays))
            end = jss_max(end, fact->end_time);
    }
    return end;
}

/* By then all has come that any step could be waiting for. */
static JssTime end_of_deliveries(const JssBuild *build, Culprit *culprit)
{
    const JssProblem *problem = build->problem;
    JssTime end = problem->earliest_start;

    for (const JssItem *item = problem->items; item < problem->items + problem->item_count;
         item++) {
        JssTime last = item->bought_from != JSS_NEVER ? item->bought_from
                       : jss_range_is_empty(item->deliveries)
                           ? end
                           : problem->deliveries[item->deliveries.end - 1].time;

        suspect(culprit, last, JSS_ITEMS, jss_row(&build->document->tables[JSS_ITEMS], item->row));
        end = jss_max(end, last);
    }
    return end;
}

void jss_build_horizon(const JssBuild *build)
{
    JssProblem *problem = build->problem;
    const JssDocument *document = build->document;
    Culprit culprit = {0, JSS_PROBLEMS, jss_document_settings(document)};
    Path path = {.is_rigid = jss_has(problem, JSS_HAS_MAX_WAITS)};
    JssTime last_release =
        jss_max(add_operations(problem, document, &path, &culprit), end_of_facts(build));
    int lag_count = jss_has(problem, JSS_HAS_STEP_LINKS) ? problem->op_count : problem->job_count;

    last_release = jss_max(last_release, end_of_deliveries(build, &culprit));
    path.longest_stay += worst_changeovers(document, 1, &culprit);
    if (jss_has(problem, JSS_HAS_BATCHES) && path.longest_unbroken > 0)
        path.longest_unbroken = path.longest_duration;
    path.length += worst_changeovers(document, problem->op_count, &culprit);
    path.length += worst_total(document, JSS_TRANSPORTS, offsetof(JssTransportRow, duration),
                               problem->op_count - problem->job_count, &culprit);
    path.length += worst_total(document, JSS_PRECEDENCES, offsetof(JssPrecedenceRow, lag),
                               jss_clamp(problem->link_count / 2, 0, lag_count), &culprit);
    problem->latest_floor = problem->horizon =
        horizon_from(problem, document, last_release, path, &culprit);

    /* A search may hold operations back in vain, and its costs must not overflow even then. */
    path.is_rigid = false;
    if (jss_has_floors(problem))
        problem->horizon = horizon_from(problem, document, problem->latest_floor, path, &culprit);
}
