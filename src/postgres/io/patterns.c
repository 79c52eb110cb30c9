#include "postgres/io/patterns.h"

#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "base/sort.h"
#include "postgres/io/columns.h"
#include "postgres/io/run_rows.h"
#include "postgres/io/values.h"
#include "shop/listed.h"

#define MINUTES_PER_DAY (HOURS_PER_DAY * MINS_PER_HOUR)
#define MOST_DAYS 7700 /* twenty years and the one before */

/* Minutes from the midnight of the day on which it begins. */
typedef struct Shift {
    int weekday; /* Monday is 1, and 0 is every working day */
    int opens;
    int closes;
} Shift;

typedef struct Week {
    JSS_ARRAY(Shift) shifts;
    bool is_working_day[8]; /* on which the shifts without a weekday are worked */
    List *holidays;
} Week;

static _Noreturn void refuse(const JssDocument *document, const char *detail, const char *hint)
{
    jss_fail(document->host, JSS_ERROR_ARGUMENT,
             psprintf("invalid shifts for problem \"%s\"", document->host->subject), detail, hint);
}

/* Reads 6:00 or 06:00 and the blanks around it. -1 if there is none. */
static int read_minutes(const char **text)
{
    char hours[3];
    char minutes[3];
    int length = 0;

    if (sscanf(*text, " %2[0-9]:%2[0-9] %n", hours, minutes, &length) != 2 ||
        strlen(minutes) != 2 || minutes[0] > '5')
        return -1;
    *text += length;
    return pg_strtoint32(hours) * MINS_PER_HOUR + pg_strtoint32(minutes);
}

static Shift read_shift(const JssDocument *document, const char *given)
{
    static const char *const names[] = {"mon", "tue", "wed", "thu", "fri", "sat", "sun"};
    const char *text = given += strspn(given, " ");
    Shift shift = {0, -1, -1};

    for (int day = 0; day < JSS_LENGTH(names); day++)
        shift.weekday = pg_strncasecmp(given, names[day], 3) == 0 ? day + 1 : shift.weekday;
    text += shift.weekday > 0 ? 3 : 0;
    shift.opens = read_minutes(&text);
    if (*text == '-') {
        text++;
        shift.closes = read_minutes(&text);
    }
    if (Min(shift.opens, shift.closes) < 0 || shift.opens >= MINUTES_PER_DAY ||
        shift.closes > MINUTES_PER_DAY || *text != '\0')
        refuse(document,
               psprintf("The hours \"%s\" are not like 06:00-14:00 or Sat 06:00-12:00.", given),
               "For the hours of one date, call jss_add_overtime.");
    shift.closes += shift.closes <= shift.opens ? MINUTES_PER_DAY : 0;
    return shift;
}

static List *split(const JssDocument *document, int64 cell)
{
    List *items = NIL;
    char *rest = NULL;

    for (char *item = strtok_r(pstrdup(jss_document_text(document, cell)), ",", &rest); item;
         item = strtok_r(NULL, ",", &rest))
        items = lappend(items, item);
    return items;
}

/* A weekday's own hours replace those of every day if they overlap them, and else add to them. */
static Week read_week(const JssDocument *document, const JssShiftRow *pattern)
{
    Week week = {.shifts.items = JSS_NEW(document->host, Shift, 0)};
    const char *days = jss_document_text(document, pattern->days);
    ListCell *cell = NULL;

    for (int64_t day = 0; jss_next_listed_step(&days, &day);) {
        if (day < 1 || day > 7)
            refuse(document,
                   psprintf("The day " INT64_FORMAT " is not from 1 (Monday) to 7 (Sunday).", day),
                   NULL);
        week.is_working_day[day] = true;
    }
    foreach (cell, split(document, pattern->hours))
        JSS_PUSH(document->host, week.shifts, read_shift(document, lfirst(cell)));
    foreach (cell, split(document, pattern->holidays))
        week.holidays = lappend_int(week.holidays, DatumGetDateADT(DirectFunctionCall1(
                                                       date_in, CStringGetDatum(lfirst(cell)))));

    const Shift *end = week.shifts.items + week.shifts.count;

    for (const Shift *own = week.shifts.items; own < end; own++)
        for (const Shift *daily = week.shifts.items; daily < end; daily++) {
            if (daily->weekday == 0 && own->opens < daily->closes && daily->opens < own->closes)
                week.is_working_day[own->weekday] = false;
            jss_work(document->host, 1);
        }
    return week;
}

/* The pattern's zone on the document's clock. */
typedef struct Zone {
    const JssRunClock *clock;
    int64 tick;
    Datum name;
} Zone;

static Timestamp local_time(Zone zone, JssTime tick)
{
    return DatumGetTimestamp(DirectFunctionCall2(
        timestamptz_zone, zone.name,
        TimestampTzGetDatum(jss_clock_time(zone.clock->origin, zone.clock->unit, tick))));
}

static DateADT date_of(Timestamp local)
{
    if (TIMESTAMP_NOT_FINITE(local))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("earliest_start is too far from the origin for shifts to have dates"));
    return DatumGetDateADT(DirectFunctionCall1(timestamp_date, TimestampGetDatum(local)));
}

/* In microseconds. */
static int64 since_origin(Zone zone, DateADT day, int minutes)
{
    Timestamp local = day * USECS_PER_DAY + minutes * USECS_PER_MINUTE;

    return DatumGetTimestampTz(
               DirectFunctionCall2(timestamp_zone, zone.name, TimestampGetDatum(local))) -
           zone.clock->origin;
}

static JssTime tick_of(Zone zone, int64 microseconds)
{
    return microseconds / zone.tick - (microseconds % zone.tick < 0);
}

typedef JSS_ARRAY(JssSpan) Spans;

static bool opens_earlier(const void *context, int32_t a, int32_t b)
{
    return ((const JssSpan *)context)[a].start < ((const JssSpan *)context)[b].start;
}

/* In microseconds. A shift belongs to the day on which it begins. */
static Spans list_shifts(JssHost *host, const Week *week, Zone zone, DateADT first, DateADT last)
{
    Spans spans = {.items = JSS_NEW(host, JssSpan, 0)};

    for (DateADT day = first; day <= last; day++) {
        int weekday = (j2day(day + POSTGRES_EPOCH_JDATE) + 6) % 7 + 1;

        for (const Shift *shift = week->shifts.items;
             shift < week->shifts.items + week->shifts.count; shift++) {
            if ((shift->weekday == 0 ? week->is_working_day[weekday] : shift->weekday == weekday) &&
                !list_member_int(week->holidays, day))
                JSS_PUSH(host, spans,
                         (JssSpan){since_origin(zone, day, shift->opens),
                                   since_origin(zone, day, shift->closes)});
            jss_work(host, 64);
        }
    }
    return spans;
}

static void add_time_off(JssHost *host, JssRows *times, JssTime start, JssTime end)
{
    if (start < end)
        jss_rows_append(host, times, &(JssDowntimeRow){.start_time = start, .end_time = end});
}

/* Shifts are joined in clock time, so that two that meet within a tick leave no gap. */
void jss_list_times_off(const JssDocument *document, const JssShiftRow *pattern, JssTime since,
                        JssTime until, JssRows *times)
{
    JssHost *host = document->host;
    JssMark mark = jss_mark(host);
    const JssRunClock *clock = document->clock.state;
    Zone zone = {clock, document->clock.tick,
                 pattern->time_zone == JSS_NULL
                     ? PointerGetDatum(clock->zone)
                     : CStringGetTextDatum(jss_document_text(document, pattern->time_zone))};
    Week week = read_week(document, pattern);
    Timestamp own_end = DatumGetTimestamp(DirectFunctionCall2(
        timestamp_pl_interval,
        TimestampGetDatum(local_time(zone, jss_document_settings(document)->earliest_start)),
        jss_cell_datum(document, JSS_INTERVAL, pattern->length)));
    DateADT first = date_of(local_time(zone, since)) - 1;
    DateADT last = Min(date_of(Max(own_end, local_time(zone, until))), first + MOST_DAYS);
    JssTime end = tick_of(zone, since_origin(zone, last + 1, 0));
    Spans spans = list_shifts(host, &week, zone, first, last);
    int32_t *order = jss_identity(host, spans.count);

    jss_sort(host, order, spans.count, opens_earlier, spans.items);
    for (int at = 0; at < spans.count;) {
        JssSpan open = spans.items[order[at++]];

        for (; at < spans.count && spans.items[order[at]].start <= open.end; at++)
            open.end = jss_max(open.end, spans.items[order[at]].end);

        /* Only whole ticks are working time. */
        open = (JssSpan){tick_of(zone, open.start - 1) + 1, tick_of(zone, open.end)};
        if (open.start < open.end) {
            add_time_off(host, times, since, jss_min(open.start, end));
            since = jss_max(since, open.end);
        }
    }
    add_time_off(host, times, since, end);
    jss_free_since(host, mark);
}
