/*
 * The horizon: a time by which every schedule without needless waiting has ended.
 *
 * Along such a schedule's critical path each tick after the last release is work, setup,
 * transport, lag, a downtime, or a wait for a downtime that the work may not cross.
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
                           int times, Culprit *culprit)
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

/* Lets in the downtimes that begin before the horizon, each of which pushes it further. */
static JssWide add_downtimes(const JssDocument *document, JssWide horizon, JssTime covered,
                             JssTime longest_duration, Culprit *culprit)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, rows->count);
    int64_t *starts = JSS_NEW(host, int64_t, rows->count);

    for (int i = 0; i < rows->count; i++)
        starts[i] = rows->downtimes[i].start_time;
    jss_sort_by_key(host, order, rows->count, starts);
    for (int i = 0; i < rows->count && starts[order[i]] <= horizon; i++) {
        const JssDowntimeRow *row = &rows->downtimes[order[i]];

        if (row->end_time > covered) {
            JssWide length = (JssWide)row->end_time - jss_max(covered, row->start_time);

            suspect(culprit, length, JSS_DOWNTIMES, row);
            horizon += length;
            covered = row->end_time;
        }
        if (!row->resumable)
            horizon += longest_duration;
        jss_work(host, 2);
    }
    jss_free_since(host, mark);
    return horizon;
}

void jss_build_horizon(JssProblem *problem, const JssDocument *document)
{
    JssHost *host = document->host;
    Culprit culprit = {0, JSS_PROBLEMS, jss_document_settings(document)};
    JssTime last_release = problem->earliest_start;
    JssTime longest_duration = 0;
    JssWide length = 0;

    for (int op = 0; op < problem->op_count; op++) {
        JssTime longest = 0;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            const JssChoice *choice = &problem->choices[c];

            suspect(&culprit, jss_max(choice->duration, choice->earliest), JSS_OPERATIONS,
                    jss_row(&document->tables[JSS_OPERATIONS], choice->row));
            last_release = jss_max(last_release, choice->earliest);
            longest = jss_max(longest, choice->duration);
            jss_work(host, 1);
        }
        length += longest;
        longest_duration = jss_max(longest_duration, longest);
    }
    length += worst_total(document, JSS_SETUPS, offsetof(JssSetupRow, duration), problem->op_count,
                          &culprit);
    length += worst_total(document, JSS_TRANSPORTS, offsetof(JssTransportRow, duration),
                          problem->op_count - problem->job_count, &culprit);
    length += worst_total(document, JSS_PRECEDENCES, offsetof(JssPrecedenceRow, lag),
                          jss_clamp(problem->link_count / 2, 0, problem->job_count), &culprit);

    JssWide horizon = last_release + length;

    if (jss_has(problem, JSS_HAS_DOWNTIMES))
        horizon = add_downtimes(document, horizon, last_release, longest_duration, &culprit);
    if (horizon > JSS_MAX_TIME)
        jss_refuse(host, JSS_ERROR_OVERFLOW, "times", "could overflow",
                   jss_format(host, "A schedule could end at tick %.3g, most of all because of %s.",
                              (double)horizon,
                              jss_document_describe(document, culprit.table, culprit.row)),
                   "Schedules must end by tick 9e15: correct that row, or use a longer time_unit.");
    problem->horizon = (JssTime)horizon;
}
