/* The checker's rules for people and tools: who is on each row, and whether there are enough. */
#include "base/sort.h"
#include "check/internal.h"

#define SCOPE_COUNT 6

static bool are_all_for_setup(const JssChecker *checker, JssRange rows)
{
    const JssNeedRow *needs = jss_checked_table(checker, JSS_NEEDS)->needs;

    for (int r = rows.first; r < rows.end; r++) {
        jss_work(checker->host, 2);
        if (jss_document_during(checker->document, needs[r].during) != JSS_IN_SETUP)
            return false;
    }
    return true;
}

static bool is_named(const JssChecker *checker, const JssScheduleRow *row, int64_t resource)
{
    return jss_rows_find(jss_checked_table(checker, JSS_ACTUAL_RESOURCES),
                         JSS_KEY(row->job, row->step, resource)) != JSS_NONE;
}

/* Whoever is reported on a running step and could meet this need has to meet another. */
static void check_named(JssChecker *checker, const JssScheduleRow *row, JssRange rows)
{
    JssRange team = jss_rows_range(checker->assignments, JSS_KEY(row->job, row->step));

    for (int r = rows.first; r < rows.end; r++) {
        const JssNeedRow *need = &jss_checked_table(checker, JSS_NEEDS)->needs[r];
        bool is_missing = is_named(checker, row, need->resource) &&
                          jss_is_for_work(jss_document_during(checker->document, need->during));

        for (int at = team.first; at < team.end; at++)
            is_missing &= checker->assignments->assignments[at].resource != need->resource;
        if (is_missing)
            JSS_REPORT(checker, row, JSS_RULE_ACTUAL, "is being done by \"%s\"",
                       jss_checked_name(checker, need->resource));
        jss_work(checker->host, 16);
    }
}

static void check_handover(JssChecker *checker, const JssScheduleRow *row,
                           const JssAssignmentRow *given, const JssNeedRow *from,
                           const JssNeedRow *to)
{
    JssDuring during = jss_document_during(checker->document, from->during);
    const char *fault = NULL;

    if ((during != JSS_IN_WORK && during != JSS_IN_SETUP) || to->during != from->during ||
        from->duration != JSS_NULL || to->duration != JSS_NULL)
        fault = "who cannot stand in for each other";
    else if (given->start_time == JSS_NULL || given[-1].end_time != given->start_time)
        fault = "but the one does not start where the other ends";
    else if (!jss_is_gone(checker, from->resource, given->start_time))
        fault = "while the first is still there";
    if (fault)
        JSS_REPORT(checker, row, JSS_RULE_NEED, "is handed over from \"%s\" to \"%s\", %s",
                   jss_checked_name(checker, from->resource),
                   jss_checked_name(checker, to->resource), fault);
}

/* `need` is any row of the need that the assignments are for. */
static void check_stints(JssChecker *checker, int i, const JssNeedRow *need, JssRange given)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssRows *needs = jss_checked_table(checker, JSS_NEEDS);
    const JssNeedRow *before = NULL;

    for (int at = given.first; at < given.end; at++, jss_work(checker->host, 32)) {
        const JssAssignmentRow *stint = &checker->assignments->assignments[at];
        int found = jss_rows_find(
            needs, JSS_KEY(need->job, need->step, need->machine, need->need, stint->resource));

        if (found == JSS_NONE) {
            JSS_REPORT(
                checker, row, JSS_RULE_NEED, "has \"%s\", which does not meet the need \"%s\"",
                jss_checked_name(checker, stint->resource), jss_checked_name(checker, need->need));
            return;
        }
        if (before)
            check_handover(checker, row, stint, before, &needs->needs[found]);
        before = &needs->needs[found];
        if (jss_document_during(checker->document, before->during) == JSS_IN_START &&
            !checker->steps[i].actual && jss_is_gone(checker, stint->resource, row->start_time))
            JSS_REPORT(checker, row, JSS_RULE_NEED, "starts while \"%s\" is not there to start it",
                       jss_checked_name(checker, stint->resource));
        JSS_PUSH(checker->host, checker->taken,
                 (JssTaken){found,
                            {at == given.first ? INT64_MIN : stint->start_time,
                             at + 1 == given.end ? INT64_MAX : stint[1].start_time}});
    }
}

/* `rows` are the alternatives of one need. */
static void check_need(JssChecker *checker, int i, JssRange rows)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssNeedRow *need = &jss_checked_table(checker, JSS_NEEDS)->needs[rows.first];
    JssRange given = jss_rows_range(checker->assignments, JSS_KEY(row->job, row->step, need->need));
    bool has_named = false;

    if (jss_range_is_empty(given)) {
        if (checker->steps[i].actual)
            return;
        if (are_all_for_setup(checker, rows))
            checker->steps[i].lacks_setter = true;
        else
            JSS_REPORT(checker, row, JSS_RULE_NEED, "has no resource for the need \"%s\"",
                       jss_checked_name(checker, need->need));
        return;
    }
    for (int at = given.first; at < given.end && checker->steps[i].actual; at++)
        has_named |= is_named(checker, row, checker->assignments->assignments[at].resource);
    if (checker->steps[i].actual && !has_named)
        check_named(checker, row, rows);
    check_stints(checker, i, need, given);
}

static void check_team(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssRows *needs = jss_checked_table(checker, JSS_NEEDS);
    const int64_t scopes[SCOPE_COUNT][3] = {
        {row->job, row->step, row->machine}, {row->job, row->step, JSS_NULL},
        {row->job, JSS_NULL, row->machine},  {row->job, JSS_NULL, JSS_NULL},
        {JSS_NULL, JSS_NULL, row->machine},  {JSS_NULL, JSS_NULL, JSS_NULL}};

    for (int s = 0; s < SCOPE_COUNT; s++)
        for (JssRange rest = jss_rows_range(needs, scopes[s], 3); !jss_range_is_empty(rest);) {
            JssRange rows = jss_rows_range(needs, jss_row(needs, rest.first), 4);
            bool is_overruled = false;

            for (int closer = 0; closer < s; closer++)
                is_overruled |=
                    jss_rows_find(needs,
                                  JSS_KEY(scopes[closer][0], scopes[closer][1], scopes[closer][2],
                                          needs->needs[rows.first].need)) != JSS_NONE;
            if (!is_overruled)
                check_need(checker, i, rows);
            rest.first = rows.end;
            jss_work(checker->host, 64);
        }
}

/* Running steps are one load if they end together. */
static bool starts_earlier(const void *context, int32_t a, int32_t b)
{
    const JssChecker *checker = context;
    const JssScheduleRow *rows = checker->rows;
    bool is_running = jss_checked_is_running(checker, a);

    if (rows[a].machine != rows[b].machine)
        return rows[a].machine < rows[b].machine;
    if (is_running != jss_checked_is_running(checker, b))
        return is_running;
    return is_running ? rows[a].end_time < rows[b].end_time
                      : rows[a].start_time < rows[b].start_time;
}

/* All of a load work as long as the longest. */
static void find_loads(JssChecker *checker)
{
    int32_t *order = JSS_NEW(checker->host, int32_t, checker->plan->count);
    int count = 0;

    for (int i = 0; i < checker->plan->count; i++)
        if (checker->planned[i] != JSS_NONE &&
            (!checker->steps[i].actual || jss_checked_is_running(checker, i)) &&
            jss_document_machine(checker->document, checker->rows[i].machine)->in_batches)
            order[count++] = i;
    jss_sort(checker->host, order, count, starts_earlier, checker);
    for (int first = 0, end = 0; first < count; first = end) {
        int64_t work = 0;

        for (; end < count && !starts_earlier(checker, order[first], order[end]); end++)
            work = jss_max(work, checker->steps[order[end]].work);
        for (int at = first; at < end; at++) {
            checker->steps[order[at]].work = work;
            checker->steps[order[at]].load = order[first];
        }
        jss_work(checker->host, end - first);
    }
}

void jss_check_needs(JssChecker *checker)
{
    for (int i = 0; i < checker->plan->count; i++) {
        JssCheckedStep *step = &checker->steps[i];

        step->load = i;
        step->work = JSS_NULL;
        step->taken.first = checker->taken.count;
        if (checker->planned[i] != JSS_NONE &&
            (!jss_checked_is_fact(checker, i) || jss_checked_is_running(checker, i)) &&
            jss_checked_table(checker, JSS_NEEDS)->count > 0)
            check_team(checker, i);
        step->taken.end = checker->taken.count;
        for (int at = step->taken.first; at < step->taken.end; at++)
            step->work = jss_max(step->work, jss_taken_need(checker, at)->duration);
        if (step->work == JSS_NULL)
            step->work =
                checker->planned[i] == JSS_NONE ? 0 : jss_checked_operation(checker, i)->duration;
        jss_work(checker->host, 4);
    }
    find_loads(checker);
}

typedef JSS_ARRAY(JssUse) Uses;

/* Adds a use for each of the first `ticks` of the pieces, as far as they lie in the stint. */
static void use_pieces(JssChecker *checker, Uses *uses, JssUse use, JssStretch stint, JssWide ticks)
{
    for (int at = 0; at < checker->pieces.count && ticks > 0; at++) {
        use.stretch = checker->pieces.items[at];
        if ((JssWide)use.stretch.end - use.stretch.start > ticks)
            use.stretch.end = (int64_t)(use.stretch.start + ticks);
        ticks -= (JssWide)use.stretch.end - use.stretch.start;
        use.stretch = (JssStretch){jss_max(use.stretch.start, stint.start),
                                   jss_min(use.stretch.end, stint.end)};
        if (use.stretch.start < use.stretch.end)
            JSS_PUSH(checker->host, *uses, use);
    }
}

/* Keeps the last `ticks` of the pieces. */
static void keep_last_pieces(JssChecker *checker, JssWide ticks)
{
    for (int at = checker->pieces.count - 1; at >= 0; at--) {
        JssStretch *piece = &checker->pieces.items[at];

        piece->start = jss_max(piece->start, jss_saturated(piece->end - ticks));
        ticks -= (JssWide)piece->end - piece->start;
    }
}

static void list_uses(JssChecker *checker, int i, Uses *uses)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssCheckedStep *step = &checker->steps[i];
    int64_t start = step->actual ? jss_checked_resumption(checker, i) : row->start_time;
    int64_t begin = row->setup_start == JSS_NULL || step->actual ? start : row->setup_start;

    for (int at = step->taken.first; at < step->taken.end; at++) {
        const JssNeedRow *need = jss_taken_need(checker, at);
        JssDuring during = jss_document_during(checker->document, need->during);
        JssStretch stint = checker->taken.items[at].stint; /* a later one finds the pieces listed */
        JssUse use = {need->resource,
                      need->need,
                      {begin, row->end_time},
                      jss_amount_in_parts(checker->document, need),
                      i,
                      step->load,
                      false};

        if (during == JSS_THROUGHOUT && begin < row->end_time)
            JSS_PUSH(checker->host, *uses, use);
        if (during == JSS_IN_START && !step->actual) {
            use.stretch = (JssStretch){start, jss_saturated((JssWide)start + 1)};
            JSS_PUSH(checker->host, *uses, use);
        }
        if (during == JSS_IN_SETUP || during == JSS_IN_BOTH) {
            use.is_setup = true;
            if (stint.start == INT64_MIN)
                jss_list_pieces(checker, i, true, begin, row->start_time);
            use_pieces(checker, uses, use, stint, step->setup);
        }
        if (during == JSS_IN_WORK || during == JSS_IN_BOTH) {
            use.is_setup = false;
            if (stint.start == INT64_MIN || during == JSS_IN_BOTH)
                jss_list_pieces(checker, i, false, start, row->end_time);
            if (step->actual)
                keep_last_pieces(checker, step->work);
            use_pieces(checker, uses, use, stint, step->work);
        }
    }
}

/* By resource. Of the same use by several rows of a load, the largest comes first. */
static bool is_listed_earlier(const void *context, int32_t a, int32_t b)
{
    const JssUse *uses = context;
    const int64_t keys[2][6] = {{uses[a].resource, uses[a].load, uses[a].need,
                                 uses[a].stretch.start, uses[a].stretch.end, -uses[a].amount},
                                {uses[b].resource, uses[b].load, uses[b].need,
                                 uses[b].stretch.start, uses[b].stretch.end, -uses[b].amount}};
    int k = 0;

    while (k + 1 < JSS_LENGTH(keys[0]) && keys[0][k] == keys[1][k])
        k++;
    return keys[0][k] < keys[1][k];
}

static bool is_repeat(const JssUse *use, const JssUse *before)
{
    return use->row != JSS_NONE && use->resource == before->resource && use->load == before->load &&
           use->need == before->need && use->stretch.start == before->stretch.start &&
           use->stretch.end == before->stretch.end;
}

/* The planned row that took the resource last among those that have it at the time. */
static int find_culprit(const JssChecker *checker, const JssUse *uses, const int32_t *events,
                        int count, int at, int64_t time)
{
    for (;; at--) {
        const JssUse *use = &uses[events[at] % count];

        jss_work(checker->host, 1);
        if (events[at] >= count && use->row != JSS_NONE && !checker->steps[use->row].actual &&
            use->stretch.end > time)
            return use->row;
    }
}

/* Event e is the end of use e, and event count + e its start. */
static void check_resource(JssChecker *checker, const JssUse *uses, int count)
{
    const JssResourceRow *resource = jss_document_resource(checker->document, uses->resource);
    int32_t *events = jss_identity(checker->host, 2 * count);
    int64_t *times = JSS_NEW(checker->host, int64_t, 2 * count);
    int64_t taken = 0;
    int64_t parts = jss_parts_of(checker->document, uses->resource);
    int64_t present = resource->capacity * parts;
    int planned_count = 0; /* running steps alone may take more than there is */
    bool has_come = false;

    for (int e = 0; e < count; e++) {
        times[e] = uses[e].stretch.end;
        times[count + e] = uses[e].stretch.start;
    }
    jss_sort_by_key(checker->host, events, 2 * count, times);
    for (int at = 0; at + 1 < 2 * count; at++) {
        const JssUse *use = &uses[events[at] % count];
        int64_t time = times[events[at]];

        if (use->row == JSS_NONE)
            present += events[at] < count ? use->amount : -use->amount;
        else
            taken += events[at] < count ? -use->amount : use->amount;
        if (use->row != JSS_NONE && !checker->steps[use->row].actual)
            planned_count += events[at] < count ? -1 : 1;
        has_come |= events[at] >= count;
        jss_work(checker->host, 2);
        if (times[events[at + 1]] == time || present <= 0)
            continue;
        if (has_come && taken > present && planned_count > 0)
            JSS_REPORT(
                checker, &checker->rows[find_culprit(checker, uses, events, count, at, time)],
                JSS_RULE_RESOURCE,
                "needs \"%s\" at %" PRId64 ", when %s of it are taken and %" PRId64 " are there",
                jss_checked_name(checker, resource->resource), time,
                jss_format_amount(checker->host, (JssWide)taken * JSS_AMOUNT_SCALE / parts),
                present / parts);
        has_come = false;
    }
}

void jss_check_resources(JssChecker *checker)
{
    const JssRows *absences = jss_checked_table(checker, JSS_ABSENCES);
    JssVerdict *verdict = &checker->verdict;
    Uses uses = {.items = JSS_NEW(checker->host, JssUse, 0)};

    for (int i = 0; i < checker->plan->count; i++)
        list_uses(checker, i, &uses);
    for (const JssAbsenceRow *row = absences->absences; row < absences->absences + absences->count;
         row++) {
        int64_t all = jss_document_resource(checker->document, row->resource)->capacity;

        JSS_PUSH(checker->host, uses,
                 (JssUse){row->resource,
                          JSS_NONE,
                          {row->start_time, row->end_time},
                          (row->amount == JSS_NULL ? all : row->amount) *
                              jss_parts_of(checker->document, row->resource),
                          JSS_NONE,
                          JSS_NONE,
                          false});
    }

    int32_t *order = jss_identity(checker->host, uses.count);

    jss_sort(checker->host, order, uses.count, is_listed_earlier, uses.items);
    verdict->uses = JSS_NEW(checker->host, JssUse, uses.count);
    for (int at = 0; at < uses.count; at++)
        if (at == 0 || !is_repeat(&uses.items[order[at]], &uses.items[order[at - 1]]))
            verdict->uses[verdict->use_count++] = uses.items[order[at]];
    for (int first = 0, end = 0; first < verdict->use_count; first = end) {
        while (end < verdict->use_count &&
               verdict->uses[end].resource == verdict->uses[first].resource)
            end++;
        check_resource(checker, verdict->uses + first, end - first);
    }
}
