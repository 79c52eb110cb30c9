#include "shop/listed.h"

#include <string.h>

#include "base/sort.h"

bool jss_is_off_shift(const JssDocument *document, int64_t reason)
{
    const char *text = jss_document_text(document, reason);

    return strcmp(text, "shift") == 0 || strncmp(text, "shift: {", strlen("shift: {")) == 0;
}

JssCalendar jss_listed_downtimes(const JssDocument *document, int64_t machine)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    JssRange own = jss_rows_range(rows, JSS_KEY(machine));
    JssDowntime *downtimes = JSS_NEW(document->host, JssDowntime, own.end - own.first);
    int count = 0;

    for (const JssDowntimeRow *row = rows->downtimes + own.first; row < rows->downtimes + own.end;
         row++)
        count = jss_add_downtime(
            downtimes, count,
            (JssSpan){jss_within_reach(row->start_time), jss_within_reach(row->end_time)},
            row->resumable != 0);
    jss_work(document->host, 16 + own.end - own.first);
    return (JssCalendar){downtimes, count, false};
}

JssCalendar jss_join_calendars(JssHost *host, JssCalendar a, JssCalendar b)
{
    if (b.count == 0)
        return a;

    JssDowntime *joined = JSS_NEW(host, JssDowntime, a.count + b.count);
    int count = 0;

    for (int i = 0, j = 0; i < a.count || j < b.count;) {
        bool is_a = j == b.count || (i < a.count && a.downtimes[i].start <= b.downtimes[j].start);
        const JssDowntime *next = is_a ? &a.downtimes[i++] : &b.downtimes[j++];

        count = jss_add_downtime(joined, count, (JssSpan){next->start, next->end}, true);
    }
    jss_work(host, a.count + b.count);
    return (JssCalendar){joined, count, false};
}

JssCalendar jss_shared_downtimes(JssHost *host, JssCalendar a, JssCalendar b)
{
    JssDowntime *both = JSS_NEW(host, JssDowntime, a.count + b.count);
    int count = 0;

    for (int i = 0, j = 0; i < a.count && j < b.count;) {
        JssSpan span = {jss_max(a.downtimes[i].start, b.downtimes[j].start),
                        jss_min(a.downtimes[i].end, b.downtimes[j].end)};

        if (span.start < span.end)
            count = jss_add_downtime(both, count, span, true);
        *(a.downtimes[i].end < b.downtimes[j].end ? &i : &j) += 1;
    }
    jss_work(host, a.count + b.count);
    return (JssCalendar){both, count, false};
}

JssCalendar jss_downtimes_within(JssHost *host, JssCalendar calendar, JssSpan span)
{
    int first = jss_next_downtime(calendar, span.start);
    int end = (int)jss_min(calendar.count, jss_next_downtime(calendar, span.end) + 1);
    JssDowntime whole = {span.start, span.end, 0, true};

    return jss_shared_downtimes(
        host, (JssCalendar){calendar.downtimes + first, (int)jss_max(0, end - first), false},
        (JssCalendar){&whole, 1, false});
}

/* Event i is the start of stay i, and event count + i its end. */
JssStays jss_add_up_stays(JssHost *host, JssStays stays, int64_t most)
{
    int count = stays.count;
    JssStays sums = {.items = JSS_NEW(host, JssFixedStay, 0)};
    JssMark mark = jss_mark(host);
    int32_t *events = jss_identity(host, 2 * count);
    int64_t *times = JSS_NEW(host, int64_t, 2 * count);
    int64_t sum = 0;

    for (int e = 0; e < count; e++) {
        times[e] = stays.items[e].span.start;
        times[count + e] = stays.items[e].span.end;
    }
    jss_sort_by_key(host, events, 2 * count, times);
    for (int at = 0; at + 1 < 2 * count; at++) {
        JssSpan span = {times[events[at]], times[events[at + 1]]};

        sum += (int64_t)(events[at] < count ? 1 : -1) * stays.items[events[at] % count].size;
        if (sum > 0 && span.start < span.end)
            JSS_PUSH(host, sums, (JssFixedStay){span, (int32_t)jss_min(sum, most)});
        jss_work(host, 2);
    }
    jss_free_since(host, mark);
    return sums;
}

JssStays jss_listed_absences(const JssDocument *document, const JssResourceRow *resource)
{
    const JssRows *rows = &document->tables[JSS_ABSENCES];
    JssRange own = jss_rows_range(rows, JSS_KEY(resource->resource));
    JssStays stays = {.items = JSS_NEW(document->host, JssFixedStay, 0)};

    for (const JssAbsenceRow *row = rows->absences + own.first; row < rows->absences + own.end;
         row++)
        JSS_PUSH(
            document->host, stays,
            (JssFixedStay){{jss_within_reach(row->start_time), jss_within_reach(row->end_time)},
                           (int32_t)(row->amount == JSS_NULL ? resource->capacity : row->amount)});
    return jss_add_up_stays(document->host, stays, resource->capacity);
}

JssStays jss_absences_in_parts(const JssDocument *document, const JssResourceRow *resource)
{
    JssStays stays = jss_listed_absences(document, resource);

    for (int i = 0; i < stays.count; i++)
        stays.items[i].size *= (int32_t)jss_parts_of(document, resource->resource);
    return stays;
}

JssCalendar jss_whole_absences(JssHost *host, JssStays absences, int64_t capacity)
{
    JssDowntime *downtimes = JSS_NEW(host, JssDowntime, absences.count);
    int count = 0;

    for (int i = 0; i < absences.count; i++)
        if (absences.items[i].size == capacity)
            count = jss_add_downtime(downtimes, count, absences.items[i].span, true);
    jss_work(host, absences.count);
    return (JssCalendar){downtimes, count, false};
}

void jss_find_scopes(const JssDocument *document, int64_t job, int64_t step, int64_t machine,
                     JssRange *scopes)
{
    for (int s = 0; s < JSS_SCOPE_COUNT; s++)
        scopes[s] = jss_rows_range(&document->tables[JSS_NEEDS],
                                   JSS_KEY(s < 4 ? job : JSS_NULL, s < 2 ? step : JSS_NULL,
                                           s % 2 == 0 ? machine : JSS_NULL));
    jss_work(document->host, 32);
}

int jss_list_needs(const JssDocument *document, const JssRange *scopes,
                   JssRange needs[JSS_MOST_NEEDS + 1])
{
    const JssRows *rows = &document->tables[JSS_NEEDS];
    int count = 0;

    for (int s = 0; s < JSS_SCOPE_COUNT; s++)
        for (JssRange own = {0, scopes[s].first};
             own.end < scopes[s].end && count <= JSS_MOST_NEEDS;) {
            int at = 0;

            own = jss_rows_range(rows, jss_row(rows, own.end), 4);
            while (at < count && rows->needs[needs[at].first].need != rows->needs[own.first].need)
                at++;
            if (at == count)
                needs[count++] = own;
            jss_work(document->host, 8);
        }
    return count;
}

int jss_needs_of(const JssDocument *document, int64_t job, int64_t step, int64_t machine,
                 JssRange needs[JSS_MOST_NEEDS + 1])
{
    JssRange scopes[JSS_SCOPE_COUNT];

    if (document->tables[JSS_NEEDS].count == 0)
        return 0;
    jss_find_scopes(document, job, step, machine, scopes);
    return jss_list_needs(document, scopes, needs);
}

const JssOperationRow *jss_listed_operation(const JssDocument *document, int64_t job, int64_t step,
                                            int64_t machine, bool takes_any)
{
    const JssRows *rows = &document->tables[JSS_OPERATIONS];
    JssRange own = jss_rows_range(rows, JSS_KEY(job, step));
    const JssOperationRow *shortest = NULL;

    jss_work(document->host, 16 + own.end - own.first);
    for (const JssOperationRow *row = rows->operations + own.first;
         row < rows->operations + own.end; row++) {
        if (row->machine == machine)
            return row;
        if (takes_any && (shortest == NULL || row->duration < shortest->duration))
            shortest = row;
    }
    return shortest;
}
