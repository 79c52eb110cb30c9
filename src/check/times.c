/* The checker's own calendars: when a row's machine is open and its team is there. */
#include "base/sort.h"
#include "check/internal.h"

static void index_downtimes(JssChecker *checker)
{
    const JssRows *rows = jss_checked_table(checker, JSS_DOWNTIMES);

    for (int i = 0; i < rows->count; i++) {
        checker->reach[i] = rows->downtimes[i].end_time;
        if (i > 0 && rows->downtimes[i - 1].machine == rows->downtimes[i].machine)
            checker->reach[i] = jss_max(checker->reach[i], checker->reach[i - 1]);
    }
}

/* Event e is the start of row e, and event count + e its end. */
static void list_gone(JssChecker *checker, const JssAbsenceRow *rows, int count, int64_t capacity)
{
    JssMark mark = jss_mark(checker->host);
    int32_t *events = jss_identity(checker->host, 2 * count);
    int64_t *times = JSS_NEW(checker->host, int64_t, 2 * count);
    int64_t present = capacity;

    for (int e = 0; e < count; e++) {
        times[e] = rows[e].start_time;
        times[count + e] = rows[e].end_time;
    }
    jss_sort_by_key(checker->host, events, 2 * count, times);
    for (int at = 0; at + 1 < 2 * count; at++) {
        int64_t amount = rows[events[at] % count].amount;
        JssStretch stretch = {times[events[at]], times[events[at + 1]]};

        present += (events[at] < count ? -1 : 1) * (amount == JSS_NULL ? capacity : amount);
        if (present <= 0 && stretch.start < stretch.end)
            JSS_PUSH(checker->host, checker->gone, stretch);
        jss_work(checker->host, 2);
    }
    jss_free_since(checker->host, mark);
}

void jss_index_times_off(JssChecker *checker)
{
    const JssRows *resources = jss_checked_table(checker, JSS_RESOURCES);
    const JssRows *absences = jss_checked_table(checker, JSS_ABSENCES);

    checker->reach =
        JSS_NEW(checker->host, int64_t, jss_checked_table(checker, JSS_DOWNTIMES)->count);
    checker->gone.items = JSS_NEW(checker->host, JssStretch, 0);
    checker->gone_ranges = JSS_NEW(checker->host, JssRange, resources->count);
    checker->pieces.items = JSS_NEW(checker->host, JssStretch, 0);
    index_downtimes(checker);
    for (int r = 0; r < resources->count; r++) {
        JssRange own = jss_rows_range(absences, JSS_KEY(resources->resources[r].resource));

        checker->gone_ranges[r].first = checker->gone.count;
        list_gone(checker, absences->absences + own.first, own.end - own.first,
                  resources->resources[r].capacity);
        checker->gone_ranges[r].end = checker->gone.count;
        jss_work(checker->host, 16);
    }
}

JssRange jss_downtimes_near(const JssChecker *checker, int64_t machine, int64_t from, int64_t to)
{
    const JssRows *rows = jss_checked_table(checker, JSS_DOWNTIMES);
    JssRange range = {jss_rows_range(rows, JSS_KEY(machine)).first,
                      jss_rows_range(rows, JSS_KEY(machine, to)).first};

    for (int high = range.end; range.first < high;) {
        int middle = range.first + (high - range.first) / 2;

        if (checker->reach[middle] <= from)
            range.first = middle + 1;
        else
            high = middle;
    }
    jss_work(checker->host, 16 + range.end - range.first);
    return range;
}

/* The resource's first time away that ends after `time`, or one that never comes. */
static JssStretch next_gone(const JssChecker *checker, int64_t resource, int64_t time)
{
    JssRange range = checker->gone_ranges[checker->document->resource_rows[resource]];

    for (int high = range.end; range.first < high;) {
        int middle = range.first + (high - range.first) / 2;

        if (checker->gone.items[middle].end <= time)
            range.first = middle + 1;
        else
            high = middle;
    }
    return range.first < range.end ? checker->gone.items[range.first]
                                   : (JssStretch){INT64_MAX, INT64_MAX};
}

bool jss_is_gone(const JssChecker *checker, int64_t resource, int64_t tick)
{
    return next_gone(checker, resource, tick).start <= tick && tick < INT64_MAX;
}

/* Adds the parts of a stretch in which nobody of the row's team is away. */
static void add_pieces(JssChecker *checker, int i, bool is_setup, JssStretch open)
{
    JssRange taken = checker->steps[i].taken;

    while (open.start < open.end) {
        JssStretch first = {open.end, open.end};

        for (int at = taken.first; at < taken.end; at++) {
            const JssNeedRow *need = jss_taken_need(checker, at);
            JssStretch stint = checker->taken.items[at].stint;

            if (stint.end <= open.start || stint.start >= first.start)
                continue;

            JssDuring during = jss_document_during(checker->document, need->during);
            JssStretch gone = next_gone(checker, need->resource, jss_max(open.start, stint.start));

            gone = (JssStretch){jss_max(gone.start, stint.start), jss_min(gone.end, stint.end)};
            if (gone.start < jss_min(first.start, gone.end) &&
                (is_setup ? jss_is_for_setup : jss_is_for_work)(during))
                first = gone;
        }
        if (first.start > open.start)
            JSS_PUSH(checker->host, checker->pieces, (JssStretch){open.start, first.start});
        open.start = first.end;
        jss_work(checker->host, 1 + 8 * (int64_t)(taken.end - taken.first));
    }
}

void jss_list_pieces(JssChecker *checker, int i, bool is_setup, int64_t from, int64_t to)
{
    JssRange near = jss_downtimes_near(checker, checker->rows[i].machine, from, to);
    const JssDowntimeRow *downtimes = jss_checked_table(checker, JSS_DOWNTIMES)->downtimes;

    checker->pieces.count = 0;
    for (int at = near.first; at < near.end; at++) {
        add_pieces(checker, i, is_setup, (JssStretch){from, jss_min(to, downtimes[at].start_time)});
        from = jss_max(from, downtimes[at].end_time);
    }
    add_pieces(checker, i, is_setup, (JssStretch){from, to});
}

JssWide jss_checked_work(JssChecker *checker, int i, bool is_setup, int64_t from, int64_t to)
{
    JssWide total = to < from ? (JssWide)to - from : 0;

    jss_list_pieces(checker, i, is_setup, from, to);
    for (int at = 0; at < checker->pieces.count; at++)
        total += (JssWide)checker->pieces.items[at].end - checker->pieces.items[at].start;
    return total;
}
